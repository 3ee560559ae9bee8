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
use crate::method::cuts::largest;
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
    /// The free decisions that it takes, and those that it doesn't.
    sides: [Vec<usize>; 2],
    /// Of each scenario's active cuts.
    values: Vec<Vec<f64>>,
}

impl Position {
    fn at(scoring: &Scoring, design: Design, w: f64) -> Self {
        let point = as_point(&design);
        let free = free_decisions(&scoring.evaluator.first_stage().domain());
        let mut values = vec![Vec::new(); scoring.evaluator.pool.bundles.len()];
        scoring
            .evaluator
            .pool
            .bundles
            .iter()
            .zip(&mut values)
            .for_each(|(cuts, own)| cuts.values_at(&point, own));
        Self {
            sides: free
                .into_iter()
                .partition::<Vec<_>, _>(|&decision| design[decision])
                .into(),
            design,
            w,
            values,
        }
    }

    fn draw_flips(&self, dice: &mut ChaCha8Rng) -> Vec<usize> {
        let counts: [usize; 2] = MOVES[dice.random_range(0..MOVES.len())].into();
        self.sides
            .iter()
            .zip(counts)
            .flat_map(|(side, count)| side.sample(dice, count).copied().collect::<Vec<_>>())
            .collect()
    }

    /// The design with these decisions flipped, unless the cuts show that its `w` is above the limit.
    fn flipped(&self, scoring: &Scoring, flips: &[usize], limit: f64) -> Option<Design> {
        let evaluator = &*scoring.evaluator;
        let target = &scoring.phase.target;
        let mut moved = Vec::new();
        let lower_bounds = evaluator.pool.bundles.iter().zip(&self.values).map(|(cuts, values)| {
            moved.clone_from(values);
            for &decision in flips {
                add_scaled(
                    &mut moved,
                    if self.design[decision] { -1.0 } else { 1.0 },
                    &cuts.slopes_in(decision),
                );
            }
            largest(&moved)
        });
        let may_keep = Relaxation::new(&evaluator.probabilities, target, &Vec::from_iter(lower_bounds))
            .can_meet(target.caps(limit));
        let mut design = (may_keep && !flips.is_empty()).then(|| self.design.clone())?;
        flips.iter().for_each(|&decision| design[decision] ^= true);
        (!evaluator.pool.rules_out(&states_of(&design))).then_some(design)
    }
}

/// Walks from the incumbent, with cuts at about so many designs. No design has a `w` below `bound`.
pub fn anneal(scoring: &mut Scoring, bound: f64, probes: usize) -> Result<()> {
    let is_worthwhile = scoring.phase.rank == Some(0) && bound.is_finite() && scoring.evaluator.pool.is_dense;
    let Some(incumbent) = scoring.state.incumbent.as_ref().filter(|_| is_worthwhile) else {
        return Ok(());
    };
    let gap = scoring.cutoff() - bound;
    let first_round = scoring.evaluator.rounds;
    let moves = probes * MOVES_PER_PROBE.min(incumbent.design.len().pow(2) / 8);
    let mut position = Position::at(scoring, incumbent.design.clone(), scoring.cutoff());
    let dice = &mut ChaCha8Rng::seed_from_u64(first_round as u64);
    for drawn in 0..moves {
        let spent = (drawn as f64 / moves as f64).max((scoring.evaluator.rounds - first_round) as f64 / probes as f64);
        if spent >= 1.0 || scoring.state.out_of_time()? || scoring.closes(bound) {
            break;
        }
        let limit =
            position.w - FIRST_TEMPERATURE * gap * (1.0 - spent) * dice.random::<f64>().max(f64::MIN_POSITIVE).ln();
        let Some(design) = position.flipped(scoring, &position.draw_flips(dice), limit) else {
            continue;
        };
        let w = value_within(scoring, &design, limit, bound)?;
        scoring.tally().paths.annealing_moves += u64::from(w.is_some());
        position = match w {
            Some(w) => Position::at(scoring, design, w),
            None => Position::at(scoring, position.design, position.w),
        };
    }
    Ok(())
}

/// A design's `w` by cuts that are made there, unless that is above the limit. It is costed if it may win.
fn value_within(scoring: &mut Scoring, design: &[bool], limit: f64, bound: f64) -> Result<Option<f64>> {
    let node = Node::unbounded(Region::of_design(design));
    let point = as_point(design);
    loop {
        let evaluator = &*scoring.evaluator;
        let target = &scoring.phase.target;
        let lower_bounds = evaluator.pool.highest_at(&point).lower_bounds;
        let w = Relaxation::new(&evaluator.probabilities, target, &lower_bounds).bound(limit);
        let Some(w) = w.filter(|_| !evaluator.pool.rules_out(&states_of(design))) else {
            return Ok(None);
        };
        if !scoring.evaluator.probe(design, &focus(scoring, &node, &point, bound))? {
            if w < scoring.cutoff() && !scoring.state.out_of_time()? {
                scoring.state.offer(scoring.evaluator, design)?;
            }
            return Ok(Some(w));
        }
    }
}
