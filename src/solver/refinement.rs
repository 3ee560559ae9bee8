//! Iterative refinement (Gleixner, Steffy and Wolter, 2016): an exact optimum from an inexact solver.
//!
//! The point and its duals are kept in double-double arithmetic. Each round magnifies what is still
//! wrong with them until the solver can see it, solves for the correction, and adds that in.

use std::sync::Arc;

use anyhow::Result;
use twofloat::TwoFloat;

use crate::program::{Lp, Vertex, power_of_two_below};
use crate::tolerances::{COST_TOLERANCE, SOLVER_ROUNDING};

/// A round gains six digits or more, and primal and dual errors take turns.
pub const MOST_ROUNDS: usize = 24;
/// A correction's costs and bounds are cut off at this many of its units. A solver's tolerances
/// of about 1e-9 then stay above the rounding of its largest numbers.
const WIDEST: f64 = 1e6;

/// What is known of an LP in the end.
pub enum Refined {
    /// The certificate holds.
    Optimal(Vertex),
    /// The cheapest feasible point that was met, which no duals prove least.
    Feasible(Vertex),
    /// No feasible point was met. That is no proof that there is none.
    Unknown,
}

impl Refined {
    pub fn point(self) -> Option<Vertex> {
        match self {
            Self::Optimal(vertex) | Self::Feasible(vertex) => Some(vertex),
            Self::Unknown => None,
        }
    }
}

/// How much of a column's value, and of a cost, is one unit in a correction.
#[derive(Clone, Copy)]
struct Scales {
    primal: f64,
    dual: f64,
}

struct Refinement<'a> {
    lp: &'a Lp,
    /// The LP with a slack column for each inequality, since a correction puts a cost on slack.
    equalities: Lp,
    values: Vec<TwoFloat>,
    duals: Vec<TwoFloat>,
    other_cost: f64,
}

/// Improves on `guess` until it is proven. The LP's columns run from 0 to finite bounds.
/// `solve` is given LPs with the matrix of [`Lp::with_slacks`].
pub fn refine(
    lp: &Lp,
    other_cost: f64,
    guess: Option<&Vertex>,
    rounds: usize,
    mut solve: impl FnMut(Lp) -> Result<Option<Vertex>>,
) -> Result<Refined> {
    let mut refinement = Refinement::new(lp, other_cost, guess);
    let mut best: Option<Vertex> = None;
    for round in 0.. {
        let vertex = refinement.rounded();
        if lp.is_feasible(&vertex.values) {
            if lp.is_least(&vertex.values, &refinement.duals, other_cost) {
                return Ok(Refined::Optimal(vertex));
            }
            let best_is_no_worse = best
                .as_ref()
                .is_some_and(|best| lp.cost_of(&best.values) <= lp.cost_of(&vertex.values));
            if !best_is_no_worse {
                best = Some(vertex);
            }
        }
        if round >= rounds {
            break;
        }
        let Some((correction, scales)) = refinement.correction() else {
            break;
        };
        let Some(step) = solve(correction)? else { break };
        refinement.apply(&step, scales);
    }
    Ok(best.map_or(Refined::Unknown, Refined::Feasible))
}

impl<'a> Refinement<'a> {
    fn new(lp: &'a Lp, other_cost: f64, guess: Option<&Vertex>) -> Self {
        let equalities = lp.with_slacks();
        let values = vec![0.0.into(); equalities.cost.len()];
        let duals = vec![0.0.into(); lp.rhs.len()];
        let mut refinement = Self {
            lp,
            equalities,
            values,
            duals,
            other_cost,
        };
        if let Some(guess) = guess {
            for ((own, value), &upper) in refinement.values.iter_mut().zip(&guess.values).zip(&lp.upper) {
                *own = value.max(0.0).min(upper).into();
            }
            refinement.duals = guess.duals.iter().map(|&dual| dual.into()).collect();
        }
        let residuals = refinement.residuals();
        let mut slack_column = lp.cost.len();
        for (sense, residual) in lp.matrix.senses.iter().zip(residuals) {
            if let Some(sign) = sense.slack_sign() {
                refinement.values[slack_column] = (residual * sign).max(0.0.into());
                slack_column += 1;
            }
        }
        refinement
    }

    fn rounded(&self) -> Vertex {
        let round = |numbers: &[TwoFloat]| numbers.iter().map(f64::from).collect();
        Vertex {
            values: round(&self.values[..self.lp.cost.len()]),
            duals: round(&self.duals),
        }
    }

    /// What each row's activity lacks of its right-hand side.
    fn residuals(&self) -> Vec<TwoFloat> {
        let Lp { matrix, rhs, .. } = &self.equalities;
        let mut residuals = Vec::with_capacity(rhs.len());
        for (row, &rhs) in rhs.iter().enumerate() {
            let mut residual = TwoFloat::from(rhs);
            for (column, value) in matrix.row(row) {
                residual -= self.values[column] * value;
            }
            residuals.push(residual);
        }
        residuals
    }

    /// How far a column can fall, and how far it can rise.
    fn room(&self, column: usize) -> (f64, f64) {
        let value = self.values[column];
        let upper = self.equalities.upper[column];
        (value.into(), (upper - value).into())
    }

    /// Magnifies the largest reduced cost that holds the gap open, and as much movement as it calls
    /// for. Without one, magnifies the largest residual. `None` if nothing is left to correct.
    fn scales(&self, reduced_costs: &[TwoFloat], residuals: &[TwoFloat]) -> Option<Scales> {
        let values = &self.values[..self.lp.cost.len()];
        let payments = self
            .lp
            .cost
            .iter()
            .zip(values)
            .map(|(cost, value)| (cost * value.hi()).abs());
        let money = self.other_cost.abs() + payments.sum::<f64>();
        // If no column saves more than this, all of them together leave the gap closed.
        let harmless = COST_TOLERANCE * money / (4 * reduced_costs.len()) as f64;
        // Each column that would save more has a rate at which it saves, and a distance that it can move.
        let mut savings = Vec::new();
        for (column, reduced_cost) in reduced_costs.iter().enumerate() {
            let (down, up) = self.room(column);
            let rate = reduced_cost.hi().abs();
            let distance = if reduced_cost.hi() > 0.0 { down } else { up };
            if rate * distance > harmless {
                savings.push((rate, distance));
            }
        }
        let steepest = savings.iter().map(|&(rate, _)| rate).fold(0.0, f64::max);

        let mut primal: f64 = 0.0;
        for &(rate, distance) in &savings {
            if rate >= steepest / WIDEST {
                primal = primal.max(distance);
            }
        }
        for residual in residuals {
            primal = primal.max(residual.hi().abs());
        }
        let mean_price = money / values.iter().map(TwoFloat::hi).sum::<f64>();
        let dual = if steepest.is_normal() {
            steepest
        } else if mean_price.is_normal() {
            mean_price
        } else {
            1.0
        };
        primal.is_normal().then(|| Scales {
            primal: power_of_two_below(primal),
            dual: power_of_two_below(dual),
        })
    }

    /// The LP with the current point as its origin and the reduced costs as its costs.
    fn correction(&self) -> Option<(Lp, Scales)> {
        let reduced = self.equalities.precise_reduced_costs(&self.duals);
        let residuals = self.residuals();
        let scales = self.scales(&reduced, &residuals)?;
        let magnified = |number: f64, unit: f64| (number / unit).clamp(-WIDEST, WIDEST);
        let bounds = (0..reduced.len()).map(|column| self.room(column));
        let (lower, upper) = bounds
            .map(|(down, up)| (magnified(-down, scales.primal), magnified(up, scales.primal)))
            .unzip();
        let correction = Lp {
            matrix: Arc::clone(&self.equalities.matrix),
            cost: reduced
                .iter()
                .map(|reduced| magnified(reduced.hi(), scales.dual))
                .collect(),
            lower: Some(lower),
            upper,
            rhs: residuals
                .iter()
                .map(|residual| magnified(residual.hi(), scales.primal))
                .collect(),
        };
        Some((correction, scales))
    }

    /// Adds the solution of a correction to the point and its duals.
    fn apply(&mut self, step: &Vertex, scales: Scales) {
        let noise = SOLVER_ROUNDING * scales.primal * step.values.iter().fold(1.0, |most, value| value.abs().max(most));
        for (column, change) in step.values.iter().enumerate() {
            self.values[column] += change * scales.primal;
            let (down, up) = self.room(column);
            if down.min(up) > noise {
                continue;
            }
            // A value that only the solver's rounding keeps from a bound is put at that bound.
            let bound = if down <= up { 0.0 } else { self.equalities.upper[column] };
            self.values[column] = bound.into();
        }
        for (dual, change) in self.duals.iter_mut().zip(&step.duals) {
            *dual += change * scales.dual;
        }
    }
}

#[cfg(all(test, feature = "embedded"))]
mod tests {
    use super::*;
    use crate::program::samples::two_customers;
    use crate::solver::HotStart;

    /// Refines from nothing, through a solver that prints only this many digits.
    fn refined(lp: &Lp, digits: usize) -> Refined {
        let mut start = HotStart::default();
        let printed = |numbers: Vec<f64>| {
            numbers
                .iter()
                .map(|number| format!("{number:.digits$e}").parse().unwrap())
                .collect()
        };
        let solve = |lp| {
            Ok(start.solve(lp, &Default::default())?.map(|vertex| Vertex {
                values: printed(vertex.values),
                duals: printed(vertex.duals),
            }))
        };
        refine(lp, 0.0, None, MOST_ROUNDS, solve).unwrap()
    }

    #[test]
    fn a_small_shortage_at_a_large_price_falls_on_the_farther_customer() {
        for (price, digits) in [(1e3, 16), (1e9, 16), (1e9, 7), (1e12, 16)] {
            let lp = two_customers(3e8, [1e8, 2e8 + 1.0 / 1024.0], price);
            let Refined::Optimal(vertex) = refined(&lp, digits) else {
                panic!("unproven at {price}")
            };
            let wanted = 7e6 + price / 1024.0;
            assert!(
                (lp.cost_of(&vertex.values) - wanted).abs() <= COST_TOLERANCE * wanted,
                "{vertex:?}"
            );
        }
    }

    #[test]
    fn a_customer_below_the_solvers_tolerance_is_served() {
        let Refined::Optimal(vertex) = refined(&two_customers(1e13, [1e12, 1e-9], 1e15), 16) else {
            panic!()
        };
        assert_eq!(vertex.values, [1e12, 1e-9, 0.0, 0.0]);
    }

    #[test]
    fn a_solver_that_never_improves_proves_nothing() {
        let lp = two_customers(100.0, [10.0, 20.0], 5.0);
        let all_short = Vertex {
            values: vec![0.0, 0.0, 10.0, 20.0],
            duals: vec![0.0, 5.0, 5.0],
        };
        let idle = |lp: Lp| {
            Ok(Some(Vertex {
                values: vec![0.0; lp.cost.len()],
                duals: vec![0.0; lp.rhs.len()],
            }))
        };
        assert!(matches!(
            refine(&lp, 0.0, Some(&all_short), MOST_ROUNDS, idle).unwrap(),
            Refined::Feasible(_)
        ));
        assert!(matches!(
            refine(&lp, 0.0, None, MOST_ROUNDS, idle).unwrap(),
            Refined::Unknown
        ));
    }
}
