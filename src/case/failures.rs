//! How suppliers and facilities can fail: by chance, or as the column `down` states.

use typed_index_collections::TiVec;

use super::column::{InputColumn, OnFailure};
use super::ids::{EconomyId, FacilityId, PeriodId, Site, Subject, When};
use super::network::Case;
use super::scenario::Outage;
use super::varying::Varying;

/// One way in which a site's life can go.
#[derive(Debug, Clone)]
pub struct Fate {
    /// Its outages, in order of time. It has none if the site lasts.
    pub outages: Vec<Outage>,
    pub probability: f64,
}

impl Fate {
    /// Whether the site is down in the last period so far.
    pub fn is_down(&self) -> bool {
        self.outages.last().is_some_and(|outage| outage.end.is_none())
    }

    /// Goes on by one period, in which the site works or not.
    pub fn extend(&mut self, site: Site, period: PeriodId, works: bool) {
        if works == self.is_down() {
            match self.outages.last_mut() {
                Some(outage) if works => outage.end = Some(period),
                _ => self.outages.push(Outage::for_good(site, period)),
            }
        }
    }
}

impl Case {
    /// The chance that a site works in a period, given whether it was down by chance in the one before.
    pub(crate) fn chance_of_working(&self, site: Site, period: PeriodId, was_down: bool) -> f64 {
        let chances = if was_down {
            self.recovery(site)
        } else {
            self.reliability(site)
        };
        chances.map_or(1.0, |chances| chances.in_period(period))
    }

    /// Whether a site that has failed by chance may work again.
    pub(crate) fn may_recover(&self, site: Site) -> bool {
        self.periods.len() > 1 && self.recovery(site).is_some_and(Varying::is_ever_positive)
    }

    fn may_fail_by_chance(&self, site: Site) -> bool {
        self.reliability(site)
            .is_some_and(|reliability| reliability.any(|chance| chance < 1.0))
    }

    /// A site's fates: lasting comes first, and then the others by their outages. Impossible ones are left out. A site
    /// that recovers may have very many, so count them first.
    pub(crate) fn fates(&self, site: Site) -> Vec<Fate> {
        let mut fates = vec![Fate {
            outages: Vec::new(),
            probability: 1.0,
        }];
        if !self.may_fail_by_chance(site) {
            return fates;
        }
        for period in self.periods.keys() {
            for index in 0..fates.len() {
                let fate = &mut fates[index];
                let chance = self.chance_of_working(site, period, fate.is_down());
                if chance == 0.0 || chance == 1.0 {
                    fate.extend(site, period, chance == 1.0);
                    continue;
                }
                let mut failing = fate.clone();
                failing.extend(site, period, false);
                failing.probability *= 1.0 - chance;
                fate.extend(site, period, true);
                fate.probability *= chance;
                fates.push(failing);
            }
        }
        fates.sort_by(|one, other| one.outages.cmp(&other.outages));
        fates
    }

    /// How many fates a site has, as far as a `usize` can count.
    fn count_fates(&self, site: Site) -> usize {
        if !self.may_fail_by_chance(site) {
            return 1;
        }
        let mut working = 1_usize;
        let mut down = 0_usize;
        for period in self.periods.keys() {
            let before = [(std::mem::take(&mut working), false), (std::mem::take(&mut down), true)];
            for (count, was_down) in before {
                let chance = self.chance_of_working(site, period, was_down);
                if chance > 0.0 {
                    working = working.saturating_add(count);
                }
                if chance < 1.0 {
                    down = down.saturating_add(count);
                }
            }
        }
        working.saturating_add(down)
    }

    /// The sites whose lifetime is uncertain.
    pub(crate) fn unreliable(&self) -> Vec<Site> {
        self.sites().filter(|&site| self.count_fates(site) > 1).collect()
    }

    /// In how many ways these sites can fail or last.
    pub(crate) fn count_states(&self, sites: &[Site]) -> usize {
        sites
            .iter()
            .map(|&site| self.count_fates(site))
            .fold(1, usize::saturating_mul)
    }

    /// The failures that the reliabilities make the same in every scenario.
    pub(super) fn certain_failures(&self) -> Vec<Outage> {
        let certain = self
            .sites()
            .filter(|&site| self.may_fail_by_chance(site) && self.count_fates(site) == 1);
        certain
            .flat_map(|site| self.fates(site))
            .flat_map(|fate| fate.outages)
            .collect()
    }

    /// The sites that the column `down` is ever 1 for, each with that column.
    pub(super) fn stated_down(&self) -> Vec<(Site, &Varying)> {
        let mut sites = Vec::new();
        for site in self.sites() {
            if let Some(down) = self.down(site)
                && down.is_ever_positive()
            {
                sites.push((site, down));
            }
        }
        sites
    }

    /// The outages that the column `down` states: each lasts from a 1 to the next 0.
    pub(crate) fn stated_outages(&self) -> TiVec<EconomyId, Vec<Outage>> {
        let sites = self.stated_down();
        self.economies
            .keys()
            .map(|economy| self.outages_in(economy, &sites))
            .collect()
    }

    fn outages_in(&self, economy: EconomyId, sites: &[(Site, &Varying)]) -> Vec<Outage> {
        let mut outages = Vec::new();
        for &(site, down) in sites {
            let mut down_since = None;
            for period in self.periods.keys() {
                // An unstated value is NaN, which neither starts nor ends an outage.
                let stated = down.during(When { economy, period });
                if stated > 0.0 {
                    down_since.get_or_insert(period);
                } else if stated == 0.0
                    && let Some(first) = down_since.take()
                {
                    outages.push(Outage {
                        site,
                        first,
                        end: Some(period),
                    });
                }
            }
            if let Some(first) = down_since {
                outages.push(Outage::for_good(site, first));
            }
        }
        outages
    }

    /// "suppliers", "facilities" or "sites", whichever these are. They must be ascending.
    pub(crate) fn plural_of(sites: &[Site]) -> &'static str {
        match (sites.first(), sites.last()) {
            (_, Some(Site::Supplier(_))) => "suppliers",
            (Some(Site::Facility(_)), _) => "facilities",
            _ => "sites",
        }
    }

    /// Has a supplier or a facility always work or never, as far as chance goes. The scenarios stay as they are.
    pub(crate) fn set_reliability(&mut self, site: Site, chance: f64) {
        let (reliability, recovery) = match site {
            Site::Supplier(id) => {
                let supplier = &mut self.suppliers[id];
                (&mut supplier.reliability, &mut supplier.recovery)
            }
            Site::Facility(id) => {
                let facility = &mut self.facilities[id];
                (&mut facility.reliability, &mut facility.recovery)
            }
            Site::Customer(_) => return,
        };
        *reliability = Varying::constant(chance);
        *recovery = Varying::constant(0.0);
    }

    /// Whether a capacity of 0 falls short of a facility's failure. It would leave the facility its stock, and leave no
    /// plan for goods that are on their way to it.
    pub(crate) fn needs_stated_outages(&self, id: FacilityId) -> bool {
        let facility = &self.facilities[id];
        facility.holds_stock() || !facility.ties.awaited_lanes.is_empty()
    }

    /// The sites whose failure changes a parameter to [`InputColumn::value_on_failure`]. A case with those changes
    /// needs no reliabilities.
    pub(crate) fn lost_with(&self, subject: Subject, column: &InputColumn) -> Vec<Site> {
        let mut sites = match (column.on_failure, self.owner(subject)) {
            (OnFailure::Zero, Subject::Site(site)) => vec![site],
            // Goods may leave for a site that is down, if they arrive in a later period.
            (OnFailure::Zero, Subject::Lane(id)) if self.lanes[id].lag() > 0 => vec![self.lanes[id].from],
            (OnFailure::Zero, Subject::Lane(id)) => vec![self.lanes[id].from, self.lanes[id].to],
            (OnFailure::StatesOutage, Subject::Site(Site::Facility(id))) if self.needs_stated_outages(id) => {
                vec![id.into()]
            }
            (OnFailure::ZeroIfOriginLeaks, Subject::Lane(id)) if self.leaks(self.lanes[id].from) => {
                vec![self.lanes[id].from]
            }
            _ => Vec::new(),
        };
        sites.retain(|&site| self.can_fail(site));
        sites
    }

    /// Whether some goods take none of a facility's capacity, and so would pass even if that were 0.
    fn leaks(&self, site: Site) -> bool {
        let Site::Facility(id) = site else {
            return false;
        };
        let facility = &self.facilities[id];
        !facility.ties.components.is_empty() || facility.usage.any(|usage| usage == 0.0)
    }
}
