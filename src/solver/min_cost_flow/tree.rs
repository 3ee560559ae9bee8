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
    next_sibling: usize,
    previous_sibling: usize,
}

pub struct SpanningTree {
    pub arcs: Vec<FlowArc>,
    pub amounts: Vec<f64>,
    /// 1 for an empty arc, −1 for a full one, and 0 for one that is in the tree or has no capacity.
    pub room: Vec<f64>,
    nodes: Vec<BasisNode>,
    pub prices: Vec<f64>,
    /// The stack of [`Self::refresh`], which is kept for its memory.
    pending: Vec<usize>,
}

impl SpanningTree {
    /// A tree to which no node is attached yet.
    pub fn new(arcs: Vec<FlowArc>, nodes: usize) -> Self {
        let lone = BasisNode {
            parent: NONE,
            arc: NONE,
            depth: 0,
            first_child: NONE,
            next_sibling: NONE,
            previous_sibling: NONE,
        };
        Self {
            amounts: vec![0.0; arcs.len()],
            room: arcs.iter().map(|arc| f64::from(arc.capacity > 0.0)).collect(),
            arcs,
            nodes: vec![lone; nodes],
            prices: vec![0.0; nodes],
            pending: Vec::new(),
        }
    }

    /// Pivots until none of the first `real_arcs` arcs gains. `None` if it doesn't converge.
    ///
    /// Of very many arcs, few ever carry anything. Those that have gained before are the `candidates`, and the rest
    /// are priced only when none of these gains.
    pub fn optimise(&mut self, real_arcs: usize, candidates: &mut Vec<u32>) -> Option<()> {
        let mut cursor = 0;
        for _ in 0..1000 + 50 * self.arcs.len() {
            if let Some(entering) = self.choose_entering(candidates, &mut cursor) {
                self.pivot(entering);
            } else if self.add_candidates(real_arcs, candidates) {
                cursor = 0;
            } else {
                return Some(());
            }
        }
        None
    }

    /// What a unit saves if the arc leaves its bound.
    #[inline]
    fn gain(&self, arc: usize) -> f64 {
        let FlowArc { from, to, cost, .. } = self.arcs[arc];
        self.room[arc] * (self.prices[to as usize] - self.prices[from as usize] - cost)
    }

    fn is_beyond_rounding(&self, arc: usize, gain: f64) -> bool {
        gain > PRICE_ROUNDING * self.prices[self.arcs[arc].to as usize].abs()
    }

    /// Adds, for each node, the arcs into it and out of it that gain most. Says whether any gains.
    fn add_candidates(&self, real_arcs: usize, candidates: &mut Vec<u32>) -> bool {
        let mut best = vec![[(PRICING_TOLERANCE, NONE); 2]; self.nodes.len()];
        for arc in 0..real_arcs {
            let gain = self.gain(arc);
            if gain > PRICING_TOLERANCE {
                for (side, node) in [self.arcs[arc].from, self.arcs[arc].to].into_iter().enumerate() {
                    let (best_gain, best_arc) = &mut best[node as usize][side];
                    if gain > *best_gain && self.is_beyond_rounding(arc, gain) {
                        *best_gain = gain;
                        *best_arc = arc;
                    }
                }
            }
        }
        let known = candidates.len();
        for &(_, arc) in best.iter().flatten() {
            if arc != NONE {
                candidates.push(arc as u32);
            }
        }
        let has_found = candidates.len() > known;
        if has_found {
            candidates.sort();
            candidates.dedup();
        }
        has_found
    }

    /// Keeps the candidates that are nearest to gaining, about `for_each_node` for each node.
    pub fn thin_out(&self, candidates: &mut Vec<u32>, for_each_node: usize) {
        let distance = |arc: u32| self.gain(arc as usize).abs();
        let most = for_each_node * self.nodes.len();
        if candidates.len() > most + most / 4 {
            candidates.select_nth_unstable_by(most, |&a, &b| distance(a).total_cmp(&distance(b)).then(a.cmp(&b)));
            candidates.truncate(most);
            candidates.sort_unstable();
        }
    }

    /// Each node but the source, with its tree arc.
    pub fn deepest_first(&self) -> Vec<(usize, usize)> {
        let mut nodes: Vec<_> = (1..self.nodes.len()).map(|node| (node, self.nodes[node].arc)).collect();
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

    /// The most profitable candidate of the next block that has one.
    fn choose_entering(&self, candidates: &[u32], cursor: &mut usize) -> Option<usize> {
        let block = candidates.len().isqrt().max(16);
        for _ in 0..=candidates.len().div_ceil(block) {
            let start = *cursor;
            let end = candidates.len().min(*cursor + block);
            *cursor = if end == candidates.len() { 0 } else { end };
            let mut best = None;
            let mut most_gain = PRICING_TOLERANCE;
            for &arc in &candidates[start..end] {
                let arc = arc as usize;
                let gain = self.gain(arc);
                if gain > most_gain && self.is_beyond_rounding(arc, gain) {
                    best = Some(arc);
                    most_gain = gain;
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

    /// The nodes from this one up to the apex, without the apex.
    fn path(&self, from: usize, apex: usize) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(Some(from), |&node| Some(self.nodes[node].parent)).take_while(move |&node| node != apex)
    }

    /// The deepest node that is above both of these, or is one of them.
    #[inline]
    fn apex(&self, mut first: usize, mut second: usize) -> usize {
        while first != second {
            if self.nodes[first].depth >= self.nodes[second].depth {
                first = self.nodes[first].parent;
            } else {
                second = self.nodes[second].parent;
            }
        }
        first
    }

    /// Sends as much as possible round the cycle that the entering arc closes, and takes the arc that blocks it out
    /// of the tree.
    fn pivot(&mut self, entering: usize) {
        let FlowArc { from, to, capacity, .. } = self.arcs[entering];
        let direction = self.room[entering];
        // Flow runs down from the apex to `tail`, across to `head`, and back up.
        let (tail, head) = if direction > 0.0 {
            (from as usize, to as usize)
        } else {
            (to as usize, from as usize)
        };
        let apex = self.apex(tail, head);
        let mut step = capacity;
        let mut blocking = None;
        for (start, upward) in [(tail, false), (head, true)] {
            for node in self.path(start, apex) {
                let arc = self.nodes[node].arc;
                let slack = if self.fills(node, upward) {
                    self.arcs[arc].capacity - self.amounts[arc]
                } else {
                    self.amounts[arc]
                };
                let slack = slack.max(0.0);
                // The last blocking arc round the cycle leaves, which rules out cycling.
                if slack < step || (upward && slack == step) {
                    step = slack;
                    blocking = Some((node, upward));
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
        let leaving = self.nodes[cut].arc;
        if self.fills(cut, upward) {
            self.amounts[leaving] = self.arcs[leaving].capacity;
            self.room[leaving] = -1.0;
        } else {
            self.amounts[leaving] = 0.0;
            self.room[leaving] = 1.0;
        }
        self.room[entering] = 0.0;
        let (inside, outside) = if upward { (head, tail) } else { (tail, head) };
        self.rehang(inside, outside, entering, cut);
    }

    /// Hangs the subtree of `cut` from `parent` instead, by its node `top`.
    fn rehang(&mut self, top: usize, mut parent: usize, mut arc: usize, cut: usize) {
        let mut node = top;
        loop {
            let old = self.nodes[node];
            match old.previous_sibling {
                NONE => self.nodes[old.parent].first_child = old.next_sibling,
                previous => self.nodes[previous].next_sibling = old.next_sibling,
            }
            if old.next_sibling != NONE {
                self.nodes[old.next_sibling].previous_sibling = old.previous_sibling;
            }
            self.attach(node, parent, arc);
            if node == cut {
                self.refresh(top);
                return;
            }
            parent = node;
            arc = old.arc;
            node = old.parent;
        }
    }

    /// Makes the node the first child of `parent`. Its depth and price are stale until [`Self::refresh`].
    pub fn attach(&mut self, node: usize, parent: usize, arc: usize) {
        let next_sibling = std::mem::replace(&mut self.nodes[parent].first_child, node);
        if next_sibling != NONE {
            self.nodes[next_sibling].previous_sibling = node;
        }
        self.nodes[node] = BasisNode {
            parent,
            arc,
            next_sibling,
            previous_sibling: NONE,
            ..self.nodes[node]
        };
    }

    /// Hangs a node from the source by a new arc, which brings what the node lacks or takes its surplus away.
    pub fn attach_by_artificial_arc(&mut self, node: usize, lack: f64, cost: f64) {
        let (from, to) = if lack > 0.0 { (SOURCE, node) } else { (node, SOURCE) };
        self.attach(node, SOURCE, self.arcs.len());
        self.arcs.push(FlowArc {
            from: from as u32,
            to: to as u32,
            cost,
            capacity: f64::INFINITY,
        });
        self.amounts.push(lack.abs());
        self.room.push(0.0);
        self.refresh(node);
    }

    /// Works out the tree's flows afresh, from the leaves up. Each node then balances to the
    /// rounding of its own flows, whatever the pivots had added and taken away.
    pub fn balance(&mut self, demands: &[f64]) {
        let mut lacks = self.lacks(demands);
        for (node, _) in self.deepest_first() {
            let BasisNode { parent, arc, .. } = self.nodes[node];
            self.amounts[arc] = if self.fills(node, false) {
                lacks[node]
            } else {
                -lacks[node]
            };
            lacks[parent] += lacks[node];
        }
    }

    /// Works out a subtree's depths and prices from its parent's, so that rounding doesn't build up.
    pub fn refresh(&mut self, top: usize) {
        self.pending.push(top);
        while let Some(node) = self.pending.pop() {
            let BasisNode {
                parent,
                arc,
                first_child: mut child,
                ..
            } = self.nodes[node];
            let cost = if self.arcs[arc].to as usize == node {
                self.arcs[arc].cost
            } else {
                -self.arcs[arc].cost
            };
            self.prices[node] = self.prices[parent] + cost;
            self.nodes[node].depth = self.nodes[parent].depth + 1;
            while child != NONE {
                self.pending.push(child);
                child = self.nodes[child].next_sibling;
            }
        }
    }
}
