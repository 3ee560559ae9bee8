//! One scenario's optimality cuts, as bounds on its total cost.

use std::borrow::Cow;
use std::ops::Range;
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

    /// Each cut's slope in one decision. These are active cuts.
    fn slopes_in(&self, count: usize, decision: usize) -> Cow<'_, [f64]>;

    fn add_to(&self, sum: &mut AggregatedCut, weight: f64, cut: usize);
}

pub fn largest(values: &[f64]) -> f64 {
    // Plain comparisons in four lanes compile to vector instructions, where `f64::max` doesn't.
    let larger = |a: f64, b: f64| if a > b { a } else { b };
    let (fours, rest) = values.as_chunks::<4>();
    let lanes = fours.iter().fold([f64::NEG_INFINITY; 4], |lanes, four| {
        std::array::from_fn(|lane| larger(lanes[lane], four[lane]))
    });
    lanes
        .iter()
        .chain(rest)
        .fold(f64::NEG_INFINITY, |most, &value| larger(most, value))
}

/// The first half of the cuts that come after so many, of all that there are.
fn older_half(count: usize, all: usize) -> Range<usize> {
    count..(count + all).div_ceil(2)
}

/// Some cuts in one piece of memory: their constants, and then their slopes in each decision.
struct CutPage {
    room: usize,
    numbers: Vec<f64>,
}

impl CutPage {
    /// Each with the first so many cuts.
    fn rows(&self, count: usize) -> impl Iterator<Item = &[f64]> {
        self.numbers.chunks_exact(self.room).map(move |row| &row[..count])
    }

    fn widen(&mut self, room: usize) {
        let padded = |row: &[f64]| [row, &vec![0.0; room - self.room]].concat();
        *self = Self {
            room,
            numbers: self.rows(self.room).flat_map(padded).collect(),
        };
    }
}

/// Stored by decision, with the first stage's costs added in, so that all are evaluated in a few passes. The active
/// cuts share a page, as reading those of many scenarios is bound by the memory's speed.
pub struct DenseBundle {
    costs: Arc<[f64]>,
    pages: Vec<CutPage>,
    per_page: usize,
    count: usize,
}

impl DenseBundle {
    pub fn new(costs: Arc<[f64]>, most_active: usize) -> Self {
        Self {
            costs,
            pages: Vec::new(),
            per_page: most_active,
            count: 0,
        }
    }

    /// A cut's constant, and then its slopes.
    fn numbers_of(&self, cut: usize) -> impl Iterator<Item = f64> {
        let page = &self.pages[cut / self.per_page];
        page.numbers[cut % self.per_page..].iter().copied().step_by(page.room)
    }

    fn set(&mut self, cut: usize, numbers: &[f64]) {
        let page = &mut self.pages[cut / self.per_page];
        page.numbers[cut % self.per_page..]
            .iter_mut()
            .step_by(page.room)
            .zip(numbers)
            .for_each(|(own, new)| *own = *new);
    }

    /// For each of the first cuts, its constant with what `add` adds for each decision.
    fn sum_up<T: Copy>(&self, count: usize, states: &[T], sums: &mut Vec<f64>, add: impl Fn(&mut [f64], T, &[f64])) {
        sums.clear();
        for (start, page) in (0..count).step_by(self.per_page).zip(&self.pages) {
            let mut rows = page.rows(self.per_page.min(count - start));
            sums.extend(rows.next().unwrap_or_default());
            rows.zip(states)
                .for_each(|(slopes, &state)| add(&mut sums[start..], state, slopes));
        }
    }
}

impl Bundle for DenseBundle {
    fn push(&mut self, cut: &Cut) {
        let mut numbers = [&[cut.constant], &*self.costs].concat();
        cut.slopes
            .iter()
            .for_each(|&(decision, slope)| numbers[1 + decision] += slope);
        match (self.count % self.per_page, self.pages.last_mut()) {
            (0, _) | (_, None) => self.pages.push(CutPage {
                room: 1,
                numbers: vec![0.0; numbers.len()],
            }),
            (place, Some(page)) if place == page.room => page.widen(self.per_page.min(2 * place)),
            _ => {}
        }
        self.set(self.count, &numbers);
        self.count += 1;
    }

    fn bytes(&self) -> usize {
        size_of::<f64>() * self.count * self.costs.len()
    }

    fn count(&self) -> usize {
        self.count
    }

    fn swap(&mut self, a: usize, b: usize) {
        let [of_a, of_b] = [a, b].map(|cut| Vec::from_iter(self.numbers_of(cut)));
        self.set(a, &of_b);
        self.set(b, &of_a);
    }

    fn thin_out(&mut self, count: usize) {
        let dropped = older_half(count, self.count);
        for cut in dropped.end..self.count {
            self.set(cut - dropped.len(), &Vec::from_iter(self.numbers_of(cut)));
        }
        self.count -= dropped.len();
        self.pages.truncate(self.count.div_ceil(self.per_page));
    }

    fn values_at(&self, count: usize, point: &[f64], values: &mut Vec<f64>) {
        self.sum_up(count, point, values, |values, taken, slopes| {
            if taken != 0.0 {
                add_scaled(values, taken, slopes);
            }
        });
    }

    fn lows_over(&self, count: usize, region: &[Option<bool>], lows: &mut Vec<f64>) {
        self.sum_up(count, region, lows, |lows, fixed, slopes| match fixed {
            Some(true) => add_scaled(lows, 1.0, slopes),
            Some(false) => {}
            None => lows
                .iter_mut()
                .zip(slopes)
                .for_each(|(low, &slope)| *low += if slope < 0.0 { slope } else { 0.0 }),
        });
    }

    fn slopes_in(&self, count: usize, decision: usize) -> Cow<'_, [f64]> {
        let page = &self.pages[0];
        Cow::Borrowed(&page.numbers[(1 + decision) * page.room..][..count])
    }

    fn add_to(&self, sum: &mut AggregatedCut, weight: f64, cut: usize) {
        let totals = [&mut sum.constant].into_iter().chain(&mut sum.slopes);
        totals
            .zip(self.numbers_of(cut))
            .for_each(|(total, own)| *total += weight * own);
    }
}

/// Stored by cut, with only the decisions that change the recourse cost.
pub struct SparseBundle {
    costs: Arc<[f64]>,
    cuts: Vec<Cut>,
}

impl SparseBundle {
    pub fn new(costs: Arc<[f64]>) -> Self {
        Self {
            costs,
            cuts: Vec::new(),
        }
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
        self.cuts.drain(older_half(count, self.cuts.len()));
        self.cuts.shrink_to_fit();
    }

    fn values_at(&self, count: usize, point: &[f64], values: &mut Vec<f64>) {
        let outlay = dot(&self.costs, point);
        values.clear();
        values.extend(self.cuts[..count].iter().map(|cut| outlay + cut.at(point)));
    }

    fn lows_over(&self, count: usize, region: &[Option<bool>], lows: &mut Vec<f64>) {
        let outlay: f64 = self
            .costs
            .iter()
            .zip(region)
            .map(|(&cost, &fixed)| least_term(cost, fixed))
            .sum();
        let change = |&(decision, slope): &(usize, f64)| {
            let cost = self.costs[decision];
            let fixed = region[decision];
            least_term(cost + slope, fixed) - least_term(cost, fixed)
        };
        lows.clear();
        lows.extend(
            self.cuts[..count]
                .iter()
                .map(|cut| outlay + cut.constant + cut.slopes.iter().map(change).sum::<f64>()),
        );
    }

    fn slopes_in(&self, count: usize, decision: usize) -> Cow<'_, [f64]> {
        let own = |cut: &Cut| {
            cut.slopes
                .binary_search_by_key(&decision, |slope| slope.0)
                .map_or(0.0, |at| cut.slopes[at].1)
        };
        self.cuts[..count]
            .iter()
            .map(|cut| self.costs[decision] + own(cut))
            .collect()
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
        let dense = |per_page| Box::new(DenseBundle::new(costs.clone(), per_page));
        // With each, the most cuts that can be active: those on its first page.
        let bundles: [(Box<dyn Bundle>, usize); 3] = [
            (dense(2), 2),
            (dense(5), 3),
            (Box::new(SparseBundle::new(costs.clone())), 3),
        ];
        for (mut bundle, active) in bundles {
            for (constant, slopes) in [(-9.0, [0.0; 3]), (10.0, [-6.0, 0.0, 1.0]), (7.0, [0.0, 3.0, -5.0])] {
                bundle.push(&Cut::from_dense(constant, &slopes));
            }
            let mut values = Vec::new();
            let mut sum = AggregatedCut::zero(3);
            bundle.lows_over(3, &[None, None, Some(true)], &mut values);
            assert_eq!(values, [-8.0, 10.0, 4.0]);
            assert_eq!(*bundle.slopes_in(2, 2), [2.0, 3.0]);
            assert_eq!(*bundle.slopes_in(active, 1), [-1.0, -1.0, 2.0][..active]);
            bundle.add_to(&mut sum, 0.5, 1);
            assert_eq!(sum.total_slopes(&costs).collect::<Vec<_>>(), [-1.0, -0.5, 1.5]);
            bundle.thin_out(1);
            bundle.values_at(2, &[0.5, 1.0, 0.0], &mut values);
            assert_eq!(values, [-8.0, 11.0]);
            bundle.push(&Cut::from_dense(1.0, &[0.0; 3]));
            bundle.swap(0, 2);
            bundle.values_at(3, &[0.5, 1.0, 0.0], &mut values);
            assert_eq!(values, [2.0, 11.0, -8.0]);
        }
    }
}
