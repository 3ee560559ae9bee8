//! The options that are in force for one solve, and how they reach the solver.

use std::time::Duration;

use anyhow::{Result, ensure};

use super::entry::{OPTIONS_ARGUMENT, PLACEHOLDERS, SolverEntry};
use crate::formats::Format;
use crate::solver::Limits;
use crate::tolerances::NEGLIGIBLE_GAP;

/// The file in which a solver may write its values in binary, where its text has too few digits.
pub const BINARY_SOLUTION: &str = "solution.bin";

/// A limit of this many seconds, about three years, is left out. Longer ones are outside some solvers' ranges.
const LONGEST_TIME: f64 = 1e8;
/// Some solvers take 0 for no limit, or refuse it.
const SHORTEST_TIME: f64 = 0.001;

pub struct SolverOptions<'a> {
    entry: &'a SolverEntry,
    /// The options' names and values. Each name occurs once, since solvers disagree on whether the first or the last wins.
    settings: Vec<(String, String)>,
}

impl<'a> SolverOptions<'a> {
    /// Starts from the entry's own options. The limits override those, and the user's options override both.
    pub fn new(entry: &'a SolverEntry, limits: &Limits, is_quadratic: bool) -> Result<Self> {
        ensure!(
            limits.gap.is_finite() && limits.gap >= 0.0,
            "the gap must be at least 0, not {}",
            limits.gap
        );
        ensure!(
            entry.takes_options() || limits.options.is_empty(),
            "this solver's entry has no place for options"
        );
        let mut options = Self {
            entry,
            settings: Vec::new(),
        };
        for (name, value) in &entry.options {
            options.set(name, value.to_string());
        }
        let mut gap = limits.gap;
        if is_quadratic {
            for (name, value) in &entry.quadratic_options {
                options.set(name, value.to_string());
            }
            gap = gap.max(entry.least_quadratic_gap);
        }
        if let Some(time) = limits.time {
            options.set_time(time);
        }
        if let Some(name) = &entry.gap {
            options.set(name, format!("{gap:?}"));
        }
        if limits.threads > 0 {
            options.set_threads(limits.threads);
        }
        for (name, value) in &limits.options {
            options.set_users_option(name, value)?;
        }
        Ok(options)
    }

    fn set_time(&mut self, time: Duration) {
        let seconds = time.as_secs_f64();
        if seconds >= LONGEST_TIME {
            return;
        }
        let seconds = if self.entry.whole_seconds {
            seconds.ceil().max(1.0)
        } else {
            seconds.max(SHORTEST_TIME)
        };
        for name in &self.entry.time {
            self.set(name, seconds.to_string());
        }
    }

    fn set_threads(&mut self, threads: usize) {
        let threads = threads.min(self.entry.most_threads.unwrap_or(usize::MAX));
        for name in &self.entry.threads {
            self.set(name, threads.to_string());
        }
    }

    /// A line break is refused, because it would slip a second option into the options file.
    fn set_users_option(&mut self, name: &str, value: &str) -> Result<()> {
        let has_control_code = name.contains(char::is_control) || value.contains(char::is_control);
        ensure!(
            !name.trim().is_empty() && !has_control_code,
            "the solver option {name:?} = {value:?} needs a name, and must fit on one line"
        );
        self.set(name.trim().trim_start_matches('-'), value.trim().to_owned());
        Ok(())
    }

    fn set(&mut self, name: &str, value: String) {
        self.settings.retain(|(known, _)| !known.eq_ignore_ascii_case(name));
        self.settings.push((name.to_owned(), value));
    }

    /// An option's value, if it is set to a number.
    fn number(&self, name: &str) -> Option<f64> {
        let (_, value) = self
            .settings
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name))?;
        value.parse().ok()
    }

    /// The time limit that the solver was given.
    pub fn time(&self) -> Option<Duration> {
        let name = self.entry.time.first()?;
        Duration::try_from_secs_f64(self.number(name)?).ok()
    }

    /// The bound that follows from finishing at this objective, if we know what gap was in force.
    pub fn bound_at_gap(&self, objective: f64) -> Option<f64> {
        if self
            .settings
            .iter()
            .any(|(name, value)| self.is_unknown_gap(name, value))
        {
            return None;
        }
        let mut relative = self.number(self.entry.gap.as_ref()?)?;
        if !(0.0..1.0).contains(&relative) {
            return None;
        }
        // CBC measures the gap against the larger of the objective and the bound, which below 0 is the bound.
        if objective < 0.0 {
            relative /= 1.0 - relative;
        }
        let absolute = match &self.entry.absolute_gap {
            Some(name) => self.number(name)?,
            None => 0.0,
        };
        let bound = objective - absolute.max(relative * objective.abs());
        bound.is_finite().then_some(bound)
    }

    /// Whether an option other than the entry's two gaps may let the solver finish early.
    fn is_unknown_gap(&self, name: &str, value: &str) -> bool {
        let entry = self.entry;
        let name = name.to_lowercase();
        let mut known_gaps = entry.gap.iter().chain(&entry.absolute_gap);
        let is_known = known_gaps.any(|known| known.eq_ignore_ascii_case(&name));
        let is_like_a_gap = entry.other_gaps.iter().any(|part| name.contains(&part.to_lowercase()));
        let is_negligible = value
            .parse()
            .is_ok_and(|gap: f64| (0.0..=NEGLIGIBLE_GAP).contains(&gap));
        !is_known && is_like_a_gap && !is_negligible
    }

    /// The options as the solver takes them: as arguments, or as lines of its options file.
    fn spelled(&self) -> Vec<String> {
        let mut parts = Vec::new();
        for (name, value) in &self.settings {
            for pattern in &self.entry.option {
                let part = pattern.replace("{name}", name).replace("{value}", value);
                // A flag has no value, and so no argument for one.
                if !part.is_empty() {
                    parts.push(part);
                }
            }
        }
        parts
    }

    /// The text of the options file.
    pub fn file(&self) -> String {
        self.spelled().into_iter().map(|line| line + "\n").collect()
    }

    /// The command's arguments. Files have short relative names, so no solver's own quoting rules matter.
    pub fn arguments(&self, model_file: &str, format: Format) -> Vec<String> {
        let entry = self.entry;
        // These are in the order of `PLACEHOLDERS`.
        let values = [
            model_file,
            &entry.solution,
            BINARY_SOLUTION,
            entry.options_file.as_deref().unwrap_or_default(),
            format.extension(),
            entry.format_flags.get(&format).map_or("", String::as_str),
        ];
        let mut arguments = Vec::new();
        for pattern in &entry.arguments {
            if pattern == OPTIONS_ARGUMENT {
                arguments.extend(self.spelled());
                continue;
            }
            let mut argument = pattern.clone();
            for (name, value) in PLACEHOLDERS.into_iter().zip(values) {
                argument = argument.replace(&format!("{{{name}}}"), value);
            }
            if !argument.is_empty() {
                arguments.push(argument);
            }
        }
        arguments
    }
}
