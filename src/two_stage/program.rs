//! What a two-stage program must tell the methods.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::Result;

use super::first_stage::{Design, FirstStage};
use super::gates::Gates;
use super::magnitudes::Magnitudes;
use crate::ids::{DecisionId, ScenarioId};
use crate::objectives::{Probabilities, Target};
use crate::program::{Block, Lp, Vertex};
use crate::solver::{HotStart, Prover};

/// The recourse columns that aren't 0 in one scenario.
pub type Quantities = BTreeMap<usize, f64>;

/// A design, and the recourse in each scenario.
#[derive(Debug, Clone)]
pub struct StagedPlan {
    pub design: Design,
    pub recourse: Vec<Quantities>,
}

/// What a recourse row is for. Any role gives valid bounds, and the right one gives strong ones.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RowRole {
    /// Its columns are the ways to meet one demand.
    Demand,
    /// What its positive columns supply, its negative ones use.
    Balance,
    /// The main limit of one site, which each state of the site sets differently.
    Capacity,
    /// The gates, the bounds and the other rows imply it in every allowed design. **A plan may break it otherwise.**
    Implied,
    /// Any other row, which gets a price of its own.
    Limit,
}

/// LPs of one shape, with right-hand sides that depend on the decisions.
///
/// All numbers are in the program's own units; the methods scale them. Where a method takes `waste`, that is the
/// most that a plan may have to spend on one column in order to raise a scenario's cost. At 0, only cheapest plans
/// are wanted.
pub trait RecourseProgram: Send + Sync {
    /// A scenario's recourse LP. Its links and gates name decisions by their place in [`FirstStage::scope_of`] the
    /// scenario. Its layout need have no columns, as only model files use their names.
    fn block(&self, scenario: ScenarioId, waste: f64) -> Block;

    /// A finite upper bound on each recourse column. Every allowed design that has a plan must have one within
    /// these bounds at its least cost, and at each higher cost that `waste` allows. **A bound that is too
    /// low makes proofs false.**
    fn bounds(&self, scenario: ScenarioId, waste: f64) -> Vec<f64>;

    /// For each column, the decisions without which the rows already hold it at 0. Knowing them makes cuts strong.
    fn gates(&self) -> &Gates;

    /// The rows that a design may be unable to keep. The others must all hold when these are dropped;
    /// if they don't, an infeasible design is reported as unproven.
    fn elastic_rows(&self) -> &[usize];

    /// The role of each row, or an empty list if the program isn't to be searched by prices.
    fn row_roles(&self) -> Vec<RowRole> {
        Vec::new()
    }

    /// Whether the first scenario's LP has a whole optimum whenever its right-hand sides are whole, as a network's has.
    /// **Bounds are rounded up on the strength of it.**
    fn is_unimodular(&self) -> bool {
        false
    }

    /// A quicker way to solve the LPs than a general solver.
    fn special_solver(&self) -> Option<&dyn SubproblemSolver> {
        None
    }
}

/// Each scenario's LP as stages that share no row. Its decisions and its columns fall into equal runs, one for
/// each stage, and a stage's LP knows only its own run of each.
#[derive(Clone, Copy)]
pub struct Separation<'p> {
    /// A program whose scenarios are the different LPs that a stage can be.
    pub parts: &'p dyn RecourseProgram,
    /// Which of those LPs each stage of each scenario is, with stages varying fastest.
    pub part_of: &'p [usize],
    /// What each stage's cost is multiplied by.
    pub weights: &'p [f64],
}

/// What [`TwoStage::with_miniature`] does with a miniature.
pub type MiniatureWork<'w> = dyn FnMut(Arc<dyn TwoStage + '_>) -> Result<()> + 'w;

/// What [`TwoStage::with_simplified`] does with a simpler program: it gives that one's best plan.
pub type SimplifiedWork<'w> = dyn FnMut(Arc<dyn TwoStage + '_>) -> Result<Option<StagedPlan>> + 'w;

pub trait TwoStage: RecourseProgram {
    fn first_stage(&self) -> &FirstStage;

    fn probabilities(&self) -> &Probabilities;

    fn magnitudes(&self) -> &Magnitudes;

    /// A block for a model file, with its columns' names, and with links that name decisions by their place in the whole
    /// first stage. It may have further rows, which bring a solver's relaxation closer to the designs, and rule out no
    /// plan of an allowed design that is within the bounds.
    fn tight_block(&self, scenario: ScenarioId, waste: f64) -> Block {
        self.first_stage()
            .scope_of(scenario.0)
            .placed(self.block(scenario, waste))
    }

    /// The blocks as stages that share no row, if they fall apart like that.
    fn separation(&self) -> Option<Separation<'_>> {
        None
    }

    /// A program of one scenario may offer another with the same decisions, whose LPs are quicker. That has a plan for
    /// each design that this one has, at a mean cost that is no higher. **Its cuts are used as this one's.**
    fn relaxation(&self) -> Option<Arc<dyn TwoStage + '_>> {
        None
    }

    /// A target for the relaxation, for which **no design has a higher `w` there** than it has here for the least cost
    /// with this aim.
    fn relaxed_target(&self, least_cost: &Target) -> Target {
        *least_cost
    }

    /// Hands `work` a program with the same decisions that is `least_shrinking` times smaller, if there is one. It need
    /// only be like this one, as only designs are taken from it. `scenarios` are a few that stand for all, with their
    /// probabilities.
    fn with_miniature(
        &self,
        _scenarios: &[(ScenarioId, f64)],
        _least_shrinking: usize,
        _work: &mut MiniatureWork,
    ) -> Result<()> {
        Ok(())
    }

    /// Hands `work` a program without the refinements that don't fall on deliveries, and turns the plan that it finds
    /// into a design of this one. That program costs about the same near the plan `around`. Without one, **it has every
    /// plan of this one, at no higher cost in any scenario, and its bound is used as this one's.**
    fn with_simplified(&self, _around: Option<&StagedPlan>, _work: &mut SimplifiedWork) -> Result<Option<Design>> {
        Ok(None)
    }

    /// The plan's design, with the option of each refinement that suits the plan best.
    fn refitted(&self, plan: &StagedPlan) -> Result<Design> {
        Ok(plan.design.clone())
    }

    /// Each scenario's total cost, or what is wrong with the plan. This must not be computed from the blocks, or it
    /// couldn't catch their mistakes.
    fn check(&self, plan: &StagedPlan) -> Result<Vec<f64>>;

    /// A column of positive cost that any plan can raise without limit, and that cost.
    fn waste_column(&self, _scenario: ScenarioId) -> Option<(usize, f64)> {
        None
    }

    /// Refuses a program whose bounds can't leave room for every cost that waste can reach.
    fn ensure_room_for_waste(&self) -> Result<()> {
        Ok(())
    }

    /// The columns that money is wasted on only if no others will do.
    fn avoided_columns(&self, _scenario: ScenarioId) -> Vec<usize> {
        Vec::new()
    }

    /// Rows `Σ coefficient × decision ≥ 1` that every design with a plan keeps, and that this fractional one doesn't.
    fn violated_inequalities(&self, _point: &[f64]) -> Vec<Vec<(DecisionId, f64)>> {
        Vec::new()
    }

    /// Whether [`Self::violated_inequalities`] has rows on most of the decisions.
    fn is_rich_in_inequalities(&self) -> bool {
        false
    }

    /// Text that tells this program from any other.
    fn fingerprint(&self) -> &str {
        ""
    }

    /// What the columns' names mean, for the head of a model file.
    fn comments(&self) -> Vec<&str> {
        Vec::new()
    }
}

/// Solves a scenario's recourse LP for a fixed first stage. No answer is trusted: each is checked by duality.
pub trait SubproblemSolver: Send + Sync {
    /// After the block's own columns, the LP has an artificial one for each side of each elastic row.
    /// The answer is `None` if the LP seems infeasible, or the method gives up.
    fn solve(&self, scenario: ScenarioId, lp: &Lp, start: &mut HotStart) -> Result<Option<Vertex>>;
}

impl SubproblemSolver for Prover {
    fn solve(&self, _: ScenarioId, lp: &Lp, start: &mut HotStart) -> Result<Option<Vertex>> {
        self.guess(lp.clone(), start)
    }
}
