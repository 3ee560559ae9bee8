//! Takes out of a plan the sites and contracts that cost nothing and carry nothing.
//!
//! The search may take or leave those, as it makes no difference to any objective. To a planner it does.

use std::collections::HashSet;

use anyhow::Result;

use super::planner::Planner;
use super::rows::describe;
use crate::case::{Case, Choice, PeriodId, RoadMap, Site};
use crate::ids::DecisionId;
use crate::model::{PeriodProgram, Plan};
use crate::results::{Job, Row, Solved};
use crate::two_stage::TwoStage;

/// Where a rule needs some of the idle choices, this many are tried one by one. Each try reads all the rules.
const MOST_TRIED: usize = 2_000;

/// The choices that something depends on in a period, in any scenario.
fn used_in(case: &Case, plan: &Plan, period: PeriodId) -> HashSet<Choice> {
    let mut lanes = HashSet::new();
    let mut sites = HashSet::new();
    for operation in plan.operations.iter().map(|periods| &periods[period]) {
        lanes.extend(
            operation
                .flows
                .iter()
                .filter(|(_, flow)| **flow > 0.0)
                .map(|((lane, _), _)| *lane),
        );
        let makers = operation
            .production
            .keys()
            .map(|&process| case.processes[process].facility);
        let others = operation
            .stock
            .keys()
            .map(|(facility, _)| *facility)
            .chain(operation.expansions.keys().copied());
        sites.extend(makers.chain(others).map(Site::Facility));
    }
    sites.extend(
        lanes
            .iter()
            .flat_map(|&lane| [case.lanes[lane].from, case.lanes[lane].to]),
    );
    let is_used = |choice: &Choice| match *choice {
        // To close a site that is there is a decision of its own, and not the absence of one.
        Choice::Open(size) => {
            let id = case.sizes[size].facility;
            sites.contains(&Site::Facility(id)) || case.facilities[id].is_existing
        }
        Choice::ContractSupplier(supplier) => sites.contains(&Site::Supplier(supplier)),
        Choice::ContractLane(lane) => lanes.contains(&lane),
        Choice::Close(_) | Choice::Source(..) => true,
    };
    plan.road_map.0[period].0.iter().copied().filter(is_used).collect()
}

impl Planner<'_> {
    /// The road map without each idle choice that the rules can spare and that costs nothing.
    fn pruned(&self, plan: &Plan) -> RoadMap {
        let case = self.program.case;
        let first_stage = self.program.first_stage();
        let choices = self.program.period_model().choices();
        let mut design = self.program.decisions_of(&plan.road_map);
        let used = Vec::from_iter(case.periods.keys().map(|period| used_in(case, plan, period)));
        let tree = self.program.period_model().decision_tree();
        let idle_decisions = |(position, choice): (usize, &Choice)| {
            let mut idle = Vec::new();
            for &node in tree.nodes() {
                let DecisionId(decision) = tree.place(node, DecisionId(position));
                if !design[decision] {
                    continue;
                }
                if !used[node.period.0].contains(choice) {
                    idle.push(decision);
                } else if matches!(choice, Choice::Open(_)) {
                    // A site can only open later, where a contract can lapse in any period.
                    break;
                }
            }
            (!idle.is_empty() && idle.iter().all(|&index| first_stage.decisions[index].cost == 0.0)).then_some(idle)
        };
        // A lane's contract may need its sites, so it goes before them.
        let each = Vec::from_iter(choices.iter().enumerate().rev().filter_map(idle_decisions));
        let mut try_without = |idle: &[usize]| {
            idle.iter().for_each(|&index| design[index] = false);
            let is_allowed = first_stage.allows(&design);
            idle.iter().for_each(|&index| design[index] = !is_allowed);
            is_allowed
        };
        if !each.is_empty() && !try_without(&each.concat()) {
            each.iter().take(MOST_TRIED).for_each(|idle| _ = try_without(idle));
        }
        self.program.period.road_map(&design)
    }

    /// The job's best plan, without idle choices.
    pub fn choose(&mut self, job: &Job) -> Result<Solved> {
        let solved = self.solve(job)?;
        self.without_idle_choices(job, solved)
    }

    /// The same row and the same operation, at the same cost in every scenario.
    pub fn without_idle_choices(&mut self, job: &Job, solved: Solved) -> Result<Solved> {
        let Some(before) = &solved.plan else { return Ok(solved) };
        let road_map = self.pruned(&before.plan);
        if road_map == before.plan.road_map {
            return Ok(solved);
        }
        let design = self.program.decisions_of(&road_map);
        let checked = self.verify(Plan {
            road_map,
            operations: before.plan.operations.clone(),
        });
        let Some(verified) = checked.ok().filter(|after| after.costs() == before.costs()) else {
            return Ok(solved);
        };
        // A plan that wastes money may leave idle a site that its cheapest operation would use.
        let least_costs = match solved.row.figures.is_some_and(|figures| figures.waste > 0.0) {
            true => self.optimizer.cheapest_plan(&design)?.map(|plan| plan.costs.clone()),
            false => Some(solved.row.least_costs.clone()),
        };
        let Some(least_costs) = least_costs else {
            return Ok(solved);
        };
        let Solved { row, plan, .. } = describe(
            self.program.case,
            self.program.period.big_numbers,
            job,
            verified,
            least_costs,
        );
        let Row {
            open,
            design,
            periods,
            figures,
            least_costs,
            detail,
            ..
        } = row;
        Ok(Solved {
            row: Row {
                open,
                design,
                periods,
                figures,
                least_costs,
                detail,
                ..solved.row
            },
            plan,
            ..solved
        })
    }
}
