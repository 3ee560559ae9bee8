//! The extensive form, through any solver.
//!
//! The solver proposes a design and a bound. The design is scored exactly, and the model is
//! solved again without it, until the bound shows that no other design beats or ties the incumbent.
//! Tolerances, a linearised variance and forbidden waste only relax the model, so they can cost
//! further solves and never the answer.

use std::time::Instant;

use anyhow::{Result, bail, ensure};

use super::attainment::RANKS;
use super::search_state::{Phase, Proof, SearchState};
use super::settings::Settings;
use super::subproblems::RecourseEvaluator;
use crate::objectives::Target;
use crate::program::Ending;
use crate::solver::Limits;
use crate::tolerances::{ANCHOR_MARGINS, SOLVER_SLACK};
use crate::two_stage::Design;
use crate::two_stage::extensive::{Anchor, Conditioning, ExtensiveForm, Framing, VarianceForm};

/// Tangents are laid at this many of the latest proposals.
const REMEMBERED_PROPOSALS: usize = 6;
/// A model with lowered costs that is still proposing designs after this many would list them all.
const MOST_CLIPPED_PROPOSALS: usize = 8;

struct SolverSearch<'s, 'a> {
    evaluator: &'s mut RecourseEvaluator<'a>,
    state: &'s mut SearchState,
    settings: &'s Settings,
    name: &'s str,
    /// The designs that this row's models have chosen, and so now exclude.
    proposed: Vec<Design>,
    margin: usize,
}

/// What one solve showed.
struct Round {
    /// On the phase's objective, over the designs not excluded; infinite if there are none.
    bound: f64,
    design: Option<Design>,
    stopped: bool,
}

pub fn search(
    evaluator: &mut RecourseEvaluator,
    state: &mut SearchState,
    settings: &Settings,
    name: &str,
) -> Result<Proof> {
    SolverSearch {
        evaluator,
        state,
        settings,
        name,
        proposed: Vec::new(),
        margin: 0,
    }
    .prove()
}

impl SolverSearch<'_, '_> {
    fn prove(&mut self) -> Result<Proof> {
        let mut known = f64::NEG_INFINITY;
        if self.state.incumbent.is_none() {
            let (least_mean, finished) = self.close(0, known)?;
            if self.state.incumbent.is_none() {
                return Ok(Proof::new(f64::NEG_INFINITY, finished));
            }
            // The search for a first design minimises the mean, so it may have proven the target already.
            if let Some(phase) = self
                .state
                .phase(0)
                .filter(|phase| self.keeps_its_scale(&phase.target, None))
            {
                let bound = phase.target.attainment([least_mean, 0.0, 0.0]);
                known = if self.rules_out_ties(&phase, bound) {
                    known
                } else {
                    bound
                };
            }
            self.proposed.clear();
        }
        let (bound, mut finished) = self.close(0, known)?;
        if finished && self.state.searches_ties() {
            let bounded = self.state.phase(0);
            finished = self.break_ties(bound)?;
            if finished && bounded.is_some_and(|phase| self.state.needs_new_bound(&phase, bound)) {
                return self.prove();
            }
        }
        Ok(Proof::new(bound, finished))
    }

    /// Whether the least-mean model that was scaled for one plan, or for none, is also the model for the
    /// incumbent. Its bound then stands, however far the two plans' costs are apart.
    fn keeps_its_scale(&self, target: &Target, anchor: Option<Anchor>) -> bool {
        let Some(point) = self.state.point().filter(|_| target.is_mean_alone()) else {
            return false;
        };
        let [then, now] = [anchor, Some(Anchor { point, margin: 0.0 })].map(|anchor| {
            ExtensiveForm::new(
                &*self.evaluator.program,
                target,
                &Framing {
                    anchor,
                    is_relaxation: true,
                    ..Framing::fresh(false)
                },
            )
        });
        then.scale == now.scale && now.conditioning() == Conditioning::Sound
    }

    /// Solves from a known bound until a rank's gap is closed. Returns its bound, and whether it did close.
    fn close(&mut self, rank: usize, mut bound: f64) -> Result<(f64, bool)> {
        let Some(first) = self.state.phase(rank) else {
            return Ok((bound, true));
        };
        if rank > 0 {
            bound = self.obvious_bound(&first);
        }
        while !self.state.closes(&first, bound) {
            let Some(phase) = self.state.phase(rank).filter(|phase| phase.rank == first.rank) else {
                break;
            };
            if self.state.out_of_time()? {
                return Ok((bound, false));
            }
            self.state.report_progress(&phase, bound, self.evaluator);
            let round = self.solve(&phase)?;
            bound = bound.max(round.bound).max(self.obvious_bound(&phase));
            if round.stopped {
                return Ok((bound, self.state.closes(&first, bound)));
            }
        }
        Ok((bound, true))
    }

    fn obvious_bound(&self, phase: &Phase) -> f64 {
        SearchState::obvious_bound(self.evaluator, &phase.target, self.state.cutoff(phase)).unwrap_or(f64::INFINITY)
    }

    /// Searches the designs that tie on `w` for one that is better on a later rank. Says whether it finished.
    fn break_ties(&mut self, bound: f64) -> Result<bool> {
        let mut rank = 1;
        if let Some(phase) = self.state.phase(0) {
            // With one scenario, a lower mean is the only way to be better.
            let mean_settles_all = self.evaluator.probabilities.len() == 1 && self.state.target.is_mean_alone();
            if mean_settles_all || self.rules_out_ties(&phase, bound) {
                return Ok(true);
            }
            if self.state.out_of_time()? {
                return Ok(false);
            }
            // Mostly there is no tie, which one more solve of the same model shows.
            if let Some(incumbent) = self
                .state
                .incumbent
                .as_ref()
                .filter(|incumbent| !self.proposed.contains(&incumbent.design))
            {
                self.proposed.push(incumbent.design.clone());
            }
            let round = self.solve(&phase)?;
            if self.rules_out_ties(&phase, round.bound) {
                return Ok(true);
            }
        }
        self.state.take_beaten_rank();
        while rank < RANKS {
            let (bound, closed) = self.close(rank, f64::NEG_INFINITY)?;
            let was_beaten = self
                .state
                .take_beaten_rank()
                .is_some_and(|was_beaten| was_beaten < rank);
            if !closed
                || (!was_beaten
                    && self
                        .state
                        .phase(rank)
                        .is_some_and(|phase| self.rules_out_ties(&phase, bound)))
            {
                return Ok(closed);
            }
            rank = if was_beaten { 1 } else { rank + 1 };
        }
        Ok(true)
    }

    /// Whether a bound lies above the incumbent by more than a solver's tolerances could explain.
    fn rules_out_ties(&self, phase: &Phase, bound: f64) -> bool {
        let (target, Some(point)) = (&phase.target, self.state.point()) else {
            return false;
        };
        let caps = target.caps(bound);
        let near = target.near(point, SOLVER_SLACK);
        bound == f64::INFINITY || target.weighted().all(|(index, _)| caps[index] > near[index])
    }

    /// One solve that can be believed, and the scoring of its design.
    fn solve(&mut self, phase: &Phase) -> Result<Round> {
        loop {
            let anchor = self.state.point().map(|point| Anchor {
                point,
                margin: ANCHOR_MARGINS[self.margin],
            });
            let mut round = self.ask(phase, anchor)?;
            let fresh = round.design.as_ref().filter(|design| !self.proposed.contains(design));
            if let Some(design) = fresh {
                self.state.offer(self.evaluator, design)?;
            }
            if self.state.has_outgrown(phase) && !self.keeps_its_scale(&phase.target, anchor) {
                // The solver's tolerances were shares of another plan's cost.
                round.bound = f64::NEG_INFINITY;
            }
            let doubt = match self.contradiction(phase, anchor, round.bound) {
                None if fresh.is_none() && !round.stopped && round.bound < f64::INFINITY => {
                    Some("gave no new design and no proof")
                }
                doubt => doubt,
            };
            let Some(doubt) = doubt else {
                self.proposed.extend(fresh.cloned());
                return Ok(round);
            };
            if self.margin + 1 == ANCHOR_MARGINS.len() {
                bail!("{} {doubt}", self.settings.solver.name());
            }
            self.margin += 1;
        }
    }

    /// How a bound conflicts with the verified incumbent, if the model allowed that design.
    fn contradiction(&self, phase: &Phase, anchor: Option<Anchor>, bound: f64) -> Option<&'static str> {
        let incumbent = self
            .state
            .incumbent
            .as_ref()
            .filter(|incumbent| !self.proposed.contains(&incumbent.design))?;
        let target = &phase.target;
        let point = incumbent.attained.point;
        // An incumbent that has only just won may lie outside the caps that the model was given.
        let allowed = anchor.is_some_and(|anchor| target.excess(point, target.caps_around(anchor.point)) == 0.0);
        match bound {
            _ if !allowed => None,
            f64::INFINITY => Some("calls a model infeasible that has a verified plan"),
            _ => self
                .rules_out_ties(phase, bound)
                .then_some("gave a bound that a verified plan beats"),
        }
    }

    fn ask(&self, phase: &Phase, anchor: Option<Anchor>) -> Result<Round> {
        let Settings {
            solver,
            threads,
            options,
            monitor,
            ..
        } = self.settings;
        let variance = if solver.takes_quadratic() {
            VarianceForm::Quadratic
        } else {
            VarianceForm::Tangents(self.tangent_points())
        };
        let threshold = phase.target.threshold();
        let incumbent = self
            .state
            .incumbent
            .as_ref()
            .filter(|incumbent| !self.proposed.contains(&incumbent.design));
        let settled = incumbent.map(|incumbent| {
            (
                incumbent.design.clone(),
                incumbent.attained.costs.iter().map(|&cost| cost > threshold).collect(),
            )
        });
        let framing = Framing {
            variance,
            anchor,
            excluded: self.proposed.clone(),
            settled,
            is_relaxation: true,
        };
        let extensive = ExtensiveForm::new(&*self.evaluator.program, &phase.target, &framing);
        let is_solvable = match extensive.conditioning() {
            Conditioning::Sound => true,
            Conditioning::Clipped => self.proposed.len() <= MOST_CLIPPED_PROPOSALS,
            Conditioning::TooWide => false,
        };
        ensure!(
            is_solvable,
            "the case's numbers span too wide a range for a solver's bound to be a proof"
        );
        let time = self
            .state
            .deadline
            .map(|deadline| deadline.saturating_duration_since(Instant::now()));
        let options = options.clone();
        let cancellation = monitor.cancellation.clone();
        let gap = self.solver_gap(phase, extensive.attainment(0.0));
        let limits = Limits {
            time,
            gap,
            threads: *threads,
            options,
            cancellation,
        };
        let solution = solver.solve(&extensive.model(self.name), &limits)?;
        let bound = match (solution.ending, solution.bound) {
            // Some say "infeasible or unbounded", and `w` is bounded.
            (Ending::Infeasible | Ending::Unbounded, _) => f64::INFINITY,
            (_, bound) => bound.map_or(f64::NEG_INFINITY, |bound| extensive.attainment(bound)),
        };
        let design = solution.values.map(|values| extensive.design(&values));
        Ok(Round {
            bound,
            design,
            stopped: solution.ending == Ending::Stopped,
        })
    }

    /// The relative gap to ask of a solver, whose objective is 0 where `w` is `origin`. Not every solver takes an
    /// absolute gap, so a sum of money is turned into a share by the incumbent. With none yet, any design will do.
    fn solver_gap(&self, phase: &Phase, origin: f64) -> f64 {
        let amount = self.state.gap_amount;
        let share = match self.state.point() {
            _ if amount == 0.0 => 0.0,
            None => 1.0,
            Some(point) => {
                let reached = phase.target.attainment(point.values) - origin;
                let closing = phase.target.attainment_less(point, amount) - origin;
                (reached - closing) / reached.abs().max(closing.abs()).max(f64::MIN_POSITIVE)
            }
        };
        self.state.gap.max(share).min(1.0)
    }

    /// The costs of the incumbent and of the latest proposals, at which the variance is then exact.
    fn tangent_points(&self) -> Vec<Vec<f64>> {
        let latest = self.proposed.iter().rev().take(REMEMBERED_PROPOSALS);
        let proposals = latest.filter_map(|design| Some(self.evaluator.costed.get(design)?.as_ref()?.to_vec()));
        self.state
            .incumbent
            .iter()
            .map(|incumbent| incumbent.attained.costs.clone())
            .chain(proposals)
            .collect()
    }
}
