//! Self-contained HTML. The table and the frontier are in the markup; a script draws the plan that is picked.

mod flows;
mod timeline;

use std::collections::HashSet;

use anyhow::Result;
use serde_json::{Value, json};

use super::chart::Chart;
use super::number::{Digits, grouped, percent};
use super::page::{Page, printable_lines};
use super::plot::Plot;
use super::record;
use super::text::{heading, printable};
use super::{Style, headline, pareto};
use crate::case::ChoiceRecord;
use crate::model::CostKind;
use crate::results::{CaseSummary, Cell, Document, Role, Row, Sheet, Table, Topic, echelons};
use crate::text::exact;

/// The table cuts off a longer list of facilities, so it starts with their number.
const SHORT_LIST: usize = 5;

pub fn document(document: &Document, style: &Style) -> Result<String> {
    fill_document(document, json!({ "has_plans": false }), style)
}

/// An evaluation or a stress test: its tables, with all that a report shows of its plans.
pub fn document_with_plans(table: &Table, document: &Document, style: &Style) -> Result<String> {
    fill_document(document, context(table), style)
}

fn fill_document(document: &Document, mut context: Value, style: &Style) -> Result<String> {
    if let (Value::Object(context), Value::Object(page)) =
        (&mut context, json!(Page::of(document, Page::BROWSER_LINES)))
    {
        context.extend(page);
    }
    style.fill("document.html.j2", &context)
}

pub fn report(table: &Table, style: &Style) -> Result<String> {
    style.fill("report.html.j2", &context(table))
}

fn context(table: &Table) -> Value {
    let summary = &table.summary;
    let count = |role| grouped(summary.sites.iter().filter(|site| site.role == role).count() as f64, 0);
    let mut columns = pareto::columns(table);
    columns.retain(|column| column.key != "seconds");
    for column in columns.iter_mut().filter(|column| column.key == "open") {
        for (cell, row) in column
            .cells
            .iter_mut()
            .zip(&table.rows)
            .filter(|(_, row)| row.open.len() > SHORT_LIST)
        {
            *cell = format!("{} sites: {cell}", row.open.len());
        }
    }
    let money = pareto::money_digits(table);
    let data = json!({
        "sites": sites(summary),
        "scenarios": scenarios(&summary.scenarios),
        "products": Value::from_iter(summary.products.iter().map(|name| printable(name))),
        "periods": Value::from_iter(summary.periods.iter().map(|name| printable(name))),
        "costKinds": CostKind::NAMES.map(heading),
        "rows": Value::from_iter(table.rows.iter().zip(flows::by_route(table)).map(|(row, flows)| details(row, table, money, flows))),
        "rival": table.rows.iter().position(|row| table.topic.is_today(row)),
        "recommended": headline::recommended(table),
        "profit": summary.has_prices,
        "decimals": if let Digits::Decimals(decimals) = money { Some(decimals) } else { None },
    });
    let plans = table.rows.iter().filter(|row| row.figures.is_some());
    let designs: HashSet<_> = plans.map(|row| (&row.open, &row.design)).collect();
    json!({
        "has_plans": true,
        "has_places": summary.sites.iter().any(|site| site.place.is_some()),
        "headline": headline::sentences(table),
        "topic": pareto::title(table),
        "chart": Chart::of(table),
        "grids": pareto::sheet_grids(table),
        "name": printable(&summary.name),
        "suppliers": count(Role::Supplier),
        "facilities": count(Role::Facility),
        "customers": count(Role::Customer),
        "scenarios": grouped(summary.scenarios.len() as f64, 0),
        "periods": summary.periods.len(),
        "designs": designs.len(),
        "plot": Plot::of(table),
        "columns": columns,
        "sort_keys": sort_keys(table),
        "notes": pareto::notes(table),
        "warnings": pareto::warnings(table),
        // Without a `<`, no name can end the script element that holds the data.
        "data": data.to_string().replace('<', "\\u003c"),
    })
}

fn scenarios(scenarios: &[(String, f64)]) -> Value {
    scenarios
        .iter()
        .map(|(name, chance)| json!([printable(name), chance]))
        .collect()
}

/// For each row, the unrounded number of each column, or empty text where there is none.
fn sort_keys(table: &Table) -> Value {
    let money = pareto::money_of(table);
    let Sheet { columns, rows, .. } = record::sheet(table);
    let key = |(key, cell)| {
        (
            money.key(key).0,
            money.cell(key, &cell).number().map(exact).unwrap_or_default(),
        )
    };
    let of_row = |(row, cells): (&Row, Vec<Cell>)| {
        let lanes = ("lanes", Cell::Amount(pareto::count_of(row, "lane") as f64));
        // Where the mean is shown as a profit, both columns have the same name and number.
        Value::from_iter(columns.iter().copied().zip(cells).chain([lanes]).map(key))
    };
    table.rows.iter().zip(rows).map(of_row).collect()
}

/// Each kind of decision besides opening that a design takes: its title, and a phrase for each.
fn decisions(row: &Row, periods: &[String]) -> Value {
    let phrase = |it: &ChoiceRecord| match it.mode.as_str() {
        _ if !it.site.is_empty() => printable(&it.site),
        "" => printable(&format!("{} → {}", it.from, it.to)),
        mode => printable(&format!("{} → {} by {mode}", it.from, it.to)),
    };
    let kinds = [
        ("close", "Close"),
        ("supplier", "Suppliers"),
        ("lane", "Contracted lanes"),
        ("source", "Single sources"),
    ];
    let taken = kinds
        .into_iter()
        .filter(|(decision, _)| pareto::count_of(row, decision) > 0);
    let timed =
        |(choice, own): (ChoiceRecord, Vec<&str>)| phrase(&choice) + &printable(&timeline::spans(&own, periods));
    let of = |decision: &str| Value::from_iter(pareto::choices_of(row, decision).into_iter().map(timed));
    taken.map(|(decision, title)| json!([title, of(decision)])).collect()
}

fn sites(summary: &CaseSummary) -> Value {
    let sites = summary.sites.iter().zip(echelons(summary)).map(|(site, echelon)| {
        json!({ "name": printable(&site.name), "role": site.role, "place": site.place, "echelon": echelon })
    });
    sites.collect()
}

fn details(row: &Row, table: &Table, money: Digits, by_route: Option<String>) -> Value {
    let summary = &table.summary;
    let open = HashSet::<&String>::from_iter(&row.open);
    let plan = row.figures.map(|figures| {
        let sites = summary.sites.iter().enumerate();
        let built = sites.filter(|(_, site)| site.open_names().iter().any(|name| open.contains(name)));
        let waste = pareto::waste(&figures);
        json!({
            "mean": figures.mean,
            "waste": waste,
            "risk": figures.risk,
            "shown": {
                "mean": money.show(figures.mean),
                "profit": money.show(0.0 - figures.mean),
                "profitCvar": money.show(0.0 - figures.cvar),
                "emissions": pareto::has_emissions(table).then(|| Digits::for_amounts(figures.emissions, &[figures.emissions]).show(figures.emissions)),
                "stdDev": money.show(figures.std_dev()),
                "risk": figures.risk.map(percent),
                "cvar": money.show(figures.cvar),
                "tail": percent(1.0 - row.alpha),
                "waste": money.show_nonzero(waste),
            },
            "built": built.map(|(site, _)| site).collect::<Value>(),
            "builtIn": timeline::open_in_each_period(row, summary),
            "open": Value::from_iter(row.open.iter().map(|name| printable(name))),
            "decisions": decisions(row, &summary.periods),
            "roadMap": timeline::road_map(row, table),
            "costs": row.costs,
            "leastCosts": if waste > 0.0 { row.least_costs.as_slice() } else { &[] },
            "flows": flows::totals(row, summary),
            "byRoute": by_route,
            "byKind": row.detail.as_ref().map(|detail| &detail.costs),
            "utilisation": row.detail.as_ref().map(|detail| &detail.utilisation),
            "scenarios": (!row.variation.scenarios.is_empty()).then(|| scenarios(&row.variation.scenarios)),
            "cvar": figures.cvar,
            "stdDev": figures.std_dev(),
            "emissions": figures.emissions,
            "fillRate": row.fill_rate,
        })
    });
    json!({
        "id": printable(&row.id),
        "value": row.variation.value.map(pareto::value_text),
        "dominatedBy": row.dominated_by.as_deref().map(printable),
        "isGiven": matches!(table.topic, Topic::Evaluation | Topic::Stress) || table.topic.is_today(row),
        "status": row.status,
        "gap": row.gap.filter(|gap| gap.is_finite()).map(percent),
        "leftOnTheTable": row.left_on_the_table(),
        "message": row.message.as_deref().map(printable_lines),
        "budget": row.budget,
        "plan": plan,
    })
}
