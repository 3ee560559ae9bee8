//! The fractional design leans toward the patterns that cost least, a step at a time, and keeps the shared rows.

use super::patterns::Patterns;
use super::picks::priced_limit;
use crate::method::swaps::SharedRow;

/// A row is near enough to holding within this, counted in its own units, such as sites.
const ROW_PRECISION: f64 = 0.01;
/// One row's price is tried at most this many times in a step. The next step goes on from there.
const MOST_TRIALS: usize = 12;

#[derive(Clone, Default)]
pub struct FractionalDesign {
    /// How much the design takes of each pattern.
    pub shares: Vec<f32>,
    /// The prices that hold it to the shared rows. A positive one is on a row's most.
    pub row_prices: Vec<f64>,
}

/// Prices, and the fractional design that goes with them.
#[derive(Clone)]
pub struct Iterate {
    pub prices: Vec<f32>,
    pub fractional: FractionalDesign,
}

impl FractionalDesign {
    /// Each unit takes its first pattern, which takes the least.
    pub fn least(patterns: &Patterns, allowed: &[u32]) -> Self {
        let mut shares = vec![0.0; patterns.list.len()];
        for own in patterns.by_unit(allowed) {
            shares[own[0] as usize] = 1.0;
        }
        Self {
            shares,
            row_prices: vec![0.0; patterns.rows.len()],
        }
    }

    /// The design with only these patterns. What a unit had of any others goes to its allowed ones alike.
    pub fn restricted_to(&self, patterns: &Patterns, allowed: &[u32]) -> Self {
        let mut shares = vec![0.0; patterns.list.len()];
        for own in patterns.by_unit(allowed) {
            let kept: f32 = own.iter().map(|&pattern| self.shares[pattern as usize]).sum();
            let inherited = ((1.0 - kept) / own.len() as f32).max(0.0);
            for &pattern in own {
                shares[pattern as usize] = self.shares[pattern as usize] + inherited;
            }
        }
        Self {
            shares,
            row_prices: self.row_prices.clone(),
        }
    }

    /// How much the design takes of each decision.
    pub fn point(&self, patterns: &Patterns) -> Vec<f64> {
        let openness = patterns.openness(&patterns.all(), &self.shares);
        openness.into_iter().map(|share| f64::from(share).min(1.0)).collect()
    }
}

/// One step from some shares.
pub struct PrimalStep<'l> {
    pub patterns: &'l Patterns,
    pub allowed: &'l [u32],
    pub from: &'l [f32],
    /// The cost of each pattern, without the rows' prices.
    pub costs: &'l [f64],
    /// For each unit, the share that moves for a unit of money.
    pub rates: &'l [f64],
}

/// Lowers all by the same amount, but none below 0, so that they sum to `total`.
fn onto_simplex(shares: &mut [f64], total: f64) {
    let mut level = shares.iter().copied().fold(f64::NEG_INFINITY, f64::max) - total;
    for _ in 1..shares.len() {
        let above = || shares.iter().filter(|&&share| share > level);
        let next = (above().sum::<f64>() - total) / above().count() as f64;
        if next <= level {
            break;
        }
        level = next;
    }
    for share in shares {
        *share = (*share - level).max(0.0);
    }
}

impl PrimalStep<'_> {
    /// Sets the shares, and moves the rows' prices toward those at which the rows hold.
    pub fn step(&self, to: &mut FractionalDesign) {
        self.at_prices(to);
        for (index, row) in self.patterns.rows.iter().enumerate() {
            self.keep_row(to, index, row);
        }
    }

    /// Sets the shares to where the step leads at the rows' present prices.
    fn at_prices(&self, to: &mut FractionalDesign) {
        let FractionalDesign { shares, row_prices } = to;
        let patterns = self.patterns;
        let mut costs = self.costs.to_vec();
        for (row, price) in patterns
            .rows
            .iter()
            .zip(&*row_prices)
            .filter(|&(_, &price)| price != 0.0)
        {
            for &pattern in self.allowed {
                costs[pattern as usize] += price * row.amounts[pattern as usize];
            }
        }
        if patterns.has_sequels() {
            patterns.add_sequels(self.allowed, &mut costs);
        }

        // The patterns of one entry share out what their unit's parent has left them.
        let mut at_exits = patterns.for_exits(0.0);
        let mut moved = Vec::new();
        for own in self
            .allowed
            .chunk_by(|&a, &b| patterns.entry_of(a) == patterns.entry_of(b))
        {
            let total = patterns.exit_before(own[0]).map_or(1.0, |exit| at_exits[exit]);
            let rate = self.rates[patterns.unit(own[0])];
            let stepped = |&pattern: &u32| f64::from(self.from[pattern as usize]) - rate * costs[pattern as usize];
            moved.clear();
            if own.len() == 1 || total == 0.0 {
                moved.resize(own.len(), total);
            } else {
                moved.extend(own.iter().map(stepped));
                onto_simplex(&mut moved, total);
            }
            for (&pattern, &share) in own.iter().zip(&moved) {
                shares[pattern as usize] = share as f32;
                at_exits[patterns.exit_of(pattern)] += share;
            }
        }
    }

    /// How far a row's left side lies above where its price wants it.
    fn excess(&self, to: &FractionalDesign, index: usize, row: &SharedRow) -> f64 {
        let term = |&pattern: &u32| f64::from(to.shares[pattern as usize]) * row.amounts[pattern as usize];
        let activity: f64 = self.allowed.iter().map(term).sum();
        let price = to.row_prices[index];
        let wanted = if price == 0.0 {
            activity.max(row.least).min(row.most)
        } else {
            priced_limit(row, price)
        };
        activity - wanted
    }

    /// How fast a row's left side falls with its price, while the same patterns have shares.
    fn slope(&self, to: &FractionalDesign, row: &SharedRow) -> f64 {
        let of_unit = |(own, rate): (&[u32], &f64)| {
            let amounts = || {
                own.iter()
                    .filter(|&&pattern| to.shares[pattern as usize] > 0.0)
                    .map(|&pattern| row.amounts[pattern as usize])
            };
            let mean = amounts().sum::<f64>() / amounts().count() as f64;
            rate * amounts().map(|amount| (amount - mean).powi(2)).sum::<f64>()
        };
        self.patterns.by_unit(self.allowed).zip(self.rates).map(of_unit).sum()
    }

    /// Moves one row's price until the row holds, by Newton's method between prices that are known to be too low and
    /// too high.
    fn keep_row(&self, to: &mut FractionalDesign, index: usize, row: &SharedRow) {
        let mut low = f64::NEG_INFINITY;
        let mut high = f64::INFINITY;
        let mut least_slope = self.rates.iter().sum::<f64>() / self.rates.len() as f64;
        for _ in 0..MOST_TRIALS {
            let excess = self.excess(to, index, row);
            if excess.abs() <= ROW_PRECISION {
                return;
            }
            let price = to.row_prices[index];
            if excess > 0.0 {
                low = price;
            } else {
                high = price;
            }
            least_slope /= 4.0;
            let mut next = price + excess / self.slope(to, row).max(least_slope);
            if next <= low || next >= high {
                next = (low + high) / 2.0;
            }
            // A price of the other sign is on the row's other side, so it must show first that 0 isn't enough.
            to.row_prices[index] = if next * price < 0.0 || !next.is_finite() {
                0.0
            } else {
                next
            };
            self.at_prices(to);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_are_moved_to_the_nearest_that_sum_to_one() {
        let mut shares = [-7.0, 3.25, 2.0, 2.75];
        onto_simplex(&mut shares, 1.0);
        assert_eq!(shares, [0.0, 0.75, 0.0, 0.25]);
    }
}
