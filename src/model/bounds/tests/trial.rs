//! Holds the plans of one case against the promises of its programs.

use super::dice::Dice;
use super::oracle::horizon::Horizon;
use super::oracle::lp::Picks;
use super::oracle::plans::Plan;
use super::tally::Tally;
use super::translation::{Columns, OracleStage, case_of, design_of, oracle_scenario};
use crate::case::{Case, Choice, ScenarioTree};
use crate::ids::{DecisionId, ScenarioId};
use crate::model::{NetworkProgram, PeriodProgram, TreeAim, TreeProgram};
use crate::program::{Block, Sense, dot};
use crate::two_stage::{Assignment, TwoStage, as_point};

/// Covers and cut-sets are asked for at this many random fractional designs.
const POINTS: usize = 40;
/// The oracle and the model must agree on a plan's cost to this share.
const COST_AGREEMENT: f64 = 1e-7;

/// A program, with what is needed to read the oracle's plans into it and to name its limits.
struct TestedProgram<'p, 'c> {
    program: &'p dyn PeriodProgram<'c>,
    columns: Columns<'p, 'c>,
    column_families: Vec<String>,
    row_families: Vec<String>,
}

/// Checks the row `Σ terms (sense) rhs`, as what its positive terms use of what its negative terms allow.
fn check_row(tally: &mut Tally, family: &str, name: &str, terms: impl Iterator<Item = f64>, sense: Sense, rhs: f64) {
    let mut positive = 0.0;
    let mut negative = 0.0;
    for term in terms.chain([-rhs]) {
        positive += term.max(0.0);
        negative -= term.min(0.0);
    }
    if sense != Sense::AtLeast {
        tally.check(family, name, positive, negative);
    }
    if sense != Sense::AtMost {
        tally.check(family, name, negative, positive);
    }
}

impl<'p, 'c> TestedProgram<'p, 'c> {
    fn new(program: &'p dyn PeriodProgram<'c>) -> Self {
        program.period_model().insist_on_tight_rows();
        let columns = program.column_legend().into_iter();
        let rows = program.row_legend().into_iter();
        Self {
            program,
            columns: Columns::of(program.period_model()),
            column_families: columns.map(|(_, words)| format!("bound on {}", words[0])).collect(),
            row_families: rows.map(|(_, words)| format!("row {}", words[0])).collect(),
        }
    }

    /// Checks that a plan keeps the bounds, gates and rows of a block that leaves room for `waste`, and that it costs
    /// there what the oracle says. Returns the highest share of a bound that it uses.
    fn check_plan(&self, tally: &mut Tally, block_id: ScenarioId, waste: f64, plan: &TranslatedPlan) -> f64 {
        let block = self.program.tight_block(block_id, waste);
        let values = self.columns.values(plan.design, &plan.stages);
        let bounds = self.program.bounds(block_id, waste);
        let mut highest_share = 0.0_f64;
        for (column, &value) in values.iter().enumerate() {
            let name = &block.layout.columns[column].name;
            let bound = bounds[column].min(block.upper[column]);
            tally.require(bounds[column].is_finite(), "every bound is finite");
            tally.check(&self.column_families[column], name, value, bound);
            if bound > 0.0 {
                highest_share = highest_share.max(value / bound);
            }
            for gate in self.program.gates().of(column) {
                let is_open = plan.design[gate.decisions()].contains(&true);
                tally.check("gate", name, value, if is_open { bound } else { 0.0 });
            }
        }
        self.check_rows(tally, &block, plan.design, &values);

        let cost = self.program.first_stage().outlays(plan.design, 1)[0] + dot(&block.cost, &values);
        let agrees = (cost - plan.cost).abs() <= COST_AGREEMENT * plan.cost.abs().max(1000.0);
        tally.require(
            agrees,
            &format!("the model's cost of {cost} is the oracle's of {}", plan.cost),
        );
        highest_share
    }

    fn check_rows(&self, tally: &mut Tally, block: &Block, design: &[bool], values: &[f64]) {
        let mut linked = vec![Vec::new(); block.rhs.len()];
        for link in block.links.iter().filter(|link| design[link.column.0]) {
            linked[link.row].push(link.coefficient);
        }
        for (index, (row, linked)) in block.layout.rows.iter().zip(linked).enumerate() {
            let terms = row.entries().map(|(column, coefficient)| coefficient * values[column]);
            let family = &self.row_families[index];
            check_row(
                tally,
                family,
                &row.name,
                terms.chain(linked),
                row.sense,
                block.rhs[index],
            );
        }
    }
}

/// A plan of the oracle, arranged as the stages of one block.
struct TranslatedPlan<'a> {
    design: &'a [bool],
    stages: Vec<OracleStage<'a>>,
    cost: f64,
}

/// A plan for one scenario as a chain of its periods.
fn as_chain<'a>(case: &'a Case, design: &'a [bool], scenario: ScenarioId, plan: &'a Plan) -> TranslatedPlan<'a> {
    let stages = case.periods.keys().map(|period| OracleStage {
        scenario: &case.scenarios[scenario],
        period,
        parent: period.previous().map(usize::from),
        quantities: plan.quantities(0, period.0),
    });
    TranslatedPlan {
        design,
        stages: stages.collect(),
        cost: plan.cost,
    }
}

/// One case, as the oracle and as the model have it.
struct Trial<'a, 'c> {
    horizon: &'a Horizon<'a>,
    case: &'a Case,
    /// The oracle's place for each of the case's scenarios.
    scenarios: Vec<usize>,
    with_foresight: TestedProgram<'a, 'c>,
    /// `None` where foresight makes no difference.
    without_foresight: Option<(TestedProgram<'a, 'c>, &'a ScenarioTree)>,
    /// The covers and cut-sets that cut off some random points.
    inequalities: Vec<Vec<(DecisionId, f64)>>,
}

impl Trial<'_, '_> {
    fn try_road_map(&self, tally: &mut Tally, road_map: &[Picks]) {
        let horizon = self.horizon;
        let cheapest_plan = |&scenario: &usize| horizon.cheapest_plan(road_map, &horizon.alone(scenario));
        let plans: Option<Vec<Plan>> = self.scenarios.iter().map(cheapest_plan).collect();
        // Nothing is promised of a design that has no plan.
        let Some(plans) = plans else { return };
        let program = self.with_foresight.program;
        let design = design_of(horizon, program.period_model(), road_map);
        self.check_design(tally, &design);
        for (scenario, plan) in self.case.scenarios.keys().zip(&plans) {
            let translated = as_chain(self.case, &design, scenario, plan);
            self.with_foresight.check_plan(tally, scenario, 0.0, &translated);
            tally.check("most cost", "", plan.cost, program.magnitudes().most_cost);
            self.check_earnings(tally, road_map, &design, scenario);
            self.check_waste(tally, road_map, &design, scenario, plan.cost);
        }
        self.check_without_foresight(tally, road_map, &design);
    }

    fn check_design(&self, tally: &mut Tally, design: &[bool]) {
        let program = self.with_foresight.program;
        let first_stage = program.first_stage();
        let point = as_point(design);
        for row in &first_stage.rows {
            let prefix = row.name.split('_').next().unwrap();
            let terms = row
                .entries()
                .map(|(decision, coefficient)| coefficient * point[decision]);
            check_row(
                tally,
                &format!("design row {prefix}"),
                &row.name,
                terms,
                row.sense,
                row.rhs,
            );
        }
        tally.require(
            first_stage.allows(design),
            "the first stage allows a design that has a plan",
        );
        if let Some(assignment) = &first_stage.assignment {
            check_assignment(tally, assignment, design);
        }

        let model = program.period_model();
        let decisions = model.decision_tree().decisions(model.choices());
        let is_size: Vec<bool> = decisions.map(|(_, choice)| matches!(choice, Choice::Open(_))).collect();
        for row in &self.inequalities {
            let is_cover = row.iter().any(|(decision, _)| is_size[decision.0]);
            let reached = row
                .iter()
                .map(|(decision, coefficient)| coefficient * point[decision.0])
                .sum();
            tally.check(if is_cover { "cover" } else { "cut-set" }, "", 1.0, reached);
        }
    }

    fn check_earnings(&self, tally: &mut Tally, road_map: &[Picks], design: &[bool], ScenarioId(scenario): ScenarioId) {
        let program = self.with_foresight.program;
        let mut earned = 0.0;
        for (decision, _) in program
            .first_stage()
            .decisions
            .iter()
            .zip(design)
            .filter(|(_, taken)| **taken)
        {
            earned += (-decision.cost).max(0.0);
        }
        if self.case.has_prices() || self.case.has_gate_fees() {
            earned += self.horizon.most_earned(road_map, self.scenarios[scenario]);
        }
        tally.check("most earned", "", earned, program.magnitudes().most_earned);
    }

    /// Checks a plan that wastes a little, and one that wastes all that is ever worth wasting.
    fn check_waste(&self, tally: &mut Tally, road_map: &[Picks], design: &[bool], scenario: ScenarioId, least: f64) {
        let program = self.with_foresight.program;
        // One scenario has no variance to lower, and a waste column needs no room.
        if self.case.scenarios.len() == 1 || program.waste_column(scenario).is_some() {
            return;
        }
        let magnitudes = program.magnitudes();
        for total in [least + 0.01 * (magnitudes.most_cost - least), magnitudes.most_cost] {
            let plan = self.horizon.wasteful_plan(road_map, self.scenarios[scenario.0], total);
            let translated = as_chain(self.case, design, scenario, &plan);
            let share = self
                .with_foresight
                .check_plan(tally, scenario, magnitudes.most_spent(total), &translated);
            if plan.cost > least + 1.0 {
                tally.note("bound with waste", share);
            }
        }
    }

    fn check_without_foresight(&self, tally: &mut Tally, road_map: &[Picks], design: &[bool]) {
        let Some((subject, tree)) = &self.without_foresight else {
            return;
        };
        let Some(plan) = self.horizon.cheapest_plan(road_map, &self.horizon.paths) else {
            return;
        };
        let stages = tree.nodes.iter().map(|node| OracleStage {
            scenario: &self.case.scenarios[node.scenario],
            period: node.period,
            parent: node.parent,
            quantities: plan.quantities(self.scenarios[node.scenario.0], node.period.0),
        });
        let translated = TranslatedPlan {
            design,
            stages: stages.collect(),
            cost: plan.cost,
        };
        let share = subject.check_plan(tally, ScenarioId(0), 0.0, &translated);
        tally.note("bound without foresight", share);
        let most_cost = subject.program.magnitudes().most_cost;
        for &scenario in &self.scenarios {
            tally.check(
                "most cost",
                "without foresight",
                plan.scenario_costs[scenario],
                most_cost,
            );
        }
    }
}

/// A design puts each item in one bin, and within the room of that bin's state.
fn check_assignment(tally: &mut Tally, assignment: &Assignment, design: &[bool]) {
    let is_taken = |decision: Option<DecisionId>| decision.is_some_and(|DecisionId(index)| design[index]);
    let mut is_placed = vec![false; assignment.items];
    for bin in &assignment.bins {
        let taken_state = bin.states.iter().find(|&&(decision, _)| is_taken(decision));
        let default_state = bin.states.iter().find(|(decision, _)| decision.is_none());
        let (_, room) = taken_state.or(default_state).unwrap();
        let mut total_load = 0.0;
        for &(item, decision, load) in &bin.items {
            // An item that takes no decision to be in a bin may always go there.
            if is_taken(decision) || decision.is_none() {
                tally.require(room.is_some(), "a bin that holds an item is open");
                is_placed[item] = true;
                total_load += load;
            }
        }
        tally.check("room of a bin", "", total_load, room.unwrap_or(0.0));
    }
    tally.require(!is_placed.contains(&false), "each item is in a bin");
}

fn random_inequalities(program: &dyn TwoStage, dice: &mut Dice) -> Vec<Vec<(DecisionId, f64)>> {
    let mut rows = Vec::new();
    for _ in 0..POINTS {
        let most = dice.real(0.1, 1.0);
        let point: Vec<f64> = program
            .first_stage()
            .decisions
            .iter()
            .map(|_| dice.real(0.0, most))
            .collect();
        rows.extend(program.violated_inequalities(&point));
    }
    rows
}

pub fn try_every_road_map(horizon: &Horizon, dice: &mut Dice, tally: &mut Tally) {
    let case = &case_of(horizon);
    let program = NetworkProgram::new(case);
    let tree = case.scenario_tree();
    let foresight_matters = case.ties_periods() && tree.branches();
    let tree_program = foresight_matters.then(|| TreeProgram::new(case, tree.clone(), TreeAim::LEAST_MEAN));
    let trial = Trial {
        horizon,
        case,
        scenarios: case
            .scenarios
            .iter()
            .map(|scenario| oracle_scenario(horizon, case, scenario))
            .collect(),
        with_foresight: TestedProgram::new(&program),
        without_foresight: tree_program
            .as_ref()
            .map(|program| (TestedProgram::new(program), &tree)),
        inequalities: random_inequalities(&program, dice),
    };
    for road_map in &horizon.road_maps {
        trial.try_road_map(tally, road_map);
    }
}
