//! Why a case has no plan, in its own names.

use anyhow::Result;

use super::ledger::{Ledger, as_point};
use super::subproblem::{Answer, Need};
use crate::case::{Case, Scenario, Standing};
use crate::model::{Activity, Constraint};
use crate::solver::HotStart;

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

fn limit_in_words(case: &Case, design: &[bool], scenario: &Scenario, constraint: Constraint) -> Option<String> {
    let economy = scenario.economy;
    let finite = |limit: f64| limit.is_finite().then_some(limit);
    Some(match constraint {
        Constraint::Supply { supplier, .. } if scenario.failed.contains(&supplier) => {
            format!("the failure of {}", case.suppliers[supplier].name)
        }
        Constraint::Supply { supplier, product } => {
            let site = &case.suppliers[supplier];
            format!(
                "the supply{} at {} ({})",
                case.of_product(product),
                site.name,
                finite(site.supply.at(product, economy))?
            )
        }
        Constraint::Capacity { facility } | Constraint::Gate { facility } if !design[facility] => {
            let site = &case.facilities[facility];
            format!(
                "{}, which is {}",
                site.name,
                if site.standing == Standing::Closed { "closed" } else { "not built" }
            )
        }
        Constraint::Capacity { facility } => {
            let site = &case.facilities[facility];
            let most = finite(site.capacity.during(economy) + site.expansion_limit.during(economy))?;
            format!("the capacity of {} ({most})", site.name)
        }
        Constraint::Lane { arc } => {
            let (lane, name) = (&case.arcs[arc], |site| case.site_name(site));
            format!(
                "the lane from {} to {} ({})",
                name(lane.from),
                name(lane.to),
                finite(lane.capacity.during(economy))?
            )
        }
        _ => return None,
    })
}

/// Which hard demand a design can't meet, by how much, and what limits it.
pub fn unmet_demand(ledger: &Ledger, design: &[bool]) -> Result<String> {
    let (case, lps, point) = (ledger.case, &ledger.subproblems.lps, as_point(design));
    let (mut start, mut infeasible) = (HotStart::default(), Vec::new());
    for scenario in 0..case.scenarios.len() {
        if let Answer::Infeasible { cut } =
            ledger.subproblems.solve(&lps.sheet(scenario), &point, Need::Plan, &mut start)?
        {
            infeasible.push((scenario, cut.at(&point)));
        }
    }
    let worst = infeasible.iter().rev().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |worst| worst.0);
    let Some(vertex) = ledger.subproblems.explain_shortfall(worst, &point)?.filter(|_| !infeasible.is_empty()) else {
        return Ok("the demand that must be met can't be".to_owned());
    };
    let scenario = &case.scenarios[worst];
    let (mut short, mut total) = (Vec::new(), 0.0);
    for (&activity, value) in lps.operations.activities.iter().zip(&vertex.values).filter(|(_, value)| **value > 0.0) {
        let Activity::Short { customer, product } = activity else { continue };
        let (site, quantity) = (&case.customers[customer], value * lps.operations.scale.quantity);
        if site.shortage_cost.stated(product, scenario.economy).is_none() {
            let demand = site.demand.at(product, scenario.economy);
            short.push(format!(
                "{} lacks {}{} out of {demand}",
                site.name,
                rounded(quantity),
                case.of_product(product)
            ));
            total += quantity;
        }
    }
    let binding = lps.operations.constraints.iter().zip(&vertex.duals).filter(|(_, dual)| dual.abs() > 1e-9);
    let mut limits: Vec<String> =
        binding.filter_map(|(&constraint, _)| limit_in_words(case, design, scenario, constraint)).collect();
    limits.dedup();
    let cause = if limits.is_empty() {
        "No open route leads there".to_owned()
    } else {
        format!("It is limited by {}", listed(limits))
    };
    let others = match infeasible.len() - 1 {
        0 => String::new(),
        count => format!(" Demand can't be met in {count} other scenario{} either.", if count == 1 { "" } else { "s" }),
    };
    Ok(format!(
        "demand that must be met falls short by {} in scenario {}: {}. {cause}.{others}",
        rounded(total),
        scenario.name,
        listed(short)
    ))
}

/// A design within the rules to explain their effect with: the largest facilities first.
pub fn roomiest_allowed_design(case: &Case) -> Option<Vec<bool>> {
    let mut design: Vec<bool> = case.facilities.iter().map(|site| site.standing == Standing::Open).collect();
    let mut candidates: Vec<usize> =
        (0..design.len()).filter(|&at| case.facilities[at].standing == Standing::Candidate).collect();
    candidates
        .sort_by(|&a, &b| case.facilities[b].capacity.during(0).total_cmp(&case.facilities[a].capacity.during(0)));
    for facility in candidates {
        design[facility] = true;
        design[facility] =
            case.rules.iter().all(|rule| rule.facilities.iter().filter(|&&at| design[at]).count() <= rule.max);
    }
    case.broken_rule(&design).is_none().then_some(design)
}
