//! Self-contained HTML. The table and the frontier are in the markup; a script draws the plan that is picked.

mod timeline;

use std::collections::HashSet;

use anyhow::Result;
use serde_json::{Value, json};

use super::number::{Digits, grouped, percent};
use super::page::{Page, printable_lines};
use super::plot::Plot;
use super::record::{self, std_dev};
use super::text::printable;
use super::{Style, pareto};
use crate::case::ChoiceRecord;
use crate::results::{CaseSummary, Cell, Role, Row, Table, echelons};
use crate::text::exact;
use crate::tolerances::INVISIBLE_SHARE;

/// The table cuts off a longer list of facilities, so it starts with their number.
const SHORT_LIST: usize = 5;

pub fn document(page: &Page, style: &Style) -> Result<String> {
    style.fill("document.html.j2", page)
}

pub fn report(table: &Table, style: &Style) -> Result<String> {
    let summary = &table.summary;
    let count = |role| grouped(summary.sites.iter().filter(|site| site.role == role).count() as f64, 0);
    let mut columns = pareto::columns(table);
    columns.retain(|column| column.key != "seconds");
    for column in columns.iter_mut().filter(|column| column.key == "open") {
        for (cell, row) in column.cells.iter_mut().zip(&table.rows).filter(|(_, row)| row.open.len() > SHORT_LIST) {
            *cell = format!("{} sites: {cell}", row.open.len());
        }
    }
    let money = pareto::money_digits(table);
    let data = json!({
        "sites": sites(summary),
        "scenarios": summary.scenarios.iter().map(|(name, chance)| json!([printable(name), chance])).collect::<Value>(),
        "rows": table.rows.iter().map(|row| details(row, table, money)).collect::<Value>(),
        "profit": summary.has_prices,
        "decimals": if let Digits::Decimals(decimals) = money { Some(decimals) } else { None },
    });
    let plans = table.rows.iter().filter(|row| row.figures.is_some());
    let designs: HashSet<_> = plans.map(|row| (&row.open, &row.design)).collect();
    let context = json!({
        "name": printable(&summary.name),
        "suppliers": count(Role::Supplier),
        "facilities": count(Role::Facility),
        "customers": count(Role::Customer),
        "scenarios": grouped(summary.scenarios.len() as f64, 0),
        "periods": summary.periods.len(),
        "designs": designs.len(),
        "plot": Plot::of(table),
        "columns": columns,
        "sort_keys": table.rows.iter().map(|row| sort_keys(row, table)).collect::<Value>(),
        "notes": pareto::notes(table),
        "warnings": pareto::warnings(table),
        // Without a `<`, no name can end the script element that holds the data.
        "data": data.to_string().replace('<', "\\u003c"),
    });
    style.fill("report.html.j2", &context)
}

/// The unrounded number of each column, or empty text where there is none.
fn sort_keys(row: &Row, table: &Table) -> Value {
    let (money, lanes) = (pareto::money_of(table), Cell::Amount(pareto::count_of(row, "lane") as f64));
    let cells = record::COLUMNS.into_iter().zip(record::cells(row, &table.summary)).chain([("lanes", lanes)]);
    let key = |(key, cell)| {
        (money.key(key).0, if let Cell::Amount(value) = money.cell(key, &cell) { exact(value) } else { String::new() })
    };
    cells.map(key).collect()
}

/// Each kind of decision besides opening that a design takes: its title, and a phrase for each.
fn decisions(row: &Row, periods: &[String]) -> Value {
    let phrase = |it: &ChoiceRecord| match it.mode.as_str() {
        _ if !it.site.is_empty() => printable(&it.site),
        "" => printable(&format!("{} → {}", it.from, it.to)),
        mode => printable(&format!("{} → {} by {mode}", it.from, it.to)),
    };
    let kinds =
        [("close", "Close"), ("supplier", "Suppliers"), ("lane", "Contracted lanes"), ("source", "Single sources")];
    let taken = kinds.into_iter().filter(|(decision, _)| pareto::count_of(row, decision) > 0);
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

fn details(row: &Row, table: &Table, money: Digits) -> Value {
    let (summary, open) = (&table.summary, HashSet::<&String>::from_iter(&row.open));
    let plan = row.figures.map(|figures| {
        let largest = row.flows.iter().copied().fold(0.0, f64::max);
        let flows = summary.arcs.iter().zip(&row.flows).filter(|(_, flow)| **flow > INVISIBLE_SHARE * largest);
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
                "stdDev": money.show(std_dev(&figures)),
                "risk": figures.risk.map(percent),
                "cvar": money.show(figures.cvar),
                "tail": percent(1.0 - row.alpha),
                "waste": money.show_nonzero(waste),
            },
            "built": built.map(|(site, _)| site).collect::<Value>(),
            "open": Value::from_iter(row.open.iter().map(|name| printable(name))),
            "decisions": decisions(row, &summary.periods),
            "roadMap": timeline::road_map(row, table),
            "costs": row.costs,
            "leastCosts": if waste > 0.0 { row.least_costs.as_slice() } else { &[] },
            "flows": flows.map(|((from, to), flow)| json!([from, to, flow])).collect::<Value>(),
        })
    });
    json!({
        "id": printable(&row.id),
        "status": row.status,
        "gap": row.gap.filter(|gap| gap.is_finite()).map(percent),
        "message": row.message.as_deref().map(printable_lines),
        "budget": row.budget,
        "plan": plan,
    })
}
