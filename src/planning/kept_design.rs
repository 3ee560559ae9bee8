//! A design of one case, kept in a case that a what-if has changed.

use std::sync::Arc;

use anyhow::{Result, ensure};

use super::planner::Planner;
use crate::case::{Case, Choice, KeptDesign, NetworkDesign, Policy};
use crate::model::VerifiedPlan;
use crate::results::{Job, Solved, Status};
use crate::tolerances::{TIE, WIDEST_GAP_WITH_TIES};
use crate::two_stage::TwoStage;

/// Completing a kept design gets only this share of the time, as the search that it is compared with is still to come.
const SHARE_FOR_KEEPING: f64 = 0.4;

/// What is left of a kept design in a changed case.
struct Remainder {
    policy: Policy,
    /// Whether it settles every choice of that case.
    is_complete: bool,
}

impl Planner<'_> {
    pub fn is_for_all_periods(&self, kept: &KeptDesign) -> bool {
        kept.periods == self.case().periods.len()
    }

    fn remainder_of(&self, kept: &KeptDesign) -> Remainder {
        let own = self.program.choices();
        let stays = |choice: &Choice| own.binary_search(choice).is_ok() && kept.choices.binary_search(choice).is_ok();

        // A contract that the design had no choice of may now be settled by a status.
        let mut forced = self.case().with_forced_contracts(NetworkDesign::default());
        forced.0.retain(|choice| !stays(choice));

        let left_of = |design: &NetworkDesign| {
            let staying = design.0.iter().filter(|choice| stays(choice));
            NetworkDesign(staying.chain(&forced.0).copied().collect())
        };
        Remainder {
            policy: kept.policy.map_designs(left_of),
            is_complete: self.is_for_all_periods(kept) && own.iter().all(|choice| choice.is_implied() || stays(choice)),
        }
    }

    /// The job's best plan that keeps a design. Its row is `feasible`, with a message unless its cost is proven.
    pub fn keeping(&mut self, job: &Job, kept: &KeptDesign) -> Result<Option<Solved>> {
        let Remainder { policy, is_complete } = self.remainder_of(kept);
        if self.case().broken_rule_within(&policy, kept.periods).is_some() {
            return Ok(None);
        }
        if !is_complete {
            return self.complete(job, kept);
        }

        let design = self.program.decisions_of(&policy);
        if !self.program.first_stage().allows(&design) {
            return Ok(None);
        }
        self.realise(job, &design)
    }

    /// The plan that keeps all of a design which may be of another case, or else the best that keeps its commitments.
    pub fn plan_keeping(&mut self, job: &Job, kept: &KeptDesign) -> Result<Option<VerifiedPlan>> {
        if self.is_for_all_periods(kept) {
            return self.plan_of(job, &kept.policy);
        }
        let Solved { row, plan, .. } = self.search_keeping(&job.as_search(&job.id), kept)?;
        // A search that was cut short must not pass for a proof that there is no plan.
        ensure!(
            row.is_settled(),
            "the decisions that wait weren't found: {}",
            row.message.unwrap_or_default()
        );
        Ok(plan)
    }

    /// Searches for the decisions that a kept design leaves open. The row says how far that search is proven.
    pub fn search_keeping(&self, job: &Job, kept: &KeptDesign) -> Result<Solved> {
        let mut restricted = self.case().clone();
        restricted.restrictions.kept = Some(KeptDesign {
            policy: self.remainder_of(kept).policy,
            ..kept.clone()
        });
        let mut planner = self.for_derived(&restricted);
        planner.suggest(&kept.policy, self);
        planner.choose(job)
    }

    fn complete(&self, job: &Job, kept: &KeptDesign) -> Result<Option<Solved>> {
        let share = self.deadline().share(SHARE_FOR_KEEPING);
        let Solved { mut row, plan, .. } = self.search_keeping(job, kept)?;
        drop(share);
        if plan.is_none() {
            return Ok(None);
        }

        if row.has_wide_gap() && row.message.is_none() {
            row.message = Some("its other decisions are only within the gap".to_owned());
        }
        row.status = Status::Feasible;
        row.gap = None;
        row.gap_amount = None;
        Ok(Some(Solved { plan, ..row.into() }))
    }

    /// The status or rule of this case that doesn't allow the design, if there is one.
    pub fn rule_against(&self, kept: &KeptDesign) -> Option<String> {
        self.case()
            .broken_rule_within(&self.remainder_of(kept).policy, kept.periods)
    }

    /// Says why [`Self::keeping`] has found no plan for a design.
    pub fn why_not_kept(&mut self, job: &Job, kept: &KeptDesign) -> Result<String> {
        let policy = self.remainder_of(kept).policy;
        if let Some(rule) = self.case().broken_rule_within(&policy, kept.periods) {
            return Ok(rule);
        }

        if !self.is_for_all_periods(kept) {
            return Ok("none was found that keeps what it commits to now, whatever is decided later".to_owned());
        }

        // Levels decide only what a plan costs, and not whether there is one.
        let is_settled = |choice: &Choice| {
            matches!(choice, Choice::Level(..)) || choice.is_implied() || kept.choices.binary_search(choice).is_ok()
        };
        let design = self.program.decisions_of(&policy.with_top_levels(self.case()));
        if self.program.choices().iter().all(is_settled)
            && self.program.first_stage().allows(&design)
            && let Err(shortcoming) = self.evaluate(job, &design)?
        {
            return Ok(shortcoming);
        }
        Ok("none was found, whichever of the new contracts and sources are taken".to_owned())
    }

    /// The best plan for the least mean or CVaR. That is the rival's wherever the search shows it to be as good,
    /// so that a tie isn't taken for a reason to change the design.
    pub fn choose_unless_tied(&mut self, job: &Job, rival: Option<Solved>) -> Result<Solved> {
        let found = self.choose(job)?;
        let Some(mut rival) = rival else { return Ok(found) };
        let Some(rival_figures) = rival.row.figures else {
            return Ok(found);
        };
        let Some(found_figures) = found.row.figures else {
            // The rival's plan stands. The search's message says why it isn't proven, unless it denies that plan.
            rival.row.message = found.row.message.filter(|_| found.row.status != Status::Infeasible);
            return Ok(rival);
        };

        let target = &job.target;
        let rival_point = rival_figures.point(target.spread);
        let best_point = found_figures.point(target.spread);
        let is_tied =
            target.attainment(rival_point.values) <= target.attainment(best_point.values) + TIE * best_point.size();

        let settings = self.optimizer.settings;
        let rival_gap = found.bound.map(|bound| target.gap(rival_point, bound));
        let rival_gap_amount = found.bound.and_then(|bound| target.gap_amount(rival_point, bound));
        let is_within_gap = rival_gap.is_some_and(|gap| gap <= settings.gap)
            || rival_gap_amount.is_some_and(|amount| amount <= settings.gap_amount);
        let is_gap_wide = self.relative_gap(&found.row) > WIDEST_GAP_WITH_TIES;

        let is_as_good = is_tied || (is_within_gap && is_gap_wide);
        if !is_as_good {
            return Ok(found);
        }

        rival.row.status = found.row.status;
        rival.row.message = found.row.message;
        rival.row.gap = rival_gap.or(found.row.gap);
        rival.row.gap_amount = rival_gap_amount;
        rival.bound = found.bound;
        Ok(rival)
    }
}

/// Each scenario's name and probability.
fn scenarios_of(case: &Case) -> Vec<(String, f64)> {
    case.scenarios
        .iter()
        .map(|scenario| (scenario.name.clone(), scenario.probability))
        .collect()
}

/// Makes a row of a changed case fit among those of the original.
pub fn among_rows_of(original: &Case, changed: &Arc<Case>, mut solved: Solved) -> Solved {
    let scenarios = scenarios_of(changed);
    if scenarios != scenarios_of(original) {
        solved.row.variation.scenarios = scenarios;
    }

    // The lanes that a what-if brings back are in the row's detail alone.
    solved.row.flows.truncate(original.lanes.len());
    solved.changed_case = Some(Arc::clone(changed));
    solved
}
