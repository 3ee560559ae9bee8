//! Bars that run from 0, a line for each what-if, outage, alternative or customer.

use serde::Serialize;

use crate::report::number::{Digits, percent, typical};
use crate::report::pareto::money_of;
use crate::report::plot::axis::Axis;
use crate::report::text::{printable, shortened};
use crate::report::{latex, pareto};
use crate::results::{Cell, Row, Table, difference};

/// The table beneath has the rest.
const MOST_LINES: usize = 30;
const LONGEST_LABEL: usize = 30;

#[derive(Serialize)]
pub struct Bars {
    title: String,
    /// How to read it, as a sentence.
    reading: String,
    axis: Axis,
    /// Where 0 is on the axis, from 0 to 1.
    zero: f64,
    /// What each colour stands for, if there are two.
    series: Vec<&'static str>,
    lines: Vec<BarLine>,
}

#[derive(Serialize)]
struct BarLine {
    label: String,
    /// Its place in the table, if it is a row.
    row: Option<usize>,
    bars: Vec<Bar>,
}

#[derive(Serialize)]
struct Bar {
    series: usize,
    /// `None` where there is only the text, to say why.
    value: Option<f64>,
    share: f64,
    text: String,
}

impl Bar {
    /// Its text is added once all the values are known.
    fn new(series: usize, value: Option<f64>, otherwise: impl FnOnce() -> String) -> Self {
        Self {
            series,
            value,
            share: 0.0,
            text: if value.is_some() { String::new() } else { otherwise() },
        }
    }
}

fn lack(row: &Row) -> String {
    if !row.is_settled() {
        return "not solved".to_owned();
    }
    let fill_rate = row
        .fill_rate
        .filter(|&it| it < 1.0)
        .map(|it| format!("; {} of demand can be met", percent(it)));
    format!("no plan{}", fill_rate.unwrap_or_default())
}

/// The rows that pass, with their bars.
fn lines_of(table: &Table, bars: impl Fn(&Row) -> Vec<Bar>, skipped: usize) -> Vec<BarLine> {
    let line = |(at, row): (usize, &Row)| BarLine {
        label: row.variation.site.clone().unwrap_or_else(|| row.id.clone()),
        row: Some(at),
        bars: bars(row),
    };
    table.rows.iter().enumerate().skip(skipped).map(line).collect()
}

/// A cost less the first row's, with the sign that people are shown. Without a first plan it is the cost itself.
fn from_base(table: &Table, cost: Option<f64>) -> Option<f64> {
    let base = table.rows.first().and_then(Row::mean).unwrap_or(0.0);
    Some(money_of(table).total(difference(cost?, base)))
}

fn change_title(table: &Table, base: &str) -> String {
    let what = money_of(table).noun();
    match table.rows.first().and_then(Row::mean) {
        Some(_) => format!("Change in mean {what} from {base}"),
        None => format!("Mean {what}"),
    }
}

impl Bars {
    fn new(
        [title, reading, axis]: [&str; 3],
        names: [&'static str; 2],
        mut lines: Vec<BarLine>,
        digits: Option<Digits>,
    ) -> Self {
        let cut = (lines.len() > MOST_LINES).then(|| format!(" These are the first {MOST_LINES} of {}.", lines.len()));
        lines.truncate(MOST_LINES);
        let values = Vec::from_iter(lines.iter().flat_map(|line| &line.bars).filter_map(|bar| bar.value));
        let digits = digits.unwrap_or_else(|| Digits::significant(4, typical(&values), &values));
        let axis = Axis::covering(axis, values.iter().copied().chain([0.0]));
        for line in &mut lines {
            line.label = shortened(&printable(&line.label), LONGEST_LABEL);
            for bar in &mut line.bars {
                bar.share = axis.share(bar.value.unwrap_or(0.0));
                bar.value.into_iter().for_each(|value| bar.text = digits.show(value));
            }
        }
        let has_second = lines.iter().flat_map(|line| &line.bars).any(|bar| bar.series > 0);
        let reading = reading.to_owned() + &cut.unwrap_or_default();
        let series = if has_second { names.to_vec() } else { Vec::new() };
        Self {
            title: title.to_owned(),
            reading,
            zero: axis.share(0.0),
            axis,
            series,
            lines,
        }
    }

    pub fn of_alternatives(table: &Table) -> Self {
        let money = money_of(table);
        let best = table.rows.first().and_then(|row| row.figures);
        // A row's id starts with the objective that was minimised, unless it is of a goal, and so has a `w`.
        let is_of = |objective: &str| {
            table
                .rows
                .iter()
                .all(|row| row.w.is_none() && row.id.starts_with(objective))
        };
        let is_of_mean = is_of("mean-");
        let is_of_cvar = is_of("cvar-");
        let more = |row: &Row| match is_of_cvar {
            true => Some(difference(row.figures?.cvar, best?.cvar)),
            false => row.variation.increase,
        };
        let bars = |row: &Row| vec![Bar::new(0, more(row).map(|it| money.total(it)), || lack(row))];
        let reading = match is_of_mean || is_of_cvar {
            true => "A short bar is a design that is nearly as good.",
            false => "The bars show only the mean, which is not what the designs are ranked by.",
        };
        let first = if table.is_rough() { "the first" } else { "the best" };
        let axis = if is_of_cvar {
            format!("Change in CVaR from {first}")
        } else {
            change_title(table, first)
        };
        let texts = [pareto::title(table), reading, &axis];
        Self::new(
            texts,
            [""; 2],
            lines_of(table, bars, 0),
            Some(pareto::money_digits(table)),
        )
    }

    pub fn of_comparison(table: &Table) -> Self {
        let has_base = table.rows.first().is_some_and(|base| base.figures.is_some());
        let bars = |row: &Row| {
            let best = Bar::new(0, from_base(table, row.mean()), || lack(row));
            let why = if row.variation.forbids_base {
                "the base design isn't allowed"
            } else {
                "the base design has no plan"
            };
            let kept = Bar::new(1, from_base(table, row.variation.base_design_mean), || why.to_owned());
            let has_both = has_base && row.figures.is_some() && !table.topic.is_today(row);
            [best].into_iter().chain(has_both.then_some(kept)).collect()
        };
        let reading = "Where a what-if's two bars are alike, the base design needn't change.";
        let texts = ["What each what-if changes", reading, &change_title(table, "the base")];
        let names = ["Its own design", "The base design, kept"];
        Self::new(
            texts,
            names,
            lines_of(table, bars, 1),
            Some(pareto::money_digits(table)),
        )
    }

    pub fn of_stress(table: &Table) -> Self {
        let bars = |row: &Row| {
            let relaxed = row.variation.relaxed_mean;
            vec![Bar::new(
                usize::from(relaxed.is_some()),
                from_base(table, row.mean().or(relaxed)),
                || lack(row),
            )]
        };
        let texts = [
            "Which failure hurts most",
            "Each bar is the design without one site.",
            &change_title(table, "no failure"),
        ];
        let names = ["Every requirement is kept", "Some requirement is broken"];
        Self::new(
            texts,
            names,
            lines_of(table, bars, 1),
            Some(pareto::money_digits(table)),
        )
    }

    pub fn of_customers(table: &Table) -> Self {
        let money = money_of(table);
        let column = |name| table.sheet("customers").into_iter().flat_map(move |it| it.column(name));
        let (key, texts) = match money.is_profit {
            true => (
                "cost",
                [
                    "What is earned on each customer",
                    "The least profitable come first.",
                    "Mean profit",
                ],
            ),
            false => (
                "unit_cost",
                [
                    "What each customer costs to serve",
                    "The most expensive come first.",
                    "Cost of a unit delivered",
                ],
            ),
        };
        let named = |(name, cost): (&Cell, &Cell)| {
            if let Cell::Text(name) = name {
                Some((name.clone(), cost.number()?))
            } else {
                None
            }
        };
        let mut costs = Vec::from_iter(column("customer").zip(column(key)).filter_map(named));
        costs.sort_by(|a, b| b.1.total_cmp(&a.1));
        let line = |(label, cost)| BarLine {
            label,
            row: None,
            bars: vec![Bar::new(0, Some(money.total(cost)), String::new)],
        };
        Self::new(texts, [""; 2], costs.into_iter().map(line).collect(), None)
    }

    pub fn set_for_paper(&mut self) {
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
