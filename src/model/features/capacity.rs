//! A facility's throughput: what processing it costs, and how much of it fits.

use super::expansion::Expansion;
use super::lanes::Flows;
use super::opening::Open;
use crate::case::{Case, FacilityId, Standing};
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::AtMost;
use crate::model::expression::{Sum, formula, of_product, sum};
use crate::model::row_label::RowKind;
use crate::model::situation::Situation;

pub const CAPACITY: RowKind = RowKind { prefix: "capacity", legend: "capacity" };
const ONLY_IF_BUILT: RowKind = RowKind { prefix: "gate", legend: "only_if_built" };

pub fn declare(model: &mut ModelBuilder, open: &Open, flows: &Flows, expansion: &Expansion) {
    let case = model.case;
    for (id, facility) in case.facilities.iter_enumerated() {
        let (throughput, usage) =
            (|product| flows.entering(id, product), |product| of_product(&facility.usage, product));
        for product in case.products.keys() {
            model.charge(throughput(product), of_product(&facility.unit_cost, product));
        }

        let load: Sum = case.products.keys().map(|product| usage(product).times(throughput(product))).sum();
        let capacity = formula(|at| facility.capacity.during(at.economy).min(at.most_load(facility)));
        let label =
            CAPACITY.of(id).limiting(move |at, design| unbuilt(case, id, design).or_else(|| full(case, id, at)));
        // Throughput must fit what was built, plus any expansion.
        model.add_row(label, load - sum(&expansion[id]), AtMost(capacity * open[id]));

        let weightless = case.products.keys().filter(|&product| usage(product).ever(|usage| usage == 0.0));
        let label = ONLY_IF_BUILT.of(id).limiting(move |_, design| unbuilt(case, id, design));
        // Even a product that takes no capacity can't pass a facility that isn't built.
        model.add_row(label, sum(weightless.flat_map(throughput)), AtMost(formula(|at| at.total_reach()) * open[id]));
    }
}

fn unbuilt(case: &Case, id: FacilityId, design: &[bool]) -> Option<String> {
    let facility = &case.facilities[id];
    let state = if facility.standing == Standing::Closed { "closed" } else { "not built" };
    (!case.is_built(design, id)).then(|| format!("{}, which is {state}", facility.name))
}

fn full(case: &Case, id: FacilityId, at: &Situation) -> Option<String> {
    let facility = &case.facilities[id];
    let most = facility.capacity.during(at.economy) + facility.expansion_limit.during(at.economy);
    most.is_finite().then(|| format!("the capacity of {} ({most})", facility.name))
}
