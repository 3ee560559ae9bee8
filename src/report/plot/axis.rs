//! An axis with round ticks.

use serde::Serialize;

use crate::report::latex;
use crate::report::number::Digits;
use crate::text::{exact, round_step};
use crate::tolerances::NARROWEST_AXIS;

/// The share of the range that is left clear at each end.
const MARGIN: f64 = 0.07;
const MOST_TICKS: f64 = 7.0;
/// The letters of tick labels that fit side by side on paper.
const PAPER_LETTERS: usize = 45;

#[derive(Debug, Serialize)]
pub struct Axis {
    pub title: String,
    pub low: f64,
    pub high: f64,
    pub ticks: Vec<Tick>,
}

#[derive(Debug, Serialize)]
pub struct Tick {
    /// The exact value, in the case's units.
    pub value: String,
    pub label: String,
    /// Where the tick lies, from 0 at the low end to 1 at the high end.
    pub share: f64,
}

impl Axis {
    /// An axis that holds all of these values, with a margin at each end.
    pub fn covering(title: &str, values: impl Iterator<Item = f64>) -> Self {
        let (least, most) = extent(values);
        let size = least.abs().max(most.abs());
        let range = most - least;
        let has_range = range > NARROWEST_AXIS * size;
        let margin = MARGIN * if has_range { range } else { size };
        let mut axis = Self {
            title: title.to_owned(),
            low: least - margin,
            high: most + margin,
            ticks: Vec::new(),
        };

        let step = round_step((axis.high - axis.low) / MOST_TICKS);
        let first = (axis.low / step).ceil();
        let mut tick_values = Vec::new();
        for count in 0..=MOST_TICKS as u8 {
            let value = (first + f64::from(count)) * step;
            // The margin gets no negative tick unless some value is negative.
            if value <= axis.high && (value >= 0.0 || least < 0.0) {
                tick_values.push(value);
            }
        }
        let digits = Digits::significant(2, step, &tick_values);
        for value in tick_values {
            axis.ticks.push(Tick {
                value: exact(value),
                label: digits.show(value),
                share: axis.share(value),
            });
        }
        axis
    }

    /// The same axis without the margin below 0, for what stands on it.
    pub fn starting_at_zero(mut self) -> Self {
        self.low = 0.0;
        for tick in &mut self.ticks {
            tick.share = tick.value.parse().map_or(tick.share, |value: f64| value / self.high);
        }
        self
    }

    /// Makes the axis's text LaTeX, and leaves out every other tick if their labels would touch.
    pub fn set_for_paper(&mut self, is_horizontal: bool) {
        let letter_count: usize = self.ticks.iter().map(|tick| tick.label.len()).sum();
        if is_horizontal && letter_count > PAPER_LETTERS {
            self.ticks = self.ticks.drain(..).step_by(2).collect();
        }
        self.title = latex::escaped(&self.title);
        for tick in &mut self.ticks {
            tick.label = latex::number(&tick.label);
        }
    }

    /// Where a value lies, from 0 at the low end to 1 at the high end.
    pub fn share(&self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }
}

/// The least and the greatest value. If there is none but 0, they are 0 and 1, so that an axis has a length.
fn extent(mut values: impl Iterator<Item = f64>) -> (f64, f64) {
    let mut least = values.next().unwrap_or(0.0);
    let mut most = least;
    for value in values {
        least = least.min(value);
        most = most.max(value);
    }
    if least == 0.0 && most == 0.0 {
        (0.0, 1.0)
    } else {
        (least, most)
    }
}
