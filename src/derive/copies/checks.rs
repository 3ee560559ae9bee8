//! What keeps a facility from being copied, and what its copies don't take over.

use std::collections::HashSet;

use anyhow::{Result, bail};

use super::Blueprint;
use crate::case::{Lane, Quoter, Site, Standing, quoted};

impl Blueprint<'_> {
    /// Whether the other facilities of the kind have a lane just like this one, so that its price doesn't depend on the place.
    fn is_alike_for_peers(&self, lane: &Lane, peer_lanes: &[&Lane]) -> bool {
        let is_alike = |other: &&Lane| {
            let mut pairs = lane.stated_parameters().zip(other.stated_parameters());
            pairs.all(|((column, one), (_, other))| !column.is_money || one.has_values_of(other))
        };
        let mut same_way = peer_lanes.iter().filter(|other| other.mode == lane.mode).peekable();
        same_way.peek().is_some() && same_way.all(is_alike)
    }

    pub(super) fn ensure_copyable(&self, own: &[Lane], loops: &[Lane]) -> Result<()> {
        let case = self.case;
        let like = Site::from(self.like);
        let name = quoted(&case.facilities[self.like].name);
        let quoter = Quoter::new(case);
        let is_peer = |site: Site| site != like && site.facility().is_some_and(|id| self.counts(id));
        let peer_lanes = std::cell::LazyCell::new(|| {
            let mut by_other_end = std::collections::HashMap::<(usize, Site), Vec<&Lane>>::new();
            for lane in &case.lanes {
                for (end, own_end, other_end) in [(0, lane.from, lane.to), (1, lane.to, lane.from)] {
                    if is_peer(own_end) {
                        by_other_end.entry((end, other_end)).or_default().push(lane);
                    }
                }
            }
            by_other_end
        });
        for lane in own.iter().chain(loops).filter(|lane| lane.standing != Standing::Closed) {
            let (end, other) = if lane.from == like {
                (0, lane.to)
            } else {
                (1, lane.from)
            };
            let mut cards = case.products.keys().flat_map(|product| quoter.cards(lane, product));
            let has_zones = cards.any(|card| card.needs_distance());
            let has_flat_price = lane.cost.is_ever_positive()
                || lane.terms().cost_per_weight.is_ever_positive()
                || lane.terms().rate_card.is_ever_stated();
            let is_quote = || {
                lane.is_quoted_for[end]
                    && has_flat_price
                    && !has_zones
                    && !self.is_alike_for_peers(lane, peer_lanes.get(&(end, other)).map_or(&[], Vec::as_slice))
            };
            let which = || {
                if lane.from == lane.to {
                    return format!("the arc between {name} and another of its kind");
                }
                format!(
                    "the arc from {} to {}",
                    quoted(case.site_name(lane.from)),
                    quoted(case.site_name(lane.to))
                )
            };
            let stated = if lane.distance.is_ever_stated() {
                "distance"
            } else if is_quote() {
                "cost"
            } else {
                ""
            };
            if !stated.is_empty() {
                bail!(
                    "{name} can't be copied to a new place: {} has a stated {stated}, which holds only where {name} is. Price its arcs \
                     by cost_per_distance or a rate card, on rows of arcs.csv for groups such as facilities and customers. Or keep them, and \
                     give --like a facility that only such rows cover; its status may be closed",
                    which()
                );
            }
            let is_placed = case
                .identity(other)
                .spot()
                .is_some_and(|spot| spot.shares_surface_with(self.surface));
            if !is_placed && (has_zones || case.what_needs_length(lane).is_some()) {
                bail!(
                    "{name} can't be copied to a new place: {} needs a length, and {} has no coordinates of the customers' kind",
                    which(),
                    quoted(case.site_name(other))
                );
            }
        }
        if own.is_empty() {
            bail!(
                "{name} has no arcs, so its copies would have none; cover it by a row of arcs.csv such as facilities,customers"
            );
        }
        Ok(())
    }

    /// What a copy doesn't take over, where that may decide the answer.
    pub fn warnings(&self) -> Vec<String> {
        let case = self.case;
        let name = quoted(&case.facilities[self.like].name);
        let mut warnings = Vec::new();
        if case.can_fail(self.like) {
            warnings.push(format!(
                "{name} can fail, but its copies are taken never to, which flatters them; test them with stress"
            ));
        }
        let reached: HashSet<_> = self.lanes.iter().filter_map(|lane| lane.to.customer()).collect();
        let has_lost_lanes =
            case.distant_lanes.is_empty() && self.lanes.iter().any(|lane| lane.max_distance.any(f64::is_finite));
        if has_lost_lanes && (1..case.customers.len()).contains(&reached.len()) {
            warnings.push(format!(
                "{name} has arcs to only {} of the {} customers, so no copy serves the others, however near it is; a case that was \
                 tidied or sampled has lost the arcs over their max_distance",
                reached.len(),
                case.customers.len()
            ));
        }
        warnings
    }
}
