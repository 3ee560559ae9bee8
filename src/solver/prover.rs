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
/// The highest cost that a solver is ever shown. With duals of this size, rounding is still below its
/// tolerance on reduced costs.
const HIGHEST_COST: f64 = (1 << 24) as f64;

/// Solves with costs that a solver can tell apart. Costs far above the rest are lowered, which changes nothing
/// unless the answer pays one. Then that cost sets the scale, and the LP is solved again.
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
        let mut highest_paid: f64 = 0.0;
        for (&cost, &value) in lp.cost.iter().zip(&vertex.values) {
            if value > rounding {
                highest_paid = highest_paid.max(cost);
            }
        }
        if highest_paid <= cost_cap {
            for dual in &mut vertex.duals {
                *dual *= unit;
            }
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
    /// Solves for which the network simplex was asked.
    pub network_solves: u64,
    /// Solves for which the network simplex gave no answer, or one that failed its check.
    pub network_failures: u64,
    /// Solves for which our dual simplex method gave no answer, or one that failed its check.
    pub simplex_failures: u64,
    /// LPs whose first answer from the solver needed iterative refinement.
    pub refinements: u64,
    pub paths: PathCounts,
}

/// Solves LPs and proves their answers. All threads, and everything that solves LPs for one case, share one.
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

    /// Whether an external solver is in use, and the embedded one could take its place.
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

    /// A guess at one of our own auxiliary LPs. It goes to an external solver only if there is no embedded one.
    pub fn guess_in_memory(&self, lp: Lp, start: &mut HotStart) -> Result<Option<Vertex>> {
        let answer = self.solver.for_costing().solve_lp(lp, start, &self.cancellation);
        self.cancellation.check()?;
        Ok(answer.ok().flatten())
    }

    /// A guess with its rounding errors cleared away, if that is the proven optimum.
    pub fn check(lp: &Lp, other_cost: f64, guess: &Vertex) -> Option<Vertex> {
        let duals: Vec<TwoFloat> = guess.duals.iter().map(|&dual| dual.into()).collect();
        let values_above = |rounding: f64| -> Vec<f64> {
            let cleared = |(&value, &upper): (&f64, &f64)| if value > rounding { value.min(upper) } else { 0.0 };
            guess.values.iter().zip(&lp.upper).map(cleared).collect()
        };
        let mut values = values_above(rounding_of(&guess.values));
        if !lp.is_feasible(&values) {
            // Some value that looked like rounding may be a small real one.
            values = values_above(0.0);
            if !lp.is_feasible(&values) {
                return None;
            }
        }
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
        let first = self.refine(lp, other_cost, guess, start.with_slacks(&lp.matrix.senses))?;
        if matches!(first, Refined::Optimal(_)) {
            return Ok(first);
        }
        if self.has_stand_in() && matches!(first, Refined::Feasible(_)) {
            self.given_up
                .get_or_init(|| format!("{}'s answer to an LP isn't its optimum", self.solver.name()));
        }
        // From nothing, the solver takes another path.
        match self.refine(lp, other_cost, None, HotStart::default())? {
            Refined::Unknown => Ok(first),
            second => Ok(second),
        }
    }

    fn refine(&self, lp: &Lp, other_cost: f64, guess: Option<&Vertex>, mut start: HotStart) -> Result<Refined> {
        refine(lp, other_cost, guess, self.rounds, |correction| {
            self.guess(correction, &mut start)
        })
    }

    /// Solves and proves an LP from nothing, with no cost outside it.
    pub fn solve_alone(&self, lp: &Lp) -> Result<Refined> {
        let mut start = HotStart::default();
        let guess = self.guess(lp.clone(), &mut start)?;
        self.prove(lp, 0.0, guess.as_ref(), &start)
    }

    /// Like [`Self::solve_alone`], for an LP that may be feasible only as its numbers were typed, before rounding.
    pub fn solve_as_typed(&self, lp: &Lp) -> Result<Refined> {
        match self.solve_alone(lp)? {
            Refined::Unknown => self.solve_alone(&lp.widened()),
            found => Ok(found),
        }
    }

    /// Gives up an external solver whose answers to an LP contradict each other. Says whether
    /// there was a stand-in to take its place.
    pub fn give_up(&self) -> bool {
        if !self.has_stand_in() {
            return false;
        }
        let name = self.solver.name();
        let cause = format!("{name} gave neither a solution of an LP nor a proof that it has none");
        self.given_up.set(cause).is_ok()
    }
}
