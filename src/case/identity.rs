//! What every site has: a name, a place and a status.

#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Place {
    pub latitude: f64,
    pub longitude: f64,
}

/// A place on a plane.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct PlanePoint {
    pub x: f64,
    pub y: f64,
}

/// What the `status` column says of a facility, a supplier or a lane.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Candidate,
    Open,
    Closed,
    /// Open in at least one period. Only a case that is narrowed to given facilities has it.
    Used,
}

/// What every site has.
#[derive(Debug, Clone)]
pub struct Identity {
    pub name: String,
    pub place: Option<Place>,
    /// Only a site that has no place on the globe has one on the plane.
    pub point: Option<PlanePoint>,
    /// A label that makes a group of sites.
    pub kind: Option<String>,
}

impl Standing {
    /// Whether the contract of a supplier or a lane is taken, where its status settles that.
    pub fn forced_contract(self) -> Option<bool> {
        match self {
            Self::Candidate => None,
            Self::Open | Self::Used => Some(true),
            Self::Closed => Some(false),
        }
    }
}
