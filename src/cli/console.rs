//! Standard error: notes, warnings and a progress line, none of which are results.

use std::io::{IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::monitor::{Observer, Progress, SearchPhase, Urgency};

pub struct Console {
    is_quiet: bool,
    /// A colourless line, on a terminal only.
    bar: Mutex<Option<ProgressBar>>,
}

impl Console {
    pub fn new(is_quiet: bool) -> Self {
        Self { is_quiet, bar: Mutex::new(None) }
    }

    fn bar(&self) -> MutexGuard<'_, Option<ProgressBar>> {
        self.bar.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn describe(phase: SearchPhase, designs_costed: usize) -> String {
    let state = match phase {
        SearchPhase::FindingFirstDesign => "looking for a first design".to_owned(),
        SearchPhase::ClosingGap { best, bound_and_gap: None } => format!("best {best:.6e}"),
        SearchPhase::ClosingGap { best, bound_and_gap: Some((bound, gap)) } => {
            format!("best {best:.6e}, bound {:.6e}, gap {:.3}%", bound.min(best), 100.0 * gap)
        }
        SearchPhase::BreakingTies => "breaking ties".to_owned(),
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
            }
            (Progress::Search { phase, designs_costed }, Some(bar)) => bar.set_message(describe(phase, designs_costed)),
            (Progress::Finished, Some(bar)) => {
                bar.finish_and_clear();
                *shown = None;
            }
            _ => {}
        }
    }
}
