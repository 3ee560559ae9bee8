//! The extensive form, through any solver.
//!
//! The solver proposes a design and a bound. The design is scored exactly, and the model is
//! solved again without it, until the bound shows that no other design beats or ties the incumbent.
//! Tolerances, a linearised variance and forbidden waste only relax the model, so they can cost
//! further solves and never the answer.

use std::time::Instant;

use anyhow::{Result, bail, ensure};

use super::attainment::{RANKS, ScoredDesign};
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
    /// The name of any model files.
    name: &'s str,
    /// The designs that this row's models have chosen, and so now exclude.
    proposed: Vec<Design>,
    /// The index in [`ANCHOR_MARGINS`] of the margin in use. It rises each time that an answer can't be believed.
    margin: usize,
}

/// What one solve showed.
struct Round {
    /// A bound on the phase's objective over the designs that weren't excluded. It is infinite if there are none.
    bound: f64,
    design: Option<Design>,
    was_stopped: bool,
}

/// How the solves for one rank ended.
struct RankResult {
    bound: f64,
    is_closed: bool,
}

pub fn search(
    evaluator: &mut RecourseEvaluator,
    state: &mut SearchState,
    settings: &Settings,
    name: &str,
) -> Result<Proof> {
    let mut search = SolverSearch {
        evaluator,
        state,
        settings,
        name,
        proposed: Vec::new(),
        margin: 0,
    };
    search.prove()
}

impl SolverSearch<'_, '_> {
    fn prove(&mut self) -> Result<Proof> {
        let mut known_bound = f64::NEG_INFINITY;
        if self.state.incumbent.is_none() {
            let least_mean = self.close_rank(0, f64::NEG_INFINITY)?;
            if self.state.incumbent.is_none() {
                return Ok(Proof::new(f64::NEG_INFINITY, least_mean.is_closed));
            }
            known_bound = self.bound_from_first_design(least_mean.bound);
            self.proposed.clear();
        }
        let RankResult { bound, is_closed } = self.close_rank(0, known_bound)?;
        if !is_closed || !self.state.searches_ties() {
            return Ok(Proof::new(bound, is_closed));
        }
        let bounded_phase = self.state.phase(0);
        let finished = self.break_ties(bound)?;
        if finished && bounded_phase.is_some_and(|phase| self.state.needs_new_bound(&phase, bound)) {
            return self.prove();
        }
        Ok(Proof::new(bound, finished))
    }

    /// The search for a first design minimises the mean, so its bound may have proven the target already.
    fn bound_from_first_design(&self, least_mean: f64) -> f64 {
        let Some(phase) = self.state.phase(0) else {
            return f64::NEG_INFINITY;
        };
        if !self.keeps_its_scale(&phase.target, None) {
            return f64::NEG_INFINITY;
        }
        let bound = phase.target.attainment([least_mean, 0.0, 0.0]);
        // A bound that the incumbent beats is false.
        if self.rules_out_ties(&phase, bound) {
            f64::NEG_INFINITY
        } else {
            bound
        }
    }

    /// Whether the least-mean model that was scaled for one plan, or for none, is also the model for the
    /// incumbent. Its bound then stands, however far the two plans' costs are apart.
    fn keeps_its_scale(&self, target: &Target, anchor: Option<Anchor>) -> bool {
        let Some(point) = self.state.point() else {
            return false;
        };
        if !target.is_mean_alone() {
            return false;
        }
        let form_at = |anchor: Option<Anchor>| {
            let framing = Framing {
                anchor,
                is_relaxation: true,
                ..Framing::fresh(false)
            };
            ExtensiveForm::new(&*self.evaluator.program, target, &framing)
        };
        let solved = form_at(anchor);
        let for_incumbent = form_at(Some(Anchor { point, margin: 0.0 }));
        solved.scale == for_incumbent.scale && for_incumbent.conditioning() == Conditioning::Sound
    }

    /// Solves from a known bound until a rank's gap is closed, or a limit is reached.
    fn close_rank(&mut self, rank: usize, mut bound: f64) -> Result<RankResult> {
        let Some(first_phase) = self.state.phase(rank) else {
            return Ok(RankResult { bound, is_closed: true });
        };
        if rank > 0 {
            bound = self.obvious_bound(&first_phase);
        }
        let mut is_closed = true;
        while !self.state.closes(&first_phase, bound) {
            let Some(phase) = self.state.phase(rank).filter(|phase| phase.rank == first_phase.rank) else {
                break;
            };
            if self.state.out_of_time()? {
                is_closed = false;
                break;
            }
            self.state.report_progress(&phase, bound, self.evaluator);
            let round = self.solve(&phase)?;
            bound = bound.max(round.bound).max(self.obvious_bound(&phase));
            if round.was_stopped {
                is_closed = self.state.closes(&first_phase, bound);
                break;
            }
        }
        Ok(RankResult { bound, is_closed })
    }

    fn obvious_bound(&self, phase: &Phase) -> f64 {
        SearchState::obvious_bound(self.evaluator, &phase.target, self.state.cutoff(phase)).unwrap_or(f64::INFINITY)
    }

    /// The incumbent, unless the models exclude its design.
    fn allowed_incumbent(&self) -> Option<&ScoredDesign> {
        let incumbent = self.state.incumbent.as_ref()?;
        (!self.proposed.contains(&incumbent.design)).then_some(incumbent)
    }

    /// Searches the designs that tie on `w` for one that is better on a later rank. Says whether it finished.
    fn break_ties(&mut self, bound: f64) -> Result<bool> {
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
            if let Some(incumbent) = self.allowed_incumbent() {
                self.proposed.push(incumbent.design.clone());
            }
            let round = self.solve(&phase)?;
            if self.rules_out_ties(&phase, round.bound) {
                return Ok(true);
            }
        }
        self.close_later_ranks()
    }

    /// Closes the ranks after `w` in turn, until one leaves no ties. Says whether it finished.
    fn close_later_ranks(&mut self) -> Result<bool> {
        self.state.take_beaten_rank();
        let mut rank = 1;
        while rank < RANKS {
            let RankResult { bound, is_closed } = self.close_rank(rank, f64::NEG_INFINITY)?;
            let beaten_rank = self.state.take_beaten_rank();
            if !is_closed {
                return Ok(false);
            }
            if beaten_rank.is_some_and(|beaten| beaten < rank) {
                // An incumbent that is better on an earlier rank has other ties.
                rank = 1;
                continue;
            }
            let phase = self.state.phase(rank);
            if phase.is_some_and(|phase| self.rules_out_ties(&phase, bound)) {
                break;
            }
            rank += 1;
        }
        Ok(true)
    }

    /// Whether a bound lies above the incumbent by more than a solver's tolerances could explain.
    fn rules_out_ties(&self, phase: &Phase, bound: f64) -> bool {
        let Some(point) = self.state.point() else {
            return false;
        };
        let target = &phase.target;
        let caps = target.caps(bound);
        let near = target.near(point, SOLVER_SLACK);
        bound == f64::INFINITY || target.weighted().all(|(index, _)| caps[index] > near[index])
    }

    /// Solves with ever wider margins until an answer can be believed, and scores each new design.
    fn solve(&mut self, phase: &Phase) -> Result<Round> {
        loop {
            let margin = ANCHOR_MARGINS[self.margin];
            let anchor = self.state.point().map(|point| Anchor { point, margin });
            let mut round = self.ask_solver(phase, anchor)?;
            let new_design = round.design.as_ref().filter(|design| !self.proposed.contains(design));
            if let Some(design) = new_design {
                self.state.offer(self.evaluator, design)?;
            }
            if self.state.has_outgrown(phase) && !self.keeps_its_scale(&phase.target, anchor) {
                // The solver's tolerances were shares of another plan's cost.
                round.bound = f64::NEG_INFINITY;
            }
            let is_fruitless = new_design.is_none() && !round.was_stopped && round.bound < f64::INFINITY;
            let complaint = match self.contradiction(phase, anchor, round.bound) {
                Some(contradiction) => contradiction,
                None if is_fruitless => "gave no new design and no proof",
                None => {
                    self.proposed.extend(new_design.cloned());
                    return Ok(round);
                }
            };
            if self.margin + 1 == ANCHOR_MARGINS.len() {
                bail!("{} {complaint}", self.settings.solver.name());
            }
            self.margin += 1;
        }
    }

    /// How a bound conflicts with the verified incumbent, if the model allowed that design.
    fn contradiction(&self, phase: &Phase, anchor: Option<Anchor>, bound: f64) -> Option<&'static str> {
        let point = self.allowed_incumbent()?.attained.point;
        let target = &phase.target;
        // An incumbent that has only just won may lie outside the caps that the model was given.
        let keeps_caps = anchor.is_some_and(|anchor| target.excess(point, target.caps_around(anchor.point)) == 0.0);
        if !keeps_caps {
            None
        } else if bound == f64::INFINITY {
            Some("calls a model infeasible that has a verified plan")
        } else if self.rules_out_ties(phase, bound) {
            Some("gave a bound that a verified plan beats")
        } else {
            None
        }
    }

    /// How the next model of a phase is to be written.
    fn framing(&self, phase: &Phase, anchor: Option<Anchor>) -> Framing {
        let variance = if self.settings.solver.takes_quadratic() {
            VarianceForm::Quadratic
        } else {
            VarianceForm::Tangents(self.tangent_points())
        };
        let threshold = phase.target.threshold();
        let settled = self.allowed_incumbent().map(|incumbent| {
            let exceeds_budget = incumbent.attained.costs.iter().map(|&cost| cost > threshold).collect();
            (incumbent.design.clone(), exceeds_budget)
        });
        Framing {
            variance,
            anchor,
            excluded: self.proposed.clone(),
            settled,
            is_relaxation: true,
        }
    }

    /// Writes one model and has it solved.
    fn ask_solver(&self, phase: &Phase, anchor: Option<Anchor>) -> Result<Round> {
        let framing = self.framing(phase, anchor);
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
        let settings = self.settings;
        let deadline = self.state.deadline;
        let limits = Limits {
            time: deadline.map(|deadline| deadline.saturating_duration_since(Instant::now())),
            gap: self.solver_gap(phase, extensive.attainment(0.0)),
            threads: settings.threads,
            options: settings.options.clone(),
            cancellation: settings.monitor.cancellation.clone(),
        };
        let solution = settings.solver.solve(&extensive.model(self.name), &limits)?;
        let bound = match (solution.ending, solution.bound) {
            // Some solvers say "infeasible or unbounded", and `w` is bounded.
            (Ending::Infeasible | Ending::Unbounded, _) => f64::INFINITY,
            (_, Some(bound)) => extensive.attainment(bound),
            (_, None) => f64::NEG_INFINITY,
        };
        Ok(Round {
            bound,
            design: solution.values.map(|values| extensive.design(&values)),
            was_stopped: solution.ending == Ending::Stopped,
        })
    }

    /// The relative gap to ask of a solver, whose objective is 0 where `w` is `origin`. Not every solver takes an
    /// absolute gap, so a sum of money is turned into a share by the incumbent. With none yet, any design will do.
    fn solver_gap(&self, phase: &Phase, origin: f64) -> f64 {
        let amount = self.state.gap_amount;
        let share = if amount == 0.0 {
            0.0
        } else if let Some(point) = self.state.point() {
            let reached = phase.target.attainment(point.values) - origin;
            let closing = phase.target.attainment_less(point, amount) - origin;
            (reached - closing) / reached.abs().max(closing.abs()).max(f64::MIN_POSITIVE)
        } else {
            1.0
        };
        self.state.gap.max(share).min(1.0)
    }

    /// The costs of the incumbent and of the latest proposals, at which the variance is then exact.
    fn tangent_points(&self) -> Vec<Vec<f64>> {
        let mut points = Vec::new();
        if let Some(incumbent) = &self.state.incumbent {
            points.push(incumbent.attained.costs.clone());
        }
        for design in self.proposed.iter().rev().take(REMEMBERED_PROPOSALS) {
            if let Some(Some(costs)) = self.evaluator.costed.get(design) {
                points.push(costs.to_vec());
            }
        }
        points
    }
}
