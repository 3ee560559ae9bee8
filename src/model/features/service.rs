//! Service levels: a share of a group's demand must arrive over lanes that are short and quick enough, or else what it
//! lacks is paid for.

use std::collections::BTreeMap;

use crate::case::{Case, CustomerId, ProductId, ServiceLevel, Subject, When};
use crate::model::activity::Activity;
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::{AtLeast, AtMost};
use crate::model::expression::{formula, of_product, sum, value_of};
use crate::model::flows::Flows;
use crate::model::row_label::{RowKind, row_kind};
use crate::program::{ColumnId, precise_sum};

const SERVICE: RowKind = row_kind("service", "service_level");
const COUNTED_IF_NEAR: RowKind = row_kind("near", "counted_if_near");
const COUNTED_IF_WANTED: RowKind = row_kind("wanted", "counted_up_to_demand");

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    let case = model.case;
    for (index, level) in case.service_levels.iter().enumerate() {
        let mut served = counted_deliveries(model, index, flows);
        let required = formula(move |situation| required_quantity(case, level, situation.when));
        if level.penalty.is_ever_stated() {
            let lack = model.add_column(Activity::Lack(index), []);
            model.charge(&[lack], value_of(&level.penalty));
            model.bound(&[lack], required.clone());
            model.allow_waste(lack, value_of(&level.penalty));
            served.push(lack);
        }
        let mut label = SERVICE
            .of(Subject::Service(index))
            .limiting(move |situation, _| Some(level.describe(case, situation.when.period)));
        if level.penalty.any(f64::is_nan) {
            label = label.elastic(move |situation, lacking| {
                let level = level.describe(case, situation.when.period);
                format!("{level} is missed by a quantity of {lacking}")
            });
        }
        model.add_row(label, sum(&served), AtLeast(required));
    }
}

/// The columns that count toward a level.
fn counted_deliveries(model: &mut ModelBuilder, index: usize, flows: &Flows) -> Vec<ColumnId> {
    let case = model.case;
    let level = &case.service_levels[index];
    let mut counted = Vec::new();
    let mut may_exceed: BTreeMap<(CustomerId, ProductId), Vec<ColumnId>> = BTreeMap::new();
    for (id, lane) in case.lanes.iter_enumerated().filter(|(_, lane)| level.counts(lane)) {
        for &(product, flow) in flows.by_product_on(id) {
            match lane.to.customer().filter(|&to| case.customers[to].takes_extra(product)) {
                Some(customer) => may_exceed.entry((customer, product)).or_default().push(flow),
                None => counted.push(flow),
            }
        }
    }
    for ((customer, product), near) in may_exceed {
        counted.extend(count_up_to_demand(model, index, customer, product, &near));
    }
    counted
}

/// Adds the part of some deliveries that is within the demand, unless there never is any.
fn count_up_to_demand(
    model: &mut ModelBuilder,
    index: usize,
    customer: CustomerId,
    product: ProductId,
    near: &[ColumnId],
) -> Option<ColumnId> {
    let demand = of_product(&model.case.customers[customer].demand, product);
    if !demand.ever(|demand| demand > 0.0) {
        return None;
    }
    let counted = model.add_column(Activity::Count(index, customer, product), []);
    model.bound(&[counted], demand.clone());
    let subject = Subject::Served(index, customer);
    model.add_row(
        COUNTED_IF_NEAR.of_product(subject, product),
        sum(&[counted]) - sum(near),
        AtMost(0.0),
    );
    model.add_row(
        COUNTED_IF_WANTED.of_product(subject, product),
        sum(&[counted]),
        AtMost(demand),
    );
    Some(counted)
}

fn required_quantity(case: &Case, level: &ServiceLevel, when: When) -> f64 {
    level.share.in_period(when.period) * precise_sum(level.demands(case, when))
}
