//! What each demand costs from its nearest sites, for a program in which capacities hardly matter.

use super::block::PricedBlock;
use super::lagrangian::LagrangianFunction;
use super::patterns::Patterns;

/// A demand keeps its nearest sites: as many as this number of open ones would lie among, plus [`FURTHER_SITES_KEPT`].
const OPEN_SITES_KEPT: f32 = 6.0;
const FURTHER_SITES_KEPT: usize = 20;

/// What a demand costs from one site.
#[derive(Clone, Copy)]
pub struct Way {
    pub cost: f32,
    /// The site's unit.
    pub site: u32,
}

/// One item of one block.
pub struct ServedDemand {
    /// The money that a unit of its cost counts for.
    pub weight: f64,
    /// What it costs if none of its `ways` is open.
    pub fallback: f32,
    /// The ways to meet the demand, the cheapest first.
    pub ways: Vec<Way>,
}

/// One unit, as far as it is a site that is either shut or open.
#[derive(Default)]
pub struct SwappedSite {
    /// The pattern that shuts it and the one that opens it. `None` if it can't be swapped.
    pub patterns: Option<[u32; 2]>,
    pub outlay: f64,
    /// The demands that have it among their ways, and its cost for each.
    pub offers: Vec<(u32, f32)>,
}

pub struct SwapTable {
    pub sites: Vec<SwappedSite>,
    pub demands: Vec<ServedDemand>,
}

/// Whether each outlet could take this share of all demand, and needs no decision but its own.
fn is_plain(block: &PricedBlock, share: f32) -> bool {
    let shape = block.shape();
    block.ranks() == 1
        && !shape.has_sources()
        && block.rooms.iter().all(|&room| room >= share * block.volume)
        && shape.routes[..shape.delivering]
            .iter()
            .all(|route| route.gates.len() <= 1)
}

impl ServedDemand {
    /// Keeps only this many of the cheapest ways, and sorts them.
    fn keep_nearest(&mut self, kept: usize) {
        let by_cost = |a: &Way, b: &Way| a.cost.total_cmp(&b.cost).then(a.site.cmp(&b.site));
        self.ways.retain(|way| way.cost < self.fallback);
        let mut nearest_left_out = None;
        if self.ways.len() > kept {
            let (_, next, _) = self.ways.select_nth_unstable_by(kept, by_cost);
            nearest_left_out = Some(next.cost);
        }
        self.ways.truncate(kept);
        self.ways.shrink_to_fit();
        self.ways.sort_unstable_by(by_cost);
        // The sites that are left out are taken to lie twice as far off as the nearest of them.
        if let Some(cost) = nearest_left_out {
            self.fallback = self.fallback.min(2.0 * cost - self.ways[0].cost);
        }
    }
}

/// Each item of a block, with what it costs from every unit at these duals.
fn demands_of(block: &PricedBlock, weight: f64, duals: &[f64], patterns: &Patterns) -> Vec<ServedDemand> {
    let shape = block.shape();
    let mut demands = Vec::with_capacity(block.demands.len());
    for (item, &demand) in block.demands.iter().enumerate() {
        demands.push(ServedDemand {
            weight: weight * f64::from(demand),
            fallback: block.worth(item) as f32,
            ways: Vec::new(),
        });
    }
    for route in &shape.routes[..shape.delivering] {
        let state = block.global_states(route.outlet).next();
        let unit = state.and_then(|state| patterns.unit_of[state]);
        let surcharge = shape.surcharge(route, duals) as f32;
        for index in route.columns.clone() {
            let cost = block.costs[index] + surcharge;
            let demand = &mut demands[shape.items[index] as usize];
            let Some(unit) = unit else {
                demand.fallback = demand.fallback.min(cost);
                continue;
            };
            let site = unit as u32;
            // An outlet's routes follow each other, so its earlier way to this item is the last.
            match demand.ways.last_mut() {
                Some(last) if last.site == site => last.cost = last.cost.min(cost),
                _ => demand.ways.push(Way { cost, site }),
            }
        }
    }
    demands
}

/// Each unit as a site with no offers yet, and how many are open with these shares of the patterns. `None` if some
/// site has more decisions than one.
fn sites_of(lagrangian: &LagrangianFunction, shares: &[f32]) -> Option<(Vec<SwappedSite>, f32)> {
    let problem = lagrangian.problem;
    let patterns = &problem.patterns;
    let mut sites: Vec<SwappedSite> = (0..patterns.unit_count).map(|_| SwappedSite::default()).collect();
    let allowed: Vec<&[u32]> = patterns.by_unit(&lagrangian.allowed).collect();
    let mut open_count = 0.0;
    for states in &problem.outlets {
        let unit = patterns.unit_of[states.start]?;
        let own = || allowed[unit].iter().copied();
        let mut decisions = own().flat_map(|pattern| patterns.taken(pattern));
        if decisions.any(|&decision| decision != states.start) {
            return None;
        }
        let shut = own().find(|&pattern| patterns.taken(pattern).is_empty());
        let open = own().find(|&pattern| !patterns.taken(pattern).is_empty());
        sites[unit].patterns = shut.zip(open).map(<[u32; 2]>::from);
        sites[unit].outlay = problem.outlays[states.start];
        if let Some(open) = open {
            open_count += shares[open as usize];
        }
    }
    Some((sites, open_count))
}

impl SwapTable {
    /// The table at the prices that the function has settled on, for the blocks with these weights. `shares` are those
    /// of its patterns. `None` if some site has sizes or periods, or a capacity below `ample_share` of all demand.
    pub fn of(lagrangian: &LagrangianFunction, weights: &[f64], shares: &[f32], ample_share: f32) -> Option<Self> {
        let problem = lagrangian.problem;
        let is_counted = |&piece: &usize| weights[piece] > 0.0 && lagrangian.weights[piece] > 0.0;
        let counted: Vec<usize> = (0..weights.len()).filter(is_counted).collect();
        let are_plain = counted
            .iter()
            .all(|&piece| is_plain(&problem.blocks[piece], ample_share));
        if counted.is_empty() || !are_plain {
            return None;
        }
        let (mut sites, open_count) = sites_of(lagrangian, shares)?;

        let sites_per_open = problem.outlets.len() as f32 / f32::max(open_count, 1.0);
        let kept = (OPEN_SITES_KEPT * sites_per_open) as usize + FURTHER_SITES_KEPT;
        let mut demands = Vec::new();
        for piece in counted {
            let block = &problem.blocks[piece];
            let duals = lagrangian.relaxation.block_duals(piece).duals;
            for mut demand in demands_of(block, weights[piece], duals, &problem.patterns) {
                demand.keep_nearest(kept);
                demands.push(demand);
            }
        }
        for (index, demand) in (0..).zip(&demands) {
            for way in &demand.ways {
                sites[way.site as usize].offers.push((index, way.cost));
            }
        }
        Some(Self { sites, demands })
    }
}
