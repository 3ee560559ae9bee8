//! One piece of a run's work, which is saved and resumed as a whole.

use anyhow::{Context, Result, bail};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::file_names::safe_file_name;
use crate::objectives::{Aim, Objective, Target};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Job {
    pub id: String,
    pub kind: JobKind,
    pub target: Target,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(from = "Value", into = "Value")]
pub enum JobKind {
    /// A search for the best plan of a goal. Its row has a `w`.
    Goal,
    /// A search for the least of one objective.
    Objective,
    /// A step that only its question understands, as JSON. [`Job::step`] gives it back in the question's own type.
    Step(String),
}

impl From<Value> for JobKind {
    fn from(stored: Value) -> Self {
        match stored.as_str() {
            Some("goal") => Self::Goal,
            Some("objective") => Self::Objective,
            _ => Self::Step(stored.to_string()),
        }
    }
}

impl From<JobKind> for Value {
    fn from(kind: JobKind) -> Self {
        match kind {
            JobKind::Goal => "goal".into(),
            JobKind::Objective => "objective".into(),
            JobKind::Step(json) => json.parse().unwrap_or_default(),
        }
    }
}

impl Job {
    /// The search for one objective alone, with the budget and the other settings of this target.
    pub fn minimizing(settings: Target, objective: Objective) -> Result<Self> {
        Ok(Self {
            id: objective.name().to_owned(),
            kind: JobKind::Objective,
            target: settings.minimizing(objective)?,
        })
    }

    pub fn of_step(id: impl Into<String>, target: Target, step: &impl Serialize) -> Result<Self> {
        Ok(Self {
            id: id.into(),
            kind: JobKind::Step(serde_json::to_string(step)?),
            target,
        })
    }

    /// The step that [`Self::of_step`] was given.
    pub fn step<Step: DeserializeOwned>(&self) -> Result<Step> {
        let JobKind::Step(json) = &self.kind else {
            bail!("the job {} is a plain search", self.id)
        };
        serde_json::from_str(json).with_context(|| format!("the job {} is of another question", self.id))
    }

    pub fn is_search(&self) -> bool {
        matches!(self.kind, JobKind::Goal | JobKind::Objective)
    }

    /// The plain search for its target, under this id.
    pub fn as_search(&self, id: &str) -> Self {
        // A single objective is a target whose only aim has the goal 0 and the weight 1.
        let aims = self.target.aims.iter().flatten();
        let is_objective = aims.eq([&Aim { goal: 0.0, weight: 1.0 }]);
        let kind = if is_objective {
            JobKind::Objective
        } else {
            JobKind::Goal
        };
        Self {
            id: id.to_owned(),
            kind,
            target: self.target,
        }
    }

    /// The name of its model and solution files, without an extension.
    pub fn file_stem(&self) -> String {
        let prefix = if self.kind == JobKind::Goal { "goal-" } else { "" };
        format!("{prefix}{}", safe_file_name(&self.id))
    }

    /// The name inside its model files.
    pub fn model_name(&self) -> String {
        self.file_stem()
            .replace(|letter: char| !letter.is_ascii_alphanumeric(), "_")
    }
}
