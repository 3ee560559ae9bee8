//! Says why a design has no plan, in the case's own names.

use anyhow::Result;
use indexmap::IndexSet;

use crate::case::Case;
use crate::ids::ScenarioId;
use crate::method::{Optimizer, Violation};
use crate::model::{PeriodProgram, RowPlace};
use crate::text::rounded;

const MOST_LISTED: usize = 8;

/// Joins the first few items with semicolons, and counts the rest.
pub fn listed(mut items: Vec<String>) -> String {
    if items.len() > MOST_LISTED {
        let more = format!("{} more", items.len() - MOST_LISTED);
        items.truncate(MOST_LISTED);
        items.push(more);
    }
    items.join("; ")
}

/// What a design can't meet, by how much, and what limits it.
pub fn shortcoming(program: &dyn PeriodProgram, optimizer: &Optimizer, design: &[bool]) -> Result<String> {
    let Some(violation) = optimizer.evaluator.worst_violation(design)? else {
        return Ok("the demand that must be met can't be".to_owned());
    };
    let model = program.period_model();

    let mut broken = Vec::new();
    for &(row, amount) in &violation.broken {
        if let Some(place) = program.place_of(violation.scenario, row) {
            broken.push((place, amount));
        }
    }
    let scenario = broken.first().map_or(violation.scenario, |(place, _)| place.scenario);

    let mut failures = Vec::new();
    for &(place, amount) in &broken {
        if let Some(words) = model.explain_violation(place, rounded(amount)) {
            failures.push(with_scenario(words, place, scenario, model.case));
        }
    }
    let failures = listed(failures);

    let is_shortfall = broken
        .iter()
        .all(|&(place, amount)| model.is_demand_row(place) && amount > 0.0 && place.scenario == scenario);
    let name = &model.case.scenarios[scenario].name;
    let mut message = if is_shortfall {
        let total = rounded(broken.iter().map(|(_, amount)| amount).sum());
        format!("demand that must be met falls short by {total} in scenario {name}: {failures}.")
    } else {
        format!("the nearest to a plan in scenario {name} is that {failures}.")
    };

    let limits = binding_limits(program, &violation, design, scenario);
    if !limits.is_empty() {
        message += &format!(" It is limited by {}.", listed(limits));
    } else if is_shortfall {
        message += " No open route leads there.";
    }

    message += &other_scenarios_sentence(violation.others, is_shortfall);
    Ok(message)
}

/// The limits that keep the broken rows from holding, in words and each once. The message is about `scenario`.
fn binding_limits(
    program: &dyn PeriodProgram,
    violation: &Violation,
    design: &[bool],
    scenario: ScenarioId,
) -> Vec<String> {
    let model = program.period_model();
    let policy = model.policy(design);

    let mut limits = IndexSet::new();
    for &row in &violation.binding {
        let is_broken = violation.broken.iter().any(|&(broken, _)| broken == row);
        if !is_broken
            && let Some(place) = program.place_of(violation.scenario, row)
            && let Some(words) = model.explain_limit(place, &policy)
        {
            limits.insert(with_scenario(words, place, scenario, model.case));
        }
    }
    limits.into_iter().collect()
}

/// Names a row's scenario, unless it is the one that the message is about. Without foresight, what holds one scenario
/// back may lie in another.
fn with_scenario(words: String, place: RowPlace, scenario: ScenarioId, case: &Case) -> String {
    if place.scenario == scenario {
        return words;
    }
    format!("{words} (scenario {})", case.scenarios[place.scenario].name)
}

fn other_scenarios_sentence(count: usize, is_shortfall: bool) -> String {
    let others = match count {
        0 => return String::new(),
        1 => "1 other scenario".to_owned(),
        _ => format!("{count} other scenarios"),
    };
    if is_shortfall {
        format!(" Demand can't be met in {others} either.")
    } else {
        format!(" There is no plan in {others} either.")
    }
}
