//! What the commands ask for that vary a case or a design: alternatives, compare, sweep and stress.

use std::collections::HashSet;

use anyhow::{Result, ensure};
use serde_json::json;

use super::named_design::NamedDesign;
use super::options::Selection;
use super::work::{Work, fixed_jobs, given_job};
use crate::case::{Case, Distinction, WhatIf, folded};
use crate::input::{BASE, TODAY};
use crate::monitor::Monitor;
use crate::planning::{Planner, comparison_jobs, is_one_cost, stress_jobs};
use crate::results::{Job, JobKind, ResultKind, Sweep};
use crate::text::sha256;

const MOST_STEPS: usize = 1000;

impl Work {
    /// The `count` best designs for each chosen goal.
    pub fn alternatives(case: &Case, selection: &Selection, count: usize, distinction: Distinction) -> Result<Self> {
        ensure!(count > 0, "ask for at least one alternative");
        let listing = |job: Job| Job {
            kind: JobKind::Alternatives { count, distinction },
            ..job
        };
        let jobs = selection.jobs(case)?.into_iter().map(listing).collect();
        let mut options = selection.stored(case)?;
        options["alternatives"] = json!(count);
        options["distinct"] = json!(distinction);
        Ok(Self {
            command: "run",
            options,
            list_jobs: fixed_jobs(ResultKind::Alternatives, jobs),
        })
    }

    /// Every what-if is checked first, so that no mistake waits for the work before it. Returns their warnings too.
    pub fn compare(case: &Case, selection: &Selection, what_ifs: &[WhatIf]) -> Result<(Self, Vec<String>)> {
        ensure!(
            !what_ifs.is_empty() || case.facilities.iter().any(|facility| facility.is_existing),
            "there is nothing to compare: list some what-ifs in whatifs.csv, with the columns name, table, site, column, \
             multiply and set"
        );
        let mut names = HashSet::from([BASE, TODAY, ""].map(str::to_owned));
        for WhatIf { name, .. } in what_ifs {
            ensure!(
                names.insert(folded(name)),
                "a what-if needs a name of its own, and {name:?} is none"
            );
        }
        let warnings = case.check_what_ifs(what_ifs)?;
        let search = selection.sole_job(case)?;
        let what_ifs = what_ifs.to_vec();
        let mut options = selection.stored(case)?;
        options["whatifs"] = json!(sha256(serde_json::to_vec(&what_ifs)?)[..12]);
        let list_jobs = Box::new(move |planner: &mut Planner| comparison_jobs(planner, &search, what_ifs));
        Ok((
            Self {
                command: "compare",
                options,
                list_jobs,
            },
            warnings,
        ))
    }

    pub fn sweep(case: &Case, selection: &Selection, sweep: &Sweep) -> Result<Self> {
        let Sweep {
            parameter,
            low,
            high,
            steps,
            ..
        } = sweep;
        let search = selection.sole_job(case)?;
        ensure!(
            is_one_cost(&search.target),
            "a sweep is for the least mean or the least CVaR"
        );
        ensure!(
            low < high && (high - low).is_finite(),
            "a sweep's range must run from a lower number to a higher one"
        );
        ensure!(
            (1..=MOST_STEPS).contains(steps),
            "a sweep has from 1 to {MOST_STEPS} steps"
        );
        ensure!(
            !parameter.is_word(),
            "{} is no number; change it in a what-if",
            parameter.label()
        );
        ensure!(
            !(parameter.is_count() && sweep.is_factor),
            "a rule counts facilities, so set it, and don't multiply it"
        );
        let ends = [*low, *high].map(|value| sweep.at(value));
        // One end at a time, or a wrong name would be reported twice.
        let idle = [case.check_what_ifs(&ends[..1])?, case.check_what_ifs(&ends[1..])?];
        ensure!(
            idle.iter().any(Vec::is_empty),
            "the sweep changes nothing, as {} is 0 or unstated",
            parameter.label()
        );
        let mut options = selection.stored(case)?;
        options["sweep"] = serde_json::to_value(sweep)?;
        let job = Job {
            id: "sweep".to_owned(),
            kind: JobKind::Sweep(sweep.clone()),
            ..search
        };
        Ok(Self {
            command: "sweep",
            options,
            list_jobs: fixed_jobs(ResultKind::Sweep(sweep.clone()), vec![job]),
        })
    }

    /// Without a given design, it is that of least mean.
    pub fn stress(case: &Case, selection: &Selection, design: &NamedDesign, monitor: &Monitor) -> Result<Self> {
        let (job, options) = match design.is_given() {
            true => given_job(case, selection, design, monitor)?,
            false => (selection.sole_job(case)?, selection.stored(case)?),
        };
        let base = Job {
            id: BASE.to_owned(),
            ..job
        };
        Ok(Self {
            command: "stress",
            options,
            list_jobs: Box::new(move |planner| stress_jobs(planner, &base)),
        })
    }
}
