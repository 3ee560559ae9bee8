//! `run`: the best plan for each goal, or for one objective.

use anyhow::Result;
use serde_json::{Value, json};

use super::question::{Answers, Question, Work};
use crate::case::Case;
use crate::options::Selection;
use crate::results::Table;

pub fn work(case: &Case, selection: &Selection) -> Result<Work> {
    let jobs = selection.jobs(case)?;
    Ok(Work::of_jobs("run", selection.stored(case)?, Run, jobs))
}

pub struct Run;

impl Question for Run {
    fn stored(&self) -> Value {
        json!("rows")
    }

    fn present(&self, table: &mut Table, _: &Answers) {
        table.mark_dominated();
    }
}
