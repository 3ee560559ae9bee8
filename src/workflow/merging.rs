//! Merges the outcomes of a study's jobs into one result.

use crate::case::ChoiceRecord;
use crate::method::pareto::dominance::{spread_out, undominated};
use crate::objectives::{Foresight, Point, RISK, Spread, Target};
use crate::planning::{counts_regret_in_cvar, note_regret};
use crate::report;
use crate::results::{
    CaseSummary, Document, Finding, JobKind, JobList, Outcome, ResultKind, Row, SiteSummary, Status, Study, Table,
    Topic, TradeOff, analysis_document, evaluation_document, replications_document, stress_document,
};
use crate::tolerances::TIE;

fn frontier_rows(rows: Vec<Row>, target: &Target, count: usize) -> Vec<Row> {
    let (mut planned, mut others): (Vec<Row>, Vec<Row>) = rows.into_iter().partition(|row| row.figures.is_some());
    let points = |rows: &[Row]| -> Vec<Point> {
        rows.iter()
            .filter_map(|row| Some(row.figures?.point(target.spread)))
            .collect()
    };
    let pick =
        |rows: &[Row], chosen: Vec<usize>| -> Vec<Row> { chosen.into_iter().map(|at| rows[at].clone()).collect() };
    planned = pick(&planned, undominated(target, &points(&planned)));
    planned = pick(&planned, spread_out(target, &points(&planned), count));
    planned.sort_by(|a, b| {
        a.figures
            .map(|it| it.mean)
            .partial_cmp(&b.figures.map(|it| it.mean))
            .unwrap_or(std::cmp::Ordering::Equal)
    });
    // Limits that nothing meets are a normal part of a sweep.
    others.retain(|row| planned.is_empty() || row.status != Status::Infeasible);
    planned.into_iter().chain(others).collect()
}

/// The rows that no other beats or ties in both mean and emissions, in order of mean; and then any that failed.
fn cleanest_rows(rows: Vec<Row>) -> Vec<Row> {
    let points: Vec<_> = rows
        .iter()
        .map(|row| row.figures.map(|it| [it.mean, it.emissions]))
        .collect();
    let covers = |a: [f64; 2], b: [f64; 2]| (0..2).all(|at| a[at] <= b[at] + TIE * b[at].abs());
    let is_kept = |(index, row): &(usize, Row)| match points[*index] {
        Some(own) => !(points.iter().enumerate())
            .any(|(other, it)| it.is_some_and(|it| covers(it, own) && (other < *index || !covers(own, it)))),
        None => row.status != Status::Infeasible || points.iter().all(Option::is_none),
    };
    let mut kept: Vec<Row> = rows
        .into_iter()
        .enumerate()
        .filter(is_kept)
        .map(|(_, row)| row)
        .collect();
    let mean = |row: &Row| row.figures.map_or(f64::INFINITY, |it| it.mean);
    kept.sort_by(|a, b| mean(a).total_cmp(&mean(b)));
    kept
}

fn foresight_note(foresight: Foresight) -> &'static str {
    match foresight {
        Foresight::Full => {
            "This assumes foresight: each scenario is operated knowing all of its periods from the start, so it can \
             stock up just before a shortage. That can flatter the cost; --foresight none rules it out."
        }
        Foresight::None => {
            "Each period is operated on what has happened up to then, with no knowledge of later periods."
        }
    }
}

/// The rows that earlier releases stored have only a relative gap. Below 100%, that share of the plan's expected absolute
/// cost is at least the gap in money.
fn with_gap_amount(mut row: Row, target: &Target, summary: &CaseSummary) -> Row {
    let counts_money = target.weighted().any(|(index, _)| index != RISK);
    if row.gap_amount.is_none() && counts_money && !row.costs.is_empty() {
        let chances = row.scenarios(summary).iter().map(|(_, probability)| probability);
        let size: f64 = chances
            .zip(&row.costs)
            .map(|(probability, cost)| probability * cost.abs())
            .sum();
        row.gap_amount = row.gap.filter(|&gap| gap < 1.0).map(|gap| gap * size);
    }
    row
}

/// `damaged` are the jobs whose stored file is, each with a message for its row.
pub fn merge(study: &Study, outcomes: &[Option<Outcome>], damaged: &[(usize, String)]) -> Table {
    let Study { job_list, summary, .. } = study;
    let unfinished = |job: usize| {
        let message = damaged
            .iter()
            .find(|damaged| damaged.0 == job)
            .map_or("not solved yet", |damaged| &damaged.1);
        Outcome {
            rows: vec![Row::without_plan(
                &job_list.jobs[job],
                Status::NoSolution,
                message.to_owned(),
            )],
            finding: None,
        }
    };
    let outcomes: Vec<Outcome> = outcomes
        .iter()
        .enumerate()
        .map(|(job, outcome)| outcome.clone().unwrap_or_else(|| unfinished(job)))
        .collect();
    let mut rows = Vec::new();
    for (job, outcome) in job_list.jobs.iter().zip(&outcomes) {
        rows.extend(
            outcome
                .rows
                .iter()
                .map(|row| with_gap_amount(row.clone(), &job.target, summary)),
        );
    }
    let mut notes = job_list.notes.clone();
    let mut evaluation = None;
    let mut analysis = None;
    // With one scenario there is nothing to foresee, but a what-if may have more.
    let is_uncertain = summary.scenarios.len() > 1 || rows.iter().any(|row| row.scenarios(summary).len() > 1);
    let on_foresight =
        (summary.ties_periods && is_uncertain).then(|| foresight_note(job_list.jobs[0].target.foresight).to_owned());
    for finding in outcomes.iter().filter_map(|outcome| outcome.finding.as_ref()) {
        match finding {
            Finding::Note(note) => notes.push(note.clone()),
            Finding::Evaluation(found) => evaluation = Some(found),
            Finding::Analysis(found) => analysis = Some(found),
            Finding::Trial(_) => {}
        }
    }
    let trade_off = match job_list.result {
        ResultKind::EmissionsFrontier => TradeOff::Emissions,
        _ if job_list.jobs.iter().all(|job| job.target.spread == Spread::Cvar) => TradeOff::Cvar,
        _ => TradeOff::Variance,
    };
    let mut table = Table::new(summary.clone(), rows, trade_off, notes);
    arrange(&mut table, job_list);
    let of_design = |bands| {
        table
            .rows
            .first()
            .map(|row| evaluation_document(summary, row, evaluation, bands))
    };
    table.document = match &job_list.result {
        ResultKind::Evaluation => of_design(&[]),
        ResultKind::EvaluationInBands(bands) => of_design(bands),
        ResultKind::Analysis => Some(analysis_document(summary, &table.rows, analysis, &table.notes)),
        ResultKind::Replications { confidence, choices } => Some(replications(study, &outcomes, *confidence, choices)),
        ResultKind::Stress => stress_document(&table),
        _ => None,
    };
    let on_gaps = [report::gap_note(&table), analysis.and_then(report::analysis_gap_note)];
    for note in on_gaps.into_iter().flatten().chain(on_foresight) {
        table.add_note(note);
    }
    table.note_warnings();
    table
}

/// Picks and orders the rows, and sets them beside each other.
fn arrange(table: &mut Table, job_list: &JobList) {
    match &job_list.result {
        ResultKind::Rows => table.mark_dominated(),
        ResultKind::Frontier { points } => {
            table.rows = frontier_rows(std::mem::take(&mut table.rows), &job_list.jobs[0].target, *points);
            table.mark_dominated();
        }
        ResultKind::EmissionsFrontier => table.rows = cleanest_rows(std::mem::take(&mut table.rows)),
        ResultKind::Alternatives => {
            table.topic = Topic::Alternatives;
            table.contrast(|_, row| row.variation.rank == Some(1));
            table.mark_dominated();
            let is_alike = |pair: &[Row]| {
                pair[1].variation.rank > Some(1) && pair[1].figures.is_some() && pair[0].has_sites_of(&pair[1])
            };
            let note =
                "Some of these differ only in their contracts or sources; --distinct sites gives other facilities.";
            table
                .notes
                .extend(table.rows.windows(2).any(is_alike).then(|| note.to_owned()));
        }
        ResultKind::Comparison => {
            table.topic = Topic::Comparison;
            table.is_regret_in_cvar = counts_regret_in_cvar(&job_list.jobs[0].target);
            table.contrast(|at, _| at == 0);
            if let Some(base) = table.rows.first_mut() {
                base.variation.base_design_mean = base.figures.map(|it| it.mean - it.waste);
                note_regret(base, base.figures, &job_list.jobs[0].target);
            }
            table
                .notes
                .push(table.always_open_note("in the base and in every what-if that has a plan"));
        }
        ResultKind::Sweep(sweep) => {
            table.topic = Topic::Sweep(sweep.clone());
            table.contrast_each_with_last();
            table.sheets = vec![table.ranges()];
            table.notes.insert(
                0,
                format!(
                    "The value is {}. {}",
                    sweep.label(),
                    table.always_open_note(table.at_every_value())
                ),
            );
        }
        ResultKind::Stress => {
            table.topic = Topic::Stress;
            table.contrast(|at, _| at == 0);
            table.rank_by_harm();
        }
        ResultKind::Evaluation | ResultKind::EvaluationInBands(_) => table.topic = Topic::Evaluation,
        ResultKind::Analysis | ResultKind::Replications { .. } => {}
    }
}

fn replications(study: &Study, outcomes: &[Outcome], confidence: f64, choices: &[ChoiceRecord]) -> Document {
    let Study { job_list, summary, .. } = study;
    let candidate = match &job_list.jobs[0].kind {
        JobKind::Replication { candidate, .. } => candidate.as_slice(),
        _ => &[],
    };
    let sizes = summary.sites.iter().flat_map(SiteSummary::open_names);
    let by_period = candidate.chunks((candidate.len() / summary.periods.len().max(1)).max(1));
    let is_built = |size: usize| by_period.clone().any(|design| design.get(size) == Some(&true));
    let open = sizes
        .enumerate()
        .filter(|(size, _)| is_built(*size))
        .map(|(_, name)| name)
        .collect();
    let design = Row {
        open,
        design: choices.to_vec(),
        ..Row::without_plan(&job_list.jobs[0], Status::Feasible, String::new())
    };
    let runs: Vec<_> = (outcomes.iter())
        .filter_map(|outcome| {
            Some((
                outcome.rows.first()?,
                if let Some(Finding::Trial(trial)) = &outcome.finding {
                    Some(trial)
                } else {
                    None
                },
            ))
        })
        .collect();
    replications_document(summary, &design, &runs, confidence, &job_list.notes)
}
