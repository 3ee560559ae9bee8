//! The Pareto table for people: how it is laid out in each medium, and the notes beneath.

use indexmap::{IndexMap, IndexSet};
use unicode_width::UnicodeWidthStr;

use super::number::percent;
use super::page::{Kind, Page, PageColumn, PageTable, listed, printable_lines};
use super::profit::{Money, PROFIT_NOTE};
use super::road_map;
use super::row_columns::{money_digits, shared_value, shown_columns};
use super::text::printable;
use crate::results::{Row, SiteSummary, Table, columns};
use crate::text::exact;

pub const WASTE_NOTE: &str =
    "Waste is money spent needlessly in cheap scenarios to lower the variance; it is in the mean and buys no safety.";
/// Up to this many facilities get a 0/1 column each on paper, if their names can stand as headings.
const FEW_FACILITIES: usize = 10;
const LONGEST_HEADING: usize = 24;
/// A longer list of facilities would push the figures off the screen.
const WIDEST_LIST: usize = 32;

pub fn for_terminal(table: &Table) -> Page {
    Page {
        title: String::new(),
        ..for_markdown(table)
    }
}

pub fn for_markdown(table: &Table) -> Page {
    let mut columns = shown_columns(table);
    let too_wide = |column: &PageColumn| {
        column.kind == Kind::Text && column.key != "id" && column.cells.iter().any(|cell| cell.width() > WIDEST_LIST)
    };
    columns.sort_by_key(too_wide);
    page(
        table,
        vec![PageTable {
            title: String::new(),
            columns,
        }],
    )
}

/// Paper can't scroll, so facilities become 0/1 columns or move to a table of designs, and times are left out.
pub fn for_paper(table: &Table) -> Page {
    let mut columns = shown_columns(table);
    columns.retain(|column| column.key != "seconds");
    let mut appendix = None;
    if let Some(place) = columns.iter().position(|column| column.key == "open") {
        let facilities: Vec<String> = table.summary.sites.iter().flat_map(SiteSummary::open_names).collect();
        let few = (1..=FEW_FACILITIES).contains(&facilities.len());
        if few
            && facilities
                .iter()
                .all(|name| super::latex::printed_width(name) <= LONGEST_HEADING)
        {
            columns.splice(place..=place, facilities.iter().map(|name| built_column(table, name)));
        } else {
            let designs = designs(table);
            let number = |row: &Row| {
                row.figures
                    .and(designs.get_index_of(&row.open))
                    .map(|index| (index + 1) as f64)
            };
            columns[place] = numbers("design", table, number);
            appendix = Some(design_grid(&designs));
        }
    }
    page(
        table,
        [PageTable {
            title: String::new(),
            columns,
        }]
        .into_iter()
        .chain(appendix)
        .collect(),
    )
}

fn page(table: &Table, mut grids: Vec<PageTable>) -> Page {
    grids.extend(road_map::grid(table));
    grids.extend(sheet_grids(table));
    let title = format!("{}: {}", title(table), printable(&table.summary.name));
    Page {
        title,
        facts: Vec::new(),
        grids,
        notes: notes(table).into_iter().chain(road_map::note(table)).collect(),
        warnings: warnings(table),
    }
}

pub fn title(table: &Table) -> &'static str {
    table.topic.title.unwrap_or("Pareto table")
}

pub fn sheet_grids(table: &Table) -> Vec<PageTable> {
    let grids = table.sheets.iter().map(|sheet| PageTable::of(sheet, Money::of(table)));
    grids.filter(|grid| !grid.columns.is_empty()).collect()
}

/// The distinct sets of facilities, in order of first use.
fn designs(table: &Table) -> IndexSet<&Vec<String>> {
    table
        .rows
        .iter()
        .filter(|row| row.figures.is_some())
        .map(|row| &row.open)
        .collect()
}

fn design_grid(designs: &IndexSet<&Vec<String>>) -> PageTable {
    let columns = vec![
        PageColumn::new(
            "design",
            Kind::Number,
            (1..=designs.len()).map(|number| number.to_string()),
        ),
        PageColumn::new("built", Kind::Number, designs.iter().map(|open| open.len().to_string())),
        PageColumn::new("facilities", Kind::Text, designs.iter().map(|open| listed(open))),
    ];
    PageTable {
        title: "The facilities of each design".to_owned(),
        columns,
    }
}

fn built_column(table: &Table, facility: &String) -> PageColumn {
    let built = |row: &Row| row.figures.map(|_| f64::from(row.open.contains(facility)));
    PageColumn {
        heading: printable(facility),
        kind: Kind::Flag,
        ..numbers("open", table, built)
    }
}

fn numbers(key: &'static str, table: &Table, pick: impl Fn(&Row) -> Option<f64>) -> PageColumn {
    let cell = |row| pick(row).map(exact).unwrap_or_default();
    PageColumn::new(key, Kind::Number, table.rows.iter().map(cell))
}

pub fn has_emissions(table: &Table) -> bool {
    table
        .rows
        .iter()
        .any(|row| row.figures.is_some_and(|figures| figures.emissions > 0.0))
}

pub fn warnings(table: &Table) -> Vec<String> {
    table
        .summary
        .warnings
        .iter()
        .map(|warning| printable(warning))
        .collect()
}

pub fn notes(table: &Table) -> Vec<String> {
    let mut notes = Vec::new();
    let mut plans = table.rows.iter().filter_map(|row| row.figures).peekable();
    let any_plan = plans.peek().is_some();
    if plans.any(|figures| figures.visible_waste() > 0.0) {
        notes.push(WASTE_NOTE.to_owned());
    }
    if table.rows.iter().any(|row| row.dominated_by.is_some()) {
        notes.push("A dominated design costs more than that of the row named in every scenario, when both are run at least cost.".to_owned());
    }
    let money = Money::of(table);
    notes.extend(table.topic.columns_note.clone());
    notes.extend((money.is_profit && any_plan).then(|| PROFIT_NOTE.to_owned()));
    if let Some(budget) = shared_value(table, &columns::BUDGET) {
        let event = if money.is_profit {
            "the profit falls below"
        } else {
            "the cost exceeds the budget of"
        };
        notes.push(format!(
            "Risk is the probability that {event} {}.",
            money_digits(table).show(money.total(budget))
        ));
    }
    if let Some(alpha) = shared_value(table, &columns::ALPHA).filter(|_| any_plan) {
        let tail = if money.is_profit {
            "profit of the least profitable"
        } else {
            "cost of the most expensive"
        };
        notes.push(format!("CVaR is the mean {tail} {} of outcomes.", percent(1.0 - alpha)));
    }
    if let Some(limit) = shared_value(table, &columns::EMISSIONS_LIMIT) {
        notes.push(format!(
            "Emissions are their mean. No scenario may emit more than {}.",
            exact(limit)
        ));
    }
    if table
        .rows
        .iter()
        .any(|row| row.count_of("lane") + row.count_of("source") > 0)
    {
        notes.push(
            "JSON, and each plan's design.csv in a run folder, list the contracted lanes and the sources.".to_owned(),
        );
    }
    notes.extend(table.notes.iter().cloned());
    notes.extend(messages(table));
    notes.iter().map(|note| printable_lines(note)).collect()
}

/// Rows that end the same way share a note.
fn messages(table: &Table) -> impl Iterator<Item = String> {
    let mut ids: IndexMap<(&str, &str), Vec<String>> = IndexMap::new();
    for row in &table.rows {
        if let Some(message) = &row.message {
            ids.entry((row.status.name(), message))
                .or_default()
                .push(printable(&row.id));
        }
    }
    ids.into_iter().map(|((status, message), ids)| {
        format!(
            "{} {} ({status}): {message}",
            if ids.len() == 1 { "Row" } else { "Rows" },
            ids.join(", ")
        )
    })
}
