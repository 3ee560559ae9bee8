//! Distances on the globe or on the plane, between points that are kept as vectors.

use std::f64::consts::FRAC_PI_2;

use crate::case::{Geography, Identity, Place, PlanePoint, Spot};
use crate::tolerances::{DISTANCE_ROUNDING, PLACE_ROUNDING};

/// A tangent plane is taken only for an end that is this many radii away, so that it stays above 0.
const NEAREST_TANGENT: f64 = 2.2;
/// On the globe, its end must also be within this chord, beyond which it grows steep.
const LONGEST_CHORD: f64 = 1.5;
/// The first terms of asin(x) / x in powers of x². Up to that sine, about 2,000 km, they fall short only by rounding.
const ARCSINE_SERIES: [f64; 8] = [
    1.0,
    1.0 / 6.0,
    3.0 / 40.0,
    5.0 / 112.0,
    35.0 / 1152.0,
    63.0 / 2816.0,
    231.0 / 13312.0,
    143.0 / 10240.0,
];
const LARGEST_SERIES_SINE: f64 = 0.16;

/// A point on a sphere of radius 1, or one on the plane with a third coordinate of 0.
pub type Vector = [f64; 3];

pub fn vector_of(spot: Spot) -> Vector {
    match spot {
        Spot::Globe(place) => place.in_space(),
        Spot::Plane(point) => [point.x, point.y, 0.0],
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Position {
    pub spot: Spot,
    pub vector: Vector,
}

impl Position {
    pub fn at(spot: Spot) -> Self {
        Self {
            spot,
            vector: vector_of(spot),
        }
    }

    /// It is equal for the same coordinates.
    pub fn key(self) -> [u64; 2] {
        // Adding 0 turns a negative zero into a plain one.
        self.spot.coordinates().map(|coordinate| (coordinate + 0.0).to_bits())
    }
}

/// It orders points by their distance, at less cost than that.
#[inline]
pub fn squared_chord(one: &Vector, other: &Vector) -> f64 {
    (one[0] - other[0]).powi(2) + (one[1] - other[1]).powi(2) + (one[2] - other[2]).powi(2)
}

/// All that lies within some distance of a centre.
#[derive(Debug, Clone, Copy)]
pub struct Ball {
    pub centre: Vector,
    pub radius: f64,
}

impl Ball {
    pub fn at(centre: Vector) -> Self {
        Self { centre, radius: 0.0 }
    }
}

/// A ball, as it is seen from its nearest point to each end, or else from one corner of a square around it.
///
/// A distance is convex, so it lies above its tangent plane at the centre. With such planes for distances, a copy's value is
/// concave in its place, and so is least at a corner. That bound is off by the square of the radius, and not by the radius.
#[derive(Debug, Clone, Copy)]
pub struct Vantage {
    pub ball: Ball,
    /// From the centre to the corner.
    corner: Option<Vector>,
}

impl From<Ball> for Vantage {
    fn from(ball: Ball) -> Self {
        Self { ball, corner: None }
    }
}

/// The length of a lane as it is seen from a vantage.
#[derive(Debug, Clone, Copy, Default)]
pub struct Length {
    /// No lane from the ball is shorter.
    pub least: f64,
    /// What a cost in proportion to the length may be charged on.
    pub charged: f64,
}

impl From<f64> for Length {
    fn from(least: f64) -> Self {
        Self { least, charged: least }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Space {
    pub is_globe: bool,
    /// The distance that a radian stands for, or a unit of the plane.
    pub scale: f64,
}

impl Space {
    pub fn of(geography: Geography, surface: Spot) -> Self {
        let on_equator = |longitude| Place {
            latitude: 0.0,
            longitude,
        };
        match surface {
            Spot::Globe(_) => Self {
                is_globe: true,
                scale: geography.distance(on_equator(0.0), on_equator(90.0)) / FRAC_PI_2,
            },
            Spot::Plane(_) => Self {
                is_globe: false,
                scale: geography.circuity,
            },
        }
    }

    /// `None` for a site that has no place on this surface.
    pub fn spot_of(self, site: &Identity) -> Option<Spot> {
        site.spot().filter(|spot| spot.place().is_some() == self.is_globe)
    }

    pub fn spot_at(self, vector: Vector) -> Spot {
        if self.is_globe {
            Spot::Globe(Place::above(vector))
        } else {
            Spot::Plane(PlanePoint {
                x: vector[0],
                y: vector[1],
            })
        }
    }

    #[inline]
    fn of_chord(self, chord: f64) -> f64 {
        if !self.is_globe {
            return chord * self.scale;
        }
        let sine = (chord / 2.0).min(1.0);
        let angle = if sine < LARGEST_SERIES_SINE {
            sine * ARCSINE_SERIES
                .iter()
                .rev()
                .fold(0.0, |sum, term| sum * (sine * sine) + term)
        } else {
            sine.asin()
        };
        2.0 * angle * self.scale
    }

    #[inline]
    pub fn distance(self, one: &Vector, other: &Vector) -> f64 {
        self.of_chord(squared_chord(one, other).sqrt())
    }

    /// An end without a place has lanes without a length.
    #[inline]
    pub fn length(self, Vantage { ball, corner }: &Vantage, end: Option<&Vector>) -> Length {
        let Some(end) = end else { return Length::default() };
        let chord = squared_chord(&ball.centre, end).sqrt();
        let distance = self.of_chord(chord) * (1.0 - DISTANCE_ROUNDING) - PLACE_ROUNDING * self.scale;
        let radius = ball.radius * (1.0 + DISTANCE_ROUNDING);
        let least = (distance - radius).max(0.0);
        let Some(corner) =
            corner.filter(|_| distance > NEAREST_TANGENT * radius && (!self.is_globe || chord < LONGEST_CHORD))
        else {
            return least.into();
        };
        let mut rise = (0..3)
            .map(|axis| (ball.centre[axis] - end[axis]) * corner[axis])
            .sum::<f64>()
            / chord;
        if self.is_globe {
            // The globe curves away below the square, by at most half the square of the angle.
            let drop = (radius / self.scale).powi(2) / 2.0;
            rise = (rise - drop * chord / 2.0) / (1.0 - chord * chord / 4.0).sqrt();
        }
        Length {
            least,
            charged: distance + rise * self.scale,
        }
    }

    pub fn corners(self, ball: Ball) -> [Vantage; 4] {
        let half_side = ball.radius * (1.0 + DISTANCE_ROUNDING);
        let corner = |signs: [f64; 2]| Some(self.along_surface(ball.centre, signs.map(|sign| sign * half_side)));
        [[1.0, 1.0], [-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0]].map(|signs| Vantage {
            ball,
            corner: corner(signs),
        })
    }

    /// The point of the surface that is nearest to a vector.
    pub fn projected(self, vector: Vector) -> Vector {
        let length = squared_chord(&vector, &[0.0; 3]).sqrt();
        match self.is_globe {
            true if length > 0.0 => vector.map(|coordinate| coordinate / length),
            true => [1.0, 0.0, 0.0],
            false => vector,
        }
    }

    /// The vector that leads so far east and north from a point, in the plane that touches the surface there.
    fn along_surface(self, [x, y, z]: Vector, [east, north]: [f64; 2]) -> Vector {
        if !self.is_globe {
            return [east / self.scale, north / self.scale, 0.0];
        }
        let eastward = self.projected([-y, x, 0.0]);
        let northward = [-z * eastward[1], z * eastward[0], x * eastward[1] - y * eastward[0]];
        [0, 1, 2].map(|axis| (east * eastward[axis] + north * northward[axis]) / self.scale)
    }

    /// The point that lies about so far east and north of another.
    pub fn shifted(self, from: Vector, by: [f64; 2]) -> Vector {
        let shift = self.along_surface(from, by);
        self.projected([0, 1, 2].map(|axis| from[axis] + shift[axis]))
    }
}
