//! Standard error: notes, warnings and a progress line, none of which are results.

use std::io::{IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::monitor::{BestSoFar, Observer, Progress, SearchPhase, Urgency};

pub struct Console {
    is_quiet: bool,
    /// A colourless line, on a terminal only.
    bar: Mutex<Option<ProgressBar>>,
    /// Of the row that is being solved.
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

fn describe(best: Option<BestSoFar>, phase: SearchPhase, designs_costed: usize) -> String {
    let best = best.map(|best| best.to_string());
    let state = match phase {
        SearchPhase::FindingFirstDesign => "looking for a first design".to_owned(),
        SearchPhase::ClosingGap { .. } => best.unwrap_or_default(),
        SearchPhase::BreakingTies => best.map_or(String::new(), |best| best + ", ") + "breaking ties",
        SearchPhase::ListingFront(found) => format!("{found} designs on the front"),
    };
    format!("{state}, {designs_costed} designs costed")
}

impl Observer for Console {
    fn message(&self, urgency: Urgency, line: &str) {
        if urgency == Urgency::Problem || !self.is_quiet {
            // A closed standard error is no reason to stop.
            let print = || drop(writeln!(std::io::stderr(), "{line}"));
            self.bar().as_ref().map_or_else(print, |bar| bar.suspend(print));
        }
    }

    fn progress(&self, progress: Progress) {
        let mut shown = self.bar();
        let mut best = self.best.lock().unwrap_or_else(PoisonError::into_inner);
        match (progress, shown.as_ref()) {
            (Progress::Started { steps }, _) if !self.is_quiet && std::io::stderr().is_terminal() => {
                let style = ProgressStyle::with_template("{elapsed:>4} [{pos}/{len}] {prefix} {wide_msg}");
                let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
                let bar = ProgressBar::new(steps as u64).with_style(style);
                bar.enable_steady_tick(Duration::from_millis(200));
                *shown = Some(bar);
            }
            (Progress::Step { done, label }, Some(bar)) => {
                bar.set_position(done as u64);
                bar.set_prefix(label.replace(char::is_control, " "));
                bar.set_message("");
                *best = None;
            }
            (Progress::Best(found), Some(bar)) => {
                *best = Some(found);
                // One that has a gap is followed at once by the rest of its line.
                if found.gap.is_none() {
                    bar.set_message(found.to_string());
                }
            }
            (Progress::Search { phase, designs_costed }, Some(bar)) => {
                bar.set_message(describe(*best, phase, designs_costed));
            }
            (Progress::Finished, Some(bar)) => {
                bar.finish_and_clear();
                *shown = None;
            }
            _ => {}
        }
    }
}
