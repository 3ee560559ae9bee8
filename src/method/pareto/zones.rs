//! The whole front of mean, CVaR and risk, by the ε-constraint method over search zones (Klamroth, Lacour and
//! Vanderpooten, 2015).
//!
//! A zone has a cap on the CVaR and one on the risk. Its design of least mean is on the front, and dominates all
//! of the zone but two narrower ones: below its CVaR, and below its risk.

use std::collections::VecDeque;

use crate::objectives::{Caps, Point, RISK, SPREAD, Target};
use crate::tolerances::{RISK_STEP, ZONE_STEP};

pub struct Zones {
    waiting: VecDeque<Caps>,
    /// Each with its best point, or `None` if it is empty.
    searched: Vec<(Caps, Option<Point>)>,
}

fn holds(zone: Caps, values: [f64; 3]) -> bool {
    [SPREAD, RISK].iter().all(|&index| values[index] <= zone[index])
}

impl Default for Zones {
    fn default() -> Self {
        Self { waiting: [[f64::INFINITY; 3]].into(), searched: Vec::new() }
    }
}

impl Zones {
    pub fn settle(&mut self, target: &Target, zone: Caps, best: Option<Point>) {
        self.searched.push((zone, best));
        let Some(best) = best else { return };
        // A zone is never wider than the one that it came from, though its best point may lie on the edge by rounding.
        let below = |index: usize, step: f64| {
            let mut narrower = zone;
            narrower[index] = best[index].min(zone[index]) - step;
            narrower
        };
        self.waiting.push_back(below(SPREAD, (ZONE_STEP * best.size()).max(f64::MIN_POSITIVE)));
        self.waiting.extend(Some(below(RISK, RISK_STEP)).filter(|zone| target.budget.is_some() && zone[RISK] >= 0.0));
    }

    /// The next zone whose answer doesn't follow from a wider one's.
    pub fn next(&mut self, target: &Target) -> Option<Caps> {
        while let Some(zone) = self.waiting.pop_front() {
            let wider = self.searched.iter().filter(|(searched, _)| holds(*searched, zone));
            let known = wider.rev().find(|(_, best)| best.is_none_or(|best| holds(zone, best.values))).copied();
            match known {
                _ if self.searched.iter().any(|(searched, _)| *searched == zone) => {}
                Some((_, best)) => self.settle(target, zone, best),
                None => return Some(zone),
            }
        }
        None
    }
}
