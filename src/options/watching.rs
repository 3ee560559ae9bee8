//! A caller's callbacks, as the observer that work reports to.

use std::fmt::{self, Debug};
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Instant;

use crate::monitor::{Cancellation, Level, Monitor, Observer, Progress};

/// What the command would say on standard error.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Message<'a> {
    /// Something that is worth knowing, such as that earlier rows are kept.
    Note(&'a str),
    /// Something that may decide whether the answer can be used.
    Warning(&'a str),
}

type OnMessage = dyn Fn(Message) + Send + Sync;
type OnProgress = dyn Fn(Progress) + Send + Sync;

#[derive(Clone, Default)]
pub struct Callbacks {
    pub on_message: Option<Arc<OnMessage>>,
    pub on_progress: Option<Arc<OnProgress>>,
}

impl Observer for Callbacks {
    fn message(&self, level: Level, line: &str) {
        let message = match level {
            Level::Remark | Level::Note => Message::Note(line),
            Level::Warning | Level::UrgentWarning | Level::Problem => Message::Warning(line),
        };
        if let Some(on_message) = &self.on_message {
            on_message(message);
        }
    }

    fn progress(&self, progress: Progress) {
        if let Some(on_progress) = &self.on_progress {
            on_progress(progress);
        }
    }
}

/// How a caller follows the work and stops it.
#[derive(Default)]
pub struct Watching {
    /// `Options` is promised to be unwind safe. That holds, as a callback's panic leaves nothing of ours half changed.
    pub callbacks: AssertUnwindSafe<Callbacks>,
    pub cancellation: Cancellation,
}

impl Watching {
    pub fn monitor(&self) -> Monitor {
        Monitor {
            observer: Some(Arc::new(self.callbacks.clone())),
            cancellation: self.cancellation.clone(),
            started: Some(Instant::now()),
        }
    }
}

impl Clone for Watching {
    fn clone(&self) -> Self {
        Self {
            callbacks: AssertUnwindSafe(self.callbacks.clone()),
            cancellation: self.cancellation.clone(),
        }
    }
}

impl Debug for Watching {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Watching")
            .field("cancellation", &self.cancellation)
            .finish_non_exhaustive()
    }
}
