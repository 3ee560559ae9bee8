//! Each unit's best pattern, given what each decision is worth and a price on each shared row.

use super::patterns::{Patterns, SharedRow};

/// The side of a row that a price holds it to. A positive price is on its most.
pub fn priced_limit(row: &SharedRow, price: f64) -> f64 {
    match price {
        0.0 => 0.0,
        _ if price > 0.0 => row.most,
        _ => row.least,
    }
}

#[derive(Default, Clone)]
pub struct Picks {
    /// A pattern for each unit.
    pub chosen: Vec<u32>,
    /// Of each allowed pattern, without the rows' prices and with them.
    pub own_costs: Vec<f64>,
    pub costs: Vec<f64>,
    pub row_prices: Vec<f64>,
    /// The least that the decisions cost, less what the rows' limits are worth.
    pub total: f64,
}

/// A unit's change to a pattern that strains a row less.
struct Retreat {
    /// What it costs for each unit of relief.
    rate: f64,
    relief: f64,
    pattern: u32,
}

impl Picks {
    /// With these prices on all the rows. `values` has one for each decision.
    pub fn at_prices(&mut self, patterns: &Patterns, allowed: &[u32], values: &[f64], row_prices: &[f64]) {
        self.row_prices = row_prices.to_vec();
        self.costs.resize(patterns.list.len(), 0.0);
        self.own_costs.resize(patterns.list.len(), 0.0);
        self.chosen.clear();
        for &pattern in allowed {
            let own: f64 = patterns.taken(pattern).iter().map(|&decision| values[decision]).sum();
            let rows = patterns.rows.iter().zip(row_prices);
            let cost = own
                + rows
                    .map(|(row, price)| price * row.amounts[pattern as usize])
                    .sum::<f64>();
            self.own_costs[pattern as usize] = own;
            self.costs[pattern as usize] = cost;
            match self.chosen.get_mut(patterns.unit(pattern)) {
                Some(best) if cost < self.costs[*best as usize] => *best = pattern,
                Some(_) => {}
                None => self.chosen.push(pattern),
            }
        }
        self.add_up(patterns);
    }

    /// The same with the best price for the first row, in place of the one that is given.
    pub fn at_best_first_price(&mut self, patterns: &Patterns, allowed: &[u32], values: &[f64], row_prices: &[f64]) {
        let mut row_prices = row_prices.to_vec();
        if let Some(first) = row_prices.first_mut() {
            *first = 0.0;
        }
        self.at_prices(patterns, allowed, values, &row_prices);
        let Some(row) = patterns.rows.first() else { return };
        let activity = self.activity(row);
        let sign = if activity > row.most { 1.0 } else { -1.0 };
        let mut excess = (activity - row.most).max(row.least - activity);
        if excess <= 0.0 {
            return;
        }
        let mut retreats = Vec::new();
        for (own, &chosen) in patterns.by_unit(allowed).zip(&self.chosen) {
            let mut from = chosen;
            while let Some(retreat) = self.cheapest_retreat(own, from, |pattern| sign * row.amounts[pattern as usize]) {
                from = retreat.pattern;
                retreats.push(retreat);
            }
        }
        // A unit's retreats grow dearer, and a stable sort keeps those that tie in their order.
        retreats.sort_by(|a, b| a.rate.total_cmp(&b.rate));
        for retreat in retreats {
            self.row_prices[0] = sign * retreat.rate.max(0.0);
            self.chosen[patterns.unit(retreat.pattern)] = retreat.pattern;
            excess -= retreat.relief;
            if excess <= 0.0 {
                break;
            }
        }
        for &pattern in allowed {
            self.costs[pattern as usize] += self.row_prices[0] * row.amounts[pattern as usize];
        }
        self.add_up(patterns);
    }

    fn cheapest_retreat(&self, own: &[u32], from: u32, strain: impl Fn(u32) -> f64) -> Option<Retreat> {
        let retreat = |&pattern: &u32| {
            let relief = strain(from) - strain(pattern);
            let rise = self.costs[pattern as usize] - self.costs[from as usize];
            (relief > 0.0).then(|| Retreat {
                rate: rise / relief,
                relief,
                pattern,
            })
        };
        own.iter().filter_map(retreat).min_by(|a, b| a.rate.total_cmp(&b.rate))
    }

    fn add_up(&mut self, patterns: &Patterns) {
        let limits = patterns
            .rows
            .iter()
            .zip(&self.row_prices)
            .map(|(row, &price)| price * priced_limit(row, price));
        self.total = self
            .chosen
            .iter()
            .map(|&pattern| self.costs[pattern as usize])
            .sum::<f64>()
            - limits.sum::<f64>();
    }

    pub fn activity(&self, row: &SharedRow) -> f64 {
        self.chosen.iter().map(|&pattern| row.amounts[pattern as usize]).sum()
    }

    /// What the total rises by if a unit must take this pattern.
    pub fn penalty(&self, patterns: &Patterns, pattern: u32) -> f64 {
        self.costs[pattern as usize] - self.costs[self.chosen[patterns.unit(pattern)] as usize]
    }
}
