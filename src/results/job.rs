//! The pieces of work in a run, and what each leaves behind.

use serde::{Deserialize, Serialize};

use super::{Analysis, CaseSummary, Evaluation, Figures, Role, Row, SiteSummary, Status, Trial};
use crate::case::Case;
use crate::model::VerifiedPlan;
use crate::objectives::{Objective, Point, Spread, Target};
use crate::two_stage::Design;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum JobKind {
    /// One row, with its `w`.
    Goal,
    /// One row, for a single objective.
    Objective,
    /// Every undominated design under cheapest operation.
    OperableFront,
    Evaluation(Design),
    /// The value of perfect information and of the stochastic solution.
    Analysis,
    /// The least mean of a fresh sample, and a candidate design's cost on it.
    Replication {
        seed: u64,
        candidate: Design,
    },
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
        Ok(Self { id: objective.name().to_owned(), kind: JobKind::Objective, target: settings.minimizing(objective)? })
    }

    /// The name of its model and solution files, without an extension.
    pub fn file_stem(&self) -> String {
        let prefix = if self.kind == JobKind::Goal { "goal-" } else { "" };
        format!("{prefix}{}", super::safe_file_name(&self.id))
    }

    /// The name inside its model files.
    pub fn model_name(&self) -> String {
        self.file_stem().replace(|letter: char| !letter.is_ascii_alphanumeric(), "_")
    }
}

/// A row, with the plan behind it.
pub struct Solved {
    pub row: Row,
    pub plan: Option<VerifiedPlan>,
    /// No plan has a lower `w`, where a search has shown that.
    pub bound: Option<f64>,
}

impl From<Row> for Solved {
    fn from(row: Row) -> Self {
        Self { row, plan: None, bound: None }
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
        !self.rows.iter().any(|row| matches!(row.status, Status::Failed | Status::NoSolution))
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
            alpha: job.target.alpha,
            w: None,
            gap: None,
            seconds: None,
            message: Some(message),
            warnings: Vec::new(),
            lps: Default::default(),
            costs: Vec::new(),
            least_costs: Vec::new(),
            flows: Vec::new(),
        }
    }
}

impl Figures {
    pub(crate) fn point(&self, spread: Spread) -> Point {
        Point::of([self.mean, if spread == Spread::Cvar { self.cvar } else { self.variance }, self.risk.unwrap_or(0.0)])
    }
}

impl CaseSummary {
    pub fn of(case: &Case) -> Self {
        let site = |name: &String, role, place| SiteSummary { name: name.clone(), role, place };
        let suppliers = case.suppliers.iter().map(|it| site(&it.name, Role::Supplier, it.place));
        let facilities = case.facilities.iter().map(|it| site(&it.name, Role::Facility, it.place));
        let customers = case.customers.iter().map(|it| site(&it.name, Role::Customer, it.place));
        Self {
            name: case.name.clone(),
            sites: suppliers.chain(facilities).chain(customers).collect(),
            arcs: case.lanes.iter().map(|lane| (case.position(lane.from), case.position(lane.to))).collect(),
            scenarios: case.scenarios.iter().map(|scenario| (scenario.name.clone(), scenario.probability)).collect(),
        }
    }
}
