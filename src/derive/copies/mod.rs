//! A case with copies of one facility at new places.

mod cases;
mod checks;

use std::collections::HashSet;
use std::sync::Arc;

use anyhow::{Result, bail};

use crate::case::{
    Case, DistantLane, Facility, FacilityId, Identity, InputColumn, Lane, LaneTerms, Site, Spot, Standing, Varying,
    did_you_mean, quoted, same_name,
};

/// A facility that isn't in the case's own tables.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct NewSite {
    pub name: String,
    pub spot: Spot,
}

/// The facility that new sites are copies of.
pub struct Blueprint<'c> {
    pub case: &'c Case,
    pub like: FacilityId,
    /// The place of some customer. It says whether new sites lie on the globe or on the plane.
    pub surface: Spot,
    /// Each lane of a copy, of whatever length. An end that is [`Self::copy`] is the copy's own, and a lane with two such
    /// ends joins any two copies.
    pub lanes: Vec<Arc<Lane>>,
    /// The case without its lanes, of which each case with copies keeps only some.
    bare: Case,
}

fn facility_named(case: &Case, name: &str) -> Result<FacilityId> {
    if let Some(id) = case.facilities.position(|facility| same_name(&facility.name, name)) {
        return Ok(id);
    }
    let is_of_kind = |facility: &&Facility| facility.kind.as_deref().is_some_and(|kind| same_name(kind, name));
    let hint = match case.facilities.iter().find(is_of_kind) {
        Some(example) => format!(
            "; that is a kind, so name one of its facilities, such as {}",
            quoted(&example.name)
        ),
        None => did_you_mean(name, case.facilities.iter().map(|facility| facility.name.as_str())),
    };
    bail!("--like: no facility is named {}{hint}", quoted(name))
}

fn without_lanes(case: &Case) -> Case {
    Case {
        lanes: Default::default(),
        distant_lanes: Arc::default(),
        ..case.clone()
    }
}

fn has_same_kind(one: &Identity, other: &Identity) -> bool {
    same_name(
        one.kind.as_deref().unwrap_or_default(),
        other.kind.as_deref().unwrap_or_default(),
    )
}

impl<'c> Blueprint<'c> {
    pub fn of(case: &'c Case, name: &str) -> Result<Self> {
        let like = facility_named(case, name)?;
        let Some(surface) = case.customers.iter().find_map(|customer| customer.spot()) else {
            bail!(
                "no customer has a place, so no new site can have one; give customers.csv a latitude and longitude, x and y, or a city"
            );
        };
        let mut blueprint = Self {
            case,
            like,
            surface,
            lanes: Vec::new(),
            bare: without_lanes(case),
        };
        let own = blueprint.own_lanes();
        let loops = blueprint.loops(&own);
        blueprint.ensure_copyable(&own, &loops)?;
        blueprint.lanes = blueprint.lanes_of_copy(own, loops).into_iter().map(Arc::new).collect();
        Ok(blueprint)
    }

    /// The blueprint for a case that is this one's [without money](Case::without_money).
    pub fn without_money<'d>(&self, case: &'d Case) -> Blueprint<'d> {
        let free = |column: &InputColumn, value: &Varying| if column.is_money { value.zeroed() } else { value.clone() };
        let free_lane = |lane: &Arc<Lane>| {
            let mut lane = lane.map(free);
            *lane.terms_mut() = LaneTerms {
                rate_factor: Varying::constant(0.0),
                ..lane.terms().map(free)
            };
            Arc::new(lane)
        };
        Blueprint {
            case,
            like: self.like,
            surface: self.surface,
            lanes: self.lanes.iter().map(free_lane).collect(),
            bare: without_lanes(case),
        }
    }

    /// About how many columns each copy adds to one period of one scenario, if there are so many copies.
    pub fn columns_of_copy(&self, copies: usize) -> usize {
        let case = self.case;
        let columns = |lane: &Arc<Lane>| match lane.to.customer() {
            Some(id) => case
                .products
                .keys()
                .filter(|&product| case.customers[id].ever_takes(product))
                .count(),
            None if lane.from == lane.to => copies * case.products.len(),
            None => case.products.len(),
        };
        self.lanes.iter().map(columns).sum::<usize>().max(1)
    }

    /// The id that the first copy gets.
    pub fn copy(&self) -> FacilityId {
        self.case.facilities.next_key()
    }

    /// Whether `--sites` counts a facility of the case.
    pub fn counts(&self, id: FacilityId) -> bool {
        has_same_kind(&self.case.facilities[id], &self.case.facilities[self.like])
    }

    /// The lanes to and from the facility itself. Those that are too long from where it is may not be from a new place.
    fn own_lanes(&self) -> Vec<Lane> {
        let like = Site::from(self.like);
        let near = self
            .case
            .lanes
            .iter()
            .filter(|lane| lane.from == like || lane.to == like);
        let distant = self
            .case
            .distant_lanes
            .iter()
            .filter(|lane| lane.from == like || lane.to == like);
        near.cloned().chain(distant.map(DistantLane::whole)).collect()
    }

    /// The lanes from the facility to others of its kind and back stand in for a loop where the case has none, as one that
    /// has been tidied doesn't.
    fn loops(&self, own: &[Lane]) -> Vec<Lane> {
        let like = Site::from(self.like);
        let loops: Vec<Lane> = self
            .case
            .origin
            .loops
            .iter()
            .filter(|lane| lane.from == like)
            .cloned()
            .collect();
        // A lane into a facility that makes what it ships would turn it into one that doesn't.
        let is_implied_maker =
            !self.case.lists_production && self.case.processes.iter().any(|process| process.facility == self.like);
        if is_implied_maker {
            return Vec::new();
        }
        if !loops.is_empty() || self.case.facilities[self.like].kind.is_none() {
            return loops;
        }
        let is_peer = |site: Site| site != like && site.facility().is_some_and(|id| self.counts(id));
        let is_returned = |lane: &&Lane| own.iter().any(|back| back.from == lane.to && back.mode == lane.mode);
        let mut modes = HashSet::new();
        let to_peers = own.iter().filter(|lane| is_peer(lane.to)).filter(is_returned);
        to_peers.filter(|lane| modes.insert(&lane.mode)).cloned().collect()
    }

    fn lanes_of_copy(&self, own: Vec<Lane>, loops: Vec<Lane>) -> Vec<Lane> {
        let like = Site::from(self.like);
        let copy = Site::from(self.copy());
        let mut lanes = own;
        for lane in &mut lanes {
            *(if lane.from == like {
                &mut lane.from
            } else {
                &mut lane.to
            }) = copy;
        }
        for lane in loops {
            for (from, to) in [(copy, copy), (copy, like), (like, copy)] {
                lanes.push(Lane {
                    from,
                    to,
                    ..lane.clone()
                });
            }
        }
        for lane in &mut lanes {
            // Nothing is signed for a site that isn't built yet, and nothing is on its way there.
            if lane.standing == Standing::Open {
                lane.standing = Standing::Candidate;
            }
            if lane.terms().in_transit.is_ever_positive() {
                lane.terms_mut().in_transit = Varying::constant(0.0);
            }
        }
        lanes
    }
}
