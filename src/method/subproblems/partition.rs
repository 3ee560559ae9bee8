//! Which LPs make up each scenario: one, or one for each stage where the program falls apart.

use std::collections::HashMap;
use std::ops::Range;

use indexmap::IndexSet;

use crate::ids::ScenarioId;
use crate::method::cuts::Cut;
use crate::program::rounded_down;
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
    weights: Vec<f64>,
    /// Of the first stage, without their signs.
    absolute_costs: Vec<f64>,
}

impl Partition {
    pub fn of(program: &dyn TwoStage) -> Self {
        let (lps, weights) = match program.separation() {
            Some(separation) => (separation.part_of.to_vec(), separation.weights.to_vec()),
            None => ((0..program.probabilities().len()).collect(), vec![1.0]),
        };
        let mut pieces = IndexSet::new();
        let place = |(at, lp): (usize, usize)| {
            pieces
                .insert_full(Piece {
                    lp: ScenarioId(lp),
                    stage: at % weights.len(),
                })
                .0
        };
        let places = lps.into_iter().enumerate().map(place).collect();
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

    pub fn decisions(&self, stage: usize) -> Range<usize> {
        let count = self.absolute_costs.len() / self.stages();
        stage * count..(stage + 1) * count
    }

    /// The size of the first stage's cost at a point.
    pub fn whole_outlay(&self, point: &[f64]) -> f64 {
        crate::program::dot(&self.absolute_costs, point)
    }

    /// One piece's share of that.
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
        let mut slices = IndexSet::new();
        let slice = |stage| {
            slices
                .insert_full(Vec::from_iter(
                    point[self.decisions(stage)].iter().map(|it| it.to_bits()),
                ))
                .0
        };
        let slices = Vec::from_iter((0..self.stages()).map(slice));
        let mut firsts = HashMap::new();
        let first = |(place, piece): (usize, &Piece)| *firsts.entry((piece.lp, slices[piece.stage])).or_insert(place);
        self.pieces.iter().enumerate().map(first).collect()
    }

    /// A scenario's cost, from one for each stage.
    pub fn total(&self, costs: impl Iterator<Item = f64>) -> f64 {
        costs.zip(&self.weights).map(|(cost, weight)| weight * cost).sum()
    }

    /// What each piece counts for in a sum of the scenarios' costs with these weights.
    pub fn piece_weights(&self, scenario_weights: &[f64]) -> Vec<f64> {
        let mut totals = vec![0.0; self.pieces.len()];
        for (places, scenario_weight) in self.scenarios().zip(scenario_weights) {
            places
                .iter()
                .zip(&self.weights)
                .for_each(|(&place, weight)| totals[place] += scenario_weight * weight);
        }
        totals
    }

    /// A stage's cut as one on all the decisions.
    pub fn shifted(&self, mut cut: Cut, stage: usize) -> Cut {
        cut.slopes
            .iter_mut()
            .for_each(|slope| slope.0 += self.decisions(stage).start);
        cut
    }

    /// A scenario's cut, from one for each stage.
    pub fn total_cut<'c>(&self, cuts: impl Iterator<Item = &'c Cut>) -> Cut {
        let mut total = Cut {
            constant: 0.0,
            slopes: Vec::new(),
        };
        for ((stage, cut), &weight) in cuts.enumerate().zip(&self.weights).filter(|(_, weight)| **weight > 0.0) {
            let weighted = |value: f64| {
                if self.stages() == 1 {
                    value
                } else {
                    rounded_down(weight * value)
                }
            };
            total.constant += weighted(cut.constant);
            let first = self.decisions(stage).start;
            total.slopes.extend(
                cut.slopes
                    .iter()
                    .map(|&(decision, slope)| (first + decision, weighted(slope))),
            );
        }
        total
    }
}
