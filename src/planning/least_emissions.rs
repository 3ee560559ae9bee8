//! The least limit on emissions that a case can keep.

use std::sync::Arc;

use anyhow::Result;

use crate::case::Case;
use crate::method::{Optimizer, Settings};
use crate::model::NetworkProgram;
use crate::objectives::{Objective, Target};

/// The least that any design emits in its worst scenario, and whether that is proven. `None` without a plan.
pub fn least_emissions_limit(case: &Case, outer: &Optimizer, target: &Target) -> Result<Option<(f64, bool)>> {
    let (case, count) = (case.costing_emissions(), case.scenarios.len());
    // Of equally likely scenarios, a tail that is thinner than one holds only the worst.
    let worst = Target {
        alpha: 1.0 - 0.5 / count as f64,
        budget: None,
        ..*target
    };
    let target = worst.minimizing(if count == 1 { Objective::Mean } else { Objective::Cvar })?;
    // The costs of this case are emissions, which no sum of money bounds.
    let settings = Settings {
        gap_amount: 0.0,
        ..outer.settings.clone()
    };
    let prover = Arc::clone(outer.evaluator.prover());
    let mut optimizer = Optimizer::with_prover(Arc::new(NetworkProgram::new(&case)), &settings, prover);
    optimizer.suggested.clone_from(&outer.suggested);
    let found = optimizer.solve(&target, "emissions")?.found;
    Ok(found.ok().map(|it| {
        (
            it.plans.best.costs.iter().copied().fold(0.0, f64::max),
            it.caveat.is_none(),
        )
    }))
}
