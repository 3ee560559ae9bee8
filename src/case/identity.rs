//! What every site has: a name, a place and a status.

#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Place {
    pub latitude: f64,
    pub longitude: f64,
}

impl Place {
    /// Its point on a sphere of radius 1. Means and distances of such points hold across the date line.
    pub fn in_space(self) -> [f64; 3] {
        let latitude = self.latitude.to_radians();
        let longitude = self.longitude.to_radians();
        [
            latitude.cos() * longitude.cos(),
            latitude.cos() * longitude.sin(),
            latitude.sin(),
        ]
    }

    /// The place that lies above a point within the globe.
    pub fn above([x, y, z]: [f64; 3]) -> Self {
        Self {
            latitude: z.atan2(x.hypot(y)).to_degrees(),
            longitude: y.atan2(x).to_degrees(),
        }
    }
}

/// A place on a plane.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct PlanePoint {
    pub x: f64,
    pub y: f64,
}

/// Where a site is.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(untagged)]
pub enum Spot {
    Globe(Place),
    Plane(PlanePoint),
}

impl Spot {
    pub fn place(self) -> Option<Place> {
        match self {
            Self::Globe(place) => Some(place),
            Self::Plane(_) => None,
        }
    }

    pub fn point(self) -> Option<PlanePoint> {
        match self {
            Self::Globe(_) => None,
            Self::Plane(point) => Some(point),
        }
    }

    /// Its latitude and longitude, or its x and y.
    pub fn coordinates(self) -> [f64; 2] {
        match self {
            Self::Globe(place) => [place.latitude, place.longitude],
            Self::Plane(point) => [point.x, point.y],
        }
    }

    /// The spot with these coordinates on the same surface.
    pub fn moved_to(self, [first, second]: [f64; 2]) -> Self {
        match self {
            Self::Globe(_) => Self::Globe(Place {
                latitude: first,
                longitude: second,
            }),
            Self::Plane(_) => Self::Plane(PlanePoint { x: first, y: second }),
        }
    }

    pub fn shares_surface_with(self, other: Self) -> bool {
        self.place().is_some() == other.place().is_some()
    }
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

impl Identity {
    pub fn spot(&self) -> Option<Spot> {
        self.place.map(Spot::Globe).or(self.point.map(Spot::Plane))
    }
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
