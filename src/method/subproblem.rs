//! Solves one scenario at a point: by the quickest method first, and by surer ones until the answer is proven.

use std::sync::Arc;

use anyhow::Result;

use super::as_flow::AsFlow;
use super::cuts::Cut;
use super::scenario_lp::{ScenarioLps, Sheet};
use crate::case::Case;
use crate::model::Sizes;
use crate::program::{COST_TOLERANCE, INPUT_ROUNDING, Lp, ROW_TOLERANCE, Vertex, dot};
use crate::solver::{HotStart, Prover, Refined, rescaled};

/// A cut that comes this near to the cost at its own point is as good as any.
const TIGHT_CUT: f64 = 1e-8;
/// How many times the highest unit cost a unit of unmet hard demand counts, when that is measured.
const SHORTFALL_PENALTY: f64 = 1e4;
/// The highest of those unit costs, in an LP's units. They only break ties.
const HIGHEST_GUIDING_COST: f64 = 65_536.0;

/// What the caller will rely on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    /// Any duals give a valid cut, so this needs no proof.
    Cut,
    Plan,
}

pub enum Answer {
    /// An operating cost, a cut on the least one, and the values that reach the cost.
    Operated { cost: f64, cut: Cut, values: Vec<f64>, is_least: bool },
    /// Hard demand can't be met. The cut bounds the unmet quantity from below.
    Infeasible { cut: Cut },
    /// Neither a plan nor a proof that there is none could be had.
    Unknown,
}

pub struct Subproblems<'a> {
    pub lps: ScenarioLps<'a>,
    prover: Arc<Prover>,
    pub flow: Option<AsFlow>,
    fixed_costs: Vec<f64>,
}

/// One scenario at one point.
struct Instance<'s, 'a> {
    of: &'s Subproblems<'a>,
    sheet: &'s Sheet,
    point: &'s [f64],
    lp: Lp,
    /// In the LP's units.
    investment: f64,
}

impl<'a> Subproblems<'a> {
    pub fn new(case: &'a Case, sizes: &Sizes, prover: Arc<Prover>) -> Self {
        let lps = ScenarioLps::new(case, sizes);
        let flow = AsFlow::of(&lps.operations).filter(|_| prover.is_embedded());
        Self { lps, prover, flow, fixed_costs: case.facilities.iter().map(|facility| facility.fixed_cost).collect() }
    }

    pub fn solve(&self, sheet: &Sheet, point: &[f64], need: Need, start: &mut HotStart) -> Result<Answer> {
        crate::interrupt::check()?;
        self.prover.tally().solves += 1;
        let investment = dot(&self.fixed_costs, point) / self.lps.operations.scale.money;
        let instance = Instance { of: self, sheet, point, lp: self.lps.cheapest(sheet, point), investment };
        if let Some(answer) = instance.by_network_simplex(need)? {
            return Ok(answer);
        }
        match instance.by_solver(need, start)? {
            Answer::Unknown if self.prover.give_up() => instance.by_solver(need, start),
            answer => Ok(answer),
        }
    }

    /// The least unmet hard demand, with duals that rest on the case's own limits and not on the
    /// bounds that we give the columns.
    pub fn explain_shortfall(&self, scenario: usize, point: &[f64]) -> Result<Option<Vertex>> {
        let sheet = self.lps.sheet(scenario);
        let mut lp = self.lps.least_shortfall(&sheet, point);
        let out_of_reach = 2.0 * lp.upper.iter().sum::<f64>();
        for (upper, _) in lp.upper.iter_mut().zip(&sheet.block.upper).filter(|(_, allowed)| **allowed > 0.0) {
            *upper = out_of_reach;
        }
        self.prover.solve(&lp).map(Refined::point)
    }
}

impl Instance<'_, '_> {
    fn operated(&self, vertex: Vertex, is_least: bool) -> Answer {
        let (lps, money) = (&self.of.lps, self.of.lps.operations.scale.money);
        let cut = lps.cut(self.sheet, &self.lp, &vertex.duals, self.point, money);
        Answer::Operated { cost: money * self.lp.cost_of(&vertex.values), cut, values: vertex.values, is_least }
    }

    /// Whether the cost rests on a quantity that is only the rounding of the inputs.
    fn pays_for_rounding(&self, values: &[f64]) -> bool {
        let rounding = INPUT_ROUNDING * values.iter().sum::<f64>();
        let noticeable = COST_TOLERANCE * (self.investment + dot(&self.lp.cost, values));
        values.iter().zip(&self.lp.cost).any(|(value, cost)| *value <= rounding && cost * value > noticeable)
    }

    /// Whether no other method would give a better cut. Each gives away a share of its own terms.
    fn is_tight(&self, cut: &Cut, cost: f64) -> bool {
        let total = cost.abs() + self.of.lps.operations.scale.money * self.investment;
        (cost - cut.at(self.point)).abs() <= TIGHT_CUT * total + 10.0 * ROW_TOLERANCE * cut.constant.abs()
    }

    /// A method's answer, if it passes its check as it stands.
    fn accept(&self, guess: &Vertex, need: Need) -> Option<Answer> {
        if need == Need::Cut {
            let answer = self.operated(guess.clone(), false);
            if matches!(&answer, Answer::Operated { cost, cut, .. } if self.is_tight(cut, *cost)) {
                return Some(answer);
            }
        }
        let proven = Prover::check(&self.lp, self.investment, guess)?;
        (!self.pays_for_rounding(&proven.values)).then(|| self.operated(proven, true))
    }

    fn by_network_simplex(&self, need: Need) -> Result<Option<Answer>> {
        let Some(flow) = &self.of.flow else { return Ok(None) };
        let solve = |lp: &Lp| Ok(flow.solve(&self.of.lps.operations, self.sheet.economy, lp));
        let answer = match rescaled(&self.lp, solve)? {
            Some(guess) => self.accept(&guess, need),
            None => self.refute(solve)?,
        };
        let mut tally = self.of.prover.tally();
        tally.network_solves += 1;
        tally.network_failures += u64::from(answer.is_none());
        Ok(answer)
    }

    fn by_solver(&self, need: Need, start: &mut HotStart) -> Result<Answer> {
        let prover = &self.of.prover;
        let guess = rescaled(&self.lp, |lp| prover.guess(lp.clone(), start))?;
        let answer = match &guess {
            Some(guess) => self.accept(guess, need),
            None => self.refute(|lp| prover.guess(lp.clone(), start))?,
        };
        answer.map_or_else(|| self.by_refinement(guess, start), Ok)
    }

    fn by_refinement(&self, guess: Option<Vertex>, start: &HotStart) -> Result<Answer> {
        let (lps, prover) = (&self.of.lps, &self.of.prover);
        let exact = match prover.prove(&self.lp, self.investment, guess.as_ref(), start)? {
            Refined::Optimal(vertex) if !self.pays_for_rounding(&vertex.values) => {
                return Ok(self.operated(vertex, true));
            }
            other => other.point(),
        };
        if exact.is_none() {
            let shortfall = lps.least_shortfall(self.sheet, self.point);
            if let Refined::Optimal(least) = prover.solve(&shortfall.widened())?
                && shortfall.cost_of(&least.values) > 0.0
            {
                return Ok(Answer::Infeasible { cut: lps.cut(self.sheet, &shortfall, &least.duals, self.point, 1.0) });
            }
        }
        let as_typed = self.lp.widened();
        Ok(match prover.prove(&as_typed, self.investment, exact.as_ref().or(guess.as_ref()), start)? {
            Refined::Optimal(vertex) => self.operated(vertex, true),
            other => other.point().or(exact).map_or(Answer::Unknown, |vertex| self.operated(vertex, false)),
        })
    }

    /// Proves infeasibility by a cut on the unmet hard demand that is positive at this point.
    fn refute(&self, mut solve: impl FnMut(&Lp) -> Result<Option<Vertex>>) -> Result<Option<Answer>> {
        let (lps, point) = (&self.of.lps, self.point);
        let lp = lps.least_shortfall(self.sheet, point);
        // With no other costs every route ties, and the simplex method stalls. So they stay in, faintly.
        let faint = || self.lp.cost.iter().map(|cost| cost.min(HIGHEST_GUIDING_COST));
        let penalty = SHORTFALL_PENALTY * faint().fold(1.0, f64::max);
        let guided = lp.cost.iter().zip(faint()).map(|(hard, cost)| penalty * hard + cost).collect();
        for (cost, unit) in [(guided, penalty), (lp.cost.clone(), 1.0)] {
            let Some(vertex) = solve(&Lp { cost, ..lp.clone() })? else { continue };
            // Rounding the duals sheds the faint costs again, and mostly gives the exact cut.
            let cuts = [|dual: f64| dual, |dual: f64| (dual * 1e3).round() / 1e3].map(|clean| {
                let duals: Vec<f64> = vertex.duals.iter().map(|dual| clean(dual / unit)).collect();
                lps.cut(self.sheet, &lp, &duals, point, 1.0)
            });
            let deepest = cuts.into_iter().max_by(|a, b| a.at(point).total_cmp(&b.at(point)));
            if let Some(cut) = deepest.filter(|cut| cut.at(point) > 0.0) {
                return Ok(Some(Answer::Infeasible { cut }));
            }
        }
        Ok(None)
    }
}
