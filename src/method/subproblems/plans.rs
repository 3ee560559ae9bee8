//! From a design to a plan that the program's own check has passed.

use std::sync::{Arc, PoisonError};
use std::time::Instant;

use anyhow::{Result, ensure};
use rayon::prelude::*;

use super::evaluator::{CheckedPlan, RecourseEvaluator};
use super::narrowing::Narrowing;
use super::rounds::{ScenarioRound, Trail};
use super::solving::{Answer, Query};
use super::waste::quantities;
use crate::objectives::Target;
use crate::tolerances::WASTE_PRECISION;
use crate::two_stage::{Quantities, StagedPlan, as_point};

const REMEMBERED_PLANS: usize = 8;

impl<'a> RecourseEvaluator<'a> {
    fn checked(&self, plan: StagedPlan) -> Result<Arc<CheckedPlan>> {
        Ok(Arc::new(CheckedPlan {
            costs: self.program.check(&plan)?,
            plan,
        }))
    }

    /// A design's cheapest recourse, unchecked, or `None` if it has none; and whether that is proven.
    /// The design need not be allowed.
    ///
    /// It uses no hot start from the search, so it doesn't depend on what was solved before.
    pub fn cheapest_recourse(&self, design: &[bool]) -> Result<(Option<Vec<Quantities>>, bool)> {
        let narrowings = self.narrowings(design);
        let (recourse, is_proven) = self.recourse_within(design, &narrowings)?;
        if is_proven || narrowings.is_empty() {
            Ok((recourse, is_proven))
        } else {
            self.recourse_within(design, &[])
        }
    }

    /// One for each stage, or none.
    fn narrowings(&self, design: &[bool]) -> Vec<Narrowing<'a>> {
        // Only an allowed design keeps the rows that a narrowing leaves out as implied.
        if !self.first_stage().allows(design) {
            return Vec::new();
        }
        let point = as_point(design);
        let of_stage = |stage: usize| Narrowing::of(&self.solver, &point[self.partition.decisions(stage)]);
        let narrowings: Option<Vec<_>> = (0..self.partition.stages()).into_par_iter().map(of_stage).collect();
        self.prover().tally().paths.narrowed_designs += u64::from(narrowings.is_some());
        narrowings.unwrap_or_default()
    }

    fn recourse_within(
        &self,
        design: &[bool],
        narrowings: &[Narrowing<'a>],
    ) -> Result<(Option<Vec<Quantities>>, bool)> {
        let lps = &self.solver.lps;
        let partition = &self.partition;
        let point = as_point(design);
        let stand_ins = partition.stand_ins(&point);
        let columns = lps.columns();
        let keep = |answer: Answer| match answer {
            Answer::Feasible { values, is_least, .. } => (
                Some(quantities(&values[..values.len() - lps.artificials.len()], lps.scale)),
                is_least,
            ),
            Answer::Infeasible { .. } => (None, true),
            Answer::Unknown => (None, false),
        };
        let is_wanted = Vec::from_iter(stand_ins.iter().enumerate().map(|(place, &stand_in)| place == stand_in));
        let round = ScenarioRound {
            solver: &self.solver,
            partition,
            survey: self.surveyed(),
            query: Query::for_plan(&point, partition.outlay(&point)),
            narrowings,
            is_wanted: &is_wanted,
            keep,
        };
        let mut trail = Trail::default();
        let answers = round.solve(&mut trail)?;
        let mut trails = self.trails.lock().unwrap_or_else(PoisonError::into_inner);
        if trails.is_empty() && narrowings.is_empty() {
            trails.push(trail);
        }
        let solved = || answers.iter().flatten();
        let is_proven = solved().all(|answer| answer.1) || solved().any(|answer| matches!(answer, (None, true)));
        if solved().any(|answer| answer.0.is_none()) {
            return Ok((None, is_proven));
        }
        let mut found = Vec::from_iter(answers.into_iter().map(|it| it.and_then(|it| it.0).unwrap_or_default()));
        for (own, piece) in found.iter_mut().zip(&partition.pieces) {
            if let Some(narrowing) = narrowings.get(piece.stage) {
                *own = own
                    .iter()
                    .map(|(&column, &quantity)| (narrowing.columns[column] as usize, quantity))
                    .collect();
            }
        }
        if partition.stages() == 1 {
            return Ok((Some(found), is_proven));
        }
        let of_stage = |(stage, &place): (usize, &usize)| {
            found[stand_ins[place]]
                .iter()
                .map(move |(column, &quantity)| (stage * columns + column, quantity))
        };
        Ok((
            Some(
                partition
                    .scenarios()
                    .map(|places| places.iter().enumerate().flat_map(of_stage).collect())
                    .collect(),
            ),
            is_proven,
        ))
    }

    /// An allowed design's cheapest plan, or `None` if it has none. From here on the checked costs of this
    /// plan are the design's costs, in every search.
    pub fn cheapest_plan(&mut self, design: &[bool]) -> Result<Option<Arc<CheckedPlan>>> {
        if let Some(known) = self.plans.get(design) {
            return Ok(known.clone());
        }
        let started = Instant::now();
        let (recourse, is_proven) = self.cheapest_recourse(design)?;
        self.unproven.extend((!is_proven).then(|| design.to_vec()));
        let plan = recourse
            .map(|recourse| {
                self.checked(StagedPlan {
                    design: design.to_vec(),
                    recourse,
                })
            })
            .transpose()?;
        if self.rounds == 0 || self.costing_time.is_zero() {
            self.costing_time = started.elapsed();
        }
        self.costed
            .insert(design.to_vec(), plan.as_ref().map(|plan| plan.costs.as_slice().into()));
        if self.plans.len() == REMEMBERED_PLANS {
            self.plans.shift_remove_index(0);
        }
        self.plans.insert(design.to_vec(), plan.clone());
        Ok(plan)
    }

    /// The best plan of a design for a target, given its cheapest; `None` if it can't keep the hard limits.
    pub fn best_plan(&mut self, cheapest: &Arc<CheckedPlan>, target: &Target) -> Result<Option<Arc<CheckedPlan>>> {
        let least = &cheapest.costs;
        let Some(attained) = self.attain(&cheapest.plan.design, least, target)?.best else {
            return Ok(None);
        };
        if attained.costs == *least {
            return Ok(Some(Arc::clone(cheapest)));
        }
        let mut plan = cheapest.plan.clone();
        self.wasting.raise(&mut plan, least, &attained.costs)?;
        let plan = self.checked(plan)?;
        let excess = target.excess(self.probabilities.point(&plan.costs, target), attained.point.values);
        ensure!(
            excess <= WASTE_PRECISION,
            "the plan doesn't reach the costs that were worked out for it"
        );
        Ok(Some(plan))
    }
}
