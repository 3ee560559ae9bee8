//! Why a case has no plan: which of its requirements can't hold together.
//!
//! Each requirement is dropped in turn, and stays dropped if there is still no plan. Those that are left are
//! all needed for the conflict (the deletion filter of Chinneck and Dravnieks, 1991).

use std::sync::Arc;

use anyhow::Result;

use super::diagnosis::{listed, shortcoming};
use super::least_emissions::least_emissions_limit;
use crate::case::{Case, Customer, CustomerId, Lane, PeriodId, RoadMap, Site, When};
use crate::derive::Requirement;
use crate::method::{NoPlan, Optimizer};
use crate::model::NetworkProgram;
use crate::objectives::{MEAN, Target};
use crate::text::rounded;

fn any_design(case: &Case, outer: &Optimizer, target: &Target) -> Result<Result<RoadMap, NoPlan>> {
    let program = Arc::new(NetworkProgram::new(case));
    let found = outer.for_derived(program.clone()).any_design(target, "conflict")?.0;
    Ok(found.map(|design| program.period.road_map(&design)))
}

/// What a design lacks in a case, if it has no plan there.
fn lack_of(design: &RoadMap, case: &Case, outer: &Optimizer) -> Result<Option<String>> {
    let program = Arc::new(NetworkProgram::new(case));
    let mut optimizer = outer.for_derived(program.clone());
    let design = program.decisions_of(design);
    let has_no_plan = optimizer.evaluator.least_costs(&design)?.is_none();
    has_no_plan
        .then(|| shortcoming(&*program, &optimizer, &design))
        .transpose()
}

/// The single-sourced customers that must get more than any one of their sites can send.
fn too_large_for_one_source(case: &Case) -> Vec<String> {
    let mut lanes_to = vec![Vec::new(); case.customers.len()];
    case.lanes
        .iter()
        .for_each(|lane| lane.to.customer().into_iter().for_each(|to| lanes_to[to.0].push(lane)));
    let can_serve = |lane: &Lane, customer: &Customer, when: When| {
        let mut demands = case
            .products
            .keys()
            .map(|product| (product, customer.hard_demand(product, when)));
        match lane.from {
            Site::Supplier(id) => {
                demands.all(|(product, demand)| demand <= case.suppliers[id].supply.at(product, when))
            }
            Site::Facility(id) if case.facilities[id].holds_stock() => true,
            Site::Facility(id) => {
                let loads = demands.map(|(product, demand)| case.facilities[id].counted_usage(product, when) * demand);
                loads.sum::<f64>() <= case.room(case.largest_size(id), when)
            }
            Site::Customer(_) => false,
        }
    };
    let is_too_large = |(id, customer): &(CustomerId, &Customer)| {
        let has_source = |period: PeriodId| {
            let whens = || case.economies.keys().map(|economy| When { economy, period });
            lanes_to[id.0]
                .iter()
                .any(|lane| whens().all(|when| can_serve(lane, customer, when)))
        };
        customer.is_single_sourced && !case.periods.keys().all(has_source)
    };
    case.customers
        .iter_enumerated()
        .filter(is_too_large)
        .map(|(_, customer)| customer.name.clone())
        .collect()
}

/// Each requirement of a conflict, with a design that has a plan without it if one was found.
type Conflict = Vec<(Requirement, Option<RoadMap>)>;

/// A figure or an example that shows the conflict. `case` has no other requirements.
fn evidence(conflict: &Conflict, case: &Case, optimizer: &Optimizer) -> Result<Option<String>> {
    let part = |wanted: &[Requirement]| conflict.iter().find(|(requirement, _)| wanted.contains(requirement));
    if part(&[Requirement::SingleSourcing]).is_some() {
        let customers = too_large_for_one_source(case);
        if !customers.is_empty() {
            return Ok(Some(format!(
                "no one site can send all that must go to {}",
                listed(customers)
            )));
        }
    }
    let design = match part(&[Requirement::MinThroughput, Requirement::MinFlow, Requirement::MinStock]) {
        Some((_, design)) => design.clone(),
        None => case
            .roomiest_allowed_design()
            .filter(|_| part(&[Requirement::SingleSourcing]).is_none()),
    };
    let Some(design) = design else { return Ok(None) };
    let built = match case.open_names(&design).join(", ") {
        names if names.is_empty() => String::new(),
        names => format!("with {names} built, "),
    };
    Ok(lack_of(&design, case, optimizer)?.map(|lack| format!("{built}{lack}")))
}

/// For a target that is proven to have no plan.
pub fn why_infeasible(program: &NetworkProgram, optimizer: &mut Optimizer, target: &Target) -> Result<String> {
    let case = program.case;
    let unlimited = &target.least(MEAN, [f64::INFINITY; 3]);
    // If a limit stops this search, the hard limits are all that is known to be out of reach.
    if target.has_hard_limit() && optimizer.any_design(unlimited, "conflict")?.0 != Err(NoPlan::Infeasible) {
        let rules = if case.rules.is_empty() {
            ""
        } else {
            " that rules.csv allows"
        };
        return Ok(format!(
            "no design{rules} keeps the hard limits, which are the goals with a weight of 0"
        ));
    }
    let mut relaxed = case.clone();
    let mut conflict = Conflict::new();
    for requirement in case.requirements() {
        if let Some(limit) = case
            .emissions_limit
            .filter(|_| requirement == Requirement::EmissionsLimit)
            && let Some((least, true)) = least_emissions_limit(case, optimizer, target)?
        {
            let least = rounded(least);
            return Ok(format!(
                "no plan keeps the emissions limit of {limit}: the least limit that can be kept is {least}"
            ));
        }
        let without = relaxed.without(requirement);
        match any_design(&without, optimizer, unlimited)? {
            Err(NoPlan::Infeasible) => relaxed = without,
            found => conflict.push((requirement, found.ok())),
        }
    }
    if conflict.is_empty() {
        let lack = relaxed
            .roomiest_allowed_design()
            .map(|design| lack_of(&design, &relaxed, optimizer))
            .transpose()?;
        let lack = lack
            .flatten()
            .unwrap_or_else(|| "the demand that must be met can't be".to_owned());
        let built = if case.facilities.is_empty() {
            ""
        } else {
            "with every facility built that may be, "
        };
        return Ok(format!("{built}{lack}"));
    }
    let names: Vec<_> = conflict.iter().map(|(requirement, _)| requirement.name()).collect();
    let evidence = evidence(&conflict, &relaxed, optimizer)?
        .map(|it| format!("; {it}"))
        .unwrap_or_default();
    Ok(match names.split_last() {
        Some((last, others @ [_, ..])) => {
            format!(
                "no design meets the demand and keeps {} and {last} at once{evidence}",
                others.join(", ")
            )
        }
        _ => format!("no design both keeps {} and meets the demand{evidence}", names.concat()),
    })
}
