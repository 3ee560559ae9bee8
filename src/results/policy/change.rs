//! What a road map changes from one period to the next, and the words for it.

use crate::case::{Case, Choice, CustomerId, FacilityId, LaneId, PeriodId, RoadMap, Site, SizeId, SupplierId};
use crate::text::{in_words, joined, significant};

/// A kind of change is spelt out for up to this many lanes, customers or stock levels, and counted beyond that.
const MOST_DETAILS_NAMED: usize = 3;

/// The variants are in the order in which a reader is told of them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Change {
    /// An existing facility is open in the first period.
    Keep(SizeId),
    Open(SizeId),
    Resize(SizeId),
    Close(FacilityId),
    Sign(SupplierId),
    Drop(SupplierId),
    SignLane(LaneId),
    DropLane(LaneId),
    Source(CustomerId, Site),
    /// Pooled stock is planned for the level of this rank.
    Level(SizeId, usize),
}

/// What a road map does in a period that it didn't do in the one before.
pub fn changes_in(case: &Case, road_map: &RoadMap, period: PeriodId) -> Vec<Change> {
    let design = &road_map.0[period];
    let mut changes = Vec::new();
    for &choice in design.0.iter().filter(|&&choice| road_map.starts(choice, period)) {
        changes.extend(match choice {
            Choice::Open(size) if road_map.resizes_to(case, size, period) => Some(Change::Resize(size)),
            Choice::Open(size) if case.facility_of(size).is_existing => Some(Change::Keep(size)),
            Choice::Open(size) => Some(Change::Open(size)),
            Choice::Close(facility) => Some(Change::Close(facility)),
            Choice::ContractSupplier(supplier) => Some(Change::Sign(supplier)),
            Choice::ContractLane(lane) => Some(Change::SignLane(lane)),
            Choice::Source(customer, site) => Some(Change::Source(customer, site)),
            Choice::Level(size, rank) if case.facility_of(size).pools_stock_in(period) => {
                Some(Change::Level(size, rank))
            }
            Choice::Level(..) | Choice::Start(_) | Choice::Resize(_) => None,
        });
    }

    let earlier = period.previous().into_iter().flat_map(|before| &road_map.0[before].0);
    for &choice in earlier.filter(|&&choice| !design.has(choice)) {
        changes.extend(match choice {
            Choice::ContractSupplier(supplier) => Some(Change::Drop(supplier)),
            Choice::ContractLane(lane) => Some(Change::DropLane(lane)),
            _ => None,
        });
    }
    changes
}

impl Change {
    /// Whether it is about a facility or a supplier, and not a lane, a source or a level of stock.
    pub fn is_of_a_site(self) -> bool {
        matches!(
            self,
            Self::Keep(_) | Self::Open(_) | Self::Resize(_) | Self::Close(_) | Self::Sign(_) | Self::Drop(_)
        )
    }

    /// The site whose surroundings it is likeliest to depend on.
    pub fn site(self, case: &Case) -> Site {
        match self {
            Self::Keep(size) | Self::Open(size) | Self::Resize(size) | Self::Level(size, _) => {
                case.sizes[size].facility.into()
            }
            Self::Close(facility) => facility.into(),
            Self::Sign(supplier) | Self::Drop(supplier) => supplier.into(),
            Self::SignLane(lane) | Self::DropLane(lane) => case.lanes[lane].to,
            Self::Source(customer, _) => customer.into(),
        }
    }

    /// Whether a road map has left it to be made in a period. [`Self::precondition`] says the same in words.
    pub fn is_possible(self, case: &Case, road_map: &RoadMap, period: PeriodId) -> bool {
        let Some(before) = period.previous().map(|before| &road_map.0[before]) else {
            return true;
        };
        let size_before = |size: SizeId| before.size_of(case, case.sizes[size].facility);
        match self {
            Self::Keep(size) | Self::Open(size) => size_before(size).is_none(),
            Self::Resize(size) => size_before(size).is_some_and(|other| other != size),
            Self::Close(facility) => !before.has(Choice::Close(facility)),
            Self::Sign(supplier) => !before.has(Choice::ContractSupplier(supplier)),
            Self::Drop(supplier) => before.has(Choice::ContractSupplier(supplier)),
            Self::SignLane(lane) => !before.has(Choice::ContractLane(lane)),
            Self::DropLane(lane) => before.has(Choice::ContractLane(lane)),
            Self::Source(customer, site) => !before.has(Choice::Source(customer, site)),
            Self::Level(size, rank) => !before.has(Choice::Level(size, rank)),
        }
    }

    pub fn precondition(self, case: &Case) -> String {
        let name = case.site_name(self.site(case));
        match self {
            Self::Keep(_) | Self::Open(_) => format!("{name} isn't open yet"),
            Self::Resize(_) => format!("{name} is open at another size"),
            Self::Close(_) => format!("{name} is still open"),
            Self::Sign(_) => format!("{name} has no contract"),
            Self::Drop(_) => format!("{name} has a contract"),
            Self::SignLane(_) | Self::DropLane(_) | Self::Source(..) | Self::Level(..) => {
                "that isn't so already".to_owned()
            }
        }
    }

    /// The verb, and what several of its kind are counted as.
    fn verb_and_plural(self) -> (&'static str, &'static str) {
        match self {
            Self::Keep(_) => ("keep", ""),
            Self::Open(_) => ("open", ""),
            Self::Resize(_) => ("make", ""),
            Self::Close(_) => ("close", ""),
            Self::Sign(_) => ("sign with", ""),
            Self::Drop(_) => ("end the contract with", ""),
            Self::SignLane(_) => ("contract", "lanes"),
            Self::DropLane(_) => ("give up", "lanes"),
            Self::Source(..) => ("source", "customers"),
            Self::Level(..) => ("plan the stock of", "facilities"),
        }
    }

    fn object(self, case: &Case, period: PeriodId) -> String {
        let name = case.site_name(self.site(case));
        match self {
            Self::Keep(size) | Self::Open(size) => case.size_name(size),
            Self::Resize(size) => format!("{name} {}", case.sizes[size].name),
            Self::Close(_) | Self::Sign(_) | Self::Drop(_) => name.to_owned(),
            Self::SignLane(lane) | Self::DropLane(lane) => format!("the lane {}", case.lane_name(lane)),
            Self::Source(_, site) => format!("{name} from {}", case.site_name(site)),
            Self::Level(size, rank) => {
                let level = case.level(case.sizes[size].facility, period, rank);
                format!("{name} for a throughput of {}", in_words(significant(level, 4)))
            }
        }
    }
}

/// Ascending changes as an order, such as "open Leeds and York; make Reno large".
pub fn action(case: &Case, period: PeriodId, changes: &[Change]) -> String {
    let mut clauses = Vec::new();
    for alike in changes.chunk_by(|one, next| one.verb_and_plural() == next.verb_and_plural()) {
        let (verb, plural) = alike[0].verb_and_plural();
        let objects = if alike[0].is_of_a_site() || alike.len() <= MOST_DETAILS_NAMED {
            let objects: Vec<String> = alike.iter().map(|change| change.object(case, period)).collect();
            joined(&objects, "and")
        } else {
            format!("{} {plural} as design.csv lists", alike.len())
        };
        clauses.push(format!("{verb} {objects}"));
    }
    clauses.join("; ")
}
