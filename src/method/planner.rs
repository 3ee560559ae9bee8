//! Solves a table's rows one after another, sharing what each learns of the case.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use indexmap::IndexMap;

use super::contest::{Contest, Proof};
use super::costing::{Verified, best_plan, cheapest_plan, describe};
use super::ledger::Ledger;
use super::ranking::{Leader, TIE};
use super::settings::Settings;
use super::{decomposition, diagnosis, extensive};
use crate::case::Case;
use crate::interrupt;
use crate::model::{Design, Point, Target};
use crate::results::{Job, Row, Solved, Status};
use crate::solver::Prover;

/// No gap below this is asked of a search, as ties are settled to about that.
const LEAST_GAP: f64 = 1e-8;
const LEAST_EXAMINATION: Duration = Duration::from_secs(5);
/// At the least variance, the last digit of a cost can move the mean by this share.
const SAME_PLAN: f64 = 1e-7;
const REMEMBERED_PLANS: usize = 8;
pub const UNPROVEN: &str = "the case's numbers span too wide a range to prove some design's least cost";

pub struct Planner<'a> {
    pub ledger: Ledger<'a>,
    pub settings: &'a Settings,
    cheapest: IndexMap<Design, Option<Arc<Verified>>>,
}

impl<'a> Planner<'a> {
    pub fn new(case: &'a Case, settings: &'a Settings) -> Self {
        let solver = if settings.decomposes() { settings.solver.clone() } else { settings.solver.for_costing() };
        Self::with(case, settings, Arc::new(Prover::new(solver)))
    }

    /// With the prover of another planner, whose case this one's is derived from.
    pub(super) fn with(case: &'a Case, settings: &'a Settings, prover: Arc<Prover>) -> Self {
        Self { ledger: Ledger::new(case, prover), settings, cheapest: IndexMap::new() }
    }

    /// The job's best plan, and how far it is proven.
    pub fn solve(&mut self, job: &Job) -> Result<Solved> {
        let (contest, proof) = self.search_and_verify(&job.target, &job.model_name())?;
        let Some(leader) = &contest.leader else { return Ok(self.without_design(job, &contest, proof)?.into()) };
        let mut solved = self.realise(job, &leader.design)?.context("the best design has no plan")?;
        let point = solved.row.figures.context("a plan has figures")?.point(job.target.spread);

        let doubt = contest.doubt(&self.ledger);
        let bound = proof.bound.min(contest.scored_bound).min(doubt.unwrap_or(f64::INFINITY));
        let has_w = job.target.weighted().next().is_some();
        let gap = if has_w {
            (bound > f64::NEG_INFINITY).then(|| job.target.gap(point, bound))
        } else {
            (proof.finished && doubt.is_none()).then_some(0.0)
        };
        let within_gap = gap.is_some_and(|gap| gap <= contest.gap * (1.0 + 1e-6));
        let unproven = match (within_gap, proof.finished) {
            (_, true) if doubt.is_some() => Some(UNPROVEN),
            (true, true) => None,
            (true, false) => Some("a limit stopped the second stage, so another design may tie and be better"),
            (false, false) => Some("a limit stopped the search before the gap closed"),
            (false, true) if contest.scored_bound < proof.bound => {
                Some("too many sets of scenarios could pass the budget to try them all")
            }
            (false, true) => Some("rounding keeps the bound from reaching this plan"),
        };
        solved.row.status = if unproven.is_none() { Status::Optimal } else { Status::Feasible };
        (solved.row.gap, solved.row.message) = (gap, unproven.map(str::to_owned));
        self.remark_on(&mut solved.row, &contest.remarks);
        Ok(solved)
    }

    /// Adds to a row's message what went wrong with a solver on the way.
    pub fn remark_on(&self, row: &mut Row, remarks: &[String]) {
        let given_up =
            self.ledger.prover.given_up().map(|cause| format!("the embedded solver took over the LPs: {cause}"));
        let remarks: Vec<String> = remarks.iter().cloned().chain(given_up).collect();
        for remark in &remarks {
            crate::console::say(format_args!("warning: {}: {}", row.id, remark.lines().next().unwrap_or_default()));
        }
        row.message = row.message.take().into_iter().chain(remarks).reduce(|first, next| format!("{first}; {next}"));
    }

    /// As `search`, with a winner that stands on the checker's costs of its plan. Should those
    /// differ from what the search went by, it is done again with them.
    pub fn search_and_verify(&mut self, target: &Target, name: &str) -> Result<(Contest, Proof)> {
        let deadline = self.deadline();
        loop {
            let (contest, proof) = self.search_to(self.settings.gap.max(LEAST_GAP), deadline, target, name)?;
            let Some(Leader { design, attained }) = &contest.leader else { return Ok((contest, proof)) };
            let Some(plan) = self.recost(design)? else { continue };
            let verified = self.ledger.attain(design, &plan.costs(), target)?.best.map(|best| best.point);
            let agrees = |point: Point| {
                let difference = target.excess(point, attained.point).max(target.excess(attained.point, point));
                let keeps_proof = !proof.finished || target.gap(point, proof.bound) <= contest.gap;
                difference <= TIE || (difference <= SAME_PLAN && keeps_proof)
            };
            if verified.is_some_and(agrees) {
                return Ok((contest, proof));
            }
        }
    }

    fn deadline(&self) -> Option<Instant> {
        self.settings.time_limit.and_then(|limit| Instant::now().checked_add(limit))
    }

    /// Finds and proves the best design, without making its plan.
    pub fn search(&mut self, target: &Target, name: &str) -> Result<(Contest, Proof)> {
        self.search_to(self.settings.gap.max(LEAST_GAP), self.deadline(), target, name)
    }

    fn search_to(
        &mut self,
        gap: f64,
        deadline: Option<Instant>,
        target: &Target,
        name: &str,
    ) -> Result<(Contest, Proof)> {
        let (fullest, ledger) = (self.ledger.case.fullest_design(), &mut self.ledger);
        let mut contest = Contest::new(*target, ledger, gap, deadline);
        if ledger.least_costs(&fullest)?.is_none() && !ledger.unproven.contains(&fullest) {
            return Ok((contest, Proof::new(f64::INFINITY, true)));
        }
        contest.offer_known(ledger)?;
        let proof = match self.settings.decomposes() {
            true => decomposition::search(ledger, &mut contest)?,
            false => through_solver(ledger, &mut contest, self.settings, name)?,
        };
        Ok((contest, proof))
    }

    fn recost(&mut self, design: &[bool]) -> Result<Option<Arc<Verified>>> {
        if !self.cheapest.contains_key(design) {
            if self.cheapest.len() == REMEMBERED_PLANS {
                self.cheapest.shift_remove_index(0);
            }
            self.cheapest.insert(design.to_vec(), cheapest_plan(&mut self.ledger, design)?.map(Arc::new));
        }
        Ok(self.cheapest[design].clone())
    }

    /// `None` only if the design is proven to have no plan.
    pub fn cheapest_plan(&mut self, design: &[bool]) -> Result<Option<Arc<Verified>>> {
        let plan = self.recost(design)?;
        ensure!(plan.is_some() || !self.ledger.unproven.contains(design), UNPROVEN);
        Ok(plan)
    }

    /// The job's row for a given design, unproven; `None` if the design has no plan for it.
    pub fn realise(&mut self, job: &Job, design: &[bool]) -> Result<Option<Solved>> {
        if let Some(rule) = self.ledger.case.broken_rule(design) {
            anyhow::bail!("the design isn't allowed: {rule}");
        }
        let Some(cheapest) = self.cheapest_plan(design)? else { return Ok(None) };
        let best = best_plan(&mut self.ledger, &cheapest, &job.target)?;
        Ok(best.map(|best| describe(self.ledger.case, &self.ledger.sizes, job, &best, cheapest.costs())))
    }

    /// The job's row if it has no plan; `None` as soon as any plan is found.
    pub fn confirm_infeasible(&mut self, job: &Job) -> Result<Option<Row>> {
        let (contest, proof) = self.search_to(f64::INFINITY, self.deadline(), &job.target, &job.model_name())?;
        contest.leader.is_none().then(|| self.without_design(job, &contest, proof)).transpose()
    }

    /// The row of a search that found nothing.
    pub fn without_design(&mut self, job: &Job, contest: &Contest, proof: Proof) -> Result<Row> {
        let (status, message) = match () {
            () if contest.doubt(&self.ledger).is_some() => (Status::NoSolution, UNPROVEN.to_owned()),
            () if contest.proves_none(proof) => (Status::Infeasible, self.why_infeasible(&job.target)?),
            () => (Status::NoSolution, "a limit stopped the search before it found a plan".to_owned()),
        };
        let mut row = Row::without_plan(job, status, message);
        self.remark_on(&mut row, &contest.remarks);
        Ok(row)
    }

    fn why_infeasible(&mut self, target: &Target) -> Result<String> {
        let (case, fullest) = (self.ledger.case, self.ledger.case.fullest_design());
        if self.ledger.least_costs(&fullest)?.is_none() {
            return Ok(format!(
                "with every facility built that may be, {}",
                diagnosis::unmet_demand(&self.ledger, &fullest)?
            ));
        }
        let allowed = || self.ledger.costed.iter().filter(|(design, _)| case.broken_rule(design).is_none());
        let rules = if case.rules.is_empty() { "" } else { " that rules.csv allows" };
        if target.has_hard_limit() && (case.rules.is_empty() || allowed().any(|(_, costs)| costs.is_some())) {
            return Ok(format!("no design{rules} keeps the hard limits, which are the goals with a weight of 0"));
        }
        let limits = if target.has_hard_limit() { " within the hard limits" } else { "" };
        let example = match diagnosis::roomiest_allowed_design(case) {
            Some(design) if self.ledger.least_costs(&design)?.is_none() => {
                format!(
                    "; with {} built, {}",
                    case.open_names(&design).join(", "),
                    diagnosis::unmet_demand(&self.ledger, &design)?
                )
            }
            _ => String::new(),
        };
        Ok(format!("no design both keeps rules.csv and meets the demand{limits}{example}"))
    }
}

/// The extensive form, with decomposition to check its proof or to take over where it fails.
fn through_solver(ledger: &mut Ledger, contest: &mut Contest, settings: &Settings, name: &str) -> Result<Proof> {
    let started = Instant::now();
    match extensive::search(ledger, contest, settings, name) {
        Ok(proof) if proof.finished && cfg!(feature = "embedded") => {
            cross_examine(ledger, contest, proof, started.elapsed(), settings.solver.name())
        }
        Ok(proof) => Ok(proof),
        Err(error) => {
            let sequel =
                if contest.out_of_time()? { "left no time for decomposition" } else { "decomposition took over" };
            contest.remarks.push(format!("the extensive form failed, and {sequel}: {error:#}"));
            decomposition::search(ledger, contest).map_err(|second| if interrupt::requested() { second } else { error })
        }
    }
}

/// Solvers do call wrong answers optimal, and feasible models infeasible. So our own search, whose
/// bounds are checked, gets as long as the solver had to find a design that its proof rules out.
fn cross_examine(
    ledger: &mut Ledger,
    contest: &mut Contest,
    claimed: Proof,
    time: Duration,
    solver: &str,
) -> Result<Proof> {
    let (deadline, before) = (contest.deadline, contest.point());
    contest.deadline = deadline.into_iter().chain([Instant::now() + time.max(LEAST_EXAMINATION)]).min();
    let own = decomposition::search(ledger, contest)?;
    let refuted = match (before, contest.point()) {
        (Some(before), Some(after)) => contest.beats_beyond_gap(after, before),
        (before, after) => before.is_none() && after.is_some(),
    };
    contest.remarks.extend(refuted.then(|| format!("{solver}'s proof was false; decomposition found this plan")));
    Ok(if refuted { own } else { claimed })
}

/// The row of a job that an error ended, unless that was an interrupt.
pub fn failure(job: &Job, error: &anyhow::Error) -> Result<Solved> {
    interrupt::check()?;
    Ok(Row::without_plan(job, Status::Failed, format!("{error:#}")).into())
}
