//! Which facilities are open, at what size, and when. A new one stays open once it has opened, and an existing
//! one stays closed once it has closed.

use crate::case::{Case, Choice, FacilityId, PeriodId, Site, SizeId};
use crate::ids::DecisionId;
use crate::model::builder::ModelBuilder;
use crate::model::names::period_suffix;
use crate::program::Sense;
use crate::two_stage::Gate;

/// The sizes are the first choices.
pub fn chosen(size: SizeId) -> DecisionId {
    DecisionId(size.0)
}

/// At any size.
pub fn open(case: &Case, facility: FacilityId) -> Gate {
    Gate::any_of(case.facilities[facility].size_range.clone())
}

/// What a site needs before it does anything: a facility to be open, and a supplier its contract.
pub fn gate_of(model: &ModelBuilder, site: Site) -> Option<Gate> {
    match site {
        Site::Supplier(supplier) => model.decision(Choice::ContractSupplier(supplier)).map(Gate::from),
        Site::Facility(facility) => Some(open(model.case, facility)),
        Site::Customer(_) => None,
    }
}

pub fn declare(model: &mut ModelBuilder) {
    let case = model.case;
    for (id, facility) in case.facilities.iter_enumerated() {
        for (size, own) in facility.sizes().map(|size| (size, &case.sizes[size])) {
            model.charge_decision(chosen(size), |period| own.fixed_cost.in_period(period));
            // An existing site can start only in the first period.
            let opening_cost = |period| {
                if facility.is_existing && period != PeriodId::FIRST {
                    0.0
                } else {
                    own.opening_cost.in_period(period)
                }
            };
            model.charge_start(chosen(size), opening_cost);
            keep_for_good(model, size);
        }
        if let Some(closing) = model.decision(Choice::Close(id)) {
            model.charge_start(closing, |period| facility.closing_cost.in_period(period));
        }
        case.periods.keys().for_each(|period| choose_one(model, id, period));
        let states = Vec::from_iter(facility.sizes().map(chosen).chain(model.decision(Choice::Close(id))));
        let in_periods = case
            .periods
            .keys()
            .flat_map(|period| states.iter().map(move |&state| (state, period)));
        let decisions = in_periods
            .map(|(state, period)| model.in_period(state, period))
            .collect();
        model.first_stage.sites.push(decisions);
    }
}

fn keep_for_good(model: &mut ModelBuilder, size: SizeId) {
    let case = model.case;
    let name = model.tokens.name("stays", size.into(), None);
    let sense = if case.facilities[case.sizes[size].facility].is_existing {
        Sense::AtMost
    } else {
        Sense::AtLeast
    };
    for node in model.tree.nodes().to_vec() {
        let Some(parent) = model.tree.parent(node) else {
            continue;
        };
        let (before, period) = (parent.period, node.period);
        let change =
            [(period, 1.0), (before, -1.0)].map(|(period, sign)| (model.in_period(chosen(size), period), sign));
        model
            .first_stage
            .add_row(format!("{name}{}", period_suffix(case, period)), change, sense, 0.0);
    }
}

fn choose_one(model: &mut ModelBuilder, id: FacilityId, period: PeriodId) {
    let case = model.case;
    let facility = &model.case.facilities[id];
    let is_open = case.forced_state(id, period);
    let has_sizes = facility.sizes().len() > 1;
    let closing = model.decision(Choice::Close(id));
    for size in facility.sizes() {
        let fixed = if case.sizes[size].is_available {
            is_open.filter(|&is_open| !(is_open && has_sizes))
        } else {
            Some(false)
        };
        model.decision_mut(chosen(size), period).fixed = fixed;
    }
    closing.inspect(|&closing| model.decision_mut(closing, period).fixed = is_open.map(|is_open| !is_open));
    if has_sizes || closing.is_some() {
        let sense = if is_open == Some(true) || closing.is_some() {
            Sense::Equal
        } else {
            Sense::AtMost
        };
        let states = facility.sizes().map(chosen).chain(closing).map(|it| (it, 1.0));
        // At most one size is used, and an existing site has one or is closed.
        model.add_design_row((&model.tokens.name("one", id.into(), None), period), states, sense, 1.0);
    }
}
