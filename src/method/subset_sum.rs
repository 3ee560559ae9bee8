//! The most probability that a set of scenarios can have without passing a limit.
//!
//! Meet in the middle (Horowitz and Sahni, 1974), with equal sums merged. That is exact for about
//! 30 different probabilities and any number of equal ones. Beyond that the rest are taken
//! greedily, and the sums lie so close together that the limit itself is a tight bound.

/// Sums this close are the same sum.
const SAME: f64 = 1e-14;
const MOST_SUMS: usize = 1 << 15;

/// The distinct sums of some items, ascending, each with a way back to its items.
struct Half {
    sums: Vec<(f64, usize)>,
    /// An item, and the step that it was added to. Step 0 is the empty set.
    steps: Vec<(usize, usize)>,
}

impl Half {
    fn new() -> Self {
        Self { sums: vec![(0.0, 0)], steps: vec![(0, 0)] }
    }

    fn add(&mut self, item: usize, size: f64) {
        let mut merged: Vec<(f64, usize)> = Vec::with_capacity(2 * self.sums.len());
        let mut without = self.sums.iter().copied().peekable();
        for &(sum, step) in &self.sums {
            merged.extend(std::iter::from_fn(|| without.next_if(|old| old.0 <= sum + size + SAME)));
            if merged.last().is_none_or(|last| last.0 < sum + size - SAME) {
                merged.push((sum + size, self.steps.len()));
                self.steps.push((item, step));
            }
        }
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

pub struct SubsetSums {
    sizes: Vec<f64>,
    halves: [Half; 2],
    /// The items in neither half, largest first.
    rest: Vec<usize>,
    /// A size that every item is a whole multiple of.
    grain: Option<f64>,
}

pub struct Subset {
    pub items: Vec<usize>,
    pub sum: f64,
}

fn common_grain(sizes: &[f64]) -> Option<f64> {
    let smallest = sizes.iter().copied().reduce(f64::min)?;
    let whole = |count: f64| (count - count.round()).abs() < 1e-13 * count.max(1.0) * 10.0;
    let mut parts = 1.0;
    for size in sizes {
        let factor = (1..=10_000).map(f64::from).find(|factor| whole(size / smallest * parts * factor))?;
        parts *= factor;
        if smallest / parts < 1e-8 {
            return None;
        }
    }
    Some(smallest / parts)
}

impl SubsetSums {
    pub fn new(sizes: Vec<f64>) -> Self {
        let mut order: Vec<usize> = (0..sizes.len()).collect();
        order.sort_by(|&a, &b| sizes[a].total_cmp(&sizes[b]));
        // Small items fill in finely, and a spread of sizes keeps the halves' sums off a coarse grid.
        let stride = (order.len() / 24).max(1);
        let (spread, others): (Vec<_>, Vec<_>) = order.iter().enumerate().partition(|(rank, _)| rank % stride == 0);
        let (mut halves, mut rest) = ([Half::new(), Half::new()], Vec::new());
        for (_, &item) in spread.into_iter().chain(others) {
            let smaller = usize::from(halves[1].sums.len() < halves[0].sums.len());
            if halves[smaller].sums.len() < MOST_SUMS {
                halves[smaller].add(item, sizes[item])
            } else {
                rest.push(item)
            }
        }
        rest.sort_by(|&a, &b| sizes[b].total_cmp(&sizes[a]));
        let grain = if rest.is_empty() { None } else { common_grain(&sizes) };
        Self { sizes, halves, rest, grain }
    }

    pub fn is_exact(&self) -> bool {
        self.rest.is_empty()
    }

    /// No subset within the limit has a larger sum than this.
    pub fn ceiling(&self, limit: f64) -> f64 {
        match self.grain {
            _ if self.is_exact() => self.largest_within(limit).sum,
            Some(grain) => ((limit / grain + 1e-6).floor() * grain).min(limit),
            None => limit,
        }
    }

    pub fn largest_within(&self, limit: f64) -> Subset {
        let total: f64 = self.sizes.iter().sum();
        if limit >= total {
            return Subset { items: (0..self.sizes.len()).collect(), sum: total };
        }
        // The halves' sums are densest in the middle of their range, so leave about that much to them.
        let [first, second] = &self.halves;
        let middle = (first.total() + second.total()) / 2.0;
        let (mut items, mut taken) = (Vec::new(), 0.0);
        for &item in &self.rest {
            if taken + self.sizes[item] <= limit - middle {
                items.push(item);
                taken += self.sizes[item];
            }
        }
        let (mut best, mut partners) = ((0.0, 0, 0), second.sums.iter().rev().peekable());
        for &(sum, step) in &first.sums {
            while partners.next_if(|partner| taken + sum + partner.0 > limit).is_some() {}
            let Some(&&(partner, partner_step)) = partners.peek() else { break };
            if sum + partner > best.0 {
                best = (sum + partner, step, partner_step);
            }
        }
        items.extend(first.items(best.1).chain(second.items(best.2)));
        // Merging equal sums loses the items that are too small to change one.
        let specks = (0..self.sizes.len()).filter(|item| self.sizes[*item] <= 2.0 * SAME && !items.contains(item));
        items.extend(specks.collect::<Vec<_>>());
        Subset { items, sum: taken + best.0 }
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
            let limit = random.random_range(0.0..1.0);
            let sum_of = |set: usize| (0..10).filter(|item| set >> item & 1 == 1).map(|item| sizes[item]).sum::<f64>();
            let best = (0..1024).map(sum_of).filter(|&sum| sum <= limit).fold(0.0, f64::max);
            let found = SubsetSums::new(sizes.clone()).largest_within(limit);
            assert!((found.sum - best).abs() < 1e-12);
            assert!((sum_of(found.items.iter().map(|item| 1 << item).sum()) - best).abs() < 1e-12);
        }
    }

    #[test]
    fn comes_close_to_its_ceiling_with_many_items() {
        let mut random = ChaCha8Rng::seed_from_u64(2);
        let sums = SubsetSums::new((0..500).map(|_| random.random_range(0.0001..0.004)).collect());
        for limit in [0.1, 0.37, 0.8] {
            let found = sums.largest_within(limit).sum;
            assert!(found <= limit && sums.ceiling(limit) - found < 1e-8, "{found} for {limit}");
        }
    }
}
