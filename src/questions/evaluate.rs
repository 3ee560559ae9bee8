//! `evaluate`: one given design, scenario by scenario and customer by customer.

use anyhow::{Result, ensure};
use serde_json::{Value, json};

use super::costing::{Costing, cost};
use super::given_design::{GivenDesign, NamedDesign};
use super::question::{Answers, Question, Work};
use crate::case::Case;
use crate::monitor::Monitor;
use crate::options::{EvaluationOptions, Selection};
use crate::planning::{Planner, capacity_values};
use crate::report::{Digits, Headline, Money, names, printable};
use crate::results::columns::{EMISSIONS, FILL_RATE, MAIN_FACTS, PROFIT};
use crate::results::{
    Bar, BarChart, BarLine, Cell, Chart, Document, Evaluation, Finding, Job, Performed, Row, Table, difference,
};

pub fn work(
    case: &Case,
    selection: &Selection,
    design: &NamedDesign,
    own: &EvaluationOptions,
    monitor: &Monitor,
) -> Result<Work> {
    check_bands(&own.bands)?;
    let Costing {
        design,
        target,
        mut options,
    } = Costing::of(case, selection, design, monitor)?;
    options["bands"] = json!((!own.bands.is_empty()).then_some(&own.bands));
    options["capacities"] = json!(own.capacities);
    let job = Job::of_step("design", target, &design)?;
    Ok(Work::of_jobs("evaluate", options, Evaluate(own.clone()), vec![job]))
}

pub(super) fn check_bands(bands: &[f64]) -> Result<()> {
    let are_ascending = bands.windows(2).all(|pair| pair[0] < pair[1]);
    let are_distances = bands.iter().all(|end| (0.0..f64::MAX).contains(end));
    ensure!(
        are_ascending && are_distances,
        "--bands must be distances that ascend, such as 100,300,600"
    );
    Ok(())
}

pub struct Evaluate(pub EvaluationOptions);

impl Question for Evaluate {
    fn stored(&self) -> Value {
        json!({ "evaluation": self.0 })
    }

    fn can_do(&self, job: &Job) -> bool {
        job.step::<GivenDesign>().is_ok()
    }

    fn perform(&self, planner: &mut Planner, job: &Job) -> Result<Performed> {
        let solved = cost(planner, job, &job.step()?)?;
        let Some(verified) = &solved.plan else {
            return Ok(solved.into());
        };
        let design = planner.program.decisions_of(&verified.plan.policy);
        let capacities = capacity_values(planner, job, &design, verified, self.0.capacities)?;
        let evaluation = Evaluation::of(planner.case(), verified, capacities)?;
        Ok(Performed::new(vec![solved], Some(Finding::Evaluation(evaluation))))
    }

    fn present(&self, table: &mut Table, answers: &Answers) {
        let evaluation = match &answers.outcomes[0].finding {
            Some(Finding::Evaluation(evaluation)) => Some(evaluation),
            _ => None,
        };
        table.document = table.rows.first().map(|row| self.document(table, row, evaluation));
        table.topic.is_of_one_design = true;
        table.topic.chart = Some(chart(table));
        table.topic.opening = Some(Headline::opening(table, Some(0), sentences));
    }
}

impl Evaluate {
    fn document(&self, Table { summary, .. }: &Table, row: &Row, evaluation: Option<&Evaluation>) -> Document {
        let mut facts: Vec<_> = MAIN_FACTS.iter().map(|column| column.fact(row, summary)).collect();
        // The first release stored the fill rate only in the evaluation, and not in the row.
        facts.push((FILL_RATE.name, Cell::fraction(evaluation.map(Evaluation::fill_rate))));
        facts.push(EMISSIONS.fact(row, summary));
        facts.push(PROFIT.fact(row, summary));
        let mut document = Document {
            title: format!("{}: one design, operated at least cost", summary.name),
            facts,
            notes: row.message.iter().cloned().collect(),
            has_prices: summary.has_prices,
            ..Document::default()
        };
        if let Some(evaluation) = evaluation {
            document.sheets = evaluation.sheets(summary, row, &self.0.bands);
            document.notes.extend(evaluation.notes());
        }
        document
    }
}

/// The cells of a column of one of the table's sheets; none if it has no such sheet.
fn column<'t>(table: &'t Table, sheet: &str, name: &'t str) -> impl Iterator<Item = &'t Cell> + use<'t> {
    table.sheet(sheet).into_iter().flat_map(move |sheet| sheet.column(name))
}

fn text_of(cell: &Cell) -> Option<&str> {
    if let Cell::Text(text) = cell { Some(text) } else { None }
}

fn sentences(headline: &Headline) -> [String; 3] {
    let on_cost = format!(
        "{}: this design has an expected {} of {}{}",
        headline.action(),
        headline.money.noun(),
        headline.mean(),
        headline.doubt()
    );
    let advice = losing_customers(headline.table)
        .or_else(|| limit_to_raise(headline.table))
        .unwrap_or_else(|| headline.largest_cost());
    [on_cost, headline.downside(), advice]
}

/// Advice on the customers who cost more to serve than they pay, if there are any.
fn losing_customers(table: &Table) -> Option<String> {
    if !table.summary.has_prices {
        return None;
    }
    let of_customers = |name| column(table, "customers", name);
    let mut losing = Vec::new();
    for ((name, cost), shortage) in of_customers("customer")
        .zip(of_customers("cost"))
        .zip(of_customers("shortage"))
    {
        // What a customer doesn't get has a shortage cost, but that is no cost of serving it.
        if let (Some(name), Some(cost), Some(shortage)) = (text_of(name), cost.number(), shortage.number())
            && difference(cost, shortage) > 0.0
        {
            losing.push(name);
        }
    }
    (!losing.is_empty()).then(|| {
        format!(
            "Look again at the terms for {}, where the cost to serve is above the revenue",
            names(&losing)
        )
    })
}

/// Advice on the capacity of which one more unit saves most, if any saves something.
fn limit_to_raise(table: &Table) -> Option<String> {
    let first = |name| column(table, "capacities", name).next();
    let worth = first("worth")?.number().filter(|&worth| worth > 0.0)?;
    let site = printable(text_of(first("site")?)?);
    let limit = first("column").and_then(text_of).unwrap_or_default().replace('_', " ");
    let product = match first("product").and_then(text_of) {
        Some(product) => format!(" for {}", printable(product)),
        None => String::new(),
    };
    let are_all_known = column(table, "capacities", "worth").all(|worth| *worth != Cell::Blank);
    let start = if are_all_known {
        "The"
    } else {
        "Of those worked out, the"
    };
    let saving = Digits::significant(3, worth, &[worth]).show(worth);
    Some(format!(
        "{start} limit most worth raising is the {limit} of {site}{product}, where one more unit saves {saving}"
    ))
}

/// A bar for each customer, the worst first.
fn chart(table: &Table) -> Chart {
    let money = Money::of(table);
    let cost_column = if money.is_profit { "cost" } else { "unit_cost" };
    let mut costs = Vec::new();
    for (name, cost) in column(table, "customers", "customer").zip(column(table, "customers", cost_column)) {
        costs.extend(text_of(name).zip(cost.number()));
    }
    costs.sort_by(|(_, one), (_, other)| other.total_cmp(one));

    let mut lines = Vec::new();
    for (name, cost) in costs {
        let bar = Bar {
            series: 0,
            value: Ok(money.total(cost)),
        };
        lines.push(BarLine {
            label: name.to_owned(),
            row: None,
            bars: vec![bar],
        });
    }
    let [title, reading, axis_title] = if money.is_profit {
        [
            "What is earned on each customer",
            "The least profitable come first.",
            "Mean profit",
        ]
    } else {
        [
            "What each customer costs to serve",
            "The most expensive come first.",
            "Cost of a unit delivered",
        ]
    };
    Chart::Bars(BarChart {
        title,
        reading,
        axis_title: axis_title.to_owned(),
        series: [""; 2],
        lines,
        has_table_digits: false,
    })
}
