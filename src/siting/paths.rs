//! The cheapest way for each product to reach each site, at given prices on the limits along the way.

use super::tariff::Rate;

const NO_STEP: u32 = u32::MAX;

/// One way to have a unit at a node: to buy it, carry it, make it or keep it. A node is a group at a site.
#[derive(Clone)]
pub struct Step {
    pub to: u32,
    pub rate: Rate,
    /// For a lane into a copy, its place among the inlets. Any other step has a flat rate.
    pub inlet: Option<u32>,
    /// The nodes that it draws on, and how much.
    pub inputs: Vec<(u32, f64)>,
    /// The limits that it takes some of, and how much.
    pub uses: Vec<(u32, f64)>,
}

/// The least cost of some nodes, which are numbered from `first` on.
#[derive(Clone, Default)]
pub struct Landed {
    first: usize,
    pub costs: Vec<f64>,
    best_steps: Vec<u32>,
    /// The steps in the order in which they lowered a cost. Each best step comes after those that it draws on.
    log: Vec<u32>,
}

impl Landed {
    /// Bellman and Ford's method. `earlier` has the costs of the nodes before these, and no step may cost less than 0.
    pub fn of(steps: &[Step], earlier: &[f64], nodes: usize, mut cost_of: impl FnMut(&Step) -> f64) -> Self {
        let first = earlier.len();
        let mut landed = Self {
            first,
            costs: vec![f64::INFINITY; nodes],
            best_steps: vec![NO_STEP; nodes],
            log: Vec::new(),
        };
        let mut is_first_pass = true;
        loop {
            let logged = landed.log.len();
            for (index, step) in (0..).zip(steps) {
                if !is_first_pass && step.inputs.iter().all(|&(node, _)| (node as usize) < first) {
                    continue;
                }
                let mut cost = 0.0;
                for &(node, amount) in &step.inputs {
                    let node = node as usize;
                    cost += amount
                        * if node < first {
                            earlier[node]
                        } else {
                            landed.costs[node - first]
                        };
                }
                let to = step.to as usize - first;
                if cost < landed.costs[to] {
                    cost += cost_of(step);
                    if cost < landed.costs[to] {
                        landed.costs[to] = cost;
                        landed.best_steps[to] = index;
                        landed.log.push(index);
                    }
                }
            }
            if landed.log.len() == logged {
                return landed;
            }
            is_first_pass = false;
        }
    }

    /// Follows what leaves its nodes back along their best steps, and tells `take` how much goes through each of those.
    /// What they draw from earlier nodes is added to `earlier`.
    pub fn trace(&self, steps: &[Step], mut flows: Vec<f64>, earlier: &mut [f64], mut take: impl FnMut(&Step, f64)) {
        for &index in self.log.iter().rev() {
            let step = &steps[index as usize];
            let to = step.to as usize - self.first;
            if self.best_steps[to] != index || flows[to] == 0.0 {
                continue;
            }
            let flow = std::mem::take(&mut flows[to]);
            take(step, flow);
            for &(node, amount) in &step.inputs {
                match (node as usize).checked_sub(self.first) {
                    Some(own) => flows[own] += amount * flow,
                    None => earlier[node as usize] += amount * flow,
                }
            }
        }
    }
}
