//! Merges the outcomes of a study's jobs into one result.

use crate::case::ChoiceRecord;
use crate::method::pareto::dominance::{spread_out, undominated};
use crate::objectives::{Foresight, Point, Spread, Target};
use crate::report::{self, Style};
use crate::results::{
    Document, Finding, JobKind, Outcome, ResultKind, Row, SiteSummary, Status, Study, Table, TradeOff,
    analysis_document, evaluation_document, replications_document,
};
use crate::tolerances::TIE;

pub struct Merged {
    pub table: Table,
    /// What is shown in place of the table, for the commands that aren't about Pareto points.
    pub document: Option<Document>,
    /// Of the rows' plans. They are also the last of the notes.
    pub warnings: Vec<String>,
}

impl Merged {
    /// The notes that aren't warnings.
    pub fn plain_notes(&self) -> &[String] {
        let notes = self.document.as_ref().map_or(&self.table.notes, |document| &document.notes);
        &notes[..notes.len() - self.warnings.len()]
    }

    pub fn render(&self, style: &Style) -> anyhow::Result<String> {
        match &self.document {
            Some(document) => report::render_document(document, style),
            None => report::render_table(&self.table, style),
        }
    }

    pub fn every_row_has_a_plan(&self) -> bool {
        self.table.rows.iter().all(|row| row.figures.is_some())
    }
}

fn frontier_rows(rows: Vec<Row>, target: &Target, count: usize) -> Vec<Row> {
    let (mut planned, mut others): (Vec<Row>, Vec<Row>) = rows.into_iter().partition(|row| row.figures.is_some());
    let points = |rows: &[Row]| -> Vec<Point> {
        rows.iter().filter_map(|row| Some(row.figures?.point(target.spread))).collect()
    };
    let pick =
        |rows: &[Row], chosen: Vec<usize>| -> Vec<Row> { chosen.into_iter().map(|at| rows[at].clone()).collect() };
    planned = pick(&planned, undominated(target, &points(&planned)));
    planned = pick(&planned, spread_out(target, &points(&planned), count));
    planned.sort_by(|a, b| {
        a.figures.map(|it| it.mean).partial_cmp(&b.figures.map(|it| it.mean)).unwrap_or(std::cmp::Ordering::Equal)
    });
    // Limits that nothing meets are a normal part of a sweep.
    others.retain(|row| planned.is_empty() || row.status != Status::Infeasible);
    planned.into_iter().chain(others).collect()
}

/// The rows that no other beats or ties in both mean and emissions, in order of mean; and then any that failed.
fn cleanest_rows(rows: Vec<Row>) -> Vec<Row> {
    let points: Vec<_> = rows.iter().map(|row| row.figures.map(|it| [it.mean, it.emissions])).collect();
    let covers = |a: [f64; 2], b: [f64; 2]| (0..2).all(|at| a[at] <= b[at] + TIE * b[at].abs());
    let is_kept = |(index, row): &(usize, Row)| match points[*index] {
        Some(own) => !(points.iter().enumerate())
            .any(|(other, it)| it.is_some_and(|it| covers(it, own) && (other < *index || !covers(own, it)))),
        None => row.status != Status::Infeasible || points.iter().all(Option::is_none),
    };
    let mut kept: Vec<Row> = rows.into_iter().enumerate().filter(is_kept).map(|(_, row)| row).collect();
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

/// `damaged` are the jobs whose stored file is, each with a message for its row.
pub fn merge(study: &Study, outcomes: &[Option<Outcome>], damaged: &[(usize, String)]) -> Merged {
    let Study { job_list, summary, .. } = study;
    let unfinished = |job: usize| {
        let message = damaged.iter().find(|damaged| damaged.0 == job).map_or("not solved yet", |damaged| &damaged.1);
        Outcome {
            rows: vec![Row::without_plan(&job_list.jobs[job], Status::NoSolution, message.to_owned())],
            finding: None,
        }
    };
    let outcomes: Vec<Outcome> =
        outcomes.iter().enumerate().map(|(job, outcome)| outcome.clone().unwrap_or_else(|| unfinished(job))).collect();
    let mut rows: Vec<Row> = outcomes.iter().flat_map(|outcome| outcome.rows.clone()).collect();
    let (mut notes, mut evaluation, mut analysis) = (job_list.notes.clone(), None, None);
    let on_foresight = summary.ties_periods.then(|| foresight_note(job_list.jobs[0].target.foresight).to_owned());
    for finding in outcomes.iter().filter_map(|outcome| outcome.finding.as_ref()) {
        match finding {
            Finding::Note(note) => notes.push(note.clone()),
            Finding::Evaluation(found) => evaluation = Some(found),
            Finding::Analysis(found) => analysis = Some(found),
            Finding::Trial(_) => {}
        }
    }
    let mut document = match job_list.result {
        ResultKind::Rows => None,
        ResultKind::Frontier { points } => {
            rows = frontier_rows(rows, &job_list.jobs[0].target, points);
            None
        }
        ResultKind::EmissionsFrontier => {
            rows = cleanest_rows(rows);
            None
        }
        ResultKind::Evaluation => rows.first().map(|row| evaluation_document(summary, row, evaluation)),
        ResultKind::Analysis => Some(analysis_document(summary, &rows, analysis, &notes)),
        ResultKind::Replications { confidence, ref choices } => {
            Some(replications(study, &outcomes, confidence, choices))
        }
    };
    notes.extend(on_foresight.clone());
    document.iter_mut().for_each(|document| document.notes.extend(on_foresight.clone()));
    let trade_off = match job_list.result {
        ResultKind::EmissionsFrontier => TradeOff::Emissions,
        _ if job_list.jobs.iter().all(|job| job.target.spread == Spread::Cvar) => TradeOff::Cvar,
        _ => TradeOff::Variance,
    };
    let mut table = Table { summary: summary.clone(), rows, trade_off, notes };
    let warnings = table.plan_warnings();
    table.notes.extend(warnings.iter().map(|warning| as_note(warning)));
    if let Some(document) = &mut document {
        document.notes.extend(warnings.iter().map(|warning| as_note(warning)));
        document.warnings = table.warnings();
    }
    Merged { table, document, warnings }
}

fn as_note(warning: &str) -> String {
    format!("Warning for {warning}.")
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
    let open = sizes.enumerate().filter(|(size, _)| is_built(*size)).map(|(_, name)| name).collect();
    let design =
        Row { open, design: choices.to_vec(), ..Row::without_plan(&job_list.jobs[0], Status::Feasible, String::new()) };
    let runs: Vec<_> = (outcomes.iter())
        .filter_map(|outcome| {
            Some((
                outcome.rows.first()?,
                if let Some(Finding::Trial(trial)) = &outcome.finding { Some(trial) } else { None },
            ))
        })
        .collect();
    replications_document(summary, &design, &runs, confidence, &job_list.notes)
}
