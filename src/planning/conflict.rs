//! Why a case has no plan: which of its requirements can't hold together.
//!
//! Each requirement is dropped in turn, and stays dropped if there is still no plan. Those that are left are
//! all needed for the conflict (the deletion filter of Chinneck and Dravnieks, 1991).

use std::sync::Arc;

use anyhow::Result;

use super::diagnosis::{listed, shortcoming};
use super::least_emissions::least_emissions_limit;
use crate::case::{Case, Customer, Lane, PeriodId, Policy, Site, When};
use crate::derive::Requirement;
use crate::method::{NoPlan, Optimizer};
use crate::model::NetworkProgram;
use crate::objectives::{MEAN, Target};
use crate::text::rounded;

fn any_design(case: &Case, outer: &Optimizer, target: &Target) -> Result<Result<Policy, NoPlan>> {
    let program = Arc::new(NetworkProgram::new(case));
    let (found, _) = outer.for_derived(program.clone()).any_design(target, "conflict")?;
    Ok(found.map(|design| program.period.policy(&design)))
}

/// What a design lacks in a case, if it has no plan there.
fn shortcoming_in(case: &Case, policy: &Policy, outer: &Optimizer) -> Result<Option<String>> {
    let program = Arc::new(NetworkProgram::new(case));
    let mut optimizer = outer.for_derived(program.clone());
    let design = program.decisions_of(policy);
    if optimizer.evaluator.least_costs(&design)?.is_some() {
        return Ok(None);
    }
    Ok(Some(shortcoming(&*program, &optimizer, &design)?))
}

/// Whether the site at the start of a lane could send all that a customer must get.
fn can_serve(case: &Case, lane: &Lane, customer: &Customer, when: When) -> bool {
    let demand = |product| customer.hard_demand(product, when);
    match lane.from {
        Site::Supplier(id) => {
            let supply = &case.suppliers[id].supply;
            case.products
                .keys()
                .all(|product| demand(product) <= supply.at(product, when))
        }
        // Stock and by-products can leave without being this period's throughput.
        Site::Facility(id) if case.facilities[id].holds_stock() || !case.facilities[id].ties.by_products.is_empty() => {
            true
        }
        Site::Facility(id) => {
            let load_of = |product| case.facilities[id].counted_usage(product, when) * demand(product);
            let load: f64 = case.products.keys().map(load_of).sum();
            load <= case.room(case.largest_size(id), when)
        }
        Site::Customer(_) => false,
    }
}

/// Whether one of these lanes could serve a customer alone in a period, whatever the economy.
fn has_single_source(case: &Case, lanes: &[&Lane], customer: &Customer, period: PeriodId) -> bool {
    lanes.iter().any(|lane| {
        let mut economies = case.economies.keys();
        economies.all(|economy| can_serve(case, lane, customer, When { economy, period }))
    })
}

/// The single-sourced customers that must get more than any one of their sites can send.
fn too_large_for_one_source(case: &Case) -> Vec<String> {
    let mut lanes_to = vec![Vec::new(); case.customers.len()];
    for lane in &case.lanes {
        if let Some(customer) = lane.to.customer() {
            lanes_to[customer.0].push(lane);
        }
    }

    let mut names = Vec::new();
    for (customer, lanes) in case.customers.iter().zip(&lanes_to) {
        let has_source = |period| has_single_source(case, lanes, customer, period);
        if customer.is_single_sourced && !case.periods.keys().all(has_source) {
            names.push(customer.name.clone());
        }
    }
    names
}

/// One of the requirements that can't hold together.
struct Conflicting {
    requirement: Requirement,
    /// A design that has a plan without this requirement, if one was found.
    design_without: Option<Policy>,
}

/// A figure or an example that shows the conflict. `case` has no other requirements.
fn evidence(conflict: &[Conflicting], case: &Case, optimizer: &Optimizer) -> Result<Option<String>> {
    let has_single_sourcing = conflict
        .iter()
        .any(|part| part.requirement == Requirement::SingleSourcing);
    if has_single_sourcing {
        let customers = too_large_for_one_source(case);
        if !customers.is_empty() {
            let customers = listed(customers);
            return Ok(Some(format!("no one site can send all that must go to {customers}")));
        }
    }

    let minimums = [
        Requirement::MinThroughput,
        Requirement::MinFlow,
        Requirement::MinSupply,
        Requirement::MinStock,
    ];
    let design = match conflict.iter().find(|part| minimums.contains(&part.requirement)) {
        Some(minimum) => minimum.design_without.clone(),
        None if has_single_sourcing => None,
        None => case.roomiest_allowed_design(),
    };
    let Some(design) = design else { return Ok(None) };
    let Some(shortcoming) = shortcoming_in(case, &design, optimizer)? else {
        return Ok(None);
    };

    let built = case.open_names(&design).join(", ");
    if built.is_empty() {
        return Ok(Some(shortcoming));
    }
    Ok(Some(format!("with {built} built, {shortcoming}")))
}

fn name_of(requirement: Requirement, case: &Case) -> &'static str {
    let added = case.rules.iter().filter(|rule| rule.is_number_of_sites).count();
    match requirement {
        Requirement::Rules if added > 0 && added == case.rules.len() => "the number of sites",
        Requirement::Rules if added > 0 => "rules.csv with the number of sites",
        _ => requirement.name(),
    }
}

/// Names the requirements of a conflict. `case` has no others.
fn conflict_message(conflict: &[Conflicting], case: &Case, optimizer: &Optimizer) -> Result<String> {
    let names: Vec<_> = conflict.iter().map(|part| name_of(part.requirement, case)).collect();
    let mut message = match names.split_last() {
        Some((last, others)) if !others.is_empty() => {
            let others = others.join(", ");
            format!("no design meets the demand and keeps {others} and {last} at once")
        }
        _ => format!("no design both keeps {} and meets the demand", names.concat()),
    };

    if let Some(evidence) = evidence(conflict, case, optimizer)? {
        message += &format!("; {evidence}");
    }
    Ok(message)
}

/// Says why a case can't meet its demand, though all of its requirements have been dropped.
fn unmet_demand_message(case: &Case, optimizer: &Optimizer) -> Result<String> {
    let shortcoming = match case.roomiest_allowed_design() {
        Some(design) => shortcoming_in(case, &design, optimizer)?,
        None => None,
    };
    let shortcoming = shortcoming.unwrap_or_else(|| "the demand that must be met can't be".to_owned());

    if case.facilities.is_empty() {
        return Ok(shortcoming);
    }
    Ok(format!("with every facility built that may be, {shortcoming}"))
}

/// Says why a target has no plan, once that is proven.
pub fn why_infeasible(program: &NetworkProgram, optimizer: &mut Optimizer, target: &Target) -> Result<String> {
    let case = program.case;
    let unlimited = &target.least(MEAN, [f64::INFINITY; 3]);
    if target.has_hard_limit() {
        let (found, _) = optimizer.any_design(unlimited, "conflict")?;
        // If a limit stops this search, the hard limits are all that is known to be out of reach.
        if found != Err(NoPlan::Infeasible) {
            let rules = if case.rules.is_empty() {
                ""
            } else {
                " that rules.csv allows"
            };
            return Ok(format!(
                "no design{rules} keeps the hard limits, which are the goals with a weight of 0"
            ));
        }
    }

    let mut relaxed = case.clone();
    let mut conflict = Vec::new();
    for requirement in case.requirements() {
        if requirement == Requirement::EmissionsLimit
            && let Some(limit) = case.emissions_limit
            && let Some(least) = least_emissions_limit(case, optimizer, target)?
            && least.is_proven
        {
            let least = rounded(least.limit);
            return Ok(format!(
                "no plan keeps the emissions limit of {limit}: the least limit that can be kept is {least}"
            ));
        }

        let without = relaxed.without(requirement);
        match any_design(&without, optimizer, unlimited)? {
            Err(NoPlan::Infeasible) => relaxed = without,
            found => conflict.push(Conflicting {
                requirement,
                design_without: found.ok(),
            }),
        }
    }

    if conflict.is_empty() {
        unmet_demand_message(&relaxed, optimizer)
    } else {
        conflict_message(&conflict, &relaxed, optimizer)
    }
}
