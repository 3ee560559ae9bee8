//! Cover inequalities on the facilities of an echelon.
//!
//! All hard demand that isn't met from earlier periods passes through each echelon, so its open facilities have room for
//! that. A fraction of a facility would satisfy this; mixed-integer rounding (Marchand and Wolsey, 2001) asks for whole
//! ones.

use typed_index_collections::{TiVec, ti_vec};

use super::assumptions::{makers, most_skipping_echelons};
use super::columns::most_throughput;
use crate::case::{Case, FacilityId, ProductId, Site, SizeId};
use crate::ids::DecisionId;
use crate::model::decisions::chosen;
use crate::model::situation::Situation;
use crate::program::{mixed_integer_rounding, precise_sum};
use crate::tolerances::CUT_SET_ROUNDING;
use crate::two_stage::is_fractional;

/// A row is worth its place in the master if the point is this far from it.
const WORTHWHILE: f64 = 0.01;
/// A remainder below this share of a facility would give coefficients of very different sizes.
const LEAST_REMAINDER: f64 = 0.001;
/// The rooms of this many fractional facilities are tried as the divisor.
const MOST_DIVISORS: usize = 12;

/// The left side of a row `Σ coefficient × decision ≥ 1`.
type Terms = Vec<(DecisionId, f64)>;

/// The row `Σ room × decision ≥ need`.
struct Cover {
    rooms: Vec<(DecisionId, f64)>,
    need: f64,
}

pub struct Covers(Vec<Cover>);

/// The facilities that are one lane from a customer, two lanes, and so on, as far as all goods must come.
fn echelons(case: &Case) -> Vec<Vec<FacilityId>> {
    let mut origins = vec![Vec::new(); case.site_count()];
    for lane in &case.lanes {
        origins[case.position(lane.to)].push(lane.from);
    }
    let is_maker = makers(case);
    let mut is_seen: TiVec<FacilityId, bool> = ti_vec![false; case.facilities.len()];
    let mut echelons = Vec::new();
    let mut downstream: Vec<Site> = case.customers.keys().map(Site::from).collect();
    loop {
        let mut echelon = Vec::new();
        for origin in downstream.iter().flat_map(|&site| &origins[case.position(site)]) {
            // A supplier's goods would bypass this echelon.
            let Some(facility) = origin.facility() else {
                return echelons;
            };
            if !is_seen[facility] {
                is_seen[facility] = true;
                echelon.push(facility);
            }
        }
        downstream = echelon.iter().map(|&facility| facility.into()).collect();
        let is_last = echelon.is_empty() || echelon.iter().any(|&facility| is_maker[facility]);
        echelons.push(echelon);
        if is_last {
            return echelons;
        }
    }
}

/// The most units of these products that one size lets through, but no more than `need`.
fn room_of(case: &Case, size: SizeId, products: &[ProductId], need: f64, situation: &Situation) -> f64 {
    let id = case.sizes[size].facility;
    let facility = &case.facilities[id];
    let usages = products
        .iter()
        .map(|&product| facility.counted_usage(product, situation.when));
    let least_usage = usages.fold(f64::INFINITY, f64::min);
    let together = if least_usage > 0.0 {
        case.room(size, situation.when) / least_usage
    } else {
        need
    };
    let one_by_one: f64 = products
        .iter()
        .map(|&product| most_throughput(case, facility, product, situation))
        .sum();
    situation.unless_failed(id, together.min(one_by_one).min(need))
}

/// How far a point lies outside a row, which is below 0 if it keeps it.
fn distance(row: &Terms, point: &[f64]) -> f64 {
    let reached: f64 = row
        .iter()
        .map(|(decision, coefficient)| coefficient * point[decision.0])
        .sum();
    let squared_norm: f64 = row.iter().map(|(_, coefficient)| coefficient * coefficient).sum();
    (1.0 - reached) / squared_norm.sqrt()
}

/// The sum of the coefficients of the decisions that pass a test.
fn sum_where(terms: &[(DecisionId, f64)], test: impl Fn(DecisionId) -> bool) -> f64 {
    let passing = terms.iter().filter(|(decision, _)| test(*decision));
    passing.map(|(_, coefficient)| coefficient).sum()
}

impl Cover {
    /// The cover of some products together.
    fn of(case: &Case, echelon: &[FacilityId], products: &[ProductId], situation: &Situation) -> Self {
        let hard_demands = products.iter().flat_map(|&product| {
            let customers = case.customers.iter();
            customers.map(move |customer| customer.hard_demand(product, situation.when))
        });
        let from_earlier: f64 = products
            .iter()
            .map(|&product| most_skipping_echelons(case, product, situation))
            .sum();
        let need = precise_sum(hard_demands) * (1.0 - CUT_SET_ROUNDING) - from_earlier;
        let sizes = echelon.iter().flat_map(|&id| case.facilities[id].sizes());
        let rooms = sizes.map(|size| (chosen(size), room_of(case, size, products, need, situation)));
        Self {
            rooms: rooms.collect(),
            need,
        }
    }

    /// Rounding can only strengthen a row in which some size has a part of the room that is needed.
    fn is_worth_rounding(&self) -> bool {
        self.rooms.iter().any(|&(_, room)| room > 0.0 && room < self.need)
    }

    /// The row divided and rounded, with the decisions that `is_taken` complemented, and then scaled to `≥ 1`.
    fn rounded(&self, divisor: f64, is_taken: impl Fn(DecisionId) -> bool) -> Option<Terms> {
        let need = (self.need - sum_where(&self.rooms, &is_taken)) / divisor;
        let remainder = Some(need - need.floor()).filter(|&remainder| remainder > LEAST_REMAINDER)?;
        let mut terms = self.rooms.clone();
        for (decision, coefficient) in &mut terms {
            *coefficient = if is_taken(*decision) {
                -mixed_integer_rounding(-*coefficient / divisor, remainder)
            } else {
                mixed_integer_rounding(*coefficient / divisor, remainder)
            };
        }
        let limit = need.ceil() + sum_where(&terms, &is_taken);
        for (_, coefficient) in &mut terms {
            *coefficient /= limit;
        }
        (limit > LEAST_REMAINDER).then_some(terms)
    }

    /// The rooms of the first sizes that a point takes a fraction of, and the largest room.
    fn divisors(&self, point: &[f64]) -> impl Iterator<Item = f64> {
        let fractional = self
            .rooms
            .iter()
            .filter(|(decision, _)| is_fractional(point[decision.0]));
        let largest = self.rooms.iter().map(|&(_, room)| room).reduce(f64::max);
        let divisors = fractional.map(|&(_, room)| room).take(MOST_DIVISORS).chain(largest);
        divisors.filter(|&divisor| divisor > LEAST_REMAINDER * self.need)
    }

    fn most_violated(&self, point: &[f64]) -> Option<Terms> {
        let mut best = None;
        let mut best_distance = WORTHWHILE;
        for divisor in self.divisors(point) {
            let plain = self.rounded(divisor, |_| false);
            let complemented = self.rounded(divisor, |decision| point[decision.0] > 0.5);
            for row in [plain, complemented].into_iter().flatten() {
                let distance = distance(&row, point);
                if distance > WORTHWHILE && distance >= best_distance {
                    best = Some(row);
                    best_distance = distance;
                }
            }
        }
        best
    }
}

impl Covers {
    /// The covers of one scenario, which are strongest for the one with the most hard demand.
    pub fn of(case: &Case, situation: &Situation) -> Self {
        let products: Vec<ProductId> = case.products.keys().collect();
        let has_limits_by_product = case
            .facilities
            .iter()
            .any(|facility| facility.product_capacity.any(f64::is_finite));
        let mut groups: Vec<&[ProductId]> = Vec::new();
        if has_limits_by_product && products.len() > 1 {
            groups.extend(products.chunks(1));
        }
        groups.push(&products);

        let mut covers = Vec::new();
        for echelon in echelons(case) {
            let of_groups = groups.iter().map(|group| Cover::of(case, &echelon, group, situation));
            covers.extend(of_groups.filter(Cover::is_worth_rounding));
        }
        Self(covers)
    }

    pub fn violated_at(&self, point: &[f64]) -> impl Iterator<Item = Terms> {
        let Self(covers) = self;
        covers.iter().filter_map(|cover| cover.most_violated(point))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn left_side(terms: &[(DecisionId, f64)], point: &[f64]) -> f64 {
        terms
            .iter()
            .map(|(decision, coefficient)| coefficient * point[decision.0])
            .sum()
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn a_rounded_cover_cuts_off_its_point_and_no_design_that_has_room(
            rooms in prop::array::uniform7(0..30_u8),
            need in 1..90_u8,
            point in prop::array::uniform7(0.0..1.0),
        ) {
            let rooms = (0..).map(DecisionId).zip(rooms.map(f64::from)).collect();
            let cover = Cover { rooms, need: need.into() };
            let Some(row) = cover.most_violated(&point) else { return Ok(()) };
            prop_assert!(left_side(&row, &point) < 1.0);
            for bits in 0..128 {
                let design: Vec<f64> = (0..7).map(|bit| f64::from(bits >> bit & 1)).collect();
                let has_room = left_side(&cover.rooms, &design) >= cover.need;
                prop_assert!(!has_room || left_side(&row, &design) > 1.0 - 1e-12);
            }
        }
    }
}
