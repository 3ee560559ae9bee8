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
    /// The facilities that have a lane to this one.
    feeders: Vec<FacilityId>,
    /// The facilities that this one has a lane to.
    onward: HashSet<FacilityId>,
    serves_customers: bool,
}

/// The facilities of a case, and the lanes that leave them.
struct Network<'a> {
    case: &'a Case,
    neighbours: Vec<Neighbours>,
}

impl<'a> Network<'a> {
    fn of(case: &'a Case) -> Self {
        let mut neighbours = vec![Neighbours::default(); case.facilities.len()];
        for lane in &case.lanes {
            let Site::Facility(from) = lane.from else { continue };
            let Site::Facility(to) = lane.to else {
                neighbours[from.0].serves_customers = true;
                continue;
            };
            let is_new = neighbours[from.0].onward.insert(to);
            if is_new {
                neighbours[to.0].feeders.push(from);
            }
        }
        Self { case, neighbours }
    }

    /// The facilities that aren't closed.
    fn usable(&self) -> impl Iterator<Item = FacilityId> {
        let facilities = &self.case.facilities;
        facilities
            .keys()
            .filter(|&id| facilities[id].standing != Standing::Closed)
    }

    fn kind(&self, id: FacilityId) -> Option<&str> {
        self.case.facilities[id].kind.as_deref()
    }

    /// Whether two facilities are of the same kind, or `None` if either has no kind.
    fn are_of_one_kind(&self, one: FacilityId, other: FacilityId) -> Option<bool> {
        Some(same_name(self.kind(one)?, self.kind(other)?))
    }

    /// Whether a facility's kind, or else its name, has this word and no other word for a site.
    fn is_called(&self, id: FacilityId, word: SiteWord) -> bool {
        SiteWord::only_in(self.kind(id).unwrap_or(&self.case.facilities[id].name)) == Some(word)
    }

    /// One facility of each kind that a lane enters, other than as a transfer between plants.
    fn entered_kinds(&self) -> Vec<FacilityId> {
        const MOST_KINDS: usize = 100;
        let mut kinds = HashSet::new();
        self.usable()
            .filter(|&id| !self.neighbours[id.0].feeders.is_empty() && !self.looks_like_plant(id))
            .filter(|&id| kinds.insert(self.kind(id)))
            .take(MOST_KINDS)
            .collect()
    }

    /// The facilities that make goods, and look like ones that should only pass them on.
    fn likely_depots(&self) -> Vec<FacilityId> {
        let making: HashSet<FacilityId> = self.case.processes.iter().map(|process| process.facility).collect();
        let entered = self.entered_kinds();
        let has_plants = !entered.is_empty() || self.usable().any(|id| self.is_called(id, SiteWord::Plant));
        self.usable()
            .filter(|id| making.contains(id))
            .filter(|&id| (has_plants && self.is_called(id, SiteWord::Warehouse)) || self.is_like_one_of(id, &entered))
            .collect()
    }

    /// Whether a facility resembles one of those that lanes enter, and nothing shows it to be their source.
    fn is_like_one_of(&self, id: FacilityId, entered: &[FacilityId]) -> bool {
        let onward = &self.neighbours[id.0].onward;
        let feeds_own_kind = onward
            .iter()
            .any(|&other| self.are_of_one_kind(id, other) == Some(true));
        let is_of_kind_plant = self.kind(id).is_some() && self.is_called(id, SiteWord::Plant);
        if feeds_own_kind || is_of_kind_plant {
            return false;
        }
        let ships_to_customers_only = onward.is_empty();
        entered
            .iter()
            .any(|&other| self.are_of_one_kind(id, other).unwrap_or(ships_to_customers_only))
    }

    /// Whether a facility is fed only by its peers, as a plant with a lane for transfers is.
    fn looks_like_plant(&self, id: FacilityId) -> bool {
        let feeders = &self.neighbours[id.0].feeders;
        !feeders.is_empty() && feeders.iter().all(|&feeder| self.is_peer(id, feeder))
    }

    /// Whether a facility that feeds another is in the same echelon: by kind, by name, or by whom both ship to.
    fn is_peer(&self, id: FacilityId, feeder: FacilityId) -> bool {
        if let Some(are_of_one_kind) = self.are_of_one_kind(id, feeder) {
            return are_of_one_kind;
        }
        if self.is_called(feeder, SiteWord::Plant) {
            if self.is_called(id, SiteWord::Plant) {
                return true;
            }
            if self.is_called(id, SiteWord::Warehouse) {
                return false;
            }
        }
        let own = &self.neighbours[id.0];
        let other = &self.neighbours[feeder.0];
        if own.serves_customers {
            other.serves_customers
        } else {
            !own.onward.is_disjoint(&other.onward)
        }
    }
}

/// Warns of facilities that the lanes make a plant or a depot, and that look like the other. `statements` are those of
/// the facilities.
pub fn warn(case: &Case, statements: &Statements, findings: &mut Findings) {
    if case.lists_production || !case.suppliers.is_empty() {
        return;
    }
    let network = Network::of(case);
    let names = |ids: &[FacilityId]| quoted_list(ids.iter().map(|&id| &case.facilities[id].name));

    let depots = network.likely_depots();
    if let Some(first) = depots.first() {
        let makes = if depots.len() == 1 {
            "it is taken to make what it ships"
        } else {
            "they are taken to make what they ship"
        };
        let message = format!("no arc enters {}, so {makes}, from nothing", names(&depots));
        let remedy = format!("add the inbound arcs, or {REMEDY}");
        findings.warn(statements.at(first.0), format_args!("{message}; {remedy}"));
    }
    let plants: Vec<FacilityId> = network.usable().filter(|&id| network.looks_like_plant(id)).collect();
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
        let remedy = format!("if so, give plants and depots a different kind; if not, {REMEDY}");
        findings.warn(statements.at(first.0), format_args!("{message}; {remedy}"));
    }
}
