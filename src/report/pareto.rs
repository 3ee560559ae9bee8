//! The Pareto table for people: how it is laid out in each medium, and the notes beneath.

use indexmap::{IndexMap, IndexSet};
use unicode_width::UnicodeWidthStr;

use super::latex::printed_width;
use super::number::percent;
use super::page::{Kind, Page, PageColumn, PageTable, listed, printable_lines};
use super::profit::{Money, PROFIT_NOTE};
use super::road_map;
use super::row_columns::{money_digits, shared_value, shown_columns};
use super::text::printable;
use crate::results::{Figures, Row, SiteSummary, Table, columns};
use crate::text::exact;

pub const WASTE_NOTE: &str =
    "Waste is money spent needlessly in cheap scenarios to lower the variance; it is in the mean and buys no safety.";
const DOMINATED_NOTE: &str =
    "A dominated design costs more than that of the row named in every scenario, when both are run at least cost.";
const CONTRACTS_NOTE: &str =
    "JSON, and each plan's design.csv in a run folder, list the contracted lanes and the sources.";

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
    // The sort is stable, so it only moves the wide lists to the end.
    columns.sort_by_key(is_wide_list);
    page(table, vec![PageTable::untitled(columns)])
}

fn is_wide_list(column: &PageColumn) -> bool {
    column.kind == Kind::Text && column.key != "id" && column.cells.iter().any(|cell| cell.width() > WIDEST_LIST)
}

/// Paper can't scroll, so facilities become 0/1 columns or move to a table of designs, and times are left out.
pub fn for_paper(table: &Table) -> Page {
    let mut columns = shown_columns(table);
    columns.retain(|column| column.key != "seconds");
    let Some(open_index) = columns.iter().position(|column| column.key == "open") else {
        return page(table, vec![PageTable::untitled(columns)]);
    };

    let facilities: Vec<String> = table.summary.sites.iter().flat_map(SiteSummary::open_names).collect();
    if fit_as_headings(&facilities) {
        let built_columns = facilities.iter().map(|name| built_column(table, name));
        columns.splice(open_index..=open_index, built_columns);
        page(table, vec![PageTable::untitled(columns)])
    } else {
        let designs = designs(table);
        columns[open_index] = design_number_column(table, &designs);
        page(table, vec![PageTable::untitled(columns), design_grid(&designs)])
    }
}

fn fit_as_headings(facilities: &[String]) -> bool {
    let are_few = (1..=FEW_FACILITIES).contains(&facilities.len());
    are_few && facilities.iter().all(|name| printed_width(name) <= LONGEST_HEADING)
}

fn page(table: &Table, mut grids: Vec<PageTable>) -> Page {
    grids.extend(road_map::policy_grid(table));
    grids.extend(road_map::grid(table));
    grids.extend(sheet_grids(table));

    let mut notes = notes(table);
    notes.extend(road_map::policy_note(table));
    notes.extend(road_map::note(table));

    Page {
        title: format!("{}: {}", title(table), printable(&table.summary.name)),
        facts: Vec::new(),
        grids,
        notes,
        warnings: warnings(table),
    }
}

pub fn title(table: &Table) -> &'static str {
    table.topic.title.unwrap_or("Pareto table")
}

pub fn sheet_grids(table: &Table) -> Vec<PageTable> {
    let grids = table
        .sheets
        .iter()
        .filter(|sheet| !sheet.is_for_scripts)
        .map(|sheet| PageTable::of(sheet, Money::of(table)));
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
    let numbers = (1..=designs.len()).map(|number| number.to_string());
    let counts = designs.iter().map(|open| open.len().to_string());
    let names = designs.iter().map(|open| listed(open));
    PageTable {
        title: "The facilities of each design".to_owned(),
        columns: vec![
            PageColumn::new("design", Kind::Number, numbers),
            PageColumn::new("built", Kind::Number, counts),
            PageColumn::new("facilities", Kind::Text, names),
        ],
    }
}

/// The number that each row's design has in [`design_grid`].
fn design_number_column(table: &Table, designs: &IndexSet<&Vec<String>>) -> PageColumn {
    let cell = |row: &Row| match designs.get_index_of(&row.open) {
        Some(index) if row.figures.is_some() => (index + 1).to_string(),
        _ => String::new(),
    };
    PageColumn::new("design", Kind::Number, table.rows.iter().map(cell))
}

/// Whether each row builds the facility, as 0 or 1. A row without a plan is blank.
fn built_column(table: &Table, facility: &String) -> PageColumn {
    let cell = |row: &Row| match row.figures {
        None => String::new(),
        Some(_) if row.open.contains(facility) => "1".to_owned(),
        Some(_) => "0".to_owned(),
    };
    PageColumn {
        heading: printable(facility),
        ..PageColumn::new("open", Kind::Flag, table.rows.iter().map(cell))
    }
}

/// The figures of each row that has a plan.
fn plan_figures(table: &Table) -> impl Iterator<Item = Figures> {
    table.rows.iter().filter_map(|row| row.figures)
}

pub fn has_emissions(table: &Table) -> bool {
    plan_figures(table).any(|figures| figures.emissions > 0.0)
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
    if plan_figures(table).any(|figures| figures.visible_waste() > 0.0) {
        notes.push(WASTE_NOTE.to_owned());
    }
    if table.rows.iter().any(|row| row.dominated_by.is_some()) {
        notes.push(DOMINATED_NOTE.to_owned());
    }
    notes.extend(table.topic.columns_note.clone());
    notes.extend(measure_notes(table));

    let has_contracts = |row: &Row| row.count_of("lane") + row.count_of("source") > 0;
    if table.rows.iter().any(has_contracts) {
        notes.push(CONTRACTS_NOTE.to_owned());
    }
    notes.extend(table.notes.iter().cloned());
    notes.extend(message_notes(table));

    notes.iter().map(|note| printable_lines(note)).collect()
}

/// The notes that say what profit, risk, CVaR and emissions mean in this table.
fn measure_notes(table: &Table) -> Vec<String> {
    let money = Money::of(table);
    let has_plan = plan_figures(table).next().is_some();

    let mut notes = Vec::new();
    if money.is_profit && has_plan {
        notes.push(PROFIT_NOTE.to_owned());
    }

    if let Some(budget) = shared_value(table, &columns::BUDGET) {
        let event = if money.is_profit {
            "the profit falls below"
        } else {
            "the cost exceeds the budget of"
        };
        let amount = money_digits(table).show(money.total(budget));
        notes.push(format!("Risk is the probability that {event} {amount}."));
    }

    if has_plan && let Some(alpha) = shared_value(table, &columns::ALPHA) {
        let tail = if money.is_profit {
            "profit of the least profitable"
        } else {
            "cost of the most expensive"
        };
        notes.push(format!("CVaR is the mean {tail} {} of outcomes.", percent(1.0 - alpha)));
    }

    if let Some(limit) = shared_value(table, &columns::EMISSIONS_LIMIT) {
        let limit = exact(limit);
        notes.push(format!(
            "Emissions are their mean. No scenario may emit more than {limit}."
        ));
    }
    notes
}

/// The rows' messages as notes. Rows with the same status and message share one.
fn message_notes(table: &Table) -> Vec<String> {
    let mut ids_by_ending: IndexMap<(&str, &str), Vec<String>> = IndexMap::new();
    for row in &table.rows {
        if let Some(message) = &row.message {
            let ending = (row.status.name(), message.as_str());
            ids_by_ending.entry(ending).or_default().push(printable(&row.id));
        }
    }

    let mut notes = Vec::new();
    for ((status, message), ids) in ids_by_ending {
        let noun = if ids.len() == 1 { "Row" } else { "Rows" };
        notes.push(format!("{noun} {} ({status}): {message}", ids.join(", ")));
    }
    notes
}
