//! Estimates what a design costs, and moves its copies to suit what they serve (Cooper, 1964).

use std::collections::HashSet;

use rayon::prelude::*;

use super::ascent::Ascent;
use super::network::Network;
use super::places::Places;
use super::pull::Pulls;
use super::site::{Which, WorkingSite};
use super::space::Position;
use super::tariff::LastLookup;
use super::valuation::Course;
use crate::method::StepSchedule;
use crate::tolerances::BETTER_DESIGN;

/// A design's own prices are found in this many steps.
const STEPS: usize = 24;
/// An item that must be delivered and can't be is counted at this many scales above its price.
const UNREACHED: f64 = 100.0;
/// Sites are moved at most this many times, or as few times as it says if each estimate takes an ascent.
const MOST_MOVES: usize = 40;
const MOST_MOVES_WITH_ASCENTS: usize = 4;

/// The counted sites that are open in the last period.
pub type Design = Vec<Which>;

pub struct Appraisal {
    pub design: Design,
    pub estimate: f64,
    /// It has the design's sites, the known outlets, and prices that suit those.
    pub ascent: Ascent,
    /// For each item, the place among those sites of the one that delivers it.
    sources: Vec<Option<u32>>,
}

fn course_of(site: &WorkingSite) -> &Course {
    if site.settled().unwrap_or(site.mean_share > 0.5) {
        &site.value.open
    } else {
        &site.value.shut
    }
}

/// Whether a design's cost is just that of each item's cheapest offer.
fn is_plain(network: &Network, sites: &[WorkingSite]) -> bool {
    let is_plain = |site: &WorkingSite| {
        site.settled()
            .is_some_and(|is_open| !is_open || site.which.outlet(network).is_plain())
    };
    network.blocks.periods == 1
        && network.steps.limits.is_empty()
        && network.demand.levels == 0
        && sites.iter().all(is_plain)
}

impl Appraisal {
    /// It starts from the prices of another ascent.
    pub fn of(network: &Network, design: Design, near: &Ascent, schedule: StepSchedule) -> Self {
        let held = |which: Which, is_open: Option<bool>| WorkingSite {
            held: is_open,
            ..WorkingSite::new(which)
        };
        let mut sites: Vec<WorkingSite> = design.iter().map(|&which| held(which, Some(true))).collect();
        for site in near
            .sites
            .iter()
            .filter(|site| site.which.position().is_none() && !design.contains(&site.which))
        {
            let is_counted = site.which.outlet(network).is_counted;
            sites.push(WorkingSite {
                share: site.mean_share,
                ..held(site.which, is_counted.then_some(false))
            });
        }
        let mut ascent = Ascent {
            market: near.market.clone(),
            sites,
            ranges: near.ranges.clone(),
        };
        ascent.list_offers(network, f64::INFINITY);
        let mut bound = f64::NEG_INFINITY;
        if !is_plain(network, &ascent.sites) {
            bound = ascent.run(network, schedule.with_steps(STEPS));
        }
        let mut appraisal = Self {
            design,
            estimate: 0.0,
            ascent,
            sources: Vec::new(),
        };
        appraisal.assign(network);
        // The courses at one set of prices needn't have the right count in each period.
        if network.blocks.periods > 1 {
            appraisal.estimate = bound;
        }
        appraisal
    }

    /// Gives each item to the site that is cheapest with its rent.
    fn assign(&mut self, network: &Network) {
        let Ascent { market, sites, .. } = &self.ascent;
        let items = network
            .demand
            .items
            .iter()
            .zip(&market.prices.items)
            .zip(&market.scales);
        let mut costs: Vec<f64> = items
            .map(|((item, price), scale)| {
                if item.fallback.is_finite() {
                    item.fallback
                } else {
                    price + UNREACHED * scale
                }
            })
            .collect();
        self.sources = vec![None; costs.len()];
        self.estimate = market.prices.of_all_but_items(network).value;
        for (place, site) in (0..).zip(sites) {
            self.estimate += course_of(site).outlay;
            site.for_each_offer(network, market, course_of(site), |made| {
                if made.cost < costs[made.item] {
                    costs[made.item] = made.cost;
                    self.sources[made.item] = Some(place);
                }
            });
        }
        self.estimate += self.ascent.over_demand(network, |item| costs[item]);
    }

    pub fn is_plain(&self, network: &Network) -> bool {
        is_plain(network, &self.ascent.sites)
    }

    /// Whether some site's capacity holds it back.
    pub fn has_full_site(&self) -> bool {
        self.ascent.sites.iter().any(|site| course_of(site).is_full)
    }

    pub fn is_better_than(&self, other: &Self) -> bool {
        self.estimate < other.estimate - BETTER_DESIGN * self.estimate.abs()
    }

    /// What a copy's deliveries and its supplies pay for its place.
    fn pulls_on(&self, network: &Network, site: &WorkingSite, position: Position, items: &[usize]) -> Pulls {
        let Network {
            deliveries,
            demand,
            steps,
            ..
        } = network;
        let prices = &self.ascent.market.prices;
        let mut pulls = Pulls::default();
        let mut flows = vec![0.0; network.blocks.groups()];
        let mut last = LastLookup::default();
        for &index in items {
            let item = &demand.items[index];
            let block = item.group as usize / network.blocks.products;
            let quantity = prices.weights[block] * item.quantity;
            flows[item.group as usize] += quantity;
            let Some(end) = deliveries.vectors[item.customer as usize] else {
                continue;
            };
            let length = network.space.distance(&position.vector, &end);
            if let (_, Some((rate, lane))) = deliveries.cheapest(
                &network.tariffs,
                index,
                &deliveries.lanes[item.customer as usize],
                length.into(),
                &mut last,
            ) {
                let is_priced =
                    |bit: u32| prices.requirements[block * demand.levels + bit.trailing_zeros() as usize] > 0.0;
                let counted = lane
                    .levels
                    .iter()
                    .filter(|&&(bit, reach)| length <= reach && is_priced(bit));
                pulls.add(
                    end,
                    rate,
                    quantity,
                    counted.map(|&(_, reach)| reach).fold(lane.reach, f64::min),
                );
            }
        }
        site.own_landed.trace(
            &steps.of_copy,
            flows,
            &mut vec![0.0; steps.shared_nodes],
            |step, flow| {
                if let Some(inlet) = step.inlet.map(|inlet| &steps.inlets[inlet as usize])
                    && let Some(from) = inlet.from.filter(|from| from.radius == 0.0)
                {
                    pulls.add(from.centre, &step.rate, flow, network.tariffs.reach(inlet.lane));
                }
            },
        );
        pulls
    }

    /// The design with each copy at the best place for what it serves. Those that serve just what they did `before` stay.
    fn moved(&self, network: &Network, places: &Places, before: &[Option<u32>]) -> Design {
        let mut items = vec![Vec::new(); self.design.len()];
        let mut has_changed = vec![false; self.design.len()];
        for (item, &source) in self.sources.iter().enumerate() {
            if let Some(own) = source.and_then(|source| items.get_mut(source as usize)) {
                own.push(item);
            }
            let earlier = before.get(item).copied().flatten();
            for place in [source, earlier].into_iter().flatten().filter(|_| source != earlier) {
                if let Some(has_changed) = has_changed.get_mut(place as usize) {
                    *has_changed = true;
                }
            }
        }
        let mut taken: HashSet<_> = self
            .design
            .iter()
            .filter_map(|which| Some(which.position()?.key()))
            .collect();
        let best_place = |(place, site): (usize, &WorkingSite)| {
            let position = site.which.position().filter(|_| has_changed[place])?;
            let pulls = self.pulls_on(network, site, position, &items[place]);
            Some(pulls.best_place(network, places, position, |other| taken.contains(&other.key())))
        };
        let best: Vec<Option<Position>> = self.ascent.sites[..self.design.len()]
            .par_iter()
            .enumerate()
            .map(best_place)
            .collect();
        let moved = |(&which, best): (&Which, Option<Position>)| {
            best.filter(|best| taken.insert(best.key())).map_or(which, Which::Copy)
        };
        self.design.iter().zip(best).map(moved).collect()
    }

    /// Takes turns at moving the copies and at sharing out the items, until that gains nothing.
    pub fn polished(mut self, network: &Network, places: &Places, schedule: StepSchedule) -> Self {
        let most_moves = if self.is_plain(network) {
            MOST_MOVES
        } else {
            MOST_MOVES_WITH_ASCENTS
        };
        let mut before = Vec::new();
        for _ in 0..most_moves {
            let design = self.moved(network, places, &before);
            if design == self.design || schedule.is_late() {
                break;
            }
            let next = Self::of(network, design, &self.ascent, schedule);
            if !next.is_better_than(&self) {
                break;
            }
            before = std::mem::replace(&mut self, next).sources;
        }
        self
    }
}
