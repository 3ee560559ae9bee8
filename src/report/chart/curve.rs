//! The least cost along a sweep, with a stretch for each design.

use serde::Serialize;

use crate::report::latex;
use crate::report::page::listed;
use crate::report::pareto::{money_digits, money_of, rough_value, value_text};
use crate::report::plot::axis::Axis;
use crate::report::text::{capitalised, printable, shortened};
use crate::report::wording::changes;
use crate::results::{Row, Sweep, Table, TradeOff};

/// So many stretches are named under the chart.
const MOST_NAMED: usize = 12;
const LONGEST_NAME: usize = 100;

#[derive(Serialize)]
pub struct Curve {
    title: &'static str,
    reading: &'static str,
    x: Axis,
    y: Axis,
    points: Vec<CurvePoint>,
    stretches: Vec<Stretch>,
}

#[derive(Serialize)]
struct CurvePoint {
    row: usize,
    value: f64,
    cost: f64,
    /// From 0 to 1 along each axis.
    x: f64,
    y: f64,
    /// The row before has a plan too, so a line joins the two.
    is_joined: bool,
    is_change: bool,
    description: String,
}

#[derive(Serialize)]
struct Stretch {
    from: f64,
    to: f64,
    left: f64,
    right: f64,
    has_plan: bool,
    /// Empty for the later of very many.
    name: String,
}

impl Curve {
    pub fn of(table: &Table, sweep: &Sweep) -> Self {
        let money = money_of(table);
        let digits = money_digits(table);
        let rows = &table.rows;
        let is_by_cvar = table.trade_off == TradeOff::Cvar;
        let cost = |row: &Row| {
            row.figures
                .map(|it| money.total(if is_by_cvar { it.cvar } else { it.mean }))
        };
        let what = money.noun();
        let x = Axis::covering(
            &capitalised(&shortened(&printable(&sweep.label()), LONGEST_NAME)),
            [sweep.low, sweep.high].into_iter(),
        );
        let y = Axis::covering(
            &if is_by_cvar {
                format!("CVaR of {what}")
            } else {
                format!("Mean {what}")
            },
            rows.iter().filter_map(cost),
        );
        let point = |(at, row): (usize, &Row)| {
            let value = row.variation.value?;
            let cost = cost(row)?;
            let open = shortened(&printable(&listed(&row.open)), LONGEST_NAME);
            Some(CurvePoint {
                row: at,
                value,
                cost,
                x: x.share(value),
                y: y.share(cost),
                is_joined: at > 0 && rows[at - 1].figures.is_some(),
                is_change: row.variation.is_change,
                description: format!("At {}: {}; builds {open}", value_text(value), digits.show(cost)),
            })
        };
        let stretch = |(number, (start, from, to)): (usize, (&Row, f64, f64))| {
            let design = match start.figures {
                None => "no plan".to_owned(),
                Some(_) if start.variation.increase.is_some() => changes(&start.variation),
                Some(_) => printable(&listed(&start.open)),
            };
            let name = shortened(
                &format!("{} to {}: {design}", rough_value(sweep, from), rough_value(sweep, to)),
                LONGEST_NAME,
            );
            let name = if number < MOST_NAMED { name } else { String::new() };
            Stretch {
                from,
                to,
                left: x.share(from),
                right: x.share(to),
                has_plan: start.figures.is_some(),
                name,
            }
        };
        let (title, reading) = match table.is_rough() {
            true => (
                "Where the design changes",
                "Each numbered stretch has one design, and a better one isn't ruled out.",
            ),
            false => (
                "Where the best design changes",
                "Each numbered stretch has one best design.",
            ),
        };
        Self {
            title,
            reading,
            points: rows.iter().enumerate().filter_map(point).collect(),
            stretches: table.stretches().into_iter().enumerate().map(stretch).collect(),
            x,
            y,
        }
    }

    pub fn set_for_paper(&mut self) {
        self.x.set_for_paper(true);
        self.y.set_for_paper(false);
        self.stretches
            .iter_mut()
            .for_each(|stretch| stretch.name = latex::escaped(&stretch.name));
    }
}
