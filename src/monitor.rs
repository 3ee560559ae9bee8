//! How long work is watched and stopped. Each piece of work is handed a [`Monitor`], so two in one
//! process don't disturb each other.

use std::fmt::Display;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::errors::Cancelled;

/// A request to stop, which its clones share. Work looks at it often, saves what it has, and ends with [`Cancelled`].
///
/// A request can't be taken back, so give new work a new one.
#[derive(Debug, Clone, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// Asks the work to stop, and says whether that had been asked before.
    pub fn request(&self) -> bool {
        self.0.swap(true, Ordering::SeqCst)
    }

    /// Whether any clone has asked.
    pub fn is_requested(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// For code that can't hold a clone, such as a C library's callback.
    #[cfg(feature = "embedded")]
    pub(crate) fn flag(&self) -> &AtomicBool {
        &self.0
    }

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

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Urgency {
    /// A note or a warning, which the user may have asked to be spared.
    Remark,
    /// Something has gone wrong.
    Problem,
}

/// What a search over designs is doing.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum SearchPhase {
    /// No design has a plan yet.
    FindingFirstDesign,
    /// It looks for better designs, and for a proof that there are none.
    ClosingGap {
        /// The objective of the best design so far.
        best: f64,
        /// Once there is one: the least that any design could reach, and the relative gap up to `best`.
        bound_and_gap: Option<(f64, f64)>,
    },
    /// The objective is settled, and it chooses among the designs that reach it.
    BreakingTies,
    /// How many designs are on the operable front so far.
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
    /// The same in money, unless the objective is risk.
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
    /// Sent for every node of a search, from any thread.
    Search {
        /// What it is doing.
        phase: SearchPhase,
        /// How many designs it has costed exactly.
        designs_costed: usize,
    },
    /// Sent with a search's first plan, and before each `Search` that is closing the gap.
    Best(BestSoFar),
    /// The stage has ended, well or not.
    Finished,
}

/// Whoever watches the work: the terminal, or a caller of the library.
pub trait Observer: Send + Sync {
    fn message(&self, urgency: Urgency, line: &str);
    fn progress(&self, progress: Progress);
}

/// The default is silent, and is never cancelled.
#[derive(Clone, Default)]
pub struct Monitor {
    pub observer: Option<Arc<dyn Observer>>,
    pub cancellation: Cancellation,
    /// When the work was asked for, which a deadline is counted from.
    pub started: Option<Instant>,
}

impl Monitor {
    pub fn remark(&self, line: impl Display) {
        self.tell(Urgency::Remark, line);
    }

    pub fn complain(&self, line: impl Display) {
        self.tell(Urgency::Problem, line);
    }

    /// A message may quote users' text, which mustn't steer a terminal.
    fn tell(&self, urgency: Urgency, message: impl Display) {
        if let Some(observer) = &self.observer {
            let is_unsafe = |character: char| character.is_control() && !matches!(character, '\n' | '\t');
            observer.message(urgency, &message.to_string().replace(is_unsafe, "\u{fffd}"));
        }
    }

    pub fn report(&self, progress: Progress) {
        self.observer.iter().for_each(|observer| observer.progress(progress));
    }

    /// Starts a sequence of steps, which finishes when the result is dropped.
    pub fn start(&self, steps: usize) -> Steps<'_> {
        self.report(Progress::Started { steps });
        Steps(self)
    }
}

pub struct Steps<'a>(&'a Monitor);

impl Steps<'_> {
    pub fn begin(&self, done: usize, label: &str) {
        self.0.report(Progress::Step { done, label });
    }
}

impl Drop for Steps<'_> {
    fn drop(&mut self) {
        self.0.report(Progress::Finished);
    }
}
