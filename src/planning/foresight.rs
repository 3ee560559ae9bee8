//! Does what a job asks with the foresight that it allows: by the planner's own program, or on the scenario tree.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::diagnosis::shortcoming;
use super::planner::Planner;
use super::rows::describe;
use crate::case::{Case, ScenarioTree};
use crate::method::{Caveat, NoPlan, Optimizer, Realised, Settings};
use crate::model::{TreeAim, TreeProgram};
use crate::objectives::Target;
use crate::results::{Job, Row, Solved, Status};
use crate::tolerances::{ON_LIMIT, WIDEST_GAP_WITH_TIES};
use crate::two_stage::Design;

/// One aim on the scenario tree.
struct TreeSearch<'a> {
    case: &'a Case,
    program: Arc<TreeProgram<'a>>,
    optimizer: Optimizer<'a>,
    target: Target,
}

impl<'a> TreeSearch<'a> {
    fn new<'o: 'a>(outer: &Planner<'o>, settings: &'a Settings, job: &Job, tree: &ScenarioTree, aim: TreeAim) -> Self {
        let case = outer.program.case;
        let prover = Arc::clone(outer.optimizer.evaluator.prover());
        let program = TreeProgram::new(case, tree.clone(), aim);
        let program = Arc::new(match outer.avoided_unit_cost {
            Some(unit_cost) => program.avoiding(unit_cost),
            None => program,
        });
        let mut optimizer = Optimizer::with_prover(program.clone(), settings, prover);
        // The tree has the same decisions as the case with foresight.
        optimizer.suggested.clone_from(&outer.optimizer.suggested);
        Self {
            case,
            program,
            optimizer,
            target: TreeAim::least_cost(&job.target),
        }
    }

    fn of(outer: &Planner<'a>, job: &Job, tree: &ScenarioTree) -> Self {
        Self::new(outer, outer.optimizer.settings, job, tree, TreeAim::of(&job.target))
    }

    fn row_of(&self, outer: &Planner, job: &Job, plans: &Realised) -> Result<Solved> {
        let verified = self.program.verify(&plans.best.plan)?;
        let costs = verified.costs();
        Ok(describe(
            self.case,
            outer.program.period.big_numbers,
            job,
            verified,
            costs,
        ))
    }

    /// Why there is no plan: with foresight too, or only without.
    fn without_plan(&self, outer: &mut Planner, job: &Job, no_plan: NoPlan, remarks: &[String]) -> Result<Row> {
        let foreseen = (no_plan == NoPlan::Infeasible).then(|| outer.optimizer.any_design(&self.target, "conflict"));
        let lack = match foreseen.transpose()? {
            Some((Ok(design), _)) => {
                format!(
                    "; for one design that has, {}",
                    shortcoming(&*self.program, &self.optimizer, &design)?
                )
            }
            Some((Err(NoPlan::Infeasible), _)) | None => return outer.without_plan(job, no_plan, remarks),
            Some(_) => {
                return Ok(Row::without_plan(
                    job,
                    Status::Infeasible,
                    "no design has a plan without foresight".to_owned(),
                ));
            }
        };
        let message = format!("no design has a plan without foresight, though some have one with it{lack}");
        Ok(Row::without_plan(job, Status::Infeasible, message))
    }
}

/// The CVaR cares nothing for how the cheaper scenarios are operated. So this is the plan of least mean that
/// keeps a plan's CVaR: of the same design, or with `time` to search, of any. It also says whether that is proven.
fn cheapest_within_cvar(
    outer: &Planner,
    job: &Job,
    tree: &ScenarioTree,
    (solved, design): (Solved, &Design),
    time: Option<Option<Duration>>,
) -> Result<(Solved, bool)> {
    let (TreeAim::Cvar { alpha }, Some(figures)) = (TreeAim::of(&job.target), solved.row.figures) else {
        return Ok((solved, true));
    };
    let size = solved
        .row
        .costs
        .iter()
        .fold(0.0, |size: f64, cost| size.max(cost.abs()));
    let aim = TreeAim::MeanWithinCvar {
        alpha,
        limit: figures.cvar + ON_LIMIT * size,
    };
    let settings = Settings {
        time_limit: time.flatten(),
        ..outer.optimizer.settings.clone()
    };
    let mut search = TreeSearch::new(outer, &settings, job, tree, aim);
    let Some(plans) = search.optimizer.realise(&search.target, design)? else {
        return Ok((solved, false));
    };
    let found = time
        .map(|_| search.optimizer.solve(&search.target, &job.model_name()))
        .transpose()?;
    let (plans, is_proven) = match found.map(|conclusion| conclusion.found) {
        Some(Ok(optimum)) => (optimum.plans, optimum.caveat.is_none()),
        other => (plans, other.is_none()),
    };
    Ok((search.row_of(outer, job, &plans)?, is_proven))
}

impl Planner<'_> {
    /// The job's best plan, and how far it is proven.
    pub fn solve(&mut self, job: &Job) -> Result<Solved> {
        let Some(tree) = TreeProgram::tree_for(self.program.case, &job.target) else {
            return self.solve_foreseeing(job);
        };
        let solved = self.with_tamed_costs(job, |planner| planner.solve_on_tree(job, &tree).map(Some))?;
        solved.context("a search gave no row")
    }

    fn solve_on_tree(&mut self, job: &Job, tree: &ScenarioTree) -> Result<Solved> {
        let started = Instant::now();
        let settings = self.optimizer.settings;
        let mut search = TreeSearch::of(self, job, tree);
        let conclusion = search.optimizer.solve(&search.target, &job.model_name())?;
        let mut optimum = match conclusion.found {
            Ok(optimum) => optimum,
            Err(no_plan) => return Ok(search.without_plan(self, job, no_plan, &conclusion.remarks)?.into()),
        };
        let solved = search.row_of(self, job, &optimum.plans)?;
        let searches_ties = optimum.caveat.is_none() && self.relative_gap(&solved.row) <= WIDEST_GAP_WITH_TIES;
        let time = searches_ties.then(|| settings.time_limit.map(|limit| limit.saturating_sub(started.elapsed())));
        let first = (solved, &optimum.plans.best.plan.design);
        let (solved, is_proven) = cheapest_within_cvar(self, job, tree, first, time)?;
        optimum.caveat = optimum.caveat.or((!is_proven).then_some(Caveat::TieBreakingStopped));
        Ok(self.with_proof(solved, &optimum, &conclusion.remarks))
    }

    /// The job's row for a given design, unproven; `None` if the design has no plan for it.
    pub fn realise(&mut self, job: &Job, design: &Design) -> Result<Option<Solved>> {
        let Some(tree) = TreeProgram::tree_for(self.program.case, &job.target) else {
            return self.realise_foreseeing(job, design);
        };
        self.with_tamed_costs(job, |planner| planner.realise_on_tree(job, design, &tree))
    }

    fn realise_on_tree(&mut self, job: &Job, design: &Design, tree: &ScenarioTree) -> Result<Option<Solved>> {
        let mut search = TreeSearch::of(self, job, tree);
        let Some(plans) = search.optimizer.realise(&search.target, design)? else {
            return Ok(None);
        };
        let (mut solved, _) = cheapest_within_cvar(self, job, tree, (search.row_of(self, job, &plans)?, design), None)?;
        solved.row.message = doubt(&search.optimizer, design);
        Ok(Some(solved))
    }

    /// As [`Self::realise`], or else what the design can't meet. The row's message says if its cost isn't proven.
    pub fn evaluate(&mut self, job: &Job, design: &Design) -> Result<Result<Solved, String>> {
        if let Some(mut solved) = self.realise(job, design)? {
            solved.row.message = solved.row.message.or_else(|| doubt(&self.optimizer, design));
            return Ok(Ok(solved));
        }
        Ok(Err(match TreeProgram::tree_for(self.program.case, &job.target) {
            Some(tree) if self.optimizer.cheapest_plan(design)?.is_some() => {
                let search = TreeSearch::of(self, job, &tree);
                format!(
                    "it has a plan only with foresight; without, {}",
                    shortcoming(&*search.program, &search.optimizer, design)?
                )
            }
            _ => shortcoming(&*self.program, &self.optimizer, design)?,
        }))
    }

    /// The job's row if it has no plan; `None` as soon as any plan is found.
    pub fn confirm_infeasible(&mut self, job: &Job) -> Result<Option<Row>> {
        let Some(tree) = TreeProgram::tree_for(self.program.case, &job.target) else {
            return self.confirm_infeasible_foreseeing(job);
        };
        let mut search = TreeSearch::of(self, job, &tree);
        let (found, remarks) = search.optimizer.any_design(&search.target, &job.model_name())?;
        found
            .err()
            .map(|no_plan| search.without_plan(self, job, no_plan, &remarks))
            .transpose()
    }
}

fn doubt(optimizer: &Optimizer, design: &[bool]) -> Option<String> {
    optimizer
        .evaluator
        .unproven
        .contains(design)
        .then(|| Caveat::UnprovenCost.message().to_owned())
}
