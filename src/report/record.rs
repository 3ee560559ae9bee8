//! The columns that CSV and JSON give a row of the Pareto table. Scripts rely on their names and order.

use crate::results::{CaseSummary, Cell, Figures, Row, Sheet, Table};

pub const COLUMNS: [&str; 20] = [
    "id",
    "status",
    "open",
    "mean",
    "variance",
    "std_dev",
    "risk",
    "cvar",
    "budget",
    "w",
    "waste",
    "gap",
    "seconds",
    "alpha",
    "message",
    "emissions",
    "profit",
    "emissions_limit",
    "fill_rate",
    "dominated_by",
];

/// It comes after the columns of a topic, as scripts may know those by their places.
pub const LAST_COLUMN: &str = "gap_amount";

/// Those of every table, and then those of its topic.
pub fn sheet(table: &Table) -> Sheet {
    let own = table.topic.columns();
    let line = |row: &Row| {
        let of_topic = own.iter().map(|column| row.variation.cell(column, row.mean()));
        cells(row, &table.summary)
            .into_iter()
            .chain(of_topic)
            .chain([Cell::amount(row.gap_amount)])
            .collect()
    };
    Sheet {
        columns: [&COLUMNS, own, &[LAST_COLUMN]].concat(),
        ..Sheet::new("results", "Results", "", table.rows.iter().map(line))
    }
}

fn cells(row: &Row, summary: &CaseSummary) -> [Cell; COLUMNS.len()] {
    let [(_, emissions), (_, profit)] = row.later_cells(summary);
    let number = |value: Option<f64>| {
        value
            .filter(|value| value.is_finite())
            .map_or(Cell::Blank, Cell::Amount)
    };
    let figure = |pick: fn(&Figures) -> f64| number(row.figures.as_ref().map(pick));
    [
        Cell::Text(row.id.clone()),
        Cell::Text(row.status.name().to_owned()),
        Cell::Names(row.open.clone()),
        figure(|figures| figures.mean),
        figure(|figures| figures.variance),
        figure(Figures::std_dev),
        number(row.figures.and_then(|figures| figures.risk)),
        figure(|figures| figures.cvar),
        number(row.budget),
        number(row.w),
        figure(|figures| figures.waste),
        number(row.gap),
        number(row.seconds),
        number(Some(row.alpha)),
        row.message.clone().map_or(Cell::Blank, Cell::Text),
        emissions,
        profit,
        number(row.emissions_limit),
        number(row.fill_rate),
        Cell::text(row.dominated_by.as_deref()),
    ]
}
