//! The routes of arcs.csv → lanes. A route whose end is a group stands for a lane to or from each of its sites.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use foldhash::fast::RandomState;
use indexmap::IndexMap;

use super::routes::{Route, RouteTable, Routes, Scope, Terminal};
use super::status;
use crate::case::Varying;
use crate::case::{Case, DistantLane, Groups, Lane, LaneTerms, Site, Standing, limits, quoted};
use crate::input::findings::Findings;
use crate::input::location::Location;
use crate::input::statements::{Context, EACH, KEY_RANK, Layer, SubjectRows};

/// The list of layers of a lane that no row has covered yet.
const NO_LIST: usize = usize::MAX;

/// A duty above this many times the value was most likely meant in per cent.
const HIGHEST_LIKELY_DUTY: f64 = 3.0;

/// For each group, its sites or the mistakes in its label.
struct Members(Vec<Result<Vec<Site>, Vec<String>>>);

impl Members {
    fn new(table: &RouteTable, case: &Case) -> Self {
        let mut by_roles = HashMap::new();
        let mut members = Vec::new();
        for group in &table.routes.groups {
            let groups = by_roles
                .entry(group.roles)
                .or_insert_with(|| Groups::new(case, group.roles));
            members.push(groups.of_label(&group.label));
        }
        Self(members)
    }

    /// The sites at one end of a route. A label with mistakes has none.
    fn at<'a>(&'a self, end: &'a Terminal, at: Location, findings: &mut Findings) -> &'a [Site] {
        match end {
            Terminal::Site(site) => std::slice::from_ref(site),
            Terminal::Group(group) => findings.report_all(at, self.0[*group].as_deref()).unwrap_or_default(),
        }
    }
}

/// Each lane, and the rows that are about it. Lanes with the same rows share one list of them.
#[derive(Default)]
struct Coverage {
    /// By its ends and its mode, each lane's place among the `lists`.
    lanes: IndexMap<(Site, Site, u32), usize, RandomState>,
    lists: Vec<Vec<Layer>>,
    /// By their ends, the places of the lanes. It is filled only once they are all made.
    between: HashMap<(Site, Site), Vec<usize>>,
    /// The rows about groups that would make a lane from a facility to itself, by its ends and its mode.
    loops: IndexMap<(Site, Site, u32), Vec<Layer>, RandomState>,
}

impl Coverage {
    fn of(table: &RouteTable, case: &Case, findings: &mut Findings) -> Self {
        let RouteTable { statements, routes } = table;
        let members = Members::new(table, case);
        let makes_lanes = |(_, route): &(usize, Route)| matches!(route.scope, Scope::Makes(_));
        let (making, qualifying): (Vec<_>, Vec<_>) = routes.all().enumerate().partition(makes_lanes);

        let mut coverage = Self::default();
        let mut implied = 0;
        for (subject, route) in making.into_iter().chain(qualifying) {
            let at = statements.at(subject);
            let origins = members.at(&route.from, at, findings);
            let destinations = members.at(&route.to, at, findings);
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
                rank: routes.rank(&route),
            };
            let covers_any = coverage.add(layer, origins, destinations, route.scope);
            if let (Terminal::Group(_), Terminal::Group(_), Scope::Makes(mode)) = (route.from, route.to, route.scope) {
                coverage.add_loops(layer, origins, destinations, mode);
            }
            if !covers_any
                && !statements
                    .table
                    .part(statements.first_row(subject))
                    .provenance
                    .added
                    .is_empty()
            {
                findings.warn(at, "there is no such arc to add this to, so it is ignored");
            }
        }
        coverage
    }

    /// Adds a route's rows to each lane that it is about, and says whether there is any.
    fn add(&mut self, layer: Layer, origins: &[Site], destinations: &[Site], scope: Scope) -> bool {
        let Self {
            lanes, lists, between, ..
        } = self;
        if scope == Scope::QualifiesAll && between.is_empty() {
            for (place, &(from, to, _)) in lanes.keys().enumerate() {
                between.entry((from, to)).or_default().push(place);
            }
        }
        // For each list that has been met, the list that has this layer too.
        let mut extended = foldhash::HashMap::<usize, usize>::default();
        let mut extend = |list: &mut usize| {
            *list = *extended.entry(*list).or_insert_with(|| {
                let earlier = lists.get(*list).map_or(&[][..], Vec::as_slice);
                lists.push([earlier, &[layer]].concat());
                lists.len() - 1
            });
        };
        for &from in origins {
            for &to in destinations.iter().filter(|&&to| to != from) {
                match scope {
                    Scope::Makes(mode) => extend(lanes.entry((from, to, mode)).or_insert(NO_LIST)),
                    Scope::QualifiesMode(mode) => {
                        if let Some(list) = lanes.get_mut(&(from, to, mode)) {
                            extend(list);
                        }
                    }
                    Scope::QualifiesAll => {
                        for &place in between.get(&(from, to)).into_iter().flatten() {
                            extend(&mut lanes[place]);
                        }
                    }
                }
            }
        }
        !extended.is_empty()
    }

    /// Adds a route's rows to the loop of each facility that is at both of its ends.
    fn add_loops(&mut self, layer: Layer, origins: &[Site], destinations: &[Site], mode: u32) {
        let is_at_both_ends = |site: &&Site| site.facility().is_some() && destinations.binary_search(site).is_ok();
        for &site in origins.iter().filter(is_at_both_ends) {
            self.loops.entry((site, site, mode)).or_default().push(layer);
        }
    }
}

/// Warns of the terms of a lane that its other columns leave without effect.
fn warn_of_idle_terms(lane: &Lane, rows: &SubjectRows, findings: &mut Findings) {
    let Some(terms) = &lane.stated_terms else { return };
    let has_card = terms.rate_card.is_ever_stated();
    let is_limited = lane.capacity.any(f64::is_finite) || lane.min_flow.is_ever_positive();
    let has_duty = rows.stated("duty_rate").next().is_some();
    let needs = [
        ("shipment_weight", has_card, "rate_card"),
        ("rate_factor", has_card, "rate_card"),
        ("customs_value", has_duty, "duty_rate"),
        ("usage", is_limited, "capacity or min_flow"),
    ];
    for (column, is_met, needed) in needs {
        if !is_met && rows.stated(column).next().is_some() {
            rows.warn_at(
                column,
                format_args!("has a {column}, but no {needed}, so that has no effect"),
                findings,
            );
        }
    }
    if terms.duty_rate.any(|rate| rate > HIGHEST_LIKELY_DUTY) {
        rows.warn_at(
            "duty_rate",
            "has a duty_rate of several times the goods' value; write 0.25 or 25% for a quarter",
            findings,
        );
    }
    let periods = rows.context.periods.len().max(1);
    if lane.lag() >= periods {
        let predicate = "has a lag that reaches beyond the last period, so nothing leaves on it; \
                         a lag counts periods, and transit_days counts days";
        rows.warn_at("lag", predicate, findings);
    }
    let mut in_transit = rows.stated("in_transit");
    if periods > 1 && in_transit.any(|statement| statement.period == EACH && statement.value > 0.0) {
        rows.warn_at(
            "in_transit",
            "has an in_transit without a period, so that much arrives in every period; name the period",
            findings,
        );
    }
}

/// For each end of a lane, whether the rows that name that very site price the whole way, and not its length.
fn is_quoted_for(rows: &SubjectRows, routes: &Routes) -> [bool; 2] {
    let mut is_flat = [false; 2];
    let mut is_by_length = [false; 2];
    for layer in rows.layers {
        let route = routes.of(layer.subject);
        let states = |column| rows.statements.of(layer.subject, column).is_some();
        let states_flat = ["cost", "cost_per_weight", "rate_card"].into_iter().any(states);
        let states_by_length = ["cost_per_distance", "cost_per_weight_distance"]
            .into_iter()
            .any(states);
        for (end, terminal) in [route.from, route.to].into_iter().enumerate() {
            let is_named = matches!(terminal, Terminal::Site(_));
            is_flat[end] |= is_named && states_flat;
            is_by_length[end] |= is_named && states_by_length;
        }
    }
    [0, 1].map(|end| is_flat[end] && !is_by_length[end])
}

/// The numbers of all the lanes that share their rows. Messages about those speak of the first of them.
struct Prototype {
    lane: Arc<Lane>,
    /// One of its lanes has been refused for lacking a length.
    was_refused: bool,
}

impl Prototype {
    fn read(
        [from, to]: [Site; 2],
        mode: &str,
        rows: &SubjectRows,
        routes: &Routes,
        has_terms: bool,
        findings: &mut Findings,
    ) -> Self {
        let standing = status::standing(rows, findings);
        let mut parameter = |column| rows.parameter(column, findings);
        let states_terms = has_terms
            && LaneTerms::PARAMETERS
                .iter()
                .any(|column| rows.stated(column.name).next().is_some());
        let terms = states_terms.then(|| Arc::new(LaneTerms::new(&mut parameter)));
        let mut lane = Lane::new(
            from,
            to,
            mode.into(),
            standing,
            None,
            terms,
            None,
            is_quoted_for(rows, routes),
            parameter,
        );
        lane.words = rows.words(lane.stated_parameters());
        if standing != Standing::Closed {
            if !lane.is_ever_priced() && !lane.terms().in_transit.is_ever_positive() {
                rows.warn("has no cost, so it is closed", findings);
            }
            warn_of_idle_terms(&lane, rows, findings);
            if lane.min_flow.any(|least| Some(least) > lane.capacity.greatest()) {
                let predicate = "has a min_flow above its capacity, so it can't be contracted";
                rows.warn_at("min_flow", predicate, findings);
            }
        }
        Self {
            lane: Arc::new(lane),
            was_refused: false,
        }
    }

    /// The length of one of its lanes: as stated, or else by coordinates. To lack one that is needed is a mistake.
    fn length(
        &mut self,
        [from, to]: [Site; 2],
        case: &Case,
        unplaced: &HashSet<Site>,
        rows: &SubjectRows,
        findings: &mut Findings,
    ) -> Option<f64> {
        let stated = self.lane.distance.greatest();
        if stated.is_some() || unplaced.contains(&from) || unplaced.contains(&to) {
            return stated;
        }
        if let Some(length) = case.geography.between(case.identity(from), case.identity(to)) {
            return Some(length);
        }
        let has_place = |site: Site| case.identity(site).place.is_some() || case.identity(site).point.is_some();
        let lacking = if has_place(from) { to } else { from };
        let placed = if has_place(from) { from } else { to };
        let coordinates = if case.identity(placed).point.is_some() {
            "x and y"
        } else {
            "latitude and longitude"
        };
        if !self.was_refused
            && let Some(column) = self.lane.column_needing_length()
        {
            let remedy = format!(
                "state its distance, or the {coordinates} of {}",
                quoted(case.site_name(lacking))
            );
            rows.refuse_at(
                column,
                format_args!("has a {column}, but no length; {remedy}"),
                findings,
            );
            self.was_refused = true;
        }
        None
    }
}

fn describe_lane(from: Site, to: Site, mode: &str, case: &Case) -> String {
    let mut name = format!(
        "the arc from {} to {}",
        quoted(case.site_name(from)),
        quoted(case.site_name(to))
    );
    if !mode.is_empty() {
        name += &format!(" by {}", quoted(mode));
    }
    name
}

/// Where the rows about a lane state a column, or else where they start. It is for the few lanes that have a fault.
pub fn line_stating<'t>(table: &RouteTable<'t>, case: &Case, lane: &Lane, column: &str) -> Location<'t> {
    let RouteTable { statements, routes } = table;
    let covers = |end: Terminal, site: Site| match end {
        Terminal::Site(own) => own == site,
        Terminal::Group(group) => {
            let group = &routes.groups[group];
            Groups::new(case, group.roles)
                .of_label(&group.label)
                .is_ok_and(|sites| sites.contains(&site))
        }
    };
    let is_about_lane = |route: &Route| {
        let is_of_mode = match route.scope {
            Scope::Makes(mode) | Scope::QualifiesMode(mode) => routes.modes.get(mode as usize) == &*lane.mode,
            Scope::QualifiesAll => true,
        };
        is_of_mode && covers(route.from, lane.from) && covers(route.to, lane.to)
    };
    let about = routes.all().enumerate().filter(|(_, route)| is_about_lane(route));
    let best = about.max_by_key(|&(subject, route)| (statements.of(subject, column).is_some(), routes.rank(&route)));
    best.map_or(statements.table.whole(), |(subject, _)| {
        statements.line_stating(subject, column)
    })
}

/// Whether each row is one lane, with one value in each of a few columns that can't clash. A matrix of costs is such a list, and
/// may have millions of lanes.
fn is_plain_list(RouteTable { statements, routes }: &RouteTable) -> bool {
    const PLAIN_COLUMNS: [&str; 4] = ["cost", "cost_per_distance", "distance", "capacity"];
    statements
        .columns()
        .all(|(slot, _)| PLAIN_COLUMNS.contains(&slot.column.name))
        && (statements.has_column("cost") || statements.has_column("cost_per_distance"))
        && routes.groups.is_empty()
        && routes
            .all()
            .all(|route| matches!(route.scope, Scope::Makes(_)) && route.from != route.to)
        && statements.is_one_value_each()
}

/// Adds the lanes of a plain list. The first is read as any lane is, and each other is that one with its own values.
fn add_listed(
    lanes: &mut Vec<Lane>,
    case: &Case,
    table: &RouteTable,
    unplaced: &HashSet<Site>,
    context: &Context,
    findings: &mut Findings,
) {
    let RouteTable { statements, routes } = table;
    let mut first: Option<Prototype> = None;
    for (subject, route) in routes.all().enumerate() {
        let (Terminal::Site(from), Terminal::Site(to), Scope::Makes(mode)) = (route.from, route.to, route.scope) else {
            continue;
        };
        let mode = routes.modes.get(mode as usize);
        let layers = &[Layer {
            subject,
            rank: 2 * KEY_RANK,
        }];
        let rows = SubjectRows {
            statements,
            layers,
            size: EACH,
            name: &|| describe_lane(from, to, mode, case),
            context,
        };
        let prototype = first.get_or_insert_with(|| Prototype::read([from, to], mode, &rows, routes, false, findings));
        prototype.was_refused = false;
        let lane = Arc::make_mut(&mut prototype.lane);
        for (slot, stated) in statements.columns() {
            if let Some(parameter) = lane.parameter_mut(slot.column.name) {
                *parameter = Varying::constant(stated[subject].value);
            }
        }
        // Only a cost by distance needs a length, so the others are spared the look at every column.
        let length = match lane.cost_per_distance.is_ever_positive() || lane.distance.is_ever_stated() {
            true => prototype.length([from, to], case, unplaced, &rows, findings),
            false => case.geography.between(case.identity(from), case.identity(to)),
        };
        lanes.push(Lane {
            from,
            to,
            mode: mode.into(),
            length,
            ..Lane::clone(&prototype.lane)
        });
    }
}

/// Gives a case its lanes, and apart from them those that are over their `max_distance`. The `unplaced` sites get a
/// message of their own, so their lanes aren't blamed for having no length.
pub fn add_lanes(
    case: &mut Case,
    table: &RouteTable,
    unplaced: &HashSet<Site>,
    context: &Context,
    findings: &mut Findings,
) {
    let statements = &table.statements;
    let is_list = is_plain_list(table);
    let coverage = if is_list {
        Coverage::default()
    } else {
        Coverage::of(table, case, findings)
    };
    // Where lanes may be too long, most of them usually are.
    let sure_lanes = if is_list {
        table.routes.all().len()
    } else if statements.has_column("max_distance") {
        0
    } else {
        coverage.lanes.len()
    };
    if let Err(message) = limits::check_memory(sure_lanes, sure_lanes, 0) {
        findings.error(statements.table.whole(), message);
        return;
    }

    let has_terms = LaneTerms::PARAMETERS
        .iter()
        .any(|column| statements.has_column(column.name));
    let mut shared: HashMap<usize, Prototype> = HashMap::new();
    let mut lanes = Vec::with_capacity(sure_lanes);
    let mut distant = Vec::new();
    if is_list {
        add_listed(&mut lanes, case, table, unplaced, context, findings);
    }
    for (&(from, to, mode), &list) in &coverage.lanes {
        let mode = table.routes.modes.get(mode as usize);
        let rows = SubjectRows {
            statements,
            layers: &coverage.lists[list],
            size: EACH,
            name: &|| describe_lane(from, to, mode, case),
            context,
        };
        // A lane with a row of its own shares nothing, so its numbers aren't worth keeping.
        let has_own_row = rows.layers.iter().any(|layer| layer.rank == 2 * KEY_RANK);
        let mut read = || Prototype::read([from, to], mode, &rows, &table.routes, has_terms, findings);
        let prototype = if has_own_row {
            &mut read()
        } else {
            shared.entry(list).or_insert_with(read)
        };

        let length = prototype.length([from, to], case, unplaced, &rows, findings);
        let like = &prototype.lane;
        if length.is_some_and(|length| like.max_distance.any(|most| length > most)) {
            distant.push(DistantLane {
                from,
                to,
                length,
                like: Arc::clone(like),
            });
        } else {
            lanes.push(Lane {
                from,
                to,
                length,
                ..Lane::clone(like)
            });
        }
    }
    if lanes.is_empty() && !findings.has_errors() {
        let message = "leaves no arc: each is over its max_distance, or joins a site to itself";
        findings.error(statements.table.whole(), message);
    }
    case.lanes = lanes.into();
    case.keep_ways_in(&mut distant);
    case.distant_lanes = Arc::new(distant);
    Arc::make_mut(&mut case.origin).loops = loops(&coverage, table, context);
}

/// What is wrong with their rows is reported for the lanes that those rows do make.
fn loops(coverage: &Coverage, table: &RouteTable, context: &Context) -> Vec<Lane> {
    let mut loops = Vec::new();
    for (&(from, to, mode), layers) in &coverage.loops {
        let rows = SubjectRows {
            statements: &table.statements,
            layers,
            size: EACH,
            name: &String::new,
            context,
        };
        let mode = table.routes.modes.get(mode as usize);
        let prototype = Prototype::read([from, to], mode, &rows, &table.routes, true, &mut Findings::default());
        loops.push(Arc::unwrap_or_clone(prototype.lane));
    }
    loops
}
