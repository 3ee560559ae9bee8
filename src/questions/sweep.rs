//! `sweep`: one number moved over a range, and the values over which each design holds.
//!
//! `planning/sweep` has the search for the values at which the design changes.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::question::{Answers, Question, Work};
use crate::case::Case;
use crate::options::Selection;
use crate::planning::{Planner, sweep_rows};
use crate::report::{
    Digits, Headline, Money, capitalised, changes, listed, money_digits, printable, shortened, value_text,
};
use crate::results::columns::{CHANGE, CLOSED, OPENED, RETIMED, VALUE};
use crate::results::{
    Cell, Chart, CurveChart, CurvePoint, CurveStretch, Finding, Job, Opening, Performed, Row, Sheet, Sweep, Table,
    TradeOff,
};

const MOST_STEPS: usize = 1000;
/// A name in the chart is cut off after this many characters.
const LONGEST_NAME: usize = 100;

pub fn work(case: &Case, selection: &Selection, sweep: &Sweep) -> Result<Work> {
    let Sweep {
        parameter,
        low,
        high,
        steps,
        ..
    } = sweep;
    let target = selection.sole_job(case)?.target;
    ensure!(target.is_one_cost(), "a sweep is for the least mean or the least CVaR");
    ensure!(
        low < high && (high - low).is_finite(),
        "a sweep's range must run from a lower number to a higher one"
    );
    ensure!(
        (1..=MOST_STEPS).contains(steps),
        "a sweep has from 1 to {MOST_STEPS} steps"
    );
    ensure!(
        !parameter.is_word(),
        "{} is no number; change it in a what-if",
        parameter.label()
    );
    ensure!(
        !(parameter.is_count() && sweep.is_factor),
        "a rule counts facilities, so set it, and don't multiply it"
    );
    // Each end is checked alone, or a wrong name would be reported twice. A warning says that it changes nothing.
    let low_warnings = case.check_what_ifs(&[sweep.at(*low)])?;
    let high_warnings = case.check_what_ifs(&[sweep.at(*high)])?;
    ensure!(
        low_warnings.is_empty() || high_warnings.is_empty(),
        "the sweep changes nothing, as {} is 0 or unstated",
        parameter.label()
    );

    let mut options = selection.stored(case)?;
    options["sweep"] = serde_json::to_value(sweep)?;
    let job = Job::of_step("sweep", target, &Step::Sweep(sweep.clone()))?;
    Ok(Work::of_jobs("sweep", options, SweepQuestion(sweep.clone()), vec![job]))
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Step {
    Sweep(Sweep),
}

pub struct SweepQuestion(pub Sweep);

impl Question for SweepQuestion {
    fn stored(&self) -> Value {
        json!({ "sweep": self.0 })
    }

    fn can_do(&self, job: &Job) -> bool {
        job.step::<Step>().is_ok()
    }

    fn perform(&self, planner: &mut Planner, job: &Job) -> Result<Performed> {
        let Step::Sweep(sweep) = job.step()?;
        let (rows, note) = sweep_rows(planner, job, &sweep)?;
        Ok(Performed::new(rows, Some(Finding::Note(note))))
    }

    fn present(&self, table: &mut Table, _: &Answers) {
        let sweep = &self.0;
        for place in 1..table.rows.len() {
            let (before, rest) = table.rows.split_at_mut(place);
            rest[0].contrast_with(&before[place - 1]);
        }
        let note = format!(
            "The value is {}. {}",
            sweep.label(),
            table.always_open_note(at_every_value(table))
        );
        table.notes.insert(0, note);

        let stretches = Stretches::of(table, sweep);
        let ranges = stretches.sheet();
        let chart = stretches.chart();
        let opening = stretches.opening();
        table.sheets = vec![ranges];
        table.topic.title = Some("Sweep");
        table.topic.columns = &[&VALUE, &CHANGE, &OPENED, &CLOSED, &RETIMED];
        table.topic.chart = Some(chart);
        table.topic.opening = Some(opening);
    }
}

/// Where a sweep has designs, to follow "chosen".
fn at_every_value(table: &Table) -> &'static str {
    if table.every_row_has_a_plan() {
        "at every value"
    } else {
        "at every value that has a plan"
    }
}

fn value_of(row: &Row) -> f64 {
    row.variation.value.unwrap_or_default()
}

/// A value to about a thousandth of the sweep's range, for a sentence.
fn rough_value(sweep: &Sweep, value: f64) -> String {
    Digits::significant(4, sweep.high - sweep.low, &[value]).show(value)
}

/// The rows of one design, or of a run of values without a plan.
struct Stretch<'t> {
    /// There is at least one.
    rows: &'t [Row],
    from: f64,
    /// Where the next stretch starts, or else this one's last value.
    to: f64,
    touches_earlier: bool,
    touches_later: bool,
}

impl<'t> Stretch<'t> {
    fn first(&self) -> &'t Row {
        &self.rows[0]
    }

    fn has_plan(&self) -> bool {
        self.first().figures.is_some()
    }

    fn holds(&self, value: f64) -> bool {
        self.from <= value && (value < self.to || (value == self.to && !self.touches_later))
    }

    /// Such as "from 0.5 to below 1". A change is rounded, and the rounded value is given to the design that holds there.
    fn range(&self, sweep: &Sweep) -> String {
        let from = rough_value(sweep, self.from);
        let to = rough_value(sweep, self.to);
        let is_rounded_down =
            |text: &str, exact: f64| text.replace(',', "").parse().is_ok_and(|rounded: f64| rounded < exact);
        let starts_above = self.touches_earlier && is_rounded_down(&from, self.from);
        let ends_below = self.touches_later && !is_rounded_down(&to, self.to);
        if from != to {
            let above = if starts_above { "above " } else { "" };
            let below = if ends_below { "below " } else { "" };
            format!("from {above}{from} to {below}{to}")
        } else if starts_above {
            format!("just above {from}")
        } else if ends_below {
            format!("just below {from}")
        } else {
            format!("at {from}")
        }
    }

    /// What to do here, for whoever has the design of another row.
    fn advice(&self, sweep: &Sweep, base: &Row) -> String {
        let mut row = self.first().clone();
        row.contrast_with(base);
        let advice = if self.has_plan() {
            changes(&row.variation)
        } else if row.is_settled() {
            "there is no plan".to_owned()
        } else {
            "nothing is known".to_owned()
        };
        format!("{}, {advice}", self.range(sweep))
    }

    fn in_chart(&self, sweep: &Sweep) -> CurveStretch {
        let first = self.first();
        let design = if !self.has_plan() {
            "no plan".to_owned()
        } else if first.variation.increase.is_some() {
            changes(&first.variation)
        } else {
            printable(&listed(&first.open))
        };
        let name = format!(
            "{} to {}: {design}",
            rough_value(sweep, self.from),
            rough_value(sweep, self.to)
        );
        CurveStretch {
            from: self.from,
            to: self.to,
            has_plan: self.has_plan(),
            name: shortened(&name, LONGEST_NAME),
        }
    }
}

/// A sweep's rows, divided where the design changes.
struct Stretches<'t> {
    table: &'t Table,
    sweep: &'t Sweep,
    all: Vec<Stretch<'t>>,
}

impl<'t> Stretches<'t> {
    fn of(table: &'t Table, sweep: &'t Sweep) -> Self {
        let runs = table.rows.chunk_by(|_, next| !next.variation.is_change);
        // A sweep that isn't solved has one row, without a value.
        let runs: Vec<&[Row]> = runs.filter(|rows| rows[0].variation.value.is_some()).collect();
        // There is nothing between one count and the next.
        let are_joined = !sweep.parameter.is_count();
        let mut all = Vec::new();
        for (place, &rows) in runs.iter().enumerate() {
            let next = runs.get(place + 1).filter(|_| are_joined);
            let end = next.map_or(&rows[rows.len() - 1], |next| &next[0]);
            all.push(Stretch {
                rows,
                from: value_of(&rows[0]),
                to: value_of(end),
                touches_earlier: are_joined && place > 0,
                touches_later: next.is_some(),
            });
        }
        Self { table, sweep, all }
    }

    fn sheet(&self) -> Sheet {
        let line = |stretch: &Stretch| {
            let first = stretch.first();
            vec![
                Cell::Amount(stretch.from),
                Cell::Amount(stretch.to),
                Cell::text(Some(&first.id)),
                Cell::text(Some(first.status.name())),
                if stretch.has_plan() {
                    Cell::Names(first.open.clone())
                } else {
                    Cell::Blank
                },
            ]
        };
        let title = if self.table.is_rough() {
            "Where each design is chosen"
        } else {
            "Where each design is best"
        };
        Sheet::new("ranges", title, "from to id status open", self.all.iter().map(line))
    }

    /// The place of the stretch of the case as it is, where a factor of 1 has a plan; and else of the longest with a plan.
    fn recommended(&self) -> Option<usize> {
        let planned = || (0..self.all.len()).filter(|&place| self.all[place].has_plan());
        let length = |place: usize| self.all[place].to - self.all[place].from;
        let as_it_is = planned().find(|&place| self.sweep.is_factor && self.all[place].holds(1.0));
        as_it_is.or_else(|| planned().max_by(|&one, &other| length(one).total_cmp(&length(other))))
    }

    /// The place in the table of the row that stands best for a stretch.
    fn typical_row(&self, stretch: &Stretch) -> Option<usize> {
        let typical = if self.sweep.is_factor && stretch.holds(1.0) {
            1.0
        } else {
            stretch.from.midpoint(stretch.to)
        };
        let distance = |row: &Row| (value_of(row) - typical).abs();
        let planned = stretch.rows.iter().filter(|row| row.figures.is_some());
        let nearest = planned.min_by(|one, other| distance(one).total_cmp(&distance(other)))?;
        self.table.rows.iter().position(|row| std::ptr::eq(row, nearest))
    }

    /// What holds beside the recommended stretch, and where there is no plan.
    fn elsewhere(&self, recommended: usize, base: &Row) -> String {
        let mut clauses = Vec::new();
        let mut untold = 0;
        for (place, stretch) in self.all.iter().enumerate().filter(|(place, _)| *place != recommended) {
            if place.abs_diff(recommended) == 1 || !stretch.has_plan() {
                clauses.push(stretch.advice(self.sweep, base));
            } else {
                untold += 1;
            }
        }
        match untold {
            0 => {}
            1 => clauses.push("one more range has a design of its own".to_owned()),
            _ => clauses.push(format!("{untold} more ranges have designs of their own")),
        }
        match &clauses[..] {
            [] => "no value that was tried calls for another design".to_owned(),
            [only] => only.clone(),
            [earlier @ .., last] => format!("{}; and {last}", earlier.join("; ")),
        }
    }

    fn opening(&self) -> Opening {
        let Some(recommended) = self.recommended() else {
            return Headline::without_plan(self.table);
        };
        let stretch = &self.all[recommended];
        Headline::opening(self.table, self.typical_row(stretch), |headline| {
            let recommendation = format!(
                "{}: that is {} while {} is {}{}",
                headline.action(),
                if self.table.is_rough() { "chosen" } else { "best" },
                printable(&self.sweep.label()),
                stretch.range(self.sweep),
                headline.proof()
            );
            let elsewhere = capitalised(&self.elsewhere(recommended, headline.row));
            [
                recommendation,
                elsewhere,
                headline.safest_choices(at_every_value(self.table)),
            ]
        })
    }

    /// The least cost along the range.
    fn chart(&self) -> Chart {
        let Self { table, sweep, .. } = *self;
        let money = Money::of(table);
        let digits = money_digits(table);
        let is_of_cvar = table.trade_off == TradeOff::Cvar;
        let mut points = Vec::new();
        for (place, row) in table.rows.iter().enumerate() {
            let (Some(value), Some(figures)) = (row.variation.value, row.figures) else {
                continue;
            };
            let cost = money.total(if is_of_cvar { figures.cvar } else { figures.mean });
            let open = shortened(&printable(&listed(&row.open)), LONGEST_NAME);
            points.push(CurvePoint {
                row: place,
                value,
                cost,
                is_joined: place > 0 && table.rows[place - 1].figures.is_some(),
                is_change: row.variation.is_change,
                description: format!("At {}: {}; builds {open}", value_text(value), digits.show(cost)),
            });
        }

        let (title, reading) = if table.is_rough() {
            (
                "Where the design changes",
                "Each numbered stretch has one design, and a better one isn't ruled out.",
            )
        } else {
            (
                "Where the best design changes",
                "Each numbered stretch has one best design.",
            )
        };
        let noun = money.noun();
        Chart::Curve(CurveChart {
            title,
            reading,
            x_title: capitalised(&shortened(&printable(&sweep.label()), LONGEST_NAME)),
            x_range: [sweep.low, sweep.high],
            y_title: if is_of_cvar {
                format!("CVaR of {noun}")
            } else {
                format!("Mean {noun}")
            },
            points,
            stretches: self.all.iter().map(|stretch| stretch.in_chart(sweep)).collect(),
        })
    }
}
