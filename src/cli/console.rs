//! Standard error: notes, warnings and a progress line, none of which are results.

use std::io::{IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::monitor::{BestSoFar, Level, Observer, Progress, SearchPhase};

pub struct Console {
    is_quiet: bool,
    /// The progress line, which has no colour and is shown only on a terminal.
    bar: Mutex<Option<ProgressBar>>,
    /// The best plan so far of the row that is being solved.
    best: Mutex<Option<BestSoFar>>,
}

impl Console {
    pub fn new(is_quiet: bool) -> Self {
        Self {
            is_quiet,
            bar: Mutex::new(None),
            best: Mutex::new(None),
        }
    }

    fn bar(&self) -> MutexGuard<'_, Option<ProgressBar>> {
        self.bar.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn start_bar(steps: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{elapsed:>4} [{pos}/{len}] {prefix} {wide_msg}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new(steps as u64).with_style(style);
    bar.enable_steady_tick(Duration::from_millis(200));
    bar
}

fn describe_search(best: Option<BestSoFar>, phase: SearchPhase, designs_costed: usize) -> String {
    let state = match (phase, best) {
        (SearchPhase::FindingFirstDesign, _) => "looking for a first design".to_owned(),
        (SearchPhase::ClosingGap { .. }, Some(best)) => best.to_string(),
        (SearchPhase::ClosingGap { .. }, None) => String::new(),
        (SearchPhase::BreakingTies, Some(best)) => format!("{best}, breaking ties"),
        (SearchPhase::BreakingTies, None) => "breaking ties".to_owned(),
        (SearchPhase::ListingFront(found), _) => format!("{found} designs on the front"),
    };
    format!("{state}, {designs_costed} designs costed")
}

impl Observer for Console {
    fn message(&self, level: Level, line: &str) {
        if self.is_quiet && !matches!(level, Level::UrgentWarning | Level::Problem) {
            return;
        }
        let label = match level {
            Level::Note => "note: ",
            Level::Warning | Level::UrgentWarning => "warning: ",
            Level::Remark | Level::Problem => "",
        };
        // A closed standard error is no reason to stop.
        let print = || drop(writeln!(std::io::stderr(), "{label}{line}"));
        match self.bar().as_ref() {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    fn progress(&self, progress: Progress) {
        let mut shown = self.bar();
        let mut best = self.best.lock().unwrap_or_else(PoisonError::into_inner);
        match (progress, shown.as_ref()) {
            (Progress::Started { steps }, _) if !self.is_quiet && std::io::stderr().is_terminal() => {
                *shown = Some(start_bar(steps));
            }
            (Progress::Step { done, label }, Some(bar)) => {
                bar.set_position(done as u64);
                bar.set_prefix(label.replace(char::is_control, " "));
                bar.set_message("");
                *best = None;
            }
            (Progress::Best(found), Some(bar)) => {
                *best = Some(found);
                // If it has a gap, a `Progress::Search` follows at once and writes the whole line.
                if found.gap.is_none() {
                    bar.set_message(found.to_string());
                }
            }
            (Progress::Search { phase, designs_costed }, Some(bar)) => {
                bar.set_message(describe_search(*best, phase, designs_costed));
            }
            (Progress::Finished, Some(bar)) => {
                bar.finish_and_clear();
                *shown = None;
            }
            _ => {}
        }
    }
}
