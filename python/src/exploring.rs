//! An exploration borrows its case and its search, so it stays on its own thread and is sent each step.

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use scdgen::{Concession, Exploration, Options};

use crate::cases::Case;
use crate::results::Table;
use crate::worker::{OnInterrupt, Worker};

/// The steps so far, and the goals.csv of the last. A case without a plan has none.
type Reached = anyhow::Result<(scdgen::Table, Option<String>)>;

fn reached(exploration: &Exploration, keeps_plans: bool) -> Reached {
    let table = if keeps_plans {
        exploration.table_with_plans()?
    } else {
        exploration.table()
    };
    Ok((table, Some(exploration.goals_csv()?)))
}

fn converse(case: &Case, options: &Options, keeps_plans: bool, answers: Receiver<String>, replies: &Sender<Reached>) {
    let mut has_started = false;
    let started = &mut has_started;
    let ended = scdgen::explore(&case.0, options, move |exploration| {
        *started = true;
        drop(replies.send(reached(exploration, keeps_plans)));
        for answer in answers {
            let step = match answer.as_str() {
                "back" => Ok(_ = exploration.go_back()),
                line => Concession::parse_all(line).and_then(|all| exploration.give_way(&all)),
            };
            drop(replies.send(step.and_then(|()| reached(exploration, keeps_plans))));
        }
        Ok(())
    });
    if !has_started {
        drop(replies.send(ended.map(|table| (table, None))));
    }
}

/// Its thread ends when it is dropped.
#[pyclass(frozen, module = "scdgen._native")]
pub struct Dialogue {
    answers: Sender<String>,
    replies: Mutex<Receiver<Reached>>,
}

impl Dialogue {
    pub fn start(worker: &Worker, case: Case, keeps_plans: bool) -> PyResult<Self> {
        let (answers, to_answer) = channel();
        let (reply, replies) = channel();
        worker.start(move |options| converse(&case, options, keeps_plans, to_answer, &reply))?;
        Ok(Self {
            answers,
            replies: Mutex::new(replies),
        })
    }

    /// Without an answer, it waits for the first step.
    pub fn step(
        &self,
        worker: &Worker,
        listener: &Bound<PyAny>,
        answer: Option<String>,
    ) -> PyResult<(Table, Option<String>)> {
        // To wait for the lock with the GIL held would wait for ever.
        let mut replies = self
            .replies
            .try_lock()
            .map_err(|_| PyRuntimeError::new_err("another step is under way"))?;
        answer.into_iter().for_each(|answer| drop(self.answers.send(answer)));
        worker
            .wait(listener, OnInterrupt::AwaitEnd, &mut replies)
            .map(|(table, goals)| (Table(table), goals))
    }
}
