//! The options that are in force for one solve, and how they reach the solver.

use std::time::Duration;

use anyhow::{Result, ensure};

use super::entry::{PLACEHOLDERS, SolverEntry};
use crate::tolerances::NEGLIGIBLE_GAP;
use crate::{formats::Format, solver::Limits};

pub const BINARY_SOLUTION: &str = "solution.bin";

/// About three years. Longer limits are outside some solvers' ranges.
const LONGEST_TIME: f64 = 1e8;
/// Some solvers take 0 for no limit, or refuse it.
const SHORTEST_TIME: f64 = 0.001;

pub struct SolverOptions<'a> {
    entry: &'a SolverEntry,
    /// Each name once, since solvers disagree on whether the first or the last wins.
    settings: Vec<(String, String)>,
}

impl<'a> SolverOptions<'a> {
    /// The entry's own options, under the limits, under the user's options.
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
        let own = entry
            .options
            .iter()
            .chain(entry.quadratic_options.iter().filter(|_| is_quadratic));
        own.for_each(|(name, value)| options.set(name, value.to_string()));
        if let Some(seconds) = limits
            .time
            .map(|time| time.as_secs_f64())
            .filter(|&seconds| seconds < LONGEST_TIME)
        {
            let seconds = if entry.whole_seconds {
                seconds.ceil().max(1.0)
            } else {
                seconds.max(SHORTEST_TIME)
            };
            entry
                .time
                .iter()
                .for_each(|name| options.set(name, seconds.to_string()));
        }
        let gap = if is_quadratic {
            limits.gap.max(entry.least_quadratic_gap)
        } else {
            limits.gap
        };
        entry.gap.iter().for_each(|name| options.set(name, format!("{gap:?}")));
        if limits.threads > 0 {
            let threads = limits.threads.min(entry.most_threads.unwrap_or(usize::MAX));
            entry
                .threads
                .iter()
                .for_each(|name| options.set(name, threads.to_string()));
        }
        for (name, value) in &limits.options {
            let is_plain = !name.trim().is_empty() && !name.chars().chain(value.chars()).any(char::is_control);
            ensure!(
                is_plain,
                "the solver option {name:?} = {value:?} needs a name, and must fit on one line"
            );
            options.set(name.trim().trim_start_matches('-'), value.trim().to_owned());
        }
        Ok(options)
    }

    fn set(&mut self, name: &str, value: String) {
        self.settings.retain(|setting| !setting.0.eq_ignore_ascii_case(name));
        self.settings.push((name.to_owned(), value));
    }

    fn number(&self, name: &str) -> Option<f64> {
        self.settings
            .iter()
            .find(|setting| setting.0.eq_ignore_ascii_case(name))?
            .1
            .parse()
            .ok()
    }

    /// The time limit that the solver was given.
    pub fn time(&self) -> Option<Duration> {
        Duration::try_from_secs_f64(self.number(self.entry.time.first()?)?).ok()
    }

    /// The bound that follows from finishing at this objective, if we know what gap was in force.
    pub fn bound_at_gap(&self, objective: f64) -> Option<f64> {
        let SolverEntry {
            gap,
            absolute_gap,
            other_gaps,
            ..
        } = self.entry;
        let is_another_gap = |(name, value): &(String, String)| {
            let name = name.to_lowercase();
            !gap.iter()
                .chain(absolute_gap)
                .any(|known| known.eq_ignore_ascii_case(&name))
                && other_gaps.iter().any(|part| name.contains(&part.to_lowercase()))
                && !value
                    .parse()
                    .is_ok_and(|value: f64| (0.0..=NEGLIGIBLE_GAP).contains(&value))
        };
        if self.settings.iter().any(is_another_gap) {
            return None;
        }
        let relative = self.number(gap.as_ref()?).filter(|gap| (0.0..1.0).contains(gap))?;
        let absolute = absolute_gap.as_ref().map_or(Some(0.0), |name| self.number(name))?;
        // CBC measures the gap against the larger of the objective and the bound, which below 0 is the bound.
        let relative = if objective < 0.0 {
            relative / (1.0 - relative)
        } else {
            relative
        };
        Some(objective - absolute.max(relative * objective.abs())).filter(|bound| bound.is_finite())
    }

    /// A flag has no value, and so no argument for one.
    fn spelled(&self) -> impl Iterator<Item = String> {
        let spell = |(name, value): &(String, String)| -> Vec<String> {
            self.entry
                .option
                .iter()
                .map(|part| part.replace("{name}", name).replace("{value}", value))
                .collect()
        };
        self.settings.iter().flat_map(spell).filter(|part| !part.is_empty())
    }

    pub fn file(&self) -> String {
        self.spelled().map(|line| line + "\n").collect()
    }

    /// Files have short relative names, so no solver's own quoting rules matter.
    pub fn arguments(&self, model_file: &str, format: Format) -> Vec<String> {
        let SolverEntry {
            solution,
            options_file,
            format_flags,
            ..
        } = self.entry;
        let options_file = options_file.as_deref().unwrap_or_default();
        let flag = format_flags.get(&format).map_or("", String::as_str);
        let values = [
            model_file,
            solution,
            BINARY_SOLUTION,
            options_file,
            format.extension(),
            flag,
        ];
        let mut arguments = Vec::new();
        for argument in &self.entry.arguments {
            if argument == "{options}" {
                arguments.extend(self.spelled());
            } else {
                let fill = |text: String, (name, value)| text.replace(&format!("{{{name}}}"), value);
                arguments.push(PLACEHOLDERS.into_iter().zip(values).fold(argument.clone(), fill));
            }
        }
        arguments.retain(|argument| !argument.is_empty());
        arguments
    }
}
