//! What one more unit of each binding capacity saves.
//!
//! Each is costed afresh with that unit. An LP's duals would be quicker, but in a network they are seldom unique, and
//! then overstate what more capacity is worth.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use rayon::prelude::*;

use super::planner::Planner;
use crate::case::{Case, Choice, Extent, NetworkDesign, PeriodId, ProductId, Site, Subject, Varying};
use crate::ids::ScenarioId;
use crate::model::{TreeProgram, VerifiedPlan};
use crate::results::{CapacityValue, Job, difference};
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

/// One number of the case. They are ordered as they are costed: a facility's own capacity first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Capacity {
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
    for size in verified.plan.road_map.0[period].open_sizes() {
        add(
            size.into(),
            "capacity",
            None,
            verified.breakdowns[scenario].0[period].loads[case.sizes[size].facility],
        );
    }
    let made = operation
        .production
        .iter()
        .map(|(&id, made)| (&case.processes[id], made));
    let made = made.map(|(process, made)| (Some(process.facility), process.product, made));
    let received = operation
        .flows
        .iter()
        .map(|(&(lane, product), flow)| (case.lanes[lane].to.facility(), product, flow));
    for (id, product, &quantity) in made
        .chain(received)
        .filter_map(|(id, product, it)| Some((id?, product, it)))
    {
        if !case.facilities[id].uses_up(product) {
            add(id.into(), "product_capacity", Some(product), quantity);
        }
    }
    for (&(lane, product), &flow) in &operation.flows {
        if case.lanes[lane].capacity.any(f64::is_finite) {
            add(lane.into(), "capacity", None, flow);
        }
        if let Site::Supplier(id) = case.lanes[lane].from {
            add(id.into(), "supply", Some(product), flow);
            add(id.into(), "total_supply", None, flow);
        }
    }
    operation
        .production
        .iter()
        .for_each(|(&id, &made)| add(id.into(), "capacity", None, made));
    operation
        .expansions
        .iter()
        .for_each(|(&id, &added)| add(id.into(), "expansion_limit", None, added));
    for (&(id, product), &held) in &operation.stock {
        add(id.into(), "max_stock", Some(product), held);
        add(id.into(), "storage_capacity", None, held);
    }
    uses
}

/// The capacities that are 0 at some times and not at others, as in a strike. Nothing uses them then, yet they bind.
/// One that is always 0 forbids something, and is no capacity.
fn interrupted(case: &Case) -> Vec<Capacity> {
    let mut found = Vec::new();
    let mut look_at = |subject: Subject, column, is_by_product: bool| {
        let Some(limit) = case
            .parameter(subject, column)
            .filter(|it| it.varies_by_period_or_economy())
        else {
            return;
        };
        for product in case.products.keys().take(if is_by_product { usize::MAX } else { 1 }) {
            if limit.peak(product) > Some(0.0) && limit.of_product(product).any(|it| it == 0.0) {
                found.push(Capacity::new(subject, column, is_by_product.then_some(product)));
            }
        }
    };
    case.sizes.keys().for_each(|id| look_at(id.into(), "capacity", false));
    case.lanes.keys().for_each(|id| look_at(id.into(), "capacity", false));
    case.processes
        .keys()
        .for_each(|id| look_at(id.into(), "capacity", false));
    for subject in case.sites().map(Subject::from) {
        ["supply", "product_capacity", "max_stock"]
            .into_iter()
            .for_each(|column| look_at(subject, column, true));
        ["total_supply", "expansion_limit", "storage_capacity"]
            .into_iter()
            .for_each(|it| look_at(subject, it, false));
    }
    found
}

/// Each capacity that is used up, with the scenarios in which it is.
fn binding(case: &Case, verified: &VerifiedPlan) -> BTreeMap<Capacity, Vec<ScenarioId>> {
    let mut binding = BTreeMap::<_, Vec<ScenarioId>>::new();
    let interrupted = interrupted(case);
    for (period, design) in verified.plan.road_map.0.iter_enumerated() {
        let idle = Vec::from_iter(
            interrupted
                .iter()
                .filter(|it| it.is_in(case, design))
                .map(|&it| (it, 0.0)),
        );
        for (id, scenario) in case.scenarios.iter_enumerated() {
            let used = uses(case, verified, id, period)
                .into_iter()
                .filter(|(_, used)| *used > 0.0);
            for (capacity, used) in used.chain(idle.iter().copied()) {
                let limit = case.parameter(capacity.subject, capacity.column);
                let limit = limit.map(|it| it.at(capacity.product.unwrap_or_default(), scenario.when(period)));
                if limit.is_some_and(|limit| used >= limit * (1.0 - USED_UP)) {
                    binding.entry(capacity).or_default().push(id);
                }
            }
        }
    }
    for scenarios in binding.values_mut() {
        scenarios.sort_unstable();
        scenarios.dedup();
    }
    binding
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
            Subject::Route(..) | Subject::Service(_) | Subject::Network => false,
        }
    }

    fn add_unit_in(self, case: &mut Case) {
        let products = self.product.map_or(1, |_| case.products.len());
        let Some(limit) = case.parameter_mut(self.subject, self.column) else {
            return;
        };
        *limit = Varying::tabulate(
            limit.extent().union(Extent {
                products,
                ..Extent::ONE
            }),
            |product, when| Some(limit.at(product, when) + f64::from(self.product.is_none_or(|own| own == product))),
        );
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
            Subject::Route(..) | Subject::Service(_) | Subject::Network => Default::default(),
        };
        let product = product
            .map(|product| case.products[product].clone())
            .unwrap_or_default();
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

/// Works out `most` of them, or as many as take a few seconds.
pub fn capacity_values(
    planner: &Planner,
    job: &Job,
    (design, verified): (&Design, &VerifiedPlan),
    most: Option<usize>,
) -> Result<Vec<CapacityValue>> {
    let case = planner.program.case;
    let settings = planner.optimizer.settings;
    let prover = planner.optimizer.evaluator.prover();
    let costs = verified.costs();
    let all = Vec::from_iter(case.scenarios.keys());
    let chance = |scenarios: &[ScenarioId]| scenarios.iter().map(|&it| case.scenarios[it].probability).sum::<f64>();
    let mut binding = Vec::from_iter(
        binding(case, verified)
            .into_iter()
            .filter(|(_, scenarios)| chance(scenarios) > 0.0),
    );
    binding.sort_by(|a, b| {
        a.0.is_secondary
            .cmp(&b.0.is_secondary)
            .then(chance(&b.1).total_cmp(&chance(&a.1)))
    });
    // More of a capacity changes nothing in a scenario that has some to spare, unless the scenarios are tied together.
    let is_tree = TreeProgram::tree_for(case, &job.target).is_some();
    let worth = |(capacity, own): &(Capacity, Vec<ScenarioId>)| -> Result<f64> {
        let (scenarios, weight) = if is_tree { (&all, 1.0) } else { (own, chance(own)) };
        let shares = Vec::from_iter(
            scenarios
                .iter()
                .map(|&it| (it, case.scenarios[it].probability / weight)),
        );
        let mut roomier = if is_tree { case.clone() } else { case.with_only(&shares) };
        capacity.add_unit_in(&mut roomier);
        let solved = Planner::with_prover(&roomier, settings, prover).realise(job, design)?;
        let after = solved
            .and_then(|it| it.row.mean())
            .context("the design has no plan with more capacity")?;
        Ok(weight * difference(shares.iter().map(|&(it, share)| share * costs[it.0]).sum(), after).max(0.0))
    };
    let overhead = if prover.is_embedded() {
        SOLVE_OVERHEAD
    } else {
        COMMAND_OVERHEAD
    };
    let columns = planner.optimizer.evaluator.program.gates().columns();
    let columns = columns + columns * columns / LARGE_LP + overhead;
    let efforts = binding.iter().scan(0, |sum: &mut usize, (_, own)| {
        *sum += columns * (MODEL_OVERHEAD + if is_tree { all.len() } else { own.len() });
        Some(*sum)
    });
    let count = most
        .unwrap_or_else(|| efforts.take_while(|&sum| sum <= DEFAULT_EFFORT).count())
        .min(binding.len());
    let worth_in_time = |capacity| (!settings.deadline.has_passed()).then(|| worth(capacity)).transpose();
    let worths: Vec<Option<f64>> = binding[..count].par_iter().map(worth_in_time).collect::<Result<_>>()?;
    let described = |(at, (capacity, own)): (usize, &(Capacity, Vec<ScenarioId>))| {
        capacity.described(case, chance(own).min(1.0), worths.get(at).copied().flatten())
    };
    Ok(binding.iter().enumerate().map(described).collect())
}
