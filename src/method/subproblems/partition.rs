//! Which LPs make up each scenario: one, or one for each stage where the program falls apart.

use std::collections::HashMap;

use indexmap::IndexSet;

use crate::ids::ScenarioId;
use crate::method::cuts::Cut;
use crate::program::{dot, rounded_down};
use crate::two_stage::{FirstStage, Scope, TwoStage};

/// An LP with the decisions that it is solved for. Scenarios may share one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Piece {
    pub lp: ScenarioId,
    /// Its place among the partition's scopes.
    pub scope: usize,
}

pub struct Partition {
    pub pieces: Vec<Piece>,
    /// The different sets of decisions that the pieces know.
    pub scopes: Vec<Scope>,
    /// For each scenario and within it each stage, a place among the pieces.
    places: Vec<usize>,
    /// What each stage's cost is multiplied by.
    weights: Vec<f64>,
    /// The decisions' costs, without their signs.
    absolute_costs: Vec<f64>,
}

/// The decisions that one of so many stages of a scenario knows.
fn scope_of_stage(first_stage: &FirstStage, scenario: usize, stage: usize, stages: usize) -> Scope {
    match &first_stage.branches {
        _ if stages == 1 => first_stage.scope_of(scenario),
        Some(branches) => Scope::of_nodes(&[branches.paths[scenario][stage]], branches.width),
        None => Scope::of_nodes(&[stage], first_stage.decisions.len() / stages),
    }
}

impl Partition {
    pub fn of(program: &dyn TwoStage) -> Self {
        let (lps, weights) = match program.separation() {
            Some(separation) => (separation.part_of.to_vec(), separation.weights.to_vec()),
            None => ((0..program.probabilities().len()).collect(), vec![1.0]),
        };
        let stages = weights.len();
        let mut scopes = IndexSet::new();
        let mut pieces = IndexSet::new();
        let mut places = Vec::with_capacity(lps.len());
        for (index, lp) in lps.into_iter().enumerate() {
            let own_scope = scope_of_stage(program.first_stage(), index / stages, index % stages, stages);
            let (scope, _) = scopes.insert_full(own_scope);
            let (place, _) = pieces.insert_full(Piece {
                lp: ScenarioId(lp),
                scope,
            });
            places.push(place);
        }
        let absolute_costs = program.first_stage().costs().into_iter().map(f64::abs).collect();
        Self {
            pieces: pieces.into_iter().collect(),
            scopes: scopes.into_iter().collect(),
            places,
            weights,
            absolute_costs,
        }
    }

    pub fn stages(&self) -> usize {
        self.weights.len()
    }

    /// The decisions that the piece at this place is solved for.
    pub fn scope_at(&self, place: usize) -> &Scope {
        &self.scopes[self.pieces[place].scope]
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
        if self.scopes.len() == 1 {
            return (0..self.pieces.len()).collect();
        }
        // Scopes whose decisions have the same values get the same number.
        let mut distinct_values = IndexSet::new();
        let mut number_by_scope = Vec::with_capacity(self.scopes.len());
        for scope in &self.scopes {
            let bits: Vec<u64> = scope.iter().map(|decision| point[decision].to_bits()).collect();
            let (number, _) = distinct_values.insert_full(bits);
            number_by_scope.push(number);
        }
        let mut first_places = HashMap::new();
        let mut stand_ins = Vec::with_capacity(self.pieces.len());
        for (place, piece) in self.pieces.iter().enumerate() {
            let key = (piece.lp, number_by_scope[piece.scope]);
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

    /// The cut of the piece at this place, as one on all the decisions.
    pub fn shifted(&self, mut cut: Cut, place: usize) -> Cut {
        for (decision, _) in &mut cut.slopes {
            *decision = self.scope_at(place).place(*decision);
        }
        cut
    }

    /// Each scenario's cut, if all of its pieces have one.
    pub fn scenario_cuts(&self, piece_cuts: &[Option<Cut>]) -> Vec<Option<Cut>> {
        self.scenarios()
            .map(|places| self.total_cut(places, piece_cuts))
            .collect()
    }

    /// A scenario's cut, from those of its pieces.
    fn total_cut(&self, places: &[usize], piece_cuts: &[Option<Cut>]) -> Option<Cut> {
        let mut total = Cut {
            constant: 0.0,
            slopes: Vec::new(),
        };
        for (&place, &weight) in places.iter().zip(&self.weights) {
            let cut = piece_cuts[place].as_ref()?;
            if weight > 0.0 {
                let weighted = |value: f64| {
                    if self.stages() == 1 {
                        value
                    } else {
                        rounded_down(weight * value)
                    }
                };
                let scope = self.scope_at(place);
                let slopes = cut
                    .slopes
                    .iter()
                    .map(|&(decision, slope)| (scope.place(decision), weighted(slope)));
                total.constant += weighted(cut.constant);
                total.slopes.extend(slopes);
            }
        }
        Some(total)
    }
}
