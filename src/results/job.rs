//! The pieces of work in a run, and what each leaves behind.

use std::borrow::Cow;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Analysis, CaseSummary, Evaluation, Figures, Row, Status, Sweep, Trial};
use crate::case::{Case, ChoiceRecord, Distinction, WhatIf};
use crate::model::VerifiedPlan;
use crate::objectives::{Aim, Objective, Point, Spread, Target};
use crate::tolerances::WIDEST_UNSPOKEN_GAP;
use crate::two_stage::Design;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum JobKind {
    /// One row, with its `w`.
    Goal,
    /// One row, for a single objective.
    Objective,
    /// The undominated designs under cheapest operation, as far as the search gets.
    OperableFront,
    /// The same among the designs whose mean is within this share of the least.
    OperableFrontWithin(f64),
    /// The least mean under this limit on emissions, and then the least emissions.
    WithinEmissions(Option<f64>),
    /// Whether each of the case's choices is taken, period by period.
    Evaluation(Design),
    /// An evaluation of the cheapest design that opens each facility with a size marked here at one of those.
    Completion(Vec<bool>),
    /// The value of perfect information and of the stochastic solution.
    Analysis,
    /// The least mean of a fresh sample, and a candidate design's cost on it.
    Replication {
        seed: u64,
        candidate: Design,
    },
    /// An evaluation or a completion that works out the worth of at most so many capacities.
    PricingAtMost(usize, Box<JobKind>),
    /// The best designs for the target, in order.
    Alternatives {
        count: usize,
        distinction: Distinction,
    },
    /// The row of a design that was searched for while the jobs were listed, with how that search ended.
    Settled {
        design: Design,
        status: Status,
        gap: Option<f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        gap_amount: Option<f64>,
        message: Option<String>,
        seconds: f64,
    },
    /// The best plan of a changed case, and what the base design costs there.
    WhatIf {
        what_if: WhatIf,
        base: Option<Design>,
    },
    /// The existing facilities as they stand.
    Today,
    /// A design without one site, which is given by its place among the sites.
    Outage {
        site: usize,
        design: Design,
    },
    Sweep(Sweep),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Job {
    pub id: String,
    pub kind: JobKind,
    pub target: Target,
}

impl Job {
    /// The job for one objective alone, with these settings.
    pub fn minimizing(settings: Target, objective: Objective) -> anyhow::Result<Self> {
        Ok(Self {
            id: objective.name().to_owned(),
            kind: JobKind::Objective,
            target: settings.minimizing(objective)?,
        })
    }

    /// The plain search for its target, under this id.
    pub fn as_search(&self, id: &str) -> Self {
        let is_objective = self.target.aims.iter().flatten().eq([&Aim { goal: 0.0, weight: 1.0 }]);
        Self {
            id: id.to_owned(),
            kind: if is_objective {
                JobKind::Objective
            } else {
                JobKind::Goal
            },
            target: self.target,
        }
    }

    /// The name of its model and solution files, without an extension.
    pub fn file_stem(&self) -> String {
        let prefix = if self.kind == JobKind::Goal { "goal-" } else { "" };
        format!("{prefix}{}", super::safe_file_name(&self.id))
    }

    /// The name inside its model files.
    pub fn model_name(&self) -> String {
        self.file_stem()
            .replace(|letter: char| !letter.is_ascii_alphanumeric(), "_")
    }
}

/// A row, with the plan behind it.
pub struct Solved {
    pub row: Row,
    pub plan: Option<VerifiedPlan>,
    /// No plan has a lower `w`, where a search has shown that.
    pub bound: Option<f64>,
    /// The case that the plan is for, where a what-if has changed it.
    pub changed_case: Option<Arc<Case>>,
}

impl From<Row> for Solved {
    fn from(row: Row) -> Self {
        Self {
            row,
            plan: None,
            bound: None,
            changed_case: None,
        }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Finding {
    Note(String),
    Evaluation(Evaluation),
    Analysis(Analysis),
    Trial(Trial),
}

/// What is stored of a finished job.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Outcome {
    pub rows: Vec<Row>,
    pub finding: Option<Finding>,
}

impl Outcome {
    /// Whether doing the job again is pointless. A crash, or a limit that left no plan, gets another try.
    pub fn is_final(&self) -> bool {
        !self
            .rows
            .iter()
            .any(|row| matches!(row.status, Status::Failed | Status::NoSolution))
    }
}

impl Row {
    pub(crate) fn without_plan(job: &Job, status: Status, message: String) -> Self {
        Self {
            id: job.id.clone(),
            status,
            open: Vec::new(),
            figures: None,
            budget: job.target.budget,
            emissions_limit: if let JobKind::WithinEmissions(limit) = job.kind {
                limit
            } else {
                None
            },
            alpha: job.target.alpha,
            w: None,
            gap: None,
            gap_amount: None,
            seconds: None,
            message: Some(message),
            fill_rate: None,
            dominated_by: None,
            variation: Default::default(),
            detail: None,
            warnings: Vec::new(),
            design: Vec::new(),
            periods: Vec::new(),
            lps: Default::default(),
            costs: Vec::new(),
            least_costs: Vec::new(),
            flows: Vec::new(),
        }
    }

    /// For a job that wasn't begun.
    pub(crate) fn too_late(job: &Job) -> Self {
        Self::without_plan(job, Status::NoSolution, "the deadline came before its turn".to_owned())
    }

    /// Its plan may be worse than the best by enough to tell a reader, whatever its status.
    pub(crate) fn has_wide_gap(&self) -> bool {
        self.gap.is_some_and(|gap| gap > WIDEST_UNSPOKEN_GAP)
    }

    /// Those that its costs are for, each with its probability.
    pub(crate) fn scenarios<'s>(&'s self, summary: &'s CaseSummary) -> &'s [(String, f64)] {
        if self.variation.scenarios.is_empty() {
            &summary.scenarios
        } else {
            &self.variation.scenarios
        }
    }

    /// It has a plan, or is known to have none. A row that failed, ran out of time or is still to come isn't.
    pub(crate) fn is_settled(&self) -> bool {
        self.figures.is_some() || self.status == Status::Infeasible
    }

    /// Every choice that the design takes.
    pub(crate) fn choices(&self) -> Cow<'_, [ChoiceRecord]> {
        let opening = |name: &String| ChoiceRecord::opening(name);
        if self.design.is_empty() {
            self.open.iter().map(opening).collect()
        } else {
            Cow::Borrowed(&self.design)
        }
    }
}

impl Figures {
    /// The standard deviation of the cost.
    pub fn std_dev(&self) -> f64 {
        self.variance.max(0.0).sqrt()
    }

    pub(crate) fn point(&self, spread: Spread) -> Point {
        Point::of([
            self.mean,
            if spread == Spread::Cvar {
                self.cvar
            } else {
                self.variance
            },
            self.risk.unwrap_or(0.0),
        ])
    }
}

/// A job's rows with their plans, and whatever else it found.
pub type Performed = (Vec<Solved>, Option<Finding>);
