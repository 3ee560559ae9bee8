//! Economies × the lifetimes of unreliable suppliers and facilities → scenarios.

use std::collections::{BTreeMap, HashSet};

use typed_index_collections::TiVec;

use super::{
    Case, Customer, CustomerId, EconomyId, InputColumn, Lane, Outage, PeriodId, Scenario, Site, Subject, Varying, When,
    limits,
};

/// Past this many bytes, failed sites are numbered rather than named.
const LONGEST_LIST: usize = 200;

/// A site's first period down, or `None` if it lasts; and the chance of that.
pub type Fate = (Option<PeriodId>, f64);

impl Case {
    /// Those that can occur: lasting comes first, and then failing in each period.
    pub(crate) fn fates(&self, site: Site) -> Vec<Fate> {
        let Some(reliability) = self.reliability(site).filter(|it| it.any(|chance| chance < 1.0)) else {
            return vec![(None, 1.0)];
        };
        let mut fates = Vec::new();
        let mut alive = 1.0;
        for (period, lasts) in self
            .periods
            .keys()
            .map(|period| (period, reliability.in_period(period)))
        {
            fates.extend((lasts < 1.0).then_some((Some(period), alive * (1.0 - lasts))));
            if lasts == 0.0 {
                return fates;
            }
            alive *= lasts;
        }
        fates.insert(0, (None, alive));
        fates
    }

    /// The sites whose lifetime is uncertain.
    pub(crate) fn unreliable(&self) -> Vec<Site> {
        self.sites().filter(|&site| self.fates(site).len() > 1).collect()
    }

    /// In how many ways these sites can fail or last.
    pub(crate) fn count_states(&self, sites: &[Site]) -> usize {
        sites
            .iter()
            .fold(1, |count, &site| count.saturating_mul(self.fates(site).len()))
    }

    /// The failures that are the same in every scenario.
    fn certain_failures(&self) -> Vec<Outage> {
        let certain = |site| match self.fates(site)[..] {
            [(first, _)] => Some(Outage::for_good(site, first?)),
            _ => None,
        };
        self.sites().filter_map(certain).collect()
    }

    /// The sites that the column `down` is ever 1 for, each with that column.
    fn stated_down(&self) -> Vec<(Site, &Varying)> {
        self.sites()
            .filter_map(|site| Some((site, self.down(site).filter(|down| down.is_ever_positive())?)))
            .collect()
    }

    /// The outages that the column `down` states: each lasts from a 1 to the next 0.
    pub(crate) fn stated_outages(&self) -> TiVec<EconomyId, Vec<Outage>> {
        let sites = self.stated_down();
        let in_economy = |economy: EconomyId| {
            let mut outages = Vec::new();
            for &(site, down) in &sites {
                let mut since = None;
                for period in self.periods.keys() {
                    let stated = down.during(When { economy, period });
                    if stated > 0.0 {
                        since = since.or(Some(period));
                    } else if stated == 0.0 {
                        outages.extend(since.take().map(|first| Outage {
                            site,
                            first,
                            end: Some(period),
                        }));
                    }
                }
                outages.extend(since.map(|first| Outage::for_good(site, first)));
            }
            outages
        };
        self.economies.keys().map(in_economy).collect()
    }

    /// "suppliers", "facilities" or "sites", whichever these are.
    pub(crate) fn plural_of(sites: &[Site]) -> &'static str {
        match (sites.first(), sites.last()) {
            (_, Some(Site::Supplier(_))) => "suppliers",
            (Some(Site::Facility(_)), _) => "facilities",
            _ => "sites",
        }
    }

    pub(crate) fn make_reliable(&mut self, site: Site) {
        match site {
            Site::Supplier(id) => self.suppliers[id].reliability = Varying::constant(1.0),
            Site::Facility(id) => self.facilities[id].reliability = Varying::constant(1.0),
            Site::Customer(_) => {}
        }
    }

    /// What a parameter counts as where a site of [`Self::lost_with`] has failed.
    pub(crate) fn value_on_failure(column: &InputColumn) -> f64 {
        f64::from(column.name == "down")
    }

    /// The sites whose failure changes a parameter. A case with those changes needs no reliabilities.
    pub(crate) fn lost_with(&self, subject: Subject, column: &InputColumn) -> Vec<Site> {
        let sites = match self.owner(subject) {
            Subject::Site(site) if column.is_lost_on_failure => vec![site],
            Subject::Lane(lane) if column.is_lost_on_failure => vec![self.lanes[lane].from, self.lanes[lane].to],
            // A capacity of 0 would leave a facility its stock, which a failure takes.
            Subject::Site(Site::Facility(id)) if column.name == "down" && self.facilities[id].holds_stock() => {
                vec![id.into()]
            }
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
    pub(crate) fn check_model_size(&self, scenarios: usize) -> Result<(), String> {
        let per_product = self.lanes.len() + self.customers.len();
        let periods = self.periods.len();
        let failing = self.certain_failures().len() + self.stated_down().len();
        let sites = self.facilities.len() + self.processes.len() + failing;
        let columns = (per_product as f64 * self.products.len() as f64 + sites as f64) * (scenarios * periods) as f64;
        let is_too_long = periods > 1 && scenarios * periods > limits::SCENARIO_PERIODS;
        if columns > limits::MODEL_COLUMNS as f64 || failing * scenarios > limits::VALUES {
            let periods = if periods > 1 {
                format!(", {periods} periods")
            } else {
                String::new()
            };
            return Err(format!(
                "{} arcs, {} products{periods} and {scenarios} scenarios make a model of {columns:.0} columns, over the \
                 limit of {}; use fewer, or draw fewer scenarios with `scdgen sample`",
                self.lanes.len(),
                self.products.len(),
                limits::MODEL_COLUMNS
            ));
        } else if is_too_long {
            return Err(format!(
                "{periods} periods times {scenarios} scenarios are over the limit of {}; use fewer, or draw fewer \
                 scenarios with `scdgen sample`",
                limits::SCENARIO_PERIODS
            ));
        }
        Ok(())
    }

    /// Refuses this network if the memory can't hold its model.
    pub(crate) fn check_memory(&self) -> Result<(), String> {
        let wanted = |it: &Customer| {
            self.products
                .keys()
                .filter(|&product| it.demand.peak(product) > Some(0.0))
                .count()
        };
        let wanted: TiVec<CustomerId, usize> = self.customers.iter().map(wanted).collect();
        // A lane that has one cost for all products carries all that its customer wants.
        let carries_all = |lane: &&Lane| {
            [&lane.cost, &lane.cost_per_distance]
                .iter()
                .any(|it| it.extent().products == 1 && it.is_ever_stated())
        };
        let open = self.lanes.iter().filter(|lane| !lane.is_shut()).filter(carries_all);
        let flows = open
            .map(|lane| lane.to.customer().map_or(self.products.len(), |id| wanted[id]))
            .sum();
        limits::check_memory(
            self.lanes.len(),
            flows,
            self.choices().len().saturating_mul(self.periods.len()),
        )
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

    /// Fills in `scenarios`, unless they or the model would be too large.
    pub(crate) fn list_scenarios(&mut self) -> Result<(), String> {
        let unreliable = self.unreliable();
        let states = self.count_states(&unreliable);
        let count = states.saturating_mul(self.economies.len());
        if count > limits::SCENARIOS {
            return Err(self.too_many_states(&unreliable));
        }
        self.check_model_size(count)?;

        let fates = Vec::from_iter(unreliable.iter().map(|&it| self.fates(it)));
        let certain = self.certain_failures();
        let stated = self.stated_outages();
        if stated.iter().map(Vec::len).sum::<usize>().saturating_mul(states) > limits::VALUES {
            return Err(format!(
                "the outages of all scenarios are over the limit of {}",
                limits::VALUES
            ));
        }
        let mut taken = HashSet::new();
        let mut scenarios = Vec::with_capacity(count);
        for state in 0..states {
            // A state has a digit for each site, of which the first is the highest.
            let mut down = Vec::new();
            let mut chance = 1.0;
            let mut place = states;
            for (&site, fates) in unreliable.iter().zip(&fates) {
                place /= fates.len();
                let (first, probability) = fates[state / place % fates.len()];
                down.extend(first.map(|first| (site, first)));
                chance *= probability;
            }
            let suffix = self.describe_failures(&down);
            for ((index, economy), stated) in self.economies.iter_enumerated().zip(&stated) {
                let mut name = format!("{}{suffix}", economy.name);
                while !taken.insert(name.clone()) {
                    name = format!("{name} ({})", scenarios.len() + 1);
                }
                let by_chance = down.iter().map(|&(site, first)| Outage::for_good(site, first));
                let outages = Outage::merged(by_chance.chain(certain.iter().chain(stated).copied()).collect());
                scenarios.push(Scenario {
                    name,
                    economy: index,
                    probability: economy.probability * chance,
                    outages,
                });
            }
        }
        self.scenarios = scenarios.into();
        Ok(())
    }

    /// ", A and B down", or over several periods ", A down from 2028, B down from 2030".
    fn describe_failures(&self, down: &[(Site, PeriodId)]) -> String {
        let are_named = down.iter().map(|it| self.site_name(it.0).len()).sum::<usize>() <= LONGEST_LIST;
        let mut by_period: BTreeMap<PeriodId, Vec<String>> = BTreeMap::new();
        for &(site, first) in down {
            let name = if are_named {
                self.site_name(site).to_owned()
            } else {
                (self.position(site) + 1).to_string()
            };
            by_period.entry(first).or_default().push(name);
        }
        let noun = match down.last() {
            _ if are_named => "",
            Some((Site::Supplier(_), _)) => "suppliers ",
            _ => "sites ",
        };
        let clause = |(period, names): (PeriodId, Vec<String>)| match self.periods.len() {
            1 => format!(", {noun}{} down", names.join(" and ")),
            _ => format!(
                ", {noun}{} down from {}",
                names.join(" and "),
                self.periods[period].name
            ),
        };
        by_period.into_iter().map(clause).collect()
    }
}
