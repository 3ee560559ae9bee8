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

/// The steps of one ascent while some bin's state is undecided. It pays to be thorough then, as much hangs on that.
const STEPS_WITH_STATES: usize = 300;
/// The steps of any other ascent.
const STEPS: usize = 150;
/// The root aims this many ascents at most, each at a higher bound.
const ROOT_ASCENTS: usize = 40;
/// A fractional layout is repaired once in this many nodes.
const REPAIR_INTERVAL: usize = 5;
/// Each trial is meant to take this many times the nodes of the last.
const GROWTH: f64 = 4.0;
/// This is added to each trial's nodes before they are compared, as fewer say nothing.
const FEW_NODES: f64 = 20.0;

/// Whoever wants the layouts.
pub trait LayoutSink {
    /// Only layouts that cost at most this are wanted.
    fn cutoff(&self) -> f64;

    fn offer(&mut self, layout: &Layout) -> Result<()>;

    /// Hears the bound so far, and says whether the search must stop.
    fn should_stop(&mut self, bound: f64) -> Result<bool>;
}

/// The search, which goes deeper with each trial.
pub struct Deepening<'a, Sink> {
    packing: &'a Packing,
    sink: &'a mut Sink,
    repair: Repair<'a>,
    /// A value above the cost of any layout.
    upper_bound: f64,
    /// The present trial looks only for layouts that cost at most this.
    trial: f64,
    /// How many nodes the present trial has bounded.
    nodes: usize,
    /// Once the open nodes could hold this many placements, the search goes depth first.
    most_stored: usize,
}

impl<'a, Sink: LayoutSink> Deepening<'a, Sink> {
    pub fn new(packing: &'a Packing, sink: &'a mut Sink, tuning: &Tuning) -> Self {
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

    /// The cutoff of the whole search.
    fn wanted(&self) -> f64 {
        self.upper_bound.min(self.sink.cutoff())
    }

    /// The cutoff of the present trial.
    fn cutoff(&self) -> f64 {
        self.trial.min(self.sink.cutoff())
    }

    /// Passes a layout on to the sink, if it is feasible and wanted.
    fn offer(&mut self, layout: &Layout) -> Result<()> {
        if self.packing.cost_of(layout) <= self.wanted() && self.packing.allows(layout) {
            self.sink.offer(layout)?;
        }
        Ok(())
    }

    fn offer_repaired(&mut self, domain: &Domain, ascent: &Ascent) -> Result<()> {
        if let Some(layout) = self.repair.layout(domain, ascent) {
            self.offer(&layout)?;
        }
        Ok(())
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
            }
            if self.trial >= self.wanted() {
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
            if self.wanted() - root.bound < 2.0 * step {
                step *= 2.0;
            }
        }
        Ok(None)
    }

    /// Bounds the whole domain.
    fn root(&mut self, domain: Domain) -> Result<Branch> {
        let packing = self.packing;
        let mut lagrangian = Lagrangian::new(self.packing, &domain);
        let mut centre = Centre {
            prices: vec![0.0; packing.items + packing.side_rows.len()],
            stride: 0.0,
        };
        let mut bound = lagrangian.respond(&centre.prices).bound;
        // Each ascent aims this far above the bound: a little further after a hit, and much less far after a miss.
        let mut reach = 0.05 * bound.max(0.05 * self.upper_bound);
        for _ in 0..ROOT_ASCENTS {
            if bound > self.wanted() || reach < ROOT_PRECISION * bound || self.sink.should_stop(bound)? {
                break;
            }
            let aim = self.wanted().min(bound + reach);
            let ascent = ascend(packing, &domain, &mut lagrangian, centre, aim, STEPS_WITH_STATES);
            self.offer_repaired(&domain, &ascent)?;
            reach *= if ascent.best.bound > aim { 1.5 } else { 0.125 };
            bound = ascent.best.bound;
            centre = ascent.centre;
        }
        Ok(Branch { domain, centre, bound })
    }

    /// Searches under the trial's cutoff. If it is stopped, it returns a bound on what is left.
    fn search_trial(&mut self, root: Branch) -> Result<Option<f64>> {
        let mut open = BinaryHeap::from([root]);
        let mut dive = Vec::new();
        while let Some(best) = open.pop() {
            // No open node has a lower bound than this one, and none that comes of it.
            let bound = best.bound;
            dive.push(best);
            while let Some(branch) = dive.pop() {
                if branch.bound > self.cutoff() {
                    continue;
                }
                if self.sink.should_stop(bound)? {
                    return Ok(Some(bound));
                }
                let Some(children) = self.visit(branch)? else { continue };
                if open.len() * self.packing.placements.len() < self.most_stored {
                    open.extend(children);
                } else {
                    dive.extend(children);
                }
            }
        }
        Ok(None)
    }

    /// The domain once it is propagated, unless that leaves no choice. A sole layout is offered.
    fn undecided(&mut self, domain: Domain) -> Result<Option<Domain>> {
        let Some(domain) = domain.propagated(self.packing) else {
            return Ok(None);
        };
        if let Some(layout) = domain.sole_layout(self.packing) {
            self.offer(&layout)?;
            return Ok(None);
        }
        Ok(Some(domain))
    }

    /// Bounds a node, and returns its children unless it is ruled out.
    fn visit(&mut self, branch: Branch) -> Result<Option<[Branch; 2]>> {
        let packing = self.packing;
        let Branch { domain, centre, bound } = branch;
        let Some(domain) = self.undecided(domain)? else {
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
            self.offer_repaired(&domain, &ascent)?;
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
