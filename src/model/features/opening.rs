//! Which facilities are open, and at what size. An existing one that isn't open is closed.

use crate::case::{Case, Choice, FacilityId, Site, SizeId, Standing};
use crate::ids::DecisionId;
use crate::model::builder::ModelBuilder;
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
        let (is_forced, has_sizes) = (facility.standing == Standing::Open, facility.sizes().len() > 1);
        for size in facility.sizes() {
            model.charge_decision(
                chosen(size),
                case.sizes[size].fixed_cost.value() + case.sizes[size].opening_cost.value(),
            );
            model.first_stage.decisions[chosen(size).0].fixed = match facility.standing {
                _ if !case.sizes[size].is_available => Some(false),
                Standing::Open if !has_sizes => Some(true),
                Standing::Closed => Some(false),
                _ => None,
            };
        }
        let closing = model.decision(Choice::Close(id));
        if let Some(closing) = closing {
            model.charge_decision(closing, facility.closing_cost.value());
            model.first_stage.decisions[closing.0].fixed =
                (facility.standing != Standing::Candidate).then_some(!is_forced);
        }
        if has_sizes || closing.is_some() {
            let (name, sense) = (
                model.tokens.name("one", id.into(), None),
                if is_forced || closing.is_some() { Sense::Equal } else { Sense::AtMost },
            );
            // At most one size is used, and an existing site has one or is closed.
            model.first_stage.add_row(
                name,
                facility.sizes().map(chosen).chain(closing).map(|it| (it, 1.0)),
                sense,
                1.0,
            );
        }
    }
}
