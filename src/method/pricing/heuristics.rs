//! Finds designs by their estimates, and has the promising ones costed exactly.

use std::collections::HashSet;
use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;

use super::ascent::ascend;
use super::context::SearchContext;
use super::dive::{Dive, EstimatedDesign, Opening, STEPS_TO_ESTIMATE, enlarged, likeliest_design, roomiest_design};
use super::lagrangian::LagrangianFunction;
use super::neighbourhood::Neighbourhoods;
use super::primal_step::Iterate;
use super::representatives::Representatives;
use super::swap_table::swap_table;
use super::tree::PricedNode;
use crate::method::region::states_of;
use crate::method::schedule::StepSchedule;
use crate::method::swaps::SwapSearch;
use crate::method::tuning::Tuning;

/// One turn of the swaps looks at this many offers for each delivery that a block has, and at most so many in all.
const OFFERS_PER_DELIVERY: usize = 50;
const MOST_OFFERS: usize = 100_000_000;
/// The first design gets this share of the time that is left.
const DIVE_SHARE: f64 = 0.6;
/// A neighbourhood has the patterns whose penalty at the root is within this share of the gap.
const PROMISING_SHARE: f64 = 0.3;
/// A neighbourhood is searched with this many ascents after its first dive.
const SPARE_ASCENTS: usize = 12;
/// A first design without a plan is given more room at most this many times.
const MOST_ENLARGEMENTS: usize = 4;

/// Lagrangian functions that look at only a few blocks.
pub struct ReducedSearch<'c> {
    pub representatives: &'c Representatives,
    pub lagrangians: Vec<LagrangianFunction<'c>>,
}

/// A design that has been costed exactly.
struct CostedDesign {
    design: EstimatedDesign,
    cost: f64,
}

/// The incumbent's design, with every decision stated.
fn stated_incumbent(context: &SearchContext) -> Option<Vec<Option<bool>>> {
    let incumbent = context.objective.state.incumbent.as_ref()?;
    Some(states_of(&incumbent.design))
}

/// Tries ever roomier designs near the root's fractional one, for as long as no design with a plan is known.
fn try_last_resorts(context: &mut SearchContext) -> Result<()> {
    let problem = context.lagrangians[0].problem;
    let root = Arc::clone(&context.root.iterate);
    let shares = &root.fractional.shares;
    for opening in [None, Some(Opening::Used), Some(Opening::All)] {
        if context.objective.state.incumbent.is_some() {
            break;
        }
        let chosen = match opening {
            None => likeliest_design(problem, &context.root.allowed, shares),
            Some(opening) => roomiest_design(problem, &context.root.allowed, shares, opening),
        };
        if let Some(chosen) = chosen {
            let design = EstimatedDesign {
                chosen,
                iterate: Iterate::clone(&root),
                estimate: f64::INFINITY,
            };
            context.cost(&design)?;
        }
    }
    Ok(())
}

pub struct Heuristics<'c> {
    reduced: Option<ReducedSearch<'c>>,
    neighbourhoods: Neighbourhoods<'c>,
    /// The search by swaps, which is `None` where capacities matter.
    swaps: Option<SwapSearch>,
    /// A design that seems better than the one that is costed.
    hopeful: Option<EstimatedDesign>,
    /// The best design that has been costed.
    costed: Option<CostedDesign>,
    /// Every design that has been hopeful.
    known: HashSet<Vec<u32>>,
    /// Whether each estimate is checked at once, because estimates may promise gains that aren't there.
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
        let neighbourhoods = Neighbourhoods::new(lagrangian.problem, &lagrangian.weighting.blocks);
        let weights = match &reduced {
            Some(reduced) => &reduced.representatives.weighting.blocks,
            None => &lagrangian.weighting.blocks,
        };
        let ample_share = tuning.ample_capacity_percent as f32 / 100.0;
        let mut swaps = None;
        if tuning.swaps
            && let Some(table) = swap_table(lagrangian, weights, &root.fractional.shares, ample_share)
        {
            let problem = lagrangian.problem;
            let most_work = MOST_OFFERS.min(OFFERS_PER_DELIVERY * problem.blocks[0].shape().deliveries());
            swaps = Some(SwapSearch::new(table, f64::from(problem.spread), most_work));
        }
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
        self.hopeful
            .as_ref()
            .or(self.costed.as_ref().map(|costed| &costed.design))
    }

    /// The patterns of the best design that has been costed, and its cost.
    pub fn costed(&self) -> Option<(&[u32], f64)> {
        self.costed
            .as_ref()
            .map(|costed| (&costed.design.chosen[..], costed.cost))
    }

    /// What the best design would cost, if its estimate is off by as much as that of the one that is costed.
    fn expected_cost(&self) -> f64 {
        match (self.best(), &self.costed) {
            (Some(best), Some(costed)) => costed.cost + (best.estimate - costed.design.estimate),
            _ => f64::INFINITY,
        }
    }

    /// Searches sets of designs at once, each from its start. Says whether it found one that seems better than the
    /// best.
    fn dive(
        &mut self,
        lagrangians: &mut [LagrangianFunction<'c>],
        sets: Vec<(Vec<u32>, &Iterate)>,
        spare_ascents: usize,
        schedule: StepSchedule,
    ) -> bool {
        let schedule = schedule.with_aim(self.best().map_or(f64::INFINITY, EstimatedDesign::to_beat));
        let known = &self.known;
        let search = |(lagrangian, (allowed, start)): (&mut LagrangianFunction, (Vec<u32>, &Iterate))| {
            let allowed = lagrangian.problem.patterns.propagated(allowed)?;
            let dive = Dive {
                lagrangian,
                schedule,
                spare_ascents,
                known,
            };
            dive.search(allowed, start)
        };
        let lagrangians = match &mut self.reduced {
            Some(reduced) => &mut reduced.lagrangians,
            None => lagrangians,
        };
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
        let schedule = context.schedule().with_steps(STEPS_TO_ESTIMATE);
        let mut start = design.iterate.clone();
        representatives.spread(context.lagrangians[0].problem, &mut start.prices);
        let ascent = ascend(&mut context.lagrangians[0], &design.chosen, &start, schedule);
        EstimatedDesign::new(design.chosen.clone(), ascent)
    }

    /// Costs the hopeful design, and says whether it was better than the one before.
    pub fn cost_best(&mut self, context: &mut SearchContext) -> Result<bool> {
        let Some(design) = self.hopeful.take() else {
            return Ok(false);
        };
        // Sources are chosen by the prices of every block.
        let cost = if let Some(reduced) = &self.reduced
            && context.objective.has_sources()
        {
            let fully_priced = Self::price_fully(context, reduced.representatives, &design);
            context.cost(&fully_priced)?
        } else {
            context.cost(&design)?
        };
        if let Some(cost) = cost
            && self.costed.as_ref().is_none_or(|costed| cost < costed.cost)
        {
            self.costed = Some(CostedDesign { design, cost });
            return Ok(true);
        }
        self.is_wary = true;
        // A few blocks mislead where much hangs on a rare failure, so the representatives are given up.
        let reduced = self.reduced.take();
        if let Some(reduced) = reduced
            && let Some(costed) = &mut self.costed
        {
            costed.design = Self::price_fully(context, reduced.representatives, &costed.design);
        }
        Ok(false)
    }

    /// Swaps sites, from the best design and from the one nearest to a fractional design. Says whether that gave a
    /// better design.
    pub fn swap_sites(&mut self, context: &mut SearchContext<'c, '_, '_>, near: &Iterate) -> Result<bool> {
        let best = self.best().map(|best| best.chosen.clone());
        let Some(swaps) = &mut self.swaps else { return Ok(false) };
        let problem = context.lagrangians[0].problem;
        let likeliest = likeliest_design(problem, &context.root.allowed, &near.fractional.shares);
        let starts: Vec<Vec<u32>> = best.into_iter().chain(likeliest).collect();
        let schedule = context
            .schedule()
            .with_share_of_time(DIVE_SHARE)
            .with_steps(STEPS_TO_ESTIMATE);
        let Some(chosen) = swaps.improve(&starts, schedule) else {
            return Ok(false);
        };
        if !self.known.insert(chosen.clone()) {
            return Ok(false);
        }
        context.objective.evaluator.prover().tally().paths.swapped_designs += 1;
        let lagrangian = match &mut self.reduced {
            Some(reduced) => &mut reduced.lagrangians[0],
            None => &mut context.lagrangians[0],
        };
        let ascent = ascend(lagrangian, &chosen, near, schedule);
        self.hopeful = Some(EstimatedDesign::new(chosen, ascent));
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

    /// Adds room to a design, a site at a time, for as long as it has no plan. An estimate can't tell that a design
    /// misses a hard demand or service level by a little.
    fn enlarge(&mut self, context: &mut SearchContext<'c, '_, '_>, mut chosen: Vec<u32>) -> Result<()> {
        let mut start = Iterate::clone(&context.root.iterate);
        let schedule = context.schedule().with_share_of_time(DIVE_SHARE);
        for _ in 0..MOST_ENLARGEMENTS {
            if !context.has_no_plan(&chosen) || schedule.is_late() {
                break;
            }
            let lagrangian = &mut context.lagrangians[0];
            let Some(larger) = enlarged(lagrangian, &context.root.allowed, &chosen, &start, schedule) else {
                break;
            };
            chosen = larger;
            let ascent = ascend(lagrangian, &chosen, &start, schedule.with_steps(STEPS_TO_ESTIMATE));
            start = ascent.iterate.clone();
            self.known.insert(chosen.clone());
            self.hopeful = Some(EstimatedDesign::new(chosen.clone(), ascent));
            context.objective.evaluator.prover().tally().paths.enlarged_designs += 1;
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
        let schedule = context.schedule().with_share_of_time(DIVE_SHARE);
        let incumbent = stated_incumbent(context);
        for stated in incumbent.iter().chain(suggested) {
            if schedule.is_late() {
                break;
            }
            self.complete(context, stated, schedule)?;
        }
        self.complete(context, &vec![None; problem.outlays.len()], schedule)?;
        let dived = self.hopeful.as_ref().map(|design| design.chosen.clone());
        self.cost_best(context)?;
        if let Some(dived) = dived {
            self.enlarge(context, dived)?;
        }

        try_last_resorts(context)?;
        // The neighbourhoods need an estimated design to start from, so one is made of the incumbent.
        if self.costed.is_none()
            && let Some(stated) = stated_incumbent(context)
            && !schedule.is_late()
        {
            self.known.clear();
            self.complete(context, &stated, schedule)?;
        }
        Ok(())
    }

    /// Swaps sites, designs parts of the best design afresh, and dives into a node. Says whether that gave a better
    /// design.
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
        let mut sets = Vec::new();
        if let Some(node) = node {
            sets.push((node.allowed.clone(), &*node.start));
        }
        let most_penalty = PROMISING_SHARE * distance;
        while sets.len() < context.lagrangians.len() {
            let allowed = self
                .neighbourhoods
                .draw(&root.allowed, &best.chosen, &root.certificate.picks, most_penalty);
            sets.push((allowed, &best.iterate));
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
