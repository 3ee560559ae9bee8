//! The designs that a case leaves room for.

use std::collections::BTreeSet;

use super::choice::{Choice, NetworkDesign, RoadMap};
use super::ids::{CustomerId, FacilityId, PeriodId, Site, SizeId, SupplierId};
use super::network::Case;

impl NetworkDesign {
    pub fn has(&self, choice: Choice) -> bool {
        self.0.contains(&choice)
    }

    /// The sizes that are open, in order of facility. They sort before every other choice.
    pub fn open_sizes(&self) -> impl Iterator<Item = SizeId> {
        self.0.iter().map_while(|choice| match *choice {
            Choice::Open(size) => Some(size),
            _ => None,
        })
    }

    /// The size that a facility is open at, if it is open.
    pub fn size_of(&self, case: &Case, facility: FacilityId) -> Option<SizeId> {
        case.facilities[facility]
            .sizes()
            .find(|&size| self.has(Choice::Open(size)))
    }

    /// The sites that are chosen to serve a single-sourced customer.
    pub fn sources(&self, customer: CustomerId) -> impl Iterator<Item = Site> {
        let first_possible = Choice::Source(customer, Site::Supplier(SupplierId(0)));
        self.0.range(first_possible..).map_while(move |choice| match *choice {
            Choice::Source(own, site) if own == customer => Some(site),
            _ => None,
        })
    }

    /// The rank of the level that a size's pooled stock is planned for, if one is chosen.
    pub fn level_of(&self, size: SizeId) -> Option<usize> {
        match self.0.range(Choice::Level(size, 0)..).next()? {
            &Choice::Level(own, rank) if own == size => Some(rank),
            _ => None,
        }
    }

    /// This design with each existing facility closed unless it is open.
    pub fn with_closings(mut self, case: &Case) -> Self {
        for (id, facility) in case.facilities.iter_enumerated() {
            if facility.is_existing && self.size_of(case, id).is_none() {
                self.0.insert(Choice::Close(id));
            }
        }
        self
    }
}

impl RoadMap {
    /// The same design in every period.
    pub fn unchanging(case: &Case, design: &NetworkDesign) -> Self {
        Self(case.periods.iter().map(|_| design.clone()).collect())
    }

    /// Whether it takes a choice in a period, be that one that it lists or one that follows from its sizes.
    pub fn takes(&self, case: &Case, choice: Choice, period: PeriodId) -> bool {
        match choice {
            Choice::Start(size) => self.starts(Choice::Open(size), period) && !self.resizes_to(case, size, period),
            Choice::Resize(size) => self.resizes_to(case, size, period),
            _ => self.0[period].has(choice),
        }
    }

    /// Whether a facility is open at this size in a period, and was open at another in the one before.
    pub fn resizes_to(&self, case: &Case, size: SizeId, period: PeriodId) -> bool {
        let size_before = period
            .previous()
            .and_then(|before| self.0[before].size_of(case, case.sizes[size].facility));
        self.0[period].has(Choice::Open(size)) && size_before.is_some_and(|before| before != size)
    }

    /// Whether a choice is taken in a period, and wasn't in the one before.
    pub fn starts(&self, choice: Choice, period: PeriodId) -> bool {
        self.0[period].has(choice) && period.previous().is_none_or(|before| !self.0[before].has(choice))
    }
}

impl Case {
    /// Every choice that the case leaves room for in a period, ascending.
    pub(crate) fn choices(&self) -> Vec<Choice> {
        let mut choices: Vec<Choice> = self.sizes.keys().map(Choice::Open).collect();
        for (id, facility) in self.facilities.iter_enumerated() {
            if facility.is_existing {
                choices.push(Choice::Close(id));
            }
        }
        for (id, supplier) in self.suppliers.iter_enumerated() {
            if supplier.needs_contract() {
                choices.push(Choice::ContractSupplier(id));
            }
        }
        let mut sources = BTreeSet::new();
        for (id, lane) in self.lanes.iter_enumerated() {
            if lane.needs_contract() {
                choices.push(Choice::ContractLane(id));
            }
            if let Site::Customer(customer) = lane.to
                && self.customers[customer].is_single_sourced
                && !lane.is_shut()
            {
                sources.insert(Choice::Source(customer, lane.from));
            }
        }
        choices.extend(sources);
        for (id, size) in self.sizes.iter_enumerated() {
            if self.facilities[size.facility].pools_stock() {
                choices.extend((0..self.level_count()).map(|rank| Choice::Level(id, rank)));
            }
        }
        let resizable = || {
            self.sizes
                .keys()
                .filter(|&size| self.can_resize(self.sizes[size].facility))
        };
        choices.extend(resizable().map(Choice::Start));
        choices.extend(
            resizable()
                .filter(|&size| self.sizes[size].resize_cost.is_ever_stated())
                .map(Choice::Resize),
        );
        choices
    }
}
