//! A design of one case, kept in a case that a what-if has changed.

use std::sync::Arc;

use anyhow::Result;

use super::planner::Planner;
use crate::case::{Case, Choice, NetworkDesign, RoadMap};
use crate::method::Settings;
use crate::objectives::{MEAN, SPREAD, Spread, Target};
use crate::results::{Job, Row, Solved, Status};
use crate::tolerances::{TIE, WIDEST_GAP_WITH_TIES};
use crate::two_stage::TwoStage;

/// Completing a design that is kept gets this share of the time, as the search that it is compared with is still to come.
const SHARE_FOR_KEEPING: f64 = 0.4;

/// The decisions that stay as they are. Any others are chosen afresh.
pub struct KeptDesign {
    pub road_map: RoadMap,
    /// Ascending.
    pub choices: Vec<Choice>,
}

/// Whether a target is the least mean or the least CVaR, for which `w` is money and no plan wastes any.
pub fn is_one_cost(target: &Target) -> bool {
    let aims = Vec::from_iter(target.weighted().map(|(index, _)| index));
    !target.has_hard_limit() && (aims == [MEAN] || aims == [SPREAD] && target.spread == Spread::Cvar)
}

impl Planner<'_> {
    /// What is left of a road map in this case, and whether that decides everything.
    fn left_of(&self, kept: &KeptDesign) -> (RoadMap, bool) {
        let own = self.program.choices();
        let stays = |choice: &Choice| own.binary_search(choice).is_ok() && kept.choices.binary_search(choice).is_ok();
        // A contract that the design had no choice of may now be settled by a status.
        let mut forced = self.program.case.with_forced_contracts(NetworkDesign::default());
        forced.0.retain(|choice| !stays(choice));
        let left = |design: &NetworkDesign| {
            NetworkDesign(
                design
                    .0
                    .iter()
                    .filter(|choice| stays(choice))
                    .chain(&forced.0)
                    .copied()
                    .collect(),
            )
        };
        (
            RoadMap(kept.road_map.0.iter().map(left).collect()),
            own.iter().all(stays),
        )
    }

    /// The job's best plan that keeps a design. Its row is `feasible`, with a message unless its cost is proven.
    pub fn keeping(&mut self, job: &Job, kept: &KeptDesign) -> Result<Option<Solved>> {
        let case = self.program.case;
        let (road_map, is_whole) = self.left_of(kept);
        if case.broken_rule(&road_map).is_some() {
            return Ok(None);
        } else if is_whole {
            let design = self.program.decisions_of(&road_map);
            return if self.program.first_stage().allows(&design) {
                self.realise(job, &design)
            } else {
                Ok(None)
            };
        }
        let mut narrowed = case.clone();
        narrowed.restrictions.kept = Some((road_map, kept.choices.clone()));
        let mut planner = self.for_derived(&narrowed);
        planner.suggest(&kept.road_map, self);
        let share = self.optimizer.settings.deadline.share(SHARE_FOR_KEEPING);
        let mut solved = planner.choose(job)?;
        drop(share);
        if solved.row.has_wide_gap() {
            solved
                .row
                .message
                .get_or_insert_with(|| "its other decisions are only within the gap".to_owned());
        }
        let row = Row {
            status: Status::Feasible,
            gap: None,
            gap_amount: None,
            ..solved.row
        };
        Ok(solved.plan.map(|plan| Solved {
            plan: Some(plan),
            ..row.into()
        }))
    }

    pub fn rule_against(&self, kept: &KeptDesign) -> Option<String> {
        self.program.case.broken_rule(&self.left_of(kept).0)
    }

    /// For a design that [`Self::keeping`] has found no plan for.
    pub fn why_not_kept(&mut self, job: &Job, kept: &KeptDesign) -> Result<String> {
        let (road_map, is_whole) = self.left_of(kept);
        if let Some(rule) = self.rule_against(kept) {
            return Ok(rule);
        }
        let design = self.program.decisions_of(&road_map);
        let lack = (is_whole && self.program.first_stage().allows(&design)).then(|| self.evaluate(job, &design));
        let other = || "none was found, whichever of the new contracts and sources are taken".to_owned();
        Ok(lack.transpose()?.and_then(Result::err).unwrap_or_else(other))
    }

    /// The best plan for the least mean or CVaR. That is the rival's wherever the search shows it to be as good,
    /// so that a tie isn't taken for a reason to change the design.
    pub fn choose_unless_tied(&mut self, job: &Job, rival: Option<Solved>) -> Result<Solved> {
        let found = self.choose(job)?;
        let target = &job.target;
        let Settings { gap, gap_amount, .. } = *self.optimizer.settings;
        let point = |it: &Solved| it.row.figures.map(|figures| figures.point(target.spread));
        let Some((own, rival)) = rival.and_then(|rival| Some((point(&rival)?, rival))) else {
            return Ok(found);
        };
        let Some(best) = point(&found) else {
            let message = found.row.message.filter(|_| found.row.status != Status::Infeasible);
            return Ok(Solved {
                row: Row { message, ..rival.row },
                ..rival
            });
        };
        let own_gap = found.bound.map(|bound| target.gap(own, bound));
        let own_amount = found.bound.and_then(|bound| target.gap_amount(own, bound));
        let is_within_gap = own_gap.is_some_and(|own| own <= gap) || own_amount.is_some_and(|own| own <= gap_amount);
        let is_tied = target.attainment(own.values) <= target.attainment(best.values) + TIE * best.size();
        if !(is_tied || is_within_gap && self.relative_gap(&found.row) > WIDEST_GAP_WITH_TIES) {
            return Ok(found);
        }
        let Row { status, message, .. } = found.row;
        let row = Row {
            status,
            message,
            gap: own_gap.or(found.row.gap),
            gap_amount: own_amount,
            ..rival.row
        };
        Ok(Solved {
            row,
            bound: found.bound,
            ..rival
        })
    }
}

/// Makes a row of a changed case fit among those of the original.
pub fn among_rows_of(original: &Case, changed: &Arc<Case>, mut solved: Solved) -> Solved {
    let scenarios = |case: &Case| Vec::from_iter(case.scenarios.iter().map(|it| (it.name.clone(), it.probability)));
    let own = scenarios(changed);
    if own != scenarios(original) {
        solved.row.variation.scenarios = own;
    }
    // The lanes that a what-if brings back are in the row's detail alone.
    solved.row.flows.truncate(original.lanes.len());
    Solved {
        changed_case: Some(Arc::clone(changed)),
        ..solved
    }
}
