//! Cover inequalities on the facilities of an echelon.
//!
//! All hard demand that stock can't meet passes through each echelon, so its open facilities have room for that. A fraction of a
//! facility would satisfy this; mixed-integer rounding (Marchand and Wolsey, 2001) asks for whole ones.

use super::features::opening::chosen;
use super::situation::Situation;
use crate::case::{Case, FacilityId, ProductId, Site, SizeId};
use crate::ids::DecisionId;
use crate::program::{mixed_integer_rounding, precise_sum};
use crate::tolerances::CUT_SET_ROUNDING;
use crate::two_stage::is_fractional;

/// A row is worth its place in the master if the point is this far from it.
const WORTHWHILE: f64 = 0.01;
/// A remainder below this share of a facility would give coefficients of very different sizes.
const LEAST_REMAINDER: f64 = 0.001;
/// The rooms of this many fractional facilities are tried as the divisor.
const MOST_DIVISORS: usize = 12;

/// `Σ room × decision ≥ need`.
struct Cover {
    rooms: Vec<(DecisionId, f64)>,
    need: f64,
}

pub struct Covers(Vec<Cover>);

/// The facilities that are one lane from a customer, two lanes, and so on, as far as all goods must come.
fn echelons(case: &Case) -> Vec<Vec<FacilityId>> {
    let mut origins = vec![Vec::new(); case.site_count()];
    let mut makes = vec![false; case.facilities.len()];
    case.lanes
        .iter()
        .for_each(|lane| origins[case.position(lane.to)].push(lane.from));
    case.processes
        .iter()
        .for_each(|process| makes[process.facility.0] = true);
    let mut is_seen = vec![false; case.facilities.len()];
    let mut echelons = Vec::new();
    let mut last = Vec::from_iter(case.customers.keys().map(Site::from));
    loop {
        let upstream = last
            .iter()
            .flat_map(|&site| &origins[case.position(site)])
            .map(|site| site.facility());
        let Some(mut echelon) = upstream.collect::<Option<Vec<_>>>() else {
            return echelons;
        };
        echelon.retain(|facility| !std::mem::replace(&mut is_seen[facility.0], true));
        last = echelon.iter().map(|&facility| facility.into()).collect();
        let is_first = echelon.is_empty() || echelon.iter().any(|facility| makes[facility.0]);
        echelons.push(echelon);
        if is_first {
            return echelons;
        }
    }
}

impl Cover {
    /// Of some products together, in the units of the one that takes least room.
    fn of(case: &Case, echelon: &[FacilityId], products: &[ProductId], at: &Situation) -> Self {
        let hard = |&product: &ProductId| case.customers.iter().map(move |it| it.hard_demand(product, at.when));
        let in_stock: f64 = products.iter().map(|&product| at.stock.before(product)).sum();
        let need = precise_sum(products.iter().flat_map(hard)) * (1.0 - CUT_SET_ROUNDING) - in_stock;
        let room = |size: SizeId| {
            let id = case.sizes[size].facility;
            let facility = &case.facilities[id];
            let usages = products.iter().map(|&product| facility.counted_usage(product, at.when));
            let usage = usages.fold(f64::INFINITY, f64::min);
            let shared = if usage > 0.0 {
                case.room(size, at.when) / usage
            } else {
                need
            };
            let own: f64 = products
                .iter()
                .map(|&product| at.most_throughput(case, facility, product))
                .sum();
            (chosen(size), at.unless_failed(id, shared.min(own).min(need)))
        };
        Self {
            rooms: echelon
                .iter()
                .flat_map(|&id| case.facilities[id].sizes())
                .map(room)
                .collect(),
            need,
        }
    }

    /// The row divided and rounded, with the decisions that `is_taken` complemented, and then scaled to `≥ 1`.
    fn rounded(&self, divisor: f64, is_taken: impl Fn(DecisionId) -> bool) -> Option<Vec<(DecisionId, f64)>> {
        let taken: f64 = self.rooms.iter().filter(|it| is_taken(it.0)).map(|it| it.1).sum();
        let need = (self.need - taken) / divisor;
        let remainder = Some(need - need.floor()).filter(|&remainder| remainder > LEAST_REMAINDER)?;
        let round = |share: f64| mixed_integer_rounding(share, remainder);
        let term = |&(id, room): &(DecisionId, f64)| {
            (
                id,
                if is_taken(id) {
                    -round(-room / divisor)
                } else {
                    round(room / divisor)
                },
            )
        };
        let mut terms = Vec::from_iter(self.rooms.iter().map(term));
        let limit = need.ceil() + terms.iter().filter(|it| is_taken(it.0)).map(|it| it.1).sum::<f64>();
        terms.iter_mut().for_each(|term| term.1 /= limit);
        (limit > LEAST_REMAINDER).then_some(terms)
    }

    fn most_violated(&self, point: &[f64]) -> Option<Vec<(DecisionId, f64)>> {
        let fractional = self
            .rooms
            .iter()
            .filter(|it| is_fractional(point[it.0.0]))
            .map(|it| it.1);
        let divisors = fractional
            .take(MOST_DIVISORS)
            .chain(self.rooms.iter().map(|it| it.1).reduce(f64::max));
        let rows = divisors
            .filter(|&divisor| divisor > LEAST_REMAINDER * self.need)
            .flat_map(|divisor| {
                [f64::INFINITY, 0.5].map(|least| self.rounded(divisor, |decision| point[decision.0] > least))
            });
        let distance = |row: &Vec<(DecisionId, f64)>| {
            let reached: f64 = row.iter().map(|(decision, value)| value * point[decision.0]).sum();
            (1.0 - reached) / row.iter().map(|(_, value)| value * value).sum::<f64>().sqrt()
        };
        let worthwhile = rows
            .flatten()
            .map(|row| (distance(&row), row))
            .filter(|it| it.0 > WORTHWHILE);
        worthwhile.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, row)| row)
    }
}

impl Covers {
    /// `at` is the scenario with the most hard demand.
    pub fn of(case: &Case, at: &Situation) -> Self {
        let all = Vec::from_iter(case.products.keys());
        let is_limited = case
            .facilities
            .iter()
            .any(|facility| facility.product_capacity.any(f64::is_finite));
        let groups = Vec::from_iter(all.chunks(1).filter(|_| is_limited && all.len() > 1).chain([&all[..]]));
        let echelons = echelons(case);
        let covers = echelons
            .iter()
            .flat_map(|echelon| groups.iter().map(|group| Cover::of(case, echelon, group, at)));
        Self(
            covers
                .filter(|cover| cover.rooms.iter().any(|it| it.1 > 0.0 && it.1 < cover.need))
                .collect(),
        )
    }

    pub fn violated_at(&self, point: &[f64]) -> impl Iterator<Item = Vec<(DecisionId, f64)>> {
        self.0.iter().filter_map(|cover| cover.most_violated(point))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn a_rounded_cover_cuts_off_its_point_and_no_design_that_has_room(
            rooms in prop::array::uniform7(0..30_u8),
            need in 1..90_u8,
            point in prop::array::uniform7(0.0..1.0),
        ) {
            let cover = Cover { rooms: (0..).map(DecisionId).zip(rooms.map(f64::from)).collect(), need: need.into() };
            let sum = |terms: &[(DecisionId, f64)], point: &[f64]| terms.iter().map(|it| it.1 * point[it.0.0]).sum::<f64>();
            let Some(row) = cover.most_violated(&point) else { return Ok(()) };
            prop_assert!(sum(&row, &point) < 1.0);
            for design in (0..128).map(|bits| Vec::from_iter((0..7).map(|at| f64::from(bits >> at & 1)))) {
                prop_assert!(sum(&cover.rooms, &design) < cover.need || sum(&row, &design) > 1.0 - 1e-12);
            }
        }
    }
}
