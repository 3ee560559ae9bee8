//! A case as the sets and parameters that the template of a .dat is filled with.

use indexmap::IndexSet;
use serde_json::{Value, json};

use super::keys::Keys;
use super::parameters::{Situations, parameters};
use crate::case::{FacilityId, PeriodId, Rule, Scenario, Standing, Subject};
use crate::text::exact;

pub fn network(keys: &Keys, situations: &Situations) -> Value {
    let case = keys.case;
    let products: Value = case.products.keys().map(|product| keys.product(product)).collect();
    let facilities_with = |standing| {
        keys.all(
            case.facilities
                .keys()
                .filter(|&id| case.facilities[id].standing == standing),
        )
    };
    let scenarios: Value = case
        .scenarios
        .iter()
        .map(|scenario| scenario_entry(keys, scenario))
        .collect();
    let rules: Value = case.rules.iter().map(|rule| rule_entry(keys, rule)).collect();
    let parameters: Value = parameters(keys, situations).into_iter().collect();
    let mut network = json!({
        "sets": {
            "PRODUCTS": products,
            "ECONOMIES": keys.economies.raw,
            "SUPPLIERS": keys.all(case.suppliers.keys()),
            "FACILITIES": keys.all(case.facilities.keys()),
            "CUSTOMERS": keys.all(case.customers.keys()),
            "ALREADY_OPEN": facilities_with(Standing::Open),
            "CLOSED": facilities_with(Standing::Closed),
        },
        "fixed_costs": fixed_costs(keys),
        "scenarios": scenarios,
        "rules": rules,
        "parameters": parameters,
    });
    if keys.is_of_the_paper {
        let makers: IndexSet<FacilityId> = case.processes.iter().map(|process| process.facility).collect();
        network["sets"]["MAKERS"] = json!(keys.all(makers));
        network["arcs"] = json!(keys.all(case.lanes.keys()));
    } else {
        add_further_sets(keys, &mut network);
        add_statuses(keys, &mut network);
        add_further_parameters(keys, &mut network["parameters"]);
        network["periods"] = json!(case.periods.len());
        network["capped"] = json!(u8::from(case.caps_deliveries()));
        network["carbon_price"] = json!(exact(case.carbon_price));
        network["emissions_limit"] = json!(case.emissions_limit.map(exact));
    }
    network
}

fn scenario_entry(keys: &Keys, scenario: &Scenario) -> Value {
    let outages = scenario.outages.iter();
    let failed: Value = outages
        .map(|outage| keys.timed(&keys.key(outage.site), outage.first))
        .collect();
    json!({"economy": keys.economies[scenario.economy], "probability": exact(scenario.probability), "failed": failed})
}

fn rule_entry(keys: &Keys, rule: &Rule) -> Value {
    let members = keys.all(rule.facilities.iter().copied());
    json!({"members": members, "min": rule.min, "max": rule.most()})
}

fn fixed_costs(keys: &Keys) -> Vec<String> {
    let mut lines = Vec::new();
    for (id, size) in keys.case.sizes.iter_enumerated() {
        for period in keys.case.periods.keys() {
            // The paper's model has one cost for building.
            let opening_cost = if keys.is_of_the_paper {
                size.opening_cost.in_period(period)
            } else {
                0.0
            };
            let cost = exact(size.fixed_cost.in_period(period) + opening_cost);
            lines.push(format!("{} {cost}", keys.timed(&keys.key(id), period)));
        }
    }
    lines
}

/// The key of each component of each process, with its quantity.
fn parts(keys: &Keys) -> Vec<(String, f64)> {
    let mut parts = Vec::new();
    for (id, process) in keys.case.processes.iter_enumerated() {
        for &(component, quantity) in keys.case.parts(process) {
            parts.push((format!("{} {}", keys.key(id), keys.product(component)), quantity));
        }
    }
    parts
}

/// Adds the sets that the paper's model hasn't.
fn add_further_sets(keys: &Keys, network: &mut Value) {
    let case = keys.case;
    let single_sourced = case.customers.keys().filter(|&id| case.customers[id].is_single_sourced);
    let existing = case.facilities.keys().filter(|&id| case.facilities[id].is_existing);
    let levels = keys.all((0..case.service_levels.len()).map(Subject::Service));
    let mut served = Vec::new();
    for (key, level) in levels.iter().zip(&case.service_levels) {
        served.extend(level.customers.iter().map(|&id| format!("{key} {}", keys.key(id))));
    }
    let parts: Value = parts(keys).into_iter().map(|(key, _)| key).collect();
    network["sets"]["SINGLE_SOURCED"] = json!(keys.all(single_sourced));
    network["sets"]["EXISTING"] = json!(keys.all(existing));
    network["sets"]["LEVELS"] = json!(levels);
    network["tuples"] = json!({
        "SIZES": keys.all(case.sizes.keys()),
        "LANES": keys.all(case.lanes.keys()),
        "PROCESSES": keys.all(case.processes.keys()),
        "PARTS": parts,
        "SERVED": served,
    });
}

/// Lines of a site, a period in which it works again, and the number of that scenario.
fn recoveries(keys: &Keys) -> Vec<String> {
    let mut lines = Vec::new();
    for (number, scenario) in (1..).zip(&keys.case.scenarios) {
        for outage in &scenario.outages {
            if let Some(end) = outage.end {
                lines.push(format!("{} {number}", keys.timed(&keys.key(outage.site), end)));
            }
        }
    }
    lines
}

/// Each of these sets is left out where it is empty, so that a model which was written before it still takes the data.
fn add_statuses(keys: &Keys, network: &mut Value) {
    let case = keys.case;
    let suppliers_with = |standing: Standing| {
        keys.all(case.suppliers.keys().filter(|&id| {
            let supplier = &case.suppliers[id];
            supplier.standing == standing && supplier.needs_contract()
        }))
    };
    let open_lanes = case.lanes.keys().filter(|&id| {
        let lane = &case.lanes[id];
        lane.standing == Standing::Open && lane.needs_contract()
    });
    let sets = [
        ("OPEN_SUPPLIERS", suppliers_with(Standing::Open)),
        ("CLOSED_SUPPLIERS", suppliers_with(Standing::Closed)),
        ("OPEN_LANES", keys.all(open_lanes)),
        ("RECOVERED", recoveries(keys)),
    ];
    for (name, members) in sets {
        if !members.is_empty() {
            network["tuples"][name] = json!(members);
        }
    }
}

/// A line for each key whose value is finite.
pub fn finite_lines(values: impl IntoIterator<Item = (String, f64)>) -> Value {
    let finite = values.into_iter().filter(|(_, value)| value.is_finite());
    finite.map(|(key, value)| format!("{key} {}", exact(value))).collect()
}

/// Adds the parameters of the full network that are no input column of a site, a size, a process or a lane.
fn add_further_parameters(keys: &Keys, parameters: &mut Value) {
    let case = keys.case;
    let lanes = case.lanes.iter_enumerated();
    let distances = lanes.filter_map(|(id, lane)| Some((keys.key(id), lane.length?)));

    let mut shares = Vec::new();
    let mut service_distances = Vec::new();
    for (index, level) in case.service_levels.iter().enumerate() {
        let key = keys.key(Subject::Service(index));
        for period in case.periods.keys() {
            shares.push((keys.timed(&key, period), level.share.in_period(period)));
        }
        service_distances.push((key, level.distance));
    }

    let mut rule_periods = Vec::new();
    for (index, rule) in case.rules.iter().enumerate() {
        if let Some(PeriodId(period)) = rule.period {
            rule_periods.push(((index + 1).to_string(), (period + 1) as f64));
        }
    }
    let periods = case.periods.iter_enumerated();
    let discounts = periods.map(|(id, period)| (keys.timed("", id), period.discount_factor));

    parameters["quantity"] = finite_lines(parts(keys));
    parameters["distance"] = finite_lines(distances);
    parameters["share"] = finite_lines(shares);
    parameters["rule_period"] = finite_lines(rule_periods);
    parameters["discount"] = finite_lines(discounts);
    parameters["service_distance"] = finite_lines(service_distances);
}
