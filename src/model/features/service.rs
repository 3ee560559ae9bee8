//! Service levels: a share of a group's demand must arrive over lanes that are short enough.

use crate::case::{Case, PeriodId, ServiceLevel, Subject, When};
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::AtLeast;
use crate::model::expression::{formula, sum};
use crate::model::flows::Flows;
use crate::model::row_label::{RowKind, row_kind};
use crate::program::precise_sum;

const SERVICE: RowKind = row_kind("service", "service_level");

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    let case = model.case;
    for (index, level) in case.service_levels.iter().enumerate() {
        let near_lanes = case.lanes.keys().filter(|&lane| level.counts(&case.lanes[lane]));
        let delivered = sum(near_lanes.flat_map(|lane| flows.on(lane)));
        let required = formula(move |situation| required_quantity(case, level, situation.when));
        let label = SERVICE
            .of(Subject::Service(index))
            .elastic(move |situation, lacking| {
                let level = describe(case, level, situation.when.period);
                format!("{level} is missed by a quantity of {lacking}")
            })
            .limiting(move |situation, _| Some(describe(case, level, situation.when.period)));
        model.add_row(label, delivered, AtLeast(required));
    }
}

fn required_quantity(case: &Case, level: &ServiceLevel, when: When) -> f64 {
    let demands = level.customers.iter().flat_map(|&id| {
        let demand = &case.customers[id].demand;
        case.products.keys().map(move |product| demand.at(product, when))
    });
    level.share.in_period(when.period) * precise_sum(demands)
}

fn describe(case: &Case, level: &ServiceLevel, period: PeriodId) -> String {
    let percent = (100.0 * level.share.in_period(period)) as f32;
    let within = if level.distance.is_finite() {
        format!(" within {} {}", level.distance, case.geography.unit())
    } else {
        String::new()
    };
    let group = if level.label == "*" {
        "all customers"
    } else {
        &level.label
    };
    format!("the service level of {percent}%{within} for {group}")
}
