//! Positions in a case's lists, which are all in input order.

use crate::ids::id;

id!(SupplierId);
id!(FacilityId);
id!(CustomerId);
id!(LaneId);
id!(ProductId);
id!(
    /// A row of scenarios.csv. A scenario is an economy and a state of the suppliers.
    EconomyId
);

/// One end of a lane.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Site {
    Supplier(SupplierId),
    Facility(FacilityId),
    Customer(CustomerId),
}

impl Site {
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
    Lane(LaneId),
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

impl From<LaneId> for Subject {
    fn from(id: LaneId) -> Self {
        Self::Lane(id)
    }
}
