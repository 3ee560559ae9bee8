//! What one look at every scenario's LP shows, before any is solved.

use indexmap::IndexSet;
use rayon::prelude::*;

use super::likeness::{Sketcher, groups_of_like};
use super::partition::{Partition, Piece};
use super::recourse_lp::{RecourseLp, RecourseLps};
use crate::method::tuning::Tuning;

/// So many LPs are looked at together, and what they have in common is then kept once.
const BATCH: usize = 256;

#[derive(Default)]
pub struct Survey {
    /// For each piece, as are the next two.
    pub lps: Vec<Option<RecourseLp>>,
    /// No design's recourse costs less.
    pub least_costs: Vec<f64>,
    pub sketches: Vec<Vec<f64>>,
    /// The decisions that tighten some row.
    pub restricting: IndexSet<usize>,
    /// Every design with a plan takes a decision of each of these lists.
    pub needed: IndexSet<Vec<usize>>,
    /// Places among the pieces, each group in the order of its chain.
    pub groups: Vec<Vec<usize>>,
}

impl Survey {
    /// The LPs are sketched as they are at `point`.
    pub fn of(lps: &RecourseLps, partition: &Partition, point: &[f64], tuning: &Tuning) -> Self {
        let numbers = |lp: &RecourseLp, piece: &Piece| lp.numbers(&point[partition.decisions(piece.stage)]);
        let sketchers = numbers(&lps.of(partition.pieces[0].lp), &partition.pieces[0]).map(|it| Sketcher::like(&it));
        let look = |piece: &Piece| {
            let lp = lps.of(piece.lp);
            let sketch = sketchers
                .iter()
                .zip(&numbers(&lp, piece))
                .flat_map(|(it, own)| it.sketch(own))
                .collect();
            (sketch, lps.scale.money * lp.least_cost(), lps.needed_decisions(&lp), lp)
        };
        let mut survey = Self::default();
        let mut bytes = 0;
        for batch in partition.pieces.chunks(BATCH) {
            let looks: Vec<_> = batch.par_iter().map(look).collect();
            for (piece, (sketch, least_cost, needed, lp)) in batch.iter().zip(looks) {
                let shifted = |decision: usize| partition.decisions(piece.stage).start + decision;
                survey.restricting.extend(lp.restricting_decisions().map(shifted));
                survey
                    .needed
                    .extend(needed.into_iter().map(|list| list.into_iter().map(shifted).collect()));
                survey.sketches.push(sketch);
                survey.least_costs.push(least_cost);
                let is_resident = bytes < tuning.resident_bytes;
                bytes += lp.footprint(lps);
                survey.lps.push(is_resident.then_some(lp));
            }
        }
        let fewest = lps
            .source()
            .special_solver()
            .map_or(tuning.fewest_chained, |_| tuning.fewest_chained_beside_special);
        for stage in 0..partition.stages() {
            let places = Vec::from_iter((0..survey.lps.len()).filter(|&place| partition.pieces[place].stage == stage));
            let most = (places.len() / tuning.groups)
                .max(tuning.small_group)
                .min(places.len() * tuning.largest_group_percent / 100);
            let most = if places.len() < fewest { 1 } else { most };
            survey.groups.extend(groups_of_like(&survey.sketches, places, most));
        }
        survey
    }
}
