//! Names that a person can read and that every solver and file system takes.

use std::collections::HashSet;

use foldhash::HashMap;
use indexmap::IndexSet;
use typed_index_collections::TiVec;
use unicode_normalization::UnicodeNormalization;

use crate::case::{Case, Choice, LaneId, PeriodId, ProcessId, ProductId, Site, SizeId, Subject};

/// The most characters in the token of a site or a product. Three of these, a qualifier, a prefix and a scenario's
/// suffix stay under the 100 characters that CBC reads.
const LONGEST: usize = 22;
/// The most characters in the token of a mode, a size or a recipe.
const LONGEST_QUALIFIER: usize = 10;

/// A token for each name. Tokens have only ASCII letters and digits, so that `_` can join them without ambiguity, and
/// no two differ only in case.
pub fn tokens<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    tokens_within(names, LONGEST)
}

fn tokens_within<'a>(names: impl Iterator<Item = &'a str>, longest: usize) -> Vec<String> {
    let mut tokens = Vec::new();
    let mut taken = HashSet::new();
    for (index, name) in names.enumerate() {
        let mut token: String = name.nfkd().filter(char::is_ascii_alphanumeric).take(longest).collect();
        if token.is_empty() || taken.contains(&token.to_ascii_lowercase()) {
            // The name's number tells it apart.
            token.truncate(longest - 4);
            token += &format!("n{}", index + 1);
        }
        while !taken.insert(token.to_ascii_lowercase()) {
            token.push('x');
        }
        tokens.push(token);
    }
    tokens
}

/// The token of each mode, size and recipe that isn't blank.
fn qualifiers(case: &Case) -> HashMap<String, String> {
    let modes = case.lanes.iter().map(|lane| &*lane.mode);
    let sizes = case.sizes.iter().map(|size| size.name.as_str());
    let recipes = case.processes.iter().map(|process| process.recipe.as_str());
    let names: IndexSet<&str> = modes
        .chain(sizes)
        .chain(recipes)
        .filter(|name| !name.is_empty())
        .collect();
    let tokens = tokens_within(names.iter().copied(), LONGEST_QUALIFIER);
    names.into_iter().map(str::to_owned).zip(tokens).collect()
}

/// The end of the names of a period's decisions, columns and rows. It is empty where the case has one period.
pub fn period_suffix(case: &Case, period: PeriodId) -> String {
    if case.periods.len() > 1 {
        format!("_t{}", period.0 + 1)
    } else {
        String::new()
    }
}

/// The parts that aren't empty, joined by `_`.
fn joined<const N: usize>(parts: [&str; N]) -> String {
    let parts: Vec<&str> = parts.into_iter().filter(|part| !part.is_empty()).collect();
    parts.join("_")
}

/// A token for everything that a case names.
pub struct Tokens {
    sites: HashMap<Site, String>,
    qualifiers: HashMap<String, String>,
    lanes: TiVec<LaneId, String>,
    sizes: TiVec<SizeId, String>,
    processes: TiVec<ProcessId, String>,
    /// The token of a single unnamed product is empty.
    products: TiVec<ProductId, String>,
}

impl Tokens {
    pub fn of(case: &Case) -> Self {
        let site_tokens = tokens(case.sites().map(|site| case.site_name(site)));
        let products = match case.products.raw.as_slice() {
            [only] if only.is_empty() => vec![String::new()],
            names => tokens(names.iter().map(String::as_str)),
        };
        let mut tokens = Self {
            sites: case.sites().zip(site_tokens).collect(),
            qualifiers: qualifiers(case),
            lanes: TiVec::with_capacity(case.lanes.len()),
            sizes: TiVec::new(),
            processes: TiVec::new(),
            products: products.into(),
        };
        for lane in &case.lanes {
            let token = joined([
                tokens.site(lane.from),
                tokens.site(lane.to),
                tokens.qualifier(&lane.mode),
            ]);
            tokens.lanes.push(token);
        }
        for size in &case.sizes {
            let token = joined([tokens.site(size.facility.into()), tokens.qualifier(&size.name)]);
            tokens.sizes.push(token);
        }
        for process in &case.processes {
            let facility = tokens.site(process.facility.into());
            let token = joined([
                facility,
                tokens.product(process.product),
                tokens.qualifier(&process.recipe),
            ]);
            tokens.processes.push(token);
        }
        tokens
    }

    /// The token of a mode, a size or a recipe, which is empty for a blank one.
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
            Subject::Served(index, customer) => {
                joined([&format!("{prefix}{}", index + 1), self.site(customer.into()), product])
            }
            Subject::Level(size, rank) => joined([prefix, &self.sizes[size], &(rank + 1).to_string()]),
            Subject::Network => prefix.to_owned(),
        }
    }

    /// A decision's name, without its period.
    pub fn of_choice(&self, choice: Choice) -> String {
        let (prefix, subject) = match choice {
            Choice::Open(size) => ("build", size.into()),
            Choice::Close(facility) => ("close", facility.into()),
            Choice::ContractSupplier(supplier) => ("contract", supplier.into()),
            Choice::ContractLane(lane) => ("contract", lane.into()),
            Choice::Source(customer, site) => ("source", Subject::Route(site, customer)),
            Choice::Level(size, rank) => ("level", Subject::Level(size, rank)),
            Choice::Start(size) => ("start", size.into()),
            Choice::Resize(size) => ("resize", size.into()),
        };
        self.name(prefix, subject, None)
    }
}

impl Case {
    /// A site's name or those of a lane's ends, and then any size, recipe or mode.
    pub(super) fn names_of(&self, subject: Subject) -> impl Iterator<Item = &str> {
        let (site, other_site, qualifier) = match subject {
            Subject::Site(site) => (Some(site), None, ""),
            Subject::Served(_, customer) => (Some(customer.into()), None, ""),
            Subject::Size(id) | Subject::Level(id, _) => {
                let size = &self.sizes[id];
                (Some(size.facility.into()), None, size.name.as_str())
            }
            Subject::Process(id) => {
                let process = &self.processes[id];
                (Some(process.facility.into()), None, process.recipe.as_str())
            }
            Subject::Lane(id) => {
                let lane = &self.lanes[id];
                (Some(lane.from), Some(lane.to), &*lane.mode)
            }
            Subject::Route(from, to) => (Some(from), Some(to.into()), ""),
            Subject::Service(index) => (None, None, self.service_levels[index].label.as_str()),
            Subject::Network => (None, None, ""),
        };
        let site_names = site.into_iter().chain(other_site).map(|site| self.site_name(site));
        site_names.chain(Some(qualifier).filter(|name| !name.is_empty()))
    }

    /// What a manifest says of a column or a row, in the case's own names.
    pub(super) fn legend(&self, word: &'static str, subject: Subject, product: Option<ProductId>) -> Vec<&str> {
        let product = match subject {
            Subject::Process(id) => Some(self.processes[id].product),
            _ => product,
        };
        let mut words = vec![word];
        words.extend(self.names_of(subject));
        if let Some(product) = product {
            words.push(&self.products[product]);
        }
        words
    }
}
