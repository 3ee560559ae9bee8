//! Stock, which a facility carries from one period into the next while it is open and working.

use super::capacity::why_idle;
use super::inherited;
use crate::case::{Case, FacilityId, NetworkDesign, ProductId, When};
use crate::model::activity::Activity;
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::{AtLeast, AtMost};
use crate::model::expression::{Number, Sum, formula, of_product, sum};
use crate::model::row_label::{RowKind, describe_if_finite, row_kind};
use crate::model::situation::Situation;
use crate::model::state::{State, StateColumns, StatePart};
use crate::program::ColumnId;
use crate::two_stage::EarlierColumn;

const MAX_STOCK: RowKind = row_kind("maxstock", "max_stock");
const MIN_STOCK: RowKind = row_kind("minstock", "min_stock");
const STORAGE: RowKind = row_kind("storage", "storage_capacity");
const CARRIED_IF_OPEN: RowKind = row_kind("carry", "stock_only_if_open");

pub fn declare(model: &mut ModelBuilder) -> Vec<StateColumns> {
    let case = model.case;
    let mut states = Vec::new();
    for (id, facility) in case.facilities.iter_enumerated() {
        let first_here = states.len();
        for product in case.products.keys().filter(|&product| facility.holds(product)) {
            let outgoing = add_kept(model, id, product);
            require_minimum(model, id, product, outgoing);
            let state = State::Stock(id, product);
            states.push(StateColumns {
                state,
                outgoing,
                initial: inherited::add(model, state),
                lost: inherited::add_lost(model, state),
            });
        }
        limit_storage(model, id, &states[first_here..]);
        empty_unless_working(model, id, &states[first_here..]);
    }
    states
}

/// Names a limit on a facility's stock, or why it holds none.
fn describe_limit(
    case: &Case,
    id: FacilityId,
    situation: &Situation,
    design: &NetworkDesign,
    what: &str,
    limit: f64,
) -> Option<String> {
    let what = format!("the {what} at {}", case.facilities[id].name);
    why_idle(case, id, situation, design).or_else(|| describe_if_finite(&what, limit))
}

/// Adds the stock at the end of a period. Only an open facility holds any, and up to its limit.
fn add_kept(model: &mut ModelBuilder, id: FacilityId, product: ProductId) -> ColumnId {
    let case = model.case;
    let facility = &case.facilities[id];
    let kept = model.add_column(
        Activity::Carry(State::Stock(id, product), StatePart::Outgoing),
        [model.open(id)],
    );
    model.charge(&[kept], of_product(&facility.holding_cost, product));

    let limit = move |situation: &Situation| facility.max_stock.at(product, situation.when);
    let most = formula(move |situation| {
        situation.unless_failed(id, limit(situation).min(situation.carried.outgoing(product)))
    });
    model.bound(&[kept], most.clone());
    let label = MAX_STOCK.of_product(id, product).limiting(move |situation, design| {
        let what = format!("most stock{}", case.of_product(product));
        describe_limit(case, id, situation, design, &what, limit(situation))
    });
    model.add_row(label, sum(&[kept]), AtMost(most * model.open(id)));
    kept
}

/// A facility that is open and works keeps its minimum stock.
fn require_minimum(model: &mut ModelBuilder, id: FacilityId, product: ProductId, kept: ColumnId) {
    let case = model.case;
    let facility = &case.facilities[id];
    if facility.min_stock.peak(product).is_none_or(|peak| peak <= 0.0) {
        return;
    }
    let least = formula(move |situation| situation.unless_failed(id, facility.min_stock.at(product, situation.when)));
    let name = &facility.name;
    let label = MIN_STOCK
        .of_product(id, product)
        .elastic(move |_, lacking| {
            format!(
                "{name} lacks {lacking} of its minimum stock{}",
                case.of_product(product)
            )
        })
        .limiting(move |_, _| Some(format!("the minimum stock{} at {name}", case.of_product(product))));
    model.add_row(label, sum(&[kept]), AtLeast(least * model.open(id)));
}

/// All products together fit the storage capacity, each by its `storage_usage`.
fn limit_storage(model: &mut ModelBuilder, id: FacilityId, stocks: &[StateColumns]) {
    let case = model.case;
    let facility = &case.facilities[id];
    let capacity = &facility.storage_capacity;
    if !capacity.any(f64::is_finite) {
        return;
    }
    let usage = move |product| facility.storage_usage.at(product, When::default());
    let mut stored = Sum::default();
    for stock in stocks {
        let product = stock.state.product();
        model.bound(
            &[stock.outgoing],
            formula(move |situation| facility.storable(product, situation.when)),
        );
        stored.terms.push((stock.outgoing, Number::Constant(usage(product))));
    }
    let most = formula(move |situation| {
        let useful = case
            .products
            .keys()
            .map(|product| usage(product) * situation.carried.outgoing(product));
        capacity.during(situation.when).min(useful.sum())
    });
    let label = STORAGE.of(id).limiting(move |situation, design| {
        describe_limit(
            case,
            id,
            situation,
            design,
            "storage capacity",
            capacity.during(situation.when),
        )
    });
    model.add_row(label, stored, AtMost(most * model.open(id)));
}

/// A facility is empty by the time that it closes, and one that fails loses all that it held.
fn empty_unless_working(model: &mut ModelBuilder, id: FacilityId, stocks: &[StateColumns]) {
    let case = model.case;
    let can_stop = case.facilities[id].is_existing || case.can_fail(id);
    if !can_stop || case.periods.len() == 1 {
        return;
    }
    let incoming = stocks
        .iter()
        .map(|stock| EarlierColumn::of_parent(stock.outgoing))
        .collect();
    let lost = sum(stocks.iter().filter_map(|stock| stock.lost.as_ref()));
    let most = formula(move |situation| {
        let carried = case.products.keys().map(|product| situation.carried.incoming(product));
        situation.unless_failed(id, carried.sum())
    });
    let label = CARRIED_IF_OPEN
        .of(id)
        .limiting(move |situation, design| why_idle(case, id, situation, design));
    model.add_row_with_incoming(label, incoming, Sum::default() - lost, AtMost(most * model.open(id)));
}
