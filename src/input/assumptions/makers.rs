//! Who makes goods, in a case that has neither suppliers nor production.csv to say so.

use std::collections::HashSet;

use crate::case::{Case, FacilityId, Site, Standing, same_name};
use crate::input::findings::{Findings, quoted_list};
use crate::input::statements::Statements;
use crate::input::vocabulary::SiteWord;

const REMEDY: &str = "say who makes what in production.csv, or list the sources of goods in suppliers.csv";

/// The lanes at one facility.
#[derive(Clone, Default)]
struct Neighbours {
    feeders: Vec<FacilityId>,
    onward: HashSet<FacilityId>,
    serves_customers: bool,
}

struct Makers<'a> {
    case: &'a Case,
    neighbours: Vec<Neighbours>,
}

impl Makers<'_> {
    fn kind(&self, id: FacilityId) -> Option<&str> {
        self.case.facilities[id].kind.as_deref()
    }

    /// None unless both have a kind.
    fn are_of_one_kind(&self, one: FacilityId, other: FacilityId) -> Option<bool> {
        Some(same_name(self.kind(one)?, self.kind(other)?))
    }

    fn is_called(&self, id: FacilityId, word: SiteWord) -> bool {
        SiteWord::only_in(self.kind(id).unwrap_or(&self.case.facilities[id].name)) == Some(word)
    }

    /// Whether a facility that makes goods looks like one that should only pass them on. `entered` has one
    /// facility of each kind that some lane enters.
    fn looks_like_depot(&self, id: FacilityId, entered: &[FacilityId], has_plants: bool) -> bool {
        let ships_to_customers_only = self.neighbours[id.0].onward.is_empty();
        let is_like = |&other: &FacilityId| self.are_of_one_kind(id, other).unwrap_or(ships_to_customers_only);
        let feeds_own_kind = self.neighbours[id.0]
            .onward
            .iter()
            .any(|&other| self.are_of_one_kind(id, other) == Some(true));
        let is_a_source = feeds_own_kind || self.kind(id).is_some() && self.is_called(id, SiteWord::Plant);
        self.is_called(id, SiteWord::Warehouse) && has_plants || !is_a_source && entered.iter().any(is_like)
    }

    /// Whether a facility that makes nothing is fed only by its peers, as a plant with a lane for transfers is.
    fn looks_like_plant(&self, id: FacilityId) -> bool {
        let own = &self.neighbours[id.0];
        let is_peer = |&feeder: &FacilityId| {
            let other = &self.neighbours[feeder.0];
            let ships_alike = || {
                if own.serves_customers {
                    other.serves_customers
                } else {
                    !own.onward.is_disjoint(&other.onward)
                }
            };
            let are_both_plants = [id, feeder].iter().all(|&it| self.is_called(it, SiteWord::Plant));
            let is_depot_of_plant = self.is_called(id, SiteWord::Warehouse) && self.is_called(feeder, SiteWord::Plant);
            self.are_of_one_kind(id, feeder)
                .unwrap_or_else(|| are_both_plants || !is_depot_of_plant && ships_alike())
        };
        !own.feeders.is_empty() && own.feeders.iter().all(is_peer)
    }
}

pub fn warn(case: &Case, table: &Statements, findings: &mut Findings) {
    if case.lists_production || !case.suppliers.is_empty() {
        return;
    }
    let mut neighbours = vec![Neighbours::default(); case.facilities.len()];
    for (lane, from) in case.lanes.iter().filter_map(|lane| Some((lane, lane.from.facility()?))) {
        match lane.to {
            Site::Facility(to) if neighbours[from.0].onward.insert(to) => neighbours[to.0].feeders.push(from),
            Site::Facility(_) => {}
            _ => neighbours[from.0].serves_customers = true,
        }
    }
    let makers = Makers { case, neighbours };
    let making = HashSet::<_>::from_iter(case.processes.iter().map(|it| it.facility));
    let usable = || {
        case.facilities
            .keys()
            .filter(|&id| case.facilities[id].standing != Standing::Closed)
    };
    let mut kinds = HashSet::new();
    let is_entered = |id: &FacilityId| !makers.neighbours[id.0].feeders.is_empty() && !makers.looks_like_plant(*id);
    let entered = Vec::from_iter(
        usable()
            .filter(is_entered)
            .filter(|&id| kinds.insert(makers.kind(id)))
            .take(100),
    );
    let has_plants = !entered.is_empty() || usable().any(|id| makers.is_called(id, SiteWord::Plant));
    let names = |ids: &[FacilityId]| quoted_list(ids.iter().map(|&id| &case.facilities[id].name));

    let depots =
        Vec::from_iter(usable().filter(|id| making.contains(id) && makers.looks_like_depot(*id, &entered, has_plants)));
    if let Some(first) = depots.first() {
        let makes = if depots.len() == 1 {
            "it is taken to make what it ships"
        } else {
            "they are taken to make what they ship"
        };
        let message = format!("no arc enters {}, so {makes}, from nothing", names(&depots));
        findings.warn(
            table.at(first.0),
            format_args!("{message}; add the inbound arcs, or {REMEDY}"),
        );
    }
    let plants = Vec::from_iter(usable().filter(|&id| makers.looks_like_plant(id)));
    if let Some(first) = plants.first() {
        let makes = if plants.len() == 1 {
            "it is taken to make nothing"
        } else {
            "they are taken to make nothing"
        };
        let message = format!(
            "an arc enters {}, so {makes}, and only to pass goods on",
            names(&plants)
        );
        findings.warn(
            table.at(first.0),
            format_args!("{message}; if so, give plants and depots a different kind; if not, {REMEDY}"),
        );
    }
}
