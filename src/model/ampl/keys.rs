//! How a .dat names the things of a case.

use typed_index_collections::TiVec;

use crate::case::{Case, EconomyId, PeriodId, ProductId, Site, Subject};
use crate::model::names::{Tokens, tokens};

pub struct Keys<'a> {
    pub case: &'a Case,
    /// Whether the model is the paper's, which has no periods, sizes, modes or recipes.
    pub is_of_the_paper: bool,
    pub economies: TiVec<EconomyId, String>,
    tokens: Tokens,
}

impl<'a> Keys<'a> {
    pub fn of(case: &'a Case) -> Self {
        let economies = tokens(case.economies.iter().map(|economy| economy.name.as_str()));
        Self {
            case,
            is_of_the_paper: case.fits_the_paper() && !case.lets_decisions_wait(),
            economies: economies.iter().map(|token| format!("'{token}'")).collect(),
            tokens: Tokens::of(case),
        }
    }

    pub fn key(&self, subject: impl Into<Subject>) -> String {
        let case = self.case;
        match subject.into() {
            Subject::Site(site) => self.site(site),
            Subject::Size(id) => {
                let size = &case.sizes[id];
                self.qualified(self.site(size.facility.into()), &size.name)
            }
            Subject::Process(id) => {
                let process = &case.processes[id];
                let names = format!(
                    "{} {}",
                    self.site(process.facility.into()),
                    self.product(process.product)
                );
                self.qualified(names, &process.recipe)
            }
            Subject::Lane(id) => {
                let lane = &case.lanes[id];
                let ends = format!("{} {}", self.site(lane.from), self.site(lane.to));
                self.qualified(ends, &lane.mode)
            }
            Subject::Service(index) => (index + 1).to_string(),
            Subject::Route(..) | Subject::Served(..) | Subject::Level(..) | Subject::Network => String::new(),
        }
    }

    pub fn all(&self, subjects: impl IntoIterator<Item = impl Into<Subject>>) -> Vec<String> {
        subjects.into_iter().map(|subject| self.key(subject)).collect()
    }

    pub fn product(&self, product: ProductId) -> String {
        match self.tokens.product(product) {
            "" => "'goods'".to_owned(),
            token => format!("'{token}'"),
        }
    }

    /// A key, which may be empty, followed by its period.
    pub fn timed(&self, key: &str, PeriodId(period): PeriodId) -> String {
        if self.is_of_the_paper {
            key.to_owned()
        } else {
            format!("{key} {}", period + 1).trim_start().to_owned()
        }
    }

    fn site(&self, site: Site) -> String {
        format!("'{}'", self.tokens.site(site))
    }

    /// Names followed by a size, a mode or a recipe, of which a blank one is a dash.
    fn qualified(&self, names: String, qualifier: &str) -> String {
        if self.is_of_the_paper {
            return names;
        }
        match self.tokens.qualifier(qualifier) {
            "" => format!("{names} '-'"),
            token => format!("{names} '{token}'"),
        }
    }
}
