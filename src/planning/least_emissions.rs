//! The least limit on emissions that a case can keep.

use std::sync::Arc;

use anyhow::Result;

use crate::case::Case;
use crate::method::{Optimizer, Settings};
use crate::model::NetworkProgram;
use crate::objectives::{Objective, Target};

pub struct LeastEmissions {
    /// The least that any design emits in its worst scenario.
    pub limit: f64,
    pub is_proven: bool,
}

/// It is `None` if no plan is found.
pub fn least_emissions_limit(case: &Case, outer: &Optimizer, target: &Target) -> Result<Option<LeastEmissions>> {
    let scenarios = case.scenarios.len();
    let case = case.costing_emissions();

    // Of equally likely scenarios, a tail that is thinner than one holds only the worst.
    let worst_case = Target {
        alpha: 1.0 - 0.5 / scenarios as f64,
        budget: None,
        ..*target
    };
    let objective = if scenarios == 1 {
        Objective::Mean
    } else {
        Objective::Cvar
    };
    let target = worst_case.minimizing(objective)?;

    // The costs of this case are emissions, which no sum of money bounds.
    let settings = Settings {
        gap_amount: 0.0,
        ..outer.settings.clone()
    };
    let prover = Arc::clone(outer.evaluator.prover());
    let mut optimizer = Optimizer::with_prover(Arc::new(NetworkProgram::new(&case)), &settings, prover);
    optimizer.suggested.clone_from(&outer.suggested);

    let Ok(optimum) = optimizer.solve(&target, "emissions")?.found else {
        return Ok(None);
    };
    Ok(Some(LeastEmissions {
        limit: optimum.plans.best.costs.iter().copied().fold(0.0, f64::max),
        is_proven: optimum.caveat.is_none(),
    }))
}
