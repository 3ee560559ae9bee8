//! From a design to a plan that the program's own check has passed.

use std::sync::{Arc, PoisonError};
use std::time::Instant;

use anyhow::{Result, ensure};
use rayon::prelude::*;

use super::evaluator::{CheckedPlan, RecourseEvaluator};
use super::narrowing::Narrowing;
use super::rounds::{ScenarioRound, WarmStarts};
use super::solving::{Answer, Query};
use super::waste::quantities;
use crate::objectives::Target;
use crate::tolerances::WASTE_PRECISION;
use crate::two_stage::{Quantities, Scope, StagedPlan, as_point};

const REMEMBERED_PLANS: usize = 8;

/// The cheapest recourse that was found, for one piece or for all scenarios.
pub struct Cheapest<T> {
    /// The recourse's quantities, or `None` if none were found.
    pub quantities: Option<T>,
    /// Whether it is proven that these are the cheapest, or that there are none.
    pub is_proven: bool,
}

impl<'a> RecourseEvaluator<'a> {
    fn checked(&self, plan: StagedPlan) -> Result<Arc<CheckedPlan>> {
        let costs = self.program.check(&plan)?;
        Ok(Arc::new(CheckedPlan { plan, costs }))
    }

    /// A design's cheapest recourse in each scenario, unchecked. The design need not be allowed.
    ///
    /// It uses no hot start from the search, so it doesn't depend on what was solved before.
    pub fn cheapest_recourse(&self, design: &[bool]) -> Result<Cheapest<Vec<Quantities>>> {
        if let Some(narrowings) = self.narrowings(design) {
            let narrowed = self.recourse_within(design, &narrowings)?;
            // Some scenario's LP may not fit its narrowing. Then only the whole LPs can give a proof.
            if narrowed.is_proven {
                return Ok(narrowed);
            }
        }
        self.recourse_within(design, &[])
    }

    /// A narrowing for each scope, if each has one.
    fn narrowings(&self, design: &[bool]) -> Option<Vec<Narrowing<'a>>> {
        // Only an allowed design keeps the rows that a narrowing leaves out as implied.
        if !self.first_stage().allows(design) {
            return None;
        }
        let point = as_point(design);
        let of_scope = |scope: &Scope| Narrowing::of(&self.solver, &scope.within(&point));
        let narrowings: Option<Vec<_>> = self.partition.scopes.par_iter().map(of_scope).collect();
        self.prover().tally().paths.narrowed_designs += u64::from(narrowings.is_some());
        narrowings
    }

    /// Solves a design's LPs, narrowed by one narrowing for each scope or by none.
    fn recourse_within(&self, design: &[bool], narrowings: &[Narrowing<'a>]) -> Result<Cheapest<Vec<Quantities>>> {
        let point = as_point(design);
        let stand_ins = self.partition.stand_ins(&point);
        let answers = self.solve_from_cold(&point, &stand_ins, narrowings)?;
        let solved = || answers.iter().flatten();
        if solved().any(|piece| piece.quantities.is_none()) {
            return Ok(Cheapest {
                quantities: None,
                is_proven: solved().any(|piece| piece.quantities.is_none() && piece.is_proven),
            });
        }
        let is_proven = solved().all(|piece| piece.is_proven);
        let mut by_piece = Vec::with_capacity(answers.len());
        for (answer, piece) in answers.into_iter().zip(&self.partition.pieces) {
            let quantities = answer.and_then(|answer| answer.quantities).unwrap_or_default();
            by_piece.push(match narrowings.get(piece.scope) {
                Some(narrowing) => narrowing.in_whole_columns(&quantities),
                None => quantities,
            });
        }
        Ok(Cheapest {
            quantities: Some(self.by_scenario(by_piece, &stand_ins)),
            is_proven,
        })
    }

    /// The answer of each piece that is its own stand-in. The bases are left for a search that has none yet.
    fn solve_from_cold(
        &self,
        point: &[f64],
        stand_ins: &[usize],
        narrowings: &[Narrowing<'a>],
    ) -> Result<Vec<Option<Cheapest<Quantities>>>> {
        let lps = &self.solver.lps;
        let keep = |answer: Answer| match answer {
            Answer::Feasible { values, is_least, .. } => Cheapest {
                quantities: Some(quantities(&values[..values.len() - lps.artificials.len()], lps.scale)),
                is_proven: is_least,
            },
            Answer::Infeasible { .. } => Cheapest {
                quantities: None,
                is_proven: true,
            },
            Answer::Unknown => Cheapest {
                quantities: None,
                is_proven: false,
            },
        };
        let is_wanted: Vec<bool> = stand_ins
            .iter()
            .enumerate()
            .map(|(place, &stand_in)| place == stand_in)
            .collect();
        let round = ScenarioRound {
            solver: &self.solver,
            partition: &self.partition,
            survey: self.surveyed(),
            query: Query::for_plan(point, self.partition.outlay(point)),
            narrowings,
            is_wanted: &is_wanted,
            keep,
        };
        let mut starts = WarmStarts::default();
        let answers = round.solve(&mut starts)?;
        let mut warm_starts = self.warm_starts.lock().unwrap_or_else(PoisonError::into_inner);
        if warm_starts.is_empty() && narrowings.is_empty() {
            warm_starts.push(starts);
        }
        Ok(answers)
    }

    /// Joins the quantities of each scenario's stages, in the columns of the whole program.
    fn by_scenario(&self, by_piece: Vec<Quantities>, stand_ins: &[usize]) -> Vec<Quantities> {
        if self.partition.stages() == 1 {
            return by_piece;
        }
        let columns = self.columns();
        let of_stage = |(stage, &place): (usize, &usize)| {
            let quantities = by_piece[stand_ins[place]].iter();
            quantities.map(move |(column, &quantity)| (stage * columns + column, quantity))
        };
        let of_scenario = |places: &[usize]| places.iter().enumerate().flat_map(of_stage).collect();
        self.partition.scenarios().map(of_scenario).collect()
    }

    /// An allowed design's cheapest plan, or `None` if it has none. From here on the checked costs of this
    /// plan are the design's costs, in every search.
    pub fn cheapest_plan(&mut self, design: &[bool]) -> Result<Option<Arc<CheckedPlan>>> {
        if let Some(known) = self.plans.get(design) {
            return Ok(known.clone());
        }
        let started = Instant::now();
        let cheapest = self.cheapest_recourse(design)?;
        if !cheapest.is_proven {
            self.unproven.insert(design.to_vec());
        }
        let mut plan = None;
        if let Some(recourse) = cheapest.quantities {
            let design = design.to_vec();
            plan = Some(self.checked(StagedPlan { design, recourse })?);
        }
        if self.rounds == 0 || self.costing_time.is_zero() {
            self.costing_time = started.elapsed();
        }
        let costs = plan.as_ref().map(|plan| plan.costs.as_slice().into());
        self.costed.insert(design.to_vec(), costs);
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
