//! Economies × the up and down states of unreliable suppliers → scenarios.

use std::collections::HashSet;

use super::{Case, Scenario, SupplierId, limits};

/// Past this many bytes, failed suppliers are numbered rather than named.
const LONGEST_LIST: usize = 200;

impl Case {
    /// The suppliers that may be up or down.
    pub(super) fn unreliable(&self) -> Vec<SupplierId> {
        let is_uncertain = |reliability: f64| reliability > 0.0 && reliability < 1.0;
        self.suppliers.keys().filter(|&id| is_uncertain(self.suppliers[id].reliability.value())).collect()
    }

    fn never_up(&self) -> Vec<SupplierId> {
        self.suppliers.keys().filter(|&id| self.suppliers[id].reliability.value() == 0.0).collect()
    }

    /// Refuses this network over so many scenarios if the model would exceed its limit.
    pub(super) fn check_model_size(&self, scenarios: usize) -> Result<(), String> {
        let per_product = self.lanes.len() + self.customers.len();
        let sites = self.facilities.len() + self.never_up().len();
        let columns = (per_product as f64 * self.products.len() as f64 + sites as f64) * scenarios as f64;
        if columns > limits::MODEL_COLUMNS as f64 || self.never_up().len() * scenarios > limits::VALUES {
            return Err(format!(
                "{} arcs, {} products and {scenarios} scenarios make a model of {columns:.0} columns, over the limit \
                 of {}; use fewer, or draw fewer scenarios with `scdgen sample`",
                self.lanes.len(),
                self.products.len(),
                limits::MODEL_COLUMNS
            ));
        }
        Ok(())
    }

    /// Fills in `scenarios`, unless they or the model would be too large.
    pub(super) fn list_scenarios(&mut self) -> Result<(), String> {
        let unreliable = self.unreliable();
        let states = 1usize << unreliable.len().min(31);
        let count = states.saturating_mul(self.economies.len());
        if count > limits::SCENARIOS {
            return Err(format!(
                "{0} unreliable suppliers make {1} × 2^{0} scenarios, over the limit of {2}; draw some of them with \
                 `scdgen sample CASE --scenarios 200 --seed 1 --out NEW_CASE`",
                unreliable.len(),
                self.economies.len(),
                limits::SCENARIOS
            ));
        }
        self.check_model_size(count)?;

        let never_up = self.never_up();
        let mut taken = HashSet::new();
        let mut scenarios = Vec::with_capacity(count);
        for state in 0..states {
            let (mut down, mut chance) = (Vec::new(), 1.0);
            for (place, &supplier) in unreliable.iter().enumerate() {
                let reliability = self.suppliers[supplier].reliability.value();
                if state >> (unreliable.len() - 1 - place) & 1 == 1 {
                    down.push(supplier);
                    chance *= 1.0 - reliability;
                } else {
                    chance *= reliability;
                }
            }
            let suffix = self.describe_failures(&down);
            down.extend(&never_up);
            down.sort_unstable();
            for (index, economy) in self.economies.iter_enumerated() {
                let mut name = format!("{}{suffix}", economy.name);
                while !taken.insert(name.clone()) {
                    name = format!("{name} ({})", scenarios.len() + 1);
                }
                let probability = economy.probability * chance;
                scenarios.push(Scenario { name, economy: index, probability, failed: down.clone() });
            }
        }
        self.scenarios = scenarios.into();
        Ok(())
    }

    fn describe_failures(&self, down: &[SupplierId]) -> String {
        let names: Vec<&str> = down.iter().map(|&index| self.suppliers[index].name.as_str()).collect();
        if names.is_empty() {
            String::new()
        } else if names.iter().map(|name| name.len()).sum::<usize>() <= LONGEST_LIST {
            format!(", {} down", names.join(" and "))
        } else {
            let numbers: Vec<String> = down.iter().map(|index| (index.0 + 1).to_string()).collect();
            format!(", suppliers {} down", numbers.join(" and "))
        }
    }
}
