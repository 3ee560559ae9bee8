//! One scenario's optimality cuts, as bounds on its total cost.

use std::borrow::Cow;
use std::sync::Arc;

use super::cut::{AggregatedCut, Cut, least_term};
use crate::program::{add_scaled, dot};

/// Where a method takes a `count`, it is about the first so many cuts.
pub trait Bundle: Send + Sync {
    /// Adds a cut on the recourse cost.
    fn push(&mut self, cut: &Cut);

    fn count(&self) -> usize;

    fn bytes(&self) -> usize;

    fn swap(&mut self, a: usize, b: usize);

    /// Drops the first half of the cuts that come after these.
    fn thin_out(&mut self, count: usize);

    fn values_at(&self, count: usize, point: &[f64], values: &mut Vec<f64>);

    /// Each cut's least value over a region.
    fn lows_over(&self, count: usize, region: &[Option<bool>], lows: &mut Vec<f64>);

    /// Each cut's slope in one decision.
    fn slopes_in(&self, count: usize, decision: usize) -> Cow<'_, [f64]>;

    fn add_to(&self, sum: &mut AggregatedCut, weight: f64, cut: usize);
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

fn drop_half_after<T>(count: usize, items: &mut Vec<T>) {
    items.drain(count..(count + items.len()).div_ceil(2));
    items.shrink_to_fit();
}

/// Stored by decision, with the first stage's costs added in, so that all are evaluated in a few passes.
pub struct DenseBundle {
    costs: Arc<[f64]>,
    constants: Vec<f64>,
    slopes: Vec<Vec<f64>>,
}

impl DenseBundle {
    pub fn new(costs: Arc<[f64]>) -> Self {
        Self { constants: Vec::new(), slopes: vec![Vec::new(); costs.len()], costs }
    }
}

impl Bundle for DenseBundle {
    fn push(&mut self, cut: &Cut) {
        let newest = self.constants.len();
        self.constants.push(cut.constant);
        self.slopes.iter_mut().zip(self.costs.iter()).for_each(|(column, &cost)| column.push(cost));
        cut.slopes.iter().for_each(|&(decision, slope)| self.slopes[decision][newest] += slope);
    }

    fn bytes(&self) -> usize {
        size_of::<f64>() * self.constants.len() * self.slopes.len()
    }

    fn count(&self) -> usize {
        self.constants.len()
    }

    fn swap(&mut self, a: usize, b: usize) {
        self.slopes.iter_mut().chain([&mut self.constants]).for_each(|numbers| numbers.swap(a, b));
    }

    fn thin_out(&mut self, count: usize) {
        self.slopes.iter_mut().chain([&mut self.constants]).for_each(|numbers| drop_half_after(count, numbers));
    }

    fn values_at(&self, count: usize, point: &[f64], values: &mut Vec<f64>) {
        self.constants[..count].clone_into(values);
        for (column, &taken) in self.slopes.iter().zip(point).filter(|(_, taken)| **taken != 0.0) {
            add_scaled(values, taken, column);
        }
    }

    fn lows_over(&self, count: usize, region: &[Option<bool>], lows: &mut Vec<f64>) {
        self.constants[..count].clone_into(lows);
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

    fn slopes_in(&self, count: usize, decision: usize) -> Cow<'_, [f64]> {
        Cow::Borrowed(&self.slopes[decision][..count])
    }

    fn add_to(&self, sum: &mut AggregatedCut, weight: f64, cut: usize) {
        sum.constant += weight * self.constants[cut];
        sum.slopes.iter_mut().zip(&self.slopes).for_each(|(slope, column)| *slope += weight * column[cut]);
    }
}

/// Stored by cut, with only the decisions that change the recourse cost.
pub struct SparseBundle {
    costs: Arc<[f64]>,
    cuts: Vec<Cut>,
}

impl SparseBundle {
    pub fn new(costs: Arc<[f64]>) -> Self {
        Self { costs, cuts: Vec::new() }
    }
}

impl Bundle for SparseBundle {
    fn push(&mut self, cut: &Cut) {
        self.cuts.push(cut.clone());
    }

    fn bytes(&self) -> usize {
        self.cuts.iter().map(|cut| size_of_val(cut.slopes.as_slice())).sum()
    }

    fn count(&self) -> usize {
        self.cuts.len()
    }

    fn swap(&mut self, a: usize, b: usize) {
        self.cuts.swap(a, b);
    }

    fn thin_out(&mut self, count: usize) {
        drop_half_after(count, &mut self.cuts);
    }

    fn values_at(&self, count: usize, point: &[f64], values: &mut Vec<f64>) {
        let outlay = dot(&self.costs, point);
        values.clear();
        values.extend(self.cuts[..count].iter().map(|cut| outlay + cut.at(point)));
    }

    fn lows_over(&self, count: usize, region: &[Option<bool>], lows: &mut Vec<f64>) {
        let outlay: f64 = self.costs.iter().zip(region).map(|(&cost, &fixed)| least_term(cost, fixed)).sum();
        let change = |&(decision, slope): &(usize, f64)| {
            let (cost, fixed) = (self.costs[decision], region[decision]);
            least_term(cost + slope, fixed) - least_term(cost, fixed)
        };
        lows.clear();
        lows.extend(
            self.cuts[..count].iter().map(|cut| outlay + cut.constant + cut.slopes.iter().map(change).sum::<f64>()),
        );
    }

    fn slopes_in(&self, count: usize, decision: usize) -> Cow<'_, [f64]> {
        let own =
            |cut: &Cut| cut.slopes.binary_search_by_key(&decision, |slope| slope.0).map_or(0.0, |at| cut.slopes[at].1);
        self.cuts[..count].iter().map(|cut| self.costs[decision] + own(cut)).collect()
    }

    fn add_to(&self, sum: &mut AggregatedCut, weight: f64, cut: usize) {
        sum.outlay += weight;
        sum.add(weight, &self.cuts[cut]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_forms_give_the_same_bounds_before_and_after_thinning_out() {
        let costs: Arc<[f64]> = [4.0, -1.0, 2.0].into();
        let bundles: [Box<dyn Bundle>; 2] =
            [Box::new(DenseBundle::new(costs.clone())), Box::new(SparseBundle::new(costs.clone()))];
        for mut bundle in bundles {
            for (constant, slopes) in [(-9.0, [0.0; 3]), (10.0, [-6.0, 0.0, 1.0]), (7.0, [0.0, 3.0, -5.0])] {
                bundle.push(&Cut::from_dense(constant, &slopes));
            }
            let (mut values, mut sum) = (Vec::new(), AggregatedCut::zero(3));
            bundle.lows_over(3, &[None, None, Some(true)], &mut values);
            assert_eq!(values, [-8.0, 10.0, 4.0]);
            assert_eq!(*bundle.slopes_in(3, 1), [-1.0, -1.0, 2.0]);
            bundle.add_to(&mut sum, 0.5, 1);
            assert_eq!(sum.total_slopes(&costs).collect::<Vec<_>>(), [-1.0, -0.5, 1.5]);
            bundle.thin_out(1);
            bundle.values_at(2, &[0.5, 1.0, 0.0], &mut values);
            assert_eq!(values, [-8.0, 11.0]);
        }
    }
}
