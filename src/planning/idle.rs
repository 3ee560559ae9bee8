//! Takes out of a plan the sites and contracts that cost nothing and carry nothing.
//!
//! The search may take or leave those, as they make no difference to any objective. But a person who reads the plan
//! would take them for something to build or to sign.

use std::collections::HashSet;

use anyhow::Result;
use typed_index_collections::TiVec;

use super::planner::Planner;
use crate::case::{Case, Choice, FacilityId, LaneId, PeriodId, Policy, Site, SizeId};
use crate::ids::{DecisionId, ScenarioId};
use crate::model::{Operation, PeriodProgram, Plan};
use crate::results::{Job, Solved};
use crate::two_stage::TwoStage;

/// Where a rule needs some of the idle choices, this many are tried one by one. Each try reads all the rules.
const MOST_TRIED: usize = 2_000;

/// The facilities that goods from an earlier period are bound for in this one, even if those are lost.
fn awaiting<'a>(
    case: &'a Case,
    plan: &'a Plan,
    scenarios: &'a [ScenarioId],
    period: PeriodId,
) -> impl Iterator<Item = FacilityId> + 'a {
    let brings_goods = move |&id: &LaneId| {
        let lane = &case.lanes[id];
        let was_sent = |periods: &TiVec<PeriodId, Operation>| {
            let departure = period.0.checked_sub(lane.lag());
            departure.is_some_and(|earlier| periods[PeriodId(earlier)].flows.keys().any(|&(own, _)| own == id))
        };
        case.products
            .keys()
            .any(|product| lane.in_transit(product, period) > 0.0)
            || scenarios
                .iter()
                .map(|&scenario| &plan.operations[scenario])
                .any(was_sent)
    };
    case.facilities
        .keys()
        .filter(move |&id| case.facilities[id].ties.awaited_lanes.iter().any(brings_goods))
}

/// The choices that something depends on in a period, in any of the scenarios that share their design in it.
fn used_in(case: &Case, plan: &Plan, scenarios: &[ScenarioId], period: PeriodId) -> HashSet<Choice> {
    let mut lanes = HashSet::new();
    let mut sites = HashSet::new();
    for &scenario in scenarios {
        let operation = &plan.operations[scenario][period];
        for (&(lane, _), &flow) in &operation.flows {
            if flow > 0.0 {
                lanes.insert(lane);
            }
        }
        for &process in operation.production.keys() {
            sites.insert(Site::Facility(case.processes[process].facility));
        }
        for &(facility, _) in operation.stock.keys() {
            sites.insert(Site::Facility(facility));
        }
        for &facility in operation.expansions.keys() {
            sites.insert(Site::Facility(facility));
        }
    }
    for &lane in &lanes {
        sites.insert(case.lanes[lane].from);
        sites.insert(case.lanes[lane].to);
    }
    sites.extend(awaiting(case, plan, scenarios, period).map(Site::Facility));

    let is_used = |choice: &Choice| match *choice {
        // To close a site that is there is a decision of its own, and not the absence of one.
        Choice::Open(size) => {
            let id = case.sizes[size].facility;
            sites.contains(&Site::Facility(id)) || case.facilities[id].is_existing
        }
        Choice::ContractSupplier(supplier) => sites.contains(&Site::Supplier(supplier)),
        Choice::ContractLane(lane) => lanes.contains(&lane),
        Choice::Close(_) | Choice::Source(..) | Choice::Level(..) | Choice::Start(_) | Choice::Resize(_) => true,
    };
    plan.policy
        .design(scenarios[0], period)
        .0
        .iter()
        .copied()
        .filter(is_used)
        .collect()
}

fn has_costs_beside(case: &Case, id: SizeId) -> bool {
    let size = &case.sizes[id];
    let has_entry_costs = size.opening_cost.is_ever_positive() || size.resize_cost.is_ever_positive();
    case.facility_of(id).pools_stock() || (case.can_resize(size.facility) && has_entry_costs)
}

impl Planner<'_> {
    /// For each choice that is idle and costs nothing, the decisions that take it in the periods where it is idle.
    fn idle_decisions(&self, plan: &Plan, design: &[bool]) -> Vec<Vec<usize>> {
        let case = self.case();

        let model = self.program.period_model();
        let tree = model.decision_tree();
        let nodes = tree.nodes().iter().zip(tree.scenarios_by_node(case));
        let used: Vec<_> = nodes
            .map(|(node, scenarios)| used_in(case, plan, &scenarios, node.period))
            .collect();
        let prices = self.program.first_stage().prices();

        let mut by_choice = Vec::new();
        // The order is reversed because a lane's contract may need its sites, and so must be dropped before them.
        for (position, choice) in model.choices().iter().enumerate().rev() {
            let mut idle = Vec::new();
            // A site can only be opened later, whereas a contract can lapse in any period.
            let mut is_needed = vec![false; tree.nodes().len()];
            for &node in tree.nodes() {
                let DecisionId(decision) = tree.place(node, DecisionId(position));
                let was_needed = tree.parent(node).is_some_and(|parent| is_needed[parent.index]);
                let is_used = used[node.index].contains(choice);
                is_needed[node.index] = matches!(choice, Choice::Open(_)) && (was_needed || is_used);
                if design[decision] && !is_used && !was_needed {
                    idle.push(decision);
                }
            }

            let is_free = idle.iter().all(|&decision| prices[decision] == 0.0);
            // What a level, an opening at one of several sizes or a change of size costs is on decisions of its own.
            let has_further_costs = matches!(*choice, Choice::Open(size) if has_costs_beside(case, size));
            if !idle.is_empty() && is_free && !has_further_costs {
                by_choice.push(idle);
            }
        }
        by_choice
    }

    /// Drops these decisions from a design if the rules allow that, and says whether it did.
    fn try_to_drop(&self, design: &mut [bool], decisions: &[usize]) -> bool {
        for &decision in decisions {
            design[decision] = false;
        }
        // The starts of the sizes that are dropped go with them.
        let policy = self.program.period.policy(design);
        if self.program.first_stage().allows(&self.program.decisions_of(&policy)) {
            return true;
        }

        for &decision in decisions {
            design[decision] = true;
        }
        false
    }

    /// The policy without each idle choice that the rules can spare and that costs nothing.
    fn pruned_policy(&self, plan: &Plan) -> Policy {
        let mut design = self.program.decisions_of(&plan.policy);
        let by_choice = self.idle_decisions(plan, &design);

        let are_all_dropped = by_choice.is_empty() || self.try_to_drop(&mut design, &by_choice.concat());
        if !are_all_dropped {
            for idle in by_choice.iter().take(MOST_TRIED) {
                self.try_to_drop(&mut design, idle);
            }
        }
        self.program.period.policy(&design)
    }

    /// The job's best plan, without idle choices.
    pub fn choose(&mut self, job: &Job) -> Result<Solved> {
        let solved = self.solve(job)?;
        self.without_idle_choices(job, solved)
    }

    /// Drops the idle choices of a row's design. Its operation, its proof and its cost in every scenario stay the same.
    pub fn without_idle_choices(&mut self, job: &Job, mut solved: Solved) -> Result<Solved> {
        let Some(before) = &solved.plan else { return Ok(solved) };
        let policy = self.pruned_policy(&before.plan);
        if policy == before.plan.policy {
            return Ok(solved);
        }

        let design = self.program.decisions_of(&policy);
        let operations = before.plan.operations.clone();
        let Ok(after) = self.verify(Plan { policy, operations }) else {
            return Ok(solved);
        };
        if after.costs() != before.costs() {
            return Ok(solved);
        }

        // A plan that wastes money may leave idle a site that its cheapest operation would use.
        let has_waste = solved.row.figures.is_some_and(|figures| figures.waste > 0.0);
        let least_costs = if has_waste {
            let Some(cheapest) = self.optimizer.cheapest_plan(&design)? else {
                return Ok(solved);
            };
            cheapest.costs.clone()
        } else {
            solved.row.least_costs.clone()
        };

        let pruned = self.describe(job, after, least_costs);
        solved.row.open = pruned.row.open;
        solved.row.design = pruned.row.design;
        solved.row.periods = pruned.row.periods;
        solved.row.policy = pruned.row.policy;
        solved.row.figures = pruned.row.figures;
        solved.row.least_costs = pruned.row.least_costs;
        solved.row.detail = pruned.row.detail;
        solved.plan = pruned.plan;
        Ok(solved)
    }
}
