//! All that is at a facility is accounted for.

use std::collections::HashMap;

use crate::case::{Case, FacilityId, ProductId};
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::Equals;
use crate::model::expression::{Number, Sum, sum};
use crate::model::flows::Flows;
use crate::model::row_label::{RowKind, row_kind};
use crate::model::state::StateColumns;
use crate::program::ColumnId;
use crate::two_stage::{EarlierColumn, RowRole};

pub const BALANCE: RowKind = row_kind("balance", "balance").with_role(RowRole::Balance);

/// The columns of carried state in one product's balance at one facility.
#[derive(Default)]
struct Carried {
    /// These are columns of the period before.
    incoming: Vec<EarlierColumn>,
    initial: Vec<ColumnId>,
    lost: Vec<ColumnId>,
    outgoing: Vec<ColumnId>,
}

fn carried_by_balance(states: &[StateColumns]) -> HashMap<(FacilityId, ProductId), Carried> {
    let mut carried: HashMap<_, Carried> = HashMap::new();
    for columns in states {
        let state = columns.state;
        let own = carried.entry((state.facility(), state.product())).or_default();
        own.outgoing.push(columns.outgoing);
        own.incoming.push(EarlierColumn::of_parent(columns.outgoing));
        own.initial.extend(columns.initial);
        own.lost.extend(columns.lost);
    }
    carried
}

/// What production takes of each component at each facility. It takes less than nothing of a by-product.
fn used_by_balance<'a>(case: &Case, flows: &Flows) -> HashMap<(FacilityId, ProductId), Sum<'a>> {
    let mut used: HashMap<_, Sum> = HashMap::new();
    for &(process, made) in &flows.made {
        let process = &case.processes[process];
        for &(component, quantity) in case.parts(process) {
            let sum = used.entry((process.facility, component)).or_default();
            sum.terms.push((made, Number::Constant(quantity)));
        }
    }
    used
}

pub fn declare(model: &mut ModelBuilder, flows: &Flows, states: &[StateColumns]) {
    let case = model.case;
    let mut all_used = used_by_balance(case, flows);
    let mut all_carried = carried_by_balance(states);
    for facility in case.facilities.keys() {
        for product in case.products.keys() {
            let used = all_used.remove(&(facility, product)).unwrap_or_default();
            let carried = all_carried.remove(&(facility, product)).unwrap_or_default();
            let gained = sum(&carried.initial) + sum(flows.entering(facility, product));
            let net =
                gained - sum(flows.leaving(facility, product)) - used - sum(&carried.outgoing) - sum(&carried.lost);
            // What is carried in, received or made is shipped, used as a component, carried out or lost.
            model.add_row_with_incoming(
                BALANCE.of_product(facility, product),
                carried.incoming,
                net,
                Equals(0.0),
            );
        }
    }
}
