//! Names that a person can read and that every solver and file system takes.

use std::collections::{HashMap, HashSet};

use typed_index_collections::TiVec;
use unicode_normalization::UnicodeNormalization;

use crate::case::{Case, LaneId, ProductId, Site, Subject};

/// Three of these, a prefix and a scenario's suffix stay under the 100 characters that CBC reads.
const LONGEST: usize = 22;

/// ASCII letters and digits alone, so that `_` can join them without ambiguity. No two differ
/// only in case.
pub fn tokens<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut taken = HashSet::new();
    let token = |(index, name): (usize, &str)| {
        let mut token: String = name.nfkd().filter(char::is_ascii_alphanumeric).take(LONGEST).collect();
        if token.is_empty() || taken.contains(&token.to_ascii_lowercase()) {
            token.truncate(LONGEST - 4);
            token += &format!("n{}", index + 1);
        }
        while !taken.insert(token.to_ascii_lowercase()) {
            token.push('x');
        }
        token
    };
    names.enumerate().map(token).collect()
}

/// A token for each site, lane and product of a case.
pub struct Tokens {
    sites: HashMap<Site, String>,
    lanes: TiVec<LaneId, String>,
    /// Empty for a single unnamed product.
    products: TiVec<ProductId, String>,
}

impl Tokens {
    pub fn of(case: &Case) -> Self {
        let sites: HashMap<_, _> = case.sites().zip(tokens(case.sites().map(|site| case.site_name(site)))).collect();
        let products = match case.products.raw.as_slice() {
            [only] if only.is_empty() => vec![String::new()],
            names => tokens(names.iter().map(String::as_str)),
        };
        let lanes = case.lanes.iter().map(|lane| [&sites[&lane.from], "_", &sites[&lane.to]].concat()).collect();
        Self { sites, lanes, products: products.into() }
    }

    pub fn site(&self, site: Site) -> &str {
        &self.sites[&site]
    }

    pub fn product(&self, product: ProductId) -> &str {
        &self.products[product]
    }

    /// A column's or a row's name, such as `ship_A_B_wine`.
    pub fn name(&self, prefix: &str, subject: Subject, product: Option<ProductId>) -> String {
        let subject = match subject {
            Subject::Site(site) => self.site(site),
            Subject::Lane(lane) => &self.lanes[lane],
        };
        match product.map(|product| self.product(product)).filter(|token| !token.is_empty()) {
            Some(product) => [prefix, subject, product].join("_"),
            None => [prefix, subject].join("_"),
        }
    }
}

impl Case {
    /// A site's name, or those of a lane's ends.
    pub(super) fn names_of(&self, subject: Subject) -> impl Iterator<Item = &str> {
        let sites = match subject {
            Subject::Site(site) => [Some(site), None],
            Subject::Lane(lane) => [Some(self.lanes[lane].from), Some(self.lanes[lane].to)],
        };
        sites.into_iter().flatten().map(|site| self.site_name(site))
    }

    /// What a manifest says of a column or a row, in the case's own names.
    pub(super) fn legend(&self, word: &'static str, subject: Subject, product: Option<ProductId>) -> Vec<&str> {
        let product = product.map(|product| self.products[product].as_str());
        [word].into_iter().chain(self.names_of(subject)).chain(product).collect()
    }
}
