//! One LP's numbers, as the search for prices needs them. Its prices are those of its items, and then of its limits.

use std::ops::Range;
use std::sync::Arc;

use super::paths::{Move, Upstream, inputs};
use super::premiums::Premiums;
use super::shape::{RouteEntry, Shape};
use crate::method::subproblems::RecourseLp;
use crate::program::{Link, Sense};
use crate::tolerances::WEIGHTLESS_USAGE;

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

/// A move that feeds no single balance, and so is made in full or not at all.
#[derive(Clone, Copy)]
pub struct LooseColumn {
    pub route: usize,
    pub cost: f64,
    pub most: f64,
}

pub struct PricedBlock {
    pub structure: Arc<BlockStructure>,
    /// Its LP counts its decisions from this one.
    pub first_decision: usize,
    pub first_price: usize,
    /// Of the deliveries, in the shape's order. It is infinite for one that isn't bid for.
    pub costs: Arc<[f32]>,
    pub demands: Vec<f32>,
    /// Their sum.
    pub volume: f32,
    /// The range of each price.
    pub floors: Vec<f32>,
    pub ceilings: Vec<f32>,
    /// A row's price moves by its violation over this.
    pub scales: Vec<f32>,
    /// The limits' right-hand sides.
    pub limits: Vec<f64>,
    pub links: Vec<LimitLink>,
    pub producer_costs: Vec<f64>,
    pub loose_columns: Vec<LooseColumn>,
    /// For each outlet, the loose column that adds to its capacity, and how much a unit of that adds.
    pub expansions: Vec<Option<(LooseColumn, f64)>>,
    pub premiums: Premiums,
    /// For each limit, whether it caps what enters the network, as a supplier's does.
    pub is_supply: Vec<bool>,
    /// For each outlet, whether all that takes its capacity is delivered from it at once.
    pub is_held_by_rent: Vec<bool>,
    /// For each outlet, and within it each rank of state.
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

impl PricedBlock {
    /// It shares the costs of the block `like`, if they are the same.
    pub fn of(structure: Arc<BlockStructure>, lp: &RecourseLp, first_decision: usize, like: Option<&Self>) -> Self {
        let BlockStructure { shape, upstream } = &*structure;
        let usable_cost = |column: usize| {
            if lp.most[column] > 0.0 {
                lp.cost[column]
            } else {
                f64::INFINITY
            }
        };
        let priced_rows = shape.item_rows.iter().chain(&shape.rows[..shape.limit_count]);
        let (floors, mut ceilings): (Vec<_>, Vec<_>) =
            priced_rows.map(|&row| price_range(lp.matrix.senses[row])).unzip();

        let deliveries = &shape.columns[..shape.deliveries()];
        let mut costs = Vec::from_iter(deliveries.iter().map(|&column| usable_cost(column as usize) as f32));
        // No demand is worth more than a column that can meet all of it and needs nothing, as a shortfall does.
        let outright = shape.routes[shape.outlets[0].routes.clone()]
            .iter()
            .filter(|it| shape.entries(it).is_empty());
        for at in outright.flat_map(|route| route.columns.clone()) {
            let item = shape.items[at] as usize;
            if lp.most[shape.columns[at] as usize] >= lp.rhs[shape.item_rows[item]] {
                ceilings[item] = ceilings[item].min(costs[at]).max(floors[item]);
                costs[at] = f32::INFINITY;
            }
        }
        let shared = like.map(|like| &like.costs).filter(|known| ***known == *costs);

        let producer_costs = Vec::from_iter(upstream.producers.iter().map(|it| usable_cost(it.way.column)));
        let premiums = Premiums::of(shape, upstream, &producer_costs, OUT_OF_REACH);
        let delivering = &shape.routes[..shape.delivering];
        let usage = |route| premiums.on_route(shape, route, &premiums.usages).max(WEIGHTLESS_USAGE) as f32;
        let usages = Vec::from_iter(delivering.iter().map(usage));
        let per_load = |extras: &Vec<f64>| {
            let extra = |(route, usage): (_, &f32)| premiums.on_route(shape, route, extras) as f32 / usage;
            delivering.iter().zip(&usages).map(extra).collect()
        };
        let mut block = Self {
            first_decision,
            first_price: 0,
            volume: shape.item_rows.iter().map(|&row| lp.rhs[row]).sum::<f64>() as f32,
            costs: shared.map_or_else(|| costs.into(), Arc::clone),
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
        upstream
            .others
            .iter()
            .filter(|way| lp.most[way.column] > 0.0)
            .for_each(|way| block.add_loose(way, lp));
        block.rooms = block.find_rooms();
        block.scales = block.find_scales();
        block
    }

    pub fn shape(&self) -> &Shape {
        &self.structure.shape
    }

    /// Its prices' place among those of all blocks.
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

    fn add_loose(&mut self, &Move { route, column }: &Move, lp: &RecourseLp) {
        let loose = LooseColumn {
            route,
            cost: lp.cost[column],
            most: lp.most[column],
        };
        let shape = &self.structure.shape;
        let outlet = shape.routes[route].outlet;
        let mut entries = shape.entries(&shape.routes[route]).iter();
        match entries.find(|entry| Some(entry.place) == shape.outlets[outlet].capacity && entry.value < 0.0) {
            Some(entry) if self.expansions[outlet].is_none() => self.expansions[outlet] = Some((loose, -entry.value)),
            _ => self.loose_columns.push(loose),
        }
    }

    fn find_rooms(&self) -> Vec<f32> {
        let outlets = &self.shape().outlets;
        let room = |capacity: Option<usize>| capacity.map_or(f32::INFINITY, |place| self.limits[place] as f32);
        let each_rank = |capacity| std::iter::repeat_n(room(capacity), self.ranks());
        let mut rooms = Vec::from_iter(outlets.iter().flat_map(|outlet| each_rank(outlet.capacity)));
        for link in &self.links {
            let outlet = self.premiums.owners[link.place];
            if let Some(rank) = outlets[outlet].states.clone().position(|state| state == link.decision) {
                rooms[outlet * self.ranks() + rank] -= link.coefficient as f32;
            }
        }
        rooms
    }

    /// A limit's scale is what it allows, but at least an outlet's share of the demand, which may all turn to it at once.
    fn find_scales(&self) -> Vec<f32> {
        let shape = self.shape();
        let share = f64::from(self.volume) / shape.outlets.len() as f64;
        let mut sizes = Vec::from_iter(self.limits.iter().map(|limit| limit.abs()));
        for link in &self.links {
            sizes[link.place] = sizes[link.place].max(link.coefficient.abs());
        }
        let mut coefficients = vec![0.0_f64; shape.rows.len()];
        for entry in shape.routes.iter().flat_map(|route| shape.entries(route)) {
            coefficients[entry.place] = coefficients[entry.place].max(entry.value.abs());
        }
        let scale = |(size, coefficient): (f64, f64)| (coefficient * size.max(coefficient * share)) as f32;
        self.demands
            .iter()
            .copied()
            .chain(sizes.into_iter().zip(coefficients).map(scale))
            .collect()
    }
}

/// Each producer without inputs gives its widest limit that is no one outlet's own.
fn supplies(shape: &Shape, upstream: &Upstream, lp: &RecourseLp) -> Vec<bool> {
    let owners = shape.owners(|entry| entry.place < shape.limit_count);
    let width = |entry: &&RouteEntry| {
        let row = shape.rows[entry.place];
        lp.matrix.starts[row + 1] - lp.matrix.starts[row]
    };
    let mut is_supply = vec![false; shape.limit_count];
    for producer in upstream
        .producers
        .iter()
        .filter(|producer| inputs(shape, producer).next().is_none())
    {
        let limits = shape
            .entries(&shape.routes[producer.way.route])
            .iter()
            .filter(|it| it.place < shape.limit_count);
        let caps = limits.filter(|it| it.value == 1.0 && lp.matrix.senses[shape.rows[it.place]] == Sense::AtMost);
        if let Some(widest) = caps.filter(|entry| owners[entry.place] == 0).max_by_key(width) {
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
        let drawn = shape
            .entries(route)
            .iter()
            .filter(|it| it.value < 0.0 && premiums.usages[it.place] > 0.0);
        drawn.for_each(|entry| is_held[premiums.owners[entry.place]] = false);
    }
    is_held
}

fn limit_links(shape: &Shape, lp: &RecourseLp) -> Vec<LimitLink> {
    let limits = &shape.rows[..shape.limit_count];
    let of_limit = |link: &Link| {
        let place = limits.binary_search(&link.row).ok()?;
        Some(LimitLink {
            place,
            decision: link.column.0,
            coefficient: link.coefficient,
        })
    };
    lp.links.iter().filter_map(of_limit).collect()
}
