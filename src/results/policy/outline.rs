//! A policy as a director reads it: what to commit to now, and each later decision with its chance and its trigger.

use serde::{Deserialize, Serialize};

use crate::results::sheet::{Cell, Sheet};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PolicyOutline {
    /// They are in order of period.
    pub steps: Vec<Step>,
    /// Each comes after its parent.
    pub branches: Vec<Branch>,
    /// Each scenario's branch in the last period.
    pub leaves: Vec<usize>,
}

/// Changes that are made together, for one period and on one condition.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Step {
    pub period: String,
    /// The last period that has been seen when it is decided. `None` if it must be decided now.
    pub known: Option<String>,
    pub chance: f64,
    /// It holds in just the scenarios that take the step, and is empty if all do.
    pub condition: String,
    pub lists_branches: bool,
    pub action: String,
    /// Whether it changes facilities or suppliers, and not lanes, sources or levels of stock.
    pub is_of_sites: bool,
}

/// One period of the scenarios whose facilities and suppliers have been alike up to and including it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Branch {
    pub parent: Option<usize>,
    pub period: usize,
    pub chance: f64,
    /// It tells the branch from the others of its parent, and is empty if there are none.
    pub condition: String,
    pub action: String,
    /// The places of the open facilities among the sites.
    pub open: Vec<usize>,
    /// Whether it must be decided now.
    pub is_committed: bool,
}

impl Step {
    pub const COLUMNS: &str = "period decide chance trigger action";

    pub fn cells(&self) -> Vec<Cell> {
        let decide = match self.known.as_deref() {
            None => "now".to_owned(),
            Some("") => "once the scenario is known".to_owned(),
            Some(period) => format!("once {period} is known"),
        };
        let trigger = match self.condition.as_str() {
            "" => "in any case".to_owned(),
            condition => format!("if {condition}"),
        };
        vec![
            Cell::text(Some(&self.period)),
            Cell::Text(decide),
            Cell::Fraction(self.chance),
            Cell::Text(trigger),
            Cell::Text(self.action.clone()),
        ]
    }

    /// Its action and its period, such as "in 2028 open Leeds".
    pub fn dated_action(&self) -> String {
        match self.period.as_str() {
            "" => self.action.clone(),
            period => format!("in {period} {}", self.action),
        }
    }
}

impl PolicyOutline {
    pub fn sheet(&self) -> Sheet {
        Sheet {
            is_ranked: true,
            ..Sheet::new("policy", "Policy", Step::COLUMNS, self.steps.iter().map(Step::cells))
        }
    }

    /// Whether it can be of a case with so many sites and scenarios.
    pub fn fits(&self, sites: usize, scenarios: usize) -> bool {
        let is_sound = |(place, branch): (usize, &Branch)| {
            branch.parent.is_none_or(|parent| parent < place) && branch.open.iter().all(|&site| site < sites)
        };
        self.leaves.len() == scenarios
            && self.leaves.iter().all(|&leaf| leaf < self.branches.len())
            && self.branches.iter().enumerate().all(is_sound)
    }
}
