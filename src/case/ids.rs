//! Positions in a case's lists, which are all in input order.

use crate::ids::id;

id!(SupplierId);
id!(FacilityId);
id!(CustomerId);
id!(
    /// One size of one facility. A facility without sizes has one.
    SizeId
);
id!(
    /// One way in which one facility makes one product.
    ProcessId
);
id!(LaneId);
id!(ProductId);
id!(
    /// A row of scenarios.csv. A scenario is an economy and the sites that have failed.
    EconomyId
);

id!(
    /// A row of periods.csv.
    PeriodId
);

/// One period of one economy: all that a number depends on, besides its product.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct When {
    pub economy: EconomyId,
    pub period: PeriodId,
}

impl When {
    /// A period of the first economy, for a number that doesn't vary by scenario.
    pub fn in_period(period: PeriodId) -> Self {
        Self {
            period,
            ..Self::default()
        }
    }
}

impl PeriodId {
    pub const FIRST: Self = Self(0);

    pub fn previous(self) -> Option<Self> {
        self.0.checked_sub(1).map(Self)
    }
}

/// One end of a lane.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Site {
    Supplier(SupplierId),
    Facility(FacilityId),
    Customer(CustomerId),
}

impl Site {
    pub fn facility(self) -> Option<FacilityId> {
        match self {
            Self::Facility(id) => Some(id),
            _ => None,
        }
    }

    pub fn customer(self) -> Option<CustomerId> {
        match self {
            Self::Customer(id) => Some(id),
            _ => None,
        }
    }

    pub fn role(self) -> &'static str {
        match self {
            Self::Supplier(_) => "supplier",
            Self::Facility(_) => "facility",
            Self::Customer(_) => "customer",
        }
    }
}

/// What a parameter, or a column or row of the model, is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Subject {
    Site(Site),
    Size(SizeId),
    Process(ProcessId),
    Lane(LaneId),
    /// The lanes from one site to a customer, by all modes.
    Route(Site, CustomerId),
    /// A row of service.csv.
    Service(usize),
    /// One of the customers of such a row.
    Served(usize, CustomerId),
    /// One size of a facility, with its stock planned for the level of this rank. The highest level has rank 0.
    Level(SizeId, usize),
    Network,
}

macro_rules! site_from {
    ($($role:ident($id:ty)),*) => {$(
        impl From<$id> for Site {
            fn from(id: $id) -> Self {
                Self::$role(id)
            }
        }

        impl From<$id> for Subject {
            fn from(id: $id) -> Self {
                Self::Site(id.into())
            }
        }
    )*};
}
site_from!(Supplier(SupplierId), Facility(FacilityId), Customer(CustomerId));

macro_rules! subject_from {
    ($($kind:ident($id:ty)),*) => {$(
        impl From<$id> for Subject {
            fn from(id: $id) -> Self {
                Self::$kind(id)
            }
        }
    )*};
}
subject_from!(Site(Site), Size(SizeId), Process(ProcessId), Lane(LaneId));
