//! The search zones of a front (Klamroth, Lacour and Vanderpooten, 2015): where a new point could still lie.
//!
//! A zone has a cap on each of mean, CVaR and risk. A point in it dominates all of it but three narrower zones, one
//! below each of its figures. The front is whole once every zone is empty.

use std::collections::VecDeque;

use crate::method::region::Region;
use crate::objectives::{Aim, Caps, MEAN, Point, RISK, SPREAD, Target};
use crate::tolerances::{RISK_STEP, ZONE_STEP};

pub struct Zone {
    pub caps: Caps,
    /// Any design of the zone lies in one of these. What a search of a wider zone has ruled out isn't searched again.
    pub regions: Vec<Region>,
    /// The size of the point that made the zone.
    pub money: f64,
}

impl Zone {
    fn holds(&self, values: [f64; 3]) -> bool {
        self.caps.iter().zip(values).all(|(&cap, value)| value <= cap)
    }

    /// The zone's caps as goals. A bound on `w` then says how far a region is from reaching it in mean and CVaR
    /// together, which guides branching far better than the least mean under a cap does.
    pub fn target(&self, like: Target) -> Target {
        let mut target = like.least(MEAN, self.caps);
        for index in [MEAN, SPREAD] {
            let goal = self.caps[index];
            if goal.is_finite() {
                target.aims[index] = Some(Aim { goal, weight: 1.0 });
            }
        }
        target
    }

    /// The narrower zones that are left of this one beside a point that it holds.
    fn beside(&self, point: Point) -> Vec<Self> {
        let money_step = (ZONE_STEP * point.size()).max(f64::MIN_POSITIVE);
        let mut narrower = Vec::new();
        for (index, step) in [(SPREAD, money_step), (MEAN, money_step), (RISK, RISK_STEP)] {
            let mut caps = self.caps;
            // The point may lie on the edge by rounding.
            caps[index] = point[index].min(caps[index]) - step;
            if caps[RISK] >= 0.0 {
                narrower.push(Self {
                    caps,
                    regions: self.regions.clone(),
                    money: point.size(),
                });
            }
        }
        narrower
    }
}

pub struct Zones {
    waiting: VecDeque<Zone>,
    /// The zones that are proven to hold no design.
    empty: Vec<Zone>,
}

impl Zones {
    /// The mean's cap must be finite.
    pub fn new(whole: Zone) -> Self {
        Self {
            waiting: [whole].into(),
            empty: Vec::new(),
        }
    }

    pub fn next(&mut self) -> Option<Zone> {
        self.waiting.pop_front()
    }

    /// Adds a zone in the place of any that it contains, unless another contains it.
    fn add(&mut self, zone: Zone) {
        let is_contained = self
            .waiting
            .iter()
            .chain(&self.empty)
            .any(|wider| wider.holds(zone.caps));
        if !is_contained {
            self.waiting.retain(|narrower| !zone.holds(narrower.caps));
            self.waiting.push_back(zone);
        }
    }

    /// Takes back a zone that has been searched, with the point that was found in it. Without one, it is empty.
    pub fn settle(&mut self, zone: Zone, found: Option<Point>) {
        let Some(point) = found else {
            self.empty.push(zone);
            return;
        };
        for narrower in zone.beside(point) {
            self.add(narrower);
        }
    }

    /// Leaves out all that a point dominates.
    pub fn exclude(&mut self, point: Point) {
        let (holding, others): (VecDeque<_>, _) = self.waiting.drain(..).partition(|zone| zone.holds(point.values));
        self.waiting = others;
        for zone in holding {
            self.settle(zone, Some(point));
        }
    }
}
