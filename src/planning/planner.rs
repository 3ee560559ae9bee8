//! Solves a case's rows one after another, with full foresight.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, ensure};

use super::conflict::why_infeasible;
use super::rows::describe;
use super::suggestion::Suggestion;
use crate::case::{Case, Policy};
use crate::derive::{Draw, Sampler};
use crate::method::{Caveat, Deadline, Experience, NoPlan, Optimizer, Optimum, Realised, Settings};
use crate::model::{Checker, NetworkProgram, PeriodProgram, Plan, Tolerance, VerifiedPlan};
use crate::results::{Job, Row, Solved, Status};
use crate::solver::Prover;
use crate::two_stage::TwoStage;

pub struct Planner<'a> {
    pub program: Arc<NetworkProgram<'a>>,
    pub optimizer: Optimizer<'a>,
    /// Where the case is a sample, what it was drawn from and how.
    pub sampling: Option<&'a (Sampler, Draw)>,
    /// What the optimizer's suggestions stand for, so that the planners of derived cases get them too.
    suggestions: Vec<Arc<Suggestion>>,
    /// On a scenario tree, no plan uses anything of which a unit costs this much.
    pub(super) avoided_unit_cost: Option<f64>,
}

impl<'a> Planner<'a> {
    pub fn new(case: &'a Case, settings: &'a Settings) -> Self {
        let program = Arc::new(NetworkProgram::new(case));
        let optimizer = Optimizer::new(program.clone(), settings);
        let today = Suggestion::today(case, program.choices());
        let mut planner = Self::from_parts(program, optimizer);
        if let Some(today) = today {
            planner.try_first(Arc::new(today));
        }
        planner
    }

    /// Has every search try these designs first, in this order. They may be partial, and may break any rule.
    pub fn starting_from(mut self, starts: &[Policy]) -> Self {
        for start in starts.iter().rev() {
            let interpretations = Suggestion::interpretations_of(start, self.case(), self.program.choices());
            for suggestion in interpretations.into_iter().rev() {
                self.try_first(Arc::new(suggestion));
            }
        }
        self
    }

    /// Puts a design before the other suggestions. `source` is the planner of the case that it was found for.
    pub fn suggest(&mut self, policy: &Policy, source: &Planner) {
        self.try_first(Arc::new(Suggestion::whole(policy.clone(), source.program.choices())));
    }

    /// As [`Self::suggest`], for a policy of its own case.
    pub fn suggest_own(&mut self, policy: &Policy) {
        self.try_first(Arc::new(Suggestion::whole(policy.clone(), self.program.choices())));
    }

    fn try_first(&mut self, suggestion: Arc<Suggestion>) {
        if let Some(place) = self.suggestions.iter().position(|known| *known == suggestion) {
            self.suggestions.remove(place);
            self.optimizer.suggested.remove(place);
        }
        self.optimizer.suggested.insert(0, suggestion.decisions(&self.program));
        self.suggestions.insert(0, suggestion);
    }

    /// A planner for a case that is derived from this one's. It shares the solver, the count of its LPs, the
    /// suggestions and the latest prices.
    pub fn for_derived<'b>(&self, case: &'b Case) -> Planner<'b>
    where
        'a: 'b,
    {
        self.for_derived_with(case, self.optimizer.settings)
    }

    pub fn for_derived_with<'b>(&self, case: &'b Case, settings: &'b Settings) -> Planner<'b> {
        let mut derived = Planner::with_prover(case, settings, self.optimizer.evaluator.prover());

        derived.optimizer.suggested = self
            .suggestions
            .iter()
            .map(|suggestion| suggestion.decisions(&derived.program))
            .collect();
        derived.suggestions.clone_from(&self.suggestions);
        derived.optimizer.start_from_prices(self.optimizer.prices());
        derived
    }

    pub fn with_prover(case: &'a Case, settings: &'a Settings, prover: &Arc<Prover>) -> Self {
        let program = Arc::new(NetworkProgram::new(case));
        let optimizer = Optimizer::with_prover(program.clone(), settings, Arc::clone(prover));
        Self::from_parts(program, optimizer)
    }

    fn from_parts(program: Arc<NetworkProgram<'a>>, optimizer: Optimizer<'a>) -> Self {
        Self {
            optimizer,
            program,
            sampling: None,
            suggestions: Vec::new(),
            avoided_unit_cost: None,
        }
    }

    pub fn case(&self) -> &'a Case {
        self.program.case
    }

    /// The limit for the search that is under way, whatever the deadline is.
    pub(super) fn time_limit(&self) -> Option<Duration> {
        self.optimizer.most_time.or(self.optimizer.settings.time_limit)
    }

    pub fn deadline(&self) -> &'a Deadline {
        &self.optimizer.settings.deadline
    }

    /// What its searches have learnt, for a planner of a case with the same LPs.
    pub fn into_experience(self) -> Experience {
        self.optimizer.into_experience()
    }

    /// The gap that searches stop at, as a share of the size of this row's plan.
    pub fn relative_gap(&self, row: &Row) -> f64 {
        let settings = self.optimizer.settings;
        let size = match row.mean() {
            Some(mean) => mean.abs().max(f64::MIN_POSITIVE),
            None => f64::INFINITY,
        };
        settings.gap.max(settings.gap_amount / size)
    }

    /// Checks that a design which a run folder has stored can be one of this case.
    pub fn ensure_fits(&self, design: &[bool]) -> Result<()> {
        ensure!(
            design.len() == self.program.first_stage().decisions.len(),
            "the design is of another case"
        );
        Ok(())
    }

    pub fn verify(&self, plan: Plan) -> Result<VerifiedPlan> {
        let checker = Checker {
            case: self.case(),
            tolerance: Tolerance::OWN_PLANS,
        };
        checker.verify(plan)
    }

    /// The job's row for a verified plan of this case, as yet unproven.
    pub(super) fn describe(&self, job: &Job, verified: VerifiedPlan, least_costs: Vec<f64>) -> Solved {
        describe(self.case(), self.program.period.big_numbers, job, verified, least_costs)
    }

    /// [`Self::solve`], where the scenario tree isn't needed.
    pub(super) fn solve_with_foresight(&mut self, job: &Job) -> Result<Solved> {
        let conclusion = self.optimizer.solve(&job.target, &job.model_name())?;
        let optimum = match conclusion.found {
            Ok(optimum) => optimum,
            Err(no_plan) => return Ok(self.without_plan(job, no_plan, &conclusion.remarks)?.into()),
        };
        let solved = self.row_of(job, &optimum.plans)?;
        Ok(self.with_proof(solved, &optimum, &conclusion.remarks))
    }

    /// Gives a row what its search has proven.
    pub(super) fn with_proof(&self, mut solved: Solved, optimum: &Optimum, remarks: &[String]) -> Solved {
        solved.row.status = if optimum.caveat.is_none() {
            Status::Optimal
        } else {
            Status::Feasible
        };
        solved.row.gap = optimum.gap;
        solved.row.gap_amount = optimum.gap_amount;
        solved.row.message = optimum.caveat.map(|caveat| caveat.message().to_owned());
        solved.bound = optimum.bound.is_finite().then_some(optimum.bound);
        self.remark_on(&mut solved.row, remarks);
        solved
    }

    fn row_of(&self, job: &Job, plans: &Realised) -> Result<Solved> {
        let verified = self.verify(self.program.plan(&plans.best.plan))?;
        Ok(self.describe(job, verified, plans.cheapest.costs.clone()))
    }

    /// [`Self::realise`], where the scenario tree isn't needed.
    pub(super) fn realise_with_foresight(&mut self, job: &Job, design: &[bool]) -> Result<Option<Solved>> {
        let Some(plans) = self.optimizer.realise(&job.target, design)? else {
            return Ok(None);
        };
        Ok(Some(self.row_of(job, &plans)?))
    }

    /// [`Self::confirm_infeasible`], where the scenario tree isn't needed.
    pub(super) fn confirm_infeasible_with_foresight(&mut self, job: &Job) -> Result<Option<Row>> {
        let (found, remarks) = self.optimizer.any_design(&job.target, &job.model_name())?;
        match found {
            Ok(_) => Ok(None),
            Err(no_plan) => Ok(Some(self.without_plan(job, no_plan, &remarks)?)),
        }
    }

    /// The row that says why a search found no plan.
    pub fn without_plan(&mut self, job: &Job, no_plan: NoPlan, remarks: &[String]) -> Result<Row> {
        let status = match no_plan {
            NoPlan::Infeasible => Status::Infeasible,
            NoPlan::UnprovenCost | NoPlan::SearchStopped => Status::NoSolution,
        };
        let message = match no_plan {
            NoPlan::Infeasible if self.case().restrictions.is_empty() => {
                why_infeasible(&self.program, &mut self.optimizer, &job.target)?
            }
            NoPlan::Infeasible => "no design that is left has a plan".to_owned(),
            NoPlan::UnprovenCost => Caveat::UnprovenCost.message().to_owned(),
            NoPlan::SearchStopped => "a limit stopped the search before it found a plan".to_owned(),
        };

        let mut row = Row::without_plan(job, status, message);
        self.remark_on(&mut row, remarks);
        Ok(row)
    }

    /// Adds to a row's message what went wrong with a solver on the way, and warns of it.
    pub fn remark_on(&self, row: &mut Row, remarks: &[String]) {
        let evaluator = &self.optimizer.evaluator;
        let mut remarks = remarks.to_vec();
        if let Some(cause) = evaluator.prover().given_up() {
            remarks.push(format!("the embedded solver took over the LPs: {cause}"));
        }

        for remark in &remarks {
            let first_line = remark.lines().next().unwrap_or_default();
            evaluator.monitor.warn(format_args!("{}: {first_line}", row.id));
            row.add_to_message(remark);
        }
    }
}
