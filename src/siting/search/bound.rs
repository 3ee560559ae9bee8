//! Raises the bound: steps on the working set, and scans of all other places.

use super::{Certificate, MOST_OFFERS, REACH, Search};
use crate::method::StepSchedule;
use crate::siting::scan::{Scan, Wanted};
use crate::siting::shares::{Outside, pick};
use crate::tolerances::FINEST_AREAS;

/// If the usual reach holds down the prices of this share of the demand, they have far to go, and get a wider reach at most so many times.
const MOST_HELD_DOWN: f64 = 0.1;
const WIDE_REACH: f64 = 6.0;
const MOST_WIDENINGS: usize = 3;
/// The working set keeps at least this many spare sites for each that is open.
const SPARE_SITES: usize = 3;
/// A turn has at most this many rounds, each of which is an ascent and a scan. The first has more.
const MOST_ROUNDS: usize = 2;
const FIRST_ROUNDS: usize = 5;
/// A round of the first turn takes this many steps, and one of each later turn this many more.
const STEPS: usize = 30;
/// A region's best place joins the working set if it is within this share of a site's lead of being picked.
const SLACK: f64 = 0.02;

impl Search<'_> {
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
        let network = self.network;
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

        let network = self.network;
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
            let lead = self.ascent.lead(self.network);
            let gap = (self.estimate().min(known_cost) - self.working_bound).max(0.0);
            let steps = STEPS * self.turns;
            let own = match self.certificate {
                None => schedule.starting_large(steps),
                Some(_) => schedule.for_gap(gap.min(shortfall) / lead).stretched_to(steps),
            };
            self.ascent
                .keep_best(self.network, SPARE_SITES * self.site_count(), MOST_OFFERS, |_| false);
            self.ascent.measure_by_offers(self.network);
            let before = self.working_bound;
            self.working_bound = self
                .ascent
                .run(self.network, own.with_aim(schedule.aim + allowed(schedule.aim) / 2.0));
            for _ in 0..MOST_WIDENINGS {
                if self.ascent.share_at_ceilings(self.network) < MOST_HELD_DOWN || schedule.is_late() {
                    break;
                }
                self.ascent.list_offers(self.network, WIDE_REACH);
                self.working_bound = self.ascent.run(self.network, schedule.starting_large(STEPS));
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
}
