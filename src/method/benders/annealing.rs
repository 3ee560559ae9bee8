//! Simulated annealing over designs (Kirkpatrick, Gelatt and Vecchi, 1983), as Azaron et al. suggest for large cases.
//!
//! How much worse a move may be is drawn before it is costed. The cuts are lower bounds, so they reject nearly all
//! moves without an LP, and the walk is the one that it would be if each were costed.

use anyhow::Result;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::focus::focus;
use super::node::Node;
use super::scoring::Scoring;
use crate::method::attainment::Relaxation;
use crate::method::cuts::{CutPool, largest};
use crate::method::region::{Region, free_decisions, states_of};
use crate::program::add_scaled;
use crate::two_stage::{Design, as_point};

/// The temperature starts at this share of the gap, and falls to 0.
const FIRST_TEMPERATURE: f64 = 0.06;
/// So many moves are drawn for each design that may be costed, or fewer where a design has few neighbours.
const MOVES_PER_PROBE: usize = 500;
/// How many decisions a move drops, and how many it adds.
const MOVES: [(usize, usize); 8] = [(1, 1), (1, 1), (1, 1), (1, 0), (0, 1), (2, 1), (1, 2), (2, 2)];

/// Where the walk is, and what the cuts say there.
struct Position {
    design: Design,
    w: f64,
    /// The free decisions that the design takes.
    taken: Vec<usize>,
    /// The free decisions that the design doesn't take.
    untaken: Vec<usize>,
    /// For each scenario, the values of its active cuts at the design.
    cut_values: Vec<Vec<f64>>,
}

impl Position {
    fn at(scoring: &Scoring, design: Design, w: f64) -> Self {
        let point = as_point(&design);
        let free = free_decisions(&scoring.evaluator.first_stage().domain());
        let (taken, untaken) = free.into_iter().partition(|&decision| design[decision]);
        let bundles = &scoring.evaluator.pool.bundles;
        let mut cut_values = vec![Vec::new(); bundles.len()];
        for (cuts, values) in bundles.iter().zip(&mut cut_values) {
            cuts.values_at(&point, values);
        }
        Self {
            design,
            w,
            taken,
            untaken,
            cut_values,
        }
    }

    /// Draws a move, as the decisions that it flips.
    fn draw_flips(&self, random: &mut ChaCha8Rng) -> Vec<usize> {
        let (drops, adds) = MOVES[random.random_range(0..MOVES.len())];
        let mut flips: Vec<usize> = self.taken.sample(random, drops).copied().collect();
        flips.extend(self.untaken.sample(random, adds));
        flips
    }

    /// What the active cuts show of each scenario's cost once these decisions are flipped.
    fn lower_bounds_after(&self, pool: &CutPool, flips: &[usize]) -> Vec<f64> {
        let mut lower_bounds = Vec::with_capacity(pool.bundles.len());
        let mut moved = Vec::new();
        for (cuts, values) in pool.bundles.iter().zip(&self.cut_values) {
            moved.clone_from(values);
            for &decision in flips {
                let change = if self.design[decision] { -1.0 } else { 1.0 };
                add_scaled(&mut moved, change, &cuts.slopes_in(decision));
            }
            lower_bounds.push(largest(&moved));
        }
        lower_bounds
    }

    /// The design with these decisions flipped, unless the cuts show that it has no plan or a `w` above the limit.
    fn flipped(&self, scoring: &Scoring, flips: &[usize], limit: f64) -> Option<Design> {
        if flips.is_empty() {
            return None;
        }
        let evaluator = &*scoring.evaluator;
        let target = &scoring.phase.target;
        let lower_bounds = self.lower_bounds_after(&evaluator.pool, flips);
        if !Relaxation::new(&evaluator.probabilities, target, &lower_bounds).can_meet(target.caps(limit)) {
            return None;
        }
        let mut design = self.design.clone();
        for &decision in flips {
            design[decision] = !design[decision];
        }
        (!evaluator.pool.rules_out(&states_of(&design))).then_some(design)
    }
}

/// Walks from the incumbent, and makes cuts at about `probes` designs. No design has a `w` below `bound`.
pub fn anneal(scoring: &mut Scoring, bound: f64, probes: usize) -> Result<()> {
    let is_worthwhile = scoring.phase.rank == Some(0) && bound.is_finite() && scoring.evaluator.pool.is_dense;
    if !is_worthwhile {
        return Ok(());
    }
    let Some(incumbent) = &scoring.state.incumbent else {
        return Ok(());
    };
    let gap = scoring.cutoff() - bound;
    let first_round = scoring.evaluator.rounds;
    let moves = probes * MOVES_PER_PROBE.min(incumbent.design.len().pow(2) / 8);
    let mut position = Position::at(scoring, incumbent.design.clone(), scoring.cutoff());
    let random = &mut ChaCha8Rng::seed_from_u64(first_round as u64);
    for drawn in 0..moves {
        let probed = scoring.evaluator.rounds - first_round;
        let spent = (drawn as f64 / moves as f64).max(probed as f64 / probes as f64);
        if spent >= 1.0 || scoring.state.out_of_time()? || scoring.closes(bound) {
            break;
        }
        let temperature = FIRST_TEMPERATURE * gap * (1.0 - spent);
        let limit = position.w - temperature * random.random::<f64>().max(f64::MIN_POSITIVE).ln();
        let flips = position.draw_flips(random);
        let Some(design) = position.flipped(scoring, &flips, limit) else {
            continue;
        };
        position = match value_within(scoring, &design, limit, bound)? {
            Some(w) => {
                scoring.tally().paths.annealing_moves += 1;
                Position::at(scoring, design, w)
            }
            // The walk stays where it is, but the cuts have changed.
            None => Position::at(scoring, position.design, position.w),
        };
    }
    Ok(())
}

/// A design's `w` by cuts that are made there, unless that is above the limit. The design is costed if it may win.
fn value_within(scoring: &mut Scoring, design: &[bool], limit: f64, bound: f64) -> Result<Option<f64>> {
    let node = Node::unbounded(Region::of_design(design));
    let point = as_point(design);
    loop {
        let evaluator = &*scoring.evaluator;
        let target = &scoring.phase.target;
        let lower_bounds = evaluator.pool.highest_at(&point).lower_bounds;
        let Some(w) = Relaxation::new(&evaluator.probabilities, target, &lower_bounds).bound(limit) else {
            return Ok(None);
        };
        if evaluator.pool.rules_out(&states_of(design)) {
            return Ok(None);
        }
        let focus = focus(scoring, &node, &point, bound);
        let has_new_cuts = scoring.evaluator.probe(design, &focus)?;
        if has_new_cuts {
            continue;
        }
        if w < scoring.cutoff() && !scoring.state.out_of_time()? {
            scoring.offer(design)?;
        }
        return Ok(Some(w));
    }
}
