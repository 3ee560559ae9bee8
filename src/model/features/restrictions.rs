//! The decisions that a piece of work keeps as they are, and the designs that it rules out.

use crate::case::{Choice, Distinction, KeptDesign, Policy};
use crate::ids::DecisionId;
use crate::model::builder::ModelBuilder;
use crate::program::Sense;

/// This must come after the features that fix decisions, or that find an assignment among them.
pub fn declare(model: &mut ModelBuilder) {
    let restrictions = &model.case.restrictions;
    if let Some(kept) = &restrictions.kept {
        keep(model, kept);
    }
    for (number, (policy, distinction)) in (1..).zip(&restrictions.ruled_out) {
        rule_out(model, format!("unlike{number}"), policy, *distinction);
    }
}

/// Takes or leaves each choice that is kept, just as its policy does.
fn keep(
    model: &mut ModelBuilder,
    KeptDesign {
        policy,
        choices,
        periods,
    }: &KeptDesign,
) {
    let mut nodes = model.nodes();
    nodes.retain(|node| node.period.0 < *periods);
    for &choice in choices {
        let Some(decision) = model.decision(choice) else {
            continue;
        };
        for &node in &nodes {
            let taken = policy.takes(model.case, choice, node);
            let fixed = *model.decision_mut(node, decision).fixed.get_or_insert(taken);
            if fixed != taken {
                // The case itself says otherwise, so this row leaves no design.
                let name = format!("kept{}", decision.0);
                model.add_design_row(&name, node, [(decision, 1.0)], Sense::Equal, taken.into());
            }
        }
    }
    // A packing knows of sources that are ruled out, but not of those that must be taken.
    if choices.iter().any(|choice| matches!(choice, Choice::Source(..))) {
        model.first_stage.assignment = None;
    }
}

/// At least one decision that the distinction counts differs from a policy's.
fn rule_out(model: &mut ModelBuilder, name: String, policy: &Policy, distinction: Distinction) {
    let mut terms = Vec::new();
    let mut taken_count = 0.0;
    for (place, (node, choice)) in model.tree.decisions(&model.choices).enumerate() {
        // A closing follows from the sizes that are open.
        if !distinction.counts(choice) || matches!(choice, Choice::Close(_)) {
            continue;
        }
        if policy.design(node.scenario, node.period).has(choice) {
            terms.push((DecisionId(place), -1.0));
            taken_count += 1.0;
        } else {
            terms.push((DecisionId(place), 1.0));
        }
    }
    model
        .first_stage
        .add_row(name, terms, Sense::AtLeast, 1.0 - taken_count);
}
