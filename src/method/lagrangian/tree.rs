//! Best-first branch and bound under a trial cutoff, which is raised until it meets the best layout.
//!
//! A low cutoff lets the penalties fix most choices, long before a good layout is known.

use std::collections::BinaryHeap;

use anyhow::Result;

use super::ascent::{Ascent, Centre, ascend};
use super::branch::{Branch, narrowed, split};
use super::domain::Domain;
use super::problem::{Layout, Packing};
use super::relaxation::Lagrangian;
use super::repair::Repair;
use crate::method::tuning::Tuning;
use crate::tolerances::{FIRST_TRIAL, ROOT_PRECISION};

/// The steps of one ascent. It pays to be thorough while a bin's state is open, as much hangs on that.
const STEPS_WITH_STATES: usize = 300;
const STEPS: usize = 150;
/// The root aims this many ascents at most, each at a higher bound.
const ROOT_ASCENTS: usize = 40;
/// A fractional layout is repaired once in this many nodes.
const REPAIR_INTERVAL: usize = 5;
/// Each trial is meant to take this many times the nodes of the last. Fewer nodes than the second say nothing.
const GROWTH: f64 = 4.0;
const FEW_NODES: f64 = 20.0;

/// Whoever wants the layouts.
pub trait LayoutSink {
    /// Only layouts that cost at most this are wanted.
    fn cutoff(&self) -> f64;

    fn offer(&mut self, layout: &Layout) -> Result<()>;

    /// Is told the bound so far.
    fn should_stop(&mut self, bound: f64) -> Result<bool>;
}

pub struct Deepening<'a, R> {
    packing: &'a Packing,
    sink: &'a mut R,
    repair: Repair<'a>,
    /// Above the cost of any layout.
    upper_bound: f64,
    trial: f64,
    nodes: usize,
    /// Once the open nodes could hold this many placements, the search goes depth first.
    most_stored: usize,
}

impl<'a, R: LayoutSink> Deepening<'a, R> {
    pub fn new(packing: &'a Packing, sink: &'a mut R, tuning: &Tuning) -> Self {
        let upper_bound = 2.0 * packing.most_cost() + 1.0;
        Self {
            packing,
            sink,
            repair: Repair::new(packing),
            upper_bound,
            trial: upper_bound,
            nodes: 0,
            most_stored: tuning.most_stored_placements,
        }
    }

    fn wanted(&self) -> f64 {
        self.upper_bound.min(self.sink.cutoff())
    }

    fn cutoff(&self) -> f64 {
        self.trial.min(self.sink.cutoff())
    }

    fn offer(&mut self, layout: Option<Layout>) -> Result<()> {
        match layout.filter(|it| self.packing.cost_of(it) <= self.wanted() && self.packing.allows(it)) {
            Some(layout) => self.sink.offer(&layout),
            None => Ok(()),
        }
    }

    /// `None` if every layout within the sink's cutoff has been offered; if stopped, a bound on those that haven't.
    pub fn search(&mut self) -> Result<Option<f64>> {
        let Some(domain) = Domain::whole(self.packing).propagated(self.packing) else {
            return Ok(None);
        };
        let mut root = self.root(domain)?;
        let mut step = FIRST_TRIAL * root.bound.max(ROOT_PRECISION * self.upper_bound);
        let mut last_nodes = 0;
        while root.bound <= self.wanted() {
            self.trial = root.bound + step;
            self.nodes = 0;
            if let Some(bound) = self.search_trial(root.clone())? {
                return Ok(Some(bound));
            } else if self.trial >= self.wanted() {
                break;
            }
            let growth = (self.nodes as f64 + FEW_NODES) / (last_nodes as f64 + FEW_NODES);
            step *= if growth > 1.0 {
                GROWTH.log(growth).clamp(0.5, 2.0)
            } else {
                2.0
            };
            root.bound = self.trial;
            last_nodes = self.nodes;
            // Two trials this close to the end would take nearly twice as long as one.
            step *= if self.wanted() - root.bound < 2.0 * step {
                2.0
            } else {
                1.0
            };
        }
        Ok(None)
    }

    fn root(&mut self, domain: Domain) -> Result<Branch> {
        let packing = self.packing;
        let mut lagrangian = Lagrangian::new(self.packing, &domain);
        let mut centre = Centre {
            prices: vec![0.0; packing.items + packing.side_rows.len()],
            stride: 0.0,
        };
        let mut bound = lagrangian.respond(&centre.prices).bound;
        // Each ascent aims this far above the bound: a little further after a hit, and much less far after a miss.
        let mut stride = 0.05 * bound.max(0.05 * self.upper_bound);
        for _ in 0..ROOT_ASCENTS {
            if bound > self.wanted() || stride < ROOT_PRECISION * bound || self.sink.should_stop(bound)? {
                break;
            }
            let aim = self.wanted().min(bound + stride);
            let ascent = ascend(packing, &domain, &mut lagrangian, centre, aim, STEPS_WITH_STATES);
            self.offer(self.repair.layout(&domain, &ascent))?;
            stride *= if ascent.best.bound > aim { 1.5 } else { 0.125 };
            bound = ascent.best.bound;
            centre = ascent.centre;
        }
        Ok(Branch { domain, centre, bound })
    }

    /// If stopped, returns a bound on what is left.
    fn search_trial(&mut self, root: Branch) -> Result<Option<f64>> {
        let mut bound = root.bound;
        let mut open = BinaryHeap::from([root]);
        let mut dive = Vec::new();
        while let Some(branch) = dive.pop().or_else(|| open.pop().inspect(|next| bound = next.bound)) {
            if branch.bound > self.cutoff() {
                continue;
            } else if self.sink.should_stop(bound)? {
                return Ok(Some(bound));
            }
            let children = self.visit(branch)?.into_iter().flatten();
            match open.len() * self.packing.placements.len() < self.most_stored {
                true => open.extend(children),
                false => dive.extend(children),
            }
        }
        Ok(None)
    }

    /// The domain once it is propagated, unless that leaves no choice.
    fn undecided(&mut self, domain: Domain) -> Result<Option<Domain>> {
        let Some(domain) = domain.propagated(self.packing) else {
            return Ok(None);
        };
        match domain.sole_layout(self.packing) {
            None => Ok(Some(domain)),
            layout => self.offer(layout).map(|()| None),
        }
    }

    fn visit(&mut self, Branch { domain, centre, bound }: Branch) -> Result<Option<[Branch; 2]>> {
        let (packing, Some(domain)) = (self.packing, self.undecided(domain)?) else {
            return Ok(None);
        };
        self.nodes += 1;
        let mut lagrangian = Lagrangian::new(packing, &domain);
        let steps = if domain.states.len() > packing.bins {
            STEPS_WITH_STATES
        } else {
            STEPS
        };
        let ascent = ascend(packing, &domain, &mut lagrangian, centre, self.cutoff(), steps);
        let Ascent { best, centre, .. } = &ascent;
        let places_each_once = || best.subgradient[..packing.items].iter().all(|&lack| lack == 0.0);
        if best.bound <= self.cutoff() && (self.nodes.is_multiple_of(REPAIR_INTERVAL) || places_each_once()) {
            self.offer(self.repair.layout(&domain, &ascent))?;
        }
        if best.bound > self.cutoff() {
            return Ok(None);
        }
        let penalties = lagrangian.penalties(&centre.prices);
        let Some(rest) = self.undecided(narrowed(&domain, &penalties, self.cutoff()))? else {
            return Ok(None);
        };
        let child = |domain| Branch {
            domain,
            centre: centre.clone(),
            bound: bound.max(best.bound),
        };
        Ok(split(packing, &rest, &domain, &ascent).map(|domains| domains.map(child)))
    }
}
