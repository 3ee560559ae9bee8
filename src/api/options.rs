//! The command's options, for the library.

use std::time::Duration;

use crate::case::Distinction;
use crate::method::Method;
use crate::objectives::{Foresight, Objective, Recourse};
use crate::results::TradeOff;
use crate::workflow::{EvaluationOptions, Selection, Solving};

/// What to solve, and how. Each method sets the command's option of the same name.
///
/// By default every goal of the case is solved, or the least mean if it has none.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Options {
    pub(super) selection: Selection,
    pub(super) solving: Solving,
    pub(super) is_strict: bool,
    pub(super) within: Option<f64>,
    pub(super) spread: TradeOff,
    pub(super) alternatives: Option<(usize, Distinction)>,
    pub(super) evaluation: EvaluationOptions,
    pub(super) keeps_plans: bool,
}

impl Options {
    /// Adds a row of goals.csv to those that are solved.
    pub fn goal(mut self, id: &str) -> Self {
        self.selection.goal.push(id.to_owned());
        self
    }

    /// Minimises one objective, in place of the goals.
    pub fn minimize(mut self, objective: Objective) -> Self {
        self.selection.minimize = Some(objective);
        self
    }

    /// The cost that risk is measured against.
    pub fn budget(mut self, budget: f64) -> Self {
        self.selection.budget = Some(budget);
        self
    }

    /// The level of the CVaR; 0.9 by default.
    pub fn alpha(mut self, alpha: f64) -> Self {
        self.selection.alpha = Some(alpha);
        self
    }

    /// Whether plans may waste money; by default, as the case's settings say.
    pub fn recourse(mut self, recourse: Recourse) -> Self {
        self.selection.recourse = Some(recourse);
        self
    }

    /// Narrows a [`frontier`](crate::frontier) to the designs whose mean is within this share of the least, such as 0.05.
    /// It sets [`Recourse::Optimal`].
    pub fn within(mut self, share: f64) -> Self {
        self.within = Some(share);
        self.recourse(Recourse::Optimal)
    }

    /// What a [`frontier`](crate::frontier) or an [exploration](crate::explore) trades the mean against.
    pub fn spread(mut self, spread: TradeOff) -> Self {
        self.spread = spread;
        self
    }

    /// Has [`solve`](crate::solve) give this many designs for each goal, the best first, that differ as `distinct` says.
    pub fn alternatives(mut self, count: usize, distinct: Distinction) -> Self {
        self.alternatives = Some((count, distinct));
        self
    }

    /// Where the distance bands of an [evaluation](crate::evaluate) end.
    pub fn bands(mut self, ends: impl IntoIterator<Item = f64>) -> Self {
        self.evaluation.bands = ends.into_iter().collect();
        self
    }

    /// How many binding capacities an [evaluation](crate::evaluate) works out the worth of.
    pub fn capacities(mut self, most: usize) -> Self {
        self.evaluation.capacities = Some(most);
        self
    }

    /// Whether the table keeps every plan, for its [workbook](crate::Table::to_bytes). They can be large.
    pub fn keep_plans(mut self, keeps_plans: bool) -> Self {
        self.keeps_plans = keeps_plans;
        self
    }

    /// What operation knows of later periods. [`Foresight::None`] is for the least mean and the least CVaR.
    pub fn foresight(mut self, foresight: Foresight) -> Self {
        self.selection.foresight = foresight;
        self
    }

    /// A solver of solvers.toml, or `embedded`.
    pub fn solver(mut self, name: &str) -> Self {
        self.solving.solver = Some(name.to_owned());
        self
    }

    /// How designs are searched.
    pub fn method(mut self, method: Method) -> Self {
        self.solving.method = method;
        self
    }

    /// The time that each row's search may take.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.solving.time_limit = Some(limit.as_secs_f64());
        self
    }

    /// The relative gap at which a row counts as optimal; 1e-6 by default.
    pub fn gap(mut self, gap: f64) -> Self {
        self.solving.gap = Some(gap);
        self
    }

    /// Whether a case that has [warnings](crate::Case::warnings) is refused.
    pub fn strict(mut self, is_strict: bool) -> Self {
        self.is_strict = is_strict;
        self
    }
}
