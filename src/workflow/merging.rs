//! Merges the outcomes of a study's jobs into one table, for its question to present.

use crate::objectives::{Foresight, Spread};
use crate::questions::Answers;
use crate::results::{Finding, Job, Outcome, Row, Status, Table, TradeOff};
use crate::stored::run_folder::DamagedFile;
use crate::stored::{Study, fill_in_gap_amount};

/// A job without an outcome gets a row that says why it has none.
pub fn merge(study: &Study, outcomes: &[Option<Outcome>], damaged: &[DamagedFile]) -> Table {
    let jobs = &study.job_list.jobs;
    let mut all = Vec::new();
    for (index, (job, outcome)) in jobs.iter().zip(outcomes).enumerate() {
        all.push(match outcome {
            Some(outcome) => outcome.clone(),
            None => unfinished(job, damaged.iter().find(|file| file.job == index)),
        });
    }
    let answers = Answers { jobs, outcomes: &all };

    let mut table = every_row(study, &answers);
    let on_foresight = foresight_note(&table, jobs[0].target.foresight);
    let on_notice = study.notice.and_then(|notice| notice_note(&table, notice));
    let question = &study.job_list.question;
    question.present(&mut table, &answers);
    for note in question
        .gap_notes(&table, &answers)
        .into_iter()
        .chain(on_notice)
        .chain(on_foresight)
    {
        table.add_note(note);
    }
    table.note_units();
    table.note_warnings();
    table
}

fn unfinished(job: &Job, damaged: Option<&DamagedFile>) -> Outcome {
    let message = match damaged {
        Some(file) => file.message.clone(),
        None => "not solved yet".to_owned(),
    };
    Outcome {
        rows: vec![Row::without_plan(job, Status::NoSolution, message)],
        finding: None,
    }
}

/// A table of each job's rows and notes, in order.
fn every_row(study: &Study, answers: &Answers) -> Table {
    let mut rows = Vec::new();
    let mut notes = study.job_list.notes.clone();
    for (job, outcome) in answers.jobs.iter().zip(answers.outcomes) {
        for mut row in outcome.rows.iter().cloned() {
            fill_in_gap_amount(&mut row, &job.target, &study.summary);
            rows.push(row);
        }
        if let Some(Finding::Note(note)) = &outcome.finding {
            notes.push(note.clone());
        }
    }

    let is_of_cvar = answers.jobs.iter().all(|job| job.target.spread == Spread::Cvar);
    let trade_off = if is_of_cvar { TradeOff::Cvar } else { TradeOff::Variance };
    Table::new(study.summary.clone(), rows, trade_off, notes)
}

/// A note on when decisions are taken, if the table has a policy.
fn notice_note(table: &Table, notice: usize) -> Option<String> {
    let when = match notice {
        0 => "once the period that it is for is known".to_owned(),
        1 => "once the period before is known".to_owned(),
        _ => format!("on what is known {notice} periods before"),
    };
    let has_policy = table.rows.iter().any(|row| row.policy.is_some());
    has_policy.then(|| format!("With a notice of {notice}, a decision that can wait is taken {when}."))
}

/// A note on how much of the future each period is operated on, where that can matter.
fn foresight_note(table: &Table, foresight: Foresight) -> Option<String> {
    let summary = &table.summary;
    // With one scenario there is nothing to foresee, but a what-if may have more.
    let is_uncertain = summary.scenarios.len() > 1 || table.rows.iter().any(|row| row.scenarios(summary).len() > 1);
    if !summary.ties_periods || !is_uncertain {
        return None;
    }

    let note = match foresight {
        Foresight::Full => {
            "This assumes foresight: each scenario is operated knowing all of its periods from the start, so it can \
             stock up just before a shortage. That can flatter the cost; --foresight none rules it out."
        }
        Foresight::None => {
            "Each period is operated on what has happened up to then, with no knowledge of later periods."
        }
    };
    Some(note.to_owned())
}
