//! Why a design has no plan, in its own names.

use anyhow::Result;
use indexmap::IndexSet;

use crate::method::{Optimizer, Violation};
use crate::model::{PeriodProgram, RowPlace};
use crate::text::rounded;

const MOST_LISTED: usize = 8;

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
    let Some(Violation {
        scenario,
        others,
        broken,
        mut binding,
    }) = optimizer.evaluator.worst_violation(design)?
    else {
        return Ok("the demand that must be met can't be".to_owned());
    };
    let model = program.period_model();
    let road_map = program.period_model().road_map(design);
    binding.retain(|row| broken.iter().all(|broken| broken.0 != *row));
    let broken = Vec::from_iter(
        broken
            .iter()
            .filter_map(|&(row, amount)| Some((program.place_of(scenario, row)?, amount))),
    );
    let first = broken.first().map_or(scenario, |(place, _)| place.scenario);
    let name = &model.case.scenarios[first].name;
    // Without foresight, what holds one scenario back may lie in another.
    let placed = |place: RowPlace, words: String| match place.scenario == first {
        true => words,
        false => format!("{words} (scenario {})", model.case.scenarios[place.scenario].name),
    };
    let lacking = broken
        .iter()
        .filter_map(|&(place, amount)| Some(placed(place, model.explain_violation(place, rounded(amount))?)));
    let lacking = listed(lacking.collect());
    let binding = binding.iter().filter_map(|&row| program.place_of(scenario, row));
    let limits =
        Vec::from_iter(binding.filter_map(|place| Some(placed(place, model.explain_limit(place, &road_map)?))));
    let limits: Vec<String> = IndexSet::<String>::from_iter(limits).into_iter().collect();
    let cause = (!limits.is_empty()).then(|| format!(" It is limited by {}.", listed(limits)));
    let others = (others > 0).then(|| format!("{others} other scenario{}", if others == 1 { "" } else { "s" }));
    if broken
        .iter()
        .all(|&(place, amount)| model.is_demand_row(place) && amount > 0.0 && place.scenario == first)
    {
        return Ok(format!(
            "demand that must be met falls short by {} in scenario {name}: {lacking}.{}{}",
            rounded(broken.iter().map(|row| row.1).sum()),
            cause.as_deref().unwrap_or(" No open route leads there."),
            others
                .map(|others| format!(" Demand can't be met in {others} either."))
                .unwrap_or_default()
        ));
    }
    let others = others
        .map(|others| format!(" There is no plan in {others} either."))
        .unwrap_or_default();
    Ok(format!(
        "the nearest to a plan in scenario {name} is that {lacking}.{}{others}",
        cause.unwrap_or_default()
    ))
}
