//! Solves a flow problem from the basis of the last one on the same arcs, or from nothing.
//!
//! Artificial arcs between each node and the source carry whatever the old basis can't. They cost more
//! than any route, so they end up empty unless there is no way to meet the demand.

use super::tree::{FlowArc, SOURCE, SpanningTree};

/// So many arcs for each node stay candidates for the next solve.
const CANDIDATES_PER_NODE: usize = 8;

pub struct Flow {
    /// On each arc.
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
        for arc in self
            .full
            .iter()
            .map(|&arc| arc as usize)
            .filter(|&arc| tree.arcs[arc].capacity.is_finite())
        {
            tree.room[arc] = -tree.room[arc];
        }
        let mut lacks = tree.lacks(demands);
        let mut is_attached = vec![false; demands.len()];
        for (node, arc) in self.tree.iter().map(|&(node, arc)| (node as usize, arc as usize)) {
            let FlowArc { from, to, capacity, .. } = tree.arcs[arc];
            let (parent, sign) = if to as usize == node {
                (from as usize, 1.0)
            } else {
                (to as usize, -1.0)
            };
            let wanted = sign * lacks[node];
            let amount = (sign * lacks[node]).clamp(0.0, capacity.max(0.0));
            is_attached[node] = amount == wanted && if sign > 0.0 { amount > 0.0 } else { amount < capacity };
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

    fn of(tree: &SpanningTree, real: usize, candidates: Vec<u32>) -> Self {
        let hanging = tree.deepest_first().into_iter().filter(|&(_, arc)| arc < real);
        Self {
            full: (0..real as u32).filter(|&arc| tree.room[arc as usize] < 0.0).collect(),
            tree: hanging.map(|(node, arc)| (node as u32, arc as u32)).collect(),
            candidates,
        }
    }
}

/// The cheapest way to meet each node's demand. Arcs of negative cost have a finite capacity.
/// `None` if it doesn't converge.
pub fn solve(arcs: Vec<FlowArc>, demands: &[f64], basis: &mut FlowBasis) -> Option<Flow> {
    let above_any_route = demands.len() as f64 * arcs.iter().fold(1.0, |most: f64, arc| most.max(arc.cost.abs()));
    // A node that nothing reaches gets its price from its empty way back. Were that free, flow could go
    // round for what it earns, or a surplus could stay.
    let way_back = if arcs.iter().any(|arc| arc.cost < 0.0) {
        above_any_route
    } else {
        0.0
    };
    let real = arcs.len();
    let mut tree = SpanningTree::new(arcs, demands.len());
    let mut candidates = std::mem::take(&mut basis.candidates);
    let lacks = std::mem::take(basis).restore(&mut tree, demands);
    let has_surplus = lacks[1..].iter().flatten().any(|&lack| lack < 0.0);
    for (node, lack) in lacks
        .into_iter()
        .enumerate()
        .skip(1)
        .filter_map(|(node, lack)| Some((node, lack?)))
    {
        let (from, to) = if lack > 0.0 { (SOURCE, node) } else { (node, SOURCE) };
        let cost = if lack > 0.0 || has_surplus {
            above_any_route
        } else {
            way_back
        };
        tree.attach(node, SOURCE, tree.arcs.len());
        tree.arcs.push(FlowArc {
            from: from as u32,
            to: to as u32,
            cost,
            capacity: f64::INFINITY,
        });
        tree.amounts.push(lack.abs());
        tree.room.push(0.0);
        tree.refresh(node);
    }
    tree.optimise(real, &mut candidates)?;
    if has_surplus {
        for (node, arc) in tree.deepest_first().into_iter().filter(|&(_, arc)| arc >= real) {
            if tree.arcs[arc].to as usize == SOURCE {
                tree.arcs[arc].cost = way_back;
                tree.refresh(node);
            }
        }
        tree.optimise(real, &mut candidates)?;
    }
    tree.balance(demands);
    tree.thin_out(&mut candidates, CANDIDATES_PER_NODE);
    *basis = FlowBasis::of(&tree, real, candidates);
    let unmet = tree.amounts.split_off(real).iter().sum();
    Some(Flow {
        amounts: tree.amounts,
        prices: tree.prices,
        unmet,
    })
}
