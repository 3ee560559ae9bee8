//! What befalls any carried state: the goods that it has from the start, which a facility gets if it is open and works,
//! and the goods that a failure destroys.

use crate::model::activity::Activity;
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::{AtLeast, AtMost};
use crate::model::expression::{formula, sum};
use crate::model::row_label::{RowKind, row_kind};
use crate::model::state::{State, StatePart};
use crate::program::ColumnId;

const STOCK_AT_MOST: RowKind = row_kind("maxinitial", "at_most_initial_stock");
const STOCK_AT_LEAST: RowKind = row_kind("mininitial", "all_of_initial_stock");
const TRANSIT_AT_MOST: RowKind = row_kind("maxafloat", "at_most_in_transit");
const TRANSIT_AT_LEAST: RowKind = row_kind("minafloat", "all_in_transit");

/// Adds the column of what a state has from the start, if it has anything.
pub fn add(model: &mut ModelBuilder, state: State) -> Option<ColumnId> {
    let case = model.case;
    let id = state.facility();
    let product = state.product();
    case.periods
        .keys()
        .find(|&period| state.inherited(case, period) > 0.0)?;

    let inherited = model.add_column(Activity::Carry(state, StatePart::Initial), [model.open(id)]);
    let amount = formula(move |situation| situation.unless_failed(id, state.inherited(case, situation.when.period)));
    model.bound(&[inherited], amount.clone());

    // The equation is two rows, because only the first can fail to hold.
    let (at_least, at_most) = match state {
        State::Stock(..) => (&STOCK_AT_LEAST, &STOCK_AT_MOST),
        State::Transit(..) => (&TRANSIT_AT_LEAST, &TRANSIT_AT_MOST),
    };
    let at_least = at_least.of_product(id, product).elastic(move |_, lacking| {
        let name = &case.facilities[id].name;
        let of_product = case.of_product(product);
        match state {
            State::Stock(..) => format!("{name} can neither ship nor hold {lacking} of its initial stock{of_product}"),
            State::Transit(..) => format!("{name} can't take in {lacking}{of_product} of what is in transit to it"),
        }
    });
    model.add_row(at_least, sum(&[inherited]), AtLeast(amount.clone() * model.open(id)));
    model.add_row(
        at_most.of_product(id, product),
        sum(&[inherited]),
        AtMost(amount * model.open(id)),
    );
    Some(inherited)
}

/// Adds what a failure destroys of a state, if one can.
pub fn add_lost(model: &mut ModelBuilder, state: State) -> Option<ColumnId> {
    let id = state.facility();
    let product = state.product();
    if !model.case.can_fail(id) || model.case.periods.len() == 1 {
        return None;
    }
    let lost = model.add_column(Activity::Carry(state, StatePart::Lost), []);
    // Only a facility that has failed is rid of its goods for nothing.
    let unit_cost = formula(move |situation| if situation.has_failed(id) { 0.0 } else { f64::NAN });
    model.charge(&[lost], unit_cost);
    model.bound(&[lost], formula(move |situation| situation.carried.incoming(product)));
    Some(lost)
}
