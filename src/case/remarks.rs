//! The notes and warnings that come with a case.

use anyhow::Result;

use crate::errors::{Mistake, Mistakes};
use crate::monitor::Monitor;

/// What the reader has to say of files that it could read. Each is a line that starts with its place.
#[derive(Debug, Clone, Default)]
pub struct Remarks {
    pub notes: Vec<String>,
    /// What was assumed or left unread, and may decide the answer.
    pub warnings: Vec<String>,
}

impl Remarks {
    /// Tells the monitor all of them, unless `is_strict` makes mistakes of the warnings.
    pub fn pass_on(&self, is_strict: bool, monitor: &Monitor) -> Result<()> {
        if is_strict && !self.warnings.is_empty() {
            let mistakes = self.warnings.iter().map(|warning| Mistake::parse(warning)).collect();
            return Err(Mistakes(mistakes).into());
        }
        for note in &self.notes {
            monitor.note(note);
        }
        for warning in &self.warnings {
            monitor.warn(warning);
        }
        Ok(())
    }
}
