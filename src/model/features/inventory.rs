//! The stock that a facility needs to do its work: goods that lie there for as long as its `turns` say, and safety and
//! cycle stock, which is pooled. For that it chooses a level, and its load is then charged at that level's rate.

use super::capacity::{counted_products, load};
use crate::case::{Choice, FacilityId, SizeId, Subject};
use crate::ids::DecisionId;
use crate::model::activity::Activity;
use crate::model::bounds::most_load;
use crate::model::builder::ModelBuilder;
use crate::model::decisions::chosen;
use crate::model::expression::Relation::{AtMost, Equals};
use crate::model::expression::{derived, formula, sum};
use crate::model::flows::Flows;
use crate::model::row_label::{RowKind, row_kind};
use crate::program::{ColumnId, Sense};
use crate::two_stage::{Refinement, RowRole};

const POOLED_LOAD: RowKind = row_kind("pooled", "load_by_level").with_role(RowRole::Balance);
const ONLY_AT_LEVEL: RowKind = row_kind("levelgate", "only_at_level").with_role(RowRole::Implied);

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    let case = model.case;
    let detached = case.detached_pools();
    for (id, facility) in case.facilities.iter_enumerated() {
        if case.carrying_rate > 0.0 && facility.turns.any(f64::is_finite) {
            for product in counted_products(case, facility) {
                let cost = derived([&facility.turns], move |when| case.shelf_cost(facility, product, when));
                model.charge(flows.entering(id, product), cost);
            }
        }
        if facility.pools_stock() {
            pool(model, id, flows, !detached.contains(&id));
        }
    }
}

/// The levels together bear all of a facility's load.
fn pool(model: &mut ModelBuilder, id: FacilityId, flows: &Flows, delivers_at_once: bool) {
    let case = model.case;
    let mut parts = Vec::new();
    for size in case.facilities[id].sizes() {
        let levels: Vec<DecisionId> = (0..case.level_count())
            .filter_map(|rank| model.decision(Choice::Level(size, rank)))
            .collect();
        choose_level(model, size, &levels, delivers_at_once);
        for (rank, &level) in levels.iter().enumerate() {
            parts.push(bear_at(model, size, rank, level));
        }
    }
    model.add_row(POOLED_LOAD.of(id), sum(&parts) - load(case, id, flows), Equals(0.0));
}

/// A size that is open has one level. In a period in which the stock costs nothing, that is the first.
fn choose_level(model: &mut ModelBuilder, size: SizeId, levels: &[DecisionId], falls_on_deliveries: bool) {
    let case = model.case;
    let name = model.tokens.name("planned", size.into(), None);
    for node in model.nodes() {
        let terms = levels.iter().map(|&level| (level, 1.0)).chain([(chosen(size), -1.0)]);
        model.add_design_row(&name, node, terms, Sense::Equal, 0.0);
        let DecisionId(first) = model.tree.place(node, levels[0]);
        let refinement = Refinement {
            of: model.tree.place(node, chosen(size)),
            options: first..first + levels.len(),
            dominated: case.dominated_levels(size, node.period),
            falls_on_deliveries,
        };
        model.first_stage.refinements.push(refinement);
        let is_shut = model.decision_mut(node, chosen(size)).fixed == Some(false);
        let is_free = !case.facility_of(size).pools_stock_in(node.period);
        for (rank, &level) in levels.iter().enumerate() {
            let decision = model.decision_mut(node, level);
            decision.core_share = 1.0 / levels.len() as f64;
            if is_shut || (is_free && rank > 0) {
                decision.fixed = Some(false);
            }
        }
    }
}

/// Adds the load at one level, which is 0 unless that level is chosen.
fn bear_at(model: &mut ModelBuilder, size: SizeId, rank: usize, level: DecisionId) -> ColumnId {
    let case = model.case;
    let id = case.sizes[size].facility;
    let facility = &case.facilities[id];
    model.charge_decision(level, |period| case.pooled_cost(id, period, rank).fixed);

    let borne = model.add_column(Activity::Pool(size, rank), [level.into()]);
    model.charge(
        &[borne],
        formula(move |situation| case.pooled_cost(id, situation.when.period, rank).per_load),
    );
    let most = formula(move |situation| case.room(size, situation.when).min(most_load(facility, situation)));
    model.bound(&[borne], most.clone());
    model.add_row(
        ONLY_AT_LEVEL.of(Subject::Level(size, rank)),
        sum(&[borne]),
        AtMost(most * level),
    );
    borne
}
