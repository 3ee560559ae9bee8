//! What it is worth to let decisions wait.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::policy::PolicyOutline;
use super::row::Status;
use super::sheet::{Cell, Sheet};
use super::variation::difference;
use crate::case::ChoiceRecord;

/// The best policy beside the best fixed road map. Either has no mean if it has no plan.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Waiting {
    pub fixed_mean: Option<f64>,
    pub mean: Option<f64>,
    pub is_proven: bool,
    /// What the fixed road map commits to in the periods that can't wait, and the policy doesn't.
    pub only_fixed: Vec<ChoiceRecord>,
    /// What the policy commits to now, and the fixed road map doesn't.
    pub only_waiting: Vec<ChoiceRecord>,
    pub policy: Option<Arc<PolicyOutline>>,
    pub notes: Vec<String>,
}

impl Waiting {
    pub fn facts(&self) -> [(&'static str, Cell); 4] {
        let value = self
            .fixed_mean
            .zip(self.mean)
            .map(|(fixed, mean)| difference(fixed, mean));
        let status = match (self.is_proven, self.mean) {
            (true, Some(_)) => Status::Optimal,
            (true, None) => Status::Infeasible,
            (false, Some(_)) => Status::Feasible,
            (false, None) => Status::NoSolution,
        };
        [
            ("waiting_value", Cell::amount(value)),
            ("waiting_mean", Cell::amount(self.mean)),
            ("fixed_mean", Cell::amount(self.fixed_mean)),
            ("waiting_status", Cell::Text(status.name().to_owned())),
        ]
    }

    pub fn sheets(&self) -> Vec<Sheet> {
        let mut lines = Vec::new();
        for (plan, records) in [("policy", &self.only_waiting), ("fixed road map", &self.only_fixed)] {
            for record in records {
                let cells = [plan].into_iter().chain(record.fields());
                lines.push(cells.map(|text| Cell::text(Some(text))).collect());
            }
        }
        let commitments = Sheet {
            is_ranked: true,
            ..Sheet::new("commitments", "Today's commitments that differ", "only_in", lines)
                .and_columns(ChoiceRecord::COLUMNS.split(' '))
        };
        // A workbook keeps the name `policy` for the plans of the rows.
        let policy = self.policy.as_ref().map(|policy| Sheet {
            key: "waiting_policy",
            ..policy.sheet()
        });
        [commitments].into_iter().chain(policy).collect()
    }
}
