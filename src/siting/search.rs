//! One search for the places of some number of sites: better prices and better designs, in turn.

use std::collections::HashSet;

use super::appraisal::{Appraisal, Design};
use super::areas::Area;
use super::ascent::Ascent;
use super::dive::dive;
use super::network::Network;
use super::places::Places;
use super::prices::Prices;
use super::scan::{Scan, Wanted};
use super::shares::{Outside, pick};
use super::site::{Market, Which, WorkingSite};
use super::space::Position;
use super::swapping::swapped;
use super::valuation::Valuer;
use crate::case::FacilityId;
use crate::derive::Blueprint;
use crate::method::StepSchedule;
use crate::tolerances::FINEST_AREAS;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// The places are divided into this many regions for each site, and into at least `FEWEST_REGIONS`.
const REGIONS_PER_SITE: usize = 6;
const FEWEST_REGIONS: usize = 24;
/// An offer is listed if it is within this many scales of its item's price.
const REACH: f64 = 0.6;
/// If that holds down the prices of this share of the demand, they have far to go, and get a wider reach at most so many times.
const MOST_HELD_DOWN: f64 = 0.1;
const WIDE_REACH: f64 = 6.0;
const MOST_WIDENINGS: usize = 3;
/// Beside the sites that have a share, the working set keeps as many as have this many offers, and this many for each site.
const MOST_OFFERS: usize = 600_000;
const SPARE_SITES: usize = 3;
/// A turn has at most this many rounds, each of which is an ascent and a scan. The first has more.
const MOST_ROUNDS: usize = 2;
const FIRST_ROUNDS: usize = 5;
/// A round of the first turn takes this many steps, and one of each later turn this many more.
const STEPS: usize = 30;
/// A region's best place joins the working set if it is within this share of a site's lead of being picked.
const SLACK: f64 = 0.02;
/// A dive takes steps as for at most this gap, since larger ones would lose what the shares know.
const DIVE_GAP: f64 = 0.005;
/// A turn has as many dives as have this many offers in all, and at most this many more than the turn before.
const DIVE_OFFERS: usize = 3_000_000;
const MOST_DIVES: usize = 6;
/// Sites are swapped among those that have a share or have been in a design, and this many more for each site.
const SITES_TO_SWAP: usize = 12;
/// The swaps of a turn look at this many offers for each that is listed.
const SWAP_WORK: usize = 300;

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
    pub network: Network,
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
    pub fn new(blueprint: &Blueprint, places: &'p Places, count: Option<usize>, weights: &[f64]) -> Self {
        let network = Network::of(blueprint, places, count);
        let listed = Area::of_listed(places);
        let seeded = |count: usize| {
            let seeds = sites_at(&network, &listed.divided(places, &network.points, count), places);
            Ascent::from_seeds(&network, Prices::zero(&network, weights), seeds)
        };
        // Freight falls about as the square root of the number of sites, which says roughly how many there should be.
        let count = count.unwrap_or_else(|| {
            let outlay = network.copy.least_outlay() * network.blocks.periods as f64;
            ((seeded(1).lead(&network) / (2.0 * outlay)).powf(2.0 / 3.0) as usize).clamp(1, places.listed.len())
        });
        let mut ascent = seeded(count);
        if let Some(count) = network.count {
            ascent.start_short_blocks_at_fallbacks(&network, count);
        }
        let region_count = (REGIONS_PER_SITE * count).max(FEWEST_REGIONS);
        ascent.sites = sites_at(&network, &listed.divided(places, &network.points, region_count), places);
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
        self.ascent.market.prices.weigh(&self.network, weights);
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
            .map(|best| Appraisal::of(&self.network, best.design, &self.ascent, schedule));
        true
    }

    fn start_afresh(&mut self) {
        self.ascent.list_offers(&self.network, REACH);
        self.certificate = None;
        self.working_bound = f64::NEG_INFINITY;
        self.least_without_outlays = self.least_without_outlays.max(self.cost_next_door());
    }

    /// Whether the best design's estimate has taken no prices, so that the full model has nothing to add.
    pub fn is_exact(&self) -> bool {
        self.best.as_ref().is_some_and(|best| best.is_plain(&self.network))
    }

    /// The bound at prices that no copy gains on: each is what its item would cost from next door.
    fn cost_next_door(&self) -> f64 {
        let network = &self.network;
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
        if self.network.is_relaxation() {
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
            .filter(|site| site.which.outlet(&self.network).is_counted);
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
        self.ascent.add(&self.network, new.map(Which::Copy).collect());
    }

    /// The most copies that a design can have outside the working set, if it is to cost less than a plan that is known.
    fn most_outside(&self, known_cost: f64) -> usize {
        let by_cost = ((known_cost - self.least_without_outlays) / self.network.copy.least_outlay()).ceil();
        let by_count = self
            .network
            .count
            .unwrap_or(if by_cost >= 0.0 { by_cost as usize } else { usize::MAX });
        if self.places.is_free {
            by_count
        } else {
            by_count.min(self.places.listed.len() - self.working_keys().len())
        }
    }

    /// Values every place at the present prices, and adds the best to the working set. Returns the bound for designs of about the
    /// present number of sites.
    fn certify(&mut self, known_cost: f64, tolerance: f64, schedule: StepSchedule) -> f64 {
        let network = &self.network;
        self.ascent.list_offers(network, REACH);
        let count = self.site_count() as f64;
        let lead = self.ascent.lead(network);
        let finest = if self.places.is_free { FINEST_AREAS * lead } else { 0.0 };
        let threshold = pick(network, &self.ascent.sites, None).threshold;
        let wanted = Wanted {
            threshold,
            slack: SLACK * lead / count,
            tolerance: tolerance.max(finest) / count,
        };
        let scan = Scan {
            network,
            places: self.places,
            market: &self.ascent.market,
            schedule,
        };
        let found = scan.best_places(&self.regions, &self.working_keys(), wanted);
        self.add_to_working_set(found.positions);

        let network = &self.network;
        let outside = Outside {
            floor: found.floor,
            count: self.most_outside(known_cost),
        };
        let picked = pick(network, &self.ascent.sites, Some(outside));
        let constant = self.ascent.market.prices.constant(network);
        let bound = constant.value + picked.total - constant.rounding * (count + network.known.len() as f64 + 1.0);
        if self.certificate.as_ref().is_none_or(|best| bound > best.bound) && !bound.is_nan() {
            let known = self.ascent.sites[..network.known.len()]
                .iter()
                .map(|site| site.value.of_opening());
            self.certificate = Some(Certificate {
                market: self.ascent.market.clone(),
                bound,
                threshold: picked.threshold,
                known: known.collect(),
            });
            self.bound = self.bound.max(bound);
        }
        let likely = Outside {
            count: outside.count.min(count as usize),
            ..outside
        };
        constant.value + pick(network, &self.ascent.sites, Some(likely)).total
    }

    /// Raises the bound toward the schedule's aim, until new places matter less than better prices would. `known_cost` is that
    /// of the best plan, and `allowed` gives the gap below a cost that is no concern.
    pub fn raise_bound(&mut self, known_cost: f64, allowed: impl Fn(f64) -> f64, schedule: StepSchedule) {
        self.turns += 1;
        let mut shortfall = f64::INFINITY;
        for _ in 0..if self.turns == 1 { FIRST_ROUNDS } else { MOST_ROUNDS } {
            let lead = self.ascent.lead(&self.network);
            let gap = (self.estimate().min(known_cost) - self.working_bound).max(0.0);
            let steps = STEPS * self.turns;
            let own = match self.certificate {
                None => schedule.starting_large(steps),
                Some(_) => schedule.for_gap(gap.min(shortfall) / lead).stretched_to(steps),
            };
            self.ascent
                .keep_best(&self.network, SPARE_SITES * self.site_count(), MOST_OFFERS, |_| false);
            self.ascent.measure_by_offers(&self.network);
            let before = self.working_bound;
            self.working_bound = self
                .ascent
                .run(&self.network, own.with_aim(schedule.aim + allowed(schedule.aim) / 2.0));
            for _ in 0..MOST_WIDENINGS {
                if self.ascent.share_at_ceilings(&self.network) < MOST_HELD_DOWN || schedule.is_late() {
                    break;
                }
                self.ascent.list_offers(&self.network, WIDE_REACH);
                self.working_bound = self.ascent.run(&self.network, schedule.starting_large(STEPS));
            }
            let tolerance = (allowed(self.working_bound) / 4.0).max(gap.min(shortfall).min(lead / 4.0) / 8.0);
            let bound = self.certify(known_cost, tolerance, schedule);
            // A first bound that is near its working set's is worth a design, which will show how far the prices have to go.
            let rise = if before.is_finite() {
                self.working_bound - before
            } else {
                0.0
            };
            shortfall = (self.working_bound - bound).max(rise);
            let enough = if gap.is_finite() { gap / 3.0 } else { lead / 50.0 };
            if self.bound >= schedule.aim || shortfall <= enough.max(2.0 * tolerance) || schedule.is_late() {
                break;
            }
        }
    }

    fn polished(&self, design: Design, schedule: StepSchedule) -> Appraisal {
        Appraisal::of(&self.network, design, &self.ascent, schedule).polished(&self.network, self.places, schedule)
    }

    /// Keeps a design's places for the swaps, and the design itself if it is the best. Says whether it is.
    fn offer(&mut self, found: Appraisal) -> bool {
        self.tried.extend(
            found
                .design
                .iter()
                .filter_map(|which| which.position())
                .map(|position| (position.key(), position)),
        );
        let is_better = self.best.as_ref().is_none_or(|best| found.is_better_than(best));
        if is_better {
            self.best = Some(found);
        }
        is_better
    }

    /// The best design that swaps lead to, unless capacities matter.
    fn swapped(&mut self, others: &[Design], schedule: StepSchedule) -> Option<Design> {
        self.add_to_working_set(self.tried.values().copied().collect::<Vec<_>>());
        let best = self
            .best
            .as_ref()
            .filter(|best| !best.has_full_site() && best.estimate > schedule.aim && !schedule.is_late())?;
        let starts: Vec<&Design> = others.iter().chain([&best.design]).collect();
        let is_needed = |site: &WorkingSite| {
            site.which
                .position()
                .is_none_or(|position| self.tried.contains_key(&position.key()))
        };
        let mut core = self.ascent.clone();
        core.keep_best(&self.network, SITES_TO_SWAP * self.site_count(), 0, is_needed);
        let work = SWAP_WORK * core.offer_count().min(MOST_OFFERS) * (self.turns - 1);
        swapped(&self.network, &core, &starts, work, schedule)
    }

    /// Looks for a better design, and says whether it has found one.
    pub fn improve_design(&mut self, schedule: StepSchedule) -> bool {
        let count = self.site_count();
        let gap = (self.estimate() - self.working_bound) / self.ascent.lead(&self.network);
        let schedule = schedule.for_gap(gap.min(DIVE_GAP));
        // The first dive goes by the shares alone. Where dives are quick, later turns have more of them.
        let dives = (DIVE_OFFERS / self.ascent.offer_count().max(1))
            .min(MOST_DIVES * (self.turns - 1))
            .max(1);
        let seed = |dive: usize| (dive > 0).then_some((self.turns * DIVE_OFFERS + dive) as u64);
        let dived = |number| {
            self.polished(
                dive(&self.network, &self.ascent, count, seed(number), schedule),
                schedule,
            )
        };
        let found: Vec<Appraisal> = (0..dives).into_par_iter().map(dived).collect();
        let designs: Vec<Design> = found.iter().map(|found| found.design.clone()).collect();
        let mut is_better = false;
        for found in found {
            is_better |= self.offer(found);
        }
        if let Some(design) = self.swapped(&designs, schedule) {
            let other = self.polished(design, schedule);
            is_better |= self.offer(other);
        }
        is_better
    }

    /// The shortlist of these sites. Where there are several periods, an existing facility may be needed for a while, and so stays.
    fn shortlist_of(&self, sites: &[Which]) -> Shortlist {
        let mut left_out = Vec::new();
        for (index, known) in self.network.known.iter().enumerate() {
            let outlet = &known.outlet;
            let is_shut_throughout = !outlet.is_existing || outlet.periods.len() == 1;
            let is_candidate =
                outlet.is_counted && is_shut_throughout && outlet.periods.iter().all(|period| period.forced.is_none());
            if is_candidate && !sites.contains(&Which::Known(index)) {
                left_out.extend(outlet.site.facility());
            }
        }
        let known = sites.iter().filter(|which| which.position().is_none());
        Shortlist {
            positions: sites.iter().filter_map(|which| which.position()).collect(),
            left_out,
            chosen: known
                .filter_map(|which| which.outlet(&self.network).site.facility())
                .collect(),
        }
    }

    /// The sites of the best design, and so many others: those with the greatest shares, and then those that are worth most.
    pub fn shortlist(&self, further: usize) -> Shortlist {
        let mut sites = self.best.as_ref().map(|best| best.design.clone()).unwrap_or_default();
        let is_further = |site: &&WorkingSite| {
            site.which.outlet(&self.network).is_counted && site.settled().is_none() && !sites.contains(&site.which)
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
        let certificate = self.certificate.as_ref().filter(|_| self.network.is_relaxation())?;
        let limit = certificate.threshold + (schedule.aim - certificate.bound);
        let scan = Scan {
            network: &self.network,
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
