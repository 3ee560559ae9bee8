//! `baseline`: the network run as its history, the same sites rerouted, and the best design, all beside the ledger.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::as_it_is::{CONTRASTS, HISTORY, history_row, today_row};
use super::presenting::{bar_lines, bar_of, change_from_first, change_title};
use super::question::{Answers, Question, Work};
use crate::case::Case;
use crate::input::{BASE, TODAY};
use crate::model::weighted_ledger_lines;
use crate::objectives::Objective;
use crate::options::Selection;
use crate::planning::Planner;
use crate::report::{Headline, names, printable};
use crate::results::columns::MISSES_NOTE;
use crate::results::{
    Account, Bar, BarChart, BarLine, Books, BrokenLimit, Cell, Chart, Finding, Job, Performed, Row, Sheet, Table,
    difference,
};

/// The place of the best design among the rows.
const BASE_PLACE: usize = 2;

pub fn work(case: &Case, selection: &Selection) -> Result<Work> {
    ensure!(
        case.history.has_lines(),
        "a baseline needs a history: list what was shipped in history.csv, with the columns from, to, product and quantity"
    );
    let search = selection.sole_job(case)?.as_search(BASE);
    let cheapest = search.target.minimizing(Objective::Mean)?;
    let jobs = vec![
        Job::of_step(HISTORY, cheapest, &Step::History)?,
        Job::of_step(TODAY, cheapest, &Step::Today)?,
        search,
    ];
    let baseline = Baseline {
        actuals: case.history.actuals.clone(),
        basis: basis(case),
    };
    Ok(Work::of_jobs("baseline", selection.stored(case)?, baseline, jobs))
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Step {
    History,
    Today,
}

#[derive(Serialize, Deserialize)]
pub struct Baseline {
    actuals: Vec<(String, f64)>,
    /// A sentence on what the costs by category are for, unless that is plain.
    basis: Option<String>,
}

/// 1 for each period that the ledger covers, and 0 for the others. It covers each of the history's days once, or else
/// the first period.
fn ledger_weights(case: &Case) -> Vec<f64> {
    let periods = &case.periods.raw;
    let are_dated = periods.iter().any(|period| period.dates.is_some());
    let is_covered = |index: usize| match &periods[index].dates {
        Some(_) => periods[..index]
            .iter()
            .all(|earlier| earlier.dates != periods[index].dates),
        None => !are_dated && index == 0,
    };
    (0..periods.len()).map(|index| f64::from(is_covered(index))).collect()
}

fn basis(case: &Case) -> Option<String> {
    let covered = case
        .periods
        .iter()
        .zip(ledger_weights(case))
        .filter(|&(_, weight)| weight > 0.0);
    let covered: Vec<String> = covered.map(|(period, _)| period.name.clone()).collect();
    let mut clauses = Vec::new();
    if covered.len() < case.periods.len() || case.periods.iter().any(|period| period.discount_factor != 1.0) {
        clauses.push(format!("for {} alone, without discounting", names(&covered)));
    }
    if case.scenarios.len() > 1 {
        clauses.push(format!(
            "means over the {} scenarios, though a ledger is of one",
            case.scenarios.len()
        ));
    }
    (!clauses.is_empty()).then(|| format!("The costs by category are {}.", clauses.join(", and are ")))
}

impl Question for Baseline {
    fn stored(&self) -> Value {
        json!({ "baseline": self })
    }

    fn can_do(&self, job: &Job) -> bool {
        job.is_search() || job.step::<Step>().is_ok()
    }

    fn perform(&self, planner: &mut Planner, job: &Job) -> Result<Performed> {
        let (solved, broken) = match job.step() {
            _ if job.is_search() => (planner.choose(job)?, Vec::new()),
            Ok(Step::History) => history_row(planner, job)?,
            Ok(Step::Today) => (today_row(planner, job)?, Vec::new()),
            Err(error) => return Err(error),
        };
        let case = solved.changed_case.as_deref().unwrap_or(planner.case());
        let lines = solved
            .plan
            .as_ref()
            .map(|plan| weighted_ledger_lines(case, plan, &ledger_weights(case)));
        let books = Books {
            lines: lines.unwrap_or_default(),
            broken,
        };
        Ok(Performed::new(vec![solved], Some(Finding::Books(books))))
    }

    fn present(&self, table: &mut Table, answers: &Answers) {
        table.topic.title = Some("Baseline");
        table.topic.history = Some(HISTORY.to_owned());
        table.topic.today = Some(TODAY);
        table.topic.columns = CONTRASTS;
        let Some(base) = table.rows.get(BASE_PLACE).cloned() else {
            return;
        };
        for row in &mut table.rows {
            row.contrast_with(&base);
        }

        let books = |place: usize| match &answers.outcomes.get(place)?.finding {
            Some(Finding::Books(books)) => Some(books),
            _ => None,
        };
        let lines =
            std::array::from_fn(|place| Some(&books(place).filter(|_| table.rows[place].figures.is_some())?.lines[..]));
        let accounts = Account::all(&self.actuals, lines);
        let broken = books(0).map_or(&[][..], |books| &books.broken);
        let savings = Savings::of(&table.rows);
        table.sheets = vec![Account::sheet(&accounts), savings.sheet(), BrokenLimit::sheet(broken)];

        let agreement = agreement(&accounts);
        table.notes.push(format!("{agreement}."));
        table.notes.extend(unmatched_note(&accounts));
        table.notes.extend(self.basis.clone());
        if table.rows.iter().any(|row| row.variation.misses.is_some()) {
            table.notes.push(MISSES_NOTE.to_owned());
        }
        if broken.iter().any(|broken| broken.allowed.is_some()) {
            table.notes.push(
                "today and base keep the limits that the history broke, which makes their savings smaller.".to_owned(),
            );
        }
        table.topic.chart = Some(chart(table, &accounts));
        table.topic.opening = Some(Headline::opening(table, Some(BASE_PLACE), |headline| {
            [
                headline.recommendation("that has "),
                savings.sentence(headline),
                agreement,
            ]
        }));
    }
}

/// What is saved on the history's mean.
struct Savings {
    history: Option<f64>,
    /// By the same sites, with their goods rerouted.
    rerouting: Option<f64>,
    /// By opening, closing and resizing sites as well.
    building: Option<f64>,
    total: Option<f64>,
}

impl Savings {
    fn of(rows: &[Row]) -> Self {
        let saved = |from: usize, to: usize| Some(difference(rows[from].mean()?, rows[to].mean()?));
        Self {
            history: rows[0].mean(),
            rerouting: saved(0, 1),
            building: saved(1, BASE_PLACE),
            total: saved(0, BASE_PLACE),
        }
    }

    fn sheet(&self) -> Sheet {
        let steps = [
            ("rerouting", HISTORY, TODAY, self.rerouting),
            ("building", TODAY, BASE, self.building),
            ("both", HISTORY, BASE, self.total),
        ];
        let rows = steps.map(|(step, from, to, saving)| {
            let share = saving
                .zip(self.history)
                .map(|(saving, whole)| saving / whole.abs())
                .filter(|share| share.is_finite());
            let texts = [step, from, to].map(|text| Cell::Text(text.to_owned()));
            texts
                .into_iter()
                .chain([Cell::amount(saving), Cell::fraction(share)])
                .collect()
        });
        Sheet::new("savings", "Savings", "by from to saving saved_share", rows)
    }

    fn sentence(&self, headline: &Headline) -> String {
        let Some(total) = self.total else {
            return "The history has no plan, so there is nothing to measure a saving against".to_owned();
        };
        let against_history = match total {
            0.0 => format!("That {} as the network run as its history", headline.effect(0.0)),
            _ => format!("That {} than the network run as its history", headline.effect(-total)),
        };
        match self.rerouting {
            Some(rerouting) => format!(
                "{against_history}; rerouting alone, with no building, {}",
                headline.effect(-rerouting)
            ),
            None => format!("{against_history}; today's sites can't keep all the limits, however goods are routed"),
        }
    }
}

/// How near the history comes to the ledger, without the full stop.
fn agreement(accounts: &[Account]) -> String {
    if accounts.iter().all(|account| account.actual.is_none()) {
        return "No actuals.csv gives the ledger, so nothing shows that the model matches it".to_owned();
    }
    let errors = accounts.iter().filter_map(|account| Some((account, account.error()?)));
    let Some((worst, worst_error)) = errors.max_by(|(_, one), (_, other)| one.abs().total_cmp(&other.abs())) else {
        return "The history can't be held against the ledger".to_owned();
    };
    let off = |error: f64| {
        format!(
            "{:.2}% {}",
            100.0 * error.abs(),
            if error < 0.0 { "below" } else { "above" }
        )
    };
    let actual: f64 = accounts.iter().filter_map(|account| account.actual).map(f64::abs).sum();
    let difference: f64 = accounts.iter().filter_map(Account::difference).sum();
    format!(
        "In the ledger's categories together, the history comes out {} the ledger; the furthest off is {}, at {}",
        off(difference / actual),
        printable(&worst.category),
        off(worst_error)
    )
}

/// Says how to match a ledger's line that the history spends nothing on.
fn unmatched_note(accounts: &[Account]) -> Option<String> {
    let is_unmatched =
        |account: &&Account| account.costs[0] == Some(0.0) && account.actual.is_some_and(|actual| actual != 0.0);
    let unmatched: Vec<String> = accounts
        .iter()
        .filter(is_unmatched)
        .map(|account| account.category.clone())
        .collect();
    (!unmatched.is_empty()).then(|| {
        format!(
            "No cost of the history goes under {}; give the rows that state such costs that cost_category.",
            names(&unmatched)
        )
    })
}

fn chart(table: &Table, accounts: &[Account]) -> Chart {
    if accounts.iter().all(|account| account.actual.is_none()) {
        return Chart::Bars(BarChart {
            title: "What rerouting and building change",
            reading: "today has the same sites as the history, and base has the best.",
            axis_title: change_title(table, "the history"),
            series: [""; 2],
            lines: bar_lines(table, 1, |row| {
                vec![bar_of(row, 0, change_from_first(table, row.mean()))]
            }),
            has_table_digits: true,
        });
    }
    let line = |account: &Account| BarLine {
        label: account.category.clone(),
        row: None,
        bars: vec![
            Bar {
                series: 0,
                value: account.actual.ok_or_else(|| "not in the ledger".to_owned()),
            },
            Bar {
                series: 1,
                value: account.costs[0].ok_or_else(|| "no plan".to_owned()),
            },
        ],
    };
    Chart::Bars(BarChart {
        title: "The model beside the ledger",
        reading: "Where a category's two bars are alike, the model reproduces what was spent.",
        axis_title: "Cost".to_owned(),
        series: ["The ledger", "The network run as its history"],
        lines: accounts.iter().map(line).collect(),
        has_table_digits: true,
    })
}
