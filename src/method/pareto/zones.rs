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
    /// Any design in it lies in one of these. What a search of a wider zone has ruled out isn't searched again.
    pub regions: Vec<Region>,
    /// The size of the point that made it.
    pub money: f64,
}

impl Zone {
    fn holds(&self, values: [f64; 3]) -> bool {
        self.caps.iter().zip(values).all(|(&cap, value)| value <= cap)
    }

    /// Its caps as goals. A bound on `w` then says how far a region is from reaching it in mean and CVaR together,
    /// which guides branching far better than the least mean under a cap does.
    pub fn target(&self, like: Target) -> Target {
        let mut target = like.least(MEAN, self.caps);
        for index in [MEAN, SPREAD].into_iter().filter(|&index| self.caps[index].is_finite()) {
            target.aims[index] = Some(Aim {
                goal: self.caps[index],
                weight: 1.0,
            });
        }
        target
    }

    /// What is left of it beside a point that it holds.
    fn beside(&self, point: Point) -> impl Iterator<Item = Self> {
        let step = (ZONE_STEP * point.size()).max(f64::MIN_POSITIVE);
        let narrower = [(SPREAD, step), (MEAN, step), (RISK, RISK_STEP)].map(|(index, step)| {
            let mut caps = self.caps;
            // The point may lie on the edge by rounding.
            caps[index] = point[index].min(caps[index]) - step;
            Self {
                caps,
                regions: self.regions.clone(),
                money: point.size(),
            }
        });
        narrower.into_iter().filter(|zone| zone.caps[RISK] >= 0.0)
    }
}

pub struct Zones {
    waiting: VecDeque<Zone>,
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

    fn add(&mut self, zone: Zone) {
        if !self
            .waiting
            .iter()
            .chain(&self.empty)
            .any(|wider| wider.holds(zone.caps))
        {
            self.waiting.retain(|narrower| !zone.holds(narrower.caps));
            self.waiting.push_back(zone);
        }
    }

    /// Takes back a zone, with the point that was found in it.
    pub fn settle(&mut self, zone: Zone, found: Option<Point>) {
        match found {
            Some(point) => zone.beside(point).for_each(|narrower| self.add(narrower)),
            None => self.empty.push(zone),
        }
    }

    /// Leaves out all that a point dominates.
    pub fn exclude(&mut self, point: Point) {
        let (holding, others): (VecDeque<_>, _) = self.waiting.drain(..).partition(|zone| zone.holds(point.values));
        self.waiting = others;
        holding.into_iter().for_each(|zone| self.settle(zone, Some(point)));
    }
}
