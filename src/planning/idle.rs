//! Takes out of a plan the sites and contracts that cost nothing and carry nothing.
//!
//! The search may take or leave those, as they make no difference to any objective. But a person who reads the plan
//! would take them for something to build or to sign.

use std::collections::HashSet;

use anyhow::Result;
use typed_index_collections::TiVec;

use super::planner::Planner;
use crate::case::{Case, Choice, FacilityId, LaneId, PeriodId, RoadMap, Site, SizeId};
use crate::ids::DecisionId;
use crate::model::{Operation, PeriodProgram, Plan};
use crate::results::{Job, Solved};
use crate::two_stage::TwoStage;

/// Where a rule needs some of the idle choices, this many are tried one by one. Each try reads all the rules.
const MOST_TRIED: usize = 2_000;

/// The facilities that goods from an earlier period are bound for in this one, even if those are lost.
fn awaiting<'a>(case: &'a Case, plan: &'a Plan, period: PeriodId) -> impl Iterator<Item = FacilityId> + 'a {
    let brings_goods = move |&id: &LaneId| {
        let lane = &case.lanes[id];
        let was_sent = |periods: &TiVec<PeriodId, Operation>| {
            let departure = period.0.checked_sub(lane.lag());
            departure.is_some_and(|earlier| periods[PeriodId(earlier)].flows.keys().any(|&(own, _)| own == id))
        };
        case.products
            .keys()
            .any(|product| lane.in_transit(product, period) > 0.0)
            || plan.operations.iter().any(was_sent)
    };
    case.facilities
        .keys()
        .filter(move |&id| case.facilities[id].ties.awaited_lanes.iter().any(brings_goods))
}

/// The choices that something depends on in a period, in any scenario.
fn used_in(case: &Case, plan: &Plan, period: PeriodId) -> HashSet<Choice> {
    let mut lanes = HashSet::new();
    let mut sites = HashSet::new();
    for periods in &plan.operations {
        let operation = &periods[period];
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
    sites.extend(awaiting(case, plan, period).map(Site::Facility));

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
    plan.road_map.0[period].0.iter().copied().filter(is_used).collect()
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
        let decisions = &self.program.first_stage().decisions;
        let model = self.program.period_model();
        let tree = model.decision_tree();
        let used: Vec<_> = case.periods.keys().map(|period| used_in(case, plan, period)).collect();

        let mut by_choice = Vec::new();
        // The order is reversed because a lane's contract may need its sites, and so must be dropped before them.
        for (position, choice) in model.choices().iter().enumerate().rev() {
            let mut idle = Vec::new();
            for &node in tree.nodes() {
                let DecisionId(decision) = tree.place(node, DecisionId(position));
                if !design[decision] {
                    continue;
                }
                if !used[node.period.0].contains(choice) {
                    idle.push(decision);
                } else if matches!(choice, Choice::Open(_)) {
                    // A site can only be opened later, whereas a contract can lapse in any period.
                    break;
                }
            }

            let is_free = idle.iter().all(|&decision| decisions[decision].cost == 0.0);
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
        let road_map = self.program.period.road_map(design);
        if self.program.first_stage().allows(&self.program.decisions_of(&road_map)) {
            return true;
        }

        for &decision in decisions {
            design[decision] = true;
        }
        false
    }

    /// The road map without each idle choice that the rules can spare and that costs nothing.
    fn pruned_road_map(&self, plan: &Plan) -> RoadMap {
        let mut design = self.program.decisions_of(&plan.road_map);
        let by_choice = self.idle_decisions(plan, &design);

        let are_all_dropped = by_choice.is_empty() || self.try_to_drop(&mut design, &by_choice.concat());
        if !are_all_dropped {
            for idle in by_choice.iter().take(MOST_TRIED) {
                self.try_to_drop(&mut design, idle);
            }
        }
        self.program.period.road_map(&design)
    }

    /// The job's best plan, without idle choices.
    pub fn choose(&mut self, job: &Job) -> Result<Solved> {
        let solved = self.solve(job)?;
        self.without_idle_choices(job, solved)
    }

    /// Drops the idle choices of a row's design. Its operation, its proof and its cost in every scenario stay the same.
    pub fn without_idle_choices(&mut self, job: &Job, mut solved: Solved) -> Result<Solved> {
        let Some(before) = &solved.plan else { return Ok(solved) };
        let road_map = self.pruned_road_map(&before.plan);
        if road_map == before.plan.road_map {
            return Ok(solved);
        }

        let design = self.program.decisions_of(&road_map);
        let operations = before.plan.operations.clone();
        let Ok(after) = self.verify(Plan { road_map, operations }) else {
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
        solved.row.figures = pruned.row.figures;
        solved.row.least_costs = pruned.row.least_costs;
        solved.row.detail = pruned.row.detail;
        solved.plan = pruned.plan;
        Ok(solved)
    }
}
