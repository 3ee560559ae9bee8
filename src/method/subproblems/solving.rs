//! Solves one scenario at a point: by the quickest method first, and by surer ones until the answer is proven.

use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;

use super::recourse_lp::{RecourseLp, RecourseLps, guided_by_costs, without_guidance};
use crate::ids::ScenarioId;
use crate::method::cuts::Cut;
use crate::method::tuning::Tuning;
use crate::monitor::Cancellation;
use crate::program::{Lp, Vertex, dot};
use crate::solver::gub_simplex::{GubSimplex, StepSharing, Wanted};
use crate::solver::{HotStart, Prover, Refined, rescaled};
use crate::tolerances::{COST_TOLERANCE, INPUT_ROUNDING, ROW_MARGIN, TIGHT_CUT};
use crate::two_stage::SubproblemSolver;

/// What the caller will rely on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    /// Any duals give a valid cut, so this needs no proof.
    Cut,
    Plan,
}

#[derive(Clone)]
pub enum Answer {
    /// A recourse cost, an optimality cut, and the values that reach the cost.
    Feasible {
        cost: f64,
        cut: Cut,
        values: Vec<f64>,
        is_least: bool,
    },
    /// With a feasibility cut that is positive at the point.
    Infeasible { cut: Cut },
    /// Neither a plan nor a proof that there is none could be had.
    Unknown,
}

impl Answer {
    pub fn without_values(mut self) -> Self {
        if let Self::Feasible { values, .. } = &mut self {
            *values = Vec::new();
        }
        self
    }

    pub fn copy_without_values(&self) -> Self {
        match *self {
            Self::Feasible {
                cost,
                ref cut,
                is_least,
                ..
            } => Self::Feasible {
                cost,
                cut: cut.clone(),
                values: Vec::new(),
                is_least,
            },
            _ => self.clone(),
        }
    }
}

/// What one solve of a scenario leaves for the next.
#[derive(Default)]
pub struct Starts {
    cheapest: HotStart,
    /// The least violation has other costs, so each LP's basis would be a poor start for the other.
    violation: Option<HotStart>,
}

impl Starts {
    /// Of the last solve by our own simplex method.
    pub fn pivots(&self) -> usize {
        self.cheapest.gub.pivots
    }

    /// The same, in little memory.
    pub fn parked(&self) -> Self {
        Self {
            cheapest: self.cheapest.parked(),
            violation: self.violation.as_ref().map(HotStart::parked),
        }
    }
}

pub struct Subproblems<'a> {
    pub lps: RecourseLps<'a>,
    pub prover: Arc<Prover>,
    pub tuning: Tuning,
}

/// What is asked of a scenario.
#[derive(Clone, Copy)]
pub struct Query<'q> {
    pub point: &'q [f64],
    /// The size of what the first stage costs beside this LP.
    pub outlay: f64,
    pub need: Need,
    /// A cut may lie about this much money below the least cost.
    pub negligible: f64,
    /// A cut is then made of whatever duals there are.
    pub deadline: Option<Instant>,
    /// The start is that of another scenario, which only a dual method makes good use of.
    pub is_chained: bool,
}

impl<'q> Query<'q> {
    pub fn for_plan(point: &'q [f64], outlay: f64) -> Self {
        Self {
            point,
            outlay,
            need: Need::Plan,
            negligible: 0.0,
            deadline: None,
            is_chained: false,
        }
    }

    pub fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

/// One scenario at one point.
struct Instance<'s, 'a> {
    of: &'s Subproblems<'a>,
    recourse: &'s RecourseLp,
    point: &'s [f64],
    lp: Lp,
    /// The size of the first stage's cost, in the LP's units.
    outlay: f64,
    /// As in the query.
    negligible: f64,
}

/// Our own simplex method.
struct OwnSimplex<'s> {
    simplex: &'s GubSimplex,
    wanted: Wanted,
    sharing: StepSharing,
    cancellation: &'s Cancellation,
}

impl SubproblemSolver for OwnSimplex<'_> {
    fn solve(&self, _: ScenarioId, lp: &Lp, start: &mut HotStart) -> Result<Option<Vertex>> {
        let vertex = self
            .simplex
            .solve(lp, self.wanted, self.sharing, &mut start.gub, self.cancellation);
        self.cancellation.check()?;
        Ok(vertex)
    }
}

impl Subproblems<'_> {
    pub fn solve(&self, recourse: &RecourseLp, query: Query, start: &mut Starts) -> Result<Answer> {
        let Query {
            point, need, deadline, ..
        } = query;
        let cancellation = &self.prover.cancellation;
        cancellation.check()?;
        self.prover.tally().solves += 1;
        let [outlay, negligible] = [query.outlay, query.negligible].map(|money| money / self.lps.scale.money);
        let instance = Instance {
            of: self,
            recourse,
            point,
            lp: self.lps.cheapest(recourse, point),
            outlay,
            negligible: query.negligible,
        };
        // A solver that the user named gets every LP.
        let tries_special = self.prover.is_embedded() && !query.is_chained;
        if let Some(special) = tries_special.then(|| self.lps.special_solver()).flatten() {
            let answer = instance.attempt([special; 2], need, start)?.0;
            let mut tally = self.prover.tally();
            tally.network_solves += 1;
            tally.network_failures += u64::from(answer.is_none());
            if let Some(answer) = answer {
                return Ok(answer);
            }
        }
        if self.prover.is_embedded() && recourse.simplex().is_suited() {
            let wanted = if need == Need::Cut {
                Wanted::Bound { negligible, deadline }
            } else {
                Wanted::Optimum
            };
            let sharing = self.tuning.step_sharing();
            let own = [wanted, Wanted::Optimum].map(|wanted| OwnSimplex {
                simplex: recourse.simplex(),
                wanted,
                sharing,
                cancellation,
            });
            // Duals that it stopped at may give less than they seemed to.
            for first in &own[usize::from(need == Need::Plan)..] {
                if let Some(answer) = instance.attempt([first, &own[1]], need, start)?.0 {
                    self.prover.tally().paths.shared_steps += std::mem::take(&mut start.cheapest.gub.shared_steps);
                    return Ok(answer);
                } else if need == Need::Cut && query.is_late() {
                    return Ok(Answer::Unknown);
                }
            }
            self.prover.tally().simplex_failures += 1;
        }
        match instance.by_general_solver(need, start)? {
            Answer::Unknown if self.prover.give_up() => instance.by_general_solver(need, start),
            answer => Ok(answer),
        }
    }
}

impl Instance<'_, '_> {
    fn feasible(&self, vertex: Vertex, is_least: bool) -> Answer {
        let lps = &self.of.lps;
        let money = self.of.lps.scale.money;
        let cut = lps.cut(self.recourse, &self.lp, &vertex.duals, self.point, money);
        Answer::Feasible {
            cost: money * self.lp.cost_of(&vertex.values),
            cut,
            values: vertex.values,
            is_least,
        }
    }

    /// Whether the cost rests on a quantity that is only the rounding of the inputs.
    fn pays_for_rounding(&self, values: &[f64]) -> bool {
        let rounding = INPUT_ROUNDING * values.iter().sum::<f64>();
        let payments = || {
            values
                .iter()
                .zip(&self.lp.cost)
                .map(|(value, cost)| (*value, cost * value))
        };
        let noticeable = COST_TOLERANCE * (self.outlay + payments().map(|(_, paid)| paid.abs()).sum::<f64>());
        payments().any(|(value, paid)| value <= rounding && paid > noticeable)
    }

    /// Whether no other method would give a better cut. Each gives away a share of its own terms.
    fn is_tight(&self, cut: &Cut, cost: f64) -> bool {
        let total = cost.abs() + self.of.lps.scale.money * self.outlay;
        (cost - cut.at(self.point)).abs() <= self.negligible + TIGHT_CUT * total + ROW_MARGIN * cut.constant.abs()
    }

    /// A solver's optimum, if it passes its check as it stands.
    fn accept(&self, guess: &Vertex, need: Need) -> Option<Answer> {
        if need == Need::Cut {
            let lps = &self.of.lps;
            let money = self.of.lps.scale.money;
            let cut = lps.cut(self.recourse, &self.lp, &guess.duals, self.point, money);
            let cost = money * dot(&self.lp.cost, &guess.values);
            if self.is_tight(&cut, cost) {
                return Some(Answer::Feasible {
                    cost,
                    cut,
                    values: Vec::new(),
                    is_least: false,
                });
            }
        }
        let proven = Prover::check(&self.lp, self.outlay, guess)?;
        (!self.pays_for_rounding(&proven.values)).then(|| self.feasible(proven, true))
    }

    /// A solver's answer if that holds, and its guess at the optimum either way. The second solver is for the
    /// least violation.
    fn attempt(
        &self,
        [solver, refuter]: [&dyn SubproblemSolver; 2],
        need: Need,
        start: &mut Starts,
    ) -> Result<(Option<Answer>, Option<Vertex>)> {
        let scenario = self.recourse.scenario;
        if let Some(guess) = rescaled(&self.lp, |lp| solver.solve(scenario, lp, &mut start.cheapest))? {
            return Ok((self.accept(&guess, need), Some(guess)));
        }
        let start = start.violation.get_or_insert_with(|| start.cheapest.parked());
        let answer = self.refute(|lp| refuter.solve(scenario, lp, start))?;
        // The memory for solvers allows each scenario one.
        *start = start.parked();
        Ok((answer, None))
    }

    fn by_general_solver(&self, need: Need, start: &mut Starts) -> Result<Answer> {
        let (answer, guess) = self.attempt([&*self.of.prover; 2], need, start)?;
        answer.map_or_else(|| self.by_refinement(guess, &start.cheapest), Ok)
    }

    fn by_refinement(&self, guess: Option<Vertex>, start: &HotStart) -> Result<Answer> {
        let lps = &self.of.lps;
        let prover = &self.of.prover;
        let exact = match prover.prove(&self.lp, self.outlay, guess.as_ref(), start)? {
            Refined::Optimal(vertex) if !self.pays_for_rounding(&vertex.values) => {
                return Ok(self.feasible(vertex, true));
            }
            other => other.point(),
        };
        if exact.is_none() {
            let violation = lps.least_violation(self.recourse, self.point);
            if let Refined::Optimal(least) = prover.solve_alone(&violation.widened())?
                && violation.cost_of(&least.values) > 0.0
            {
                let cut = lps.cut(self.recourse, &violation, &least.duals, self.point, 1.0);
                return Ok(Answer::Infeasible { cut });
            }
        }
        let as_typed = self.lp.widened();
        Ok(
            match prover.prove(&as_typed, self.outlay, exact.as_ref().or(guess.as_ref()), start)? {
                Refined::Optimal(vertex) => self.feasible(vertex, true),
                other => other
                    .point()
                    .or(exact)
                    .map_or(Answer::Unknown, |vertex| self.feasible(vertex, false)),
            },
        )
    }

    /// Proves infeasibility by a feasibility cut that is positive at this point.
    fn refute(&self, mut solve: impl FnMut(&Lp) -> Result<Option<Vertex>>) -> Result<Option<Answer>> {
        let lps = &self.of.lps;
        let point = self.point;
        let lp = lps.least_violation(self.recourse, point);
        let (guided, penalty) = guided_by_costs(&lp, &self.lp.cost);
        for (solved, unit) in [(&guided, penalty), (&lp, 1.0)] {
            let Some(vertex) = solve(solved)? else { continue };
            let cuts = [|dual: f64| dual, without_guidance].map(|clean| {
                let duals: Vec<f64> = vertex.duals.iter().map(|dual| clean(dual / unit)).collect();
                lps.cut(self.recourse, &lp, &duals, point, 1.0)
            });
            let deepest = cuts.into_iter().max_by(|a, b| a.at(point).total_cmp(&b.at(point)));
            if let Some(cut) = deepest.filter(|cut| cut.at(point) > 0.0) {
                return Ok(Some(Answer::Infeasible { cut }));
            }
        }
        Ok(None)
    }
}
