//! Which products a facility can hold: those for which some row states a column about stock.

use crate::case::{Extent, Facility, ProductId, Varying};
use crate::input::findings::{Findings, quoted};
use crate::input::statements::{About, EACH};

pub const STOCK_COLUMNS: [&str; 5] = [
    "holding_cost",
    "max_stock",
    "min_stock",
    "initial_stock",
    "storage_capacity",
];

/// States `holding_cost` for just the products that it can hold, as 0 where no row does.
pub fn settle(facility: &mut Facility, says: &About, findings: &mut Findings) {
    let groups = STOCK_COLUMNS
        .iter()
        .filter_map(|column| says.statements.of(says.layers[0].subject, column));
    let mut named: Vec<u32> = groups
        .flat_map(|(_, group)| group)
        .map(|statement| statement.product)
        .collect();
    named.sort_unstable();
    named.dedup();
    let Some(&last) = named.last() else { return };
    let can_hold = |product: ProductId| last == EACH || named.binary_search(&(product.0 as u32)).is_ok();
    let widened = |value: &Varying| match last {
        EACH => value.extent(),
        _ => Extent {
            products: says.context.products.len(),
            ..value.extent()
        },
    };
    // Written out, a storage capacity stands on a row for all products, so the others need a limit of their own.
    let limits_others = last != EACH && facility.storage_capacity.any(f64::is_finite);
    let cost = &facility.holding_cost;
    let most = &facility.max_stock;
    let cost = Varying::tabulate(widened(cost), |product, when| {
        cost.stated(product, when)
            .or((limits_others || can_hold(product)).then_some(0.0))
    });
    if limits_others {
        let limit = |product, when| Some(if can_hold(product) { most.at(product, when) } else { 0.0 });
        facility.max_stock = Varying::tabulate(widened(most), limit);
    }
    facility.holding_cost = cost;
    check_minimum(facility, says, findings);
}

fn check_minimum(facility: &Facility, says: &About, findings: &mut Findings) {
    let extent = [&facility.max_stock, &facility.storage_capacity]
        .iter()
        .fold(facility.min_stock.extent(), |widest, it| widest.union(it.extent()));
    let mut cells = extent.cells().take(if facility.min_stock.is_ever_positive() {
        crate::case::limits::VALUES
    } else {
        0
    });
    if let Some((product, _)) =
        cells.find(|&(product, when)| facility.min_stock.at(product, when) > facility.stock_room(product, when))
    {
        let of = if extent.products > 1 {
            format!(" of {}", quoted(says.context.products.get(product.0)))
        } else {
            String::new()
        };
        says.warn(
            "min_stock",
            format_args!("has a min_stock{of} above what it can hold, so it can't be open then"),
            findings,
        );
    }
}
