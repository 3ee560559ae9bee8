//! Merges the outcomes of a study's jobs into one result.

use indexmap::IndexMap;

use crate::method::dominance::{spread_out, undominated};
use crate::model::{Point, Spread, Target};
use crate::results::{
    Agenda, Document, Finding, JobKind, Outcome, Outline, Role, Row, Status, Summary, Table, analysis_document,
    evaluation_document, replications_document,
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

pub fn merge(agenda: &Agenda, outline: &Outline, outcomes: &[Option<Outcome>]) -> Merged {
    let unfinished = |job| Outcome {
        rows: vec![Row::without_plan(job, Status::NoSolution, "not solved yet".to_owned())],
        finding: None,
    };
    let outcomes: Vec<Outcome> = agenda
        .jobs
        .iter()
        .zip(outcomes)
        .map(|(job, outcome)| outcome.clone().unwrap_or_else(|| unfinished(job)))
        .collect();
    let mut rows: Vec<Row> = outcomes.iter().flat_map(|outcome| outcome.rows.clone()).collect();
    let (mut notes, mut evaluation, mut analysis) = (agenda.notes.clone(), None, None);
    for finding in outcomes.iter().filter_map(|outcome| outcome.finding.as_ref()) {
        match finding {
            Finding::Note(note) => notes.push(note.clone()),
            Finding::Evaluation(found) => evaluation = Some(found),
            Finding::Analysis(found) => analysis = Some(found),
            Finding::Trial(_) => {}
        }
    }
    let mut document = match agenda.summary {
        Summary::Rows => None,
        Summary::Frontier { points } => {
            rows = frontier_rows(rows, &agenda.jobs[0].target, points);
            None
        }
        Summary::Evaluation => rows.first().map(|row| evaluation_document(outline, row, evaluation)),
        Summary::Analysis => Some(analysis_document(outline, &rows, analysis, &notes)),
        Summary::Replications { confidence } => Some(replications(agenda, outline, &outcomes, confidence)),
    };
    let spread_is_cvar = agenda.jobs.iter().all(|job| job.target.spread == Spread::Cvar);
    let warnings = warnings_of(&rows);
    notes.extend(warnings.iter().map(|warning| as_note(warning)));
    document.iter_mut().for_each(|document| document.notes.extend(warnings.iter().map(|warning| as_note(warning))));
    Merged { table: Table { outline: outline.clone(), rows, spread_is_cvar, notes }, document, warnings }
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

fn replications(agenda: &Agenda, outline: &Outline, outcomes: &[Outcome], confidence: f64) -> Document {
    let candidate = match &agenda.jobs[0].kind {
        JobKind::Replication { candidate, .. } => candidate.as_slice(),
        _ => &[],
    };
    let facilities = outline.sites.iter().filter(|site| site.role == Role::Facility);
    let open = facilities.zip(candidate).filter(|(_, built)| **built).map(|(site, _)| site.name.clone()).collect();
    let runs: Vec<_> = (outcomes.iter())
        .filter_map(|outcome| {
            Some((
                outcome.rows.first()?,
                if let Some(Finding::Trial(trial)) = &outcome.finding { Some(trial) } else { None },
            ))
        })
        .collect();
    replications_document(outline, open, &runs, confidence, &agenda.notes)
}
