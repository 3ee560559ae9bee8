//! One LP's numbers, as the search for prices needs them. Its prices are those of its items, and then of its limits.

use std::ops::Range;
use std::sync::Arc;

use super::paths::{Upstream, UpstreamColumn, inputs};
use super::premiums::{Premiums, ranks_needed};
use super::shape::{Route, Shape};
use crate::method::subproblems::RecourseLp;
use crate::program::Sense;
use crate::tolerances::WEIGHTLESS_USAGE;
use crate::two_stage::Scope;

/// The price of a balance that nothing can feed, in an LP's units, where a typical cost is 16 to 32.
pub const OUT_OF_REACH: f64 = 262_144.0;
/// No demand or limit is priced higher. That still rules out a design that misses one by a small share.
const HIGHEST_PRICE: f32 = 16_777_216.0;

/// A shape, and what follows from it alone.
pub struct BlockStructure {
    pub shape: Shape,
    pub upstream: Upstream,
}

/// A decision's coefficient in a limit.
pub struct LimitLink {
    pub place: usize,
    pub decision: usize,
    pub coefficient: f64,
}

/// A column that meets no demand and feeds no single balance, and so is used in full or not at all.
#[derive(Clone, Copy)]
pub struct LooseColumn {
    pub route: usize,
    pub cost: f64,
    pub most: f64,
}

/// A loose column that adds to an outlet's capacity.
#[derive(Clone, Copy)]
pub struct Expansion {
    pub column: LooseColumn,
    /// The capacity that one unit of the column adds.
    pub capacity: f64,
}

pub struct PricedBlock {
    pub structure: Arc<BlockStructure>,
    /// The decisions of the first stage that the LP knows.
    pub scope: Scope,
    /// Where the block's prices start among those of all blocks.
    pub first_price: usize,
    /// The cost of each delivery, in the shape's order. It is infinite for one that isn't bid for.
    pub costs: Arc<[f32]>,
    pub demands: Vec<f32>,
    /// The sum of the demands.
    pub volume: f32,
    /// The range of each price.
    pub floors: Vec<f32>,
    pub ceilings: Vec<f32>,
    /// A row's price moves by its violation over this.
    pub scales: Vec<f32>,
    /// The limits' right-hand sides.
    pub limits: Vec<f64>,
    pub links: Vec<LimitLink>,
    /// The cost of each producer, which is infinite if it can't be used.
    pub producer_costs: Vec<f64>,
    pub loose_columns: Vec<LooseColumn>,
    /// Each outlet's expansion, which isn't among `loose_columns`.
    pub expansions: Vec<Option<Expansion>>,
    pub premiums: Premiums,
    /// For each limit, whether it caps what enters the network, as a supplier's does.
    pub is_supply: Vec<bool>,
    /// For each outlet, whether all that takes its capacity is delivered from it at once.
    pub is_held_by_rent: Vec<bool>,
    /// The capacity of each outlet in each rank of state, by [`Self::slot`].
    pub rooms: Vec<f32>,
    /// For each route that delivers, the load of one unit.
    pub usages: Vec<f32>,
    /// For each rank of state, what it adds to each such route's cost for a unit of load.
    pub extras: Vec<Vec<f32>>,
}

fn price_range(sense: Sense) -> (f32, f32) {
    match sense {
        Sense::AtMost => (-HIGHEST_PRICE, 0.0),
        Sense::AtLeast => (0.0, HIGHEST_PRICE),
        Sense::Equal => (-HIGHEST_PRICE, HIGHEST_PRICE),
    }
}

/// A column's cost, or infinity if it can carry nothing.
fn usable_cost(lp: &RecourseLp, column: usize) -> f64 {
    if lp.most[column] > 0.0 {
        lp.cost[column]
    } else {
        f64::INFINITY
    }
}

/// No demand is worth more than a column that can meet all of it and needs nothing, as a shortfall does. Such a column
/// becomes its item's ceiling, and isn't bid for.
fn cap_by_shortfalls(shape: &Shape, lp: &RecourseLp, floors: &[f32], ceilings: &mut [f32], costs: &mut [f32]) {
    for route in &shape.routes[shape.outlets[0].routes.clone()] {
        if !shape.entries(route).is_empty() {
            continue;
        }
        for index in route.columns.clone() {
            let item = shape.items[index] as usize;
            if lp.most[shape.columns[index] as usize] >= lp.rhs[shape.item_rows[item]] {
                ceilings[item] = ceilings[item].min(costs[index]).max(floors[item]);
                costs[index] = f32::INFINITY;
            }
        }
    }
}

impl PricedBlock {
    /// The new block shares the memory of the costs of `like`, if they are the same. `possible` says which of the first
    /// stage's decisions any design may take.
    pub fn of(
        structure: Arc<BlockStructure>,
        lp: &RecourseLp,
        scope: &Scope,
        possible: &[bool],
        like: Option<&Self>,
    ) -> Self {
        let BlockStructure { shape, upstream } = &*structure;
        let possible = &scope.within(possible);
        let priced_rows = shape.item_rows.iter().chain(&shape.rows[..shape.limit_count]);
        let (floors, mut ceilings): (Vec<_>, Vec<_>) =
            priced_rows.map(|&row| price_range(lp.matrix.senses[row])).unzip();

        let deliveries = &shape.columns[..shape.deliveries()];
        let mut costs: Vec<f32> = deliveries
            .iter()
            .map(|&column| usable_cost(lp, column as usize) as f32)
            .collect();
        cap_by_shortfalls(shape, lp, &floors, &mut ceilings, &mut costs);
        let costs = match like {
            Some(like) if *like.costs == *costs => Arc::clone(&like.costs),
            _ => costs.into(),
        };

        let producer_costs: Vec<f64> = upstream
            .producers
            .iter()
            .map(|producer| {
                let route = &shape.routes[producer.route];
                let is_ruled_out = ranks_needed(shape, route).is_some() && !route.is_open(possible);
                if is_ruled_out {
                    f64::INFINITY
                } else {
                    usable_cost(lp, producer.column)
                }
            })
            .collect();
        let premiums = Premiums::of(shape, upstream, &producer_costs, OUT_OF_REACH);
        let delivering = &shape.routes[..shape.delivering];
        let usage = |route| premiums.on_route(shape, route, &premiums.usages).max(WEIGHTLESS_USAGE) as f32;
        let usages: Vec<f32> = delivering.iter().map(usage).collect();
        let per_load = |extras: &Vec<f64>| {
            let extra = |(route, usage): (&Route, &f32)| premiums.on_route(shape, route, extras) as f32 / usage;
            delivering.iter().zip(&usages).map(extra).collect()
        };
        let mut block = Self {
            scope: scope.clone(),
            first_price: 0,
            volume: shape.item_rows.iter().map(|&row| lp.rhs[row]).sum::<f64>() as f32,
            costs,
            demands: shape.item_rows.iter().map(|&row| lp.rhs[row] as f32).collect(),
            floors,
            ceilings,
            scales: Vec::new(),
            limits: shape.rows[..shape.limit_count].iter().map(|&row| lp.rhs[row]).collect(),
            links: limit_links(shape, lp),
            producer_costs,
            loose_columns: Vec::new(),
            expansions: vec![None; shape.outlets.len()],
            rooms: Vec::new(),
            is_supply: supplies(shape, upstream, lp),
            is_held_by_rent: held_by_rent(shape, &premiums),
            extras: premiums.extras.iter().map(per_load).collect(),
            usages,
            premiums,
            structure: Arc::clone(&structure),
        };
        for other in &upstream.others {
            if lp.most[other.column] > 0.0 {
                block.add_loose(other, lp);
            }
        }
        block.rooms = block.find_rooms();
        block.scales = block.find_scales();
        block
    }

    pub fn shape(&self) -> &Shape {
        &self.structure.shape
    }

    /// Where the block's prices lie among those of all blocks.
    pub fn prices(&self) -> Range<usize> {
        self.first_price..self.first_price + self.scales.len()
    }

    /// What leaving a unit of an item unmet costs. For one that must be met it is more than any delivery does.
    pub fn worth(&self, item: usize) -> f64 {
        f64::from(self.ceilings[item]).min(OUT_OF_REACH)
    }

    /// The most states that an outlet has.
    pub fn ranks(&self) -> usize {
        self.extras.len()
    }

    /// The index of one state of one outlet, in the lists that have an entry for each.
    #[inline]
    pub fn slot(&self, outlet: usize, rank: usize) -> usize {
        outlet * self.ranks() + rank
    }

    /// An outlet's states, among the decisions of the whole first stage.
    pub fn global_states(&self, outlet: usize) -> Range<usize> {
        self.scope.places(&self.shape().outlets[outlet].states)
    }

    /// A loose column's cost, with what these duals of the shape's rows add to it.
    #[inline]
    pub fn reduced_cost(&self, loose: &LooseColumn, duals: &[f64]) -> f64 {
        let shape = self.shape();
        loose.cost + shape.surcharge(&shape.routes[loose.route], duals)
    }

    /// The first column that adds to an outlet's capacity becomes its expansion.
    fn add_loose(&mut self, &UpstreamColumn { route, column }: &UpstreamColumn, lp: &RecourseLp) {
        let loose = LooseColumn {
            route,
            cost: lp.cost[column],
            most: lp.most[column],
        };
        let shape = &self.structure.shape;
        let outlet = shape.routes[route].outlet;
        let capacity_row = shape.outlets[outlet].capacity;
        let mut entries = shape.entries(&shape.routes[route]).iter();
        let relief = entries.find(|entry| Some(entry.place) == capacity_row && entry.value < 0.0);
        if let Some(entry) = relief
            && self.expansions[outlet].is_none()
        {
            self.expansions[outlet] = Some(Expansion {
                column: loose,
                capacity: -entry.value,
            });
        } else {
            self.loose_columns.push(loose);
        }
    }

    fn find_rooms(&self) -> Vec<f32> {
        let outlets = &self.shape().outlets;
        let mut rooms = Vec::new();
        for outlet in outlets {
            let room = outlet.capacity.map_or(f32::INFINITY, |place| self.limits[place] as f32);
            rooms.extend(std::iter::repeat_n(room, self.ranks()));
        }
        for link in &self.links {
            let outlet = self.premiums.owners[link.place];
            if let Some(rank) = outlets[outlet].rank_of(link.decision) {
                rooms[self.slot(outlet, rank)] -= link.coefficient as f32;
            }
        }
        rooms
    }

    /// A limit's scale is what it allows, but at least an outlet's share of the demand, which may all turn to it at
    /// once.
    fn find_scales(&self) -> Vec<f32> {
        let shape = self.shape();
        let share = f64::from(self.volume) / shape.outlets.len() as f64;
        let mut sizes: Vec<f64> = self.limits.iter().map(|limit| limit.abs()).collect();
        for link in &self.links {
            sizes[link.place] = sizes[link.place].max(link.coefficient.abs());
        }
        let mut coefficients = vec![0.0_f64; shape.rows.len()];
        for entry in shape.routes.iter().flat_map(|route| shape.entries(route)) {
            coefficients[entry.place] = coefficients[entry.place].max(entry.value.abs());
        }
        let mut scales = Vec::with_capacity(self.demands.len() + sizes.len());
        scales.extend(&self.demands);
        for (size, coefficient) in sizes.into_iter().zip(coefficients) {
            scales.push((coefficient * size.max(coefficient * share)) as f32);
        }
        scales
    }
}

/// Whether each limit is a supply. Each producer without inputs has one: of its caps that are no one outlet's own, the
/// one with the most columns.
fn supplies(shape: &Shape, upstream: &Upstream, lp: &RecourseLp) -> Vec<bool> {
    let owners = shape.owners(|entry| entry.place < shape.limit_count);
    let is_shared_cap = |place: usize| {
        place < shape.limit_count && lp.matrix.senses[shape.rows[place]] == Sense::AtMost && owners[place] == 0
    };
    let width = |place: usize| {
        let row = shape.rows[place];
        lp.matrix.starts[row + 1] - lp.matrix.starts[row]
    };
    let mut is_supply = vec![false; shape.limit_count];
    for producer in &upstream.producers {
        if inputs(shape, producer).next().is_some() {
            continue;
        }
        let entries = shape.entries(&shape.routes[producer.route]);
        let caps = entries
            .iter()
            .filter(|entry| entry.value == 1.0 && is_shared_cap(entry.place));
        if let Some(widest) = caps.max_by_key(|entry| width(entry.place)) {
            is_supply[widest.place] = true;
        }
    }
    is_supply
}

fn held_by_rent(shape: &Shape, premiums: &Premiums) -> Vec<bool> {
    let mut is_held = vec![true; shape.outlets.len()];
    for route in &shape.routes[..shape.delivering] {
        is_held[route.outlet] &= premiums.on_route(shape, route, &premiums.usages) > 0.0;
    }
    for route in &shape.routes[shape.delivering..] {
        for entry in shape.entries(route) {
            if entry.value < 0.0 && premiums.usages[entry.place] > 0.0 {
                is_held[premiums.owners[entry.place]] = false;
            }
        }
    }
    is_held
}

fn limit_links(shape: &Shape, lp: &RecourseLp) -> Vec<LimitLink> {
    let limits = &shape.rows[..shape.limit_count];
    let mut links = Vec::new();
    for link in &lp.links {
        if let Ok(place) = limits.binary_search(&link.row) {
            links.push(LimitLink {
                place,
                decision: link.column.0,
                coefficient: link.coefficient,
            });
        }
    }
    links
}
