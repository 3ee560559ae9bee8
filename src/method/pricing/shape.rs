//! An LP's matrix by routes. The columns of a route have the same gates, and differ only in the demand that they meet.
//!
//! This restates the matrix exactly, apart from the rows that are left out. Those have a price of 0.

use std::ops::Range;

use indexmap::IndexSet;

use crate::program::{Matrix, Sense};
use crate::two_stage::{Gate, Gates, RowRole};

/// Stands for the item of a column that meets no demand.
pub const NO_ITEM: u32 = u32::MAX;

/// The same for the source of a column that needs none.
pub const NO_SOURCE: u32 = u32::MAX;

/// A coefficient in one of the shape's `rows`.
#[derive(Clone, Copy)]
pub struct RouteEntry {
    pub place: usize,
    pub value: f64,
}

pub struct Route {
    /// Its places among the shape's `columns`.
    pub columns: Range<usize>,
    entries: Range<usize>,
    /// It is shut if any of these is. A source is not among them.
    pub gates: Vec<Gate>,
    /// The outlet that it needs open. Outlet 0 is always open.
    pub outlet: usize,
}

/// What delivers behind one gate, such as a warehouse in one period.
pub struct Outlet {
    /// Its states: at most one of these decisions is taken. It is empty for outlet 0.
    pub states: Range<usize>,
    /// The routes that deliver.
    pub routes: Range<usize>,
    /// Its capacity's place among the shape's `rows`.
    pub capacity: Option<usize>,
}

pub struct Shape {
    /// The row of each item: a demand, whose columns all have a coefficient of 1 and meet no other.
    pub item_rows: Vec<usize>,
    /// The other rows that get a price: first the limits, and then the balances.
    pub rows: Vec<usize>,
    pub limit_count: usize,
    /// First those that deliver, by outlet.
    pub routes: Vec<Route>,
    pub delivering: usize,
    pub outlets: Vec<Outlet>,
    /// The LP's columns by route, and the item of each.
    pub columns: Vec<u32>,
    pub items: Vec<u32>,
    /// The source that each needs, among the LP's decisions. It is empty if none does.
    pub sources: Vec<u32>,
    entries: Vec<RouteEntry>,
}

/// Routes are told apart row by row. Each of these is its parent with one more entry.
struct Fork {
    parent: Option<(u32, RouteEntry)>,
    /// The gates, and whether it delivers.
    origin: u32,
    /// Its newest child, which the next column of the same row mostly joins.
    child: Option<(RouteEntry, u32)>,
}

/// The rows of the items, and each column's item.
fn find_items(matrix: &Matrix, roles: &[RowRole], columns: usize) -> (Vec<usize>, Vec<u32>) {
    let mut item_rows = Vec::new();
    let mut item_of = vec![NO_ITEM; columns];
    for row in (0..roles.len()).filter(|&row| roles[row] == RowRole::Demand) {
        let own = || matrix.row(row).filter(|entry| entry.0 < columns);
        if matrix.senses[row] != Sense::AtMost && own().all(|(at, value)| value == 1.0 && item_of[at] == NO_ITEM) {
            own().for_each(|(column, _)| item_of[column] = item_rows.len() as u32);
            item_rows.push(row);
        }
    }
    (item_rows, item_of)
}

/// Moves each column to the fork that has its entries in these rows.
fn split_by_rows(forks: &mut Vec<Fork>, fork_of: &mut [u32], matrix: &Matrix, rows: &[usize]) {
    for (place, &row) in rows.iter().enumerate() {
        for (column, value) in matrix.row(row) {
            let Some(fork) = fork_of.get_mut(column) else { continue };
            let entry = RouteEntry { place, value };
            *fork = match forks[*fork as usize].child {
                Some((known, child)) if known.place == place && known.value == value => child,
                _ => {
                    let child = forks.len() as u32;
                    forks[*fork as usize].child = Some((entry, child));
                    forks.push(Fork {
                        parent: Some((*fork, entry)),
                        origin: forks[*fork as usize].origin,
                        child: None,
                    });
                    child
                }
            };
        }
    }
}

impl Shape {
    /// The matrix may have artificial columns after the first `columns`. `is_source` is asked of the LP's own decisions.
    pub fn of(
        matrix: &Matrix,
        columns: usize,
        roles: &[RowRole],
        gates: &Gates,
        is_source: impl Fn(usize) -> bool,
    ) -> Self {
        let (item_rows, item_of) = find_items(matrix, roles, columns);
        let is_balance = |row: usize| roles[row] == RowRole::Balance && matrix.senses[row] == Sense::Equal;
        let is_limit =
            |row: usize| roles[row] != RowRole::Implied && !is_balance(row) && item_rows.binary_search(&row).is_err();
        let mut rows = Vec::from_iter((0..roles.len()).filter(|&row| is_limit(row)));
        let limit_count = rows.len();
        rows.extend((0..roles.len()).filter(|&row| is_balance(row)));

        let mut lists = IndexSet::new();
        lists.insert(Vec::new());
        let without_sources =
            |list: &[Gate]| Vec::from_iter(list.iter().copied().filter(|gate| !is_source(gate.decisions().start)));
        let list_places = Vec::from_iter(
            gates
                .lists()
                .map(|list| lists.insert_full(without_sources(list)).0 as u32),
        );
        let origin_of = |column: usize| {
            let list = gates.list_of.get(column).map_or(0, |&list| list_places[list as usize]);
            2 * list + u32::from(item_of[column] != NO_ITEM)
        };
        let mut fork_of = Vec::from_iter((0..columns).map(origin_of));
        let origins = 0..2 * lists.len() as u32;
        let mut forks = Vec::from_iter(origins.map(|origin| Fork {
            parent: None,
            origin,
            child: None,
        }));
        split_by_rows(&mut forks, &mut fork_of, matrix, &rows);

        let mut shape = Self {
            item_rows,
            rows,
            limit_count,
            routes: Vec::new(),
            delivering: 0,
            outlets: Vec::new(),
            columns: vec![0; columns],
            items: vec![NO_ITEM; columns],
            sources: Vec::new(),
            entries: Vec::new(),
        };
        let mut next_place = shape.add_routes(&forks, &fork_of, &lists);
        for (column, &fork) in fork_of.iter().enumerate() {
            let place = &mut next_place[fork as usize];
            shape.columns[*place] = column as u32;
            shape.items[*place] = item_of[column];
            *place += 1;
        }
        shape.find_capacities(roles);
        let source_in = |list: &[Gate]| {
            let mut single = list
                .iter()
                .map(|gate| gate.decisions())
                .filter(|decisions| decisions.len() == 1);
            single
                .find(|decisions| is_source(decisions.start))
                .map_or(NO_SOURCE, |decisions| decisions.start as u32)
        };
        let sources = Vec::from_iter(gates.lists().map(source_in));
        if sources.iter().any(|&source| source != NO_SOURCE) {
            let source_of = |&column: &u32| {
                gates
                    .list_of
                    .get(column as usize)
                    .map_or(NO_SOURCE, |&list| sources[list as usize])
            };
            shape.sources = shape.columns.iter().map(source_of).collect();
        }
        shape
    }

    /// Makes a route of each fork that has columns, and returns where each fork's columns start.
    fn add_routes(&mut self, forks: &[Fork], fork_of: &[u32], lists: &IndexSet<Vec<Gate>>) -> Vec<usize> {
        let mut counts = vec![0; forks.len()];
        fork_of.iter().for_each(|&fork| counts[fork as usize] += 1);
        let gates_of = |fork: usize| &lists[forks[fork].origin as usize / 2];
        let delivers = |fork: usize| forks[fork].origin % 2 == 1;
        let mut used = Vec::from_iter((0..forks.len()).filter(|&fork| counts[fork] > 0));

        // A delivery's last gate is that of the site that it leaves.
        let origins = used
            .iter()
            .filter(|&&fork| delivers(fork))
            .filter_map(|&fork| gates_of(fork).last());
        let mut all_states = Vec::from_iter(origins.map(|gate| gate.decisions()).chain(std::iter::once(0..0)));
        all_states.sort_by_key(|states| (states.start, states.end));
        all_states.dedup();
        let outlet_within = |gate: &Gate| {
            let decisions = gate.decisions();
            let outlet = all_states.partition_point(|states| states.start <= decisions.start) - 1;
            (decisions.end <= all_states[outlet].end).then_some(outlet)
        };
        let outlet_of = |fork: usize| match delivers(fork) {
            true => gates_of(fork).last().and_then(outlet_within).unwrap_or(0),
            false => gates_of(fork).iter().find_map(outlet_within).unwrap_or(0),
        };
        used.sort_by_cached_key(|&fork| (!delivers(fork), outlet_of(fork)));

        let mut starts = vec![0; forks.len()];
        for &fork in &used {
            starts[fork] = self.routes.last().map_or(0, |route| route.columns.end);
            let first_entry = self.entries.len();
            let ancestors = std::iter::successors(forks[fork].parent, |&(parent, _)| forks[parent as usize].parent);
            self.entries.extend(ancestors.map(|(_, entry)| entry));
            self.routes.push(Route {
                columns: starts[fork]..starts[fork] + counts[fork],
                entries: first_entry..self.entries.len(),
                gates: gates_of(fork).clone(),
                outlet: outlet_of(fork),
            });
        }
        self.delivering = used.iter().filter(|&&fork| delivers(fork)).count();
        let first_route = |outlet: usize| self.routes[..self.delivering].partition_point(|route| route.outlet < outlet);
        for (outlet, states) in all_states.iter().enumerate() {
            let routes = first_route(outlet)..first_route(outlet + 1);
            self.outlets.push(Outlet {
                states: states.clone(),
                routes,
                capacity: None,
            });
        }
        starts
    }

    fn find_capacities(&mut self, roles: &[RowRole]) {
        let owners = self.owners(|entry| roles[self.rows[entry.place]] == RowRole::Capacity);
        for (place, &outlet) in owners.iter().enumerate().filter(|(_, outlet)| **outlet > 0) {
            self.outlets[outlet].capacity = Some(place);
        }
    }

    /// For each row, the outlet of the routes whose entries in it count, or 0 if they have several.
    pub fn owners(&self, counts: impl Fn(RouteEntry) -> bool) -> Vec<usize> {
        let mut owners = vec![None; self.rows.len()];
        for route in &self.routes {
            for entry in self.entries(route).iter().filter(|entry| counts(**entry)) {
                let owner = owners[entry.place].get_or_insert(route.outlet);
                if *owner != route.outlet {
                    *owner = 0;
                }
            }
        }
        owners.into_iter().map(|owner| owner.unwrap_or(0)).collect()
    }

    #[inline]
    pub fn entries(&self, route: &Route) -> &[RouteEntry] {
        &self.entries[route.entries.clone()]
    }

    /// What the rows' prices add to the cost of a route's columns.
    #[inline]
    pub fn surcharge(&self, route: &Route, duals: &[f64]) -> f64 {
        self.entries(route)
            .iter()
            .map(|entry| -entry.value * duals[entry.place])
            .sum()
    }

    /// How many columns meet a demand. They come first.
    pub fn deliveries(&self) -> usize {
        self.routes[..self.delivering]
            .last()
            .map_or(0, |route| route.columns.end)
    }
}

impl Route {
    /// `possible` says of each of the LP's decisions whether it may be taken.
    pub fn is_open(&self, possible: &[bool]) -> bool {
        self.gates.iter().all(|gate| possible[gate.decisions()].contains(&true))
    }
}
