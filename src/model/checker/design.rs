//! Whether a design keeps the case's statuses, rules and notice. Like the rest of the checker, this restates the model.

use crate::case::{
    Case, Choice, FacilityId, NetworkDesign, PeriodId, Policy, ProductId, RoadMap, Rule, Site, SizeId, Standing, When,
};
use crate::ids::ScenarioId;

impl Case {
    /// The first thing that is wrong with a policy, in words.
    pub(crate) fn broken_rule(&self, policy: &Policy) -> Option<String> {
        self.broken_rule_within(policy, self.periods.len())
    }

    /// The first thing that is wrong with so many of a policy's first periods.
    pub(crate) fn broken_rule_within(&self, policy: &Policy, periods: usize) -> Option<String> {
        for (place, road_map) in policy.road_maps().iter().enumerate() {
            let Some(fault) = fault_in_road_map(self, road_map, periods) else {
                continue;
            };
            let follower = self.scenarios.keys().find(|&id| policy.place_of(id) == place);
            return Some(match follower.filter(|_| !policy.is_fixed()) {
                Some(id) => format!("in scenario {}, {fault}", self.scenarios[id].name),
                None => fault,
            });
        }
        None
    }

    /// Says so if a policy decides differently in two scenarios that can't be told apart when it must decide.
    pub(crate) fn foreseeing_decision(&self, policy: &Policy) -> Option<String> {
        if policy.is_fixed() {
            return None;
        }
        let tree = self.scenario_tree();
        for period in self.periods.keys() {
            let last_seen = self.notice.and_then(|notice| period.0.checked_sub(notice));
            for (id, path) in tree.paths.iter_enumerated() {
                let alike = last_seen.map_or(ScenarioId(0), |seen| tree.nodes[path[seen]].scenario);
                let is_same = policy.place_of(id) == policy.place_of(alike)
                    || policy.design(id, period) == policy.design(alike, period);
                if is_same {
                    continue;
                }
                let why = match (self.notice, last_seen) {
                    (None, _) => "without a notice every decision is taken now".to_owned(),
                    (Some(notice), None) => format!("with a notice of {notice} that is decided now"),
                    (Some(notice), Some(_)) => {
                        format!("with a notice of {notice} they still look alike when that is decided")
                    }
                };
                return Some(format!(
                    "it decides differently{} in the scenarios {} and {}, but {why}",
                    self.in_period(period),
                    self.scenarios[alike].name,
                    self.scenarios[id].name
                ));
            }
        }
        None
    }

    /// Says so if an open facility has pooled stock to pay for, and no level. A given design may leave that to us.
    pub(crate) fn missing_level(&self, policy: &Policy) -> Option<String> {
        let mut designs = policy
            .road_maps()
            .iter()
            .flat_map(|road_map| road_map.0.iter_enumerated());
        designs.find_map(|(period, design)| {
            let lacks_level =
                |&size: &SizeId| self.facility_of(size).pools_stock_in(period) && design.level_of(size).is_none();
            let size = design.open_sizes().find(lacks_level)?;
            Some(format!(
                "{} has no level for its stock{}",
                self.size_name(size),
                self.in_period(period)
            ))
        })
    }

    /// The same design with each contract that a status settles taken or left as that says.
    pub(crate) fn with_forced_contracts(&self, NetworkDesign(mut choices): NetworkDesign) -> NetworkDesign {
        for (choice, standing) in contracts(self) {
            let Some(is_taken) = standing.forced_contract() else {
                continue;
            };
            if is_taken {
                choices.insert(choice);
            } else {
                choices.remove(&choice);
            }
        }
        NetworkDesign(choices)
    }
}

/// The first thing that is wrong with so many of a road map's first periods.
fn fault_in_road_map(case: &Case, RoadMap(designs): &RoadMap, periods: usize) -> Option<String> {
    for (period, design) in designs.iter_enumerated().take(periods) {
        let mut fault = fault_in_period(case, design, period);
        if fault.is_none()
            && let Some(previous) = period.previous()
        {
            let mut facilities = case.facilities.keys();
            fault = facilities.find_map(|id| fault_in_sequence(case, &designs[previous], design, id, period));
        }
        match fault {
            Some(fault) if designs.len() > 1 => return Some(format!("in {}, {fault}", case.periods[period].name)),
            Some(fault) => return Some(fault),
            None => {}
        }
    }
    None
}

/// Each contract of a supplier or a lane, with that supplier's or lane's status.
fn contracts(case: &Case) -> impl Iterator<Item = (Choice, Standing)> {
    let of_suppliers = case
        .suppliers
        .iter_enumerated()
        .filter(|(_, supplier)| supplier.needs_contract())
        .map(|(id, supplier)| (Choice::ContractSupplier(id), supplier.standing));
    let of_lanes = case
        .lanes
        .iter_enumerated()
        .filter(|(_, lane)| lane.needs_contract())
        .map(|(id, lane)| (Choice::ContractLane(id), lane.standing));
    of_suppliers.chain(of_lanes)
}

/// The first thing that is wrong with one period's design, taken alone.
fn fault_in_period(case: &Case, design: &NetworkDesign, period: PeriodId) -> Option<String> {
    let NetworkDesign(choices) = design;
    let mut facilities = case.facilities.keys();
    let mut rules = case.rules.iter().filter(|rule| rule.holds_in(period));
    facilities
        .find_map(|id| fault_in_facility(case, design, id))
        .or_else(|| contracts(case).find_map(|(choice, standing)| fault_in_contract(case, design, choice, standing)))
        .or_else(|| choices.iter().find_map(|&choice| fault_in_source(case, design, choice)))
        .or_else(|| choices.iter().find_map(|&choice| fault_in_level(case, design, choice)))
        .or_else(|| rules.find_map(|rule| fault_in_count(case, design, rule)))
}

fn fault_in_facility(case: &Case, design: &NetworkDesign, id: FacilityId) -> Option<String> {
    let facility = &case.facilities[id];
    let open_sizes = facility.sizes().filter(|&size| design.has(Choice::Open(size))).count();
    let is_closed = design.has(Choice::Close(id));
    let fault = match (facility.standing, open_sizes) {
        (_, 2..) => "is open at more than one size",
        (Standing::Open, 0) => "has the status open",
        (Standing::Closed, 1) => "has the status closed",
        (_, 1) if is_closed => "is both open and closed",
        (_, 0) if facility.is_existing && !is_closed => "is neither kept nor closed",
        _ => return None,
    };
    Some(format!("{} {fault}", facility.name))
}

fn fault_in_contract(case: &Case, design: &NetworkDesign, choice: Choice, standing: Standing) -> Option<String> {
    let fault = match (standing, design.has(choice)) {
        (Standing::Open, false) => "has the status open, and so needs its contract",
        (Standing::Closed, true) => "has the status closed",
        _ => return None,
    };
    match choice {
        Choice::ContractSupplier(id) => Some(format!("{} {fault}", case.suppliers[id].name)),
        Choice::ContractLane(id) => Some(format!("the lane {} {fault}", case.lane_name(id))),
        _ => None,
    }
}

fn fault_in_source(case: &Case, design: &NetworkDesign, choice: Choice) -> Option<String> {
    let Choice::Source(customer, site) = choice else {
        return None;
    };
    let name = &case.customers[customer].name;
    if design.sources(customer).count() > 1 {
        return Some(format!("{name} has more than one source"));
    }
    let fault = match site {
        Site::Facility(id) if design.size_of(case, id).is_none() => "isn't open",
        Site::Supplier(id) if case.suppliers[id].needs_contract() && !design.has(Choice::ContractSupplier(id)) => {
            "isn't contracted"
        }
        _ => return None,
    };
    Some(format!("{name}'s source {} {fault}", case.site_name(site)))
}

fn fault_in_level(case: &Case, design: &NetworkDesign, choice: Choice) -> Option<String> {
    let Choice::Level(size, rank) = choice else {
        return None;
    };
    let fault = if !design.has(Choice::Open(size)) {
        "has a level for its stock, but isn't open"
    } else if design.level_of(size) != Some(rank) {
        "has more than one level for its stock"
    } else {
        return None;
    };
    Some(format!("{} {fault}", case.size_name(size)))
}

/// Says so if too few or too many of a rule's facilities are open.
fn fault_in_count(case: &Case, design: &NetworkDesign, rule: &Rule) -> Option<String> {
    let is_open = |facility: FacilityId| design.size_of(case, facility).is_some();
    let built = rule.facilities.iter().filter(|&&facility| is_open(facility)).count();
    let limit = if built < rule.min {
        format!("least {}", rule.min)
    } else if built > rule.most() {
        format!("most {}", rule.most())
    } else {
        return None;
    };
    Some(format!("rules.csv asks for at {limit} of {}, not {built}", rule.label))
}

/// How a facility's state in one period fails to follow from that in the period before.
fn fault_in_sequence(
    case: &Case,
    before: &NetworkDesign,
    design: &NetworkDesign,
    id: FacilityId,
    period: PeriodId,
) -> Option<String> {
    let facility = &case.facilities[id];
    let can_change_to = |size: SizeId| {
        case.sizes[size]
            .resize_cost
            .stated(ProductId(0), When::in_period(period))
            .is_some()
    };
    let fault = match (before.size_of(case, id), design.size_of(case, id)) {
        (Some(old), Some(new)) if old != new && !can_change_to(new) => {
            "changes its size, to one that has no resize_cost"
        }
        (Some(_), None) if !facility.is_existing => "closes, which only an existing site may",
        (None, Some(_)) if facility.is_existing => "opens again after it has closed",
        _ => return None,
    };
    Some(format!("{} {fault}", facility.name))
}
