//! What each demand costs from its nearest sites, for a program in which capacities hardly matter.

use super::block::PricedBlock;
use super::lagrangian::LagrangianFunction;
use super::patterns::Patterns;
use crate::method::swaps::{ServedDemand, SwapTable, SwappedSite, Way, ways_kept};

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
/// site has sizes or periods.
fn sites_of(lagrangian: &LagrangianFunction, shares: &[f32]) -> Option<(Vec<SwappedSite>, f32)> {
    let problem = lagrangian.problem;
    let patterns = &problem.patterns;
    let mut sites: Vec<SwappedSite> = (0..patterns.unit_count).map(|_| SwappedSite::default()).collect();
    let allowed: Vec<&[u32]> = patterns.by_unit(&lagrangian.allowed).collect();
    let outlay_of = |pattern| {
        patterns
            .taken(pattern)
            .iter()
            .map(|&decision| problem.outlays[decision])
            .sum::<f64>()
    };
    let mut open_count = 0.0;
    for states in &problem.outlets {
        let unit = patterns.unit_of[states.start]?;
        let [shut, open] = problem.shut_and_open(allowed[unit])?;
        let is_elsewhere = |&decision: &usize| decision != states.start && problem.outlet_with(decision).is_some();
        if patterns.taken(open).iter().any(is_elsewhere) {
            return None;
        }
        if problem.opens(open) {
            sites[unit].patterns = (shut != open).then_some([shut, open]);
            sites[unit].outlay = outlay_of(open) - outlay_of(shut);
            open_count += shares[open as usize];
        }
    }
    Some((sites, open_count))
}

/// The table at the prices that the function has settled on, for the blocks with these weights. `shares` are those
/// of its patterns. `None` if some site has sizes or periods, or a capacity below `ample_share` of all demand.
pub fn swap_table(
    lagrangian: &LagrangianFunction,
    weights: &[f64],
    shares: &[f32],
    ample_share: f32,
) -> Option<SwapTable> {
    let problem = lagrangian.problem;
    let is_counted = |&piece: &usize| weights[piece] > 0.0 && lagrangian.weighting.blocks[piece] > 0.0;
    let counted: Vec<usize> = (0..weights.len()).filter(is_counted).collect();
    let are_plain = counted
        .iter()
        .all(|&piece| is_plain(&problem.blocks[piece], ample_share));
    if counted.is_empty() || !are_plain || problem.has_branches {
        return None;
    }
    let (sites, open_count) = sites_of(lagrangian, shares)?;

    let kept = ways_kept(problem.outlets.len(), open_count);
    let mut demands = Vec::new();
    for piece in counted {
        let block = &problem.blocks[piece];
        let duals = lagrangian.relaxation.block_duals(piece).duals;
        for mut demand in demands_of(block, weights[piece], duals, &problem.patterns) {
            demand.keep_nearest(kept);
            demands.push(demand);
        }
    }
    let patterns = &problem.patterns;
    let opens = patterns.all().into_iter().map(|pattern| problem.opens(pattern));
    let table = SwapTable {
        sites,
        demands,
        opens: opens.collect(),
        rows: patterns.rows.clone(),
    };
    Some(table.with_offers())
}
