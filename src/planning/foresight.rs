//! Does what a job asks with the foresight that it allows: by the planner's own program, or on the scenario tree.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::diagnosis::shortcoming;
use super::planner::Planner;
use crate::case::{Policy, ScenarioTree};
use crate::method::{Caveat, NoPlan, Optimizer, Realised, Settings};
use crate::model::{TreeAim, TreeProgram, VerifiedPlan};
use crate::objectives::{MEAN, SPREAD, Target};
use crate::results::{Job, Row, Solved, Status};
use crate::tolerances::{ON_LIMIT, WIDEST_GAP_WITH_TIES};
use crate::two_stage::Design;

/// A search for one aim on the scenario tree.
struct TreeSearch<'a> {
    program: Arc<TreeProgram<'a>>,
    optimizer: Optimizer<'a>,
    target: Target,
}

impl<'a> TreeSearch<'a> {
    fn new<'o: 'a>(outer: &Planner<'o>, settings: &'a Settings, job: &Job, tree: &ScenarioTree, aim: TreeAim) -> Self {
        let mut program = TreeProgram::new(outer.case(), tree.clone(), aim);
        if let Some(unit_cost) = outer.avoided_unit_cost {
            program = program.avoiding(unit_cost);
        }
        let program = Arc::new(program);

        let prover = Arc::clone(outer.optimizer.evaluator.prover());
        let mut optimizer = Optimizer::with_prover(program.clone(), settings, prover);
        // The tree has the same decisions as the case with foresight.
        optimizer.suggested.clone_from(&outer.optimizer.suggested);
        optimizer.most_time = outer.optimizer.most_time;

        Self {
            program,
            optimizer,
            target: aim.least_cost(&job.target),
        }
    }

    /// The search for the job's own aim, with the planner's own settings.
    fn of(outer: &Planner<'a>, job: &Job, tree: &ScenarioTree) -> Self {
        Self::new(outer, outer.optimizer.settings, job, tree, TreeAim::of(&job.target))
    }

    fn row_of(&self, outer: &Planner, job: &Job, plans: &Realised) -> Result<Solved> {
        let verified = self.program.verify(&plans.best.plan)?;
        let costs = verified.costs();
        Ok(outer.describe(job, verified, costs))
    }

    /// The row that says why there is no plan, and whether there would be one with foresight.
    fn without_plan(&self, outer: &mut Planner, job: &Job, no_plan: NoPlan, remarks: &[String]) -> Result<Row> {
        if no_plan != NoPlan::Infeasible {
            return outer.without_plan(job, no_plan, remarks);
        }

        if job.target.has_hard_limit() {
            let unlimited = Job {
                target: job.target.least(MEAN, [f64::INFINITY; 3]),
                ..job.clone()
            };
            let message = "no plan without foresight keeps the hard limits, which are the goals with a weight of 0";
            let beyond_limits = || Row::without_plan(job, Status::Infeasible, message.to_owned());
            let row = outer.confirm_infeasible(&unlimited)?;
            return Ok(row
                .filter(|row| row.status == Status::Infeasible)
                .unwrap_or_else(beyond_limits));
        }

        let (with_foresight, _) = outer.optimizer.any_design(&self.target, "conflict")?;
        let message = match with_foresight {
            Ok(design) => {
                let shortcoming = shortcoming(&*self.program, &self.optimizer, &design)?;
                format!(
                    "no design has a plan without foresight, though some have one with it; for one design that has, \
                     {shortcoming}"
                )
            }
            Err(NoPlan::Infeasible) => return outer.without_plan(job, no_plan, remarks),
            Err(_) => "no design has a plan without foresight".to_owned(),
        };
        Ok(Row::without_plan(job, Status::Infeasible, message))
    }
}

/// Where to look for a lower mean among the plans that tie in their CVaR.
#[derive(Clone, Copy)]
enum TieBreak {
    SameDesign,
    AnyDesign { time_limit: Option<Duration> },
}

/// The CVaR cares nothing for how the cheaper scenarios are operated. So this finds the plan of least mean that does as
/// well by the CVaR as `solved`, whose design is `design`. It comes with a caveat if that mean isn't proven least.
fn cheapest_within_cvar(
    outer: &Planner,
    job: &Job,
    tree: &ScenarioTree,
    solved: Solved,
    design: &Design,
    tie_break: TieBreak,
) -> Result<(Solved, Option<Caveat>)> {
    let target = &job.target;
    if TreeAim::of(target).costs_the_mean() {
        return Ok((solved, None));
    }
    let Some(figures) = solved.row.figures else {
        return Ok((solved, None));
    };

    let largest_cost = solved.row.costs.iter().map(|cost| cost.abs()).fold(0.0, f64::max);
    let limit = target.caps_around(figures.point(target.spread))[SPREAD] + ON_LIMIT * largest_cost;
    let mut settings = outer.optimizer.settings.clone();
    settings.time_limit = match tie_break {
        TieBreak::SameDesign => None,
        TieBreak::AnyDesign { time_limit } => time_limit,
    };
    let mut search = TreeSearch::new(
        outer,
        &settings,
        job,
        tree,
        TreeAim::least_mean_within(target.alpha, limit),
    );

    let Some(mut plans) = search.optimizer.realise(&search.target, design)? else {
        return Ok((solved, Some(Caveat::TieBreakingStopped)));
    };
    let mut is_proven = true;
    if let TieBreak::AnyDesign { .. } = tie_break {
        match search.optimizer.solve(&search.target, &job.model_name())?.found {
            Ok(optimum) => {
                is_proven = optimum.caveat.is_none();
                plans = optimum.plans;
            }
            Err(_) => is_proven = false,
        }
    }

    let caveat = (!is_proven).then_some(Caveat::TieBreakingStopped);
    Ok((search.row_of(outer, job, &plans)?, caveat))
}

impl Planner<'_> {
    /// The job's best plan, and how far it is proven.
    pub fn solve(&mut self, job: &Job) -> Result<Solved> {
        self.optimizer.most_time = self.start_from_fixed_road_map(job)?;
        let solved = self.search(job);
        self.optimizer.most_time = None;
        solved
    }

    fn search(&mut self, job: &Job) -> Result<Solved> {
        let Some(tree) = TreeProgram::tree_for(self.case(), &job.target) else {
            return self.solve_with_foresight(job);
        };
        let solved = self.with_cost_ceilings(job, |planner| planner.solve_on_tree(job, &tree).map(Some))?;
        solved.context("a search gave no row")
    }

    fn solve_on_tree(&mut self, job: &Job, tree: &ScenarioTree) -> Result<Solved> {
        let started = Instant::now();
        let mut search = TreeSearch::of(self, job, tree);
        let conclusion = search.optimizer.solve(&search.target, &job.model_name())?;
        let mut optimum = match conclusion.found {
            Ok(optimum) => optimum,
            Err(no_plan) => return Ok(search.without_plan(self, job, no_plan, &conclusion.remarks)?.into()),
        };
        let solved = search.row_of(self, job, &optimum.plans)?;

        let is_exact = optimum.caveat.is_none() && self.relative_gap(&solved.row) <= WIDEST_GAP_WITH_TIES;
        let tie_break = if is_exact {
            let whole_limit = self.time_limit();
            let time_limit = whole_limit.map(|limit| limit.saturating_sub(started.elapsed()));
            TieBreak::AnyDesign { time_limit }
        } else {
            TieBreak::SameDesign
        };
        let design = &optimum.plans.best.plan.design;
        let (solved, caveat) = cheapest_within_cvar(self, job, tree, solved, design, tie_break)?;

        optimum.caveat = optimum.caveat.or(caveat);
        Ok(self.with_proof(solved, &optimum, &conclusion.remarks))
    }

    /// The job's row for a given design, unproven; `None` if the design has no plan for it.
    pub fn realise(&mut self, job: &Job, design: &Design) -> Result<Option<Solved>> {
        let Some(tree) = TreeProgram::tree_for(self.case(), &job.target) else {
            return self.realise_with_foresight(job, design);
        };
        self.with_cost_ceilings(job, |planner| planner.realise_on_tree(job, design, &tree))
    }

    /// The verified plan of [`Self::realise`], for a policy that may be of another case with the same sites.
    pub fn plan_of(&mut self, job: &Job, policy: &Policy) -> Result<Option<VerifiedPlan>> {
        let design = self.program.decisions_of(policy);
        Ok(self.realise(job, &design)?.and_then(|solved| solved.plan))
    }

    fn realise_on_tree(&mut self, job: &Job, design: &Design, tree: &ScenarioTree) -> Result<Option<Solved>> {
        let mut search = TreeSearch::of(self, job, tree);
        let Some(plans) = search.optimizer.realise(&search.target, design)? else {
            return Ok(None);
        };

        let solved = search.row_of(self, job, &plans)?;
        let (mut solved, _) = cheapest_within_cvar(self, job, tree, solved, design, TieBreak::SameDesign)?;
        solved.row.message = unproven_cost_message(&search.optimizer, design);
        Ok(Some(solved))
    }

    /// As [`Self::realise`], or else what the design can't meet. The row's message says if its cost isn't proven.
    pub fn evaluate(&mut self, job: &Job, design: &Design) -> Result<Result<Solved, String>> {
        let Some(mut solved) = self.realise(job, design)? else {
            return Ok(Err(self.why_no_plan(job, design)?));
        };
        if solved.row.message.is_none() {
            solved.row.message = unproven_cost_message(&self.optimizer, design);
        }
        Ok(Ok(solved))
    }

    fn why_no_plan(&mut self, job: &Job, design: &Design) -> Result<String> {
        if let Some(tree) = TreeProgram::tree_for(self.case(), &job.target)
            && self.optimizer.cheapest_plan(design)?.is_some()
        {
            let search = TreeSearch::of(self, job, &tree);
            let shortcoming = shortcoming(&*search.program, &search.optimizer, design)?;
            return Ok(format!("it has a plan only with foresight; without, {shortcoming}"));
        }
        shortcoming(&*self.program, &self.optimizer, design)
    }

    /// The job's row if it has no plan; `None` as soon as any plan is found.
    pub fn confirm_infeasible(&mut self, job: &Job) -> Result<Option<Row>> {
        let Some(tree) = TreeProgram::tree_for(self.case(), &job.target) else {
            return self.confirm_infeasible_with_foresight(job);
        };

        let mut search = TreeSearch::of(self, job, &tree);
        let (found, remarks) = search.optimizer.any_design(&search.target, &job.model_name())?;
        match found {
            Ok(_) => Ok(None),
            Err(no_plan) => Ok(Some(search.without_plan(self, job, no_plan, &remarks)?)),
        }
    }
}

fn unproven_cost_message(optimizer: &Optimizer, design: &[bool]) -> Option<String> {
    let is_unproven = optimizer.evaluator.unproven.contains(design);
    is_unproven.then(|| Caveat::UnprovenCost.message().to_owned())
}
