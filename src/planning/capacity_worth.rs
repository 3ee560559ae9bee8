//! What one more unit of each binding capacity saves.
//!
//! Each is costed afresh with that unit. An LP's duals would be quicker, but in a network they are seldom unique, and
//! then overstate what more capacity is worth.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::{Context, Result};
use rayon::prelude::*;

use super::planner::Planner;
use crate::case::{Case, Choice, Extent, NetworkDesign, PeriodId, ProductId, Site, Subject, Varying, When};
use crate::ids::ScenarioId;
use crate::method::Settings;
use crate::model::{TreeProgram, VerifiedPlan};
use crate::results::{CapacityValue, Job, difference};
use crate::solver::Prover;
use crate::tolerances::USED_UP;
use crate::two_stage::Design;

/// Unless a number is given, capacities are costed until that has taken LPs of this many columns: some seconds.
const DEFAULT_EFFORT: usize = 60_000_000;
/// Making a model costs as much as solving it for this many scenarios, and starting an LP as much as this many columns.
const MODEL_OVERHEAD: usize = 3;
const SOLVE_OVERHEAD: usize = 500;
/// In an LP of this many columns, each takes twice as long as in a small one.
const LARGE_LP: usize = 200_000;
/// A solver that is run as a command takes far longer to start.
const COMMAND_OVERHEAD: usize = 200_000;

/// One limit of the case. They sort in the order in which they are costed, with the facilities' own capacities first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Capacity {
    /// It is any limit but the capacity of a facility.
    is_secondary: bool,
    subject: Subject,
    column: &'static str,
    product: Option<ProductId>,
}

/// How much of each capacity one period of one scenario uses.
fn uses(case: &Case, verified: &VerifiedPlan, scenario: ScenarioId, period: PeriodId) -> BTreeMap<Capacity, f64> {
    let operation = &verified.plan.operations[scenario][period];
    let mut uses = BTreeMap::new();
    let mut add = |subject: Subject, column, product, quantity: f64| {
        *uses.entry(Capacity::new(subject, column, product)).or_insert(0.0) += quantity;
    };

    let loads = &verified.breakdowns[scenario].0[period].loads;
    for size in verified.plan.policy.design(scenario, period).open_sizes() {
        add(size.into(), "capacity", None, loads[case.sizes[size].facility]);
    }

    for (&id, &made) in &operation.production {
        let process = &case.processes[id];
        add(id.into(), "capacity", None, made);
        if !case.facilities[process.facility].uses_up(process.product) {
            add(process.facility.into(), "product_capacity", Some(process.product), made);
        }
    }

    for (&(id, product), &flow) in &operation.flows {
        let lane = &case.lanes[id];
        if lane.capacity.any(f64::is_finite) {
            add(id.into(), "capacity", None, lane.usage(product) * flow);
        }
        if let Site::Supplier(supplier) = lane.from {
            add(supplier.into(), "supply", Some(product), flow);
            add(supplier.into(), "total_supply", None, flow);
        }
        if let Site::Facility(facility) = lane.to
            && lane.lag() == 0
            && !case.facilities[facility].uses_up(product)
        {
            add(facility.into(), "product_capacity", Some(product), flow);
        }
    }
    for (facility, product, arriving) in verified.plan.arrivals(case, scenario, period) {
        if !case.facilities[facility].uses_up(product) {
            add(facility.into(), "product_capacity", Some(product), arriving);
        }
    }

    for (&facility, &added) in &operation.expansions {
        add(facility.into(), "expansion_limit", None, added);
    }
    for (&(facility, product), &held) in &operation.stock {
        add(facility.into(), "max_stock", Some(product), held);
        let usage = case.facilities[facility].storage_usage.at(product, When::default());
        add(facility.into(), "storage_capacity", None, usage * held);
    }
    uses
}

/// The capacities that are 0 at some times and not at others, as in a strike. Nothing uses them then, yet they bind.
/// One that is always 0 forbids something, and is no capacity.
fn interrupted(case: &Case) -> Vec<Capacity> {
    let mut found = Vec::new();
    let mut check = |subject: Subject, column, product| {
        let capacity = Capacity::new(subject, column, product);
        if capacity.is_interrupted(case) {
            found.push(capacity);
        }
    };

    for size in case.sizes.keys() {
        check(size.into(), "capacity", None);
    }
    for lane in case.lanes.keys() {
        check(lane.into(), "capacity", None);
    }
    for process in case.processes.keys() {
        check(process.into(), "capacity", None);
    }
    for site in case.sites() {
        for column in ["supply", "product_capacity", "max_stock"] {
            if varying_limit(case, site.into(), column).is_none() {
                continue;
            }
            for product in case.products.keys() {
                check(site.into(), column, Some(product));
            }
        }
        for column in ["total_supply", "expansion_limit", "storage_capacity"] {
            check(site.into(), column, None);
        }
    }
    found
}

/// A subject's limit of this name, if it has one that differs among periods or economies.
fn varying_limit<'c>(case: &'c Case, subject: Subject, column: &str) -> Option<&'c Varying> {
    let limit = case.parameter(subject, column)?;
    limit.varies_by_period_or_economy().then_some(limit)
}

/// A capacity that is used up in some period.
struct Binding {
    capacity: Capacity,
    /// The scenarios in which it is used up, in ascending order.
    scenarios: Vec<ScenarioId>,
    /// The sum of their probabilities.
    probability: f64,
}

/// Each capacity that is used up, with the scenarios in which it is. A scenario comes once for each such period.
fn used_up(case: &Case, verified: &VerifiedPlan) -> BTreeMap<Capacity, Vec<ScenarioId>> {
    let interrupted = interrupted(case);
    let mut used_up = BTreeMap::<Capacity, Vec<ScenarioId>>::new();
    for period in case.periods.keys() {
        for (id, scenario) in case.scenarios.iter_enumerated() {
            let when = scenario.when(period);
            let design = verified.plan.policy.design(id, period);
            for (capacity, used) in uses(case, verified, id, period) {
                if used > 0.0 && capacity.is_used_up_by(used, case, when) {
                    used_up.entry(capacity).or_default().push(id);
                }
            }
            for &capacity in &interrupted {
                if capacity.is_used_up_by(0.0, case, when) && capacity.is_in(case, design) {
                    used_up.entry(capacity).or_default().push(id);
                }
            }
        }
    }
    used_up
}

/// The capacities that may bind. The facilities' own come first, and within each group the likeliest to bind.
fn binding_capacities(case: &Case, verified: &VerifiedPlan) -> Vec<Binding> {
    let mut bindings = Vec::new();
    for (capacity, mut scenarios) in used_up(case, verified) {
        scenarios.sort_unstable();
        scenarios.dedup();
        let probability: f64 = scenarios.iter().map(|&id| case.scenarios[id].probability).sum();
        if probability > 0.0 {
            bindings.push(Binding {
                capacity,
                scenarios,
                probability,
            });
        }
    }

    bindings.sort_by(|a, b| {
        let by_kind = a.capacity.is_secondary.cmp(&b.capacity.is_secondary);
        by_kind.then(b.probability.total_cmp(&a.probability))
    });
    bindings
}

impl Capacity {
    fn new(subject: Subject, column: &'static str, product: Option<ProductId>) -> Self {
        Self {
            is_secondary: !matches!(subject, Subject::Size(_)),
            subject,
            column,
            product,
        }
    }

    /// Whether a design has the facilities that it belongs to.
    fn is_in(self, case: &Case, design: &NetworkDesign) -> bool {
        let has = |site: Site| site.facility().is_none_or(|id| design.size_of(case, id).is_some());
        match self.subject {
            Subject::Size(size) => design.has(Choice::Open(size)),
            Subject::Site(site) => has(site),
            Subject::Lane(id) => has(case.lanes[id].from) && has(case.lanes[id].to),
            Subject::Process(id) => has(case.processes[id].facility.into()),
            _ => false,
        }
    }

    fn is_interrupted(self, case: &Case) -> bool {
        let Some(limit) = varying_limit(case, self.subject, self.column) else {
            return false;
        };
        let product = self.product.unwrap_or_default();
        limit.peak(product) > Some(0.0) && limit.of_product(product).any(|value| value == 0.0)
    }

    fn is_used_up_by(self, used: f64, case: &Case, when: When) -> bool {
        let Some(limit) = case.parameter(self.subject, self.column) else {
            return false;
        };
        used >= limit.at(self.product.unwrap_or_default(), when) * (1.0 - USED_UP)
    }

    /// Raises it by one unit in every period and economy.
    fn add_unit_in(self, case: &mut Case) {
        let products = if self.product.is_some() { case.products.len() } else { 1 };
        let Some(limit) = case.parameter_mut(self.subject, self.column) else {
            return;
        };

        let by_product = Extent {
            products,
            ..Extent::ONE
        };
        *limit = Varying::tabulate(limit.extent().union(by_product), |product, when| {
            let is_raised = self.product.is_none_or(|own| own == product);
            let added = if is_raised { 1.0 } else { 0.0 };
            Some(limit.at(product, when) + added)
        });
    }

    fn described(self, case: &Case, binding_probability: f64, worth: Option<f64>) -> CapacityValue {
        let (table, site, product) = match self.subject {
            Subject::Size(size) => ("facilities", case.size_name(size), None),
            Subject::Lane(lane) => ("arcs", case.lane_name(lane), None),
            Subject::Process(id) => {
                let process = &case.processes[id];
                let by = if process.recipe.is_empty() { "" } else { " by " };
                let site = format!("{}{by}{}", case.facilities[process.facility].name, process.recipe);
                ("production", site, Some(process.product))
            }
            Subject::Site(site @ Site::Supplier(_)) => ("suppliers", case.site_name(site).to_owned(), self.product),
            Subject::Site(site) => ("facilities", case.site_name(site).to_owned(), self.product),
            _ => Default::default(),
        };
        let product = match product {
            Some(product) => case.products[product].clone(),
            None => String::new(),
        };

        CapacityValue {
            table: table.to_owned(),
            column: self.column.to_owned(),
            site,
            product,
            binding_probability,
            worth,
        }
    }
}

/// What is needed to cost a design again with more capacity. The threads share it.
struct Recosting<'a> {
    case: &'a Case,
    settings: &'a Settings,
    prover: &'a Arc<Prover>,
    job: &'a Job,
    design: &'a Design,
    /// Each scenario's cost with the capacities as they are.
    costs: Vec<f64>,
    /// More of a capacity changes nothing in a scenario that has some to spare, unless the scenario tree ties the
    /// scenarios together. Only then are all of them costed again.
    is_tree: bool,
}

impl Recosting<'_> {
    /// What one more unit saves on average; `None` if the deadline has passed.
    fn worth(&self, binding: &Binding) -> Result<Option<f64>> {
        if self.settings.deadline.has_passed() {
            return Ok(None);
        }

        let case = self.case;
        let weight = if self.is_tree { 1.0 } else { binding.probability };
        let with_share = |id: ScenarioId| (id, case.scenarios[id].probability / weight);
        let shares: Vec<(ScenarioId, f64)> = if self.is_tree {
            case.scenarios.keys().map(with_share).collect()
        } else {
            binding.scenarios.iter().copied().map(with_share).collect()
        };

        let mut enlarged = if self.is_tree {
            case.clone()
        } else {
            case.with_only(&shares)
        };
        binding.capacity.add_unit_in(&mut enlarged);
        let solved = Planner::with_prover(&enlarged, self.settings, self.prover).realise(self.job, self.design)?;

        let mean_before = shares.iter().map(|&(id, share)| share * self.costs[id.0]).sum();
        let mean_after = solved
            .and_then(|solved| solved.row.mean())
            .context("the design has no plan with more capacity")?;
        Ok(Some(weight * difference(mean_before, mean_after).max(0.0)))
    }

    /// How many of the first capacities can be costed within [`DEFAULT_EFFORT`], if an LP has so many columns.
    fn affordable_count(&self, bindings: &[Binding], columns: usize) -> usize {
        let overhead = if self.prover.is_embedded() {
            SOLVE_OVERHEAD
        } else {
            COMMAND_OVERHEAD
        };
        let effort_per_lp = columns + columns * columns / LARGE_LP + overhead;

        let mut effort = 0;
        for (count, binding) in bindings.iter().enumerate() {
            let scenarios = if self.is_tree {
                self.case.scenarios.len()
            } else {
                binding.scenarios.len()
            };
            effort += effort_per_lp * (MODEL_OVERHEAD + scenarios);
            if effort > DEFAULT_EFFORT {
                return count;
            }
        }
        bindings.len()
    }
}

/// Lists a plan's binding capacities. It works out the worth of `most` of them, or of as many as take a few seconds.
pub fn capacity_values(
    planner: &Planner,
    job: &Job,
    design: &Design,
    verified: &VerifiedPlan,
    most: Option<usize>,
) -> Result<Vec<CapacityValue>> {
    let case = planner.case();
    let evaluator = &planner.optimizer.evaluator;
    let bindings = binding_capacities(case, verified);
    let recosting = Recosting {
        case,
        settings: planner.optimizer.settings,
        prover: evaluator.prover(),
        job,
        design,
        costs: verified.costs(),
        is_tree: TreeProgram::tree_for(case, &job.target).is_some(),
    };

    let count = match most {
        Some(most) => most.min(bindings.len()),
        None => recosting.affordable_count(&bindings, evaluator.program.gates().columns()),
    };
    let mut worths: Vec<Option<f64>> = bindings[..count]
        .par_iter()
        .map(|binding| recosting.worth(binding))
        .collect::<Result<_>>()?;
    worths.resize(bindings.len(), None);

    let mut values = Vec::with_capacity(bindings.len());
    for (binding, worth) in bindings.iter().zip(worths) {
        values.push(binding.capacity.described(case, binding.probability.min(1.0), worth));
    }
    Ok(values)
}
