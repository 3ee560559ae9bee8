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
    /// The cost must be proven the least, and the values must keep every row.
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
    /// There is no plan, as a feasibility cut that is positive at the point shows.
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
    /// The pivots of the last solve by our own simplex method.
    pub fn pivots(&self) -> usize {
        self.cheapest.gub.pivots
    }

    /// A copy of the bases, in little memory.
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
    /// Once this has passed, a cut is made of whatever duals there are.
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
    subproblems: &'s Subproblems<'a>,
    recourse: &'s RecourseLp,
    point: &'s [f64],
    lp: Lp,
    /// The size of the first stage's cost, in the LP's units.
    outlay: f64,
    /// The money by which a cut may lie below the least cost.
    negligible: f64,
}

/// What one solver made of an instance.
struct Attempt {
    /// Its answer, if that passed its check.
    answer: Option<Answer>,
    /// Its guess at the optimum, whether or not that passed.
    guess: Option<Vertex>,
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
        self.prover.cancellation.check()?;
        self.prover.tally().solves += 1;
        let instance = Instance {
            subproblems: self,
            recourse,
            point: query.point,
            lp: self.lps.cheapest(recourse, query.point),
            outlay: query.outlay / self.lps.scale.money,
            negligible: query.negligible,
        };
        // A solver that the user named gets every LP.
        if self.prover.is_embedded() {
            if let Some(answer) = instance.by_special_solver(query, start)? {
                return Ok(answer);
            }
            if let Some(answer) = instance.by_own_simplex(query, start)? {
                return Ok(answer);
            }
        }
        match instance.by_general_solver(query.need, start)? {
            Answer::Unknown if self.prover.give_up() => instance.by_general_solver(query.need, start),
            answer => Ok(answer),
        }
    }
}

impl Instance<'_, '_> {
    /// The answer of the program's special solver, if it has one that suits and its answer holds.
    fn by_special_solver(&self, query: Query, start: &mut Starts) -> Result<Option<Answer>> {
        if query.is_chained {
            return Ok(None);
        }
        let Some(special) = self.subproblems.lps.special_solver() else {
            return Ok(None);
        };
        let answer = self.attempt(special, special, query.need, start)?.answer;
        let mut tally = self.subproblems.prover.tally();
        tally.network_solves += 1;
        tally.network_failures += u64::from(answer.is_none());
        Ok(answer)
    }

    /// The answer of our own simplex method, if the LP suits it and its answer holds.
    fn by_own_simplex(&self, query: Query, start: &mut Starts) -> Result<Option<Answer>> {
        let Subproblems { lps, prover, tuning } = self.subproblems;
        let simplex = self.recourse.simplex();
        if !simplex.is_suited() {
            return Ok(None);
        }
        let solver_for = |wanted: Wanted| OwnSimplex {
            simplex,
            wanted,
            sharing: tuning.step_sharing(),
            cancellation: &prover.cancellation,
        };
        let to_optimum = solver_for(Wanted::Optimum);
        let to_bound = solver_for(Wanted::Bound {
            negligible: query.negligible / lps.scale.money,
            deadline: query.deadline,
        });
        let solvers: &[&OwnSimplex] = match query.need {
            // Duals that the method stopped at may give less than they seemed to, and it then goes on to the optimum.
            Need::Cut => &[&to_bound, &to_optimum],
            Need::Plan => &[&to_optimum],
        };
        for &solver in solvers {
            if let Some(answer) = self.attempt(solver, &to_optimum, query.need, start)?.answer {
                prover.tally().paths.shared_steps += std::mem::take(&mut start.cheapest.gub.shared_steps);
                return Ok(Some(answer));
            }
            if query.need == Need::Cut && query.is_late() {
                return Ok(Some(Answer::Unknown));
            }
        }
        prover.tally().simplex_failures += 1;
        Ok(None)
    }

    fn by_general_solver(&self, need: Need, start: &mut Starts) -> Result<Answer> {
        let prover = &*self.subproblems.prover;
        let attempt = self.attempt(prover, prover, need, start)?;
        match attempt.answer {
            Some(answer) => Ok(answer),
            None => self.by_refinement(attempt.guess, &start.cheapest),
        }
    }

    /// The surest method: refines the LP as it stands, and then with its limits widened by the rounding of the inputs.
    fn by_refinement(&self, guess: Option<Vertex>, start: &HotStart) -> Result<Answer> {
        let Subproblems { lps, prover, .. } = self.subproblems;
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
        let best_guess = exact.as_ref().or(guess.as_ref());
        let unproven = match prover.prove(&as_typed, self.outlay, best_guess, start)? {
            Refined::Optimal(vertex) => return Ok(self.feasible(vertex, true)),
            other => other.point().or(exact),
        };
        Ok(unproven.map_or(Answer::Unknown, |vertex| self.feasible(vertex, false)))
    }

    /// Has `solver` find the least cost. If it finds no plan, `refuter` finds the least violation.
    fn attempt(
        &self,
        solver: &dyn SubproblemSolver,
        refuter: &dyn SubproblemSolver,
        need: Need,
        start: &mut Starts,
    ) -> Result<Attempt> {
        let scenario = self.recourse.scenario;
        if let Some(guess) = rescaled(&self.lp, |lp| solver.solve(scenario, lp, &mut start.cheapest))? {
            return Ok(Attempt {
                answer: self.accept(&guess, need),
                guess: Some(guess),
            });
        }
        let start = start.violation.get_or_insert_with(|| start.cheapest.parked());
        let answer = self.refute(|lp| refuter.solve(scenario, lp, start))?;
        // There is memory for only one solver's state for each scenario.
        *start = start.parked();
        Ok(Attempt { answer, guess: None })
    }

    /// A solver's optimum, if it passes its check as it stands.
    fn accept(&self, guess: &Vertex, need: Need) -> Option<Answer> {
        if need == Need::Cut {
            let cut = self.optimality_cut(&guess.duals);
            let cost = self.money() * dot(&self.lp.cost, &guess.values);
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

    /// Proves infeasibility by a feasibility cut that is positive at this point.
    fn refute(&self, mut solve: impl FnMut(&Lp) -> Result<Option<Vertex>>) -> Result<Option<Answer>> {
        let lps = &self.subproblems.lps;
        let point = self.point;
        let violation = lps.least_violation(self.recourse, point);
        let (guided, penalty) = guided_by_costs(&violation, &self.lp.cost);
        for (lp, unit) in [(&guided, penalty), (&violation, 1.0)] {
            let Some(vertex) = solve(lp)? else { continue };
            let duals: Vec<f64> = vertex.duals.iter().map(|dual| dual / unit).collect();
            let rounded_duals: Vec<f64> = duals.iter().copied().map(without_guidance).collect();
            let plain = lps.cut(self.recourse, &violation, &duals, point, 1.0);
            let rounded = lps.cut(self.recourse, &violation, &rounded_duals, point, 1.0);
            let cut = std::cmp::max_by(plain, rounded, |a, b| a.at(point).total_cmp(&b.at(point)));
            if cut.at(point) > 0.0 {
                return Ok(Some(Answer::Infeasible { cut }));
            }
        }
        Ok(None)
    }

    /// The money that a unit of the LP's cost stands for.
    fn money(&self) -> f64 {
        self.subproblems.lps.scale.money
    }

    fn optimality_cut(&self, duals: &[f64]) -> Cut {
        self.subproblems
            .lps
            .cut(self.recourse, &self.lp, duals, self.point, self.money())
    }

    fn feasible(&self, vertex: Vertex, is_least: bool) -> Answer {
        Answer::Feasible {
            cut: self.optimality_cut(&vertex.duals),
            cost: self.money() * self.lp.cost_of(&vertex.values),
            values: vertex.values,
            is_least,
        }
    }

    /// Whether the cost rests on a quantity that is only the rounding of the inputs.
    fn pays_for_rounding(&self, values: &[f64]) -> bool {
        let rounding = INPUT_ROUNDING * values.iter().sum::<f64>();
        let with_costs = || values.iter().zip(&self.lp.cost);
        let turnover: f64 = with_costs().map(|(value, cost)| (cost * value).abs()).sum();
        let noticeable = COST_TOLERANCE * (self.outlay + turnover);
        with_costs().any(|(&value, cost)| value <= rounding && cost * value > noticeable)
    }

    /// Whether no other method would give a better cut. Every method's cut gives away a share of its own terms.
    fn is_tight(&self, cut: &Cut, cost: f64) -> bool {
        let total = cost.abs() + self.money() * self.outlay;
        let tolerance = self.negligible + TIGHT_CUT * total + ROW_MARGIN * cut.constant.abs();
        (cost - cut.at(self.point)).abs() <= tolerance
    }
}
