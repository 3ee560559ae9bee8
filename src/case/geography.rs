//! Distances between coordinates.

use super::identity::{Identity, Place};

/// The Earth's mean radius.
const RADIUS_KM: f64 = 6371.0088;
const KM_PER_MILE: f64 = 1.609_344;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Geography {
    /// Whether distances are in miles, and not in kilometres.
    pub is_in_miles: bool,
    /// The distance by road, divided by that along the great circle.
    pub circuity: f64,
}

impl Default for Geography {
    fn default() -> Self {
        Self {
            is_in_miles: false,
            circuity: 1.0,
        }
    }
}

impl Geography {
    pub fn unit(self) -> &'static str {
        if self.is_in_miles { "mi" } else { "km" }
    }

    /// The distance between two sites, if both are on the globe or both on the plane.
    pub fn between(self, from: &Identity, to: &Identity) -> Option<f64> {
        if let (Some(from), Some(to)) = (from.place, to.place) {
            return Some(self.distance(from, to));
        }
        let (from, to) = from.point.zip(to.point)?;
        Some((from.x - to.x).hypot(from.y - to.y) * self.circuity)
    }

    /// The great circle by the haversine formula, times the circuity.
    pub fn distance(self, a: Place, b: Place) -> f64 {
        let haversine = |a: f64, b: f64| ((a.to_radians() - b.to_radians()) / 2.0).sin().powi(2);
        let cosines = a.latitude.to_radians().cos() * b.latitude.to_radians().cos();
        let angle_haversine = haversine(a.latitude, b.latitude) + cosines * haversine(a.longitude, b.longitude);
        let km = RADIUS_KM * 2.0 * angle_haversine.sqrt().min(1.0).asin();

        let km_per_unit = if self.is_in_miles { KM_PER_MILE } else { 1.0 };
        km / km_per_unit * self.circuity
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn arcs_of_known_angles_have_their_lengths() {
        let place = |(latitude, longitude)| Place { latitude, longitude };
        let known = [
            ((0.0, 0.0), (90.0, 7.0), 0.5),
            ((0.0, 179.0), (0.0, -179.0), 1.0 / 90.0),
            ((30.0, 10.0), (-30.0, 190.0), 1.0),
        ];
        for (a, b, half_turns) in known {
            let km = Geography::default().distance(place(a), place(b));
            assert!((km - half_turns * PI * 6371.0088).abs() < 1e-3, "{km}");
            let by_road = Geography {
                is_in_miles: true,
                circuity: 1.2,
            }
            .distance(place(a), place(b));
            assert!((by_road * 1.609344 - km * 1.2).abs() < 1e-9);
        }
    }
}
