//! What a job leaves behind.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::evaluation::Evaluation;
use super::misses::Misses;
use super::new_sites::Coverage;
use super::reconciliation::Books;
use super::row::{Figures, Row, Status};
use super::waiting::Waiting;
use crate::case::Case;
use crate::model::VerifiedPlan;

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

/// A job's rows with their plans, and whatever else it found.
#[derive(Default)]
pub struct Performed {
    pub solved: Vec<Solved>,
    pub finding: Option<Finding>,
    /// The time that was spent on it while the jobs were listed.
    pub earlier_seconds: f64,
}

impl Performed {
    pub fn new(solved: Vec<Solved>, finding: Option<Finding>) -> Self {
        Self {
            solved,
            finding,
            earlier_seconds: 0.0,
        }
    }
}

impl From<Solved> for Performed {
    fn from(solved: Solved) -> Self {
        Self::new(vec![solved], None)
    }
}

impl From<Row> for Performed {
    fn from(row: Row) -> Self {
        Solved::from(row).into()
    }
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

/// What a job finds that has no place in a row.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Finding {
    Note(String),
    Evaluation(Evaluation),
    Analysis(Analysis),
    /// The value of waiting where no fixed road map has a plan, and so there is no other analysis.
    Waiting(Waiting),
    Trial(Trial),
    Books(Books),
    Coverage(Coverage),
}

/// The costs that the value of information is worked out from.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Analysis {
    pub least_mean: f64,
    /// The expected cost if the scenario were known before building.
    pub wait_and_see: f64,
    /// The most by which either of those two, or the least mean without foresight, may be too high, where that is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gap_amount: Option<f64>,
    /// The best design for the average scenario, if there is one.
    pub mean_value_open: Option<Vec<String>>,
    /// That design's expected cost over the true scenarios, if it can serve them all.
    pub mean_value_mean: Option<f64>,
    /// The least mean when each period is operated on what has happened so far, if there is such a plan.
    #[serde(default)]
    pub no_foresight_mean: Option<f64>,
    /// That plan's facilities, where foresight can matter.
    #[serde(default)]
    pub no_foresight_open: Option<Vec<String>>,
    /// What a notice is worth, if one was given.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub waiting: Option<Waiting>,
    /// Every optimum behind these figures is proven.
    pub proven: bool,
    pub notes: Vec<String>,
}

/// What one fresh sample shows of a design.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Trial {
    /// A proven lower bound on the sample's least mean.
    pub bound: Option<f64>,
    /// The candidate on this sample, with the population variance; `None` if it can't meet the demand.
    pub candidate: Option<Figures>,
    /// How near it comes where it has no plan.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub nearest: Option<NearTrial>,
}

/// The best that a design can do on a sample where it has no plan.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct NearTrial {
    /// The requirements that it can't keep.
    pub broken: Vec<String>,
    pub mean: f64,
    pub misses: Misses,
}
