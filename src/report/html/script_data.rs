//! The JSON that the page's scripts know as `data`. Users' copies of those scripts rely on its names.

use std::collections::HashSet;

use serde_json::{Value, json};

use super::{flows, timeline};
use crate::case::{ChoiceRecord, Place, PlanePoint};
use crate::model::{CostKind, Leg};
use crate::report::number::{Digits, percent};
use crate::report::page::{Page, PageTable, printable_lines, transposed};
use crate::report::profit::Money;
use crate::report::row_columns::{money_digits, value_text};
use crate::report::text::{heading, printable};
use crate::report::{headline, pareto};
use crate::results::{CaseSummary, Figures, PlanDetail, PolicyOutline, Row, Table, echelons};

const DEGREES_OF_A_PLANE: f64 = 20.0;

/// Each kind of decision besides opening, and the title of its list.
const DECISION_TITLES: [(&str, &str); 4] = [
    ("close", "Close"),
    ("supplier", "Suppliers"),
    ("lane", "Contracted lanes"),
    ("source", "Single sources"),
];

pub fn of(table: &Table) -> Value {
    let summary = &table.summary;
    let money = money_digits(table);
    let decimals = match money {
        Digits::Decimals(decimals) => Some(decimals),
        Digits::Scientific => None,
    };
    let mut rows = Vec::new();
    for (row, flows_by_route) in table.rows.iter().zip(flows::by_route(table)) {
        rows.push(row_data(row, table, money, flows_by_route));
    }
    json!({
        "sites": sites(summary),
        "isPlane": summary.is_on_plane(),
        "hasTerritories": table.topic.like.is_some(),
        "scenarios": scenarios(&summary.scenarios),
        "products": printable_names(&summary.products),
        "periods": printable_names(&summary.periods),
        "costKinds": CostKind::NAMES.map(heading),
        "legs": Leg::NAMES.map(heading),
        "freightKind": CostKind::Freight as usize,
        "rows": rows,
        "rival": table.rows.iter().position(|row| table.topic.is_today(row)),
        "recommended": headline::opening(table).recommended,
        "profit": summary.has_prices,
        "decimals": decimals,
    })
}

fn printable_names(names: &[String]) -> Vec<String> {
    names.iter().map(|name| printable(name)).collect()
}

/// Where each site is drawn. A plane is laid on a patch at the equator, where a degree is as long either way.
fn places(summary: &CaseSummary) -> Vec<Option<Place>> {
    if !summary.is_on_plane() {
        return summary.sites.iter().map(|site| site.place).collect();
    }
    let middle_and_span = |coordinate: fn(PlanePoint) -> f64| {
        let values = || summary.sites.iter().filter_map(|site| site.point).map(coordinate);
        let low = values().fold(f64::INFINITY, f64::min);
        let high = values().fold(f64::NEG_INFINITY, f64::max);
        (low / 2.0 + high / 2.0, high - low)
    };
    let (middle_x, width) = middle_and_span(|point| point.x);
    let (middle_y, height) = middle_and_span(|point| point.y);
    let span = width.max(height).max(f64::MIN_POSITIVE);
    let laid = |point: PlanePoint| Place {
        latitude: (point.y - middle_y) / span * DEGREES_OF_A_PLANE,
        longitude: (point.x - middle_x) / span * DEGREES_OF_A_PLANE,
    };
    summary.sites.iter().map(|site| site.point.map(laid)).collect()
}

fn sites(summary: &CaseSummary) -> Vec<Value> {
    let mut sites = Vec::new();
    for ((site, echelon), place) in summary.sites.iter().zip(echelons(summary)).zip(places(summary)) {
        sites.push(json!({
            "name": printable(&site.name),
            "role": site.role,
            "place": place,
            "echelon": echelon,
        }));
    }
    sites
}

fn scenarios(scenarios: &[(String, f64)]) -> Value {
    scenarios
        .iter()
        .map(|(name, probability)| json!([printable(name), probability]))
        .collect()
}

fn row_data(row: &Row, table: &Table, money: Digits, flows_by_route: Option<String>) -> Value {
    let is_design_given = table.topic.is_given(row);
    let plan = row
        .figures
        .map(|figures| plan_data(row, &figures, table, money, flows_by_route));
    json!({
        "id": printable(&row.id),
        "value": row.variation.value.map(value_text),
        "dominatedBy": row.dominated_by.as_deref().map(printable),
        "isGiven": is_design_given,
        "status": row.status,
        "gap": row.gap.filter(|gap| gap.is_finite()).map(percent),
        "leftOnTheTable": row.left_on_the_table(),
        "message": row.message.as_deref().map(printable_lines),
        "budget": row.budget,
        "plan": plan,
    })
}

fn plan_data(row: &Row, figures: &Figures, table: &Table, money: Digits, flows_by_route: Option<String>) -> Value {
    let summary = &table.summary;
    let waste = figures.visible_waste();
    // Without waste, the least costs would only repeat the costs.
    let least_costs: &[f64] = if waste > 0.0 { &row.least_costs } else { &[] };
    let own_scenarios = &row.variation.scenarios;
    json!({
        "mean": figures.mean,
        "waste": waste,
        "risk": figures.risk,
        "shown": shown_figures(row, figures, table, money),
        "built": open_site_indexes(row, summary),
        "builtIn": timeline::open_in_each_period(row, summary),
        "open": printable_names(&row.open),
        "decisions": decisions(row, &summary.periods),
        "roadMap": timeline::road_map(row, table),
        "policy": row.policy.as_deref().map(policy),
        "costs": row.costs,
        "leastCosts": least_costs,
        "flows": flows::totals(row, summary),
        "byRoute": flows_by_route,
        "byKind": row.detail.as_deref().map(costs_by_kind),
        "byLeg": row.detail.as_ref().map(|detail| &detail.freight_by_leg),
        "utilisation": row.detail.as_ref().map(|detail| &detail.utilisation),
        "scenarios": (!own_scenarios.is_empty()).then(|| scenarios(own_scenarios)),
        "cvar": figures.cvar,
        "stdDev": figures.std_dev(),
        "emissions": figures.emissions,
        "fillRate": row.fill_rate,
    })
}

/// A policy's steps as the cells of a table, its branches, and each scenario's last branch.
fn policy(outline: &PolicyOutline) -> Value {
    let table = PageTable::of(&outline.sheet(), Money { is_profit: false });
    let headings: Vec<&str> = table.columns.iter().map(|column| column.heading.as_str()).collect();
    let lines = transposed(table.columns.iter().map(|column| column.cells.clone()));
    let lines_of = |is_of_sites: bool| -> Vec<&Vec<String>> {
        let steps = lines
            .iter()
            .zip(&outline.steps)
            .filter(|(_, step)| step.is_of_sites == is_of_sites);
        steps.map(|(line, _)| line).take(Page::BROWSER_LINES).collect()
    };
    let mut branches = Vec::new();
    for branch in &outline.branches {
        branches.push(json!({
            "parent": branch.parent,
            "period": branch.period,
            "chance": branch.chance,
            "condition": printable(&branch.condition),
            "action": printable(&branch.action),
            "open": branch.open,
            "isCommitted": branch.is_committed,
        }));
    }
    json!({
        "headings": headings,
        "steps": lines_of(true),
        "details": lines_of(false),
        "branches": branches,
        "leaves": outline.leaves,
    })
}

/// A cost for each kind, of which earlier releases stored fewer.
fn costs_by_kind(detail: &PlanDetail) -> Vec<f64> {
    let mut costs = detail.costs.clone();
    costs.resize(CostKind::NAMES.len(), 0.0);
    costs
}

/// A plan's figures as rounded text.
fn shown_figures(row: &Row, figures: &Figures, table: &Table, money: Digits) -> Value {
    let emissions = pareto::has_emissions(table).then(|| {
        let digits = Digits::for_amounts(figures.emissions, &[figures.emissions]);
        digits.show(figures.emissions)
    });
    json!({
        "mean": money.show(figures.mean),
        "profit": money.show(0.0 - figures.mean),
        "profitCvar": money.show(0.0 - figures.cvar),
        "emissions": emissions,
        "stdDev": money.show(figures.std_dev()),
        "risk": figures.risk.map(percent),
        "cvar": money.show(figures.cvar),
        "tail": percent(1.0 - row.alpha),
        "waste": money.show_nonzero(figures.visible_waste()),
    })
}

fn open_site_indexes(row: &Row, summary: &CaseSummary) -> Vec<usize> {
    let open: HashSet<&String> = row.open.iter().collect();
    let mut indexes = Vec::new();
    for (index, site) in summary.sites.iter().enumerate() {
        if site.open_names().iter().any(|name| open.contains(name)) {
            indexes.push(index);
        }
    }
    indexes
}

/// Each kind of decision besides opening that a design takes: its title, and a phrase for each decision.
fn decisions(row: &Row, all_periods: &[String]) -> Vec<Value> {
    let mut lists = Vec::new();
    for (decision, title) in DECISION_TITLES {
        if row.count_of(decision) == 0 {
            continue;
        }
        let mut phrases = Vec::new();
        for (choice, periods) in row.choices_of(decision) {
            let phrase = site_or_lane(&choice) + &timeline::spans(&periods, all_periods);
            phrases.push(printable(&phrase));
        }
        lists.push(json!([title, phrases]));
    }
    lists
}

fn site_or_lane(choice: &ChoiceRecord) -> String {
    if !choice.site.is_empty() {
        choice.site.clone()
    } else if choice.mode.is_empty() {
        format!("{} → {}", choice.from, choice.to)
    } else {
        format!("{} → {} by {}", choice.from, choice.to, choice.mode)
    }
}
