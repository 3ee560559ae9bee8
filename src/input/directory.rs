//! Which sites the names at an arc's ends stand for.

use super::findings::{Findings, quoted};
use super::location::Location;
use super::schema::squashed;
use super::sheet::matrix::Ends;
use super::sheet::{InputTable, Slot, TablePart};
use super::vocabulary::SiteWord;
use crate::case::{NameIndex, Site, did_you_mean, is_whole_role};

const SUPPLIER: usize = 0;
const FACILITY: usize = 1;
const CUSTOMER: usize = 2;
const ROLES: &[&str] = &["supplier", "facility", "customer"];

const NO_FACILITIES: &str = "; the case has no facilities.csv";

fn roles(is_origin: bool) -> [usize; 2] {
    if is_origin {
        [SUPPLIER, FACILITY]
    } else {
        [FACILITY, CUSTOMER]
    }
}

/// The names of each role; None where its table couldn't be read.
pub struct Directory<'a> {
    /// Of suppliers, facilities and customers.
    pub names: [Option<&'a NameIndex>; 3],
    /// Ends the message about a name that is none of them.
    pub unread_hint: &'a str,
}

impl Directory<'_> {
    pub fn is_complete(&self) -> bool {
        self.names.iter().all(Option::is_some)
    }

    fn find(&self, role: usize, name: &str) -> Option<Site> {
        let index = self.names[role].filter(|names| !names.is_empty())?.find(name)?;
        Some(
            [
                Site::Supplier(index.into()),
                Site::Facility(index.into()),
                Site::Customer(index.into()),
            ][role],
        )
    }

    pub fn name(&self, site: Site) -> &str {
        let (role, index) = match site {
            Site::Supplier(index) => (SUPPLIER, index.0),
            Site::Facility(index) => (FACILITY, index.0),
            Site::Customer(index) => (CUSTOMER, index.0),
        };
        self.names[role].map_or("", |names| names.get(index))
    }

    pub fn has(&self, name: &str) -> bool {
        (0..ROLES.len()).any(|role| self.find(role, name).is_some())
    }

    pub fn ends(&self, name: &str) -> Ends {
        let [supplier, facility, customer] = [SUPPLIER, FACILITY, CUSTOMER].map(|role| self.find(role, name).is_some());
        Ends {
            origin: supplier || facility,
            destination: facility || customer,
        }
    }

    /// Gives a matrix's destinations one role, where some of them name both a facility and a customer. That is the role of
    /// the others. If those differ, or the file's name says otherwise, it warns.
    pub fn settle_roles(&self, part: &mut TablePart, findings: &mut Findings) {
        let Some(at) = part.position("to").filter(|_| !part.has("to_type")) else {
            return;
        };
        let names = NameIndex::of(part.grid.entries(part.header, at));
        let first_that_is = |roles: [bool; 2]| {
            names
                .iter()
                .find(|name| [FACILITY, CUSTOMER].map(|role| self.find(role, name).is_some()) == roles)
        };
        let Some(shared) = first_that_is([true, true]) else {
            return;
        };
        let facility = first_that_is([true, false]);
        let customer = first_that_is([false, true]);
        let is_of_facilities = match part.provenance.end_roles[1] {
            Some(role) => role == ROLES[FACILITY],
            None => facility.is_some() && customer.is_none(),
        };
        let taken = |role: usize| {
            format!(
                "{} is both a facility and a customer, and is taken for the {}",
                quoted(shared),
                ROLES[role]
            )
        };
        let doubt = match (is_of_facilities, facility, customer) {
            (true, _, Some(other)) => Some(format!("{}, though {} is a customer", taken(FACILITY), quoted(other))),
            (false, Some(other), _) => Some(format!("{}, though {} is a facility", taken(CUSTOMER), quoted(other))),
            (true, Some(other), None) if part.provenance.end_roles[1].is_none() => {
                Some(format!("{}, as {} is one", taken(FACILITY), quoted(other)))
            }
            _ => None,
        };
        if let Some(doubt) = doubt {
            let role = if is_of_facilities {
                ROLES[FACILITY]
            } else {
                ROLES[CUSTOMER]
            };
            let remedy = match facility.and(customer) {
                Some(_) => "give the lanes to each role a file of their own, with a to_type".to_owned(),
                None => {
                    format!(
                        "to say which is meant, {}",
                        part.advice(format_args!("set = {{ to_type = \"{role}\" }}"))
                    )
                }
            };
            findings.warn(part.header_at(), format_args!("{doubt}; {remedy}"));
        }
        if is_of_facilities && part.provenance.end_roles[1].is_none() {
            part.provenance.end_roles[1] = Some(ROLES[FACILITY]);
            findings.has_correction = true;
        }
    }

    fn report_missing<'g>(
        &'g self,
        name: &str,
        roles: &[usize],
        groups: impl IntoIterator<Item = &'g str>,
        at: Location,
        findings: &mut Findings,
    ) {
        // The name may well be in a table that couldn't be read.
        let Some(lists) = roles.iter().map(|&role| self.names[role]).collect::<Option<Vec<_>>>() else {
            return;
        };
        let hint = match (0..ROLES.len()).find(|&role| self.find(role, name).is_some()) {
            Some(role) if roles.len() == 1 => format!("; it is a {}", ROLES[role]),
            Some(role) => format!(
                "; it is a {}, and an arc runs from a supplier or facility to a facility or customer",
                ROLES[role]
            ),
            None => {
                let closest: Vec<_> = lists
                    .iter()
                    .filter_map(|names| names.closest(name))
                    .chain(groups)
                    .collect();
                match did_you_mean(name, closest) {
                    hint if !hint.is_empty() => hint,
                    _ if !self.unread_hint.is_empty() => self.unread_hint.to_owned(),
                    _ if self.names[FACILITY].is_some_and(NameIndex::is_empty) => NO_FACILITIES.to_owned(),
                    hint => hint,
                }
            }
        };
        let roles: Vec<_> = roles.iter().map(|&role| ROLES[role]).collect();
        let is_one_cause = !hint.is_empty() && [self.unread_hint, NO_FACILITIES].contains(&hint.as_str());
        let message = format!("no {} is named {}", roles.join(" or "), quoted(name));
        match hint.strip_prefix("; ").filter(|_| is_one_cause) {
            Some(cause) => findings.error_with_remedy(at, message, cause),
            None => findings.error(at, message + &hint),
        }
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
            let word = SiteWord::of(&squashed(text)).map(SiteWord::role);
            let Some(at) = both.iter().position(|&role| word == Some(ROLES[role])) else {
                let [one, other] = both.map(|role| ROLES[role]);
                let message = format!(
                    "{} is {}, but it must be {one} or {other}",
                    slot.column.name,
                    quoted(text)
                );
                return findings.refuse(table.cell_at(row, slot), message);
            };
            allowed = &both[at..=at];
        }
        let mut found = both.map(|role| self.find(role, name).filter(|_| allowed.contains(&role)));
        if let (Some(role), [Some(_), Some(_)]) =
            (table.part(row).provenance.end_roles[usize::from(!end.is_origin)], found)
            && found.iter().flatten().any(|site| site.role() == role)
        {
            found = found.map(|site| site.filter(|site| site.role() == role));
        }
        if found != [None, None] {
            return Some(Candidates::Sites(found));
        }
        if kinds.is_some_and(|kinds| is_whole_role(name) || name.contains('|') || kinds.find(name).is_some()) {
            return Some(Candidates::Group(name, &ROLES[allowed[0]..=allowed[allowed.len() - 1]]));
        }
        let groups = kinds.into_iter().flat_map(|kinds| {
            kinds
                .closest(name)
                .into_iter()
                .chain(["suppliers", "facilities", "customers"])
        });
        self.report_missing(name, allowed, groups, table.cell_at(row, end.name?), findings);
        None
    }

    /// The message and the remedy for ends that can't be told, on a row of this part.
    pub fn explain(&self, doubt: EndsDoubt, part: &TablePart) -> (String, String) {
        let name = |site| quoted(self.name(site));
        match doubt {
            EndsDoubt::Loop(site) => (
                format!("the arc joins {} to itself", name(site)),
                "remove it".to_owned(),
            ),
            EndsDoubt::TwoSites(site, is_origin) => {
                let [one, other] = roles(is_origin).map(|role| ROLES[role]);
                let column = if is_origin { "from" } else { "to" };
                let for_all = part.advice(format_args!("set = {{ {column}_type = \"{other}\" }}"));
                let remedy = format!("say which in a column \"{column}_type\", or for every row, {for_all}");
                (format!("{} is both a {one} and a {other}", name(site)), remedy)
            }
        }
    }
}

/// Why a row's ends are no lane.
#[derive(Clone, Copy)]
pub enum EndsDoubt {
    Loop(Site),
    /// One of the two sites that have the name, and whether it is at the origin.
    TwoSites(Site, bool),
}

/// The one way to join two different sites among the candidates, of which each end has some.
pub fn settle(
    from: [Option<Site>; 2],
    mut to: [Option<Site>; 2],
    is_matrix: bool,
) -> Result<[Site; 2], Option<EndsDoubt>> {
    // Where plants and markets share names, a matrix has the plants down its side and the markets across its top.
    if is_matrix && from[0].is_none() && to[1].is_some() {
        to[0] = None;
    }
    let pairs = from
        .into_iter()
        .flatten()
        .flat_map(|from| to.into_iter().flatten().map(move |to| [from, to]));
    let mut pairs = pairs.filter(|[from, to]| from != to);
    match (pairs.next(), pairs.next()) {
        (Some(pair), None) => Ok(pair),
        (Some([from, _]), Some([other, _])) if from != other => Err(Some(EndsDoubt::TwoSites(from, true))),
        (Some([_, to]), _) => Err(Some(EndsDoubt::TwoSites(to, false))),
        // A matrix's diagonal means nothing.
        (None, _) => Err(from[1].filter(|_| !is_matrix).map(EndsDoubt::Loop)),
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
