//! A whole program as blocks and a list of patterns, which is all that stays the same from one search to the next.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::block::{BlockStructure, PricedBlock};
use super::paths::Upstream;
use super::patterns::Patterns;
use super::shape::Shape;
use crate::method::subproblems::{RecourseEvaluator, RecourseLp};
use crate::tolerances::WEIGHTLESS_USAGE;
use crate::two_stage::{FirstStage, RowRole};

/// About this many of a block's deliveries are looked at for their spread.
const SAMPLED_DELIVERIES: usize = 2000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PricingPurpose {
    /// Prices must be likely to prove the best design sooner than cuts.
    Proof,
    /// No design with a plan is known, and cuts can take minutes to find one.
    FirstDesign,
}

pub struct PricedProblem {
    pub patterns: Patterns,
    /// One for each of the evaluator's LPs.
    pub blocks: Vec<PricedBlock>,
    /// What each decision adds to the mean cost.
    pub outlays: Vec<f64>,
    /// Whether decisions wait, so that the scenarios pay for different ones.
    pub has_branches: bool,
    /// For each unit, the probability that a scenario pays for its decisions.
    pub chances: Vec<f64>,
    /// The different sets of states that outlets have, ascending.
    pub outlets: Vec<Range<usize>>,
    /// The decisions that open some route, or have options that do, ascending.
    gates: Vec<usize>,
    /// How far the costs of deliveries typically differ, for a unit. It is the scale of what a design can change.
    pub spread: f32,
    /// The money that a price of 1 stands for, for each unit of the program's own quantities.
    pub price_unit: f64,
}

/// What everything counts for, in a sum of the scenarios' costs with some weights.
#[derive(Clone)]
pub struct Weighting {
    /// For each block, the money that a unit of its cost counts for. One of weight 0 is left out.
    pub blocks: Vec<f64>,
    /// What each decision adds to the sum.
    pub outlays: Vec<f64>,
    /// For each unit, the weight of the scenarios that pay for its decisions.
    pub units: Vec<f64>,
}

impl Weighting {
    pub fn of(problem: &PricedProblem, evaluator: &RecourseEvaluator, scenario_weights: &[f64]) -> Self {
        let first_stage = evaluator.first_stage();
        Self {
            blocks: evaluator.piece_weights(scenario_weights),
            outlays: first_stage.weighted_costs(scenario_weights),
            units: problem.patterns.shares_of(first_stage, scenario_weights),
        }
    }
}

/// The blocks whose weight isn't 0.
pub fn counted_blocks(weights: &[f64]) -> Vec<usize> {
    (0..weights.len()).filter(|&block| weights[block] > 0.0).collect()
}

/// The range of the middle half of a sample of the deliveries' costs.
fn spread_of(block: &PricedBlock) -> f32 {
    let sample = block.costs.iter().step_by(block.costs.len() / SAMPLED_DELIVERIES + 1);
    let mut sample: Vec<f32> = sample.copied().filter(|cost| cost.is_finite()).collect();
    sample.sort_by(f32::total_cmp);
    let quartile = |quarters: usize| sample.get(sample.len() * quarters / 4).copied().unwrap_or(0.0);
    (quartile(3) - quartile(1)).max(1.0)
}

/// Whether more than a few units have a choice and no outlet. Each counts by the probability that it is come to.
fn chooses_upstream(shape: &Shape, patterns: &Patterns, evaluator: &RecourseEvaluator) -> bool {
    let outlets = shape.outlets[1..].iter();
    let outlet_units: Vec<usize> = outlets
        .filter_map(|outlet| Some(patterns.top(patterns.unit_of[evaluator.scope_at(0).place(outlet.states.start)]?)))
        .collect();
    let chances = patterns.shares_of(evaluator.first_stage(), &evaluator.probabilities);
    let all = patterns.all();
    let choosing = patterns
        .by_unit(&all)
        .filter(|own| own.len() > 1)
        .map(|own| patterns.unit(own[0]));
    let upstream = choosing.filter(|&unit| patterns.top(unit) == unit && !outlet_units.contains(&unit));
    upstream.map(|unit| chances[unit]).sum::<f64>() > evaluator.tuning.few_upstream_choices as f64
}

/// Whether most deliveries may come out of stock, and so take none of their outlet's capacity.
fn has_stock(block: &PricedBlock) -> bool {
    let shape = block.shape();
    let is_unloading = |route: usize| {
        shape.outlets[shape.routes[route].outlet].capacity.is_some() && block.usages[route] <= WEIGHTLESS_USAGE as f32
    };
    2 * (0..shape.delivering).filter(|&route| is_unloading(route)).count() >= shape.delivering
}

/// Judges by one block whether prices will do better than cuts.
fn is_worth_pricing(block: &PricedBlock, patterns: &Patterns, evaluator: &RecourseEvaluator) -> bool {
    let tuning = &evaluator.tuning;
    let shape = block.shape();
    // Cuts see little of what a state saves on each unit, and a site that has levels has many such states.
    if patterns.root_count < patterns.unit_count {
        return evaluator.first_stage().are_refinements_on_deliveries();
    }
    if shape.deliveries() < tuning.fewest_ways_per_demand * shape.item_rows.len() {
        return false;
    }
    // Cuts are weak for sizes and for single sources, and prices for a choice among sites that deliver to no customer.
    let is_large = shape.deliveries() >= tuning.deliveries_of_a_large_block;
    let chooses_upstream = chooses_upstream(shape, patterns, evaluator);
    if shape.has_sources() {
        return is_large || !chooses_upstream;
    }
    // Prices are slow for stock too, as they must rise across the periods together.
    if block.ranks() > 1 {
        let is_small_with_stock = has_stock(block) && shape.deliveries() < tuning.fewest_deliveries_with_stock;
        return is_large || !(chooses_upstream || is_small_with_stock);
    }
    let suits_cuts = chooses_upstream || (has_stock(block) && !tuning.prices_stock);
    !suits_cuts && (is_large || evaluator.piece_count() <= tuning.most_small_blocks)
}

/// A block for each of the evaluator's LPs. `None` if the first shows that prices don't suit the purpose.
fn blocks_of(
    evaluator: &RecourseEvaluator,
    roles: &[RowRole],
    patterns: &Patterns,
    purpose: PricingPurpose,
) -> Option<Vec<PricedBlock>> {
    let program = evaluator.piece_program();
    let possible = patterns.possible(&patterns.all());
    let structure_of = |lp: &RecourseLp| {
        // Each stage has the same sources, so the first stands for all.
        let is_source = |decision: usize| patterns.unit_of[decision].is_none();
        let shape = Shape::of(&lp.matrix, lp.most.len(), roles, program.gates(), is_source);
        let upstream = Upstream::of(&shape);
        Arc::new(BlockStructure { shape, upstream })
    };
    let (matrix, first) = evaluator.with_lp(0, |lp| {
        let block = PricedBlock::of(structure_of(lp), lp, evaluator.scope_at(0), &possible, None);
        (Arc::clone(&lp.matrix), block)
    });
    let has_form = !first.shape().item_rows.is_empty() && first.shape().outlets.len() > 1;
    if !has_form || (purpose == PricingPurpose::Proof && !is_worth_pricing(&first, patterns, evaluator)) {
        return None;
    }
    let block_of = |lp: &RecourseLp, piece: usize| {
        let structure = if Arc::ptr_eq(&lp.matrix, &matrix) {
            Arc::clone(&first.structure)
        } else {
            structure_of(lp)
        };
        PricedBlock::of(structure, lp, evaluator.scope_at(piece), &possible, Some(&first))
    };
    let mut blocks: Vec<PricedBlock> = (1..evaluator.piece_count())
        .into_par_iter()
        .map(|piece| evaluator.with_lp(piece, |lp| block_of(lp, piece)))
        .collect();
    blocks.insert(0, first);
    let mut price_count = 0;
    for block in &mut blocks {
        block.first_price = price_count;
        price_count += block.scales.len();
    }
    Some(blocks)
}

fn distinct_outlets(blocks: &[PricedBlock]) -> Vec<Range<usize>> {
    let mut outlets = Vec::new();
    for block in blocks {
        for outlet in 1..block.shape().outlets.len() {
            outlets.push(block.global_states(outlet));
        }
    }
    outlets.sort_by_key(|states| (states.start, states.end));
    outlets.dedup();
    outlets
}

fn gate_decisions(blocks: &[PricedBlock], first_stage: &FirstStage) -> Vec<usize> {
    let mut gates: Vec<usize> = first_stage
        .refinements
        .iter()
        .map(|refinement| refinement.of.0)
        .collect();
    for alike in blocks.chunk_by(|a, b| a.scope == b.scope) {
        let block = &alike[0];
        for gate in block.shape().routes.iter().flat_map(|route| &route.gates) {
            gates.extend(gate.decisions().map(|decision| block.scope.place(decision)));
        }
        gates.sort_unstable();
        gates.dedup();
    }
    gates
}

impl PricedProblem {
    /// `None` if the program doesn't have the form that the method needs, or if prices aren't worth trying for this.
    pub fn of(evaluator: &RecourseEvaluator, purpose: PricingPurpose) -> Option<Self> {
        // Inequalities on lanes do far more for a network of contracted lanes than prices do.
        let is_unsuited = evaluator.program.is_rich_in_inequalities() || !evaluator.prover().is_embedded();
        let is_small = evaluator.work_per_round() < evaluator.tuning.fewest_priced_columns;
        // Prices suit even a small program with levels of stock, unless branching on them multiplies over a tree.
        let first_stage = evaluator.first_stage();
        let has_few_levels = !first_stage.refinements.is_empty() && first_stage.branches.is_none();
        if (is_small && !has_few_levels) || is_unsuited {
            return None;
        }
        let roles = evaluator.piece_program().row_roles();
        if roles.is_empty() {
            return None;
        }
        let patterns = Patterns::of(evaluator.first_stage())?;
        let chances = patterns.shares_of(evaluator.first_stage(), &evaluator.probabilities);
        let blocks = blocks_of(evaluator, &roles, &patterns, purpose)?;
        let problem = Self {
            outlays: evaluator.first_stage().costs(),
            has_branches: evaluator.first_stage().branches.is_some(),
            chances,
            outlets: distinct_outlets(&blocks),
            gates: gate_decisions(&blocks, evaluator.first_stage()),
            spread: spread_of(&blocks[0]),
            price_unit: evaluator.scale().money / evaluator.scale().quantity,
            patterns,
            blocks,
        };
        let is_certifiable = problem.outlets.iter().all(|states| problem.takes_one_at_a_time(states));
        is_certifiable.then_some(problem)
    }

    /// The states of the outlet that has this decision among them.
    pub fn outlet_with(&self, decision: usize) -> Option<&Range<usize>> {
        let started = self.outlets.partition_point(|states| states.start <= decision);
        self.outlets[..started]
            .last()
            .filter(|states| states.contains(&decision))
    }

    /// Whether a pattern opens some outlet.
    pub fn opens(&self, pattern: u32) -> bool {
        let mut decisions = self.patterns.taken(pattern).iter();
        decisions.any(|&decision| self.outlet_with(decision).is_some())
    }

    /// Of a unit's patterns, the one for being shut and the one for being open, which are the same if it has no choice.
    /// `None` if it has more choices than that.
    pub fn shut_and_open(&self, own: &[u32]) -> Option<[u32; 2]> {
        match *own {
            [only] => Some([only, only]),
            [one, other] if !self.opens(one) => Some([one, other]),
            [one, other] if !self.opens(other) => Some([other, one]),
            _ => None,
        }
    }

    /// A measure of how much a pattern lets through. A dearer state of an outlet is taken to be a larger one.
    pub fn room_of(&self, pattern: u32) -> f64 {
        if !self.patterns.is_root(self.patterns.unit(pattern)) {
            return 0.0;
        }
        let of_decision = |&decision: &usize| match self.gates.binary_search(&decision) {
            Ok(_) => 1.0 + self.outlays[decision].abs(),
            Err(_) => 0.0,
        };
        self.patterns.taken(pattern).iter().map(of_decision).sum()
    }

    /// The certificate prices an outlet's rows by its state, so no design may take two states of one.
    fn takes_one_at_a_time(&self, states: &Range<usize>) -> bool {
        let Patterns {
            list,
            unit_of,
            roots,
            firsts,
            ..
        } = &self.patterns;
        let root_of = |state: usize| unit_of[state].map(|unit| roots[unit]);
        let Some(root) = root_of(states.start) else {
            return false;
        };
        let rest = &list[firsts[root] as usize..];
        let own = &rest[..rest.partition_point(|pattern| roots[pattern.unit] == root)];
        // The most states that each of the root's units takes, with those that it raises.
        let mut most = vec![0; own.last().map_or(0, |last| last.unit + 1 - root)];
        for pattern in own.iter().rev() {
            let taken = pattern
                .taken
                .iter()
                .filter(|decision| states.contains(decision))
                .count();
            let by_raised: usize = pattern.raises.iter().map(|unit| most[unit - root]).sum();
            most[pattern.unit - root] = most[pattern.unit - root].max(taken + by_raised);
        }
        states.clone().all(|state| root_of(state) == Some(root)) && most[0] <= 1
    }
}
