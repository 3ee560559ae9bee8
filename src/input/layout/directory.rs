//! Which sites the names at an arc's ends stand for.

use crate::case::{NameIndex, Site, did_you_mean, is_whole_role, quoted};
use crate::input::findings::Findings;
use crate::input::location::Location;
use crate::input::schema::squashed;
use crate::input::sheet::matrix::Ends;
use crate::input::sheet::{InputTable, Slot, TablePart};
use crate::input::vocabulary::SiteWord;

const NO_FACILITIES: &str = "; the case has no facilities.csv";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Supplier,
    Facility,
    Customer,
}

impl Role {
    const ALL: [Self; 3] = [Self::Supplier, Self::Facility, Self::Customer];
    const NAMES: &[&str] = &["supplier", "facility", "customer"];

    fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    /// The names of some roles that follow each other.
    fn names(roles: &[Self]) -> &'static [&'static str] {
        let first = roles[0] as usize;
        &Self::NAMES[first..first + roles.len()]
    }
}

#[derive(Clone, Copy)]
pub enum End {
    Origin,
    Destination,
}

impl End {
    /// The roles that a site at this end may have.
    fn roles(self) -> [Role; 2] {
        match self {
            Self::Origin => [Role::Supplier, Role::Facility],
            Self::Destination => [Role::Facility, Role::Customer],
        }
    }

    fn column(self) -> &'static str {
        match self {
            Self::Origin => "from",
            Self::Destination => "to",
        }
    }

    fn role_column(self) -> &'static str {
        match self {
            Self::Origin => "from_type",
            Self::Destination => "to_type",
        }
    }
}

/// The columns of a table for one end of its lanes.
#[derive(Clone, Copy)]
pub struct EndColumns {
    end: End,
    pub name: Option<Slot>,
    role: Option<Slot>,
}

impl EndColumns {
    pub fn of(table: &InputTable, end: End) -> Self {
        Self {
            end,
            name: table.slot(end.column()),
            role: table.slot(end.role_column()),
        }
    }
}

/// What the name at one end of a row may stand for.
#[derive(Clone, Copy)]
pub enum EndMeaning<'t> {
    /// The site of that name in each of the end's two roles. There is at least one.
    Sites([Option<Site>; 2]),
    /// A group's label, and the roles that its sites may have.
    Group(&'t str, &'static [&'static str]),
}

/// Why a row's ends are no lane.
#[derive(Clone, Copy)]
pub enum NoLane {
    /// The row is from the diagonal of a matrix, which means nothing and is no mistake.
    Diagonal,
    Loop(Site),
    /// Two sites at this end have the name of this one.
    Ambiguous(Site, End),
}

/// The one way to join two different sites, where each end has those of [`EndMeaning::Sites`].
pub fn join_sites(from: [Option<Site>; 2], to: [Option<Site>; 2], is_matrix: bool) -> Result<[Site; 2], NoLane> {
    let [from_supplier, from_facility] = from;
    let [mut to_facility, to_customer] = to;
    // Where plants and markets share names, a matrix has the plants down its side and the markets across its top.
    if is_matrix && from_supplier.is_none() && to_customer.is_some() {
        to_facility = None;
    }
    let destinations = [to_facility, to_customer].into_iter().flatten();
    let mut lanes = from
        .into_iter()
        .flatten()
        .flat_map(|from| destinations.clone().map(move |to| [from, to]))
        .filter(|[from, to]| from != to);
    match (lanes.next(), lanes.next()) {
        (Some(only), None) => Ok(only),
        (Some([from, _]), Some([other, _])) if from != other => Err(NoLane::Ambiguous(from, End::Origin)),
        (Some([_, to]), Some(_)) => Err(NoLane::Ambiguous(to, End::Destination)),
        (None, _) => match from_facility {
            Some(facility) if !is_matrix => Err(NoLane::Loop(facility)),
            _ => Err(NoLane::Diagonal),
        },
    }
}

/// The names of the sites in each role. A role's are `None` where its table couldn't be read.
pub struct Directory<'a> {
    pub suppliers: Option<&'a NameIndex>,
    pub facilities: Option<&'a NameIndex>,
    pub customers: Option<&'a NameIndex>,
    /// The end of the message about a name that is none of them.
    pub unread_hint: &'a str,
}

impl Directory<'_> {
    fn names(&self, role: Role) -> Option<&NameIndex> {
        match role {
            Role::Supplier => self.suppliers,
            Role::Facility => self.facilities,
            Role::Customer => self.customers,
        }
    }

    /// Whether every table of sites could be read.
    pub fn is_complete(&self) -> bool {
        Role::ALL.into_iter().all(|role| self.names(role).is_some())
    }

    fn find(&self, role: Role, name: &str) -> Option<Site> {
        let index = self.names(role).filter(|names| !names.is_empty())?.find(name)?;
        Some(match role {
            Role::Supplier => Site::Supplier(index.into()),
            Role::Facility => Site::Facility(index.into()),
            Role::Customer => Site::Customer(index.into()),
        })
    }

    fn is(&self, role: Role, name: &str) -> bool {
        self.find(role, name).is_some()
    }

    fn name(&self, site: Site) -> &str {
        let (names, index) = match site {
            Site::Supplier(id) => (self.suppliers, id.0),
            Site::Facility(id) => (self.facilities, id.0),
            Site::Customer(id) => (self.customers, id.0),
        };
        names.map_or("", |names| names.get(index))
    }

    pub fn has(&self, name: &str) -> bool {
        Role::ALL.into_iter().any(|role| self.is(role, name))
    }

    /// Which ends of a lane a name can be.
    pub fn ends(&self, name: &str) -> Ends {
        let is_facility = self.is(Role::Facility, name);
        Ends {
            origin: is_facility || self.is(Role::Supplier, name),
            destination: is_facility || self.is(Role::Customer, name),
        }
    }

    /// Gives a matrix's destinations one role, where some of them name both a facility and a customer. That is the role of
    /// the others. If those differ, or the file's name says otherwise, it warns.
    pub fn settle_roles(&self, part: &mut TablePart, findings: &mut Findings) {
        let Some(column) = part.position("to").filter(|_| !part.has("to_type")) else {
            return;
        };
        let names = NameIndex::of(part.grid.entries(part.header, column));
        let is_facility = |name: &str| self.is(Role::Facility, name);
        let is_customer = |name: &str| self.is(Role::Customer, name);
        let Some(shared) = names.iter().find(|name| is_facility(name) && is_customer(name)) else {
            return;
        };
        let facility = names.iter().find(|name| is_facility(name) && !is_customer(name));
        let customer = names.iter().find(|name| is_customer(name) && !is_facility(name));

        let [origin_role, stated_role] = part.provenance.end_roles;
        let is_inferred_facility = stated_role.is_none() && facility.is_some() && customer.is_none();
        let are_facilities = is_inferred_facility || stated_role == Some(Role::Facility.name());
        let role = if are_facilities { Role::Facility } else { Role::Customer };
        let doubt = match (role, facility, customer) {
            (Role::Facility, _, Some(other)) => Some(format!("though {} is a customer", quoted(other))),
            (Role::Customer, Some(other), _) => Some(format!("though {} is a facility", quoted(other))),
            (_, Some(other), _) if is_inferred_facility => Some(format!("as {} is one", quoted(other))),
            _ => None,
        };
        if let Some(doubt) = doubt {
            let role = role.name();
            let remedy = if facility.is_some() && customer.is_some() {
                "give the lanes to each role a file of their own, with a to_type".to_owned()
            } else {
                let advice = part.advice(format_args!("set = {{ to_type = \"{role}\" }}"));
                format!("to say which is meant, {advice}")
            };
            let message = format!(
                "{} is both a facility and a customer, and is taken for the {role}",
                quoted(shared)
            );
            findings.warn(part.header_at(), format_args!("{message}, {doubt}; {remedy}"));
        }
        if is_inferred_facility {
            part.provenance.end_roles = [origin_role, Some(role.name())];
            findings.has_correction = true;
        }
    }

    /// What one end of a row may be, or `None` after a mistake. `kinds` is `None` where the format has no groups.
    pub fn meaning<'t>(
        &self,
        table: &InputTable<'t>,
        row: usize,
        columns: EndColumns,
        kinds: Option<&NameIndex>,
        findings: &mut Findings,
    ) -> Option<EndMeaning<'t>> {
        let name_slot = columns.name?;
        let name = table.required_name(row, name_slot, findings)?;
        let roles = columns.end.roles();
        let mut allowed = &roles[..];
        if let Some(slot) = columns.role
            && let Some(text) = table.name(row, Some(slot), findings)
        {
            let stated = SiteWord::of(&squashed(text)).map(SiteWord::role);
            let Some(role) = roles.iter().find(|role| stated == Some(role.name())) else {
                let choices = Role::names(&roles).join(" or ");
                let message = format!("{} is {}, but it must be {choices}", slot.column.name, quoted(text));
                return findings.refuse(table.cell_at(row, slot), message);
            };
            allowed = std::slice::from_ref(role);
        }

        let sites = roles.map(|role| self.find(role, name).filter(|_| allowed.contains(&role)));
        if let [Some(one), Some(other)] = sites {
            // The file's name or the column's heading may tell two namesakes apart.
            let implied_role = table.part(row).provenance.end_roles[columns.end as usize];
            if implied_role == Some(one.role()) {
                return Some(EndMeaning::Sites([Some(one), None]));
            }
            if implied_role == Some(other.role()) {
                return Some(EndMeaning::Sites([None, Some(other)]));
            }
        }
        if sites != [None, None] {
            return Some(EndMeaning::Sites(sites));
        }

        let mut similar_groups = Vec::new();
        if let Some(kinds) = kinds {
            if is_whole_role(name) || name.contains('|') || kinds.find(name).is_some() {
                return Some(EndMeaning::Group(name, Role::names(allowed)));
            }
            similar_groups.extend(kinds.closest(name));
            similar_groups.extend(["suppliers", "facilities", "customers"]);
        }
        self.report_missing(name, allowed, &similar_groups, table.cell_at(row, name_slot), findings);
        None
    }

    /// Reports a name that no site has in these roles. `groups` are labels that it may be a slip for.
    fn report_missing(&self, name: &str, roles: &[Role], groups: &[&str], at: Location, findings: &mut Findings) {
        // The name may well be in a table that couldn't be read.
        if roles.iter().any(|&role| self.names(role).is_none()) {
            return;
        }
        let message = format!("no {} is named {}", Role::names(roles).join(" or "), quoted(name));
        if let Some(role) = Role::ALL.into_iter().find(|&role| self.is(role, name)) {
            let rule = if roles.len() == 1 {
                ""
            } else {
                ", and an arc runs from a supplier or facility to a facility or customer"
            };
            findings.error(at, format_args!("{message}; it is a {}{rule}", role.name()));
            return;
        }

        let similar_sites = roles.iter().filter_map(|&role| self.names(role)?.closest(name));
        let hint = did_you_mean(name, similar_sites.chain(groups.iter().copied()));
        // A table that isn't read, or isn't there, is the one cause of all the names that are missing.
        let shared_cause = if self.unread_hint.is_empty() && self.facilities.is_some_and(NameIndex::is_empty) {
            NO_FACILITIES
        } else {
            self.unread_hint
        };
        match shared_cause.strip_prefix("; ") {
            Some(cause) if hint.is_empty() => findings.error_with_remedy(at, message, cause),
            _ => findings.error(at, message + &hint),
        }
    }

    /// Reports a row whose ends are no lane, unless that may be because a table of sites couldn't be read.
    pub fn report(&self, reason: NoLane, table: &InputTable, row: usize, findings: &mut Findings) {
        if !self.is_complete() {
            return;
        }
        match reason {
            NoLane::Diagonal => {}
            NoLane::Loop(site) => {
                let message = format!("the arc joins {} to itself", quoted(self.name(site)));
                findings.error_with_remedy(table.at(row), message, "remove it");
            }
            NoLane::Ambiguous(site, end) => {
                let [one, other] = end.roles().map(Role::name);
                let column = end.role_column();
                let message = format!("{} is both a {one} and a {other}", quoted(self.name(site)));
                let for_all = table
                    .part(row)
                    .advice(format_args!("set = {{ {column} = \"{other}\" }}"));
                let remedy = format!("say which in a column \"{column}\", or for every row, {for_all}");
                findings.error_with_remedy(table.at(row), message, &remedy);
            }
        }
    }
}
