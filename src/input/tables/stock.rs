//! Which products a facility can hold: those for which some row states a column about stock.

use crate::case::{Extent, Facility, ProductId, Varying, limits, quoted};
use crate::input::findings::Findings;
use crate::input::statements::{EACH, Statement, Statements, SubjectRows};

/// All that the table of facilities says about the stock of one of them.
pub fn statements_about<'a>(table: &'a Statements, facility: usize) -> impl Iterator<Item = &'a Statement> {
    let columns = Facility::PARAMETERS.iter().filter(|column| column.is_of_stock());
    columns
        .filter_map(move |column| table.of(facility, column.name))
        .flat_map(|(_, statements)| statements)
}

/// States `holding_cost` for just the products that a facility can hold, as 0 where no row does.
pub fn settle(facility: &mut Facility, rows: &SubjectRows, findings: &mut Findings) {
    let stated = statements_about(rows.statements, rows.layers[0].subject);
    let mut named: Vec<u32> = stated.map(|statement| statement.product).collect();
    if named.is_empty() {
        return;
    }
    named.sort_unstable();
    named.dedup();
    let holds_all = named.contains(&EACH);
    let can_hold = |product: ProductId| holds_all || named.binary_search(&(product.0 as u32)).is_ok();
    let widened = |value: &Varying| {
        if holds_all {
            value.extent()
        } else {
            Extent {
                products: rows.context.products.len(),
                ..value.extent()
            }
        }
    };

    // Written out, a storage capacity stands on a row for all products, so the others need a limit of their own.
    let limits_others = !holds_all && facility.storage_capacity.any(f64::is_finite);
    let cost = &facility.holding_cost;
    facility.holding_cost = Varying::tabulate(widened(cost), |product, when| {
        let needs_cost = limits_others || can_hold(product);
        cost.stated(product, when).or(needs_cost.then_some(0.0))
    });
    if limits_others {
        let most = &facility.max_stock;
        facility.max_stock = Varying::tabulate(widened(most), |product, when| {
            Some(if can_hold(product) { most.at(product, when) } else { 0.0 })
        });
    }
    warn_of_minimum(facility, rows, findings);
}

/// Warns of a `min_stock` that the facility has no room for.
fn warn_of_minimum(facility: &Facility, rows: &SubjectRows, findings: &mut Findings) {
    let least = &facility.min_stock;
    if !least.is_ever_positive() {
        return;
    }
    let extent = least
        .extent()
        .union(facility.max_stock.extent())
        .union(facility.storage_capacity.extent());
    let mut cells = extent.cells().take(limits::VALUES);
    let Some((product, _)) =
        cells.find(|&(product, when)| least.at(product, when) > facility.stock_room(product, when))
    else {
        return;
    };
    let of_product = if extent.products > 1 {
        format!(" of {}", quoted(rows.context.products.get(product.0)))
    } else {
        String::new()
    };
    let predicate = format!("has a min_stock{of_product} above what it can hold, so it can't be open then");
    rows.warn_at("min_stock", predicate, findings);
}
