//! How far along the chain each site is.

use std::collections::{HashSet, VecDeque};

use super::summary::{CaseSummary, Role};

/// Suppliers come first and customers last. A facility stands at its fewest steps from a supplier, or from a
/// facility that nothing enters, so cycles can't lengthen the chain.
pub fn echelons(summary: &CaseSummary) -> Vec<usize> {
    let steps = steps_from_sources(summary);
    let last = steps.iter().flatten().copied().fold(1, usize::max) + 1;

    let mut echelons = Vec::with_capacity(steps.len());
    for (site, steps) in summary.sites.iter().zip(steps) {
        if site.role == Role::Customer {
            echelons.push(last);
        } else {
            echelons.push(steps.unwrap_or(1));
        }
    }
    echelons
}

/// For each site, the facilities that its lanes lead to.
fn next_facilities(summary: &CaseSummary) -> Vec<Vec<usize>> {
    let mut next = vec![Vec::new(); summary.sites.len()];
    for &(from, to) in &summary.arcs {
        let is_to_facility = summary.sites.get(to).is_some_and(|site| site.role == Role::Facility);
        if is_to_facility && let Some(facilities) = next.get_mut(from) {
            facilities.push(to);
        }
    }
    next
}

/// Counts steps by a breadth-first search. Suppliers start at 0, and facilities that nothing enters at 1.
fn steps_from_sources(summary: &CaseSummary) -> Vec<Option<usize>> {
    let next = next_facilities(summary);
    let entered: HashSet<usize> = next.iter().flatten().copied().collect();

    let mut steps = vec![None; summary.sites.len()];
    let mut queue = VecDeque::new();
    for (place, site) in summary.sites.iter().enumerate() {
        if site.role == Role::Supplier {
            steps[place] = Some(0);
            queue.push_back(place);
        }
    }
    for (place, site) in summary.sites.iter().enumerate() {
        if site.role == Role::Facility && !entered.contains(&place) {
            steps[place] = Some(1);
            queue.push_back(place);
        }
    }

    while let Some(place) = queue.pop_front() {
        for &facility in &next[place] {
            if steps[facility].is_none() {
                steps[facility] = steps[place].map(|count| count + 1);
                queue.push_back(facility);
            }
        }
    }
    steps
}
