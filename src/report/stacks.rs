//! Lays out stacked costs, and shares as lines beneath them, for the templates.

use serde::Serialize;

use super::latex;
use super::number::{Digits, percent, typical};
use super::plot::axis::Axis;
use super::text::{printable, shortened};
use crate::results::{Series, StackChart};

const LONGEST_NAME: usize = 34;
/// Up to this many stacks all have their label and their total. Of more, only some do.
const MOST_LABELLED: usize = 16;

#[derive(Serialize)]
pub struct Stacks {
    title: &'static str,
    reading: String,
    x_title: &'static str,
    y: Axis,
    /// What each layer stands for, from the bottom up.
    layers: Vec<String>,
    stacks: Vec<Stack>,
    lines: Vec<Line>,
}

#[derive(Serialize)]
struct Stack {
    row: usize,
    /// This and the total are empty where there is no room for them.
    label: String,
    total: String,
    has_plan: bool,
    is_recommended: bool,
    /// Where it ends on the axis, from 0 to 1.
    top: f64,
    parts: Vec<Part>,
}

/// One layer of one stack, with its ends on the axis.
#[derive(Serialize)]
struct Part {
    layer: usize,
    bottom: f64,
    top: f64,
    description: String,
}

#[derive(Serialize)]
struct Line {
    name: String,
    points: Vec<Point>,
}

#[derive(Serialize)]
struct Point {
    /// The place of its stack.
    stack: usize,
    share: f64,
    is_joined: bool,
    description: String,
}

fn name_of(series: &Series) -> String {
    shortened(&printable(&series.name), LONGEST_NAME)
}

fn line_of(series: &Series) -> Line {
    let point = |(stack, share): (usize, &Option<f64>)| {
        let is_joined = stack
            .checked_sub(1)
            .is_some_and(|before| series.values[before].is_some());
        Some(Point {
            stack,
            share: (*share)?.clamp(0.0, 1.0),
            is_joined,
            description: format!("{}: {}", name_of(series), percent((*share)?)),
        })
    };
    Line {
        name: name_of(series),
        points: series.values.iter().enumerate().filter_map(point).collect(),
    }
}

/// Totals in thousands, millions or billions, so that they fit above their stacks and still differ.
fn short_totals(totals: &[f64]) -> impl Fn(f64) -> String + use<> {
    let size = typical(totals).abs();
    let units = [(1e9, " bn"), (1e6, " m"), (1e4, " k")];
    let (unit, suffix) = match units.into_iter().find(|&(least, _)| size >= least) {
        Some((_, " k")) => (1e3, " k"),
        found => found.unwrap_or((1.0, "")),
    };
    let scaled: Vec<f64> = totals.iter().map(|total| total / unit).collect();
    let digits = Digits::significant(4, size / unit, &scaled);
    move |total| digits.show(total / unit) + suffix
}

impl Stacks {
    pub fn of(chart: &StackChart, money: Digits) -> Self {
        let cost = |layer: &Series, place: usize| layer.values[place].unwrap_or(0.0).max(0.0);
        let heights = (0..chart.stacks.len()).map(|place| chart.layers.iter().map(|layer| cost(layer, place)).sum());
        let y = Axis::covering(&chart.y_title, heights.chain([0.0])).starting_at_zero();
        let short = short_totals(&Vec::from_iter(
            chart.stacks.iter().filter_map(|stack| stack.total.clone().ok()),
        ));
        let every = chart.stacks.len().div_ceil(MOST_LABELLED);

        let mut stacks = Vec::new();
        for (place, stack) in chart.stacks.iter().enumerate() {
            let mut height = 0.0;
            let mut parts = Vec::new();
            for (index, layer) in chart
                .layers
                .iter()
                .enumerate()
                .filter(|(_, layer)| cost(layer, place) > 0.0)
            {
                let bottom = y.share(height);
                height += cost(layer, place);
                let description = format!("{}: {}", name_of(layer), money.show(cost(layer, place)));
                parts.push(Part {
                    layer: index,
                    bottom,
                    top: y.share(height),
                    description,
                });
            }
            let total = stack.total.clone().map_or_else(|lack| lack, &short);
            stacks.push(Stack {
                row: stack.row,
                label: if place % every == 0 {
                    printable(&stack.label)
                } else {
                    String::new()
                },
                total: if every == 1 || stack.is_recommended {
                    total
                } else {
                    String::new()
                },
                has_plan: stack.total.is_ok(),
                is_recommended: stack.is_recommended,
                top: y.share(height),
                parts,
            });
        }
        Self {
            title: chart.title,
            reading: chart.reading.clone(),
            x_title: chart.x_title,
            y,
            layers: chart.layers.iter().map(name_of).collect(),
            stacks,
            lines: chart.shares.iter().map(line_of).collect(),
        }
    }

    pub fn set_for_paper(&mut self) {
        self.y.set_for_paper(false);
        let of_stacks = self
            .stacks
            .iter_mut()
            .flat_map(|stack| [&mut stack.label, &mut stack.total]);
        for text in of_stacks
            .chain(&mut self.layers)
            .chain(self.lines.iter_mut().map(|line| &mut line.name))
        {
            *text = latex::escaped(text);
        }
    }
}
