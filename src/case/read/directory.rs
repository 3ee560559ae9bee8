//! Which sites the names at an arc's ends stand for.

use crate::case::Site;
use crate::case::findings::{Findings, quoted};
use crate::case::names::{NameIndex, did_you_mean};
use crate::case::schema::{is_among, squashed};
use crate::case::sheet::reshape::Ends;
use crate::case::sheet::{InputTable, Slot};

const SUPPLIER: usize = 0;
const FACILITY: usize = 1;
const CUSTOMER: usize = 2;
const ROLES: [&str; 3] = ["supplier", "facility", "customer"];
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
        self.report_missing(name, &roles(is_origin), file, line, findings);
    }

    fn report_missing(&self, name: &str, roles: &[usize], file: &str, line: u32, findings: &mut Findings) {
        // The name may well be in a table that couldn't be read.
        let Some(lists) = roles.iter().map(|&role| self.0[role]).collect::<Option<Vec<_>>>() else { return };
        let hint = match (0..ROLES.len()).find(|&role| self.find(role, name).is_some()) {
            Some(role) if roles.len() == 1 => format!("; it is a {}", ROLES[role]),
            Some(role) => format!(
                "; it is a {}, and an arc runs from a supplier or facility to a facility or customer",
                ROLES[role]
            ),
            None => {
                let closest: Vec<_> = lists.iter().filter_map(|names| names.closest(name)).collect();
                did_you_mean(name, closest)
            }
        };
        let roles: Vec<_> = roles.iter().map(|&role| ROLES[role]).collect();
        findings.error(file, line, format_args!("no {} is named {}{hint}", roles.join(" or "), quoted(name)));
    }

    /// The sites that one end of a row may be. None after a mistake.
    pub fn candidates(
        &self,
        table: &InputTable,
        row: usize,
        end: End,
        findings: &mut Findings,
    ) -> Option<[Option<Site>; 2]> {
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
        if found == [None, None] {
            self.report_missing(name, allowed, table.file(), table.line(row), findings);
            return None;
        }
        Some(found)
    }

    /// The one way to join two different sites among the candidates.
    pub fn settle(&self, from: [Option<Site>; 2], to: [Option<Site>; 2]) -> Result<(Site, Site), String> {
        let pairs = from.into_iter().flatten().flat_map(|from| to.into_iter().flatten().map(move |to| (from, to)));
        let mut pairs = pairs.filter(|(from, to)| from != to);
        let name = |site: Site| quoted(self.name(site));
        match (pairs.next(), pairs.next()) {
            (Some(pair), None) => Ok(pair),
            (Some((from, _)), Some((other, _))) if from != other => {
                Err(format!("{} is both a supplier and a facility; say which in a column \"from_type\"", name(from)))
            }
            (Some((_, to)), _) => {
                Err(format!("{} is both a facility and a customer; say which in a column \"to_type\"", name(to)))
            }
            (None, _) => Err(format!("the arc joins {} to itself; remove it", from[1].map(name).unwrap_or_default())),
        }
    }
}

#[derive(Clone, Copy)]
pub struct End {
    pub name: Option<Slot>,
    pub role: Option<Slot>,
    pub is_origin: bool,
}
