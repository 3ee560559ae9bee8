//! Economies × the up and down states of unreliable suppliers and facilities → scenarios.

use std::collections::HashSet;

use super::{Case, InputColumn, Scenario, Site, Subject, Varying, limits};

/// Past this many bytes, failed sites are numbered rather than named.
const LONGEST_LIST: usize = 200;

impl Case {
    /// The sites that may be up or down.
    pub(super) fn unreliable(&self) -> Vec<Site> {
        self.sites().filter(|&site| self.can_fail(site) && self.reliability(site) > 0.0).collect()
    }

    fn never_up(&self) -> Vec<Site> {
        self.sites().filter(|&site| self.reliability(site) == 0.0).collect()
    }

    /// "suppliers", "facilities" or "sites", whichever these are.
    pub(super) fn plural_of(sites: &[Site]) -> &'static str {
        match (sites.first(), sites.last()) {
            (_, Some(Site::Supplier(_))) => "suppliers",
            (Some(Site::Facility(_)), _) => "facilities",
            _ => "sites",
        }
    }

    pub(super) fn make_reliable(&mut self, site: Site) {
        match site {
            Site::Supplier(id) => self.suppliers[id].reliability = Varying::constant(1.0),
            Site::Facility(id) => self.facilities[id].reliability = Varying::constant(1.0),
            Site::Customer(_) => {}
        }
    }

    /// The sites whose failure makes a parameter 0. A case with those zeros needs no failures.
    pub(super) fn lost_with(&self, subject: Subject, column: &InputColumn) -> Vec<Site> {
        let sites = match self.owner(subject) {
            Subject::Site(site) if column.is_lost_on_failure => vec![site],
            Subject::Lane(lane) if column.is_lost_on_failure => vec![self.lanes[lane].from, self.lanes[lane].to],
            // What takes no capacity would still pass, unless it can't leave.
            Subject::Lane(lane) if column.name == "capacity" => match self.lanes[lane].from {
                Site::Facility(id) => {
                    let facility = &self.facilities[id];
                    let leaks = !facility.components.is_empty() || facility.usage.any(|usage| usage == 0.0);
                    Vec::from_iter(leaks.then_some(id.into()))
                }
                _ => Vec::new(),
            },
            _ => Vec::new(),
        };
        sites.into_iter().filter(|&site| self.can_fail(site)).collect()
    }

    /// Refuses this network over so many scenarios if the model would exceed its limit.
    pub(super) fn check_model_size(&self, scenarios: usize) -> Result<(), String> {
        let per_product = self.lanes.len() + self.customers.len();
        let sites = self.facilities.len() + self.processes.len() + self.never_up().len();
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
                "{0} unreliable {3} make {1} × 2^{0} scenarios, over the limit of {2}; draw some of them with \
                 `scdgen sample CASE --scenarios 200 --seed 1 --out NEW_CASE`",
                unreliable.len(),
                self.economies.len(),
                limits::SCENARIOS,
                Self::plural_of(&unreliable)
            ));
        }
        self.check_model_size(count)?;

        let never_up = self.never_up();
        let mut taken = HashSet::new();
        let mut scenarios = Vec::with_capacity(count);
        for state in 0..states {
            let (mut down, mut chance) = (Vec::new(), 1.0);
            for (place, &site) in unreliable.iter().enumerate() {
                let reliability = self.reliability(site);
                if state >> (unreliable.len() - 1 - place) & 1 == 1 {
                    down.push(site);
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

    fn describe_failures(&self, down: &[Site]) -> String {
        let names: Vec<&str> = down.iter().map(|&site| self.site_name(site)).collect();
        if names.is_empty() {
            String::new()
        } else if names.iter().map(|name| name.len()).sum::<usize>() <= LONGEST_LIST {
            format!(", {} down", names.join(" and "))
        } else {
            let numbers: Vec<String> = down.iter().map(|&site| (self.position(site) + 1).to_string()).collect();
            let are_suppliers = matches!(down.last(), Some(Site::Supplier(_)));
            format!(", {} {} down", if are_suppliers { "suppliers" } else { "sites" }, numbers.join(" and "))
        }
    }
}
