//! How long work is watched and stopped. Each piece of work is handed a [`Monitor`], so two in one
//! process don't disturb each other.

use std::fmt::Display;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// The error that unwinds cancelled work.
#[derive(Debug)]
pub struct Cancelled;

impl Display for Cancelled {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("interrupted")
    }
}

impl std::error::Error for Cancelled {}

/// A request to stop, shared by its clones. Long work polls it, saves what it has, and unwinds.
#[derive(Debug, Clone, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// Asks the work to stop, and says whether that had been asked before.
    pub fn request(&self) -> bool {
        self.0.swap(true, Ordering::SeqCst)
    }

    pub fn is_requested(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// For code that can't hold a clone, such as a C library's callback.
    #[cfg(feature = "embedded")]
    pub fn flag(&self) -> &AtomicBool {
        &self.0
    }

    pub fn check(&self) -> Result<(), Cancelled> {
        if self.is_requested() { Err(Cancelled) } else { Ok(()) }
    }

    /// Sleeps, but not through a request to stop.
    pub fn pause(&self, duration: Duration) -> Result<(), Cancelled> {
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
pub enum SearchPhase {
    FindingFirstDesign,
    /// The incumbent's value, and once there is one, the bound and the relative gap.
    ClosingGap {
        best: f64,
        bound_and_gap: Option<(f64, f64)>,
    },
    BreakingTies,
    /// How many designs are on the operable front so far.
    ListingFront(usize),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Progress<'a> {
    Started {
        steps: usize,
    },
    /// The step with this label begins, after so many others.
    Step {
        done: usize,
        label: &'a str,
    },
    /// Sent for every node of a search, from any thread.
    Search {
        phase: SearchPhase,
        designs_costed: usize,
    },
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
}

impl Monitor {
    pub fn remark(&self, line: impl Display) {
        self.observer.iter().for_each(|observer| observer.message(Urgency::Remark, &line.to_string()));
    }

    pub fn complain(&self, line: impl Display) {
        self.observer.iter().for_each(|observer| observer.message(Urgency::Problem, &line.to_string()));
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
