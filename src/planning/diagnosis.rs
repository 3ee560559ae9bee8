//! Why a case has no plan, in its own names.

use anyhow::Result;

use crate::method::{Optimizer, Violation};
use crate::model::NetworkProgram;
use crate::objectives::Target;
use crate::two_stage::TwoStage;

const MOST_LISTED: usize = 8;

fn listed(mut items: Vec<String>) -> String {
    if items.len() > MOST_LISTED {
        let more = format!("{} more", items.len() - MOST_LISTED);
        items.truncate(MOST_LISTED);
        items.push(more);
    }
    items.join("; ")
}

/// Ten significant digits, which hides a solver's rounding.
fn rounded(value: f64) -> f64 {
    format!("{value:.9e}").parse().unwrap_or(value)
}

/// Which hard demand a design can't meet, by how much, and what limits it.
pub fn unmet_demand(program: &NetworkProgram, optimizer: &Optimizer, design: &[bool]) -> Result<String> {
    let Some(Violation { scenario, others, broken, binding }) = optimizer.evaluator.worst_violation(design)? else {
        return Ok("the demand that must be met can't be".to_owned());
    };
    let lacking = broken.iter().filter_map(|&(row, amount)| program.explain_violation(scenario, row, rounded(amount)));
    let mut limits = program.explain_limits(scenario, design, &binding);
    limits.dedup();
    let cause = match limits.is_empty() {
        true => "No open route leads there".to_owned(),
        false => format!("It is limited by {}", listed(limits)),
    };
    let others = match others {
        0 => String::new(),
        count => format!(" Demand can't be met in {count} other scenario{} either.", if count == 1 { "" } else { "s" }),
    };
    Ok(format!(
        "demand that must be met falls short by {} in scenario {}: {}. {cause}.{others}",
        rounded(broken.iter().map(|row| row.1).sum()),
        program.case.scenarios[scenario].name,
        listed(lacking.collect())
    ))
}

/// For a target that is proven to have no plan.
pub fn why_infeasible(program: &NetworkProgram, optimizer: &mut Optimizer, target: &Target) -> Result<String> {
    let (case, fullest, evaluator) = (program.case, program.first_stage().fullest_design(), &mut optimizer.evaluator);
    if evaluator.fullest_is_best() && evaluator.least_costs(&fullest)?.is_none() {
        return Ok(format!("with every facility built that may be, {}", unmet_demand(program, optimizer, &fullest)?));
    }
    let has_a_plan =
        evaluator.costed.iter().any(|(design, costs)| costs.is_some() && case.broken_rule(design).is_none());
    if target.has_hard_limit() && has_a_plan {
        let rules = if case.rules.is_empty() { "" } else { " that rules.csv allows" };
        return Ok(format!("no design{rules} keeps the hard limits, which are the goals with a weight of 0"));
    }
    let limits = if target.has_hard_limit() { " within the hard limits" } else { "" };
    let example = match case.roomiest_allowed_design() {
        Some(design) if evaluator.least_costs(&design)?.is_none() => {
            format!(
                "; with {} built, {}",
                case.open_names(&design).join(", "),
                unmet_demand(program, optimizer, &design)?
            )
        }
        _ => String::new(),
    };
    Ok(format!("no design both keeps rules.csv and meets the demand{limits}{example}"))
}
