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
struct Zoom {
    primal: f64,
    dual: f64,
}

struct Refinement<'a> {
    lp: &'a Lp,
    /// With a slack column for each inequality, since a correction puts a cost on slack.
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
            best = best
                .filter(|best| lp.cost_of(&best.values) <= lp.cost_of(&vertex.values))
                .or(Some(vertex));
        }
        let Some((correction, zoom)) = refinement.correction().filter(|_| round < rounds) else {
            break;
        };
        let Some(step) = solve(correction)? else { break };
        refinement.take(&step, zoom);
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
        let slacks = lp
            .matrix
            .senses
            .iter()
            .zip(residuals)
            .filter_map(|(sense, left)| Some(left * sense.slack_sign()?));
        for (own, slack) in refinement.values[lp.cost.len()..].iter_mut().zip(slacks) {
            *own = slack.max(0.0.into());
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
        let residual = |(row, &rhs): (usize, &f64)| {
            matrix.row(row).fold(TwoFloat::from(rhs), |left, (column, value)| {
                left - self.values[column] * value
            })
        };
        rhs.iter().enumerate().map(residual).collect()
    }

    /// How far a column can fall, and how far it can rise.
    fn room(&self, column: usize) -> (f64, f64) {
        (
            self.values[column].into(),
            (self.equalities.upper[column] - self.values[column]).into(),
        )
    }

    /// Magnifies the largest reduced cost that holds the gap open, and as much movement as it calls
    /// for. Without one, magnifies the largest residual. `None` if nothing is left to correct.
    fn zoom(&self, reduced: &[TwoFloat], residuals: &[TwoFloat]) -> Option<Zoom> {
        let columns = || self.lp.cost.iter().zip(&self.values);
        let money = self.other_cost.abs() + columns().map(|(cost, value)| (cost * value.hi()).abs()).sum::<f64>();
        let pull = |(column, reduced): (usize, &TwoFloat)| {
            let (down, up) = self.room(column);
            (reduced.hi().abs(), if reduced.hi() > 0.0 { down } else { up })
        };
        // If no column saves more than this, all of them together leave the gap closed.
        let harmless = COST_TOLERANCE * money / (4 * reduced.len()) as f64;
        let pulls: Vec<(f64, f64)> = reduced
            .iter()
            .enumerate()
            .map(pull)
            .filter(|(rate, distance)| rate * distance > harmless)
            .collect();
        let steepest = pulls.iter().map(|pull| pull.0).fold(0.0, f64::max);
        let visible = pulls
            .iter()
            .filter(|pull| pull.0 >= steepest / WIDEST)
            .map(|pull| pull.1);
        let primal = visible
            .chain(residuals.iter().map(|residual| residual.hi().abs()))
            .fold(0.0, f64::max);
        let mean_price = money / columns().map(|(_, value)| value.hi()).sum::<f64>();
        let dual = [steepest, mean_price]
            .into_iter()
            .find(|unit| unit.is_normal())
            .unwrap_or(1.0);
        primal.is_normal().then(|| Zoom {
            primal: power_of_two_below(primal),
            dual: power_of_two_below(dual),
        })
    }

    /// The LP with the current point as its origin and the reduced costs as its costs.
    fn correction(&self) -> Option<(Lp, Zoom)> {
        let reduced = self.equalities.precise_reduced_costs(&self.duals);
        let residuals = self.residuals();
        let zoom = self.zoom(&reduced, &residuals)?;
        let magnified = |number: f64, unit: f64| (number / unit).clamp(-WIDEST, WIDEST);
        let bounds = (0..reduced.len()).map(|column| self.room(column));
        let (lower, upper) = bounds
            .map(|(down, up)| (magnified(-down, zoom.primal), magnified(up, zoom.primal)))
            .unzip();
        let correction = Lp {
            matrix: Arc::clone(&self.equalities.matrix),
            cost: reduced
                .iter()
                .map(|reduced| magnified(reduced.hi(), zoom.dual))
                .collect(),
            lower: Some(lower),
            upper,
            rhs: residuals
                .iter()
                .map(|residual| magnified(residual.hi(), zoom.primal))
                .collect(),
        };
        Some((correction, zoom))
    }

    fn take(&mut self, step: &Vertex, zoom: Zoom) {
        let noise = SOLVER_ROUNDING * zoom.primal * step.values.iter().fold(1.0, |most, value| value.abs().max(most));
        for (column, change) in step.values.iter().enumerate() {
            self.values[column] += change * zoom.primal;
            match self.room(column) {
                (down, up) if down.min(up) > noise => {}
                (down, up) if down <= up => self.values[column] = 0.0.into(),
                _ => self.values[column] = self.equalities.upper[column].into(),
            }
        }
        self.duals
            .iter_mut()
            .zip(&step.duals)
            .for_each(|(dual, change)| *dual += change * zoom.dual);
    }
}

#[cfg(all(test, feature = "embedded"))]
mod tests {
    use super::*;
    use crate::program::samples::two_customers;
    use crate::solver::HotStart;

    /// From nothing, through a solver that prints only so many digits.
    fn refined(lp: &Lp, digits: usize) -> Refined {
        let mut start = HotStart::default();
        let printed = |numbers: Vec<f64>| {
            numbers
                .iter()
                .map(|it| format!("{it:.digits$e}").parse().unwrap())
                .collect()
        };
        let solve = |lp| {
            Ok(start.solve(lp, &Default::default())?.map(|it| Vertex {
                values: printed(it.values),
                duals: printed(it.duals),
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
