//! Whether a design keeps the case's statuses and rules. Like the checker, this restates the model.

use crate::case::{Case, Choice, FacilityId, NetworkDesign, PeriodId, RoadMap, Site, Standing};

impl Case {
    fn broken_standing(&self, design: &NetworkDesign, id: FacilityId) -> Option<String> {
        let facility = &self.facilities[id];
        let sizes = facility.sizes().filter(|&size| design.has(Choice::Open(size))).count();
        let is_closed = design.has(Choice::Close(id));
        let fault = match (facility.standing, sizes) {
            (_, 2..) => "is open at more than one size",
            (Standing::Open, 0) => "has the status open",
            (Standing::Closed, 1) => "has the status closed",
            (_, 1) if is_closed => "is both open and closed",
            (_, 0) if facility.is_existing && !is_closed => "is neither kept nor closed",
            _ => return None,
        };
        Some(format!("{} {fault}", facility.name))
    }

    /// Each contract of a supplier or a lane, with the status of that one.
    fn contract_standings(&self) -> impl Iterator<Item = (Choice, Standing)> {
        let suppliers = self
            .suppliers
            .iter_enumerated()
            .filter(|(_, supplier)| supplier.needs_contract());
        let lanes = self.lanes.iter_enumerated().filter(|(_, lane)| lane.needs_contract());
        let of_suppliers = suppliers.map(|(id, supplier)| (Choice::ContractSupplier(id), supplier.standing));
        of_suppliers.chain(lanes.map(|(id, lane)| (Choice::ContractLane(id), lane.standing)))
    }

    /// The first supplier or lane whose contract isn't as its status says.
    fn broken_contract(&self, design: &NetworkDesign) -> Option<String> {
        self.contract_standings().find_map(|(choice, standing)| {
            let fault = match (standing, design.has(choice)) {
                (Standing::Open, false) => "has the status open, and so needs its contract",
                (Standing::Closed, true) => "has the status closed",
                _ => return None,
            };
            match choice {
                Choice::ContractSupplier(id) => Some(format!("{} {fault}", self.suppliers[id].name)),
                Choice::ContractLane(id) => Some(format!("the lane {} {fault}", self.lane_name(id))),
                _ => None,
            }
        })
    }

    /// The same design with each contract that a status settles taken or left as that says.
    pub(crate) fn with_forced_contracts(&self, mut design: NetworkDesign) -> NetworkDesign {
        for (choice, standing) in self.contract_standings() {
            match standing.forced_contract() {
                Some(true) => _ = design.0.insert(choice),
                Some(false) => _ = design.0.remove(&choice),
                None => {}
            }
        }
        design
    }

    fn broken_sourcing(&self, design: &NetworkDesign, choice: Choice) -> Option<String> {
        let Choice::Source(customer, site) = choice else {
            return None;
        };
        let name = &self.customers[customer].name;
        let source = self.site_name(site);
        match site {
            _ if design.sources(customer).count() > 1 => Some(format!("{name} has more than one source")),
            Site::Facility(id) if design.size_of(self, id).is_none() => {
                Some(format!("{name}'s source {source} isn't open"))
            }
            Site::Supplier(id) if self.suppliers[id].needs_contract() && !design.has(Choice::ContractSupplier(id)) => {
                Some(format!("{name}'s source {source} isn't contracted"))
            }
            _ => None,
        }
    }

    /// How a period's design fails to follow from the one before.
    fn broken_sequence(&self, before: &NetworkDesign, design: &NetworkDesign, id: FacilityId) -> Option<String> {
        let facility = &self.facilities[id];
        let fault = match (before.size_of(self, id), design.size_of(self, id)) {
            (Some(old), Some(new)) if old != new => "changes its size",
            (Some(_), None) if !facility.is_existing => "closes, which only an existing site may",
            (None, Some(_)) if facility.is_existing => "opens again after it has closed",
            _ => return None,
        };
        Some(format!("{} {fault}", facility.name))
    }

    /// The first thing that is wrong with a road map, in words.
    pub(crate) fn broken_rule(&self, RoadMap(designs): &RoadMap) -> Option<String> {
        designs.iter_enumerated().find_map(|(period, design)| {
            let before = period.previous().map(|before| &designs[before]);
            let in_sequence = || {
                self.facilities
                    .keys()
                    .find_map(|id| self.broken_sequence(before?, design, id))
            };
            let fault = self.broken_in(design, period).or_else(in_sequence)?;
            Some(if designs.len() > 1 {
                format!("in {}, {fault}", self.periods[period].name)
            } else {
                fault
            })
        })
    }

    fn broken_in(&self, design: &NetworkDesign, period: PeriodId) -> Option<String> {
        let of_rules = self
            .rules
            .iter()
            .filter(|rule| rule.holds_in(period))
            .filter_map(|rule| {
                let built = rule
                    .facilities
                    .iter()
                    .filter(|&&facility| design.size_of(self, facility).is_some())
                    .count();
                let (side, limit) = if built < rule.min {
                    ("least", rule.min)
                } else {
                    ("most", rule.most())
                };
                (!(rule.min..=rule.most()).contains(&built))
                    .then(|| format!("rules.csv asks for at {side} {limit} of {}, not {built}", rule.label))
            });
        let of_sources = design
            .0
            .iter()
            .filter_map(|&choice| self.broken_sourcing(design, choice));
        self.facilities
            .keys()
            .filter_map(|id| self.broken_standing(design, id))
            .chain(self.broken_contract(design))
            .chain(of_sources)
            .chain(of_rules)
            .next()
    }
}
