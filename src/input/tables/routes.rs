//! What each row of arcs.csv is about: two ends, each of them a site or a group, and a mode.

use std::collections::HashSet;

use indexmap::IndexSet;

use crate::case::{CaseField, NameIndex, Site, is_whole_role, quoted, tidied};
use crate::case::{CustomerId, FacilityId, SupplierId};
use crate::input::findings::Findings;
use crate::input::layout::{Directory, End, EndColumns, EndMeaning, NoLane, join_sites};
use crate::input::schema::{CaseFormat, STATUS_COLUMNS};
use crate::input::sheet::{InputTable, Slot, TablePart};
use crate::input::statements::{Context, KEY_RANK, ProductKey, Statements};
use foldhash::HashMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Terminal {
    Site(Site),
    /// Its place among the groups.
    Group(usize),
}

/// Which lanes between its ends a row is about. A mode is its place among the modes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Scope {
    /// The row makes a lane of this mode.
    Makes(u32),
    /// The row only gives a distance or a status, or adds to a cost, of the lane of this mode that another row makes.
    QualifiesMode(u32),
    /// The row qualifies the lanes of every mode.
    QualifiesAll,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Route {
    pub from: Terminal,
    pub to: Terminal,
    pub scope: Scope,
}

/// A terminal in a quarter of its size: its place, times four, plus its variant.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct PackedTerminal(u32);

impl From<Terminal> for PackedTerminal {
    fn from(terminal: Terminal) -> Self {
        let (place, variant) = match terminal {
            Terminal::Site(Site::Supplier(id)) => (id.0, 0),
            Terminal::Site(Site::Facility(id)) => (id.0, 1),
            Terminal::Site(Site::Customer(id)) => (id.0, 2),
            Terminal::Group(group) => (group, 3),
        };
        Self(4 * place as u32 + variant)
    }
}

impl From<PackedTerminal> for Terminal {
    fn from(PackedTerminal(packed): PackedTerminal) -> Self {
        let place = packed as usize / 4;
        match packed % 4 {
            0 => Self::Site(SupplierId(place).into()),
            1 => Self::Site(FacilityId(place).into()),
            2 => Self::Site(CustomerId(place).into()),
            _ => Self::Group(place),
        }
    }
}

type PackedRoute = (PackedTerminal, PackedTerminal, Scope);

#[derive(PartialEq, Eq, Hash)]
pub struct Group {
    pub label: String,
    /// The roles that the label ranges over.
    pub roles: &'static [&'static str],
}

#[derive(Default)]
pub struct Routes {
    /// The route of each subject of the table.
    by_subject: Vec<PackedRoute>,
    /// For each origin and scope, the subject of each destination. The rows of one origin mostly stand together, and its own
    /// small map then stays in the cache, as one map of millions wouldn't.
    subjects: HashMap<(PackedTerminal, Scope), HashMap<PackedTerminal, u32>>,
    pub groups: IndexSet<Group>,
    pub modes: NameIndex,
}

impl Routes {
    pub fn of(&self, subject: usize) -> Route {
        let (from, to, scope) = self.by_subject[subject];
        Route {
            from: from.into(),
            to: to.into(),
            scope,
        }
    }

    /// The route of each subject.
    pub fn all(&self) -> impl ExactSizeIterator<Item = Route> {
        (0..self.by_subject.len()).map(|subject| self.of(subject))
    }

    /// The route's subject, which is new unless the route is known.
    fn add(&mut self, route: Route) -> usize {
        let [from, to] = [route.from, route.to].map(PackedTerminal::from);
        let subject = self
            .subjects
            .entry((from, route.scope))
            .or_default()
            .entry(to)
            .or_insert_with(|| {
                self.by_subject.push((from, to, route.scope));
                self.by_subject.len() as u32 - 1
            });
        *subject as usize
    }

    /// The sites that some row names, and doesn't only cover by a group.
    pub fn named_sites(&self) -> HashSet<Site> {
        let mut sites = HashSet::new();
        for route in self.all() {
            for end in [route.from, route.to] {
                if let Terminal::Site(site) = end {
                    sites.insert(site);
                }
            }
        }
        sites
    }

    /// How specific a route is. At each end, a site beats a kind, which beats a whole role.
    pub fn rank(&self, route: &Route) -> u8 {
        let rank_of = |end| match end {
            Terminal::Site(_) => KEY_RANK,
            Terminal::Group(group) if is_whole_role(&self.groups[group].label) => 0,
            Terminal::Group(_) => 1,
        };
        rank_of(route.from) + rank_of(route.to)
    }

    fn terminals(&mut self, from: EndMeaning, to: EndMeaning, is_matrix: bool) -> Result<[Terminal; 2], NoLane> {
        if let (EndMeaning::Sites(from), EndMeaning::Sites(to)) = (from, to) {
            return Ok(join_sites(from, to, is_matrix)?.map(Terminal::Site));
        }
        Ok([self.terminal(from, End::Origin)?, self.terminal(to, End::Destination)?])
    }

    fn terminal(&mut self, meaning: EndMeaning, end: End) -> Result<Terminal, NoLane> {
        match meaning {
            EndMeaning::Group(label, roles) => {
                let (group, _) = self.groups.insert_full(Group {
                    label: tidied(label),
                    roles,
                });
                Ok(Terminal::Group(group))
            }
            EndMeaning::Sites([Some(site), Some(_)]) => Err(NoLane::Ambiguous(site, end)),
            EndMeaning::Sites([one, other]) => one.or(other).map(Terminal::Site).ok_or(NoLane::Diagonal),
        }
    }
}

/// Whether a part only opens or closes the lanes that other parts make.
fn is_of_statuses(part: &TablePart) -> bool {
    !part.has_values() && STATUS_COLUMNS.iter().any(|column| part.has(column))
}

/// Whether a part says only how far apart sites are. Such a table may well cover more than the network's lanes.
fn is_of_distances(part: &TablePart) -> bool {
    !part.has("rate_card")
        && part
            .figures()
            .map(|column| column.field)
            .eq([Some(CaseField::LaneLength)])
}

/// Finds the route of each row.
struct RouteReader<'r> {
    sites: &'r Directory<'r>,
    /// `None` where the format has no groups.
    kinds: Option<NameIndex>,
    origin: EndColumns,
    destination: EndColumns,
    mode: Option<Slot>,
    /// For each row, whether its part [`is_of_distances`].
    gives_only_distance: Vec<bool>,
    /// Whether any part [`is_of_statuses`], which spares most tables that test for each row.
    has_statuses: bool,
    routes: Routes,
}

impl RouteReader<'_> {
    /// The number of a row's route, or `None` if it has none.
    fn read(&mut self, table: &InputTable, row: usize, findings: &mut Findings) -> Option<usize> {
        let from = self.read_end(table, row, self.origin, findings);
        let to = self.read_end(table, row, self.destination, findings);
        let mode = self
            .routes
            .modes
            .add(table.name(row, self.mode, findings).unwrap_or_default());

        let part = table.part(row);
        let gives_only_distance = self.gives_only_distance[row];
        let [from, to] = match self.routes.terminals(from?, to?, part.provenance.is_matrix) {
            Ok(terminals) => terminals,
            Err(NoLane::Loop(_)) if gives_only_distance => return None,
            Err(reason) => {
                self.sites.report(reason, table, row, findings);
                return None;
            }
        };
        let qualifies =
            gives_only_distance || !part.provenance.added.is_empty() || (self.has_statuses && is_of_statuses(part));
        let scope = if !qualifies {
            Scope::Makes(mode as u32)
        } else if self.routes.modes.get(mode).is_empty() {
            Scope::QualifiesAll
        } else {
            Scope::QualifiesMode(mode as u32)
        };
        Some(self.routes.add(Route { from, to, scope }))
    }

    /// An unknown name is a mistake, except in a table of distances.
    fn read_end<'t>(
        &self,
        table: &InputTable<'t>,
        row: usize,
        columns: EndColumns,
        findings: &mut Findings,
    ) -> Option<EndMeaning<'t>> {
        let kinds = self.kinds.as_ref();
        if !self.gives_only_distance[row] {
            return self.sites.meaning(table, row, columns, kinds, findings);
        }
        if let Some(meaning) = self.sites.meaning(table, row, columns, kinds, &mut Findings::default()) {
            return Some(meaning);
        }
        let slot = columns.name?;
        let name = table.text(row, slot);
        if !self.sites.has(name) && self.sites.is_complete() && !table.is_blank(row) {
            let message = format!("no site is named {}, so its distances are ignored", quoted(name));
            let remedy = "correct the name, or leave it out with a source block";
            findings.warn_once(table.cell_at(row, slot), format_args!("{message}; {remedy}"));
        }
        None
    }
}

/// The statements of arcs.csv, whose subjects are routes.
pub struct RouteTable<'a> {
    pub statements: Statements<'a>,
    pub routes: Routes,
}

impl<'a> RouteTable<'a> {
    pub fn collect(
        table: InputTable<'a>,
        sites: &Directory,
        format: CaseFormat,
        context: &mut Context,
        findings: &mut Findings,
    ) -> Self {
        let mut gives_only_distance = Vec::with_capacity(table.rows().len());
        for (part, rows) in table.parts() {
            gives_only_distance.resize(rows.end, is_of_distances(part));
        }
        let mut reader = RouteReader {
            sites,
            kinds: (format != CaseFormat::One).then(|| NameIndex::of(context.kinds.iter())),
            origin: EndColumns::of(&table, End::Origin),
            destination: EndColumns::of(&table, End::Destination),
            mode: table.slot("mode"),
            gives_only_distance,
            has_statuses: table.parts().any(|(part, _)| is_of_statuses(part)),
            routes: Routes::default(),
        };
        let route_of = |table: &InputTable, row, findings: &mut Findings| reader.read(table, row, findings);
        let statements = Statements::collect(table, usize::MAX, ProductKey::Narrows, route_of, context, findings);
        reader.routes.subjects = HashMap::default();
        Self {
            statements,
            routes: reader.routes,
        }
    }
}
