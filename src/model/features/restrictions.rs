//! The decisions that a piece of work keeps as they are, and the designs that it rules out.

use crate::case::Choice;
use crate::ids::DecisionId;
use crate::model::builder::ModelBuilder;
use crate::program::Sense;

/// It comes after the features that fix decisions, or find an assignment among them.
pub fn declare(model: &mut ModelBuilder) {
    let case = model.case;
    if let Some((road_map, choices)) = &case.restrictions.kept {
        for (&choice, (period, design)) in choices
            .iter()
            .flat_map(|it| road_map.0.iter_enumerated().map(move |at| (it, at)))
        {
            let Some(decision) = model.decision(choice) else {
                continue;
            };
            let taken = design.has(choice);
            let fixed = &mut model.decision_mut(decision, period).fixed;
            if *fixed.get_or_insert(taken) != taken {
                // The case itself says otherwise, so no design is left.
                model.add_design_row(
                    (&format!("kept{}", decision.0), period),
                    [(decision, 1.0)],
                    Sense::Equal,
                    taken.into(),
                );
            }
        }
        // A packing knows of sources that are ruled out, but not of those that must be taken.
        model
            .first_stage
            .assignment
            .take_if(|_| choices.iter().any(|it| matches!(it, Choice::Source(..))));
    }
    for (number, (road_map, distinction)) in (1..).zip(&case.restrictions.ruled_out) {
        // A closing follows from the sizes that are open.
        let counts = |choice: Choice| distinction.counts(choice) && !matches!(choice, Choice::Close(_));
        let decisions = road_map
            .among(&model.choices)
            .into_iter()
            .zip(model.choices.iter().cycle())
            .enumerate();
        let terms = decisions.filter(|(_, (_, choice))| counts(**choice));
        let terms = Vec::from_iter(terms.map(|(at, (taken, _))| (DecisionId(at), if taken { -1.0 } else { 1.0 })));
        let taken = terms.iter().filter(|term| term.1 < 0.0).count();
        // At least one decision differs from that design's.
        model
            .first_stage
            .add_row(format!("unlike{number}"), terms, Sense::AtLeast, 1.0 - taken as f64);
    }
}
