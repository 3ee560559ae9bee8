//! How long work is watched and stopped. Each piece of work is handed a [`Monitor`], so two in one
//! process don't disturb each other.

use std::fmt::Display;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::errors::Cancelled;

/// A request to stop, which its clones share. Work looks at it often, saves what it has, and ends with [`Cancelled`].
///
/// A request can't be taken back, so give new work a new `Cancellation`.
#[derive(Debug, Clone, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// Asks the work to stop, and says whether that had been asked before.
    pub fn request(&self) -> bool {
        self.0.swap(true, Ordering::SeqCst)
    }

    /// Whether any clone has asked the work to stop.
    pub fn is_requested(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// The shared flag, for code that can't hold a clone, such as a C library's callback.
    #[cfg(feature = "embedded")]
    pub(crate) fn flag(&self) -> &AtomicBool {
        &self.0
    }

    /// Fails if the work has been asked to stop.
    pub(crate) fn check(&self) -> Result<(), Cancelled> {
        if self.is_requested() { Err(Cancelled) } else { Ok(()) }
    }

    /// Sleeps, but not through a request to stop.
    pub(crate) fn pause(&self, duration: Duration) -> Result<(), Cancelled> {
        let started = Instant::now();
        while started.elapsed() < duration {
            self.check()?;
            std::thread::sleep(Duration::from_millis(20));
        }
        self.check()
    }
}

/// How much a message matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Level {
    /// It says what was done, such as that a file was written.
    Remark,
    /// It is worth knowing.
    Note,
    /// It may decide whether the answer can be used.
    Warning,
    /// A warning that is shown even to a user who has asked for quiet.
    UrgentWarning,
    /// Something has gone wrong.
    Problem,
}

/// What a search over designs is doing.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum SearchPhase {
    /// No design has a plan yet.
    FindingFirstDesign,
    /// The search looks for better designs, and for a proof that there are none.
    ClosingGap {
        /// The objective of the best design so far.
        best: f64,
        /// The least that any design could reach and the relative gap up to `best`, once there is such a bound.
        bound_and_gap: Option<(f64, f64)>,
    },
    /// The objective is settled, and the search chooses among the designs that reach it.
    BreakingTies,
    /// The search lists the operable front, and has this many designs on it so far.
    ListingFront(usize),
}

/// The best plan that a search has so far. It prints as the command's progress line shows it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct BestSoFar {
    /// Its expected cost, whatever the objective is.
    pub cost: f64,
    /// The relative gap, once there is a bound.
    pub gap: Option<f64>,
    /// The gap in money, unless the objective is risk.
    pub gap_amount: Option<f64>,
}

/// How far work has come. Each `Started` is followed by its steps, and then by `Finished`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Progress<'a> {
    /// A stage of the work begins, such as planning it or solving its rows.
    Started {
        /// How many steps it has.
        steps: usize,
    },
    /// A step begins.
    Step {
        /// How many came before it.
        done: usize,
        /// The row's id, or `planning`.
        label: &'a str,
    },
    /// A search has reached another node. This may be sent from any thread.
    Search {
        /// What the search is doing.
        phase: SearchPhase,
        /// How many designs it has costed exactly.
        designs_costed: usize,
    },
    /// The best plan so far. It is sent with a search's first plan, and before each `Search` that is closing the gap.
    Best(BestSoFar),
    /// The stage has ended, well or not.
    Finished,
}

/// Whoever watches the work: the terminal, or a caller of the library.
pub trait Observer: Send + Sync {
    fn message(&self, level: Level, line: &str);
    fn progress(&self, progress: Progress);
}

/// A piece of work's link to whoever watches it and may stop it. The default is silent, and is never cancelled.
#[derive(Clone, Default)]
pub struct Monitor {
    pub observer: Option<Arc<dyn Observer>>,
    pub cancellation: Cancellation,
    /// When the work was asked for, which a deadline is counted from.
    pub started: Option<Instant>,
}

impl Monitor {
    pub fn remark(&self, line: impl Display) {
        self.tell(Level::Remark, line);
    }

    pub fn note(&self, line: impl Display) {
        self.tell(Level::Note, line);
    }

    pub fn warn(&self, line: impl Display) {
        self.tell(Level::Warning, line);
    }

    pub fn warn_urgently(&self, line: impl Display) {
        self.tell(Level::UrgentWarning, line);
    }

    pub fn complain(&self, line: impl Display) {
        self.tell(Level::Problem, line);
    }

    /// A message may quote users' text, which mustn't steer a terminal.
    fn tell(&self, level: Level, message: impl Display) {
        if let Some(observer) = &self.observer {
            let is_unsafe = |character: char| character.is_control() && !matches!(character, '\n' | '\t');
            observer.message(level, &message.to_string().replace(is_unsafe, "\u{fffd}"));
        }
    }

    pub fn report(&self, progress: Progress) {
        if let Some(observer) = &self.observer {
            observer.progress(progress);
        }
    }

    /// Starts a sequence of steps, which finishes when the result is dropped.
    pub fn start(&self, steps: usize) -> Steps<'_> {
        self.report(Progress::Started { steps });
        Steps { monitor: self }
    }
}

/// A stage of work that has started. Dropping it reports that the stage has finished.
pub struct Steps<'a> {
    monitor: &'a Monitor,
}

impl Steps<'_> {
    /// Reports that a step begins, after `done` others.
    pub fn begin(&self, done: usize, label: &str) {
        self.monitor.report(Progress::Step { done, label });
    }
}

impl Drop for Steps<'_> {
    fn drop(&mut self) {
        self.monitor.report(Progress::Finished);
    }
}
