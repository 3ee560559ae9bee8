//! Takes a quick answer to an LP and makes a proven one of it, and counts how often that took more work.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use anyhow::Result;
use serde::{Deserialize, Serialize};
use twofloat::TwoFloat;

use super::path_counts::PathCounts;
use super::refinement::{MOST_ROUNDS, Refined, refine};
use super::{HotStart, Solver};
use crate::monitor::Cancellation;
use crate::program::{Lp, Vertex, power_of_two_below};
use crate::tolerances::SOLVER_ROUNDING;

/// The highest cost that a solver is shown at first, where a typical one is 16 to 32. A column
/// that is basic at 0 passes its cost on to the duals, and large duals make weak cuts.
const FIRST_COST_CAP: f64 = (1 << 17) as f64;
/// The highest that it is ever shown. With duals of this size, rounding is still below its
/// tolerance on reduced costs.
const HIGHEST_COST: f64 = (1 << 24) as f64;

/// Solves with costs that a solver can tell apart. Those far above the rest are lowered, which
/// changes nothing unless the answer pays one. Then that sets the scale, and it is solved again.
pub fn rescaled(lp: &Lp, mut solve: impl FnMut(&Lp) -> Result<Option<Vertex>>) -> Result<Option<Vertex>> {
    let mut cost_cap = FIRST_COST_CAP;
    if lp.cost.iter().all(|&cost| cost <= cost_cap) {
        return solve(lp);
    }
    loop {
        let unit = (cost_cap / HIGHEST_COST).max(1.0);
        let cost = lp.cost.iter().map(|cost| cost.min(cost_cap) / unit).collect();
        let Some(mut vertex) = solve(&Lp { cost, ..lp.clone() })? else {
            return Ok(None);
        };
        let rounding = rounding_of(&vertex.values);
        let paid = lp
            .cost
            .iter()
            .zip(&vertex.values)
            .filter(|(_, value)| **value > rounding);
        let highest_paid = paid.map(|(&cost, _)| cost).fold(0.0, f64::max);
        if highest_paid <= cost_cap {
            vertex.duals.iter_mut().for_each(|dual| *dual *= unit);
            return Ok(Some(vertex));
        }
        cost_cap = 16.0 * power_of_two_below(highest_paid);
    }
}

/// A solver's value up to this size may be only its rounding.
pub fn rounding_of(values: &[f64]) -> f64 {
    SOLVER_ROUNDING * values.iter().copied().fold(0.0, f64::max)
}

/// How the LPs were solved. A fast path that is broken still gives right answers, by way of the
/// slow one, so only these counts show it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Tally {
    /// Scenarios that were solved at some point.
    pub solves: u64,
    /// Those that the network simplex was asked for.
    pub network_solves: u64,
    /// Those that it didn't give, or that failed their check.
    pub network_failures: u64,
    /// Those that our dual simplex method didn't give, or that failed their check.
    pub simplex_failures: u64,
    /// LPs whose first answer from the solver needed iterative refinement.
    pub refinements: u64,
    pub paths: PathCounts,
}

/// Shared by all threads, and by everything that solves LPs for one case.
pub struct Prover {
    solver: Solver,
    /// Why an external solver was given up for the embedded one.
    given_up: OnceLock<String>,
    /// Refinement stops after this many rounds.
    pub rounds: usize,
    tally: Mutex<Tally>,
    pub cancellation: Cancellation,
}

impl Prover {
    pub fn new(solver: Solver, cancellation: Cancellation) -> Self {
        Self {
            solver,
            given_up: OnceLock::new(),
            rounds: MOST_ROUNDS,
            tally: Mutex::default(),
            cancellation,
        }
    }

    pub fn is_embedded(&self) -> bool {
        matches!(self.solver, Solver::Embedded)
    }

    /// What went wrong with the external solver, if the embedded one has taken its place.
    pub fn given_up(&self) -> Option<&str> {
        self.given_up.get().map(String::as_str)
    }

    fn has_stand_in(&self) -> bool {
        cfg!(feature = "embedded") && !self.is_embedded() && self.given_up.get().is_none()
    }

    pub fn tally(&self) -> MutexGuard<'_, Tally> {
        self.tally.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The counts since this was last called.
    pub fn take_tally(&self) -> Tally {
        std::mem::take(&mut self.tally())
    }

    /// The solver's own answer, unchecked. `None` means that it calls the LP infeasible, or that
    /// the embedded solver gave up on its numbers.
    pub fn guess(&self, lp: Lp, start: &mut HotStart) -> Result<Option<Vertex>> {
        if !self.is_embedded() && self.given_up.get().is_none() {
            match self.solver.solve_lp(lp.clone(), start, &self.cancellation) {
                Err(error) if cfg!(feature = "embedded") => {
                    self.cancellation.check()?;
                    self.given_up.get_or_init(|| format!("{error:#}"));
                }
                answer => return answer,
            }
        }
        let answer = Solver::Embedded.solve_lp(lp, start, &self.cancellation);
        self.cancellation.check()?;
        Ok(answer.ok().flatten())
    }

    /// A guess at one of our own LPs, which is no business of an external solver's where there is another.
    pub fn guess_in_memory(&self, lp: Lp, start: &mut HotStart) -> Result<Option<Vertex>> {
        let answer = self.solver.for_costing().solve_lp(lp, start, &self.cancellation);
        self.cancellation.check()?;
        Ok(answer.ok().flatten())
    }

    /// A guess with its rounding errors cleared away, if that is the proven optimum.
    pub fn check(lp: &Lp, other_cost: f64, guess: &Vertex) -> Option<Vertex> {
        let duals: Vec<TwoFloat> = guess.duals.iter().map(|&dual| dual.into()).collect();
        let without = |rounding: f64| -> Vec<f64> {
            let cleared = |(&value, &upper): (&f64, &f64)| if value > rounding { value.min(upper) } else { 0.0 };
            guess.values.iter().zip(&lp.upper).map(cleared).collect()
        };
        let values = [rounding_of(&guess.values), 0.0]
            .into_iter()
            .map(without)
            .find(|values| lp.is_feasible(values))?;
        lp.is_least(&values, &duals, other_cost).then(|| Vertex {
            values,
            duals: guess.duals.clone(),
        })
    }

    /// The optimum of an LP whose columns run from 0 to finite bounds. `start` is where the guess
    /// was found, and `other_cost` is what the plan pays outside the LP.
    pub fn prove(&self, lp: &Lp, other_cost: f64, guess: Option<&Vertex>, start: &HotStart) -> Result<Refined> {
        if let Some(vertex) = guess.and_then(|guess| Self::check(lp, other_cost, guess)) {
            return Ok(Refined::Optimal(vertex));
        }
        self.tally().refinements += 1;
        let attempt =
            |guess, mut start: HotStart| refine(lp, other_cost, guess, self.rounds, |lp| self.guess(lp, &mut start));
        let first = attempt(guess, start.with_slacks(&lp.matrix.senses))?;
        if matches!(first, Refined::Optimal(_)) {
            return Ok(first);
        }
        if self.has_stand_in() && matches!(first, Refined::Feasible(_)) {
            self.given_up
                .get_or_init(|| format!("{}'s answer to an LP isn't its optimum", self.solver.name()));
        }
        // From nothing, the solver takes another path.
        Ok(match attempt(None, HotStart::default())? {
            Refined::Unknown => first,
            second => second,
        })
    }

    /// The same for an LP that stands alone.
    pub fn solve_alone(&self, lp: &Lp) -> Result<Refined> {
        let mut start = HotStart::default();
        let guess = self.guess(lp.clone(), &mut start)?;
        self.prove(lp, 0.0, guess.as_ref(), &start)
    }

    /// The same for one that may be feasible only as its numbers were typed.
    pub fn solve_as_typed(&self, lp: &Lp) -> Result<Refined> {
        match self.solve_alone(lp)? {
            Refined::Unknown => self.solve_alone(&lp.widened()),
            found => Ok(found),
        }
    }

    /// Gives up an external solver whose answers to an LP contradict each other. Says whether
    /// there was a stand-in to take its place.
    pub fn give_up(&self) -> bool {
        let cause = || {
            format!(
                "{} gave neither a solution of an LP nor a proof that it has none",
                self.solver.name()
            )
        };
        self.has_stand_in() && self.given_up.set(cause()).is_ok()
    }
}
