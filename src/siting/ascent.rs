//! Raises the bound of a working set by primal-dual steps, as `method/pricing/ascent.rs` does that of a whole program.

use std::sync::Arc;

use rayon::prelude::*;

use super::lacks::{Lacks, PriceRanges};
use super::network::Network;
use super::prices::Prices;
use super::shares::{pick, step_shares};
use super::site::{Market, Which, WorkingSite};
use super::valuation::Valuer;
use crate::method::StepSchedule;
use crate::tolerances::LEAST_SCALE;

/// An item's scale is at least this share of the mean in its group.
const LEAST_SHARE_OF_GROUP: f64 = 0.2;
/// The mean shares are running means, in which the latest step has this share.
const LATEST_SHARE: f64 = 0.15;
/// A price is at its ceiling if it is within this many scales of it.
const NEAR_CEILING: f64 = 0.05;
/// Sites fall far short if they can take less than this share of the load. A smaller lack hardly moves the bound.
const FAR_SHORT: f64 = 0.95;
/// A thread is given at least about this many offers at a time.
const OFFERS_PER_TASK: usize = 10_000;

#[derive(Clone)]
pub struct Ascent {
    pub market: Market,
    pub sites: Vec<WorkingSite>,
    pub ranges: PriceRanges,
}

impl Ascent {
    /// Starts with each item's price at its cheapest offer from these sites.
    pub fn from_seeds(network: &Network, prices: Prices, sites: Vec<WorkingSite>) -> Self {
        let landed = prices.landed(network);
        let items = &network.demand.items;
        let market = Market {
            prices,
            landed,
            scales: vec![1.0; items.len()],
        };
        let mut ascent = Self {
            market,
            sites,
            ranges: PriceRanges::default(),
        };
        ascent.list_below(network, vec![f64::INFINITY; items.len()]);
        let cheapest = ascent.cheapest_offers(network);
        let dearest = cheapest
            .iter()
            .copied()
            .filter(|cost| cost.is_finite())
            .fold(0.0, f64::max);

        // A copy next door to a customer shows how much of its price depends on where the sites are.
        let everywhere = &network.everywhere.ball.into();
        let landed = ascent.market.landed_at(network, everywhere).costs;
        let mut floors = cheapest.clone();
        for offer in &ascent
            .market
            .offers_from(network, everywhere, &landed, &network.customers, &cheapest)
            .all
        {
            floors[offer.item as usize] = ascent.market.prices.delivered(network, &landed, 0, offer);
        }
        for (index, item) in items.iter().enumerate() {
            let price = if cheapest[index].is_finite() {
                cheapest[index]
            } else {
                2.0 * dearest
            };
            ascent.market.prices.items[index] = price.min(item.fallback);
        }
        ascent.measure(network, floors);
        ascent
    }

    /// Where so many sites fall far short of the demand, prices end near their fallbacks. They start there, as the climb is long.
    pub fn start_short_blocks_at_fallbacks(&mut self, network: &Network, count: usize) {
        let demand = &network.demand;
        for block in 0..network.blocks.count() {
            let mut of_a_counted_site = network.copy.most_load(block);
            let mut of_others = 0.0;
            for known in network
                .known
                .iter()
                .filter(|known| !known.offers.of_block(block).is_empty())
            {
                if known.outlet.is_counted {
                    of_a_counted_site = of_a_counted_site.max(known.outlet.most_load(block));
                } else {
                    of_others += known.outlet.most_load(block);
                }
            }
            let items = &demand.items[demand.of_block(block)];
            let load: f64 = items
                .iter()
                .map(|item| item.quantity * network.copy.usages[item.group as usize])
                .sum();
            if count as f64 * of_a_counted_site + of_others < FAR_SHORT * load {
                let prices = &mut self.market.prices.items[demand.of_block(block)];
                for (price, item) in prices
                    .iter_mut()
                    .zip(items)
                    .filter(|(_, item)| item.fallback.is_finite())
                {
                    *price = item.fallback;
                }
            }
        }
        let floors = std::mem::take(&mut self.ranges.floors);
        self.measure(network, floors);
    }

    /// The share of the demand whose price can rise no further until the offers are listed again.
    pub fn share_at_ceilings(&self, network: &Network) -> f64 {
        let is_held_down = |item: usize| {
            let ceiling = self.ranges.ceilings[item];
            ceiling < network.demand.items[item].fallback
                && self.market.prices.items[item] > ceiling - NEAR_CEILING * self.market.scales[item]
        };
        self.over_demand(network, |item| f64::from(is_held_down(item))) / self.over_demand(network, |_| 1.0)
    }

    pub fn offer_count(&self) -> usize {
        self.sites.iter().map(|site| site.offers.all.len()).sum()
    }

    fn for_each_site(&mut self, work: impl Fn(&mut WorkingSite, &Market, &mut Valuer) + Sync) {
        let offers = self.offer_count();
        let sites_per_task =
            OFFERS_PER_TASK * self.sites.len() / offers.max(OFFERS_PER_TASK * self.sites.len() / 64).max(1);
        let sites = self.sites.par_iter_mut().with_min_len(sites_per_task.max(1));
        sites.for_each_init(Valuer::default, |valuer, site| work(site, &self.market, valuer));
    }

    fn list_below(&mut self, network: &Network, ceilings: Vec<f64>) {
        let market = &self.market;
        self.sites
            .par_iter_mut()
            .for_each(|site| site.list_offers(network, market, &ceilings));
        self.ranges.ceilings = ceilings;
    }

    fn cheapest_offers(&self, network: &Network) -> Vec<f64> {
        let mut cheapest = vec![f64::INFINITY; network.demand.items.len()];
        for site in &self.sites {
            let landed = site.landed(network, &self.market);
            for block in 0..network.blocks.count() {
                for offer in site.offers.of_block(block) {
                    let least = &mut cheapest[offer.item as usize];
                    *least = least.min(self.market.prices.delivered(network, landed, block, offer));
                }
            }
        }
        cheapest
    }

    /// Sets the items' floors, and their scales by those. An item without a floor has far to go, so its scale is doubled.
    fn measure(&mut self, network: &Network, mut floors: Vec<f64>) {
        let Market { prices, scales, .. } = &mut self.market;
        let mut sums = vec![[0.0; 2]; network.blocks.groups()];
        let mut dearest = 0.0_f64;
        for (index, item) in network.demand.items.iter().enumerate() {
            let price = prices.items[index];
            if floors[index].is_infinite() {
                floors[index] = price - if price < item.fallback { 2.0 } else { 1.0 } * scales[index];
            }
            let [lead, quantity] = &mut sums[item.group as usize];
            *lead += item.quantity * (price - floors[index]).abs();
            *quantity += item.quantity;
            dearest = dearest.max(price.abs());
        }
        let least = if dearest > 0.0 { LEAST_SCALE * dearest } else { 1.0 };
        self.ranges.least_scales = sums
            .iter()
            .map(|[lead, quantity]| (LEAST_SHARE_OF_GROUP * lead / quantity).max(least))
            .collect();
        for (index, item) in network.demand.items.iter().enumerate() {
            scales[index] = (prices.items[index] - floors[index])
                .abs()
                .max(self.ranges.least_scales[item.group as usize]);
        }
        self.ranges.floors = floors;
    }

    /// Lists the offers that are within so many scales of their items' prices, and values each site by them.
    pub fn list_offers(&mut self, network: &Network, reach: f64) {
        let Market { prices, scales, .. } = &self.market;
        let items = network.demand.items.iter().zip(&prices.items).zip(scales);
        let ceilings = items
            .map(|((item, price), scale)| (price + reach * scale).min(item.fallback))
            .collect();
        self.list_below(network, ceilings);
        self.revalue(network);
    }

    /// Measures the items by the offers that are listed.
    pub fn measure_by_offers(&mut self, network: &Network) {
        self.measure(network, self.cheapest_offers(network));
    }

    pub fn revalue(&mut self, network: &Network) {
        self.for_each_site(|site, market, valuer| site.revalue(network, market, valuer));
    }

    /// Adds copies, with their offers and their values.
    pub fn add(&mut self, network: &Network, which: Vec<Which>) {
        let listed = |valuer: &mut Valuer, which| {
            let mut site = WorkingSite::new(which);
            site.list_offers(network, &self.market, &self.ranges.ceilings);
            site.revalue(network, &self.market, valuer);
            site
        };
        let added: Vec<WorkingSite> = which.into_par_iter().map_init(Valuer::default, listed).collect();
        self.sites.extend(added);
    }

    /// Keeps the sites that have a share or are needed, and at least `fewest` of the best others, or as many as have `most_offers`. A known
    /// outlet stays in any case, but without its offers.
    pub fn keep_best(
        &mut self,
        network: &Network,
        fewest: usize,
        most_offers: usize,
        is_needed: impl Fn(&WorkingSite) -> bool,
    ) {
        let is_needed = |site: &WorkingSite| {
            let outlet = site.which.outlet(network);
            site.share > 0.0 || site.settled().is_some() || !outlet.is_counted || outlet.is_existing || is_needed(site)
        };
        let mut others: Vec<usize> = (0..self.sites.len())
            .filter(|&index| !is_needed(&self.sites[index]))
            .collect();
        others.sort_by(|&one, &other| {
            self.sites[one]
                .value
                .of_opening()
                .total_cmp(&self.sites[other].value.of_opening())
        });
        let mut offers = 0;
        let mut is_kept = vec![true; self.sites.len()];
        for (rank, &index) in others.iter().enumerate() {
            let site = &mut self.sites[index];
            offers += site.offers.all.len();
            if rank >= fewest && offers > most_offers {
                site.offers = Arc::default();
                is_kept[index] = site.which.position().is_none();
            }
        }
        let mut is_kept = is_kept.into_iter();
        self.sites.retain(|_| is_kept.next() == Some(true));
    }

    /// The weighted sum of a number for each unit of demand.
    pub fn over_demand(&self, network: &Network, per_unit: impl Fn(usize) -> f64) -> f64 {
        let of_block = |(block, weight): (usize, &f64)| {
            weight
                * network
                    .demand
                    .of_block(block)
                    .map(|item| network.demand.items[item].quantity * per_unit(item))
                    .sum::<f64>()
        };
        self.market.prices.weights.iter().enumerate().map(of_block).sum()
    }

    /// About the part of the cost that depends on where the sites are.
    pub fn lead(&self, network: &Network) -> f64 {
        self.over_demand(network, |item| self.market.scales[item])
    }

    fn reprice_paths(&mut self, network: &Network) {
        if !network.steps.limits.is_empty() {
            self.market.landed = self.market.prices.landed(network);
            self.for_each_site(|site, market, _| site.land(network, market));
        }
    }

    /// Returns the highest bound of the working set on the way, and leaves the prices where that was.
    pub fn run(&mut self, network: &Network, schedule: StepSchedule) -> f64 {
        // A step shares out short pieces of work, which a thread of the pool does far sooner than any other.
        rayon::scope(|_| self.take_steps(network, schedule))
    }

    fn take_steps(&mut self, network: &Network, schedule: StepSchedule) -> f64 {
        let volume = self.over_demand(network, |_| 1.0);
        let mut best = (f64::NEG_INFINITY, self.market.prices.clone());
        for step in 1..=schedule.steps {
            self.revalue(network);
            let bound = self.market.prices.constant(network).value + pick(network, &self.sites, None).total;
            if bound > best.0 {
                best.0 = bound;
                best.1.clone_from(&self.market.prices);
            }
            let size = f64::from(schedule.size_of(step));
            let before: Vec<f64> = self.sites.iter().map(|site| site.share).collect();
            step_shares(network, &mut self.sites, size, volume);
            let blend = LATEST_SHARE.max(1.0 / step as f64);
            for site in &mut self.sites {
                site.mean_share += blend * (site.share - site.mean_share);
            }
            if step == schedule.steps || bound >= schedule.aim || schedule.is_late() {
                break;
            }

            // The prices answer to where the shares are heading, which damps the swings between the two.
            let ahead = |(site, before): (&WorkingSite, f64)| {
                if site.settled().is_some() {
                    site.share
                } else {
                    2.0 * site.share - before
                }
            };
            let shares: Vec<f64> = self.sites.iter().zip(before).map(ahead).collect();
            Lacks::of(network, &self.market, &self.sites, &shares).move_prices(
                network,
                &mut self.market,
                &self.ranges,
                size,
            );
            self.reprice_paths(network);
        }
        self.market.prices = best.1;
        self.reprice_paths(network);
        self.revalue(network);
        best.0
    }
}
