//! What each demand costs from its nearest sites, for a program in which capacities hardly matter.

use super::block::PricedBlock;
use super::lagrangian::LagrangianFunction;
use super::patterns::Patterns;

/// A demand keeps its nearest sites, as many as this number of open ones would lie among, and the next number more.
const OPEN_SITES_KEPT: f32 = 6.0;
const FURTHER_SITES_KEPT: usize = 20;

/// One item of one block.
pub struct ServedDemand {
    /// The money that a unit of its cost counts for.
    pub weight: f64,
    /// What it costs if none of its `ways` is open.
    pub fallback: f32,
    /// Each with its unit, the cheapest first.
    pub ways: Vec<(f32, u32)>,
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
        && shape.sources.is_empty()
        && block.rooms.iter().all(|&room| room >= share * block.volume)
        && shape.routes[..shape.delivering]
            .iter()
            .all(|route| route.gates.len() <= 1)
}

/// For each item of a block, what it costs from each unit at these duals, and what it costs without any.
fn ways_of(block: &PricedBlock, duals: &[f64], patterns: &Patterns) -> Vec<(Vec<(f32, u32)>, f32)> {
    let shape = block.shape();
    let mut items = Vec::from_iter((0..block.demands.len()).map(|item| (Vec::new(), block.worth(item) as f32)));
    for route in &shape.routes[..shape.delivering] {
        let state = shape.outlets[route.outlet].states.clone().next();
        let unit = state.and_then(|state| patterns.unit_of[block.first_decision + state]);
        let surcharge = shape.surcharge(route, duals) as f32;
        for at in route.columns.clone() {
            let cost = block.costs[at] + surcharge;
            let (ways, fallback): &mut (Vec<(f32, u32)>, f32) = &mut items[shape.items[at] as usize];
            // An outlet's routes follow each other, so its earlier way to this item is the last.
            match (unit, ways.last_mut()) {
                (None, _) => *fallback = fallback.min(cost),
                (Some(unit), Some(last)) if last.1 == unit as u32 => last.0 = last.0.min(cost),
                (Some(unit), _) => ways.push((cost, unit as u32)),
            }
        }
    }
    items
}

impl ServedDemand {
    fn of(weight: f64, mut ways: Vec<(f32, u32)>, mut fallback: f32, kept: usize) -> Self {
        let by_cost = |a: &(f32, u32), b: &(f32, u32)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        ways.retain(|way| way.0 < fallback);
        let next = (ways.len() > kept).then(|| ways.select_nth_unstable_by(kept, by_cost).1.0);
        ways.truncate(kept);
        ways.shrink_to_fit();
        ways.sort_unstable_by(by_cost);
        // The sites that are left out are taken to lie twice as far off as the nearest of them.
        if let Some(next) = next {
            fallback = fallback.min(2.0 * next - ways[0].0);
        }
        Self { weight, fallback, ways }
    }
}

impl SwapTable {
    /// At the prices that the function has settled on, for the blocks with these weights. `shares` are those of its
    /// patterns. `None` if some site has sizes or periods, or a capacity below `ample_share` of all demand.
    pub fn of(lagrangian: &LagrangianFunction, weights: &[f64], shares: &[f32], ample_share: f32) -> Option<Self> {
        let problem = lagrangian.problem;
        let patterns = &problem.patterns;
        let counted =
            Vec::from_iter((0..weights.len()).filter(|&it| weights[it] > 0.0 && lagrangian.weights[it] > 0.0));
        if counted.is_empty()
            || !counted
                .iter()
                .all(|&piece| is_plain(&problem.blocks[piece], ample_share))
        {
            return None;
        }
        let mut sites = Vec::from_iter((0..patterns.unit_count).map(|_| SwappedSite::default()));
        let allowed = Vec::from_iter(patterns.by_unit(&lagrangian.allowed));
        let mut open_count = 0.0;
        for states in &problem.outlets {
            let unit = patterns.unit_of[states.start]?;
            if allowed[unit]
                .iter()
                .flat_map(|&pattern| patterns.taken(pattern))
                .any(|&it| it != states.start)
            {
                return None;
            }
            let find = |is_shut: bool| {
                allowed[unit]
                    .iter()
                    .copied()
                    .find(|&it| patterns.taken(it).is_empty() == is_shut)
            };
            sites[unit].patterns = find(true).zip(find(false)).map(<[u32; 2]>::from);
            sites[unit].outlay = problem.outlays[states.start];
            open_count += find(false).map_or(0.0, |open| shares[open as usize]);
        }

        let sites_per_open = problem.outlets.len() as f32 / f32::max(open_count, 1.0);
        let kept = (OPEN_SITES_KEPT * sites_per_open) as usize + FURTHER_SITES_KEPT;
        let mut demands = Vec::new();
        for piece in counted {
            let block = &problem.blocks[piece];
            let items = ways_of(block, lagrangian.relaxation.block_duals(piece).duals, patterns);
            for ((ways, fallback), &demand) in items.into_iter().zip(&block.demands) {
                demands.push(ServedDemand::of(
                    weights[piece] * f64::from(demand),
                    ways,
                    fallback,
                    kept,
                ));
            }
        }
        for (index, demand) in (0..).zip(&demands) {
            for &(cost, unit) in &demand.ways {
                sites[unit as usize].offers.push((index, cost));
            }
        }
        Some(Self { sites, demands })
    }
}
