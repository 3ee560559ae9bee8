//! How suppliers and facilities can fail: by chance, or as the column `down` states.

use typed_index_collections::TiVec;

use super::column::{InputColumn, OnFailure};
use super::ids::{EconomyId, PeriodId, Site, Subject, When};
use super::network::Case;
use super::scenario::Outage;
use super::varying::Varying;

/// One way in which a site's life can go.
#[derive(Debug, Clone, Copy)]
pub struct Fate {
    /// Its first period down, or `None` if it lasts.
    pub fails_in: Option<PeriodId>,
    pub probability: f64,
}

impl Case {
    /// A site's fates: lasting comes first, and then failing in each period. Impossible ones are left out.
    pub(crate) fn fates(&self, site: Site) -> Vec<Fate> {
        let lasting = |probability| Fate {
            fails_in: None,
            probability,
        };
        let reliability = match self.reliability(site) {
            Some(reliability) if reliability.any(|chance| chance < 1.0) => reliability,
            _ => return vec![lasting(1.0)],
        };
        let mut fates = Vec::new();
        let mut alive = 1.0;
        for period in self.periods.keys() {
            let lasts = reliability.in_period(period);
            if lasts < 1.0 {
                fates.push(Fate {
                    fails_in: Some(period),
                    probability: alive * (1.0 - lasts),
                });
            }
            if lasts == 0.0 {
                return fates;
            }
            alive *= lasts;
        }
        fates.insert(0, lasting(alive));
        fates
    }

    /// The sites whose lifetime is uncertain.
    pub(crate) fn unreliable(&self) -> Vec<Site> {
        self.sites().filter(|&site| self.fates(site).len() > 1).collect()
    }

    /// In how many ways these sites can fail or last.
    pub(crate) fn count_states(&self, sites: &[Site]) -> usize {
        sites
            .iter()
            .map(|&site| self.fates(site).len())
            .fold(1, usize::saturating_mul)
    }

    /// The failures that the reliabilities make the same in every scenario.
    pub(super) fn certain_failures(&self) -> Vec<Outage> {
        let mut outages = Vec::new();
        for site in self.sites() {
            if let [only] = self.fates(site)[..]
                && let Some(first) = only.fails_in
            {
                outages.push(Outage::for_good(site, first));
            }
        }
        outages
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

    /// Gives a supplier or a facility one reliability for all periods. The scenarios stay as they are.
    pub(crate) fn set_reliability(&mut self, site: Site, chance: f64) {
        match site {
            Site::Supplier(id) => self.suppliers[id].reliability = Varying::constant(chance),
            Site::Facility(id) => self.facilities[id].reliability = Varying::constant(chance),
            Site::Customer(_) => {}
        }
    }

    /// The sites whose failure changes a parameter to [`InputColumn::value_on_failure`]. A case with those changes
    /// needs no reliabilities.
    pub(crate) fn lost_with(&self, subject: Subject, column: &InputColumn) -> Vec<Site> {
        let mut sites = match (column.on_failure, self.owner(subject)) {
            (OnFailure::Zero, Subject::Site(site)) => vec![site],
            (OnFailure::Zero, Subject::Lane(id)) => vec![self.lanes[id].from, self.lanes[id].to],
            // A capacity of 0 would leave a facility its stock, which a failure takes.
            (OnFailure::StatesOutage, Subject::Site(Site::Facility(id))) if self.facilities[id].holds_stock() => {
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
        !facility.components.is_empty() || facility.usage.any(|usage| usage == 0.0)
    }
}
