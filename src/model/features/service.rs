//! Service levels: a share of a group's demand must arrive over lanes that are short enough.

use super::lanes::Flows;
use crate::case::{Case, PeriodId, ServiceLevel, Subject};
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::AtLeast;
use crate::model::expression::{formula, sum};
use crate::model::row_label::{RowKind, row_kind};
use crate::program::precise_sum;

const SERVICE: RowKind = row_kind("service", "service_level");

fn described(case: &Case, level: &ServiceLevel, period: PeriodId) -> String {
    let within = Some(level.distance)
        .filter(|it| it.is_finite())
        .map(|it| format!(" within {it} {}", case.geography.unit()));
    let group = if level.label == "*" {
        "all customers"
    } else {
        &level.label
    };
    format!(
        "the service level of {}%{} for {group}",
        (100.0 * level.share.in_period(period)) as f32,
        within.unwrap_or_default()
    )
}

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    let case = model.case;
    for (index, level) in case.service_levels.iter().enumerate() {
        let near = case
            .lanes
            .keys()
            .filter(|&lane| level.counts(&case.lanes[lane]))
            .flat_map(|lane| flows.on(lane));
        let required = formula(move |at| {
            let demands = level.customers.iter().map(|&id| &case.customers[id].demand);
            level.share.in_period(at.when.period)
                * precise_sum(demands.flat_map(|it| case.products.keys().map(|product| it.at(product, at.when))))
        });
        let label = (SERVICE.of(Subject::Service(index)))
            .elastic(move |at, lacking| {
                format!(
                    "{} is missed by a quantity of {lacking}",
                    described(case, level, at.when.period)
                )
            })
            .limiting(move |at, _| Some(described(case, level, at.when.period)));
        model.add_row(label, sum(near), AtLeast(required));
    }
}
