//! Names that a person can read and that every solver and file system takes.

use std::collections::HashSet;

use foldhash::HashMap;
use indexmap::IndexSet;
use typed_index_collections::TiVec;
use unicode_normalization::UnicodeNormalization;

use crate::case::{Case, Choice, LaneId, PeriodId, ProcessId, ProductId, Site, SizeId, Subject};

/// Three of these, a qualifier, a prefix and a scenario's suffix stay under the 100 characters that CBC reads.
const LONGEST: usize = 22;
/// A mode, a size or a recipe.
const LONGEST_QUALIFIER: usize = 10;

/// ASCII letters and digits alone, so that `_` can join them without ambiguity. No two differ
/// only in case.
pub fn tokens<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    tokens_within(names, LONGEST)
}

fn tokens_within<'a>(names: impl Iterator<Item = &'a str>, longest: usize) -> Vec<String> {
    let mut taken = HashSet::new();
    let token = |(index, name): (usize, &str)| {
        let mut token: String = name.nfkd().filter(char::is_ascii_alphanumeric).take(longest).collect();
        if token.is_empty() || taken.contains(&token.to_ascii_lowercase()) {
            token.truncate(longest - 4);
            token += &format!("n{}", index + 1);
        }
        while !taken.insert(token.to_ascii_lowercase()) {
            token.push('x');
        }
        token
    };
    names.enumerate().map(token).collect()
}

/// The token of each mode, size and recipe that isn't blank.
fn qualifiers(case: &Case) -> HashMap<String, String> {
    let modes = case.lanes.iter().map(|lane| lane.mode.as_str());
    let all = modes
        .chain(case.sizes.iter().map(|it| it.name.as_str()))
        .chain(case.processes.iter().map(|it| it.recipe.as_str()));
    let names: IndexSet<&str> = all.filter(|name| !name.is_empty()).collect();
    names
        .iter()
        .map(|&name| name.to_owned())
        .zip(tokens_within(names.iter().copied(), LONGEST_QUALIFIER))
        .collect()
}

/// Ends the names of a period's decisions, columns and rows. Empty where the case has one period.
pub fn period_suffix(case: &Case, period: PeriodId) -> String {
    if case.periods.len() > 1 {
        format!("_t{}", period.0 + 1)
    } else {
        String::new()
    }
}

fn joined<const N: usize>(parts: [&str; N]) -> String {
    Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty())).join("_")
}

/// A token for everything that a case names.
pub struct Tokens {
    sites: HashMap<Site, String>,
    qualifiers: HashMap<String, String>,
    lanes: TiVec<LaneId, String>,
    sizes: TiVec<SizeId, String>,
    processes: TiVec<ProcessId, String>,
    /// Empty for a single unnamed product.
    products: TiVec<ProductId, String>,
}

impl Tokens {
    pub fn of(case: &Case) -> Self {
        let sites: HashMap<_, _> = case
            .sites()
            .zip(tokens(case.sites().map(|site| case.site_name(site))))
            .collect();
        let products = match case.products.raw.as_slice() {
            [only] if only.is_empty() => vec![String::new()],
            names => tokens(names.iter().map(String::as_str)),
        };
        let (lanes, sizes, processes) = Default::default();
        let own = Self {
            sites,
            qualifiers: qualifiers(case),
            lanes,
            sizes,
            processes,
            products: products.into(),
        };
        let lanes = case
            .lanes
            .iter()
            .map(|it| joined([own.site(it.from), own.site(it.to), own.qualifier(&it.mode)]));
        let sizes = case
            .sizes
            .iter()
            .map(|it| joined([own.site(it.facility.into()), own.qualifier(&it.name)]));
        let processes = (case.processes.iter()).map(|it| {
            joined([
                own.site(it.facility.into()),
                own.product(it.product),
                own.qualifier(&it.recipe),
            ])
        });
        Self {
            lanes: lanes.collect(),
            sizes: sizes.collect(),
            processes: processes.collect(),
            ..own
        }
    }

    /// Of a mode, a size or a recipe. Empty for a blank one.
    pub fn qualifier(&self, name: &str) -> &str {
        self.qualifiers.get(name).map_or("", String::as_str)
    }

    pub fn site(&self, site: Site) -> &str {
        &self.sites[&site]
    }

    pub fn product(&self, product: ProductId) -> &str {
        &self.products[product]
    }

    /// A column's or a row's name, such as `ship_A_B_wine`.
    pub fn name(&self, prefix: &str, subject: Subject, product: Option<ProductId>) -> String {
        let product = product.map_or("", |product| self.product(product));
        match subject {
            Subject::Site(site) => joined([prefix, self.site(site), product]),
            Subject::Size(size) => joined([prefix, &self.sizes[size], product]),
            Subject::Process(process) => joined([prefix, &self.processes[process]]),
            Subject::Lane(lane) => joined([prefix, &self.lanes[lane], product]),
            Subject::Route(from, to) => joined([prefix, self.site(from), self.site(to.into()), product]),
            Subject::Service(index) => format!("{prefix}{}", index + 1),
            Subject::Network => prefix.to_owned(),
        }
    }

    pub fn of_choice(&self, choice: Choice) -> String {
        let (prefix, subject) = match choice {
            Choice::Open(size) => ("build", size.into()),
            Choice::Close(facility) => ("close", facility.into()),
            Choice::ContractSupplier(supplier) => ("contract", supplier.into()),
            Choice::ContractLane(lane) => ("contract", lane.into()),
            Choice::Source(customer, site) => ("source", Subject::Route(site, customer)),
        };
        self.name(prefix, subject, None)
    }
}

impl Case {
    /// A site's name or those of a lane's ends, and then any size, recipe or mode.
    pub(super) fn names_of(&self, subject: Subject) -> impl Iterator<Item = &str> {
        let (sites, qualifier) = match subject {
            Subject::Site(site) => ([Some(site), None], ""),
            Subject::Size(id) => ([Some(self.sizes[id].facility.into()), None], &*self.sizes[id].name),
            Subject::Process(id) => (
                [Some(self.processes[id].facility.into()), None],
                &*self.processes[id].recipe,
            ),
            Subject::Lane(id) => (
                [Some(self.lanes[id].from), Some(self.lanes[id].to)],
                &*self.lanes[id].mode,
            ),
            Subject::Route(from, to) => ([Some(from), Some(to.into())], ""),
            Subject::Service(index) => ([None; 2], &*self.service_levels[index].label),
            Subject::Network => ([None; 2], ""),
        };
        sites
            .into_iter()
            .flatten()
            .map(|site| self.site_name(site))
            .chain(Some(qualifier).filter(|it| !it.is_empty()))
    }

    /// What a manifest says of a column or a row, in the case's own names.
    pub(super) fn legend(&self, word: &'static str, subject: Subject, product: Option<ProductId>) -> Vec<&str> {
        let product = if let Subject::Process(id) = subject {
            Some(self.processes[id].product)
        } else {
            product
        };
        let product = product.map(|product| self.products[product].as_str());
        [word]
            .into_iter()
            .chain(self.names_of(subject))
            .chain(product)
            .collect()
    }
}
