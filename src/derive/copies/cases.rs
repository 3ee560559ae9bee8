//! The cases that have copies at given places.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Blueprint, NewSite};
use crate::case::{
    Case, DistantLane, Facility, FacilityId, Groups, Identity, InputColumn, Lane, Process, Rule, Site, Size, Standing,
    Varying,
};

impl Blueprint<'_> {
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

    /// The case with one copy and no lanes, which shows what the rules say of copies.
    pub fn with_one_copy(&self) -> Case {
        self.with_facilities(&[NewSite {
            name: String::new(),
            spot: self.surface,
        }])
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
                label: format!("--sites {count}"),
                is_number_of_sites: true,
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
        let case = self.with_one_copy();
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
