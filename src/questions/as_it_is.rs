//! The rows that show a network as it is: run as its history, and with the same sites rerouted.

use anyhow::Result;

use crate::case::{Case, Standing};
use crate::input::listed;
use crate::method::Settings;
use crate::planning::{NearestPlan, Planner};
use crate::results::columns::{
    BASE_DESIGN_MEAN, CLOSED, Column, INCREASE, MISS_PROBABILITY, MISSED_DEMAND, MISSED_SERVICE, MISSED_SHARE,
    NEAREST_MEAN, OPENED, REGRET, RELAXED, RELAXED_INCREASE, RELAXED_MEAN, RETIMED,
};
use crate::results::{BrokenLimit, Job, Row, Solved, Status};
use crate::text::rounded;

/// The columns that set a row beside the base design.
pub const CONTRASTS: &[&Column] = &[
    &OPENED,
    &CLOSED,
    &BASE_DESIGN_MEAN,
    &INCREASE,
    &REGRET,
    &RETIMED,
    &RELAXED,
    &RELAXED_MEAN,
    &RELAXED_INCREASE,
    &MISS_PROBABILITY,
    &MISSED_DEMAND,
    &MISSED_SERVICE,
    &MISSED_SHARE,
    &NEAREST_MEAN,
];

pub const HISTORY: &str = "history";

/// Like an evaluation's, such a row is only ever `feasible`, as it makes no claim that the design is good.
fn withdraw_claim(row: &mut Row) {
    row.status = Status::Feasible;
    // A wide gap is kept, as it makes a change of network seem to save more than it does.
    if !row.has_wide_gap() {
        row.gap = None;
        row.gap_amount = None;
    }
}

/// The network run as its history, and the limits that this breaks.
pub fn history_row(outer: &Planner, job: &Job) -> Result<(Solved, Vec<BrokenLimit>)> {
    let run = outer.run_as_history(&job.as_search(&job.id))?;
    let mut solved = run.solved;
    let row = &mut solved.row;
    if row.status == Status::Optimal {
        withdraw_claim(row);
    }
    // The lanes that only the history has are in the row's detail alone.
    row.flows.truncate(outer.case().lanes.len());

    let (unpriced, broken): (Vec<_>, Vec<_>) = run
        .broken
        .iter()
        .partition(|broken| broken.limit == BrokenLimit::NO_LANE);
    if !broken.is_empty() {
        let names = listed(broken.iter().map(|broken| broken.name()), broken.len());
        row.add_to_message(&format!("it breaks {names}"));
    }
    if !unpriced.is_empty() {
        let units = rounded(unpriced.iter().filter_map(|broken| broken.reached).sum());
        let lanes = listed(unpriced.iter().map(|broken| &broken.of), unpriced.len());
        row.warnings.push(format!(
            "the case has no cost for {lanes}, so {units} units of the history are costed on other lanes"
        ));
    }
    Ok((solved, run.broken))
}

/// The same sites as today, with their goods rerouted.
pub fn today_row(outer: &Planner, job: &Job) -> Result<Solved> {
    let case = outer.case().as_it_stands();
    let search = job.as_search(&job.id);
    let existing = || {
        case.facilities
            .iter_enumerated()
            .filter(|(_, facility)| facility.standing == Standing::Open)
    };
    let mut solved = outer.for_derived(&case).choose(&search)?;
    let row = &mut solved.row;
    match row.status {
        Status::Optimal => withdraw_claim(row),
        Status::Infeasible => {
            row.open = existing().map(|(_, facility)| facility.name.clone()).collect();
            // One of the relaxed cases counts unmet demand as its cost, and no sum of money bounds that.
            let settings = Settings {
                gap_amount: 0.0,
                ..outer.optimizer.settings.clone()
            };
            let attempt = |relaxed: &Case| Ok(outer.for_derived_with(relaxed, &settings).solve(&search)?.plan);
            if let Some(nearest) = NearestPlan::find(&case, outer, attempt)? {
                nearest.note_in(row, &case);
            }
        }
        _ => {}
    }
    if let Some((_, facility)) = existing().find(|&(id, _)| !case.has_one_size(id)) {
        row.add_to_message(&format!(
            "the case doesn't say which size {} has today, so it has the best; give its other sizes an opening_cost",
            facility.name
        ));
    }
    Ok(solved)
}
