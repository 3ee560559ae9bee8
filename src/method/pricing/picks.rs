//! Each unit's best pattern, given what each decision is worth and a price on each shared row.

use super::patterns::Patterns;
use crate::method::swaps::SharedRow;

/// The side of a row that a price holds it to. A positive price is on its most.
pub fn priced_limit(row: &SharedRow, price: f64) -> f64 {
    if price == 0.0 {
        0.0
    } else if price > 0.0 {
        row.most
    } else {
        row.least
    }
}

#[derive(Default, Clone)]
pub struct Picks {
    /// A pattern for each unit.
    pub chosen: Vec<u32>,
    /// The cost of each allowed pattern with the best of the units that it raises, without the rows' prices.
    pub own_costs: Vec<f64>,
    /// The cost of each allowed pattern, with the rows' prices and with the best of its sequels.
    pub costs: Vec<f64>,
    pub row_prices: Vec<f64>,
    /// The least that the decisions cost, less what the rows' limits are worth.
    pub total: f64,
    /// For each entry, the least cost of a pattern that has it.
    least_costs: Vec<f64>,
    /// For each entry, what the total rises by if a design must come to it, and so if its unit must be raised.
    reaching_costs: Vec<f64>,
}

/// A unit's change to a pattern that strains a row less.
struct Retreat {
    /// What the change costs for each unit of relief.
    rate: f64,
    relief: f64,
    pattern: u32,
}

impl Picks {
    /// Picks with these prices on the shared rows. `values` has what each decision adds to the cost.
    pub fn at_prices(&mut self, patterns: &Patterns, allowed: &[u32], values: &[f64], row_prices: &[f64]) {
        self.row_prices = row_prices.to_vec();
        self.costs.resize(patterns.list.len(), 0.0);
        self.own_costs.resize(patterns.list.len(), 0.0);
        self.chosen.resize(patterns.unit_count, 0);
        // A unit picks before any that may raise it.
        for own_patterns in allowed.chunk_by(|&a, &b| patterns.unit(a) == patterns.unit(b)).rev() {
            let mut best = own_patterns[0];
            for &pattern in own_patterns {
                let taken = patterns.taken(pattern).iter().map(|&decision| values[decision]);
                let raised = patterns
                    .raises(pattern)
                    .iter()
                    .map(|&unit| self.costs[self.chosen[unit] as usize]);
                let own: f64 = taken.chain(raised).sum();
                let rows = patterns.rows.iter().zip(row_prices);
                let of_rows: f64 = rows.map(|(row, price)| price * row.amounts[pattern as usize]).sum();
                self.own_costs[pattern as usize] = own;
                self.costs[pattern as usize] = own + of_rows;
                if own + of_rows < self.costs[best as usize] {
                    best = pattern;
                }
            }
            self.chosen[patterns.unit(best)] = best;
        }
        if patterns.has_sequels() {
            self.pick_in_sequence(patterns, allowed);
        }
        self.add_up(patterns, allowed);
    }

    /// Has each unit pick with regard to its sequels, and among the patterns that follow its parent's.
    fn pick_in_sequence(&mut self, patterns: &Patterns, allowed: &[u32]) {
        patterns.add_sequels(allowed, &mut self.costs);
        for (unit, own) in patterns.by_unit(allowed).enumerate() {
            let following = own
                .iter()
                .copied()
                .filter(|&pattern| patterns.follows(pattern, &self.chosen));
            let best = following.min_by(|&a, &b| self.costs[a as usize].total_cmp(&self.costs[b as usize]));
            self.chosen[unit] = best.unwrap_or(own[0]);
        }
    }

    /// Picks like [`Self::at_prices`], but finds the best price for the first row in place of the one that is given.
    pub fn at_best_first_price(&mut self, patterns: &Patterns, allowed: &[u32], values: &[f64], row_prices: &[f64]) {
        // A unit can't retreat alone if others go on from it.
        if patterns.has_sequels() {
            return self.at_prices(patterns, allowed, values, row_prices);
        }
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
        for retreat in self.retreats(patterns, allowed, |pattern| sign * row.amounts[pattern as usize]) {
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
        self.add_up(patterns, allowed);
    }

    /// Every unit's retreats from its chosen pattern, the cheapest first.
    fn retreats(&self, patterns: &Patterns, allowed: &[u32], strain: impl Fn(u32) -> f64) -> Vec<Retreat> {
        let mut retreats = Vec::new();
        for (own, &chosen) in patterns.by_unit(allowed).zip(&self.chosen) {
            let mut from = chosen;
            while let Some(retreat) = self.cheapest_retreat(own, from, &strain) {
                from = retreat.pattern;
                retreats.push(retreat);
            }
        }
        // A unit's retreats grow dearer, and a stable sort keeps those that tie in their order.
        retreats.sort_by(|a, b| a.rate.total_cmp(&b.rate));
        retreats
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

    fn find_reaching_costs(&mut self, patterns: &Patterns, allowed: &[u32]) {
        self.least_costs = patterns.for_entries(f64::INFINITY);
        for &pattern in allowed {
            let least = &mut self.least_costs[patterns.entry_of(pattern)];
            *least = least.min(self.costs[pattern as usize]);
        }
        // After a retreat, a unit's pick ties with its best only to within rounding.
        for &pattern in &self.chosen {
            self.least_costs[patterns.entry_of(pattern)] = self.costs[pattern as usize];
        }

        self.reaching_costs = patterns.for_entries(f64::INFINITY);
        let mut to_exits = patterns.for_exits(f64::INFINITY);
        for &pattern in allowed {
            let entry = patterns.entry_of(pattern);
            if patterns.is_root(patterns.unit(pattern)) {
                self.reaching_costs[entry] = patterns.exit_before(pattern).map_or(0.0, |exit| to_exits[exit]);
            }
            let cost = self.reaching_costs[entry] + self.regret(patterns, pattern);
            let to_exit = &mut to_exits[patterns.exit_of(pattern)];
            *to_exit = to_exit.min(cost);
            for &raised in patterns.raises(pattern) {
                let to_raised = &mut self.reaching_costs[patterns.first_entries[raised]];
                *to_raised = to_raised.min(cost);
            }
        }
    }

    fn add_up(&mut self, patterns: &Patterns, allowed: &[u32]) {
        self.find_reaching_costs(patterns, allowed);
        let is_top = |&&pattern: &&u32| patterns.top(patterns.unit(pattern)) == patterns.unit(pattern);
        let of_patterns: f64 = self
            .chosen
            .iter()
            .filter(is_top)
            .map(|&pattern| self.costs[pattern as usize])
            .sum();
        let rows = patterns.rows.iter().zip(&self.row_prices);
        let of_limits: f64 = rows.map(|(row, &price)| price * priced_limit(row, price)).sum();
        self.total = of_patterns - of_limits;
    }

    /// A row's left side under the chosen patterns.
    pub fn activity(&self, row: &SharedRow) -> f64 {
        self.chosen.iter().map(|&pattern| row.amounts[pattern as usize]).sum()
    }

    /// What a pattern costs more than the best of its own unit that has the same entry.
    pub fn regret(&self, patterns: &Patterns, pattern: u32) -> f64 {
        self.costs[pattern as usize] - self.least_costs[patterns.entry_of(pattern)]
    }

    /// What the total rises by if a design needs this pattern. One that doesn't raise its unit needs only the best.
    pub fn penalty(&self, patterns: &Patterns, pattern: u32) -> f64 {
        let unit = patterns.unit(pattern);
        if pattern == self.chosen[unit] {
            return 0.0;
        }
        self.reaching_costs[patterns.entry_of(pattern)] + self.regret(patterns, pattern)
    }
}
