//! Benders cuts: linear lower bounds on each scenario's least cost. They depend on no goal.

use crate::case::Case;
use crate::model::Odds;
use crate::program::{add_scaled, dot, rounded_down};

/// A barrier's value, scaled to a largest slope of 1, is positive only beyond this.
pub const BARRIER_TOLERANCE: f64 = 1e-9;

/// `constant + slopes · y`, where `y` says how much of each facility is built.
#[derive(Debug, Clone)]
pub struct Cut {
    pub constant: f64,
    pub slopes: Vec<f64>,
}

impl Cut {
    pub fn at(&self, point: &[f64]) -> f64 {
        self.constant + dot(&self.slopes, point)
    }

    pub fn least_over(&self, region: &[Option<bool>]) -> f64 {
        let term =
            |(slope, fixed): (&f64, &Option<bool>)| fixed.map_or(slope.min(0.0), |built| slope * f64::from(built));
        self.constant + self.slopes.iter().zip(region).map(term).sum::<f64>()
    }

    /// For a barrier: at least as many facilities are built as it takes of those that help most.
    fn as_count(&self) -> Option<Self> {
        let mut gains: Vec<f64> = self.slopes.iter().map(|slope| -slope).filter(|&gain| gain > 0.0).collect();
        gains.sort_by(|a, b| b.total_cmp(a));
        let remaining = gains.iter().scan(self.constant, |left, gain| Some(std::mem::replace(left, *left - gain)));
        let needed = remaining.take_while(|&left| left > BARRIER_TOLERANCE).count();
        (needed > 0).then(|| Self {
            constant: needed as f64,
            slopes: self.slopes.iter().map(|&slope| -f64::from(slope < 0.0)).collect(),
        })
    }

    /// Given that building never raises the function and that it stays at or above `floor`, no
    /// single facility can lower it by more than the distance to that floor.
    pub fn tighten(&mut self, floor: f64) {
        let highest = self.constant + self.slopes.iter().map(|slope| slope.max(0.0)).sum::<f64>();
        let steepest = rounded_down((floor - highest).min(0.0));
        self.slopes.iter_mut().for_each(|slope| *slope = slope.max(steepest));
    }
}

/// One scenario's cuts, stored by facility so that all are evaluated in a few passes.
#[derive(Debug, Clone)]
pub struct Bundle {
    pub constants: Vec<f64>,
    pub slopes: Vec<Vec<f64>>,
}

pub fn largest(values: &[f64]) -> f64 {
    // Plain comparisons in four lanes compile to vector instructions, where `f64::max` doesn't.
    let larger = |a: f64, b: f64| if a > b { a } else { b };
    let (fours, rest) = values.as_chunks::<4>();
    let lanes = fours
        .iter()
        .fold([f64::NEG_INFINITY; 4], |lanes, four| std::array::from_fn(|lane| larger(lanes[lane], four[lane])));
    lanes.iter().chain(rest).fold(f64::NEG_INFINITY, |most, &value| larger(most, value))
}

impl Bundle {
    fn push(&mut self, cut: &Cut) {
        self.constants.push(cut.constant);
        self.slopes.iter_mut().zip(&cut.slopes).for_each(|(column, &slope)| column.push(slope));
    }

    pub fn values_at(&self, point: &[f64], values: &mut Vec<f64>) {
        values.clone_from(&self.constants);
        for (column, &built) in self.slopes.iter().zip(point).filter(|(_, built)| **built != 0.0) {
            add_scaled(values, built, column);
        }
    }

    /// Each cut's least value over a region.
    pub fn lows_over(&self, region: &[Option<bool>], lows: &mut Vec<f64>) {
        lows.clone_from(&self.constants);
        for (column, fixed) in self.slopes.iter().zip(region) {
            match fixed {
                Some(true) => add_scaled(lows, 1.0, column),
                Some(false) => {}
                None => {
                    lows.iter_mut().zip(column).for_each(|(low, &slope)| *low += if slope < 0.0 { slope } else { 0.0 })
                }
            }
        }
    }
}

/// The best cut of each scenario at a point, and its value there.
pub struct Reading {
    pub floors: Vec<f64>,
    chosen: Vec<usize>,
}

pub struct CutPool {
    /// Bounds on total cost, investment included.
    pub bundles: Vec<Bundle>,
    /// Each is at most 0 for every design that keeps the rules and can meet the hard demands.
    pub barriers: Vec<Cut>,
}

impl CutPool {
    pub fn new(case: &Case) -> Self {
        let count = case.facilities.len();
        let mut bundle = Bundle { constants: Vec::new(), slopes: vec![Vec::new(); count] };
        bundle
            .push(&Cut { constant: 0.0, slopes: case.facilities.iter().map(|facility| facility.fixed_cost).collect() });
        let mut barriers = Vec::new();
        for rule in &case.rules {
            for (sign, limit) in [(-1.0, rule.min), (1.0, rule.max.min(count))] {
                let mut slopes = vec![0.0; count];
                rule.facilities.iter().for_each(|&facility| slopes[facility] = sign);
                barriers.push(Cut { constant: -sign * limit as f64, slopes });
            }
        }
        Self { bundles: vec![bundle; case.scenarios.len()], barriers }
    }

    /// Keeps the cut if it raises the scenario's bound at the point that it was made for.
    pub fn add(&mut self, scenario: usize, cut: &Cut, point: &[f64]) {
        let mut values = Vec::new();
        self.bundles[scenario].values_at(point, &mut values);
        let known = largest(&values);
        if cut.at(point) > known + 1e-12 * known.abs() {
            self.bundles[scenario].push(cut);
        }
    }

    pub fn add_barrier(&mut self, mut cut: Cut) {
        cut.tighten(0.0);
        let size = cut.slopes.iter().fold(cut.constant.abs(), |size, slope| size.max(slope.abs()));
        if size > 0.0 {
            cut.slopes.iter_mut().for_each(|slope| *slope /= size);
            cut.constant /= size;
            self.barriers.extend(cut.as_count());
            self.barriers.push(cut);
        }
    }

    /// Whether no design in the region is feasible, as far as a single barrier shows.
    pub fn bars(&self, region: &[Option<bool>]) -> bool {
        self.barriers.iter().any(|barrier| barrier.least_over(region) > BARRIER_TOLERANCE)
    }

    pub fn floors_over(&self, region: &[Option<bool>]) -> Vec<f64> {
        let mut lows = Vec::new();
        let floor = |bundle: &Bundle| {
            bundle.lows_over(region, &mut lows);
            largest(&lows)
        };
        self.bundles.iter().map(floor).collect()
    }

    pub fn read(&self, point: &[f64]) -> Reading {
        let mut values = Vec::new();
        let best = |bundle: &Bundle| {
            bundle.values_at(point, &mut values);
            let floor = largest(&values);
            (floor, values.iter().position(|&value| value == floor).unwrap_or(0))
        };
        let (floors, chosen) = self.bundles.iter().map(best).unzip();
        Reading { floors, chosen }
    }

    /// A lower bound on the cost that is passed with a probability of at most `risk`.
    ///
    /// A quantile isn't convex, but cuts that share their slopes keep their order everywhere. So
    /// the reading's cuts are weakened to common slopes, losing nothing at the nearest design.
    pub fn quantile_cut(&self, reading: &Reading, point: &[f64], odds: &Odds, risk: f64) -> Option<Cut> {
        let chosen = || self.bundles.iter().zip(&reading.chosen);
        let mut constants: Vec<f64> = chosen().map(|(bundle, &cut)| bundle.constants[cut]).collect();
        let mut common = |(facility, &built): (usize, &f64)| {
            let own: Vec<f64> = chosen().map(|(bundle, &cut)| bundle.slopes[facility][cut]).collect();
            let slope = odds.quantile(&own, 1.0 - built.max(1e-9)).unwrap_or(0.0);
            constants.iter_mut().zip(own).for_each(|(constant, own)| *constant += (own - slope).min(0.0));
            slope
        };
        let slopes = point.iter().enumerate().map(&mut common).collect();
        Some(Cut { constant: odds.quantile(&constants, risk)?, slopes })
    }

    /// A weighted sum of the cuts that a reading chose.
    pub fn combine(&self, reading: &Reading, weights: &[f64]) -> Cut {
        let mut sum = Cut { constant: 0.0, slopes: vec![0.0; self.bundles[0].slopes.len()] };
        for ((bundle, &chosen), &weight) in
            self.bundles.iter().zip(&reading.chosen).zip(weights).filter(|(_, weight)| **weight > 0.0)
        {
            sum.constant += weight * bundle.constants[chosen];
            sum.slopes.iter_mut().zip(&bundle.slopes).for_each(|(slope, column)| *slope += weight * column[chosen]);
        }
        sum
    }
}
