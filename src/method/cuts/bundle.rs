//! One scenario's optimality cuts, as bounds on its total cost.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::cut::{AggregatedCut, Cut, least_term};
use crate::program::{add_scaled, dot};

/// A store of cuts. A method that takes a `count` is about the first so many of them.
pub trait Bundle: Send + Sync {
    /// Adds a cut on the recourse cost.
    fn push(&mut self, cut: &Cut);

    fn count(&self) -> usize;

    fn bytes(&self) -> usize;

    fn swap(&mut self, a: usize, b: usize);

    /// Drops the first half of the cuts that come after the first `count`.
    fn thin_out(&mut self, count: usize);

    fn values_at(&self, count: usize, point: &[f64], values: &mut Vec<f64>);

    /// Each cut's least value over a region.
    fn lows_over(&self, count: usize, region: &[Option<bool>], lows: &mut Vec<f64>);

    /// Each cut's slope in one decision. `count` must not exceed the most cuts that can be active.
    fn slopes_in(&self, count: usize, decision: usize) -> Cow<'_, [f64]>;

    /// Adds a multiple of one cut to a sum.
    fn add_to(&self, sum: &mut AggregatedCut, weight: f64, cut: usize);
}

/// The largest of some values, none of which is NaN.
pub fn largest(values: &[f64]) -> f64 {
    // Plain comparisons in four lanes compile to vector instructions, where `f64::max` doesn't.
    let larger = |a: f64, b: f64| if a > b { a } else { b };
    let (fours, rest) = values.as_chunks::<4>();
    let mut lanes = [f64::NEG_INFINITY; 4];
    for four in fours {
        lanes = std::array::from_fn(|lane| larger(lanes[lane], four[lane]));
    }
    lanes.iter().chain(rest).copied().fold(f64::NEG_INFINITY, larger)
}

/// The first half of the cuts that come after so many, of all that there are.
fn older_half(count: usize, all: usize) -> Range<usize> {
    count..(count + all).div_ceil(2)
}

/// Some cuts in one piece of memory: their constants, and then their slopes in each decision.
struct Page {
    /// How many cuts each row has room for.
    room: usize,
    numbers: Vec<f64>,
}

impl Page {
    /// The row of constants and then each decision's row of slopes, each for the first so many cuts.
    fn rows(&self, count: usize) -> impl Iterator<Item = &[f64]> {
        self.numbers.chunks_exact(self.room).map(move |row| &row[..count])
    }

    fn widen(&mut self, room: usize) {
        let mut numbers = Vec::with_capacity(self.numbers.len() / self.room * room);
        for row in self.rows(self.room) {
            numbers.extend_from_slice(row);
            numbers.resize(numbers.len() + room - self.room, 0.0);
        }
        *self = Self { room, numbers };
    }
}

/// Cuts that are stored by decision, with the first stage's costs added in, so that all are evaluated in a few passes.
/// The active cuts share a page, as reading those of many scenarios is bound by the memory's speed.
pub struct DenseBundle {
    costs: Arc<[f64]>,
    pages: Vec<Page>,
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
        let slots = page.numbers[cut % self.per_page..].iter_mut().step_by(page.room);
        for (slot, &number) in slots.zip(numbers) {
            *slot = number;
        }
    }

    /// Makes sure that the last page has room for one more cut.
    fn make_room(&mut self) {
        let place = self.count % self.per_page;
        match self.pages.last_mut() {
            Some(page) if place > 0 => {
                if place == page.room {
                    page.widen(self.per_page.min(2 * place));
                }
            }
            _ => self.pages.push(Page {
                room: 1,
                numbers: vec![0.0; 1 + self.costs.len()],
            }),
        }
    }

    /// For each of the first cuts, its constant with what `add` adds for each decision.
    fn sum_up<T: Copy>(&self, count: usize, states: &[T], sums: &mut Vec<f64>, add: impl Fn(&mut [f64], T, &[f64])) {
        sums.clear();
        for (start, page) in (0..count).step_by(self.per_page).zip(&self.pages) {
            let mut rows = page.rows(self.per_page.min(count - start));
            let constants = rows.next().unwrap_or_default();
            sums.extend(constants);
            for (slopes, &state) in rows.zip(states) {
                add(&mut sums[start..], state, slopes);
            }
        }
    }
}

impl Bundle for DenseBundle {
    fn push(&mut self, cut: &Cut) {
        let mut numbers = [&[cut.constant], &*self.costs].concat();
        for &(decision, slope) in &cut.slopes {
            numbers[1 + decision] += slope;
        }
        self.make_room();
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
        let of_a: Vec<f64> = self.numbers_of(a).collect();
        let of_b: Vec<f64> = self.numbers_of(b).collect();
        self.set(a, &of_b);
        self.set(b, &of_a);
    }

    fn thin_out(&mut self, count: usize) {
        let dropped = older_half(count, self.count);
        for cut in dropped.end..self.count {
            let numbers: Vec<f64> = self.numbers_of(cut).collect();
            self.set(cut - dropped.len(), &numbers);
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
            None => {
                for (low, &slope) in lows.iter_mut().zip(slopes) {
                    *low += if slope < 0.0 { slope } else { 0.0 };
                }
            }
        });
    }

    fn slopes_in(&self, count: usize, decision: usize) -> Cow<'_, [f64]> {
        let page = &self.pages[0];
        Cow::Borrowed(&page.numbers[(1 + decision) * page.room..][..count])
    }

    fn add_to(&self, sum: &mut AggregatedCut, weight: f64, cut: usize) {
        let mut numbers = self.numbers_of(cut);
        if let Some(constant) = numbers.next() {
            sum.constant += weight * constant;
        }
        for (total, slope) in sum.slopes.iter_mut().zip(numbers) {
            *total += weight * slope;
        }
    }
}

/// Cuts that are stored one by one, each with only the decisions that change the recourse cost.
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
        let costs_and_states = self.costs.iter().zip(region);
        let outlay: f64 = costs_and_states.map(|(&cost, &fixed)| least_term(cost, fixed)).sum();
        // The outlay has counted each decision at its own cost, which a slope changes.
        let change = |&(decision, slope): &(usize, f64)| {
            let cost = self.costs[decision];
            let fixed = region[decision];
            least_term(cost + slope, fixed) - least_term(cost, fixed)
        };
        let low = |cut: &Cut| outlay + cut.constant + cut.slopes.iter().map(change).sum::<f64>();
        lows.clear();
        lows.extend(self.cuts[..count].iter().map(low));
    }

    fn slopes_in(&self, count: usize, decision: usize) -> Cow<'_, [f64]> {
        let cuts = self.cuts[..count].iter();
        cuts.map(|cut| self.costs[decision] + cut.slope_in(decision)).collect()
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
        // Each comes with the most cuts that can be active in it, which are those on its first page.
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
