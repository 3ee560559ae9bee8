//! How far along the chain each site is.

use std::collections::{HashSet, VecDeque};

use super::summary::{CaseSummary, Role};

/// Suppliers come first and customers last. A facility stands at its fewest steps from a supplier, or from a
/// facility that nothing enters, so cycles can't lengthen the chain.
pub fn echelons(summary: &CaseSummary) -> Vec<usize> {
    let role = |site: usize| summary.sites.get(site).map(|site| site.role);
    let sites = 0..summary.sites.len();
    let mut onward = vec![Vec::new(); sites.len()];
    for &(from, to) in summary.arcs.iter().filter(|(_, to)| role(*to) == Some(Role::Facility)) {
        if let Some(next) = onward.get_mut(from) {
            next.push(to);
        }
    }
    let mut steps: Vec<_> = sites
        .clone()
        .map(|site| (role(site) == Some(Role::Supplier)).then_some(0))
        .collect();
    let mut queue: VecDeque<usize> = sites.clone().filter(|site| steps[*site].is_some()).collect();
    let entered: HashSet<usize> = onward.iter().flatten().copied().collect();
    for site in sites
        .clone()
        .filter(|site| role(*site) == Some(Role::Facility) && !entered.contains(site))
    {
        steps[site] = Some(1);
        queue.push_back(site);
    }
    while let Some(site) = queue.pop_front() {
        for &next in &onward[site] {
            if steps[next].is_none() {
                steps[next] = steps[site].map(|count| count + 1);
                queue.push_back(next);
            }
        }
    }
    let last = steps.iter().flatten().fold(1, |most, count| most.max(*count)) + 1;
    sites
        .map(|site| {
            if role(site) == Some(Role::Customer) {
                last
            } else {
                steps[site].unwrap_or(1)
            }
        })
        .collect()
}
