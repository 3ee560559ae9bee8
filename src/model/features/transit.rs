//! Goods that arrive in a later period than that in which they leave. They are throughput when they arrive, and are lost
//! if their destination is down then.

use super::capacity::why_idle;
use super::inherited;
use crate::case::{FacilityId, ProductId};
use crate::model::activity::Activity;
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::{AtMost, Equals};
use crate::model::expression::{Sum, formula, sum};
use crate::model::flows::Flows;
use crate::model::row_label::{RowKind, row_kind};
use crate::model::state::{State, StatePart};
use crate::two_stage::{EarlierColumn, RowRole};

const ARRIVALS: RowKind = row_kind("due", "arrivals").with_role(RowRole::Balance);
const LOST_IF_OPEN: RowKind = row_kind("awaited", "sent_only_if_open");

pub fn declare(model: &mut ModelBuilder, flows: &mut Flows) {
    let case = model.case;
    for (id, facility) in case.facilities.iter_enumerated() {
        if facility.ties.awaited_lanes.is_empty() {
            continue;
        }
        let mut sent = vec![Vec::new(); case.products.len()];
        for &lane in &facility.ties.awaited_lanes {
            let stages_back = case.lanes[lane].lag();
            for &(product, column) in flows.by_product_on(lane).iter().filter(|_| stages_back > 0) {
                sent[product.0].push(EarlierColumn { column, stages_back });
            }
        }
        for (product, sent) in case.products.keys().zip(sent) {
            if let Some(afloat) = inherited::add(model, State::Transit(id, product)) {
                flows.add_entry(id, product, afloat);
            }
            if !sent.is_empty() {
                receive(model, id, product, sent, flows);
            }
        }
    }
}

/// All that was sent to arrive in a period does so, or is lost.
fn receive(model: &mut ModelBuilder, id: FacilityId, product: ProductId, sent: Vec<EarlierColumn>, flows: &mut Flows) {
    let case = model.case;
    let state = State::Transit(id, product);
    let most = formula(move |situation| situation.carried.incoming(product));

    let arriving = model.add_column(Activity::Carry(state, StatePart::Arriving), [model.open(id)]);
    model.bound(&[arriving], formula(move |situation| situation.reach[product]));
    flows.add_entry(id, product, arriving);

    let lost = inherited::add_lost(model, state);
    let received = sum(&[arriving]) + sum(&lost);
    model.add_row_with_incoming(
        ARRIVALS.of_product(id, product),
        sent,
        Sum::default() - received,
        Equals(0.0),
    );

    // Even goods that will be lost are sent only to a facility that is open.
    let label = LOST_IF_OPEN
        .of_product(id, product)
        .limiting(move |situation, design| why_idle(case, id, situation, design));
    model.add_row(label, sum(&lost), AtMost(most * model.open(id)));
}
