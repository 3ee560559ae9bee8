//! The most probability that a set of scenarios can have without exceeding a limit.
//!
//! Meet in the middle (Horowitz and Sahni, 1974), with equal sums merged. That is exact for about
//! 30 different probabilities and any number of equal ones. Beyond that the rest are taken
//! greedily, and the sums lie so close together that the limit itself is a tight bound. They don't
//! near 0 and near the total, but there they are few, so tables of the small sums alone serve.

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, VecDeque};

use crate::tolerances::{FINEST_GRAIN, GRAIN_ROUNDING, RISK_STEP, SAME_RISK, WHOLE_RATIO};

const MOST_SUMS: usize = 1 << 15;
/// A table of small sums is dense only near its reach, so each serves a narrow band of limits.
const BANDS_PER_DOUBLING: f64 = 8.0;
/// Bisection asks about nearly the same limit many times running.
const REMEMBERED_ANSWERS: usize = 8;

/// The distinct sums of some items, ascending, each with a way back to its items.
struct Half {
    sums: Vec<(f64, usize)>,
    /// An item, and the step that it was added to. Step 0 is the empty set.
    steps: Vec<(usize, usize)>,
}

impl Half {
    fn new() -> Self {
        Self {
            sums: vec![(0.0, 0)],
            steps: vec![(0, 0)],
        }
    }

    /// Of the sums above `reach`, only the least is kept.
    fn add(&mut self, item: usize, size: f64, reach: f64) {
        let mut merged: Vec<(f64, usize)> = Vec::with_capacity(2 * self.sums.len());
        let mut without = self.sums.iter().copied().peekable();
        for &(sum, step) in &self.sums {
            merged.extend(std::iter::from_fn(|| {
                without.next_if(|old| old.0 <= sum + size + SAME_RISK)
            }));
            if merged.last().is_none_or(|last| last.0 < sum + size - SAME_RISK) {
                merged.push((sum + size, self.steps.len()));
                self.steps.push((item, step));
            }
        }
        merged.truncate(merged.partition_point(|sum| sum.0 <= reach) + 1);
        self.sums = merged;
    }

    fn total(&self) -> f64 {
        self.sums.last().map_or(0.0, |sum| sum.0)
    }

    fn items(&self, step: usize) -> impl Iterator<Item = usize> + '_ {
        let steps = std::iter::successors(Some(step), |&step| Some(self.steps[step].1));
        steps.take_while(|&step| step != 0).map(|step| self.steps[step].0)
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
            let smaller = usize::from(halves[1].sums.len() < halves[0].sums.len());
            if halves[smaller].sums.len() < MOST_SUMS {
                halves[smaller].add(item, sizes[item], reach)
            } else {
                rest.push(item)
            }
        }
        rest.sort_by(|&a, &b| sizes[b].total_cmp(&sizes[a]));
        Self { halves, rest }
    }

    /// It stops at a sum of `enough`.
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
        let (below, above) = first.sums.split_at(first.sums.partition_point(|sum| sum.0 < share));
        let mut best = (0.0, 0, 0);
        'scan: for run in [above, below] {
            let Some(&(lowest, _)) = run.first() else { continue };
            let mut fitting = second
                .sums
                .partition_point(|partner| taken + lowest + partner.0 <= limit);
            for &(sum, step) in run {
                while fitting > 0 && taken + sum + second.sums[fitting - 1].0 > limit {
                    fitting -= 1;
                }
                let Some(&(partner, partner_step)) = second.sums[..fitting].last() else {
                    break;
                };
                if sum + partner > best.0 {
                    best = (sum + partner, step, partner_step);
                    if taken + best.0 >= enough {
                        break 'scan;
                    }
                }
            }
        }
        items.extend(first.items(best.1).chain(second.items(best.2)));
        Subset {
            items,
            sum: taken + best.0,
        }
    }

    /// The least sum of the halves that is at least `need`.
    fn least_covering(&self, need: f64) -> Option<Subset> {
        let [first, second] = &self.halves;
        let mut partners = second.sums.iter().peekable();
        let pairs = first.sums.iter().rev().map_while(|&(sum, step)| {
            while partners.next_if(|partner| sum + partner.0 < need).is_some() {}
            partners.peek().map(|partner| (sum + partner.0, step, partner.1))
        });
        let (sum, step, partner_step) = pairs.min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(Subset {
            items: first.items(step).chain(second.items(partner_step)).collect(),
            sum,
        })
    }
}

#[derive(Clone)]
struct SubsetAnswer {
    limit: f64,
    subset: Subset,
    /// No subset within the limit has a larger sum.
    is_largest: bool,
}

pub struct SubsetSums {
    sizes: Vec<f64>,
    total: f64,
    whole: SumTable,
    /// By band of their reach.
    small_sums: RefCell<HashMap<i32, SumTable>>,
    /// A size that every item is a whole multiple of.
    grain: Option<f64>,
    recent: RefCell<VecDeque<SubsetAnswer>>,
    was_exact: Cell<bool>,
}

fn common_grain(sizes: &[f64]) -> Option<f64> {
    let smallest = sizes.iter().copied().reduce(f64::min)?;
    let whole = |count: f64| (count - count.round()).abs() < WHOLE_RATIO * count.max(1.0);
    let mut parts = 1.0;
    for size in sizes {
        let factor = (1..=10_000)
            .map(f64::from)
            .find(|factor| whole(size / smallest * parts * factor))?;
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

    pub fn largest_within(&self, limit: f64) -> Subset {
        let SubsetAnswer {
            subset: mut found,
            is_largest,
            ..
        } = self.recall_or_search(limit);
        self.was_exact.set(self.was_exact() && is_largest);
        // Merging equal sums loses the items that are too small to change one.
        let is_lost = |item: &usize| self.sizes[*item] <= 2.0 * SAME_RISK && !found.items.contains(item);
        let lost: Vec<usize> = (0..self.sizes.len()).filter(is_lost).collect();
        found.items.extend(lost);
        found
    }

    fn on_grid(&self, limit: f64) -> f64 {
        self.grain.map_or(limit, |grain| {
            ((limit / grain + GRAIN_ROUNDING).floor() * grain).min(limit)
        })
    }

    /// A sum that ends the search for a larger one.
    fn enough(&self, limit: f64) -> f64 {
        if self.whole.rest.is_empty() {
            f64::INFINITY
        } else {
            self.on_grid(limit) - RISK_STEP
        }
    }

    fn recall_or_search(&self, limit: f64) -> SubsetAnswer {
        let mut recent = self.recent.borrow_mut();
        let serves = |old: &&SubsetAnswer| {
            old.subset.sum <= limit && (limit <= old.limit || old.subset.sum >= self.enough(limit))
        };
        if let Some(old) = recent.iter().find(serves) {
            return SubsetAnswer {
                is_largest: old.is_largest && (limit <= old.limit || self.grain.is_some()),
                ..old.clone()
            };
        }
        let found = self.search(limit);
        recent.truncate(REMEMBERED_ANSWERS - 1);
        recent.push_front(found.clone());
        found
    }

    fn search(&self, limit: f64) -> SubsetAnswer {
        if limit >= self.total {
            return SubsetAnswer {
                limit,
                subset: self.complement(Subset::default()),
                is_largest: true,
            };
        }
        let enough = self.enough(limit);
        // A scan that stopped early has proven its sum only if there is no room for another on the grid.
        let found = |subset: Subset, table: &SumTable| {
            let is_largest = if subset.sum >= enough {
                self.grain.is_some()
            } else {
                table.rest.is_empty()
            };
            SubsetAnswer {
                limit,
                subset,
                is_largest,
            }
        };
        let first = self.whole.largest_within(&self.sizes, limit, enough);
        if self.whole.rest.is_empty() || first.sum >= enough {
            return found(first, &self.whole);
        }
        // Near the total it is what is left out that is small.
        let left_out = self.total - limit;
        let band = (BANDS_PER_DOUBLING * limit.min(left_out).max(SAME_RISK).log2()).floor() + 1.0;
        let reach = (band / BANDS_PER_DOUBLING).exp2();
        let mut tables = self.small_sums.borrow_mut();
        let table = tables
            .entry(band as i32)
            .or_insert_with(|| SumTable::new(&self.sizes, reach));
        let second = match limit <= left_out {
            true => Some(table.largest_within(&self.sizes, limit, enough)),
            false => table.least_covering(left_out).map(|subset| self.complement(subset)),
        };
        found(second.filter(|second| second.sum > first.sum).unwrap_or(first), table)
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
                (part..=total).rev().for_each(|sum| is_sum[sum] |= is_sum[sum - part]);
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
