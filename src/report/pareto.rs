//! The Pareto table for people: which columns it has, their digits, and the notes beneath.

use indexmap::{IndexMap, IndexSet};
use unicode_width::UnicodeWidthStr;

use super::gap;
use super::number::{Digits, grouped, percent, typical};
use super::page::{Kind, Page, PageColumn, PageTable, listed, printable_lines};
use super::profit::{Money, PROFIT_NOTE};
use super::road_map;
use super::text::printable;
use crate::case::ChoiceRecord;
use crate::results::{Figures, Row, SiteSummary, Status, Sweep, Table, Topic};
use crate::text::exact;
use crate::tolerances::INVISIBLE_SHARE;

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
    let mut columns = columns(table);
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
    let mut columns = columns(table);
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
            columns[place] = numbers("design", table, number, exact);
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
    match table.topic {
        Topic::Alternatives if table.is_rough() => "The designs that were found",
        Topic::Alternatives => "The best designs",
        Topic::Comparison => "What-ifs",
        Topic::Sweep(_) => "Sweep",
        Topic::Exploration => "Steps to a compromise",
        Topic::Pareto | Topic::Stress | Topic::Evaluation => "Pareto table",
    }
}

pub fn sheet_grids(table: &Table) -> Vec<PageTable> {
    let grids = table.sheets.iter().map(|sheet| PageTable::of(sheet, money_of(table)));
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
        ..numbers("open", table, built, exact)
    }
}

/// A plan's waste, without rounding error.
pub fn waste(figures: &Figures) -> f64 {
    if figures.waste > INVISIBLE_SHARE * figures.mean.abs() {
        figures.waste
    } else {
        0.0
    }
}

/// One choice for every column of money, so that they can be compared digit by digit.
pub fn money_digits(table: &Table) -> Digits {
    let mut amounts = values(table, |row| row.budget);
    let plans = table.rows.iter().filter_map(|row| row.figures);
    amounts.extend(plans.flat_map(|figures| [figures.mean, figures.std_dev(), figures.cvar, waste(&figures)]));
    let means = values(table, |row| Some(row.figures?.mean));
    Digits::for_amounts(typical(if means.is_empty() { &amounts } else { &means }), &amounts)
}

fn values(table: &Table, pick: impl Fn(&Row) -> Option<f64>) -> Vec<f64> {
    table.rows.iter().filter_map(pick).collect()
}

/// The value, if every row has the same. It is then said once in a note.
fn shared(table: &Table, pick: impl Fn(&Row) -> Option<f64>) -> Option<f64> {
    let first = pick(table.rows.first()?)?;
    table.rows.iter().all(|row| pick(row) == Some(first)).then_some(first)
}

fn numbers(
    key: &'static str,
    table: &Table,
    pick: impl Fn(&Row) -> Option<f64>,
    show: impl Fn(f64) -> String,
) -> PageColumn {
    let cell = |row| {
        pick(row)
            .filter(|value| value.is_finite())
            .map(&show)
            .unwrap_or_default()
    };
    PageColumn::new(key, Kind::Number, table.rows.iter().map(cell))
}

pub fn money_of(table: &Table) -> Money {
    Money {
        is_profit: table.summary.has_prices,
    }
}

pub fn has_emissions(table: &Table) -> bool {
    table
        .rows
        .iter()
        .any(|row| row.figures.is_some_and(|figures| figures.emissions > 0.0))
}

/// A row's choices of one kind, each with the periods that it is taken in.
pub fn choices_of<'r>(row: &'r Row, decision: &str) -> IndexMap<ChoiceRecord, Vec<&'r str>> {
    let mut choices: IndexMap<_, Vec<_>> = IndexMap::new();
    for choice in row.design.iter().filter(|choice| choice.decision == decision) {
        choices
            .entry(ChoiceRecord {
                period: String::new(),
                ..choice.clone()
            })
            .or_default()
            .push(&*choice.period);
    }
    choices
}

pub fn count_of(row: &Row, decision: &str) -> usize {
    choices_of(row, decision).len()
}

/// The sites that a row's design takes a decision for, in any period.
fn sites_of(row: &Row, decision: &str) -> String {
    Vec::from_iter(choices_of(row, decision).into_keys().map(|choice| choice.site)).join(", ")
}

pub fn columns(table: &Table) -> Vec<PageColumn> {
    type Pick = fn(&Row) -> Option<f64>;
    let money_digits = money_digits(table);
    let text = |key, pick: fn(&Row) -> String| PageColumn::new(key, Kind::Text, table.rows.iter().map(pick));
    let money = |key, pick: Pick| {
        let (key, is_turned) = money_of(table).key(key);
        numbers(key, table, pick, |value| {
            money_digits.show(if is_turned { 0.0 - value } else { value })
        })
    };
    let quantities = |values: &[f64]| Digits::for_amounts(typical(values), values);
    let fitted = |key, pick: Pick, choose: fn(&[f64]) -> Digits| {
        let digits = choose(&values(table, pick));
        numbers(key, table, pick, |value| digits.show(value))
    };
    let mut columns = vec![
        text("id", |row| row.id.clone()),
        text("status", |row| row.status.name().to_owned()),
        text("open", |row| row.figures.map(|_| listed(&row.open)).unwrap_or_default()),
        text("closed", |row| sites_of(row, "close")),
        text("suppliers", |row| sites_of(row, "supplier")),
        numbers(
            "lanes",
            table,
            |row| row.figures.map(|_| count_of(row, "lane") as f64),
            exact,
        ),
        money("mean", |row| Some(row.figures?.mean)),
        fitted("emissions", |row| Some(row.figures?.emissions), quantities),
        fitted("emissions_limit", |row| row.emissions_limit, quantities),
        fitted("variance", |row| Some(row.figures?.variance), Digits::for_wide_range),
        money("std_dev", |row| row.figures.as_ref().map(Figures::std_dev)),
        fitted("risk", |row| row.figures?.risk, Digits::for_fractions),
        money("cvar", |row| Some(row.figures?.cvar)),
        fitted("alpha", |row| Some(row.alpha), Digits::for_fractions),
        money("budget", |row| row.budget),
        fitted("w", |row| row.w, Digits::for_wide_range),
        numbers(
            "waste",
            table,
            |row| row.figures.as_ref().map(waste),
            |value| money_digits.show_nonzero(value),
        ),
        text("dominated_by", |row| row.dominated_by.clone().unwrap_or_default()),
        numbers(
            "gap",
            table,
            |row| row.gap.filter(|_| row.status != Status::Optimal || row.has_wide_gap()),
            percent,
        ),
        numbers("gap_amount", table, gap::wide_amount, |value| {
            money_digits.show_nonzero(value)
        }),
        numbers("seconds", table, |row| row.seconds, |seconds| grouped(seconds, 2)),
    ];
    columns.retain(|column| match column.key {
        "id" | "status" | "waste" => true,
        "alpha" if shared(table, |row| Some(row.alpha)).is_some() => false,
        "open" if table.summary.sites.iter().all(|site| site.open_names().is_empty()) => false,
        "lanes" => table.rows.iter().any(|row| count_of(row, "lane") > 0),
        "emissions" => has_emissions(table),
        "emissions_limit" if shared(table, |row| row.emissions_limit).is_some() => false,
        "budget" | "profit_target" if shared(table, |row| row.budget).is_some() => false,
        _ => !column.is_blank(),
    });
    add_topic_columns(table, &mut columns);
    columns
}

/// A sweep's value, with enough digits to tell a change from the row just before it.
pub fn value_text(value: f64) -> String {
    // That row's value is a short decimal, such as 179.99995. A crossing's has no end.
    let digits = if exact(value).len() <= 11 { 10 } else { 7 };
    Digits::significant(digits, value, &[value]).show(value)
}

/// The same to about a thousandth of its range, for a sentence.
pub fn rough_value(sweep: &Sweep, value: f64) -> String {
    Digits::significant(4, sweep.high - sweep.low, &[value]).show(value)
}

/// They are the point of their table, so they follow the mean, and some of the usual ones make room.
fn add_topic_columns(table: &Table, columns: &mut Vec<PageColumn>) {
    if table.topic.columns().is_empty() {
        return;
    }
    let has_waste = table
        .rows
        .iter()
        .filter_map(|row| row.figures)
        .any(|figures| waste(&figures) > 0.0);
    columns.retain(|it| !["closed", "variance", "seconds"].contains(&it.key) && (it.key != "waste" || has_waste));
    let money = money_of(table);
    let digits = money_digits(table);
    let column = |key: &'static str| {
        let cell = |row: &Row| money.cell(key, &row.variation.cell(key, row.mean()));
        match key {
            "value" => numbers(key, table, |row| row.variation.value, value_text),
            "increase" | "base_design_mean" | "regret" | "relaxed_mean" => numbers(
                money.key(key).0,
                table,
                |row| cell(row).number(),
                |value| digits.show(value),
            ),
            _ => PageColumn::of(key, &Vec::from_iter(table.rows.iter().map(cell))),
        }
    };
    let own = |keys: &'static str| {
        let keys = keys.split(' ').filter(|key| table.topic.columns().contains(key));
        Vec::from_iter(keys.map(column).filter(|column| !column.is_blank()))
    };
    let after = columns
        .iter()
        .position(|it| it.key == money.key("mean").0)
        .map_or(columns.len(), |at| at + 1);
    columns.splice(
        after..after,
        own("increase base_design_mean regret opened closed retimed relaxed relaxed_mean"),
    );
    columns.splice(1..1, own("value change"));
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
    if plans.any(|figures| waste(&figures) > 0.0) {
        notes.push(WASTE_NOTE.to_owned());
    }
    if table.rows.iter().any(|row| row.dominated_by.is_some()) {
        notes.push("A dominated design costs more than that of the row named in every scenario, when both are run at least cost.".to_owned());
    }
    let money = money_of(table);
    if table.topic == Topic::Comparison {
        let kept = money.key("base_design_mean").0;
        let regret = table.rows.iter().any(|row| row.variation.regret.is_some()).then(|| {
            let measure = if table.is_regret_in_cvar { " in CVaR" } else { "" };
            let rival = if table.is_rough() {
                "design that was found"
            } else {
                "best design"
            };
            format!(", and regret is what that loses{measure} against the {rival} there")
        });
        notes.push(format!(
            "{kept} is that of keeping the base design in a what-if{}.",
            regret.unwrap_or_default()
        ));
    }
    notes.extend((money.is_profit && any_plan).then(|| PROFIT_NOTE.to_owned()));
    if let Some(budget) = shared(table, |row| row.budget) {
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
    if let Some(alpha) = shared(table, |row| Some(row.alpha)).filter(|_| any_plan) {
        let tail = if money.is_profit {
            "profit of the least profitable"
        } else {
            "cost of the most expensive"
        };
        notes.push(format!("CVaR is the mean {tail} {} of outcomes.", percent(1.0 - alpha)));
    }
    if let Some(limit) = shared(table, |row| row.emissions_limit) {
        notes.push(format!(
            "Emissions are their mean. No scenario may emit more than {}.",
            exact(limit)
        ));
    }
    if table
        .rows
        .iter()
        .any(|row| count_of(row, "lane") + count_of(row, "source") > 0)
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
