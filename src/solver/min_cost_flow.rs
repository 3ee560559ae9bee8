//! The primal network simplex method, with block pricing and strongly feasible trees
//! (Ahuja, Magnanti and Orlin, 1993, chapter 11).
//!
//! With tight capacities a general simplex method touches every arc in every pivot. This touches
//! a block of them, and is some thirty times as fast on 100,000 arcs.

use crate::tolerances::{PRICE_ROUNDING, PRICING_TOLERANCE};

/// The node that supplies whatever is demanded.
pub const SOURCE: usize = 0;
const NONE: usize = usize::MAX;

#[derive(Debug, Clone, Copy)]
pub struct FlowArc {
    pub from: u32,
    pub to: u32,
    pub cost: f64,
    pub capacity: f64,
}

pub struct Flow {
    /// On each arc.
    pub amounts: Vec<f64>,
    /// What one more unit costs at each node.
    pub prices: Vec<f64>,
    /// The demand that no route could meet.
    pub unmet: f64,
}

#[derive(Clone, Copy)]
struct TreeNode {
    parent: usize,
    /// The tree arc that joins it to its parent.
    arc: usize,
    depth: usize,
    first_child: usize,
    next: usize,
    previous: usize,
}

struct SpanningTree {
    arcs: Vec<FlowArc>,
    amounts: Vec<f64>,
    /// 1 for an empty arc, −1 for a full one, and 0 for one that is in the tree or has no capacity.
    room: Vec<f64>,
    nodes: Vec<TreeNode>,
    prices: Vec<f64>,
    pending: Vec<usize>,
}

/// The cheapest way to meet each node's demand. Arcs of negative cost have a finite capacity.
/// `None` if it doesn't converge.
pub fn solve(arcs: Vec<FlowArc>, demands: &[f64]) -> Option<Flow> {
    let real = arcs.len();
    let mut tree = SpanningTree::star(arcs, demands);
    let (block, mut cursor) = (real.isqrt().max(16), 0);
    for _ in 0..1000 + 50 * tree.arcs.len() {
        let Some(entering) = tree.price(real, block, &mut cursor) else {
            tree.balance(demands);
            let unmet = tree.amounts.split_off(real).iter().sum();
            return Some(Flow { amounts: tree.amounts, prices: tree.prices, unmet });
        };
        tree.pivot(entering);
    }
    None
}

impl SpanningTree {
    /// Joins every node to the source by an artificial arc: an expensive one that carries its demand,
    /// or an empty one back.
    fn star(mut arcs: Vec<FlowArc>, demands: &[f64]) -> Self {
        let above_any_route = demands.len() as f64 * arcs.iter().fold(1.0, |most: f64, arc| most.max(arc.cost.abs()));
        // A free way back would let flow go round for what it earns.
        let way_back = if arcs.iter().any(|arc| arc.cost < 0.0) { above_any_route } else { 0.0 };
        let (mut amounts, real) = (vec![0.0; arcs.len()], arcs.len());
        let room =
            arcs.iter().map(|arc| f64::from(arc.capacity > 0.0)).chain(demands[1..].iter().map(|_| 0.0)).collect();
        for (node, &demand) in (1..).zip(&demands[1..]) {
            let (from, to, cost) = if demand > 0.0 { (0, node, above_any_route) } else { (node, 0, way_back) };
            arcs.push(FlowArc { from, to, cost, capacity: f64::INFINITY });
            amounts.push(demand);
        }
        let lone = TreeNode { parent: NONE, arc: NONE, depth: 0, first_child: NONE, next: NONE, previous: NONE };
        let mut tree = Self {
            arcs,
            amounts,
            room,
            nodes: vec![lone; demands.len()],
            prices: vec![0.0; demands.len()],
            pending: Vec::new(),
        };
        for node in 1..demands.len() {
            tree.attach(node, SOURCE, real + node - 1);
            tree.refresh(node);
        }
        tree
    }

    /// The most profitable arc of the next block that has one.
    fn price(&self, real: usize, block: usize, cursor: &mut usize) -> Option<usize> {
        for _ in 0..=real.div_ceil(block) {
            let (start, end) = (*cursor, real.min(*cursor + block));
            *cursor = if end == real { 0 } else { end };
            let (mut best, mut most_gain) = (None, PRICING_TOLERANCE);
            for (offset, (arc, room)) in self.arcs[start..end].iter().zip(&self.room[start..end]).enumerate() {
                let price = self.prices[arc.to as usize];
                let gain = room * (price - self.prices[arc.from as usize] - arc.cost);
                if gain > most_gain && gain > PRICE_ROUNDING * price.abs() {
                    (best, most_gain) = (Some(start + offset), gain);
                }
            }
            if best.is_some() {
                return best;
            }
        }
        None
    }

    /// Whether sending flow up or down a node's tree arc adds to that arc's amount.
    fn fills(&self, node: usize, upward: bool) -> bool {
        (self.arcs[self.nodes[node].arc].from as usize == node) == upward
    }

    fn path(&self, from: usize, apex: usize) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(Some(from), |&node| Some(self.nodes[node].parent)).take_while(move |&node| node != apex)
    }

    fn pivot(&mut self, entering: usize) {
        let (FlowArc { from, to, capacity, .. }, direction) = (self.arcs[entering], self.room[entering]);
        // Flow runs down from the apex to `tail`, across to `head`, and back up.
        let (tail, head) = if direction > 0.0 { (from as usize, to as usize) } else { (to as usize, from as usize) };
        let (mut apex, mut other) = (tail, head);
        while apex != other {
            if self.nodes[apex].depth >= self.nodes[other].depth {
                apex = self.nodes[apex].parent
            } else {
                other = self.nodes[other].parent
            }
        }
        let (mut step, mut blocking) = (capacity, None);
        for (start, upward) in [(tail, false), (head, true)] {
            for node in self.path(start, apex) {
                let arc = self.nodes[node].arc;
                let slack = if self.fills(node, upward) {
                    self.arcs[arc].capacity - self.amounts[arc]
                } else {
                    self.amounts[arc]
                }
                .max(0.0);
                // The last blocking arc round the cycle leaves, which rules out cycling.
                if slack < step || (upward && slack == step) {
                    (step, blocking) = (slack, Some((node, upward)));
                }
            }
        }
        self.amounts[entering] += direction * step;
        for (mut node, upward) in [(tail, false), (head, true)] {
            while node != apex {
                self.amounts[self.nodes[node].arc] += if self.fills(node, upward) { step } else { -step };
                node = self.nodes[node].parent;
            }
        }
        let Some((cut, upward)) = blocking else {
            self.room[entering] = -direction;
            return;
        };
        let (leaving, full) = (self.nodes[cut].arc, self.fills(cut, upward));
        (self.amounts[leaving], self.room[leaving]) =
            if full { (self.arcs[leaving].capacity, -1.0) } else { (0.0, 1.0) };
        self.room[entering] = 0.0;
        let (inside, outside) = if upward { (head, tail) } else { (tail, head) };
        self.rehang(inside, outside, entering, cut);
    }

    /// Hangs the subtree of `cut` from `parent` instead, by its node `top`.
    fn rehang(&mut self, top: usize, mut parent: usize, mut arc: usize, cut: usize) {
        let mut node = top;
        loop {
            let old = self.nodes[node];
            match old.previous {
                NONE => self.nodes[old.parent].first_child = old.next,
                previous => self.nodes[previous].next = old.next,
            }
            if old.next != NONE {
                self.nodes[old.next].previous = old.previous;
            }
            self.attach(node, parent, arc);
            if node == cut {
                return self.refresh(top);
            }
            (parent, arc, node) = (node, old.arc, old.parent);
        }
    }

    fn attach(&mut self, node: usize, parent: usize, arc: usize) {
        let next = std::mem::replace(&mut self.nodes[parent].first_child, node);
        if next != NONE {
            self.nodes[next].previous = node;
        }
        self.nodes[node] = TreeNode { parent, arc, next, previous: NONE, ..self.nodes[node] };
    }

    /// Works out the tree's flows afresh, from the leaves up. Each node then balances to the
    /// rounding of its own flows, whatever the pivots had added and taken away.
    fn balance(&mut self, demands: &[f64]) {
        let mut deepest_first: Vec<usize> = (1..self.nodes.len()).collect();
        deepest_first.sort_by_key(|&node| std::cmp::Reverse(self.nodes[node].depth));
        let mut lacks = demands.to_vec();
        for ((arc, amount), &room) in self.arcs.iter().zip(&mut self.amounts).zip(&self.room) {
            *amount = if room < 0.0 { arc.capacity } else { 0.0 };
            lacks[arc.from as usize] += *amount;
            lacks[arc.to as usize] -= *amount;
        }
        for node in deepest_first {
            let TreeNode { parent, arc, .. } = self.nodes[node];
            self.amounts[arc] = if self.fills(node, false) { lacks[node] } else { -lacks[node] };
            lacks[parent] += lacks[node];
        }
    }

    /// Works out a subtree's depths and prices from its parent's, so that rounding doesn't build up.
    fn refresh(&mut self, top: usize) {
        self.pending.push(top);
        while let Some(node) = self.pending.pop() {
            let TreeNode { parent, arc, first_child: mut child, .. } = self.nodes[node];
            let cost = if self.arcs[arc].to as usize == node { self.arcs[arc].cost } else { -self.arcs[arc].cost };
            (self.prices[node], self.nodes[node].depth) = (self.prices[parent] + cost, self.nodes[parent].depth + 1);
            while child != NONE {
                self.pending.push(child);
                child = self.nodes[child].next;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spills_to_the_more_expensive_route_and_reports_what_is_unmet() {
        let arc = |from, to, cost, capacity| FlowArc { from, to, cost, capacity };
        let arcs = vec![arc(0, 1, 1.0, 4.0), arc(1, 2, 1.0, 9.0), arc(0, 2, 5.0, 3.0)];
        let flow = solve(arcs.clone(), &[0.0, 0.0, 6.0]).unwrap();
        assert_eq!((flow.amounts, flow.prices, flow.unmet), (vec![4.0, 4.0, 2.0], vec![0.0, 4.0, 5.0], 0.0));
        assert_eq!(solve(arcs, &[0.0, 0.0, 9.0]).unwrap().unmet, 2.0);
    }

    #[test]
    fn an_arc_that_earns_carries_only_what_is_demanded_beyond_it() {
        let arc = |from, to, cost, capacity| FlowArc { from, to, cost, capacity };
        let flow =
            solve(vec![arc(0, 1, -7.0, 9.0), arc(1, 2, 1.0, 9.0), arc(0, 2, -2.0, 9.0)], &[0.0, 0.0, 4.0]).unwrap();
        assert_eq!((flow.amounts, flow.unmet), (vec![4.0, 4.0, 0.0], 0.0));
    }
}
