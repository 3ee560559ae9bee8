//! An LP's matrix by routes. The columns of a route have the same gates, and differ only in the demand that they meet.
//!
//! This restates the matrix exactly, apart from the rows that are left out. Those have a price of 0.

use std::ops::Range;

use indexmap::IndexSet;

use crate::program::{Matrix, Sense};
use crate::two_stage::{Gate, Gates, RowRole};

/// Stands for the item of a column that meets no demand.
pub const NO_ITEM: u32 = u32::MAX;

/// Stands for the source of a column that needs none.
const NO_SOURCE: u32 = u32::MAX;

/// A coefficient in one of the shape's `rows`.
#[derive(Clone, Copy)]
pub struct RouteEntry {
    pub place: usize,
    pub value: f64,
}

pub struct Route {
    /// The route's places among the shape's `columns`.
    pub columns: Range<usize>,
    entries: Range<usize>,
    /// The route is shut if any of these is. A source is not among them.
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

impl Outlet {
    /// The place of a decision among the outlet's states, if it is one.
    pub fn rank_of(&self, decision: usize) -> Option<usize> {
        self.states.contains(&decision).then(|| decision - self.states.start)
    }
}

pub struct Shape {
    /// The row of each item: a demand, whose columns all have a coefficient of 1 and meet no other.
    pub item_rows: Vec<usize>,
    /// The other rows that get a price: first the limits, and then the balances.
    pub rows: Vec<usize>,
    pub limit_count: usize,
    /// The routes that deliver come first, by outlet.
    pub routes: Vec<Route>,
    /// How many routes deliver.
    pub delivering: usize,
    pub outlets: Vec<Outlet>,
    /// The LP's columns by route, and the item of each.
    pub columns: Vec<u32>,
    pub items: Vec<u32>,
    /// The source that each column needs, among the LP's decisions. It is empty if none does.
    sources: Vec<u32>,
    entries: Vec<RouteEntry>,
}

/// The columns that are alike in the rows so far. Routes are told apart row by row, and each fork is its parent with
/// one more entry.
struct Fork {
    parent: Option<(u32, RouteEntry)>,
    /// The fork without a parent that this one comes from. That is twice the index of its list of gates, plus 1 if it
    /// delivers.
    origin: u32,
    /// The newest child, which the next column of the same row mostly joins.
    child: Option<(RouteEntry, u32)>,
}

/// The rows of the items, and each column's item.
fn find_items(matrix: &Matrix, roles: &[RowRole], columns: usize) -> (Vec<usize>, Vec<u32>) {
    let mut item_rows = Vec::new();
    let mut item_of = vec![NO_ITEM; columns];
    for row in (0..roles.len()).filter(|&row| roles[row] == RowRole::Demand) {
        let entries = || matrix.row(row).filter(|&(column, _)| column < columns);
        let is_plain = entries().all(|(column, value)| value == 1.0 && item_of[column] == NO_ITEM);
        if matrix.senses[row] != Sense::AtMost && is_plain {
            for (column, _) in entries() {
                item_of[column] = item_rows.len() as u32;
            }
            item_rows.push(row);
        }
    }
    (item_rows, item_of)
}

/// The distinct lists of gates once their sources are left out, and each original list's index among those. The first
/// is empty.
fn lists_without_sources(gates: &Gates, is_source: impl Fn(usize) -> bool) -> (IndexSet<Vec<Gate>>, Vec<u32>) {
    let mut lists = IndexSet::new();
    lists.insert(Vec::new());
    let mut indices = Vec::new();
    for list in gates.lists() {
        let kept = list.iter().copied().filter(|gate| !is_source(gate.decisions().start));
        let (index, _) = lists.insert_full(kept.collect());
        indices.push(index as u32);
    }
    (lists, indices)
}

/// The source that each of these columns needs. It is empty if none needs one.
fn find_sources(columns: &[u32], gates: &Gates, is_source: impl Fn(usize) -> bool) -> Vec<u32> {
    let source_in = |list: &[Gate]| {
        let mut decisions = list.iter().map(|gate| gate.decisions());
        let source = decisions.find(|decisions| decisions.len() == 1 && is_source(decisions.start));
        source.map_or(NO_SOURCE, |decisions| decisions.start as u32)
    };
    let sources: Vec<u32> = gates.lists().map(source_in).collect();
    if sources.iter().all(|&source| source == NO_SOURCE) {
        return Vec::new();
    }
    let source_of = |&column: &u32| match gates.list_of.get(column as usize) {
        Some(&list) => sources[list as usize],
        None => NO_SOURCE,
    };
    columns.iter().map(source_of).collect()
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
    /// The matrix may have artificial columns after the first `columns`. `is_source` is asked of the LP's own
    /// decisions.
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
        let mut rows: Vec<usize> = (0..roles.len()).filter(|&row| is_limit(row)).collect();
        let limit_count = rows.len();
        rows.extend((0..roles.len()).filter(|&row| is_balance(row)));

        let (lists, list_places) = lists_without_sources(gates, &is_source);
        let origin_of = |column: usize| {
            let list = gates.list_of.get(column).map_or(0, |&list| list_places[list as usize]);
            2 * list + u32::from(item_of[column] != NO_ITEM)
        };
        let mut fork_of: Vec<u32> = (0..columns).map(origin_of).collect();
        let origins = 0..2 * lists.len() as u32;
        let mut forks: Vec<Fork> = origins
            .map(|origin| Fork {
                parent: None,
                origin,
                child: None,
            })
            .collect();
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
        shape.sources = find_sources(&shape.columns, gates, is_source);
        shape
    }

    /// Makes a route of each fork that has columns, and returns where each fork's columns start.
    fn add_routes(&mut self, forks: &[Fork], fork_of: &[u32], lists: &IndexSet<Vec<Gate>>) -> Vec<usize> {
        let mut counts = vec![0; forks.len()];
        for &fork in fork_of {
            counts[fork as usize] += 1;
        }
        let gates_of = |fork: usize| &lists[forks[fork].origin as usize / 2];
        let delivers = |fork: usize| forks[fork].origin % 2 == 1;
        let mut used: Vec<usize> = (0..forks.len()).filter(|&fork| counts[fork] > 0).collect();

        // Outlet 0 has no states, and a delivery's last gate is that of the site that it leaves.
        let mut all_states = vec![Range::default()];
        for &fork in &used {
            if delivers(fork)
                && let Some(gate) = gates_of(fork).last()
            {
                all_states.push(gate.decisions());
            }
        }
        all_states.sort_by_key(|states| (states.start, states.end));
        all_states.dedup();
        let outlet_within = |gate: &Gate| {
            let decisions = gate.decisions();
            let outlet = all_states.partition_point(|states| states.start <= decisions.start) - 1;
            (decisions.end <= all_states[outlet].end).then_some(outlet)
        };
        let outlet_of = |fork: usize| {
            let outlet = if delivers(fork) {
                gates_of(fork).last().and_then(outlet_within)
            } else {
                gates_of(fork).iter().find_map(outlet_within)
            };
            outlet.unwrap_or(0)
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
        for (place, &outlet) in owners.iter().enumerate() {
            if outlet > 0 {
                self.outlets[outlet].capacity = Some(place);
            }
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

    /// The source that the column at this index needs, among the LP's decisions.
    #[inline]
    pub fn source_at(&self, index: usize) -> Option<usize> {
        let &source = self.sources.get(index)?;
        (source != NO_SOURCE).then_some(source as usize)
    }

    pub fn has_sources(&self) -> bool {
        !self.sources.is_empty()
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
    /// Whether the route may be open. `possible` says of each of the LP's decisions whether it may be taken.
    pub fn is_open(&self, possible: &[bool]) -> bool {
        self.gates.iter().all(|gate| possible[gate.decisions()].contains(&true))
    }
}
