//! Which LPs make up each scenario: one, or one for each stage where the program falls apart.

use std::collections::HashMap;
use std::ops::Range;

use indexmap::IndexSet;

use crate::ids::ScenarioId;
use crate::method::cuts::Cut;
use crate::program::{dot, rounded_down};
use crate::two_stage::TwoStage;

/// An LP at the stage whose decisions it is solved for. Scenarios may share one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Piece {
    pub lp: ScenarioId,
    pub stage: usize,
}

pub struct Partition {
    pub pieces: Vec<Piece>,
    /// For each scenario and within it each stage, a place among the pieces.
    places: Vec<usize>,
    /// What each stage's cost is multiplied by.
    weights: Vec<f64>,
    /// The decisions' costs, without their signs.
    absolute_costs: Vec<f64>,
}

impl Partition {
    pub fn of(program: &dyn TwoStage) -> Self {
        let (lps, weights) = match program.separation() {
            Some(separation) => (separation.part_of.to_vec(), separation.weights.to_vec()),
            None => ((0..program.probabilities().len()).collect(), vec![1.0]),
        };
        let mut pieces = IndexSet::new();
        let mut places = Vec::with_capacity(lps.len());
        for (index, lp) in lps.into_iter().enumerate() {
            let piece = Piece {
                lp: ScenarioId(lp),
                stage: index % weights.len(),
            };
            let (place, _) = pieces.insert_full(piece);
            places.push(place);
        }
        let absolute_costs = program.first_stage().costs().into_iter().map(f64::abs).collect();
        Self {
            pieces: pieces.into_iter().collect(),
            places,
            weights,
            absolute_costs,
        }
    }

    pub fn stages(&self) -> usize {
        self.weights.len()
    }

    /// The decisions that a stage's LPs are for.
    pub fn decisions(&self, stage: usize) -> Range<usize> {
        let count = self.absolute_costs.len() / self.stages();
        stage * count..(stage + 1) * count
    }

    /// The size of the first stage's cost at a point.
    pub fn whole_outlay(&self, point: &[f64]) -> f64 {
        dot(&self.absolute_costs, point)
    }

    /// One stage's share of the size of the first stage's cost at a point.
    pub fn outlay(&self, point: &[f64]) -> f64 {
        self.whole_outlay(point) / self.stages() as f64
    }

    /// Each scenario's places among the pieces, by stage.
    pub fn scenarios(&self) -> impl Iterator<Item = &[usize]> {
        self.places.chunks(self.stages())
    }

    /// For each piece, the first that is the same LP with the same decisions at this point. It answers for both.
    pub fn stand_ins(&self, point: &[f64]) -> Vec<usize> {
        if self.stages() == 1 {
            return (0..self.pieces.len()).collect();
        }
        // Stages whose decisions have the same values get the same number.
        let mut distinct_values = IndexSet::new();
        let mut number_by_stage = Vec::with_capacity(self.stages());
        for stage in 0..self.stages() {
            let bits: Vec<u64> = point[self.decisions(stage)]
                .iter()
                .map(|share| share.to_bits())
                .collect();
            let (number, _) = distinct_values.insert_full(bits);
            number_by_stage.push(number);
        }
        let mut first_places = HashMap::new();
        let mut stand_ins = Vec::with_capacity(self.pieces.len());
        for (place, piece) in self.pieces.iter().enumerate() {
            let key = (piece.lp, number_by_stage[piece.stage]);
            stand_ins.push(*first_places.entry(key).or_insert(place));
        }
        stand_ins
    }

    /// A scenario's cost, from one for each stage.
    pub fn total(&self, costs: impl Iterator<Item = f64>) -> f64 {
        costs.zip(&self.weights).map(|(cost, weight)| weight * cost).sum()
    }

    /// What each piece counts for in a sum of the scenarios' costs with these weights.
    pub fn piece_weights(&self, scenario_weights: &[f64]) -> Vec<f64> {
        let mut totals = vec![0.0; self.pieces.len()];
        for (places, scenario_weight) in self.scenarios().zip(scenario_weights) {
            for (&place, weight) in places.iter().zip(&self.weights) {
                totals[place] += scenario_weight * weight;
            }
        }
        totals
    }

    /// A stage's cut as one on all the decisions.
    pub fn shifted(&self, mut cut: Cut, stage: usize) -> Cut {
        let first = self.decisions(stage).start;
        for (decision, _) in &mut cut.slopes {
            *decision += first;
        }
        cut
    }

    /// Each scenario's cut, if all of its pieces have one.
    pub fn scenario_cuts(&self, piece_cuts: &[Option<Cut>]) -> Vec<Option<Cut>> {
        let of_scenario = |places: &[usize]| {
            let has_all = places.iter().all(|&place| piece_cuts[place].is_some());
            has_all.then(|| self.total_cut(places.iter().flat_map(|&place| &piece_cuts[place])))
        };
        self.scenarios().map(of_scenario).collect()
    }

    /// A scenario's cut, from one for each stage.
    fn total_cut<'c>(&self, cuts: impl Iterator<Item = &'c Cut>) -> Cut {
        let mut total = Cut {
            constant: 0.0,
            slopes: Vec::new(),
        };
        for ((stage, cut), &weight) in cuts.enumerate().zip(&self.weights) {
            if weight > 0.0 {
                let weighted = |value: f64| {
                    if self.stages() == 1 {
                        value
                    } else {
                        rounded_down(weight * value)
                    }
                };
                let first = self.decisions(stage).start;
                let slopes = cut
                    .slopes
                    .iter()
                    .map(|&(decision, slope)| (first + decision, weighted(slope)));
                total.constant += weighted(cut.constant);
                total.slopes.extend(slopes);
            }
        }
        total
    }
}
