//! Lays out a question's chart for the templates: its axes, where each value lies on them, and its digits.

use anyhow::Result;
use serde::Serialize;
use serde_json::json;

use super::latex;
use super::number::{Digits, typical};
use super::plot::axis::Axis;
use super::row_columns::money_digits;
use super::stacks::Stacks;
use super::style::{ReportFormat, Style};
use super::text::{printable, shortened};
use crate::results::{self, BarChart, Chart, CurveChart, CurvePoint, CurveStretch, Table};

/// A chart has at most so many lines of bars. The table beneath has the rest.
const MOST_LINES: usize = 30;
const LONGEST_LABEL: usize = 30;
/// So many stretches are named under a curve.
const MOST_NAMED: usize = 12;

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Picture {
    Bars(Bars),
    Curve(Curve),
    Stacks(Stacks),
}

impl Picture {
    /// `None` for a table that is drawn as a frontier.
    pub fn of(table: &Table) -> Option<Self> {
        Some(match table.topic.chart.as_ref()? {
            Chart::Bars(chart) => Self::Bars(Bars::of(chart, table)),
            Chart::Curve(chart) => Self::Curve(Curve::of(chart)),
            Chart::Stacks(chart) => Self::Stacks(Stacks::of(chart, money_digits(table))),
        })
    }

    /// As SVG or as pgfplots.
    pub fn render(mut self, style: &Style) -> Result<String> {
        let name = if matches!(self, Self::Stacks(_)) {
            "stacks"
        } else {
            "chart"
        };
        if style.format == ReportFormat::Svg {
            return style.fill(&format!("{name}.svg.j2"), &json!({ "chart": self }));
        }
        match &mut self {
            Self::Bars(bars) => bars.set_for_paper(),
            Self::Curve(curve) => curve.set_for_paper(),
            Self::Stacks(stacks) => stacks.set_for_paper(),
        }
        style.fill(
            &format!("{name}.tex.j2"),
            &json!({ "chart": self, "standalone": style.standalone }),
        )
    }
}

#[derive(Serialize)]
pub struct Bars {
    title: &'static str,
    reading: String,
    axis: Axis,
    /// Where 0 is on the axis, from 0 to 1.
    zero: f64,
    /// What each colour stands for. It is empty if only one is used.
    series: Vec<&'static str>,
    lines: Vec<BarLine>,
}

#[derive(Serialize)]
struct BarLine {
    label: String,
    row: Option<usize>,
    bars: Vec<Bar>,
}

#[derive(Serialize)]
struct Bar {
    series: usize,
    /// `None` where there is only the text, to say why.
    value: Option<f64>,
    /// Where it ends on the axis, from 0 to 1.
    share: f64,
    text: String,
}

impl Bar {
    fn of(bar: &results::Bar, axis: &Axis, digits: Digits) -> Self {
        let (value, text) = match &bar.value {
            Ok(value) => (Some(*value), digits.show(*value)),
            Err(reason) => (None, reason.clone()),
        };
        Self {
            series: bar.series,
            value,
            share: axis.share(value.unwrap_or(0.0)),
            text,
        }
    }
}

impl Bars {
    fn of(chart: &BarChart, table: &Table) -> Self {
        let shown = &chart.lines[..chart.lines.len().min(MOST_LINES)];
        let mut reading = chart.reading.to_owned();
        if shown.len() < chart.lines.len() {
            reading += &format!(" These are the first {MOST_LINES} of {}.", chart.lines.len());
        }

        let bars = || shown.iter().flat_map(|line| &line.bars);
        let values: Vec<f64> = bars().filter_map(|bar| bar.value.as_ref().ok().copied()).collect();
        let digits = if chart.has_table_digits {
            money_digits(table)
        } else {
            Digits::significant(4, typical(&values), &values)
        };
        let axis = Axis::covering(&chart.axis_title, values.iter().copied().chain([0.0]));
        let mut lines = Vec::new();
        for line in shown {
            lines.push(BarLine {
                label: shortened(&printable(&line.label), LONGEST_LABEL),
                row: line.row,
                bars: line.bars.iter().map(|bar| Bar::of(bar, &axis, digits)).collect(),
            });
        }

        let has_two_series = bars().any(|bar| bar.series > 0);
        let series = if has_two_series {
            chart.series.to_vec()
        } else {
            Vec::new()
        };
        Self {
            title: chart.title,
            reading,
            zero: axis.share(0.0),
            axis,
            series,
            lines,
        }
    }

    fn set_for_paper(&mut self) {
        self.axis.set_for_paper(true);
        for line in &mut self.lines {
            line.label = latex::escaped(&line.label);
            for bar in &mut line.bars {
                bar.text = if bar.value.is_some() {
                    latex::number(&bar.text)
                } else {
                    latex::escaped(&bar.text)
                };
            }
        }
    }
}

#[derive(Serialize)]
pub struct Curve {
    title: &'static str,
    reading: &'static str,
    x: Axis,
    y: Axis,
    points: Vec<PlacedPoint>,
    stretches: Vec<PlacedStretch>,
}

/// A point with its place along each axis, from 0 to 1.
#[derive(Serialize)]
struct PlacedPoint {
    #[serde(flatten)]
    point: CurvePoint,
    x: f64,
    y: f64,
}

/// A stretch with the places of its ends, from 0 to 1.
#[derive(Serialize)]
struct PlacedStretch {
    #[serde(flatten)]
    stretch: CurveStretch,
    left: f64,
    right: f64,
}

impl Curve {
    fn of(chart: &CurveChart) -> Self {
        let x = Axis::covering(&chart.x_title, chart.x_range.into_iter());
        let y = Axis::covering(&chart.y_title, chart.points.iter().map(|point| point.cost));
        let mut points = Vec::new();
        for point in &chart.points {
            points.push(PlacedPoint {
                x: x.share(point.value),
                y: y.share(point.cost),
                point: point.clone(),
            });
        }
        let mut stretches = Vec::new();
        for (number, mut stretch) in chart.stretches.iter().cloned().enumerate() {
            if number >= MOST_NAMED {
                stretch.name.clear();
            }
            stretches.push(PlacedStretch {
                left: x.share(stretch.from),
                right: x.share(stretch.to),
                stretch,
            });
        }
        Self {
            title: chart.title,
            reading: chart.reading,
            x,
            y,
            points,
            stretches,
        }
    }

    fn set_for_paper(&mut self) {
        self.x.set_for_paper(true);
        self.y.set_for_paper(false);
        for PlacedStretch { stretch, .. } in &mut self.stretches {
            stretch.name = latex::escaped(&stretch.name);
        }
    }
}
