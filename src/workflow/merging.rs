//! Merges the outcomes of a study's jobs into one result.

use indexmap::IndexMap;

use crate::method::pareto::dominance::{spread_out, undominated};
use crate::objectives::{Point, Spread, Target};
use crate::report::{self, Style};
use crate::results::{
    CaseSummary, Document, Finding, JobKind, JobList, Outcome, ResultKind, Role, Row, Status, Study, Table,
    analysis_document, evaluation_document, replications_document,
};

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
        ResultKind::Evaluation => rows.first().map(|row| evaluation_document(summary, row, evaluation)),
        ResultKind::Analysis => Some(analysis_document(summary, &rows, analysis, &notes)),
        ResultKind::Replications { confidence } => Some(replications(job_list, summary, &outcomes, confidence)),
    };
    let spread_is_cvar = job_list.jobs.iter().all(|job| job.target.spread == Spread::Cvar);
    let warnings = warnings_of(&rows);
    notes.extend(warnings.iter().map(|warning| as_note(warning)));
    document.iter_mut().for_each(|document| document.notes.extend(warnings.iter().map(|warning| as_note(warning))));
    Merged { table: Table { summary: summary.clone(), rows, spread_is_cvar, notes }, document, warnings }
}

/// Each warning once, after the ids of the rows that have it.
fn warnings_of(rows: &[Row]) -> Vec<String> {
    let mut ids = IndexMap::<&str, Vec<&str>>::new();
    for row in rows {
        row.warnings.iter().for_each(|warning| ids.entry(warning).or_default().push(&row.id));
    }
    ids.iter().map(|(warning, ids)| format!("{}: {warning}", ids.join(", "))).collect()
}

fn as_note(warning: &str) -> String {
    format!("Warning for {warning}.")
}

fn replications(job_list: &JobList, summary: &CaseSummary, outcomes: &[Outcome], confidence: f64) -> Document {
    let candidate = match &job_list.jobs[0].kind {
        JobKind::Replication { candidate, .. } => candidate.as_slice(),
        _ => &[],
    };
    let facilities = summary.sites.iter().filter(|site| site.role == Role::Facility);
    let open = facilities.zip(candidate).filter(|(_, built)| **built).map(|(site, _)| site.name.clone()).collect();
    let runs: Vec<_> = (outcomes.iter())
        .filter_map(|outcome| {
            Some((
                outcome.rows.first()?,
                if let Some(Finding::Trial(trial)) = &outcome.finding { Some(trial) } else { None },
            ))
        })
        .collect();
    replications_document(summary, open, &runs, confidence, &job_list.notes)
}
