//! A spanning tree of a flow network, and its pivots.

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

#[derive(Clone, Copy)]
struct BasisNode {
    parent: usize,
    /// The tree arc that joins it to its parent.
    arc: usize,
    depth: usize,
    first_child: usize,
    next: usize,
    previous: usize,
}

pub struct SpanningTree {
    pub arcs: Vec<FlowArc>,
    pub amounts: Vec<f64>,
    /// 1 for an empty arc, −1 for a full one, and 0 for one that is in the tree or has no capacity.
    pub room: Vec<f64>,
    nodes: Vec<BasisNode>,
    pub prices: Vec<f64>,
    pending: Vec<usize>,
}

impl SpanningTree {
    /// With no node attached yet.
    pub fn new(arcs: Vec<FlowArc>, nodes: usize) -> Self {
        let lone = BasisNode { parent: NONE, arc: NONE, depth: 0, first_child: NONE, next: NONE, previous: NONE };
        Self {
            amounts: vec![0.0; arcs.len()],
            room: arcs.iter().map(|arc| f64::from(arc.capacity > 0.0)).collect(),
            arcs,
            nodes: vec![lone; nodes],
            prices: vec![0.0; nodes],
            pending: Vec::new(),
        }
    }

    /// Pivots until none of the first `real` arcs gains. `None` if it doesn't converge.
    pub fn optimise(&mut self, real: usize) -> Option<()> {
        let (block, mut cursor) = (real.isqrt().max(16), 0);
        for _ in 0..1000 + 50 * self.arcs.len() {
            let Some(entering) = self.price(real, block, &mut cursor) else { return Some(()) };
            self.pivot(entering);
        }
        None
    }

    /// Each node but the source, with its tree arc.
    pub fn deepest_first(&self) -> Vec<(usize, usize)> {
        let mut nodes = Vec::from_iter((1..self.nodes.len()).map(|node| (node, self.nodes[node].arc)));
        nodes.sort_by_key(|&(node, _)| std::cmp::Reverse(self.nodes[node].depth));
        nodes
    }

    /// Puts the arcs that aren't in the tree at their bounds, and returns what each node then lacks.
    pub fn lacks(&mut self, demands: &[f64]) -> Vec<f64> {
        let mut lacks = demands.to_vec();
        for ((arc, amount), &room) in self.arcs.iter().zip(&mut self.amounts).zip(&self.room) {
            *amount = if room < 0.0 { arc.capacity } else { 0.0 };
            lacks[arc.from as usize] += *amount;
            lacks[arc.to as usize] -= *amount;
        }
        lacks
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

    pub fn attach(&mut self, node: usize, parent: usize, arc: usize) {
        let next = std::mem::replace(&mut self.nodes[parent].first_child, node);
        if next != NONE {
            self.nodes[next].previous = node;
        }
        self.nodes[node] = BasisNode { parent, arc, next, previous: NONE, ..self.nodes[node] };
    }

    /// Works out the tree's flows afresh, from the leaves up. Each node then balances to the
    /// rounding of its own flows, whatever the pivots had added and taken away.
    pub fn balance(&mut self, demands: &[f64]) {
        let mut lacks = self.lacks(demands);
        for (node, _) in self.deepest_first() {
            let BasisNode { parent, arc, .. } = self.nodes[node];
            self.amounts[arc] = if self.fills(node, false) { lacks[node] } else { -lacks[node] };
            lacks[parent] += lacks[node];
        }
    }

    /// Works out a subtree's depths and prices from its parent's, so that rounding doesn't build up.
    pub fn refresh(&mut self, top: usize) {
        self.pending.push(top);
        while let Some(node) = self.pending.pop() {
            let BasisNode { parent, arc, first_child: mut child, .. } = self.nodes[node];
            let cost = if self.arcs[arc].to as usize == node { self.arcs[arc].cost } else { -self.arcs[arc].cost };
            (self.prices[node], self.nodes[node].depth) = (self.prices[parent] + cost, self.nodes[parent].depth + 1);
            while child != NONE {
                self.pending.push(child);
                child = self.nodes[child].next;
            }
        }
    }
}
