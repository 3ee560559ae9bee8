//! Swaps the sites of a design for others of the working set, as if none had a capacity.

use super::appraisal::Design;
use super::ascent::Ascent;
use super::network::Network;
use super::site::Made;
use super::site::WorkingSite;
use crate::method::StepSchedule;
use crate::method::swaps::{ServedDemand, SharedRow, SwapSearch, SwapTable, SwappedSite, Way};

/// An item that none of its listed offers is open to is taken to cost this many scales more than its ceiling.
const UNLISTED: f64 = 1.0;

/// Each site has two patterns. The first of them shuts it.
fn pattern(site: usize, is_open: bool) -> u32 {
    2 * site as u32 + u32::from(is_open)
}

fn table_of(network: &Network, ascent: &Ascent) -> SwapTable {
    let Ascent { market, sites, ranges } = ascent;
    let mut demands = Vec::new();
    for (block, weight) in market.prices.weights.iter().enumerate() {
        demands.extend(network.demand.of_block(block).map(|index| {
            let item = &network.demand.items[index];
            let fallback = item
                .fallback
                .min(ranges.ceilings[index] + UNLISTED * market.scales[index]);
            // Costs are counted from the floor, which leaves single precision more of their digits.
            ServedDemand {
                weight: weight * item.quantity,
                fallback: (fallback - ranges.floors[index]) as f32,
                ways: Vec::new(),
            }
        }));
    }
    let mut swapped = Vec::new();
    let mut counts = Vec::new();
    for (index, site) in sites.iter().enumerate() {
        let WorkingSite { value, which, .. } = site;
        site.for_each_offer(network, market, &value.open, |Made { item, cost, .. }| {
            demands[item].ways.push(Way {
                cost: (cost - ranges.floors[item]) as f32,
                site: index as u32,
            });
        });
        let is_counted = which.outlet(network).is_counted;
        let is_free = is_counted && site.settled().is_none();
        swapped.push(SwappedSite {
            patterns: is_free.then(|| [pattern(index, false), pattern(index, true)]),
            outlay: if is_free {
                value.open.outlay - value.shut.outlay
            } else {
                0.0
            },
            offers: Vec::new(),
        });
        counts.extend([0.0, f64::from(is_counted)]);
    }
    for demand in &mut demands {
        demand.keep_nearest(usize::MAX);
    }
    let count = network.count.map(|count| SharedRow {
        least: count as f64,
        most: count as f64,
        amounts: counts,
    });
    let table = SwapTable {
        opens: [false, true].repeat(sites.len()),
        sites: swapped,
        demands,
        rows: count.into_iter().collect(),
    };
    table.with_offers()
}

/// The best design that is found from these, whose sites must be in the working set. `work` is in offers looked at.
pub fn swapped(
    network: &Network,
    ascent: &Ascent,
    starts: &[&Design],
    work: usize,
    schedule: StepSchedule,
) -> Option<Design> {
    let is_counted = |site: &WorkingSite| site.which.outlet(network).is_counted;
    let patterns_of = |design: &&Design| {
        let is_open = |site: &WorkingSite| {
            if is_counted(site) {
                design.contains(&site.which)
            } else {
                site.mean_share > 0.5
            }
        };
        ascent
            .sites
            .iter()
            .enumerate()
            .map(|(index, site)| pattern(index, is_open(site)))
            .collect()
    };
    let starts: Vec<Vec<u32>> = starts.iter().map(patterns_of).collect();
    let typical_cost = ascent.lead(network) / ascent.over_demand(network, |_| 1.0);
    let chosen = SwapSearch::new(table_of(network, ascent), typical_cost, work).improve(&starts, schedule)?;
    let open = ascent
        .sites
        .iter()
        .enumerate()
        .filter(|&(index, site)| is_counted(site) && chosen[index] == pattern(index, true));
    Some(open.map(|(_, site)| site.which).collect())
}
