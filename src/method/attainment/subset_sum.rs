//! The most probability that a set of scenarios can have without exceeding a limit.
//!
//! Meet in the middle (Horowitz and Sahni, 1974), with equal sums merged. That is exact for about
//! 30 different probabilities and any number of equal ones. Beyond that the rest are taken
//! greedily, and the sums lie so close together that the limit itself is a tight bound. They don't
//! near 0 and near the total, but there they are few, so tables of the small sums alone serve.

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, VecDeque};

use crate::tolerances::{FINEST_GRAIN, GRAIN_ROUNDING, RISK_STEP, SAME_RISK, WHOLE_RATIO};

/// A half takes no more items once it has this many sums.
const MOST_SUMS: usize = 1 << 15;
/// A table of small sums is dense only near its reach, so each serves a narrow band of limits.
const BANDS_PER_DOUBLING: f64 = 8.0;
/// Bisection asks about nearly the same limit many times running.
const REMEMBERED_ANSWERS: usize = 8;

/// The sum of a subset, and the last of the steps that built that subset.
#[derive(Clone, Copy)]
struct Sum {
    value: f64,
    step: usize,
}

/// The adding of an item to the subset of an earlier step.
struct Step {
    item: usize,
    previous: usize,
}

/// The step that stands for the empty set.
const EMPTY: usize = 0;

/// The distinct sums of some items, ascending, each with a way back to its items.
struct Half {
    sums: Vec<Sum>,
    steps: Vec<Step>,
}

impl Half {
    fn new() -> Self {
        Self {
            sums: vec![Sum {
                value: 0.0,
                step: EMPTY,
            }],
            steps: vec![Step {
                item: 0,
                previous: EMPTY,
            }],
        }
    }

    /// Merges the sums with an item into those without it. Of the sums above `reach`, only the least is kept.
    fn add(&mut self, item: usize, size: f64, reach: f64) {
        let mut merged: Vec<Sum> = Vec::with_capacity(2 * self.sums.len());
        let mut without_item = self.sums.iter().copied().peekable();
        for sum in &self.sums {
            let value = sum.value + size;
            while let Some(old) = without_item.next_if(|old| old.value <= value + SAME_RISK) {
                merged.push(old);
            }
            if merged.last().is_none_or(|last| last.value < value - SAME_RISK) {
                let step = self.steps.len();
                merged.push(Sum { value, step });
                self.steps.push(Step {
                    item,
                    previous: sum.step,
                });
            }
        }
        merged.truncate(merged.partition_point(|sum| sum.value <= reach) + 1);
        self.sums = merged;
    }

    fn total(&self) -> f64 {
        self.sums.last().map_or(0.0, |sum| sum.value)
    }

    /// Appends the items of the subset that this step built.
    fn list_items(&self, mut step: usize, items: &mut Vec<usize>) {
        while step != EMPTY {
            items.push(self.steps[step].item);
            step = self.steps[step].previous;
        }
    }
}

/// A subset from each half, by their steps, and the sum of both.
#[derive(Clone, Copy)]
struct Pair {
    sum: f64,
    first_step: usize,
    second_step: usize,
}

impl Pair {
    fn of(first: Sum, second: Sum) -> Self {
        Self {
            sum: first.value + second.value,
            first_step: first.step,
            second_step: second.step,
        }
    }
}

#[derive(Clone, Default)]
pub struct Subset {
    pub items: Vec<usize>,
    pub sum: f64,
}

/// The sums of the items up to some reach. It has them all if `rest` is empty.
struct SumTable {
    halves: [Half; 2],
    /// The items in neither half, largest first.
    rest: Vec<usize>,
}

impl SumTable {
    fn new(sizes: &[f64], reach: f64) -> Self {
        let mut order: Vec<usize> = (0..sizes.len()).collect();
        order.sort_by(|&a, &b| sizes[a].total_cmp(&sizes[b]));
        order.truncate(order.partition_point(|&item| sizes[item] <= reach) + 1);
        // Small items fill in finely, and a spread of sizes keeps the halves' sums off a coarse grid.
        let stride = (order.len() / 24).max(1);
        let (spread, others): (Vec<_>, Vec<_>) = order.iter().enumerate().partition(|(rank, _)| rank % stride == 0);
        let mut halves = [Half::new(), Half::new()];
        let mut rest = Vec::new();
        for (_, &item) in spread.into_iter().chain(others) {
            let [first, second] = &mut halves;
            let smaller = if second.sums.len() < first.sums.len() {
                second
            } else {
                first
            };
            if smaller.sums.len() < MOST_SUMS {
                smaller.add(item, sizes[item], reach);
            } else {
                rest.push(item);
            }
        }
        rest.sort_by(|&a, &b| sizes[b].total_cmp(&sizes[a]));
        Self { halves, rest }
    }

    /// The largest subset that the table finds within a limit. The search stops at a sum of `enough`.
    fn largest_within(&self, sizes: &[f64], limit: f64, enough: f64) -> Subset {
        // The halves' sums are densest in the middle of their range, so leave about that much to them.
        let [first, second] = &self.halves;
        let middle = (first.total() + second.total()) / 2.0;
        let mut items = Vec::new();
        let mut taken = 0.0;
        for &item in &self.rest {
            if taken + sizes[item] <= limit - middle {
                items.push(item);
                taken += sizes[item];
            }
        }
        // Pairs are densest where both halves give their share, so that is where the scan starts.
        let share = (limit - taken) * first.total() / (2.0 * middle);
        let start = first.sums.partition_point(|sum| sum.value < share);
        let best = self.largest_pair(start, taken, limit, enough);
        self.list_items(best, &mut items);
        Subset {
            items,
            sum: taken + best.sum,
        }
    }

    /// The largest pair that fits within the limit beside what is `taken`, or the first that reaches `enough`. The
    /// first half's sums are scanned from `start` to their end, and then up to `start`.
    fn largest_pair(&self, start: usize, taken: f64, limit: f64, enough: f64) -> Pair {
        let [first, second] = &self.halves;
        let (below, above) = first.sums.split_at(start);
        let mut best = Pair {
            sum: 0.0,
            first_step: EMPTY,
            second_step: EMPTY,
        };
        for run in [above, below] {
            let Some(lowest) = run.first() else { continue };
            let mut fitting = second
                .sums
                .partition_point(|partner| taken + lowest.value + partner.value <= limit);
            for &sum in run {
                while fitting > 0 && taken + sum.value + second.sums[fitting - 1].value > limit {
                    fitting -= 1;
                }
                let Some(&partner) = second.sums[..fitting].last() else {
                    break;
                };
                let pair = Pair::of(sum, partner);
                if pair.sum > best.sum {
                    best = pair;
                    if taken + best.sum >= enough {
                        return best;
                    }
                }
            }
        }
        best
    }

    /// The least sum of the halves that is at least `need`.
    fn least_covering(&self, need: f64) -> Option<Subset> {
        let [first, second] = &self.halves;
        let mut partners = second.sums.iter().copied().peekable();
        let mut best: Option<Pair> = None;
        for &sum in first.sums.iter().rev() {
            while partners.next_if(|partner| sum.value + partner.value < need).is_some() {}
            let Some(&partner) = partners.peek() else { break };
            let pair = Pair::of(sum, partner);
            if best.is_none_or(|best| pair.sum < best.sum) {
                best = Some(pair);
            }
        }
        let best = best?;
        let mut items = Vec::new();
        self.list_items(best, &mut items);
        Some(Subset { items, sum: best.sum })
    }

    /// Appends the items of a pair.
    fn list_items(&self, pair: Pair, items: &mut Vec<usize>) {
        let [first, second] = &self.halves;
        first.list_items(pair.first_step, items);
        second.list_items(pair.second_step, items);
    }
}

#[derive(Clone)]
struct Answer {
    limit: f64,
    subset: Subset,
    /// No subset within the limit has a larger sum.
    is_largest: bool,
}

pub struct SubsetSums {
    sizes: Vec<f64>,
    total: f64,
    whole: SumTable,
    /// The tables of small sums, by the band of their reach.
    small_sums: RefCell<HashMap<i32, SumTable>>,
    /// A size that every item is a whole multiple of.
    grain: Option<f64>,
    recent: RefCell<VecDeque<Answer>>,
    was_exact: Cell<bool>,
}

/// A size that all of these are whole multiples of, unless it would be too fine to be of use.
fn common_grain(sizes: &[f64]) -> Option<f64> {
    let smallest = sizes.iter().copied().reduce(f64::min)?;
    let is_whole = |count: f64| (count - count.round()).abs() < WHOLE_RATIO * count.max(1.0);
    // The smallest size is this many grains.
    let mut parts = 1.0;
    for size in sizes {
        let mut factors = (1..=10_000).map(f64::from);
        let factor = factors.find(|factor| is_whole(size / smallest * parts * factor))?;
        parts *= factor;
        if smallest / parts < FINEST_GRAIN {
            return None;
        }
    }
    Some(smallest / parts)
}

impl SubsetSums {
    pub fn new(sizes: Vec<f64>) -> Self {
        let whole = SumTable::new(&sizes, f64::INFINITY);
        let grain = if whole.rest.is_empty() {
            None
        } else {
            common_grain(&sizes)
        };
        let total = sizes.iter().sum();
        Self {
            sizes,
            total,
            whole,
            small_sums: RefCell::default(),
            grain,
            recent: RefCell::default(),
            was_exact: Cell::new(true),
        }
    }

    /// Whether every answer of `largest_within` so far is proven the largest.
    pub fn was_exact(&self) -> bool {
        self.was_exact.get()
    }

    /// No subset within the limit has a larger sum than this.
    pub fn upper_bound(&self, limit: f64) -> f64 {
        let found = self.recall_or_search(limit);
        if found.is_largest {
            found.subset.sum
        } else {
            self.on_grid(limit)
        }
    }

    /// The subset with the largest sum that is found within the limit.
    pub fn largest_within(&self, limit: f64) -> Subset {
        let answer = self.recall_or_search(limit);
        self.was_exact.set(self.was_exact() && answer.is_largest);
        let mut found = answer.subset;
        // Merging equal sums loses the items that are too small to change one.
        let is_lost = |item: &usize| self.sizes[*item] <= 2.0 * SAME_RISK && !found.items.contains(item);
        let lost: Vec<usize> = (0..self.sizes.len()).filter(is_lost).collect();
        found.items.extend(lost);
        found
    }

    /// The limit rounded down to a multiple of the grain, if there is one.
    fn on_grid(&self, limit: f64) -> f64 {
        let Some(grain) = self.grain else { return limit };
        let grains = (limit / grain + GRAIN_ROUNDING).floor();
        (grains * grain).min(limit)
    }

    /// A sum that ends the search for a larger one.
    fn enough(&self, limit: f64) -> f64 {
        if self.whole.rest.is_empty() {
            f64::INFINITY
        } else {
            self.on_grid(limit) - RISK_STEP
        }
    }

    fn recall_or_search(&self, limit: f64) -> Answer {
        let mut recent = self.recent.borrow_mut();
        let serves =
            |old: &&Answer| old.subset.sum <= limit && (limit <= old.limit || old.subset.sum >= self.enough(limit));
        if let Some(old) = recent.iter().find(serves) {
            return Answer {
                is_largest: old.is_largest && (limit <= old.limit || self.grain.is_some()),
                ..old.clone()
            };
        }
        let found = self.search(limit);
        recent.truncate(REMEMBERED_ANSWERS - 1);
        recent.push_front(found.clone());
        found
    }

    fn search(&self, limit: f64) -> Answer {
        if limit >= self.total {
            return Answer {
                limit,
                subset: self.complement(Subset::default()),
                is_largest: true,
            };
        }
        let enough = self.enough(limit);
        // A scan that stopped early has proven its sum only if there is no room for another on the grid.
        let answer = |subset: Subset, table: &SumTable| {
            let is_largest = if subset.sum >= enough {
                self.grain.is_some()
            } else {
                table.rest.is_empty()
            };
            Answer {
                limit,
                subset,
                is_largest,
            }
        };
        let from_whole = self.whole.largest_within(&self.sizes, limit, enough);
        if self.whole.rest.is_empty() || from_whole.sum >= enough {
            return answer(from_whole, &self.whole);
        }
        // A table of small sums may do better. Near the total it is what is left out that is small.
        let left_out = self.total - limit;
        let band = (BANDS_PER_DOUBLING * limit.min(left_out).max(SAME_RISK).log2()).floor() + 1.0;
        let reach = (band / BANDS_PER_DOUBLING).exp2();
        let mut tables = self.small_sums.borrow_mut();
        let table = tables
            .entry(band as i32)
            .or_insert_with(|| SumTable::new(&self.sizes, reach));
        let from_small = if limit <= left_out {
            Some(table.largest_within(&self.sizes, limit, enough))
        } else {
            table.least_covering(left_out).map(|subset| self.complement(subset))
        };
        match from_small {
            Some(from_small) if from_small.sum > from_whole.sum => answer(from_small, table),
            _ => answer(from_whole, table),
        }
    }

    fn complement(&self, mut subset: Subset) -> Subset {
        subset.items.sort_unstable();
        let items = (0..self.sizes.len()).filter(|item| subset.items.binary_search(item).is_err());
        Subset {
            items: items.collect(),
            sum: self.total - subset.sum,
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn agrees_with_trying_every_subset() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        for round in 0..200 {
            let mut size = || {
                if round % 2 == 0 {
                    random.random_range(0.01..0.2)
                } else {
                    f64::from(random.random_range(1..6)) / 40.0
                }
            };
            let sizes: Vec<f64> = (0..10).map(|_| size()).collect();
            let sum_of = |set: usize| {
                (0..10)
                    .filter(|item| set >> item & 1 == 1)
                    .map(|item| sizes[item])
                    .sum::<f64>()
            };
            let sums = SubsetSums::new(sizes.clone());
            // Limits close together, so that some answers are recalled.
            let centre = random.random_range(0.02..1.0);
            for _ in 0..5 {
                let limit = centre + random.random_range(-0.02..0.02);
                let best = (0..1024).map(sum_of).filter(|&sum| sum <= limit).fold(0.0, f64::max);
                let found = sums.largest_within(limit);
                assert!((found.sum - best).abs() < 1e-12);
                assert!((sum_of(found.items.iter().map(|item| 1 << item).sum()) - best).abs() < 1e-12);
            }
            assert!(sums.was_exact());
        }
    }

    #[test]
    fn is_exact_near_either_end_with_many_items() {
        const PARTS: usize = 1_000_000;
        let mut random = ChaCha8Rng::seed_from_u64(3);
        for _ in 0..6 {
            let parts: Vec<usize> = (0..45).map(|_| random.random_range(100..PARTS / 25)).collect();
            let total: usize = parts.iter().sum();
            let mut is_sum = vec![false; total + 1];
            is_sum[0] = true;
            for &part in &parts {
                for sum in (part..=total).rev() {
                    is_sum[sum] |= is_sum[sum - part];
                }
            }
            let sums = SubsetSums::new(parts.iter().map(|&part| part as f64 / PARTS as f64).collect());
            for end in [50, 3_000, 20_000, 45_000, 70_000] {
                for limit in [end, total - end] {
                    let best = is_sum[..=limit].iter().rposition(|&is_sum| is_sum).unwrap();
                    let limit = (limit as f64 + 0.5) / PARTS as f64;
                    let found = sums.largest_within(limit);
                    assert_eq!(found.items.iter().map(|&item| parts[item]).sum::<usize>(), best);
                    assert!((sums.upper_bound(limit) - best as f64 / PARTS as f64).abs() < 1e-11);
                }
            }
        }
    }

    #[test]
    fn comes_close_to_its_upper_bound_with_many_items() {
        let mut random = ChaCha8Rng::seed_from_u64(2);
        let sums = SubsetSums::new((0..500).map(|_| random.random_range(0.0001..0.004)).collect());
        for limit in [0.1, 0.37, 0.8] {
            let found = sums.largest_within(limit).sum;
            assert!(
                found <= limit && sums.upper_bound(limit) - found < 1e-8,
                "{found} for {limit}"
            );
        }
    }
}
