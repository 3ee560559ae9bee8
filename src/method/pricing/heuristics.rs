//! Finds designs by their estimates, and has the promising ones costed exactly.

use std::collections::HashSet;
use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;

use super::ascent::{StepSchedule, ascend};
use super::context::SearchContext;
use super::dive::{Dive, EstimatedDesign, STEPS_TO_ESTIMATE, likeliest_design, roomiest_design};
use super::lagrangian::LagrangianFunction;
use super::neighbourhood::Neighbourhoods;
use super::primal_step::Iterate;
use super::representatives::Representatives;
use super::swap_table::SwapTable;
use super::swaps::SwapSearch;
use super::tree::PricedNode;
use crate::method::region::states_of;
use crate::method::tuning::Tuning;

/// The first design gets this share of the time that is left.
const DIVE_SHARE: f64 = 0.6;
/// A neighbourhood has the patterns whose penalty at the root is within this share of the gap.
const PROMISING_SHARE: f64 = 0.3;
/// It is searched with this many ascents after its first dive.
const SPARE_ASCENTS: usize = 12;

/// Lagrangian functions that look at only a few blocks.
pub struct ReducedSearch<'c> {
    pub representatives: &'c Representatives,
    pub lagrangians: Vec<LagrangianFunction<'c>>,
}

pub struct Heuristics<'c> {
    reduced: Option<ReducedSearch<'c>>,
    neighbourhoods: Neighbourhoods<'c>,
    /// `None` where capacities matter.
    swaps: Option<SwapSearch<'c>>,
    /// A design that seems better than the one that is costed.
    hopeful: Option<EstimatedDesign>,
    /// The best design that has been costed, and its cost.
    costed: Option<(EstimatedDesign, f64)>,
    /// Every design that has been hopeful.
    known: HashSet<Vec<u32>>,
    /// Estimates can promise gains that aren't there, so each is checked at once.
    is_wary: bool,
}

impl<'c> Heuristics<'c> {
    /// The function must have settled on the root's prices.
    pub fn new(
        lagrangian: &LagrangianFunction<'c>,
        root: &Iterate,
        reduced: Option<ReducedSearch<'c>>,
        tuning: &Tuning,
        is_wary: bool,
    ) -> Self {
        let neighbourhoods = Neighbourhoods::new(lagrangian.problem, lagrangian.weights);
        let weights = reduced
            .as_ref()
            .map_or(lagrangian.weights, |reduced| &reduced.representatives.weights);
        let ample_share = tuning.ample_capacity_percent as f32 / 100.0;
        let table = tuning
            .swaps
            .then(|| SwapTable::of(lagrangian, weights, &root.fractional.shares, ample_share));
        let swaps = table.flatten().map(|table| SwapSearch::new(lagrangian.problem, table));
        Self {
            reduced,
            neighbourhoods,
            swaps,
            hopeful: None,
            costed: None,
            known: HashSet::new(),
            is_wary,
        }
    }

    fn best(&self) -> Option<&EstimatedDesign> {
        self.hopeful.as_ref().or(self.costed.as_ref().map(|costed| &costed.0))
    }

    /// What the best design would cost, if its estimate is off by as much as that of the one that is costed.
    fn expected_cost(&self) -> f64 {
        let both = self.best().zip(self.costed.as_ref());
        both.map_or(f64::INFINITY, |(best, (costed, cost))| {
            cost + (best.estimate - costed.estimate)
        })
    }

    /// Searches sets of designs at once, each from its start. Says whether it found one that seems better than the best.
    fn dive(
        &mut self,
        lagrangians: &mut [LagrangianFunction<'c>],
        sets: Vec<(Vec<u32>, &Iterate)>,
        spare_ascents: usize,
        schedule: StepSchedule,
    ) -> bool {
        let schedule = StepSchedule {
            aim: self.best().map_or(f64::INFINITY, EstimatedDesign::to_beat),
            ..schedule
        };
        let known = &self.known;
        let search = |(lagrangian, (allowed, start)): (&mut LagrangianFunction, (Vec<u32>, &Iterate))| {
            let allowed = lagrangian.problem.patterns.propagated(allowed)?;
            Dive {
                lagrangian,
                schedule,
                spare_ascents,
                known,
            }
            .search(allowed, start)
        };
        let lagrangians = self
            .reduced
            .as_mut()
            .map_or(lagrangians, |reduced| &mut reduced.lagrangians);
        let found: Vec<EstimatedDesign> = lagrangians.par_iter_mut().zip(sets).filter_map(search).collect();
        let Some(better) = found.into_iter().min_by(|a, b| a.estimate.total_cmp(&b.estimate)) else {
            return false;
        };
        self.known.insert(better.chosen.clone());
        self.hopeful = Some(better);
        true
    }

    /// Gives a design that was found among the representatives its prices in all the blocks.
    fn price_fully(
        context: &mut SearchContext,
        representatives: &Representatives,
        design: &EstimatedDesign,
    ) -> EstimatedDesign {
        let schedule = StepSchedule {
            steps: STEPS_TO_ESTIMATE,
            ..context.schedule()
        };
        let mut start = design.iterate.clone();
        representatives.spread(context.lagrangians[0].problem, &mut start.prices);
        let ascent = ascend(&mut context.lagrangians[0], &design.chosen, &start, schedule);
        EstimatedDesign {
            chosen: design.chosen.clone(),
            iterate: ascent.iterate,
            estimate: ascent.bound,
        }
    }

    /// Costs the hopeful design, and says whether it was better than the one before.
    pub fn cost_best(&mut self, context: &mut SearchContext) -> Result<bool> {
        let Some(design) = self.hopeful.take() else {
            return Ok(false);
        };
        // Sources are chosen by the prices of every block.
        let reduced = self.reduced.as_ref().filter(|_| context.objective.has_sources());
        let full = reduced.map(|reduced| Self::price_fully(context, reduced.representatives, &design));
        let cost = context.cost(full.as_ref().unwrap_or(&design))?;
        if let Some(cost) = cost.filter(|&cost| self.costed.as_ref().is_none_or(|costed| cost < costed.1)) {
            self.costed = Some((design, cost));
            return Ok(true);
        }
        self.is_wary = true;
        // A few blocks mislead where much hangs on a rare failure.
        if let (Some(reduced), Some((costed, _))) = (self.reduced.take(), &mut self.costed) {
            *costed = Self::price_fully(context, reduced.representatives, costed);
        }
        Ok(false)
    }

    /// Swaps sites, from the best design and from the one nearest to a fractional design. Says whether that gave a
    /// better design.
    fn swap_sites(&mut self, context: &mut SearchContext<'c, '_, '_>, near: &Iterate) -> Result<bool> {
        let best = self.best().map(|best| best.chosen.clone());
        let Some(swaps) = &mut self.swaps else { return Ok(false) };
        let likeliest = likeliest_design(
            context.lagrangians[0].problem,
            &context.root.allowed,
            &near.fractional.shares,
        );
        let schedule = StepSchedule {
            steps: STEPS_TO_ESTIMATE,
            ..context.schedule().with_share_of_time(DIVE_SHARE)
        };
        let found = swaps.improve(&Vec::from_iter(best.into_iter().chain(likeliest)), schedule);
        let Some(chosen) = found.filter(|chosen| self.known.insert(chosen.clone())) else {
            return Ok(false);
        };
        context.objective.evaluator.prover().tally().paths.swapped_designs += 1;
        let lagrangians = self
            .reduced
            .as_mut()
            .map_or(&mut context.lagrangians, |reduced| &mut reduced.lagrangians);
        let ascent = ascend(&mut lagrangians[0], &chosen, near, schedule);
        self.hopeful = Some(EstimatedDesign {
            chosen,
            iterate: ascent.iterate,
            estimate: ascent.bound,
        });
        self.cost_best(context)
    }

    /// Dives among the designs that agree with what is stated.
    fn complete(
        &mut self,
        context: &mut SearchContext<'c, '_, '_>,
        stated: &[Option<bool>],
        schedule: StepSchedule,
    ) -> Result<()> {
        let SearchContext { lagrangians, root, .. } = context;
        let patterns = &lagrangians[0].problem.patterns;
        if stated.len() == patterns.unit_of.len() {
            let allowed = patterns.agreeing(&root.allowed, stated);
            self.dive(lagrangians, vec![(allowed, &root.iterate)], 0, schedule);
        }
        if self.is_wary {
            self.cost_best(context)?;
        }
        Ok(())
    }

    /// Completes the incumbent and what was suggested, and dives from the root. If none of that has a plan, tries
    /// ever roomier designs.
    pub fn find_first_design(
        &mut self,
        context: &mut SearchContext<'c, '_, '_>,
        suggested: &[Vec<Option<bool>>],
    ) -> Result<()> {
        let problem = context.lagrangians[0].problem;
        let root = Arc::clone(&context.root.iterate);
        if self.swap_sites(context, &root)? && context.is_over(context.root.certificate.bound)? {
            return Ok(());
        }
        let schedule = context.schedule().with_share_of_time(DIVE_SHARE);
        let incumbent = |context: &SearchContext| {
            context
                .objective
                .state
                .incumbent
                .as_ref()
                .map(|it| states_of(&it.design))
        };
        for stated in incumbent(context)
            .iter()
            .chain(suggested)
            .take_while(|_| !schedule.is_late())
        {
            self.complete(context, stated, schedule)?;
        }
        self.complete(context, &vec![None; problem.outlays.len()], schedule)?;
        self.cost_best(context)?;

        let allowed = context.root.allowed.clone();
        let shares = &root.fractional.shares;
        let last_resorts: [&dyn Fn() -> Option<Vec<u32>>; 3] = [
            &|| likeliest_design(problem, &allowed, shares),
            &|| roomiest_design(problem, &allowed, shares, true),
            &|| roomiest_design(problem, &allowed, shares, false),
        ];
        for last_resort in last_resorts {
            if let Some(chosen) = incumbent(context).is_none().then(last_resort).flatten() {
                let design = EstimatedDesign {
                    chosen,
                    iterate: Iterate::clone(&root),
                    estimate: f64::INFINITY,
                };
                context.cost(&design)?;
            }
        }
        if let Some(stated) = incumbent(context).filter(|_| self.costed.is_none() && !schedule.is_late()) {
            self.known.clear();
            self.complete(context, &stated, schedule)?;
        }
        Ok(())
    }

    /// Swaps sites, designs parts of the best design afresh, and dives into a node. Says whether that gave a better design.
    pub fn search_neighbourhoods(
        &mut self,
        context: &mut SearchContext<'c, '_, '_>,
        node: Option<&PricedNode>,
    ) -> Result<bool> {
        let near = Arc::clone(node.map_or(&context.root.iterate, |node| &node.start));
        if self.swap_sites(context, &near)? {
            return Ok(true);
        }
        let Some(best) = self.best().cloned() else {
            return Ok(false);
        };
        let root = &context.root;
        let distance = context.objective.best().min(self.expected_cost()) - root.certificate.bound;
        let mut sets = Vec::from_iter(node.map(|node| (node.allowed.clone(), &*node.start)));
        while sets.len() < context.lagrangians.len() {
            let room = PROMISING_SHARE * distance;
            sets.push((
                self.neighbourhoods
                    .draw(&root.allowed, &best.chosen, &root.certificate.picks, room),
                &best.iterate,
            ));
        }
        context.objective.evaluator.prover().tally().paths.priced_neighbourhoods += 1;
        let schedule = context.schedule_for(distance);
        let has_improved = self.dive(&mut context.lagrangians, sets, SPARE_ASCENTS, schedule);
        // Costing takes as long as several neighbourhoods, so it waits until it may end the search, or the gains stop.
        let gain = context.objective.best() - self.expected_cost();
        let may_close = context.objective.cutoff() - gain <= context.root.certificate.bound;
        if has_improved && !self.is_wary && !may_close {
            Ok(true)
        } else {
            self.cost_best(context)
        }
    }
}
