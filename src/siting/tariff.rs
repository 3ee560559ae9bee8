//! What a unit pays at least on a lane of a copy, as a function of the lane's length that never falls.

use std::sync::Arc;

use indexmap::IndexMap;
use rayon::prelude::*;

use super::space::Length;
use crate::case::{CardRates, Case, Lane, ProductId, Quoter, ServiceLevel, Shipments, Varying, When};
use crate::tolerances::INPUT_ROUNDING;

/// The pieces of a curve grow by this factor, from the first, which is `FIRST_PIECE` of the longest lane.
const GROWTH: f64 = 1.12;
const FIRST_PIECE: f64 = 1.0 / 200.0;

/// One straight piece of a curve. It reaches from the end of the one before.
struct Piece {
    end: f64,
    /// Its line, which is infinite where the cards refuse the goods.
    intercept: f64,
    slope: f64,
    /// The least that the curve comes to beyond its end.
    least_beyond: f64,
}

/// What a lane's cards charge at least, at any length from a given one on.
struct Curve(Vec<Piece>);

impl Curve {
    fn of(quoter: &Quoter, lane: &Lane, product: ProductId, longest: f64) -> Self {
        let rows = quoter.cards(lane, product).iter().flat_map(|card| &card.breaks);
        let mut ends: Vec<f64> = rows
            .clone()
            .map(|row| row.max_distance)
            .filter(|end| end.is_finite())
            .collect();
        // The last piece begins beyond every band, and is taken to stay level from there.
        let last_start = ends.iter().copied().fold(longest, f64::max);
        if rows.clone().any(|row| row.per_distance > 0.0) {
            let growing = std::iter::successors(Some(FIRST_PIECE * longest), |end| Some(end * GROWTH));
            ends.extend(growing.take_while(|&end| end < longest));
        }
        ends.extend([last_start, 2.0 * last_start]);
        ends.sort_by(f64::total_cmp);
        ends.dedup();

        let mut pieces = Vec::new();
        let mut least_beyond = f64::INFINITY;
        for (index, &end) in ends.iter().enumerate().rev() {
            let start = index.checked_sub(1).map_or(0.0, |before| ends[before]);
            let [at_start, at_end] = quoter
                .line_below(lane, product, [start, end])
                .unwrap_or([f64::INFINITY; 2]);
            let is_last = pieces.is_empty();
            let slope = if at_end > at_start && !is_last {
                (at_end - at_start) / (end - start)
            } else {
                0.0
            };
            pieces.push(Piece {
                end: if is_last { f64::INFINITY } else { end },
                intercept: at_start - slope * start,
                slope,
                least_beyond,
            });
            least_beyond = least_beyond.min(at_start);
        }
        pieces.reverse();
        Self(pieces)
    }

    fn at(&self, length: f64) -> f64 {
        let piece = &self.0[self.0.partition_point(|piece| piece.end < length)];
        (piece.intercept + piece.slope * length).min(piece.least_beyond)
    }
}

/// A cost of `flat + slope × length + factor × curve(length)`.
#[derive(Debug, Clone, Copy)]
pub struct Rate {
    pub flat: f64,
    pub slope: f64,
    pub factor: f64,
    pub curve: Option<u32>,
}

impl Rate {
    pub const CLOSED: Self = Self::flat(f64::INFINITY);

    pub const fn flat(cost: f64) -> Self {
        Self {
            flat: cost,
            slope: 0.0,
            factor: 0.0,
            curve: None,
        }
    }
}

/// The last value that a curve gave. The products on a lane mostly share their curve.
#[derive(Default)]
pub struct LastLookup(Option<(u32, f64, f64)>);

/// One lane of the blueprint.
struct PricedLane {
    /// The lane without what its cards charge, at a length of 0 and at the longest.
    ends: [Lane; 2],
    /// For each product, its curve and what that is multiplied by. It is empty without cards.
    curves: Vec<Option<(u32, f64)>>,
}

pub struct Tariffs {
    lanes: Vec<PricedLane>,
    curves: Vec<Curve>,
    longest: f64,
}

/// What a curve depends on: the lane's terms, and either the destination and the cards or else the product.
#[derive(PartialEq, Eq, Hash)]
enum CurveKey {
    ByWeight(crate::case::Site, u64),
    ByUnit(usize, ProductId),
}

impl Tariffs {
    /// `longest` is about the longest that a lane can be, and is above 0.
    pub fn of(case: &Case, lanes: &[Arc<Lane>], longest: f64) -> Self {
        let quoter = std::cell::LazyCell::new(|| Quoter::new(case));
        let free_cards = Arc::new(CardRates::ByUnit(Varying::constant(0.0)));
        let mut wanted = IndexMap::new();
        let mut priced = Vec::new();
        for lane in lanes {
            let at = |length| Lane {
                length: Some(length),
                card_rates: Some(Arc::clone(&free_cards)),
                ..Lane::clone(lane)
            };
            let mut curves = Vec::new();
            for product in case.products.keys().filter(|_| lane.terms().rate_card.is_ever_stated()) {
                let Some(label) = lane.terms().rate_card.stated(product, When::default()) else {
                    curves.push(None);
                    continue;
                };
                let (key, factor) = match quoter.shipments(lane, product) {
                    Shipments::Own(_) => (
                        CurveKey::ByWeight(lane.to, label.to_bits()),
                        quoter.unit(product).weight,
                    ),
                    _ => (CurveKey::ByUnit(std::ptr::from_ref(lane.terms()).addr(), product), 1.0),
                };
                let entry = wanted.entry(key);
                curves.push(Some((entry.index() as u32, factor)));
                entry.or_insert((lane, product));
            }
            priced.push(PricedLane {
                ends: [at(0.0), at(longest)],
                curves,
            });
        }
        let mut curves = Vec::new();
        if !wanted.is_empty() {
            let quoter = &*quoter;
            let wanted: Vec<_> = wanted.into_values().collect();
            curves = wanted
                .par_iter()
                .map(|&(lane, product)| Curve::of(quoter, lane, product, longest))
                .collect();
        }
        Self {
            lanes: priced,
            curves,
            longest,
        }
    }

    /// The discounted rate of a lane of the blueprint, with the price of what it emits.
    pub fn rate(&self, case: &Case, lane: usize, product: ProductId, when: When) -> Rate {
        let PricedLane { ends, curves } = &self.lanes[lane];
        let cost_at = |end: &Lane| {
            Some(case.stated_lane_cost(end, product, when)?.total() + case.carbon_price * end.emitted(product, when))
        };
        let is_open = !ends[0].is_shut() && case.arrival(&ends[0], when.period).is_some();
        let (true, Some(near), Some(far)) = (is_open, cost_at(&ends[0]), cost_at(&ends[1])) else {
            return Rate::CLOSED;
        };
        let discount = case.periods[when.period].discount_factor;
        let curve = curves.get(product.0).copied().flatten();
        Rate {
            flat: discount * near,
            slope: discount * (far - near) / self.longest,
            factor: curve.map_or(0.0, |(_, factor)| {
                discount * factor * ends[0].terms().rate_factor.during(when)
            }),
            curve: curve.map(|(curve, _)| curve),
        }
    }

    pub fn on_curve(&self, curve: u32, length: f64) -> f64 {
        self.curves[curve as usize].at(length)
    }

    #[inline]
    pub fn cost(&self, rate: &Rate, length: Length, last: &mut LastLookup) -> f64 {
        let straight = rate.flat + rate.slope * length.charged;
        let Some(curve) = rate.curve else { return straight };
        let charged = match last.0 {
            Some((known, at, charged)) if known == curve && at == length.least => charged,
            _ => {
                last.0
                    .insert((curve, length.least, self.on_curve(curve, length.least)))
                    .2
            }
        };
        if charged.is_finite() {
            straight + rate.factor * charged
        } else {
            f64::INFINITY
        }
    }

    /// The lane is closed if it is longer than this.
    pub fn reach(&self, lane: usize) -> f64 {
        self.lanes[lane].ends[0].max_distance.during(When::default())
    }

    /// The lane counts toward a level if it is no longer than this; `None` if it never does.
    pub fn reach_for(&self, lane: usize, level: &ServiceLevel) -> Option<f64> {
        let [near, far] = &self.lanes[lane].ends;
        let by_days = match near.days().zip(far.days()) {
            Some((least, most)) if most > least => {
                (level.days * (1.0 + INPUT_ROUNDING) - least) / (most - least) * self.longest
            }
            _ => f64::INFINITY,
        };
        level.counts(near).then_some(level.distance.min(by_days))
    }
}
