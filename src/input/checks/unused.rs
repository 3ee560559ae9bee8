//! Columns and settings that the rest of the case leaves with nothing to apply to.

use crate::case::{Case, FacilityId, Process, ProductId};
use crate::input::findings::{Findings, quoted};
use crate::input::sheet::{Heading, InputTable, units};
use crate::input::statements::{EACH, Statements};
use crate::input::tables::stock::STOCK_COLUMNS;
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
    let own = case.geography.unit();
    let is_as_written = |it: &Heading| it.part.provenance.scale(it.column.name).is_none();
    for Heading { text, part, .. } in table
        .headings()
        .filter(|it| it.column.name.contains("distance") && is_as_written(it))
    {
        if let Some(other) = units::length(text).filter(|unit| *unit != own && measures_from_coordinates(case)) {
            let message = format!("{} isn't in {own}, as distances from coordinates are", quoted(text));
            findings.warn(
                part.header_at(),
                format_args!("{message}; write distance_unit = \"{other}\" in case.toml"),
            );
        }
    }
}

pub fn check_settings(case: &Case, root: &TomlBlock, findings: &mut Findings) {
    negative_budget(case.budget, case).inspect(|message| root.complain("budget", message, findings));
    let mut warn = |key: &str, reason: &str| {
        findings.warn(
            (&root.file, root.line_of(key)),
            format_args!("{key} has no effect, as {reason}"),
        );
    };
    for key in ["carbon_price", "emissions_limit"]
        .into_iter()
        .filter(|key| root.has(key) && !case.has_emissions())
    {
        warn(key, "no table states any emissions");
    }
    if root.has("circuity") && !measures_from_coordinates(case) {
        warn("circuity", "no distance comes from coordinates");
    }
}

/// A machine is a component that is made from nothing, and a row about the stock of every product covers it too.
fn warn_of_stored_hours(case: &Case, id: FacilityId, table: &Statements, findings: &mut Findings) {
    let facility = &case.facilities[id];
    if !facility.holds_stock() || case.periods.len() == 1 {
        return;
    }
    let statements = || {
        STOCK_COLUMNS
            .iter()
            .filter_map(|column| table.of(id.0, column))
            .flat_map(|(_, group)| group)
    };
    let is_machine = |it: &&Process| it.facility == id && it.bill.is_none() && it.capacity.any(f64::is_finite);
    for product in case.processes.iter().filter(is_machine).map(|process| process.product) {
        let is_named = statements().any(|statement| statement.product as usize == product.0);
        if let Some(general) = statements().find(|it| it.product == EACH && !is_named && facility.uses_up(product)) {
            let [name, product] = [&facility.name, &case.products[product]].map(|name| quoted(name));
            let message = format!("this row is for every product, so {name} can keep {product} for a later period");
            let at = table.table.at(general.row as usize);
            findings.warn(
                at,
                format_args!("{message}; if that is a machine's time, give it a max_stock of 0"),
            );
        }
    }
}

pub fn warn_of_facilities(case: &Case, table: &Statements, findings: &mut Findings) {
    for (id, facility) in case.facilities.iter_enumerated() {
        let name = || quoted(&facility.name);
        warn_of_stored_hours(case, id, table, findings);
        for column in ["usage", "unit_cost", "product_capacity", "emissions"] {
            let statements = table.of(id.0, column).map_or(&[][..], |(_, statements)| statements);
            for it in statements
                .iter()
                .filter(|it| it.product != EACH && facility.uses_up(ProductId(it.product as usize)))
            {
                let component = quoted(&case.products[ProductId(it.product as usize)]);
                let message = format!(
                    "{column} of {component} doesn't apply, as {} uses that as a component",
                    name()
                );
                findings.warn(table.table.at(it.row as usize), message);
            }
        }
    }
}
