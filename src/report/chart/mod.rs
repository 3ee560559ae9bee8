//! The picture of a result that is no frontier.

mod bars;
mod curve;

use anyhow::Result;
use serde::Serialize;

use self::bars::Bars;
use self::curve::Curve;
use super::style::{ReportFormat, Style};
use crate::results::{Table, Topic};

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Chart {
    Bars(Bars),
    Curve(Curve),
}

impl Chart {
    pub fn of(table: &Table) -> Option<Self> {
        Some(match &table.topic {
            Topic::Pareto | Topic::Exploration => return None,
            Topic::Alternatives => Self::Bars(Bars::of_alternatives(table)),
            Topic::Comparison => Self::Bars(Bars::of_comparison(table)),
            Topic::Stress => Self::Bars(Bars::of_stress(table)),
            Topic::Evaluation => Self::Bars(Bars::of_customers(table)),
            Topic::Sweep(sweep) => Self::Curve(Curve::of(table, sweep)),
        })
    }

    /// As SVG or as pgfplots.
    pub fn render(mut self, style: &Style) -> Result<String> {
        if style.format == ReportFormat::Svg {
            return style.fill("chart.svg.j2", &serde_json::json!({ "chart": self }));
        }
        match &mut self {
            Self::Bars(bars) => bars.set_for_paper(),
            Self::Curve(curve) => curve.set_for_paper(),
        }
        style.fill(
            "chart.tex.j2",
            &serde_json::json!({ "chart": self, "standalone": style.standalone }),
        )
    }
}
