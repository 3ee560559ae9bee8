//! A case with copies of one facility at new places.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use anyhow::{Result, bail};

use crate::case::{
    Case, DistantLane, Facility, FacilityId, Groups, Identity, InputColumn, Lane, LaneTerms, Process, Quoter, Rule,
    SITES_OPTION, Site, Size, Spot, Standing, Varying, did_you_mean, quoted, same_name,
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
        blueprint.ensure_copyable(&own)?;
        blueprint.lanes = blueprint.lanes_of_copy(own).into_iter().map(Arc::new).collect();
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

    fn lanes_of_copy(&self, own: Vec<Lane>) -> Vec<Lane> {
        let like = Site::from(self.like);
        let copy = Site::from(self.copy());
        let loops = self.loops(&own);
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

    /// Whether the other facilities of the kind have a lane just like this one, so that its price doesn't depend on the place.
    fn is_alike_for_peers(&self, lane: &Lane, peer_lanes: &[&Lane]) -> bool {
        let is_alike = |other: &&Lane| {
            let mut pairs = lane.stated_parameters().zip(other.stated_parameters());
            pairs.all(|((column, one), (_, other))| !column.is_money || one.has_values_of(other))
        };
        let mut same_way = peer_lanes.iter().filter(|other| other.mode == lane.mode).peekable();
        same_way.peek().is_some() && same_way.all(is_alike)
    }

    fn ensure_copyable(&self, own: &[Lane]) -> Result<()> {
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
        for lane in own.iter().filter(|lane| lane.standing != Standing::Closed) {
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

    /// Adds a copy that is a candidate, and has nothing in stock.
    fn add_facility(&self, case: &mut Case, site: &NewSite) {
        let like = &self.case.facilities[self.like];
        let id = case.facilities.next_key();
        let first_size = case.sizes.len();
        case.sizes.extend(like.sizes().map(|size| Size {
            facility: id,
            ..self.case.sizes[size].clone()
        }));
        case.facilities.push(Facility {
            identity: Identity {
                name: site.name.clone(),
                place: site.spot.place(),
                point: site.spot.point(),
                kind: like.kind.clone(),
            },
            standing: Standing::Candidate,
            is_existing: false,
            size_range: first_size..case.sizes.len(),
            closing_cost: Varying::constant(0.0),
            initial_stock: Varying::constant(0.0),
            reliability: Varying::constant(1.0),
            recovery: Varying::constant(0.0),
            down: Varying::UNSTATED,
            ..like.clone()
        });
        let processes = self
            .case
            .processes
            .iter()
            .filter(|process| process.facility == self.like);
        case.processes.extend(processes.map(|process| Process {
            facility: id,
            ..process.clone()
        }));
    }

    /// The case with these copies, and as yet without lanes.
    fn with_facilities(&self, sites: &[NewSite]) -> Case {
        let mut case = self.bare.clone();
        for site in sites {
            self.add_facility(&mut case, site);
        }
        // A rule about a kind, or about all facilities, is about the copies too.
        let groups = Groups::new(&case, &["facility"]);
        for rule in &mut case.rules {
            if let Ok(members) = groups.of_label(&rule.label) {
                rule.facilities = members.into_iter().filter_map(Site::facility).collect();
            }
        }
        case
    }

    /// Each lane of the case's copies, with its length.
    fn lanes_of_copies(&self, case: &Case) -> Vec<DistantLane> {
        let copy = Site::from(self.copy());
        let copies: Vec<Site> = case.facilities.keys().skip(self.copy().0).map(Site::from).collect();
        let mut lanes = Vec::new();
        for like in &self.lanes {
            let [origins, destinations] = [&like.from, &like.to].map(|end| {
                if *end == copy {
                    &copies[..]
                } else {
                    std::slice::from_ref(end)
                }
            });
            for &from in origins {
                for &to in destinations.iter().filter(|&&to| to != from) {
                    let length = case.geography.between(case.identity(from), case.identity(to));
                    lanes.push(DistantLane {
                        from,
                        to,
                        length,
                        like: Arc::clone(like),
                    });
                }
            }
        }
        lanes
    }

    /// Gives a case the original's lanes and those of its copies, but for any that have no use, no contract and no goods in transit.
    fn joined(&self, mut case: Case, of_copies: Vec<DistantLane>) -> Case {
        let is_closed = |site: Site| {
            site.facility()
                .is_some_and(|id| case.facilities[id].standing == Standing::Closed)
        };
        let mut lanes = Vec::new();
        let mut ways_in = BTreeMap::new();
        let own = self.case.lanes.iter().map(Cow::Borrowed);
        for lane in own.chain(of_copies.iter().map(|lane| Cow::Owned(lane.whole()))) {
            if lane.needs_contract()
                || lane.terms().in_transit.is_ever_positive()
                || !(lane.is_too_long() || is_closed(lane.from) || is_closed(lane.to))
            {
                lanes.push(lane.into_owned());
            } else if let Some(end) = lane.to.facility() {
                ways_in.entry(end).or_insert_with(|| DistantLane {
                    from: lane.from,
                    to: lane.to,
                    length: lane.length,
                    like: Arc::new(lane.into_owned()),
                });
            }
        }
        case.lanes = lanes.into();
        case.keep_ways_in(&mut ways_in.into_values().collect());
        case.settle();
        case
    }

    /// The whole case, with these sites as further candidates.
    pub fn with_candidates(&self, sites: &[NewSite]) -> Case {
        let mut case = self.with_facilities(sites);
        case.lanes = self.case.lanes.clone();
        let mut distant = self.case.distant_lanes.to_vec();
        for lane in self.lanes_of_copies(&case) {
            match lane.whole() {
                whole if whole.is_too_long() => distant.push(lane),
                whole => case.lanes.push(whole),
            }
        }
        case.keep_ways_in(&mut distant);
        case.distant_lanes = Arc::new(distant);
        case.settle();
        case
    }

    /// The case to be solved with these sites, in which `count` of the kind are open in each period and the facilities
    /// that are `left_out` are closed.
    pub fn with_shortlist(&self, sites: &[NewSite], left_out: &[FacilityId], count: Option<usize>) -> Case {
        let mut case = self.with_facilities(sites);
        for &id in left_out {
            case.facilities[id].standing = Standing::Closed;
        }
        if let Some(count) = count {
            case.rules.push(Rule {
                label: format!("{SITES_OPTION} {count}"),
                facilities: case
                    .facilities
                    .keys()
                    .filter(|&id| id >= self.copy() || self.counts(id))
                    .collect(),
                min: count,
                max: Some(count),
                period: None,
            });
        }
        let of_copies = self.lanes_of_copies(&case);
        self.joined(case, of_copies)
    }

    /// The case with one copy, whose lanes carry every product for nothing. No copy anywhere can do what this one can't.
    pub fn with_specimen(&self) -> Case {
        let case = self.with_facilities(&[NewSite {
            name: String::new(),
            spot: self.surface,
        }]);
        let free = |column: &InputColumn| {
            if column.name == "cost" {
                Varying::constant(0.0)
            } else {
                Varying::default_of(column)
            }
        };
        let like = Arc::new(Lane::new(
            self.like.into(),
            self.like.into(),
            "".into(),
            Standing::Candidate,
            None,
            None,
            None,
            [false; 2],
            free,
        ));
        let of_copy = self.lanes.iter().filter(|lane| lane.from != lane.to);
        let of_copy = of_copy.map(|lane| DistantLane {
            from: lane.from,
            to: lane.to,
            length: None,
            like: Arc::clone(&like),
        });
        self.joined(case, of_copy.collect())
    }
}
