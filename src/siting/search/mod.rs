//! One search for the places of some number of sites: better prices and better designs, in turn.

mod bound;
mod designs;

use std::collections::{BTreeMap, HashSet};

use crate::case::FacilityId;
use crate::method::StepSchedule;
use crate::siting::appraisal::Appraisal;
use crate::siting::areas::Area;
use crate::siting::ascent::Ascent;
use crate::siting::network::Network;
use crate::siting::places::Places;
use crate::siting::prices::Prices;
use crate::siting::scan::Scan;
use crate::siting::site::{Market, Which, WorkingSite};
use crate::siting::space::Position;
use crate::siting::valuation::Valuer;

/// The places are divided into this many regions for each site, and into at least `FEWEST_REGIONS`.
const REGIONS_PER_SITE: usize = 6;
const FEWEST_REGIONS: usize = 24;
/// An offer is listed if it is within this many scales of its item's price.
const REACH: f64 = 0.6;
/// Beside the sites that have a share, the working set keeps as many as have this many offers.
const MOST_OFFERS: usize = 600_000;

/// The weights of the scenarios are changed only if they would move by more than this in all.
const LEAST_REWEIGHTING: f64 = 0.01;

/// Some places for copies, and the facilities of the case that are closed beside them.
#[derive(Clone, Default, PartialEq)]
pub struct Shortlist {
    pub positions: Vec<Position>,
    pub left_out: Vec<FacilityId>,
    /// The counted facilities of the case that are among its sites.
    pub chosen: Vec<FacilityId>,
}

/// Prices, and the bound that they give for every place.
struct Certificate {
    market: Market,
    bound: f64,
    threshold: f64,
    /// What it adds to the bound that each known outlet ends open.
    known: Vec<f64>,
}

pub struct Search<'p> {
    pub network: &'p Network,
    places: &'p Places,
    regions: Vec<Area>,
    ascent: Ascent,
    /// The best one with the present weights of the scenarios.
    certificate: Option<Certificate>,
    /// No design costs less, unless it has so many sites that those alone cost more than the best plan.
    bound: f64,
    /// The bound of the working set alone.
    working_bound: f64,
    /// No design costs less than this besides what its copies cost to have.
    least_without_outlays: f64,
    best: Option<Appraisal>,
    /// Each place that a polished design has had.
    tried: BTreeMap<[u64; 2], Position>,
    turns: usize,
}

fn sites_at(network: &Network, areas: &[Area], places: &Places) -> Vec<WorkingSite> {
    let known = (0..network.known.len()).map(Which::Known);
    known
        .chain(areas.iter().map(|area| Which::Copy(area.representative(places))))
        .map(WorkingSite::new)
        .collect()
}

impl<'p> Search<'p> {
    /// `weights` are those of the scenarios.
    pub fn new(network: &'p Network, places: &'p Places, weights: &[f64]) -> Self {
        let listed = Area::of_listed(places);
        let seeded = |count: usize| {
            let seeds = sites_at(network, &listed.divided(places, &network.points, count), places);
            Ascent::from_seeds(network, Prices::zero(network, weights), seeds)
        };
        // Freight falls about as the square root of the number of sites, which says roughly how many there should be.
        let count = network.count.unwrap_or_else(|| {
            let outlay = network.copy.least_outlay() * network.blocks.periods as f64;
            ((seeded(1).lead(network) / (2.0 * outlay)).powf(2.0 / 3.0) as usize).clamp(1, places.listed.len())
        });
        let mut ascent = seeded(count);
        if let Some(count) = network.count {
            ascent.start_short_blocks_at_fallbacks(network, count);
        }
        let region_count = (REGIONS_PER_SITE * count).max(FEWEST_REGIONS);
        ascent.sites = sites_at(network, &listed.divided(places, &network.points, region_count), places);
        let mut search = Self {
            regions: network.everywhere.divided(places, &network.points, region_count),
            network,
            places,
            ascent,
            certificate: None,
            bound: f64::NEG_INFINITY,
            working_bound: f64::NEG_INFINITY,
            least_without_outlays: f64::NEG_INFINITY,
            best: None,
            tried: BTreeMap::new(),
            turns: 0,
        };
        search.start_afresh();
        search
    }

    /// Goes on with these weights of the scenarios, and says whether they are new. The bound so far stays, as the CVaR is at
    /// least each such weighted cost.
    pub fn weigh(&mut self, weights: &[f64], schedule: StepSchedule) -> bool {
        let before = self.ascent.market.prices.weights.clone();
        self.ascent.market.prices.weigh(self.network, weights);
        let change: f64 = before
            .iter()
            .zip(&self.ascent.market.prices.weights)
            .map(|(old, new)| (new - old).abs())
            .sum();
        if change <= LEAST_REWEIGHTING * self.network.blocks.periods as f64 {
            self.ascent.market.prices.weights = before;
            return false;
        }
        self.start_afresh();
        self.best = self
            .best
            .take()
            .map(|best| Appraisal::of(self.network, best.design, &self.ascent, schedule));
        true
    }

    fn start_afresh(&mut self) {
        self.ascent.list_offers(self.network, REACH);
        self.certificate = None;
        self.working_bound = f64::NEG_INFINITY;
        self.least_without_outlays = self.least_without_outlays.max(self.cost_next_door());
    }

    /// Whether the best design's estimate has taken no prices, so that the full model has nothing to add.
    pub fn is_exact(&self) -> bool {
        self.best.as_ref().is_some_and(|best| best.is_plain(self.network))
    }

    /// The bound at prices that no copy gains on: each is what its item would cost from next door.
    fn cost_next_door(&self) -> f64 {
        let network = self.network;
        let weights: Vec<f64> = self
            .ascent
            .market
            .prices
            .weights
            .iter()
            .copied()
            .step_by(network.blocks.periods)
            .collect();
        let prices = Prices::zero(network, &weights);
        let mut market = Market {
            landed: prices.landed(network),
            prices,
            scales: self.ascent.market.scales.clone(),
        };
        let mut cheapest: Vec<f64> = network
            .demand
            .items
            .iter()
            .map(|item| item.fallback.min(f64::MAX))
            .collect();
        let ball = &network.everywhere.ball.into();
        let landed = market.landed_at(network, ball).costs;
        for offer in &market
            .offers_from(network, ball, &landed, &network.customers, &cheapest)
            .all
        {
            cheapest[offer.item as usize] = market.prices.delivered(network, &landed, 0, offer);
        }
        // An item that no copy can serve is priced as the search has it.
        for (price, own) in cheapest.iter_mut().zip(&self.ascent.market.prices.items) {
            *price = price.min(*own);
        }
        market.prices.items = cheapest;
        let mut total = market.prices.constant(network).value;
        for index in 0..network.known.len() {
            let mut site = WorkingSite::new(Which::Known(index));
            site.list_offers(network, &market, &market.prices.items);
            site.revalue(network, &market, &mut Valuer::default());
            total += site.value.open.value.min(site.value.shut.value);
        }
        total
    }

    /// No design costs less; it is minus infinity where the relaxation is none.
    pub fn bound(&self) -> f64 {
        if self.network.is_relaxation {
            self.bound
        } else {
            f64::NEG_INFINITY
        }
    }

    pub fn working_bound(&self) -> f64 {
        self.working_bound
    }

    pub fn estimate(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.estimate)
    }

    /// About how many counted sites are open.
    fn site_count(&self) -> usize {
        let counted = self
            .ascent
            .sites
            .iter()
            .filter(|site| site.which.outlet(self.network).is_counted);
        self.network
            .count
            .unwrap_or_else(|| counted.map(|site| site.mean_share).sum::<f64>().ceil() as usize)
            .max(1)
    }

    fn working_keys(&self) -> HashSet<[u64; 2]> {
        self.ascent
            .sites
            .iter()
            .filter_map(|site| Some(site.which.position()?.key()))
            .collect()
    }

    fn add_to_working_set(&mut self, positions: impl IntoIterator<Item = Position>) {
        let mut keys = self.working_keys();
        let new = positions.into_iter().filter(|position| keys.insert(position.key()));
        self.ascent.add(self.network, new.map(Which::Copy).collect());
    }

    /// The shortlist of these sites. Where there are several periods, an existing facility may be needed for a while, and so stays.
    fn shortlist_of(&self, sites: &[Which]) -> Shortlist {
        let mut left_out = Vec::new();
        for (index, known) in self.network.known.iter().enumerate() {
            let outlet = &known.outlet;

            let is_candidate = outlet.is_counted
                && outlet.ends_shut_only_if_never_open()
                && outlet.periods.iter().all(|period| period.forced.is_none());
            if is_candidate && !sites.contains(&Which::Known(index)) {
                left_out.extend(outlet.site.facility());
            }
        }
        let known = sites.iter().filter(|which| which.position().is_none());
        Shortlist {
            positions: sites.iter().filter_map(|which| which.position()).collect(),
            left_out,
            chosen: known
                .filter_map(|which| which.outlet(self.network).site.facility())
                .collect(),
        }
    }

    /// The sites of the best design, and so many others: those with the greatest shares, and then those that are worth most.
    pub fn shortlist(&self, further: usize) -> Shortlist {
        let mut sites = self.best.as_ref().map(|best| best.design.clone()).unwrap_or_default();
        let is_further = |site: &&WorkingSite| {
            site.which.outlet(self.network).is_counted && site.settled().is_none() && !sites.contains(&site.which)
        };
        let mut others: Vec<&WorkingSite> = self.ascent.sites.iter().filter(is_further).collect();
        others.sort_by(|one, other| {
            other
                .mean_share
                .total_cmp(&one.mean_share)
                .then(one.value.of_opening().total_cmp(&other.value.of_opening()))
        });
        sites.extend(others.iter().take(further).map(|site| site.which));
        self.shortlist_of(&sites)
    }

    /// Every listed place that a design below the schedule's aim can have; `None` if they are more than `most`.
    pub fn survivors(&self, most: usize, schedule: StepSchedule) -> Option<Shortlist> {
        let certificate = self.certificate.as_ref().filter(|_| self.network.is_relaxation)?;
        let limit = certificate.threshold + (schedule.aim - certificate.bound);
        let scan = Scan {
            network: self.network,
            places: self.places,
            market: &certificate.market,
            schedule,
        };
        let known = (0..certificate.known.len())
            .filter(|&index| certificate.known[index] < limit)
            .map(Which::Known);
        let copies = scan
            .places_below(&self.regions, limit, most)?
            .into_iter()
            .map(Which::Copy);
        Some(self.shortlist_of(&known.chain(copies).collect::<Vec<_>>()))
    }
}
