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
    /// In the case's units.
    pub value: String,
    pub label: String,
    /// From 0 at the low end to 1 at the high end.
    pub share: f64,
}

impl Axis {
    pub fn covering(title: &str, values: impl Iterator<Item = f64>) -> Self {
        let ends = values.fold(None, |ends: Option<(f64, f64)>, value| {
            Some(ends.map_or((value, value), |(least, most)| (least.min(value), most.max(value))))
        });
        let (least, most) = ends.filter(|ends| *ends != (0.0, 0.0)).unwrap_or((0.0, 1.0));
        let size = least.abs().max(most.abs());
        let range = most - least;
        let margin = MARGIN * if range > NARROWEST_AXIS * size { range } else { size };
        let mut axis = Self {
            title: title.to_owned(),
            low: least - margin,
            high: most + margin,
            ticks: Vec::new(),
        };
        let step = round_step((axis.high - axis.low) / MOST_TICKS);
        let first = (axis.low / step).ceil();
        let steps = (0..=MOST_TICKS as u8).map(|count| (first + f64::from(count)) * step);
        let ticks: Vec<f64> = steps
            .filter(|tick| *tick <= axis.high && (*tick >= 0.0 || least < 0.0))
            .collect();
        let digits = Digits::significant(2, step, &ticks);
        let tick = |value: f64| Tick {
            value: exact(value),
            label: digits.show(value),
            share: axis.share(value),
        };
        axis.ticks = ticks.into_iter().map(tick).collect();
        axis
    }

    /// Makes its text LaTeX, and leaves out ticks that would touch.
    pub fn set_for_paper(&mut self, is_horizontal: bool) {
        if is_horizontal && self.ticks.iter().map(|tick| tick.label.len()).sum::<usize>() > PAPER_LETTERS {
            self.ticks = std::mem::take(&mut self.ticks).into_iter().step_by(2).collect();
        }
        self.title = latex::escaped(&self.title);
        self.ticks
            .iter_mut()
            .for_each(|tick| tick.label = latex::number(&tick.label));
    }

    pub fn share(&self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }
}
