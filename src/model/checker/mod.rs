//! Checks a plan and costs it, from the case alone.
//!
//! It states every constraint and cost again, apart from the programs, so that it can catch their mistakes. It has the
//! same `Case` as they do, so a misread file is beyond it.

mod audit;
mod design;
mod lanes;

use anyhow::{Context, Result, bail, ensure};
use rayon::prelude::*;
use typed_index_collections::TiVec;

use self::audit::Audit;
pub use self::audit::Tolerance;
use super::breakdown::{Breakdown, CostKind, ScenarioBreakdown, fill_rate};
use super::plan::Plan;
use crate::case::{Case, Choice, PeriodId, RoadMap, Varying};
use crate::ids::ScenarioId;

/// A plan that the checker has passed.
pub struct VerifiedPlan {
    pub plan: Plan,
    pub breakdowns: TiVec<ScenarioId, ScenarioBreakdown>,
}

impl VerifiedPlan {
    /// Each scenario's total discounted cost.
    pub fn costs(&self) -> Vec<f64> {
        self.breakdowns.iter().map(ScenarioBreakdown::total).collect()
    }

    /// The mean, over scenarios, of a figure's sum over the periods.
    fn mean(&self, case: &Case, figure: fn(&Breakdown) -> f64) -> f64 {
        let scenarios = case.scenarios.iter().zip(&self.breakdowns);
        scenarios
            .map(|(scenario, breakdown)| scenario.probability * breakdown.sum(figure))
            .sum()
    }

    /// The expected deliveries over the expected demand.
    pub fn fill_rate(&self, case: &Case) -> f64 {
        let unmet = self.mean(case, Breakdown::total_unmet);
        fill_rate(unmet, self.mean(case, |period| period.demand))
    }
}

pub struct Checker<'a> {
    pub case: &'a Case,
    pub tolerance: Tolerance,
}

impl Checker<'_> {
    /// The plan with each scenario's breakdown, or the first thing that is wrong with it.
    pub fn verify(&self, plan: Plan) -> Result<VerifiedPlan> {
        let case = self.case;
        if let Some(rule) = case
            .broken_rule(&plan.policy)
            .or_else(|| case.missing_level(&plan.policy))
            .or_else(|| case.foreseeing_decision(&plan.policy))
        {
            bail!("the design isn't allowed: {rule}");
        }
        let has_every_period = plan
            .operations
            .iter()
            .all(|periods| periods.len() == case.periods.len());
        let is_whole = plan.operations.len() == case.scenarios.len() && has_every_period;
        ensure!(is_whole, "the plan doesn't cover every scenario");

        let fixed_costs_of = |road_map: &RoadMap| -> TiVec<PeriodId, Breakdown> {
            case.periods
                .keys()
                .map(|period| self.fixed_costs(road_map, period))
                .collect()
        };
        let fixed_costs: Vec<_> = plan.policy.road_maps().iter().map(fixed_costs_of).collect();
        let caps_deliveries = case.caps_deliveries();
        // The results are collected in order first, so that the mistake reported is the same on any number of threads.
        let results: Vec<Result<ScenarioBreakdown>> = (0..case.scenarios.len())
            .into_par_iter()
            .map(ScenarioId)
            .map(|id| self.check_scenario(&plan, id, &fixed_costs[plan.policy.place_of(id)], caps_deliveries))
            .collect();
        let breakdowns = results.into_iter().collect::<Result<_>>()?;
        Ok(VerifiedPlan { plan, breakdowns })
    }

    /// Verifies a plan that must also not depend on what is yet to happen.
    pub fn verify_without_foresight(&self, plan: Plan) -> Result<VerifiedPlan> {
        let case = self.case;
        let tree = case.scenario_tree();
        let verified = self.verify(plan)?;
        let operations = &verified.plan.operations;
        for (scenario, path) in tree.paths.iter_enumerated() {
            for node in path.iter().map(|&node| &tree.nodes[node]) {
                ensure!(
                    operations[scenario][node.period] == operations[node.scenario][node.period],
                    "scenarios {} and {} look alike{}, and are operated differently",
                    case.scenarios[node.scenario].name,
                    case.scenarios[scenario].name,
                    case.in_period(node.period)
                );
            }
        }
        Ok(verified)
    }

    fn check_scenario(
        &self,
        plan: &Plan,
        scenario: ScenarioId,
        fixed_costs: &TiVec<PeriodId, Breakdown>,
        caps_deliveries: bool,
    ) -> Result<ScenarioBreakdown> {
        let case = self.case;
        let name = &case.scenarios[scenario].name;
        let mut periods = TiVec::with_capacity(case.periods.len());
        for (period, fixed) in fixed_costs.iter_enumerated() {
            let audit = Audit::new(case, self.tolerance, plan, scenario, period, fixed.clone());
            let place = || format!("in scenario {name}{}", case.in_period(period));
            periods.push(audit.run(caps_deliveries).with_context(place)?);
        }
        let breakdown = ScenarioBreakdown(periods);
        self.check_emissions(&breakdown)
            .with_context(|| format!("in scenario {name}"))?;
        Ok(breakdown)
    }

    /// What the design alone costs and emits in a period.
    fn fixed_costs(&self, road_map: &RoadMap, period: PeriodId) -> Breakdown {
        let case = self.case;
        let mut fixed = Breakdown {
            discount_factor: case.periods[period].discount_factor,
            ..Breakdown::default()
        };
        let RoadMap(designs) = road_map;
        for &choice in &designs[period].0 {
            let if_starting = |cost: &Varying| {
                if road_map.starts(choice, period) {
                    cost.in_period(period)
                } else {
                    0.0
                }
            };
            match choice {
                Choice::Open(id) => {
                    let size = &case.sizes[id];
                    let was_open = period
                        .previous()
                        .is_some_and(|before| designs[before].size_of(case, size.facility).is_some());
                    let entering = if was_open {
                        &size.resize_cost
                    } else {
                        &size.opening_cost
                    };
                    let cost = size.fixed_cost.in_period(period) + if_starting(entering);
                    fixed.add(CostKind::Investment, cost);
                    fixed.emissions += size.fixed_emissions.in_period(period);
                }
                Choice::Close(id) => fixed.add(CostKind::Closing, if_starting(&case.facilities[id].closing_cost)),
                Choice::ContractSupplier(id) => {
                    fixed.add(CostKind::Contracts, case.suppliers[id].fixed_cost.in_period(period));
                }
                Choice::ContractLane(id) => fixed.add(CostKind::Contracts, case.lanes[id].fixed_cost.in_period(period)),
                Choice::Level(size, rank) => {
                    let id = case.sizes[size].facility;
                    let pooled_cost = case.facilities[id].pooled_cost.in_period(period);
                    fixed.add(
                        CostKind::Inventory,
                        pooled_cost * case.level(id, period, rank).sqrt() / 2.0,
                    );
                }
                Choice::Source(..) | Choice::Start(_) | Choice::Resize(_) => {}
            }
        }
        fixed
    }

    fn check_emissions(&self, scenario: &ScenarioBreakdown) -> Result<()> {
        let emissions = scenario.emissions();
        let limit = self.case.emissions_limit.unwrap_or(f64::INFINITY);
        let Tolerance { share, quantity } = self.tolerance;
        // Emissions have units of their own, so the slack is what the tolerance's quantity emits in each period.
        let demand_per_period = scenario.demand() / self.case.periods.len() as f64;
        let slack = quantity * emissions / demand_per_period.max(f64::MIN_POSITIVE).max(quantity);
        ensure!(
            emissions * (1.0 - share) <= limit + slack,
            "it emits {emissions}, over the limit of {limit}"
        );
        Ok(())
    }
}
