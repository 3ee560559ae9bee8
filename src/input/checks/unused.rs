//! Columns and settings that the rest of the case leaves with nothing to apply to.

use crate::case::{Case, FacilityId, Holds, InputColumn, Process, ProductId, quoted};
use crate::input::findings::Findings;
use crate::input::schema::FACILITIES;
use crate::input::sheet::{Heading, InputTable, units};
use crate::input::statements::{EACH, Statements};
use crate::input::tables::stock;
use crate::input::toml_block::TomlBlock;

/// What to say of a budget below 0 in a case that can earn nothing.
pub fn negative_budget(budget: Option<f64>, case: &Case) -> Option<String> {
    let budget = budget.filter(|&budget| budget < 0.0 && !case.can_earn())?;
    Some(format!(
        "budget is {budget}, but it can't be negative in a case without prices or savings"
    ))
}

fn measures_from_coordinates(case: &Case) -> bool {
    case.lanes
        .iter()
        .any(|lane| lane.length.is_some() && !lane.distance.is_ever_stated())
}

/// Warns of a header such as `max_distance (mi)` where coordinates give kilometres.
pub fn check_distance_units(case: &Case, table: &InputTable, findings: &mut Findings) {
    let own_unit = case.geography.unit();
    for Heading { column, text, part } in table.headings() {
        let is_converted = part.provenance.scale(column.name).is_some();
        if column.distance_unit.is_none() || is_converted {
            continue;
        }
        if let Some(unit) = units::length(text)
            && unit != own_unit
            && measures_from_coordinates(case)
        {
            let message = format!(
                "{} isn't in {own_unit}, as distances from coordinates are",
                quoted(text)
            );
            let remedy = format!("write distance_unit = \"{unit}\" in case.toml");
            findings.warn(part.header_at(), format_args!("{message}; {remedy}"));
        }
    }
}

pub fn check_settings(case: &Case, root: &TomlBlock, findings: &mut Findings) {
    if let Some(message) = negative_budget(case.budget, case) {
        root.complain("budget", message, findings);
    }
    for key in ["carbon_price", "emissions_limit"] {
        if root.has(key) && !case.has_emissions() {
            root.warn(
                key,
                format_args!("{key} has no effect, as no table states any emissions"),
                findings,
            );
        }
    }
    let has_times = case.lanes.iter().any(|lane| lane.days().is_some());
    if case.carrying_rate > 0.0
        && !has_times
        && !case
            .facilities
            .iter()
            .any(|facility| facility.turns.any(f64::is_finite))
    {
        let message = "carrying_rate has no effect, as no table states transit_days, a speed or turns";
        root.warn("carrying_rate", message, findings);
    }
    for key in ["history_start", "history_end"] {
        if root.has(key) && !case.history.has_lines() {
            root.warn(key, format_args!("{key} leaves no line of a history"), findings);
        }
    }
    if root.has("pooling_step") && !case.pools_stock() {
        root.warn(
            "pooling_step",
            "pooling_step has no effect, as no facility has a pooled_cost",
            findings,
        );
    }
    if root.has("circuity") && !measures_from_coordinates(case) {
        root.warn(
            "circuity",
            "circuity has no effect, as no distance comes from coordinates",
            findings,
        );
    }
}

/// A machine is a component that is made from nothing, and a row about the stock of every product covers it too.
fn warn_of_stored_hours(case: &Case, id: FacilityId, table: &Statements, findings: &mut Findings) {
    let facility = &case.facilities[id];
    if !facility.holds_stock() || case.periods.len() == 1 {
        return;
    }
    let Some(general) = stock::statements_about(table, id.0).find(|statement| statement.product == EACH) else {
        return;
    };
    let is_machine = |process: &&Process| {
        process.facility == id
            && process.bill.is_none()
            && process.capacity.any(f64::is_finite)
            && facility.uses_up(process.product)
    };
    for machine in case.processes.iter().filter(is_machine) {
        let has_own_row =
            stock::statements_about(table, id.0).any(|statement| statement.product as usize == machine.product.0);
        if !has_own_row {
            let message = format!(
                "this row is for every product, so {} can keep {} for a later period; if that is a machine's time, \
                 give it a max_stock of 0",
                quoted(&facility.name),
                quoted(&case.products[machine.product])
            );
            findings.warn(table.line_of(general), message);
        }
    }
}

/// Warns where a column about throughput is stated for a component, which is no part of that.
fn warn_of_components(case: &Case, id: FacilityId, column: &InputColumn, table: &Statements, findings: &mut Findings) {
    let facility = &case.facilities[id];
    let Some((_, statements)) = table.of(id.0, column.name) else {
        return;
    };
    for statement in statements {
        let product = ProductId(statement.product as usize);
        if statement.product != EACH && !statement.is_of_family && facility.uses_up(product) {
            let message = format!(
                "{} of {} doesn't apply, as {} uses that as a component",
                column.name,
                quoted(&case.products[product]),
                quoted(&facility.name)
            );
            findings.warn(table.line_of(statement), message);
        }
    }
}

pub fn warn_of_facilities(case: &Case, table: &Statements, findings: &mut Findings) {
    let mut of_throughput: Vec<&InputColumn> = FACILITIES
        .parameters()
        .filter(|column| column.is_of_throughput)
        .collect();
    // Of the warnings about one line, that about the capacity which a unit takes comes first.
    of_throughput.sort_by_key(|column| column.holds != Holds::Usage);
    for id in case.facilities.keys() {
        warn_of_stored_hours(case, id, table, findings);
        for column in &of_throughput {
            warn_of_components(case, id, column, table, findings);
        }
    }
}
