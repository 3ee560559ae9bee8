//! Finds designs from the prices: by dives, by moving their copies, and by swaps.

use rayon::prelude::*;

use super::{MOST_OFFERS, Search};
use crate::method::StepSchedule;
use crate::siting::appraisal::{Appraisal, Design};
use crate::siting::dive::dive;
use crate::siting::site::WorkingSite;
use crate::siting::swapping::swapped;

/// A dive takes steps as for at most this gap, since larger ones would lose what the shares know.
const DIVE_GAP: f64 = 0.005;
/// A turn has as many dives as have this many offers in all, and at most this many more than the turn before.
const DIVE_OFFERS: usize = 3_000_000;
const MOST_DIVES: usize = 6;
/// Sites are swapped among those that have a share or have been in a design, and this many more for each site.
const SITES_TO_SWAP: usize = 12;
/// The swaps of a turn look at this many offers for each that is listed.
const SWAP_WORK: usize = 300;

impl Search<'_> {
    fn polished(&self, design: Design, schedule: StepSchedule) -> Appraisal {
        Appraisal::of(self.network, design, &self.ascent, schedule).polished(self.network, self.places, schedule)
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
        core.keep_best(self.network, SITES_TO_SWAP * self.site_count(), 0, is_needed);
        let work = SWAP_WORK * core.offer_count().min(MOST_OFFERS) * (self.turns - 1);
        swapped(self.network, &core, &starts, work, schedule)
    }

    /// Looks for a better design, and says whether it has found one.
    pub fn improve_design(&mut self, schedule: StepSchedule) -> bool {
        let count = self.site_count();
        let gap = (self.estimate() - self.working_bound) / self.ascent.lead(self.network);
        let schedule = schedule.for_gap(gap.min(DIVE_GAP));
        // The first dive goes by the shares alone. Where dives are quick, later turns have more of them.
        let dives = (DIVE_OFFERS / self.ascent.offer_count().max(1))
            .min(MOST_DIVES * (self.turns - 1))
            .max(1);
        let seed = |dive: usize| (dive > 0).then_some((self.turns * DIVE_OFFERS + dive) as u64);
        let dived = |number| {
            self.polished(
                dive(self.network, &self.ascent, count, seed(number), schedule),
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
}
