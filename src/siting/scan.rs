//! Goes through the tree of areas for the places that are worth most. An area is worth as much as a copy would be that
//! was as near to everything as any of its places is, so most are ruled out whole.

use std::cmp::Ordering;
use std::collections::{BinaryHeap, HashSet};
use std::rc::Rc;

use rayon::prelude::*;

use super::areas::Area;
use super::network::Network;
use super::offers::Offers;
use super::places::Places;
use super::site::Market;
use super::space::{Ball, Position, Vantage};
use super::valuation::Valuer;
use crate::method::StepSchedule;

/// One region is divided at most this many times. The bound is then only lower.
const MOST_DIVISIONS: usize = 400;
const BATCHES: usize = 8;
/// Its corners take as long to value as this many places do.
const FEWEST_FOR_CORNERS: usize = 6;

/// An area that has been valued.
struct Valued {
    value: f64,
    area: Area,
    /// The customers that it gains on. None of its parts gains on any other.
    customers: Rc<[u32]>,
}

impl PartialEq for Valued {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Valued {}

impl PartialOrd for Valued {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The lowest value comes first out of a heap.
impl Ord for Valued {
    fn cmp(&self, other: &Self) -> Ordering {
        other.value.total_cmp(&self.value)
    }
}

pub struct Found {
    pub positions: Vec<Position>,
    /// No other place outside the working set adds less to the bound.
    pub floor: f64,
}

/// What a search for new places looks for.
#[derive(Clone, Copy)]
pub struct Wanted {
    /// A place with a lower value than this lowers the bound.
    pub threshold: f64,
    /// A region's best place is of use if it is within this of the threshold.
    pub slack: f64,
    /// The floor may be this much lower than the best place.
    pub tolerance: f64,
}

pub struct Scan<'a> {
    pub network: &'a Network,
    pub places: &'a Places,
    pub market: &'a Market,
    pub schedule: StepSchedule<'a>,
}

impl Scan<'_> {
    /// What a copy adds to the bound as it is seen from a vantage, and its offers that gain. These must be all the customers
    /// that it can gain on.
    fn value_from(&self, vantage: &Vantage, customers: &[u32], valuer: &mut Valuer) -> (f64, Offers) {
        let Self { network, market, .. } = *self;
        let landed = market.landed_at(network, vantage).costs;
        let offers = market.offers_from(network, vantage, &landed, customers, &market.prices.items);
        (
            market
                .value(network, &network.copy, &offers, &landed, valuer)
                .of_opening(),
            offers,
        )
    }

    /// No copy in the area adds less to the bound than its value. That needn't be known any better once it is `enough`.
    fn valued(&self, area: Area, customers: &[u32], enough: f64, valuer: &mut Valuer) -> Valued {
        let (mut value, offers) = self.value_from(&area.ball.into(), customers, valuer);
        let items = &self.network.demand.items;
        let mut gaining: Vec<u32> = offers
            .all
            .iter()
            .map(|offer| items[offer.item as usize].customer)
            .collect();
        gaining.dedup();
        if self.network.blocks.count() > 1 {
            gaining.sort();
            gaining.dedup();
        }
        if value < enough && area.has_more_than(FEWEST_FOR_CORNERS) {
            let mut at_corners = f64::INFINITY;
            for corner in self.network.space.corners(area.ball) {
                if at_corners > value {
                    at_corners = at_corners.min(self.value_from(&corner, &gaining, valuer).0);
                }
            }
            value = value.max(at_corners);
        }
        Valued {
            value,
            area,
            customers: gaining.into(),
        }
    }

    /// Divides the region's best area again and again, until none can be much better than the best place that has been seen.
    fn search_region(&self, region: &Area, working: &HashSet<[u64; 2]>, wanted: Wanted) -> Found {
        let valuer = &mut Valuer::default();
        let enough = wanted.threshold - wanted.tolerance;
        let mut open = BinaryHeap::from([self.valued(region.clone(), &self.network.customers, enough, valuer)]);
        let mut best = (wanted.threshold + wanted.slack, None);
        let mut floor = f64::INFINITY;
        let mut divisions = 0;
        while let Some(Valued { value, area, customers }) = open.pop() {
            let halves = area.halves(self.places);
            let position = area.representative(self.places);
            let is_new = !working.contains(&position.key());
            if halves.is_none() && !self.places.is_free && !is_new {
                continue;
            }
            if is_new && value < best.0 {
                let own = if area.ball.radius > 0.0 {
                    self.value_from(&Ball::at(position.vector).into(), &customers, valuer).0
                } else {
                    value
                };
                if own < best.0 {
                    best = (own, Some(position));
                }
            }
            let is_over = value >= enough.min(best.0 - wanted.tolerance)
                || divisions == MOST_DIVISIONS
                || self.schedule.is_late();
            let Some(halves) = halves.filter(|_| !is_over) else {
                floor = value;
                break;
            };
            open.extend(halves.map(|half| self.valued(half, &customers, enough, valuer)));
            divisions += 1;
        }
        Found {
            positions: best.1.into_iter().collect(),
            floor,
        }
    }

    /// The best place of each region that isn't in the working set yet.
    pub fn best_places(&self, regions: &[Area], working: &HashSet<[u64; 2]>, wanted: Wanted) -> Found {
        let all: Vec<Found> = regions
            .par_iter()
            .with_max_len(1)
            .map(|region| self.search_region(region, working, wanted))
            .collect();
        Found {
            floor: all.iter().map(|found| found.floor).fold(f64::INFINITY, f64::min),
            positions: all.into_iter().flat_map(|found| found.positions).collect(),
        }
    }

    /// The listed places of an area whose values are below a limit; `None` if they are more than `most`, or the time is up.
    fn places_of(&self, area: &Area, limit: f64, most: usize) -> Option<Vec<Position>> {
        let valuer = &mut Valuer::default();
        let mut open = vec![self.valued(area.clone(), &self.network.customers, limit, valuer)];
        let mut positions = Vec::new();
        while let Some(Valued { value, area, customers }) = open.pop() {
            match area.halves(self.places) {
                _ if value >= limit => {}
                Some(halves) => open.extend(halves.map(|half| self.valued(half, &customers, limit, valuer))),
                None => positions.push(area.representative(self.places)),
            }
            if positions.len() > most || self.schedule.is_late() {
                return None;
            }
        }
        Some(positions)
    }

    /// As [`Self::places_of`], for all the regions. It takes a few at a time, so as to give up early.
    pub fn places_below(&self, regions: &[Area], limit: f64, most: usize) -> Option<Vec<Position>> {
        let mut all = Vec::new();
        for some in regions.chunks(regions.len().div_ceil(BATCHES)) {
            let left = most.checked_sub(all.len())?;
            let found: Option<Vec<Vec<Position>>> = some
                .par_iter()
                .map(|region| self.places_of(region, limit, left))
                .collect();
            all.extend(found?.concat());
        }
        (all.len() <= most).then_some(all)
    }
}
