//! Solves a case's rows one after another, with full foresight.

use std::sync::Arc;

use anyhow::{Result, ensure};

use super::conflict::why_infeasible;
use super::rows::describe;
use crate::case::Case;
use crate::method::{Caveat, NoPlan, Optimizer, Optimum, Realised, Settings};
use crate::model::{Checker, NetworkProgram, PeriodProgram, Plan, Tolerance, VerifiedPlan};
use crate::results::{Job, Row, Solved, Status};
use crate::solver::Prover;
use crate::two_stage::TwoStage;

pub struct Planner<'a> {
    pub program: Arc<NetworkProgram<'a>>,
    pub optimizer: Optimizer<'a>,
}

impl<'a> Planner<'a> {
    pub fn new(case: &'a Case, settings: &'a Settings) -> Self {
        let program = Arc::new(NetworkProgram::new(case));
        Self { optimizer: Optimizer::new(program.clone(), settings), program }
    }

    /// For a case that is derived from this one's. It shares the solver, and the count of its LPs.
    pub fn for_derived<'b>(&self, case: &'b Case) -> Planner<'b>
    where
        'a: 'b,
    {
        self.for_derived_with(case, self.optimizer.settings)
    }

    pub fn for_derived_with<'b>(&self, case: &'b Case, settings: &'b Settings) -> Planner<'b> {
        Planner::with_prover(case, settings, self.optimizer.evaluator.prover())
    }

    pub fn with_prover(case: &'a Case, settings: &'a Settings, prover: &Arc<Prover>) -> Self {
        let program = Arc::new(NetworkProgram::new(case));
        Self { optimizer: Optimizer::with_prover(program.clone(), settings, Arc::clone(prover)), program }
    }

    /// For a design that a run folder has stored.
    pub fn ensure_fits(&self, design: &[bool]) -> Result<()> {
        ensure!(design.len() == self.program.first_stage().decisions.len(), "the design is of another case");
        Ok(())
    }

    pub fn verify(&self, plan: Plan) -> Result<VerifiedPlan> {
        Checker { case: self.program.case, tolerance: Tolerance::OWN_PLANS }.verify(plan)
    }

    /// The job's best plan, and how far it is proven.
    pub fn solve_foreseeing(&mut self, job: &Job) -> Result<Solved> {
        let conclusion = self.optimizer.solve(&job.target, &job.model_name())?;
        let optimum = match conclusion.found {
            Ok(optimum) => optimum,
            Err(no_plan) => return Ok(self.without_plan(job, no_plan, &conclusion.remarks)?.into()),
        };
        let solved = self.row_of(job, &optimum.plans)?;
        Ok(self.with_proof(solved, &optimum, &conclusion.remarks))
    }

    /// A row with what its search has proven.
    pub fn with_proof(&self, mut solved: Solved, optimum: &Optimum, remarks: &[String]) -> Solved {
        solved.row.status = if optimum.caveat.is_none() { Status::Optimal } else { Status::Feasible };
        (solved.row.gap, solved.row.message) = (optimum.gap, optimum.caveat.map(|caveat| caveat.message().to_owned()));
        self.remark_on(&mut solved.row, remarks);
        Solved { bound: Some(optimum.bound).filter(|bound| bound.is_finite()), ..solved }
    }

    fn row_of(&self, job: &Job, Realised { best, cheapest }: &Realised) -> Result<Solved> {
        let verified = self.verify(self.program.plan(&best.plan))?;
        Ok(describe(self.program.case, self.program.period.big_numbers, job, verified, cheapest.costs.clone()))
    }

    /// The job's row for a given design, unproven; `None` if the design has no plan for it.
    pub fn realise_foreseeing(&mut self, job: &Job, design: &[bool]) -> Result<Option<Solved>> {
        self.optimizer.realise(&job.target, design)?.map(|plans| self.row_of(job, &plans)).transpose()
    }

    /// The job's row if it has no plan; `None` as soon as any plan is found.
    pub fn confirm_infeasible_foreseeing(&mut self, job: &Job) -> Result<Option<Row>> {
        let (found, remarks) = self.optimizer.any_design(&job.target, &job.model_name())?;
        found.err().map(|no_plan| self.without_plan(job, no_plan, &remarks)).transpose()
    }

    pub fn without_plan(&mut self, job: &Job, no_plan: NoPlan, remarks: &[String]) -> Result<Row> {
        let (status, message) = match no_plan {
            NoPlan::UnprovenCost => (Status::NoSolution, Caveat::UnprovenCost.message().to_owned()),
            NoPlan::Infeasible if !self.program.case.restrictions.is_empty() => {
                (Status::Infeasible, "no design that is left has a plan".to_owned())
            }
            NoPlan::Infeasible => {
                (Status::Infeasible, why_infeasible(&self.program, &mut self.optimizer, &job.target)?)
            }
            NoPlan::SearchStopped => {
                (Status::NoSolution, "a limit stopped the search before it found a plan".to_owned())
            }
        };
        let mut row = Row::without_plan(job, status, message);
        self.remark_on(&mut row, remarks);
        Ok(row)
    }

    /// Adds to a row's message what went wrong with a solver on the way.
    pub fn remark_on(&self, row: &mut Row, remarks: &[String]) {
        let evaluator = &self.optimizer.evaluator;
        let given_up =
            evaluator.prover().given_up().map(|cause| format!("the embedded solver took over the LPs: {cause}"));
        let remarks: Vec<String> = remarks.iter().cloned().chain(given_up).collect();
        for remark in &remarks {
            evaluator.monitor.remark(format_args!(
                "warning: {}: {}",
                row.id,
                remark.lines().next().unwrap_or_default()
            ));
        }
        row.message = row.message.take().into_iter().chain(remarks).reduce(|first, next| format!("{first}; {next}"));
    }
}
