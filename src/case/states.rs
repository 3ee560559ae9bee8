//! Economies × the failure states of unreliable suppliers and facilities → scenarios.

use std::collections::{BTreeMap, HashSet};

use super::failures::Fate;
use super::ids::{PeriodId, Site};
use super::limits;
use super::network::Case;
use super::scenario::{Outage, Scenario};

/// Past this many bytes, failed sites are numbered rather than named.
const LONGEST_LIST: usize = 200;

/// One fate for each unreliable site.
struct FailureState {
    outages: Vec<Outage>,
    probability: f64,
}

impl FailureState {
    /// The state of this number among `count`. The number has a digit for each site, of which the first is the highest.
    fn numbered(number: usize, count: usize, fates: &[Vec<Fate>]) -> Self {
        let mut outages = Vec::new();
        let mut probability = 1.0;
        let mut place_value = count;
        for fates in fates {
            place_value /= fates.len();
            let fate = &fates[number / place_value % fates.len()];
            outages.extend(&fate.outages);
            probability *= fate.probability;
        }
        Self { outages, probability }
    }
}

impl Case {
    /// Fills in `scenarios`, unless they or the model would be too large.
    pub(crate) fn list_scenarios(&mut self) -> Result<(), String> {
        let unreliable = self.unreliable();
        let states = self.count_states(&unreliable);
        let count = states.saturating_mul(self.economies.len());
        if count > limits::SCENARIOS {
            return Err(self.too_many_states(&unreliable));
        }
        self.check_model_size(count)?;

        let fates: Vec<Vec<Fate>> = unreliable.iter().map(|&site| self.fates(site)).collect();
        let certain = self.certain_failures();
        let stated = self.stated_outages();
        let stated_count: usize = stated.iter().map(Vec::len).sum();
        if stated_count.saturating_mul(states) > limits::VALUES {
            return Err(format!(
                "the outages of all scenarios are over the limit of {}",
                limits::VALUES
            ));
        }

        let mut taken_names = HashSet::new();
        let mut scenarios = Vec::with_capacity(count);
        for number in 0..states {
            let state = FailureState::numbered(number, states, &fates);
            let suffix = self.describe_failures(&state.outages);
            for ((id, economy), stated) in self.economies.iter_enumerated().zip(&stated) {
                let mut name = format!("{}{suffix}", economy.name);
                while !taken_names.insert(name.clone()) {
                    name = format!("{name} ({})", scenarios.len() + 1);
                }
                let outages = [&state.outages[..], &certain, stated].concat();
                scenarios.push(Scenario {
                    name,
                    economy: id,
                    probability: economy.probability * state.probability,
                    outages: Outage::merged(outages),
                });
            }
        }
        self.scenarios = scenarios.into();
        Ok(())
    }

    fn too_many_states(&self, unreliable: &[Site]) -> String {
        let sites = unreliable.len();
        let economies = self.economies.len();
        let plural = Self::plural_of(unreliable);
        let count = match self.periods.len() {
            1 => format!("make {economies} × 2^{sites} scenarios,"),
            periods => format!("can fail in so many ways in {periods} periods that the scenarios are"),
        };
        format!(
            "{sites} unreliable {plural} {count} over the limit of {}; draw some of them with \
             `scdgen sample CASE --scenarios 200 --seed 1 --out NEW_CASE`",
            limits::SCENARIOS
        )
    }

    /// ", A and B down", or over several periods ", A down from 2028, B down from 2030 until 2032".
    fn describe_failures(&self, outages: &[Outage]) -> String {
        let name_bytes: usize = outages.iter().map(|outage| self.site_name(outage.site).len()).sum();
        let are_named = name_bytes <= LONGEST_LIST;
        let mut by_period: BTreeMap<(PeriodId, Option<PeriodId>), Vec<String>> = BTreeMap::new();
        for outage in outages {
            let name = if are_named {
                self.site_name(outage.site).to_owned()
            } else {
                (self.position(outage.site) + 1).to_string()
            };
            by_period.entry((outage.first, outage.end)).or_default().push(name);
        }
        let noun = if are_named {
            ""
        } else if outages.iter().all(|outage| matches!(outage.site, Site::Supplier(_))) {
            "suppliers "
        } else {
            "sites "
        };
        let mut description = String::new();
        for ((period, end), names) in by_period {
            description += &format!(", {noun}{} down", names.join(" and "));
            if self.periods.len() > 1 {
                description += &format!(" from {}", self.periods[period].name);
            }
            if let Some(end) = end {
                description += &format!(" until {}", self.periods[end].name);
            }
        }
        description
    }
}
