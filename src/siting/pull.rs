//! Where a site's freight would be least, if it went on handling the same goods. That is Weber's problem.

use std::f64::consts::TAU;

use indexmap::IndexMap;

use super::network::Network;
use super::places::Places;
use super::space::{Position, Vector, squared_chord};
use super::tariff::Rate;
use crate::tolerances::FINEST_MOVE;

const DIRECTIONS: usize = 6;
/// The first step is this share of the mean distance.
const FIRST_STEP: f64 = 0.1;
const MOST_STEPS: usize = 200;
/// So many of the listed places around the best point are tried.
const NEIGHBOURS: usize = 12;

/// What is paid for the distance to one end.
struct Pull {
    end: Vector,
    slope: f64,
    /// Each curve, with what it is multiplied by.
    curves: Vec<(u32, f64)>,
    quantity: f64,
    /// The site may be no further from the end.
    reach: f64,
}

#[derive(Default)]
pub struct Pulls(IndexMap<[u64; 3], Pull, foldhash::fast::RandomState>);

impl Pulls {
    /// Adds a weighted quantity on a lane to or from this end.
    pub fn add(&mut self, end: Vector, rate: &Rate, quantity: f64, reach: f64) {
        let new = || Pull {
            end,
            slope: 0.0,
            curves: Vec::new(),
            quantity: 0.0,
            reach,
        };
        let pull = self.0.entry(end.map(f64::to_bits)).or_insert_with(new);
        pull.slope += quantity * rate.slope;
        pull.quantity += quantity;
        pull.reach = pull.reach.min(reach);
        if let Some(curve) = rate.curve {
            match pull.curves.iter_mut().find(|(known, _)| *known == curve) {
                Some((_, factor)) => *factor += quantity * rate.factor,
                None => pull.curves.push((curve, quantity * rate.factor)),
            }
        }
    }

    fn cost_at(&self, network: &Network, at: &Vector) -> f64 {
        let mut cost = 0.0;
        for pull in self.0.values() {
            let length = network.space.distance(at, &pull.end);
            if length > pull.reach {
                return f64::INFINITY;
            }
            cost += pull.slope * length;
            for &(curve, factor) in &pull.curves {
                cost += factor * network.tariffs.on_curve(curve, length);
            }
        }
        cost
    }

    /// A pattern search. It needs no slopes, which a tariff's zones don't have.
    fn best_point(&self, network: &Network, start: Vector) -> Vector {
        let space = network.space;
        let quantity: f64 = self.0.values().map(|pull| pull.quantity).sum();
        let mean_distance = self
            .0
            .values()
            .map(|pull| pull.quantity * space.distance(&start, &pull.end))
            .sum::<f64>()
            / quantity;
        let mut best = (self.cost_at(network, &start), start);
        let mut step = FIRST_STEP * mean_distance;
        let mut angle = 0.0;
        for _ in 0..MOST_STEPS {
            if step.is_nan() || step <= FINEST_MOVE * mean_distance {
                break;
            }
            // The direction that gained last is tried first.
            let mut angles = (0..DIRECTIONS).map(|turn| angle + TAU * turn as f64 / DIRECTIONS as f64);
            let better = angles.find_map(|angle: f64| {
                let point = space.shifted(best.1, [step * angle.cos(), step * angle.sin()]);
                let cost = self.cost_at(network, &point);
                (cost < best.0).then_some((angle, (cost, point)))
            });
            match better {
                Some(found) => (angle, best) = found,
                None => {
                    step /= 3.0;
                    angle += 1.0;
                }
            }
        }
        best.1
    }

    /// The best place that isn't taken, which is `start` unless another is better.
    pub fn best_place(
        &self,
        network: &Network,
        places: &Places,
        start: Position,
        is_taken: impl Fn(&Position) -> bool,
    ) -> Position {
        let point = self.best_point(network, start.vector);
        let mut near: Vec<&Position> = places.listed.iter().collect();
        // The best point is often a large customer's own, which a search by steps only comes near to.
        let count = if places.is_free { 1 } else { NEIGHBOURS };
        if near.len() > count {
            near.select_nth_unstable_by(count, |one, other| {
                squared_chord(&one.vector, &point).total_cmp(&squared_chord(&other.vector, &point))
            });
            near.truncate(count);
        }
        let between = (places.is_free && point != start.vector).then(|| Position::at(network.space.spot_at(point)));
        let mut best = (self.cost_at(network, &start.vector), start);
        for position in near
            .into_iter()
            .copied()
            .chain(between)
            .filter(|position| !is_taken(position))
        {
            let cost = self.cost_at(network, &position.vector);
            if cost < best.0 {
                best = (cost, position);
            }
        }
        best.1
    }
}
