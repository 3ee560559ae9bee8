//! Solves a flow problem from the basis of the last one on the same arcs, or from nothing.
//!
//! Artificial arcs between each node and the source carry whatever the old basis can't. They cost more
//! than any route, so they end up empty unless there is no way to meet the demand.

use super::tree::{FlowArc, SOURCE, SpanningTree};

/// This many arcs for each node stay candidates for the next solve.
const CANDIDATES_PER_NODE: usize = 8;

pub struct Flow {
    /// The flow on each arc.
    pub amounts: Vec<f64>,
    /// What one more unit costs at each node.
    pub prices: Vec<f64>,
    /// The demand that no route could meet.
    pub unmet: f64,
}

#[derive(Debug, Clone, Default)]
pub struct FlowBasis {
    /// The arcs that were at their capacity.
    full: Vec<u32>,
    /// The nodes that hung from a real arc, deepest first, each with that arc.
    tree: Vec<(u32, u32)>,
    /// The arcs that are priced first, ascending.
    candidates: Vec<u32>,
}

impl FlowBasis {
    /// Keeps each tree arc that can carry what its subtree lacks, and has room to spare toward the source.
    /// Any other is left at a bound. Returns what each node lacks that has no arc.
    fn restore(&self, tree: &mut SpanningTree, demands: &[f64]) -> Vec<Option<f64>> {
        for &arc in &self.full {
            let arc = arc as usize;
            if tree.arcs[arc].capacity.is_finite() {
                tree.room[arc] = -tree.room[arc];
            }
        }
        let mut lacks = tree.lacks(demands);
        let mut is_attached = vec![false; demands.len()];
        for &(node, arc) in &self.tree {
            let node = node as usize;
            let arc = arc as usize;
            let FlowArc { from, to, capacity, .. } = tree.arcs[arc];
            let (parent, sign) = if to as usize == node {
                (from as usize, 1.0)
            } else {
                (to as usize, -1.0)
            };
            let wanted = sign * lacks[node];
            let amount = wanted.clamp(0.0, capacity.max(0.0));
            let has_room_toward_source = if sign > 0.0 { amount > 0.0 } else { amount < capacity };
            is_attached[node] = amount == wanted && has_room_toward_source;
            if is_attached[node] {
                tree.room[arc] = 0.0;
                tree.attach(node, parent, arc);
                if parent == SOURCE {
                    tree.refresh(node);
                }
            } else if amount > 0.0 {
                tree.room[arc] = -1.0;
            }
            tree.amounts[arc] = amount;
            lacks[node] -= sign * amount;
            lacks[parent] += sign * amount;
        }
        lacks
            .into_iter()
            .zip(is_attached)
            .map(|(lack, is_attached)| (!is_attached).then_some(lack))
            .collect()
    }

    fn of(tree: &SpanningTree, real_arcs: usize, candidates: Vec<u32>) -> Self {
        let hanging = tree.deepest_first().into_iter().filter(|&(_, arc)| arc < real_arcs);
        Self {
            full: (0..real_arcs as u32)
                .filter(|&arc| tree.room[arc as usize] < 0.0)
                .collect(),
            tree: hanging.map(|(node, arc)| (node as u32, arc as u32)).collect(),
            candidates,
        }
    }
}

/// The cheapest way to meet each node's demand. Arcs of negative cost have a finite capacity.
/// `None` if it doesn't converge.
pub fn solve(arcs: Vec<FlowArc>, demands: &[f64], basis: &mut FlowBasis) -> Option<Flow> {
    let highest_cost = arcs.iter().fold(1.0, |most: f64, arc| most.max(arc.cost.abs()));
    let above_any_route = demands.len() as f64 * highest_cost;
    // A node that nothing reaches gets its price from its empty way back. Were that free, flow could go
    // round for what it earns, or a surplus could stay.
    let some_arc_earns = arcs.iter().any(|arc| arc.cost < 0.0);
    let way_back = if some_arc_earns { above_any_route } else { 0.0 };
    let real_arcs = arcs.len();
    let mut tree = SpanningTree::new(arcs, demands.len());
    let mut candidates = std::mem::take(&mut basis.candidates);
    let lacks = std::mem::take(basis).restore(&mut tree, demands);
    let has_surplus = lacks[1..].iter().flatten().any(|&lack| lack < 0.0);
    for (node, lack) in lacks.into_iter().enumerate().skip(1) {
        let Some(lack) = lack else { continue };
        let cost = if lack > 0.0 || has_surplus {
            above_any_route
        } else {
            way_back
        };
        tree.attach_by_artificial_arc(node, lack, cost);
    }
    tree.optimise(real_arcs, &mut candidates)?;
    if has_surplus {
        // The surpluses have been sent on, so each way back can have its usual cost.
        for (node, arc) in tree.deepest_first() {
            if arc >= real_arcs && tree.arcs[arc].to as usize == SOURCE {
                tree.arcs[arc].cost = way_back;
                tree.refresh(node);
            }
        }
        tree.optimise(real_arcs, &mut candidates)?;
    }
    tree.balance(demands);
    tree.thin_out(&mut candidates, CANDIDATES_PER_NODE);
    *basis = FlowBasis::of(&tree, real_arcs, candidates);
    let unmet = tree.amounts.split_off(real_arcs).iter().sum();
    Some(Flow {
        amounts: tree.amounts,
        prices: tree.prices,
        unmet,
    })
}
