//! The rows of arcs.csv → lanes. A row whose end is a group stands for a lane to or from each of its sites.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use foldhash::fast::RandomState;
use indexmap::{IndexMap, IndexSet};

use super::status;
use crate::case::{Case, DistantLane, Groups, Lane, NameIndex, Site, Standing, is_whole_role, limits, tidied};
use crate::input::CaseFormat;
use crate::input::directory::{Candidates, Directory, End, EndsDoubt, settle};
use crate::input::findings::{Findings, quoted};
use crate::input::schema::{CAN_USE, MUST_USE, STATUS};
use crate::input::sheet::{InputTable, TablePart};
use crate::input::statements::{About, Context, EACH, KEY_RANK, Layer, Statements};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Terminal {
    Site(Site),
    /// Its place among the groups.
    Group(usize),
}

/// Which lanes between its ends a row is about.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Scope {
    /// It makes a lane of this mode.
    Makes(usize),
    /// It only gives a distance, or adds to a cost, of the lanes that other rows make: of one mode, or of all.
    Qualifies(Option<usize>),
}

/// What the rows of arcs.csv are about.
#[derive(Default)]
pub struct Routes {
    /// Two ends, for each subject of the table.
    patterns: IndexSet<(Terminal, Terminal, Scope), RandomState>,
    /// Each label, with the roles that it ranges over.
    groups: IndexSet<(String, &'static [&'static str])>,
    modes: NameIndex,
}

impl Routes {
    fn terminal(&mut self, end: Candidates, is_origin: bool) -> Result<Terminal, Option<EndsDoubt>> {
        match end {
            Candidates::Group(label, roles) => Ok(Terminal::Group(self.groups.insert_full((tidied(label), roles)).0)),
            Candidates::Sites([Some(site), None] | [None, Some(site)]) => Ok(Terminal::Site(site)),
            Candidates::Sites([site, _]) => Err(site.map(|site| EndsDoubt::TwoSites(site, is_origin))),
        }
    }

    /// An error without a doubt is a row that means nothing.
    fn ends(&mut self, from: Candidates, to: Candidates, is_matrix: bool) -> Result<[Terminal; 2], Option<EndsDoubt>> {
        match (from, to) {
            (Candidates::Sites(from), Candidates::Sites(to)) => {
                settle(from, to, is_matrix).map(|ends| ends.map(Terminal::Site))
            }
            _ => Ok([self.terminal(from, true)?, self.terminal(to, false)?]),
        }
    }

    /// The sites that some row names, and doesn't only cover by a group.
    pub fn named_sites(&self) -> HashSet<Site> {
        let ends = self.patterns.iter().flat_map(|&(from, to, _)| [from, to]);
        ends.filter_map(|end| {
            if let Terminal::Site(site) = end {
                Some(site)
            } else {
                None
            }
        })
        .collect()
    }

    pub fn has_groups(&self) -> bool {
        !self.groups.is_empty()
    }

    fn rank(&self, end: Terminal) -> u8 {
        match end {
            Terminal::Site(_) => KEY_RANK,
            Terminal::Group(group) => u8::from(!is_whole_role(&self.groups[group].0)),
        }
    }
}

/// Whether a part only opens or closes the lanes that other parts make.
fn is_of_statuses(part: &TablePart) -> bool {
    part.figures().next().is_none() && [STATUS, CAN_USE, MUST_USE].iter().any(|column| part.has(column.name))
}

/// Whether a part says only how far apart sites are. Such a table may well cover more than the network's lanes.
fn is_of_distances(part: &TablePart) -> bool {
    part.figures().map(|column| column.name).eq(["distance"])
}

pub fn collect<'a>(
    table: InputTable<'a>,
    sites: &Directory,
    format: CaseFormat,
    context: &mut Context,
    findings: &mut Findings,
) -> (Statements<'a>, Routes) {
    let origin = End {
        name: table.slot("from"),
        role: table.slot("from_type"),
        is_origin: true,
    };
    let destination = End {
        name: table.slot("to"),
        role: table.slot("to_type"),
        is_origin: false,
    };
    let mut routes = Routes::default();
    let mode = table.slot("mode");
    let kinds = (format != CaseFormat::One).then(|| NameIndex::of(context.kinds.iter()));
    let are_spare = Vec::from_iter(
        table
            .parts()
            .flat_map(|(part, rows)| std::iter::repeat_n(is_of_distances(part), rows.len())),
    );
    let has_statuses = table.parts().any(|(part, _)| is_of_statuses(part));
    let arc = |table: &InputTable, row: usize, findings: &mut Findings| {
        let part = table.part(row);
        let ends = [origin, destination];
        let [from, to] = match are_spare[row] {
            true => ends.map(|end| {
                let found = sites.candidates(table, row, end, kinds.as_ref(), &mut Findings::default());
                let slot = end.name?;
                let name = table.text(row, slot);
                if found.is_none() && !sites.has(name) && sites.is_complete() && !table.is_blank(row) {
                    let remedy = "correct the name, or leave it out with a source block";
                    findings.warn_once(
                        table.cell_at(row, slot),
                        format_args!(
                            "no site is named {}, so its distances are ignored; {remedy}",
                            quoted(name)
                        ),
                    );
                }
                found
            }),
            false => ends.map(|end| sites.candidates(table, row, end, kinds.as_ref(), findings)),
        };
        let mode = routes.modes.add(table.name(row, mode, findings).unwrap_or_default());
        match routes.ends(from?, to?, part.provenance.is_matrix) {
            Ok([from, to]) => {
                let qualifies =
                    are_spare[row] || !part.provenance.added.is_empty() || has_statuses && is_of_statuses(part);
                let scope = if qualifies {
                    Scope::Qualifies(Some(mode).filter(|&it| !routes.modes.get(it).is_empty()))
                } else {
                    Scope::Makes(mode)
                };
                Some(routes.patterns.insert_full((from, to, scope)).0)
            }
            Err(Some(EndsDoubt::Loop(_))) if are_spare[row] => None,
            Err(doubt) => {
                let (message, remedy) = sites.explain(doubt.filter(|_| sites.is_complete())?, part);
                findings.error_with_remedy(table.at(row), message, &remedy);
                None
            }
        }
    };
    (
        Statements::collect(table, usize::MAX, true, arc, context, findings),
        routes,
    )
}

/// Each lane, and the rows that are about it. Lanes with the same rows share one list of them.
#[derive(Default)]
struct Coverage {
    lanes: IndexMap<(Site, Site, usize), usize, RandomState>,
    layers: Vec<Vec<Layer>>,
}

fn expand(table: &Statements, routes: &Routes, case: &Case, findings: &mut Findings) -> Coverage {
    let mut by_roles = HashMap::new();
    let members: Vec<_> = (routes.groups.iter())
        .map(|(label, roles)| {
            by_roles
                .entry(roles)
                .or_insert_with(|| Groups::new(case, roles))
                .of_label(label)
        })
        .collect();
    let mut coverage = Coverage::default();
    let mut implied = 0;
    let (making, qualifying): (Vec<_>, Vec<_>) = routes
        .patterns
        .iter()
        .enumerate()
        .partition(|(_, it)| matches!(it.2, Scope::Makes(_)));
    // By their ends, the places of the lanes. It is filled once they are all made.
    let mut between = HashMap::<_, Vec<usize>>::new();
    for (subject, (from, to, scope)) in making.into_iter().chain(qualifying) {
        let at = table.at(subject);
        if matches!(scope, Scope::Qualifies(_)) && between.is_empty() {
            coverage
                .lanes
                .keys()
                .enumerate()
                .for_each(|(place, &(from, to, _))| between.entry((from, to)).or_default().push(place));
        }
        let [origins, destinations] = [from, to].map(|end| match end {
            Terminal::Site(site) => std::slice::from_ref(site),
            Terminal::Group(group) => members[*group].as_deref().unwrap_or_else(|mistakes| {
                mistakes.iter().for_each(|mistake| findings.error(at, mistake));
                &[]
            }),
        });
        implied += (origins.len() * destinations.len()).saturating_sub(1);
        if implied > limits::IMPLIED {
            findings.error(
                at,
                format_args!("the groups stand for arcs over the limit of {}", limits::IMPLIED),
            );
            break;
        }
        let layer = Layer {
            subject,
            rank: routes.rank(*from) + routes.rank(*to),
        };
        let mut extended = foldhash::HashMap::<usize, usize>::default();
        let pairs = origins
            .iter()
            .flat_map(|&from| destinations.iter().map(move |&to| (from, to)));
        let Coverage { lanes, layers } = &mut coverage;
        let mut cover = |list: &mut usize| {
            *list = *extended.entry(*list).or_insert_with(|| {
                layers.push([layers.get(*list).map_or(&[][..], Vec::as_slice), &[layer]].concat());
                layers.len() - 1
            });
        };
        for (from, to) in pairs.filter(|(from, to)| from != to) {
            match *scope {
                Scope::Makes(mode) => cover(lanes.entry((from, to, mode)).or_insert(usize::MAX)),
                Scope::Qualifies(None) => between
                    .get(&(from, to))
                    .into_iter()
                    .flatten()
                    .for_each(|&place| cover(&mut lanes[place])),
                Scope::Qualifies(Some(mode)) => lanes.get_mut(&(from, to, mode)).into_iter().for_each(&mut cover),
            }
        }
        if extended.is_empty() && !table.table.part(table.first_row(subject)).provenance.added.is_empty() {
            findings.warn(at, "there is no such arc to add this to, so it is ignored");
        }
    }
    coverage
}

/// Reports what can't apply to a lane. Of lanes that share their rows, it speaks of the first.
fn check(lane: &Lane, says: &About, findings: &mut Findings) {
    if lane.standing == Standing::Closed {
        return;
    }
    if !lane.cost.is_ever_stated() && !lane.cost_per_distance.is_ever_stated() {
        says.warn("", "has no cost, so it is closed", findings);
    }
    if lane.min_flow.any(|least| Some(least) > lane.capacity.greatest()) {
        says.warn(
            "min_flow",
            "has a min_flow above its capacity, so it can't be contracted",
            findings,
        );
    }
}

/// The first column that needs a lane's length.
pub fn needing_length(lane: &Lane) -> Option<&'static str> {
    let needs = [
        ("cost_per_distance", lane.cost_per_distance.is_ever_positive()),
        ("emissions_per_distance", lane.emissions_per_distance.is_ever_positive()),
        ("max_distance", lane.max_distance.any(f64::is_finite)),
    ];
    needs
        .into_iter()
        .find_map(|(column, needs)| needs.then_some(column))
        .filter(|_| lane.standing != Standing::Closed)
}

/// Where it matters, moves one of the distant lanes into each facility that has no other among the lanes. A depot
/// that is cut off then still has a lane in, and isn't taken to make what it ships.
pub fn keep_ways_in(case: &mut Case, distant: &mut Vec<DistantLane>) {
    if case.lists_production || !case.suppliers.is_empty() {
        return;
    }
    let mut entered: HashSet<_> = case.lanes.iter().filter_map(|lane| lane.to.facility()).collect();
    let is_only_way = |lane: &mut DistantLane| lane.to.facility().is_some_and(|to| entered.insert(to));
    case.lanes
        .extend(distant.extract_if(.., is_only_way).map(|lane| lane.whole()));
}

/// The lanes, and those that are over their `max_distance`.
pub fn lanes(
    (statements, routes): &(Statements, Routes),
    case: &Case,
    context: &Context,
    findings: &mut Findings,
) -> (Vec<Lane>, Vec<DistantLane>) {
    let coverage = expand(statements, routes, case, findings);
    // Where lanes may be too long, most of them usually are.
    let sure_lanes = if statements.has_column("max_distance") {
        0
    } else {
        coverage.lanes.len()
    };
    if let Err(message) = limits::check_memory(sure_lanes, sure_lanes, 0) {
        return findings.refuse(statements.table.whole(), message).unwrap_or_default();
    }
    let mut shared: HashMap<usize, (Arc<Lane>, bool)> = HashMap::new();
    let mut distant = Vec::new();
    let mut lanes = Vec::with_capacity(sure_lanes);
    for (&(from, to, mode), &list) in &coverage.lanes {
        let mode = routes.modes.get(mode);
        let names = [from, to].map(|end| case.site_name(end));
        let by = || {
            if mode.is_empty() {
                String::new()
            } else {
                format!(" by {}", quoted(mode))
            }
        };
        let name = || format!("the arc from {} to {}{}", quoted(names[0]), quoted(names[1]), by());
        let says = About {
            statements,
            layers: &coverage.layers[list],
            size: EACH,
            name: &name,
            context,
        };
        let mut read = || {
            let standing = status::standing(&says, findings);
            let lane = Lane::new(from, to, mode.to_owned(), standing, None, |column| {
                says.parameter(column, findings)
            });
            check(&lane, &says, findings);
            (Arc::new(lane), false)
        };
        let mut alone;
        let (first, was_refused) = match says.layers.iter().any(|layer| layer.rank == 2 * KEY_RANK) {
            true => {
                alone = read();
                &mut alone
            }
            false => shared.entry(list).or_insert_with(read),
        };
        let places = case.identity(from).place.zip(case.identity(to).place);
        let length = first
            .distance
            .greatest()
            .or_else(|| places.map(|(from, to)| case.geography.distance(from, to)));
        if let Some(column) = needing_length(first).filter(|_| length.is_none() && !*was_refused) {
            let unplaced = quoted(names[usize::from(case.identity(from).place.is_some())]);
            let remedy = format!("state its distance, or the latitude and longitude of {unplaced}");
            says.refuse(
                column,
                format_args!("has a {column}, but no length; {remedy}"),
                findings,
            );
            *was_refused = true;
        }
        if length.is_some_and(|length| first.max_distance.any(|most| length > most)) {
            distant.push(DistantLane {
                from,
                to,
                length,
                like: Arc::clone(first),
            });
        } else {
            lanes.push(Lane {
                from,
                to,
                length,
                ..Lane::clone(first)
            });
        }
    }
    if lanes.is_empty() && !findings.has_errors() {
        findings.error(
            statements.table.whole(),
            "leaves no arc: each is over its max_distance, or joins a site to itself",
        );
    }
    (lanes, distant)
}
