//! Stock, which a facility carries from one period into the next while it is open and working.

use std::collections::HashMap;

use super::capacity::idle;
use super::opening::open;
use crate::case::{Case, FacilityId, NetworkDesign, PeriodId, ProductId};
use crate::model::activity::Activity;
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::{AtLeast, AtMost};
use crate::model::expression::{formula, of_product, sum};
use crate::model::row_label::{RowKind, row_kind};
use crate::model::situation::Situation;
use crate::program::ColumnId;

const MAX_STOCK: RowKind = row_kind("maxstock", "max_stock");
const MIN_STOCK: RowKind = row_kind("minstock", "min_stock");
const STORAGE: RowKind = row_kind("storage", "storage_capacity");
const INITIAL_AT_MOST: RowKind = row_kind("maxinitial", "at_most_initial_stock");
const INITIAL_AT_LEAST: RowKind = row_kind("mininitial", "all_of_initial_stock");
const CARRIED_IF_OPEN: RowKind = row_kind("carry", "stock_only_if_open");

/// The columns of one product at one facility.
#[derive(Clone, Copy, Default)]
pub struct Held {
    pub kept: Option<ColumnId>,
    pub inherited: Option<ColumnId>,
    pub lost: Option<ColumnId>,
}

pub type Stock = HashMap<(FacilityId, ProductId), Held>;

pub fn declare(model: &mut ModelBuilder) -> Stock {
    let case = model.case;
    let mut stock = Stock::new();
    for (id, facility) in case.facilities.iter_enumerated() {
        let products = Vec::from_iter(case.products.keys().filter(|&product| facility.holds(product)));
        let hold = |&product: &ProductId| Held {
            kept: Some(keep(model, id, product)),
            inherited: inherit(model, id, product),
            lost: lose(model, id, product),
        };
        let held = Vec::from_iter(products.iter().map(hold));
        limit_all_products(model, id, &held);
        stock.extend(products.into_iter().map(|product| (id, product)).zip(held));
    }
    stock
}

/// Names a limit on a facility's stock, or why it holds none.
fn limit_of(
    case: &Case,
    id: FacilityId,
    at: &Situation,
    design: &NetworkDesign,
    what: &str,
    limit: f64,
) -> Option<String> {
    let full = || format!("the {what} at {} ({limit})", case.facilities[id].name);
    idle(case, id, at, design).or_else(|| limit.is_finite().then(full))
}

fn keep(model: &mut ModelBuilder, id: FacilityId, product: ProductId) -> ColumnId {
    let case = model.case;
    let facility = &model.case.facilities[id];
    let kept = model.add_column(Activity::Keep(id, product), [open(case, id)]);
    model.charge(&[kept], of_product(&facility.holding_cost, product));

    let limit = move |at: &Situation| facility.max_stock.at(product, at.when);
    let most = formula(move |at| at.unless_failed(id, limit(at).min(at.stock.after(product))));
    model.bound(&[kept], most.clone());
    let label = MAX_STOCK.of_product(id, product).limiting(move |at, design| {
        limit_of(
            case,
            id,
            at,
            design,
            &format!("most stock{}", case.of_product(product)),
            limit(at),
        )
    });
    // Only an open facility holds stock, and up to its limit.
    model.add_row(label, sum(&[kept]), AtMost(most * open(case, id)));

    if facility.min_stock.peak(product) > Some(0.0) {
        let least = formula(move |at| at.unless_failed(id, facility.min_stock.at(product, at.when)));
        let label = (MIN_STOCK.of_product(id, product))
            .elastic(move |_, lacking| {
                format!(
                    "{} lacks {lacking} of its minimum stock{}",
                    facility.name,
                    case.of_product(product)
                )
            })
            .limiting(move |_, _| {
                Some(format!(
                    "the minimum stock{} at {}",
                    case.of_product(product),
                    facility.name
                ))
            });
        model.add_row(label, sum(&[kept]), AtLeast(least * open(case, id)));
    }
    kept
}

fn inherit(model: &mut ModelBuilder, id: FacilityId, product: ProductId) -> Option<ColumnId> {
    let case = model.case;
    let facility = &model.case.facilities[id];
    let amount = facility.initial_stock.peak(product).filter(|&amount| amount > 0.0)?;
    let inherited = model.add_column(Activity::Inherit(id, product), [open(case, id)]);
    let initial = formula(move |at| {
        if at.when.period == PeriodId::FIRST {
            at.unless_failed(id, amount)
        } else {
            0.0
        }
    });
    model.bound(&[inherited], initial.clone());
    let label = INITIAL_AT_LEAST.of_product(id, product).elastic(move |_, lacking| {
        format!(
            "{} can neither ship nor hold {lacking} of its initial stock{}",
            facility.name,
            case.of_product(product)
        )
    });
    // A facility that is open at first has all of its initial stock. Of the two sides, only this can fail to hold.
    model.add_row(label, sum(&[inherited]), AtLeast(initial.clone() * open(case, id)));
    model.add_row(
        INITIAL_AT_MOST.of_product(id, product),
        sum(&[inherited]),
        AtMost(initial * open(case, id)),
    );
    Some(inherited)
}

fn lose(model: &mut ModelBuilder, id: FacilityId, product: ProductId) -> Option<ColumnId> {
    (model.case.can_fail(id) && model.case.periods.len() > 1).then(|| {
        let lost = model.add_column(Activity::Lose(id, product), []);
        // Only a facility that has failed is rid of its stock for nothing.
        model.charge(
            &[lost],
            formula(move |at| if at.has_failed(id) { 0.0 } else { f64::NAN }),
        );
        model.bound(&[lost], formula(move |at| at.stock.before(product)));
        lost
    })
}

fn limit_all_products(model: &mut ModelBuilder, id: FacilityId, held: &[Held]) {
    let case = model.case;
    let facility = &model.case.facilities[id];
    let kept = Vec::from_iter(held.iter().filter_map(|it| it.kept));
    let products = || case.products.keys();
    if facility.storage_capacity.any(f64::is_finite) {
        let limit = move |at: &Situation| facility.storage_capacity.during(at.when);
        model.bound(&kept, formula(limit));
        let most = formula(move |at| limit(at).min(products().map(|product| at.stock.after(product)).sum()));
        let label = STORAGE
            .of(id)
            .limiting(move |at, design| limit_of(case, id, at, design, "storage capacity", limit(at)));
        // All products together fit the storage capacity.
        model.add_row(label, sum(&kept), AtMost(most * open(case, id)));
    }
    if (facility.is_existing || case.can_fail(id)) && case.periods.len() > 1 {
        let most = formula(move |at| at.unless_failed(id, products().map(|product| at.stock.before(product)).sum()));
        let label = CARRIED_IF_OPEN
            .of(id)
            .limiting(move |at, design| idle(case, id, at, design));
        let lost = sum(held.iter().flat_map(|it| &it.lost));
        // A facility is empty by the time that it closes, and one that fails loses all.
        model.add_row_after(label, &kept, sum(&[]) - lost, AtMost(most * open(case, id)));
    }
}
