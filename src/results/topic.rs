//! What a question tells the reports about its table, so that they need know no question.

use super::columns::Column;
use super::row::Row;

/// The default is that of a Pareto table: the best plans of one case for different targets.
#[derive(Debug, Clone, Default)]
pub struct Topic {
    pub title: Option<&'static str>,
    /// Its columns besides those of every table, in the order that scripts get them.
    pub columns: &'static [&'static Column],

    /// A sentence that says how to read those columns.
    pub columns_note: Option<String>,
    /// Every row is about one design that was given, or chosen beforehand.
    pub is_of_one_design: bool,
    /// The id of the row that shows today's network. It is there to be compared with, and nobody chose it.
    pub today: Option<&'static str>,
    /// The id of the row that shows the network run as its history, which is there for the same reason.
    pub history: Option<String>,
    pub opening: Option<Opening>,
    /// It takes the place of the plot of a frontier.
    pub chart: Option<Chart>,
    /// The facility that its rows' new sites are copies of.
    pub like: Option<String>,
}

impl Topic {
    pub fn is_today(&self, row: &Row) -> bool {
        self.today == Some(row.id.as_str())
    }

    /// Whether the row shows the network as it is, and not one that was chosen.
    pub fn is_reference(&self, row: &Row) -> bool {
        self.is_today(row) || self.history.as_ref() == Some(&row.id)
    }

    /// Whether the row only costs a design, and makes no claim that the design is good.
    pub fn is_given(&self, row: &Row) -> bool {
        self.is_of_one_design || self.is_reference(row)
    }
}

/// How a report begins.
#[derive(Debug, Clone)]
pub struct Opening {
    /// The place of the row that the sentences are about, and that the report shows first.
    pub recommended: Option<usize>,
    /// What to do, what it may cost, and what to watch.
    pub sentences: [String; 3],
}

/// What a chart shows. The report chooses its scales and its digits.
#[derive(Debug, Clone)]
pub enum Chart {
    Bars(BarChart),
    Curve(CurveChart),
    Stacks(StackChart),
}

/// Bars that run from 0.
#[derive(Debug, Clone)]
pub struct BarChart {
    pub title: &'static str,
    /// How to read it, as a sentence.
    pub reading: &'static str,
    pub axis_title: String,
    /// What each colour stands for, if there are two.
    pub series: [&'static str; 2],
    pub lines: Vec<BarLine>,
    /// Its values are sums of money like those of the table, and so get the same digits.
    pub has_table_digits: bool,
}

#[derive(Debug, Clone)]
pub struct BarLine {
    pub label: String,
    /// Its place in the table, if it is a row.
    pub row: Option<usize>,
    pub bars: Vec<Bar>,
}

#[derive(Debug, Clone)]
pub struct Bar {
    pub series: usize,
    /// Its length, or the words that say why it has none.
    pub value: Result<f64, String>,
}

/// A cost along a range of values, which is divided into stretches.
#[derive(Debug, Clone)]
pub struct CurveChart {
    pub title: &'static str,
    /// How to read it, as a sentence.
    pub reading: &'static str,
    pub x_title: String,
    pub x_range: [f64; 2],
    pub y_title: String,
    pub points: Vec<CurvePoint>,
    pub stretches: Vec<CurveStretch>,
}

#[derive(Debug, Clone, serde::Serialize)]
pub struct CurvePoint {
    /// Its place in the table.
    pub row: usize,
    pub value: f64,
    pub cost: f64,
    /// The row before has a plan too, so a line joins the two.
    pub is_joined: bool,
    pub is_change: bool,
    pub description: String,
}

#[derive(Debug, Clone, serde::Serialize)]
pub struct CurveStretch {
    pub from: f64,
    pub to: f64,
    pub has_plan: bool,
    pub name: String,
}

/// Costs that are stacked for each row, and shares that are drawn as lines along the same rows.
#[derive(Debug, Clone)]
pub struct StackChart {
    pub title: &'static str,
    /// How to read it, as sentences.
    pub reading: String,
    pub x_title: &'static str,
    pub y_title: String,
    pub stacks: Vec<Stack>,
    /// From the bottom up.
    pub layers: Vec<Series>,
    pub shares: Vec<Series>,
}

#[derive(Debug, Clone)]
pub struct Stack {
    /// Its place in the table.
    pub row: usize,
    pub label: String,
    /// The figure that stands above it, or the words that say why it has none.
    pub total: Result<f64, String>,
    pub is_recommended: bool,
}

/// A value for each stack.
#[derive(Debug, Clone)]
pub struct Series {
    pub name: String,
    pub values: Vec<Option<f64>>,
}
