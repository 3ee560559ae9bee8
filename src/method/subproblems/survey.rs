//! What one look at every scenario's LP shows, before any is solved.

use indexmap::IndexSet;
use rayon::prelude::*;

use super::likeness::groups_of_like;
use super::partition::{Partition, Piece};
use super::recourse_lp::{RecourseLp, RecourseLps};
use crate::likeness::Sketcher;
use crate::method::tuning::Tuning;

/// So many LPs are looked at together, and what they have in common is then kept once.
const BATCH: usize = 256;

#[derive(Default)]
pub struct Survey {
    /// Each piece's LP, if there is memory to keep it.
    pub lps: Vec<Option<RecourseLp>>,
    /// For each piece, a cost that no design's recourse is below.
    pub least_costs: Vec<f64>,
    /// For each piece, a few numbers that are near each other for pieces that are alike.
    pub sketches: Vec<Vec<f64>>,
    /// The decisions that tighten some row.
    pub restricting: IndexSet<usize>,
    /// Every design with a plan takes a decision of each of these lists.
    pub needed: IndexSet<Vec<usize>>,
    /// The groups of like pieces, each with its places in the order of its chain.
    pub groups: Vec<Vec<usize>>,
}

/// What a look at one piece shows. Its decisions are numbered within its scope.
struct Look {
    lp: RecourseLp,
    sketch: Vec<f64>,
    least_cost: f64,
    needed: Vec<Vec<usize>>,
}

impl Survey {
    /// The LPs are sketched as they are at `point`.
    pub fn of(lps: &RecourseLps, partition: &Partition, point: &[f64], tuning: &Tuning) -> Self {
        let rhs_of = |lp: &RecourseLp, piece: &Piece| lp.rhs_at(&partition.scopes[piece.scope].within(point));
        let first_piece = &partition.pieces[0];
        let typical = lps.of(first_piece.lp);
        let cost_sketcher = Sketcher::like(&typical.telling_costs());
        let rhs_sketcher = Sketcher::like(&rhs_of(&typical, first_piece));
        drop(typical);
        let look_at = |piece: &Piece| {
            let lp = lps.of(piece.lp);
            let mut sketch: Vec<f64> = cost_sketcher.sketch(&lp.telling_costs()).collect();
            sketch.extend(rhs_sketcher.sketch(&rhs_of(&lp, piece)));
            Look {
                sketch,
                least_cost: lps.scale.money * lp.least_cost(),
                needed: lps.needed_decisions(&lp),
                lp,
            }
        };
        let mut survey = Self::default();
        let mut bytes = 0;
        for batch in partition.pieces.chunks(BATCH) {
            let looks: Vec<Look> = batch.par_iter().map(look_at).collect();
            for (piece, look) in batch.iter().zip(looks) {
                let shifted = |decision: usize| partition.scopes[piece.scope].place(decision);
                survey.restricting.extend(look.lp.restricting_decisions().map(shifted));
                for decisions in look.needed {
                    survey.needed.insert(decisions.into_iter().map(shifted).collect());
                }
                survey.sketches.push(look.sketch);
                survey.least_costs.push(look.least_cost);
                let is_resident = bytes < tuning.resident_bytes;
                bytes += look.lp.footprint(lps);
                survey.lps.push(is_resident.then_some(look.lp));
            }
        }
        survey.groups = chains(&survey.sketches, lps, partition, tuning);
        survey
    }
}

/// Puts each scope's pieces in groups of like ones. Where they are too few for chains, each is a group of its own.
fn chains(sketches: &[Vec<f64>], lps: &RecourseLps, partition: &Partition, tuning: &Tuning) -> Vec<Vec<usize>> {
    let fewest_chained = match lps.source().special_solver() {
        Some(_) => tuning.fewest_chained_beside_special,
        None => tuning.fewest_chained,
    };
    let mut by_scope = vec![Vec::new(); partition.scopes.len()];
    for (place, piece) in partition.pieces.iter().enumerate() {
        by_scope[piece.scope].push(place);
    }
    let mut groups = Vec::new();
    for places in by_scope {
        let count = places.len();
        let largest_group = if count < fewest_chained {
            1
        } else {
            (count / tuning.groups)
                .max(tuning.small_group)
                .min(count * tuning.largest_group_percent / 100)
        };
        groups.extend(groups_of_like(sketches, places, largest_group));
    }
    groups
}
