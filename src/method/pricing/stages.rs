//! One search from its first prices: a first design, then a better root and better designs in turn, and then the tree.

use std::sync::Arc;

use anyhow::Result;

use super::certificate::Certificate;
use super::context::{PricedRoot, SearchContext};
use super::heuristics::{Heuristics, ReducedSearch};
use super::lagrangian::LagrangianFunction;
use super::median_stage::search_as_medians;
use super::objective::WeightedObjective;
use super::primal_step::Iterate;
use super::tree::PriceTree;
use crate::method::patience::Patience;
use crate::method::search_state::Proof;
use crate::monitor::Cancellation;

/// The lengths of the root's further ascents. After the first two, each is made only if the last was worthwhile.
const ROOT_STEPS: [usize; 6] = [50, 200, 400, 800, 1600, 3200];
/// With a wider gap than this after the first design, prices don't suit the program.
const WIDEST_FIRST_GAP: f64 = 0.04;
/// That is believed once this many rounds of the heuristics have found no better design.
const MOST_FIRST_FAILURES: usize = 2;
/// The tree pauses for the heuristics after this many nodes.
const NODES_PER_TURN: usize = 30;
/// Each turn is one node longer for every this many that the tree has had.
const NODES_PER_FURTHER_NODE: usize = 16;
/// With more designs than this that tie, or that prices can't tell apart, listing them is no way to rank them.
const MOST_FRUITLESS: usize = 64;
/// Decomposition goes on from the fractional design, moved this share of the way to its own core point.
const INWARD_SHARE: f64 = 0.05;

pub struct PricedSearch<'c, 's, 'a> {
    context: SearchContext<'c, 's, 'a>,
    heuristics: Heuristics<'c>,
}

impl<'c, 's, 'a> PricedSearch<'c, 's, 'a> {
    /// The first function must have found the root's prices.
    pub fn new(
        objective: WeightedObjective<'s, 'a>,
        cancellation: &'c Cancellation,
        mut lagrangians: Vec<LagrangianFunction<'c>>,
        reduced: Option<ReducedSearch<'c>>,
        allowed: Vec<u32>,
        iterate: Iterate,
    ) -> Self {
        let certificate = Certificate::of(&mut lagrangians[0], &iterate, objective.evaluator);
        let tuning = &objective.evaluator.tuning;
        let heuristics = Heuristics::new(&lagrangians[0], &iterate, reduced, tuning, objective.has_sources());
        let root = PricedRoot {
            allowed,
            iterate: Arc::new(iterate),
            certificate,
        };
        Self {
            context: SearchContext {
                objective,
                lagrangians,
                root,
                cancellation,
            },
            heuristics,
        }
    }

    /// Takes turns at longer ascents and at neighbourhoods, until neither gains.
    fn improve_root_and_design(&mut self) -> Result<()> {
        let Self { context, heuristics } = self;
        let mut lengths = &ROOT_STEPS[..];
        let mut failures = 0;
        let most_failures = context.objective.evaluator.tuning.neighbourhood_failures;
        while (failures < most_failures || !lengths.is_empty()) && !context.is_over(context.root.certificate.bound)? {
            // Better prices at the root may lead a dive to a better design.
            let mut root_node = None;
            if let Some(&steps) = lengths.split_off_first() {
                let is_worthwhile = context.raise_root(steps);
                if !is_worthwhile && steps > ROOT_STEPS[0] {
                    lengths = &[];
                }
                if is_worthwhile || lengths.is_empty() {
                    root_node = Some(context.root_node());
                }
            }
            if failures < most_failures && !context.is_over(context.root.certificate.bound)? {
                let has_improved = heuristics.search_neighbourhoods(context, root_node.as_ref())?;
                failures = if has_improved { 0 } else { failures + 1 };
            }
        }
        heuristics.cost_best(context)?;
        Ok(())
    }

    /// How long the tree may go on. Cuts bound sites of one size as well as prices do, and close a small gap more
    /// surely.
    fn patience(&self) -> Patience {
        let evaluator = &*self.context.objective.evaluator;
        let problem = self.context.lagrangians[0].problem;
        let has_sizes = problem.outlets.iter().any(|states| states.len() > 1);
        if evaluator.pool.is_dense && !has_sizes {
            Patience::until_stalled(evaluator.tuning.priced_trial_nodes)
        } else {
            Patience::ENDLESS
        }
    }

    /// Searches the tree, with turns for the heuristics, and returns the bound that it comes to.
    fn search_tree(&mut self) -> Result<f64> {
        let mut patience = self.patience();
        let Self { context, heuristics } = self;
        let mut tree = PriceTree::default();
        let root_node = context.root_node();
        let lagrangian = &mut context.lagrangians[0];
        tree.divide(lagrangian, &mut context.objective, root_node, &context.root.certificate)?;
        let mut next_turn = 0;
        while tree.frontier() < context.objective.cutoff() && !context.is_over(tree.bound())? {
            if patience.is_over() || context.objective.fruitless > MOST_FRUITLESS {
                break;
            }
            if tree.nodes > next_turn && context.objective.evaluator.tuning.neighbourhood_failures > 0 {
                if !heuristics.search_neighbourhoods(context, tree.most_promising())? {
                    next_turn = tree.nodes + NODES_PER_TURN + tree.nodes / NODES_PER_FURTHER_NODE;
                }
                continue;
            }
            let schedule = context.schedule();
            tree.advance(&mut context.lagrangians, &mut context.objective, schedule)?;
            patience.spend(context.lagrangians.len());
            patience.note_progress(context.objective.cutoff() - tree.bound(), 0);
        }
        heuristics.cost_best(context)?;
        Ok(tree.bound())
    }

    /// Whether the bound comes near enough to a design to go on. No other method does better for sources.
    fn is_promising(&mut self) -> Result<bool> {
        let Self { context, heuristics } = self;
        let is_near = |context: &SearchContext| {
            let best = context.objective.best();
            best - context.root.certificate.bound <= WIDEST_FIRST_GAP * best.abs()
        };
        if !is_near(context) {
            context.raise_root(ROOT_STEPS[0]);
        }
        if is_near(context) || context.objective.has_sources() {
            return Ok(true);
        }

        // The fault may lie with the design and not the bound, as when the first dive's design has no plan.
        let mut failures = 0;
        while !is_near(context) && failures < MOST_FIRST_FAILURES && !context.objective.state.out_of_time()? {
            let root_node = context.root_node();
            let before = context.objective.best();
            heuristics.search_neighbourhoods(context, Some(&root_node))?;
            heuristics.cost_best(context)?;
            failures += usize::from(context.objective.best() >= before);
        }
        let is_mended = is_near(context);
        context.objective.evaluator.prover().tally().paths.mended_first_designs += u64::from(is_mended);
        Ok(is_mended)
    }

    /// Finds a first design. Where swaps give one, the sites may be plain enough for `medians`, whose bound is then returned.
    fn start(&mut self, suggested: &[Vec<Option<bool>>]) -> Result<Option<f64>> {
        let Self { context, heuristics } = self;
        let root = Arc::clone(&context.root.iterate);
        let of_root = context.root.certificate.bound;
        let mut of_medians = None;
        if heuristics.swap_sites(context, &root)? {
            if let Some((design, cost)) = heuristics.costed()
                && !context.is_over(of_root)?
            {
                of_medians = search_as_medians(context, design, cost)?;
            }
            if context.is_over(of_medians.map_or(of_root, |bound| bound.max(of_root)))? {
                return Ok(of_medians);
            }
        }
        heuristics.find_first_design(context, suggested)?;
        Ok(of_medians)
    }

    pub fn run(mut self, suggested: &[Vec<Option<bool>>]) -> Result<Proof> {
        // A trade-off is shown only by designs that were looked for, even if the cheapest is within the gap.
        let objective = &self.context.objective;
        let mut of_medians = None;
        if self.context.root.certificate.bound < objective.cutoff() || !objective.state.target.is_mean_alone() {
            of_medians = self.start(suggested)?;
        }
        let has_plan = self.context.objective.state.incumbent.is_some();
        let mut bound = of_medians.unwrap_or(f64::NEG_INFINITY);
        let is_promising = has_plan && bound < self.context.objective.cutoff() && self.is_promising()?;
        bound = bound.max(self.context.root.certificate.bound);
        if is_promising {
            self.improve_root_and_design()?;
            bound = bound.max(self.context.root.certificate.bound);
            if !self.context.is_over(bound)? {
                bound = bound.max(self.search_tree()?);
            }
        }
        let SearchContext {
            objective,
            lagrangians,
            root,
            ..
        } = self.context;
        let is_finished = has_plan && bound >= objective.cutoff();
        let proof = Proof::new(objective.attainment(bound), is_finished);
        if is_promising && !objective.has_sources() && objective.evaluator.centre.is_none() {
            let point = root.iterate.fractional.point(&lagrangians[0].problem.patterns);
            objective.evaluator.centre = Some(objective.evaluator.toward_core(&point, INWARD_SHARE));
        }
        objective.evaluator.prover().tally().paths.priced_proofs += u64::from(is_finished);
        Ok(proof)
    }
}
