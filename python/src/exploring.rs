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

/// Takes the step that an answer asks for: `back`, or concessions such as `mean 2%`.
fn take_step(exploration: &mut Exploration, answer: &str) -> anyhow::Result<()> {
    if answer == "back" {
        exploration.go_back();
        return Ok(());
    }
    exploration.give_way(&Concession::parse_all(answer)?)
}

/// Replies with the first step, and then to each answer, until the dialogue is dropped.
fn converse(case: &Case, options: &Options, keeps_plans: bool, answers: Receiver<String>, replies: &Sender<Reached>) {
    // Sending fails only when nobody waits for the reply any more.
    let reply = |reached: Reached| drop(replies.send(reached));
    let mut has_started = false;
    let ended = scdgen::explore(&case.0, options, |exploration| {
        has_started = true;
        reply(reached(exploration, keeps_plans));
        for answer in answers {
            let step = take_step(exploration, &answer);
            reply(step.and_then(|()| reached(exploration, keeps_plans)));
        }
        Ok(())
    });
    if !has_started {
        reply(ended.map(|table| (table, None)));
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
        if let Some(answer) = answer {
            // If the thread has ended, waiting for its reply says so.
            drop(self.answers.send(answer));
        }
        let (table, goals) = worker.wait(listener, OnInterrupt::AwaitEnd, &mut replies)?;
        Ok((Table(table), goals))
    }
}
