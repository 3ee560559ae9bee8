//! Which sites the names at an arc's ends stand for.

use super::groups::is_whole_role;
use crate::case::Site;
use crate::case::findings::{Findings, quoted};
use crate::case::names::{NameIndex, did_you_mean};
use crate::case::schema::{is_among, squashed};
use crate::case::sheet::reshape::Ends;
use crate::case::sheet::{InputTable, Slot};

const SUPPLIER: usize = 0;
const FACILITY: usize = 1;
const CUSTOMER: usize = 2;
const ROLES: &[&str] = &["supplier", "facility", "customer"];
const ROLE_WORDS: [&str; 3] =
    ["supplier suppliers vendor", "facility facilities plant warehouse dc", "customer customers client market"];

fn roles(is_origin: bool) -> [usize; 2] {
    if is_origin { [SUPPLIER, FACILITY] } else { [FACILITY, CUSTOMER] }
}

/// The names of each role; None where its table couldn't be read.
pub struct Directory<'a>([Option<&'a NameIndex>; 3]);

impl<'a> Directory<'a> {
    pub fn new(
        suppliers: Option<&'a NameIndex>,
        facilities: Option<&'a NameIndex>,
        customers: Option<&'a NameIndex>,
    ) -> Self {
        Self([suppliers, facilities, customers])
    }

    pub fn is_complete(&self) -> bool {
        self.0.iter().all(Option::is_some)
    }

    fn find(&self, role: usize, name: &str) -> Option<Site> {
        let index = self.0[role].filter(|names| !names.is_empty())?.find(name)?;
        Some([Site::Supplier(index.into()), Site::Facility(index.into()), Site::Customer(index.into())][role])
    }

    pub fn name(&self, site: Site) -> &str {
        let (role, index) = match site {
            Site::Supplier(index) => (SUPPLIER, index.0),
            Site::Facility(index) => (FACILITY, index.0),
            Site::Customer(index) => (CUSTOMER, index.0),
        };
        self.0[role].map_or("", |names| names.get(index))
    }

    pub fn has(&self, name: &str) -> bool {
        (0..ROLES.len()).any(|role| self.find(role, name).is_some())
    }

    pub fn ends(&self, name: &str) -> Ends {
        let [supplier, facility, customer] = [SUPPLIER, FACILITY, CUSTOMER].map(|role| self.find(role, name).is_some());
        Ends {
            origin: supplier || facility,
            destination: facility || customer,
            facility_only: facility && !supplier && !customer,
        }
    }

    pub fn report_unknown(&self, name: &str, is_origin: bool, file: &str, line: u32, findings: &mut Findings) {
        if name.is_empty() {
            let end = if is_origin { "origin" } else { "destination" };
            return findings.error(file, line, format_args!("there are costs whose {end} is blank; name it"));
        }
        self.report_missing(name, &roles(is_origin), [], (file, line), findings);
    }

    fn report_missing<'g>(
        &'g self,
        name: &str,
        roles: &[usize],
        groups: impl IntoIterator<Item = &'g str>,
        (file, line): (&str, u32),
        findings: &mut Findings,
    ) {
        // The name may well be in a table that couldn't be read.
        let Some(lists) = roles.iter().map(|&role| self.0[role]).collect::<Option<Vec<_>>>() else { return };
        let hint = match (0..ROLES.len()).find(|&role| self.find(role, name).is_some()) {
            Some(role) if roles.len() == 1 => format!("; it is a {}", ROLES[role]),
            Some(role) => format!(
                "; it is a {}, and an arc runs from a supplier or facility to a facility or customer",
                ROLES[role]
            ),
            None => {
                let closest: Vec<_> = lists.iter().filter_map(|names| names.closest(name)).chain(groups).collect();
                match did_you_mean(name, closest) {
                    hint if hint.is_empty() && self.0[FACILITY].is_some_and(NameIndex::is_empty) => {
                        "; the case has no facilities.csv".to_owned()
                    }
                    hint => hint,
                }
            }
        };
        let roles: Vec<_> = roles.iter().map(|&role| ROLES[role]).collect();
        findings.error(file, line, format_args!("no {} is named {}{hint}", roles.join(" or "), quoted(name)));
    }

    /// What one end of a row may be. `kinds` is `None` where the format has no groups. None after a mistake.
    pub fn candidates<'t>(
        &self,
        table: &InputTable<'t>,
        row: usize,
        end: End,
        kinds: Option<&NameIndex>,
        findings: &mut Findings,
    ) -> Option<Candidates<'t>> {
        let name = table.required_name(row, end.name?, findings)?;
        let both = roles(end.is_origin);
        let mut allowed = &both[..];
        if let Some((text, slot)) = table.name(row, end.role, findings).zip(end.role) {
            let word = squashed(text);
            let Some(at) = both.iter().position(|&role| is_among(&word, ROLE_WORDS[role])) else {
                let [one, other] = both.map(|role| ROLES[role]);
                let message = format!("{} is {}, but it must be {one} or {other}", slot.column.name, quoted(text));
                return findings.refuse(table.file(), table.line(row), message);
            };
            allowed = &both[at..=at];
        }
        let found = both.map(|role| self.find(role, name).filter(|_| allowed.contains(&role)));
        if found != [None, None] {
            return Some(Candidates::Sites(found));
        }
        if kinds.is_some_and(|kinds| is_whole_role(name) || name.contains('|') || kinds.find(name).is_some()) {
            return Some(Candidates::Group(name, &ROLES[allowed[0]..=allowed[allowed.len() - 1]]));
        }
        let groups = kinds
            .into_iter()
            .flat_map(|kinds| kinds.closest(name).into_iter().chain(["suppliers", "facilities", "customers"]));
        self.report_missing(name, allowed, groups, (table.file(), table.line(row)), findings);
        None
    }

    /// The mistake of an end whose name is that of two sites.
    pub fn ambiguity(&self, site: Option<Site>, is_origin: bool) -> String {
        let ([one, other], column) = (roles(is_origin).map(|role| ROLES[role]), if is_origin { "from" } else { "to" });
        let name = quoted(site.map_or("", |site| self.name(site)));
        format!("{name} is both a {one} and a {other}; say which in a column \"{column}_type\"")
    }

    /// The one way to join two different sites among the candidates.
    pub fn settle(&self, from: [Option<Site>; 2], to: [Option<Site>; 2]) -> Result<[Site; 2], String> {
        let pairs = from.into_iter().flatten().flat_map(|from| to.into_iter().flatten().map(move |to| [from, to]));
        let mut pairs = pairs.filter(|[from, to]| from != to);
        match (pairs.next(), pairs.next()) {
            (Some(pair), None) => Ok(pair),
            (Some([from, _]), Some([other, _])) if from != other => Err(self.ambiguity(Some(from), true)),
            (Some([_, to]), _) => Err(self.ambiguity(Some(to), false)),
            (None, _) => Err(format!(
                "the arc joins {} to itself; remove it",
                quoted(from[1].map_or("", |site| self.name(site)))
            )),
        }
    }
}

#[derive(Clone, Copy)]
pub struct End {
    pub name: Option<Slot>,
    pub role: Option<Slot>,
    pub is_origin: bool,
}

#[derive(Clone, Copy)]
pub enum Candidates<'t> {
    /// The site of that name in each of the end's two roles.
    Sites([Option<Site>; 2]),
    /// A group's label, and the roles that its sites may have.
    Group(&'t str, &'static [&'static str]),
}
