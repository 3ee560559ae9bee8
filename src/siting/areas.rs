//! A tree of ever smaller areas, which together hold every place that a new site may have.

use std::f64::consts::PI;
use std::ops::Range;

use super::places::Places;
use super::space::{Ball, Position, Vector, squared_chord, vector_of};
use crate::case::Spot;

#[derive(Clone)]
enum Extent {
    /// Some of the listed places.
    Listed(Range<usize>),
    /// All that lies between two corners.
    Box(Spot, Spot),
}

#[derive(Clone)]
pub struct Area {
    /// It holds the whole area.
    pub ball: Ball,
    extent: Extent,
}

impl Area {
    fn listed(places: &Places, range: Range<usize>) -> Self {
        let members = &places.listed[range.clone()];
        let centre = match members {
            [only] => only.vector,
            _ => places.space.projected([0, 1, 2].map(|axis| {
                members
                    .iter()
                    .map(|member| member.vector[axis] / members.len() as f64)
                    .sum()
            })),
        };
        let radius = members
            .iter()
            .map(|member| places.space.distance(&centre, &member.vector))
            .fold(0.0, f64::max);
        Self {
            ball: Ball { centre, radius },
            extent: Extent::Listed(range),
        }
    }

    /// The furthest point of a box from its middle is a corner, unless the box goes more than halfway round the globe.
    fn boxed(places: &Places, low: Spot, high: Spot) -> Self {
        let space = places.space;
        let [[south, west], [north, east]] = [low.coordinates(), high.coordinates()];
        let centre = vector_of(low.moved_to([south.midpoint(north), west.midpoint(east)]));
        let corners = [[south, west], [south, east], [north, west], [north, east]];
        let distances = corners.map(|corner| space.distance(&centre, &vector_of(low.moved_to(corner))));
        let radius = if space.is_globe && east - west > 180.0 {
            PI * space.scale
        } else {
            distances.into_iter().fold(0.0, f64::max)
        };
        Self {
            ball: Ball { centre, radius },
            extent: Extent::Box(low, high),
        }
    }

    pub fn of_listed(places: &Places) -> Self {
        Self::listed(places, 0..places.listed.len())
    }

    /// All the places. Where those are free, it is the whole globe, or the box around the `ends` of the lanes on the plane.
    /// A site outside that box is further from each of them than the box's nearest point is.
    pub fn of_all(places: &Places, ends: impl Iterator<Item = Vector>) -> Self {
        if !places.is_free {
            return Self::of_listed(places);
        }
        let surface = places.listed[0].spot;
        let mut low = [-90.0, -180.0];
        let mut high = [90.0, 180.0];
        if !places.space.is_globe {
            low = surface.coordinates();
            high = low;
            for end in ends {
                low = [0, 1].map(|axis| low[axis].min(end[axis]));
                high = [0, 1].map(|axis| high[axis].max(end[axis]));
            }
        }
        Self::boxed(places, surface.moved_to(low), surface.moved_to(high))
    }

    pub fn has_more_than(&self, places: usize) -> bool {
        !matches!(&self.extent, Extent::Listed(range) if range.len() <= places)
    }

    /// `None` for a single place.
    pub fn halves(&self, places: &Places) -> Option<[Self; 2]> {
        match self.extent {
            Extent::Listed(Range { start, end }) => {
                let middle = start + (end - start) / 2;
                (middle > start).then(|| [start..middle, middle..end].map(|half| Self::listed(places, half)))
            }
            Extent::Box(low, high) => {
                let [from, to] = [low.coordinates(), high.coordinates()];
                let narrowing = if places.space.is_globe {
                    from[0].midpoint(to[0]).to_radians().cos()
                } else {
                    1.0
                };
                let axis = usize::from((to[1] - from[1]) * narrowing > to[0] - from[0]);
                let middle = from[axis].midpoint(to[axis]);
                let cut = |mut corner: [f64; 2]| {
                    corner[axis] = middle;
                    low.moved_to(corner)
                };
                (from[axis] < middle && middle < to[axis])
                    .then(|| [Self::boxed(places, low, cut(to)), Self::boxed(places, cut(from), high)])
            }
        }
    }

    /// The place that is nearest to its middle.
    pub fn representative(&self, places: &Places) -> Position {
        let centre = &self.ball.centre;
        let nearer = |one: &&Position, other: &&Position| {
            squared_chord(&one.vector, centre).total_cmp(&squared_chord(&other.vector, centre))
        };
        let listed = match &self.extent {
            Extent::Listed(range) => places.listed[range.clone()].iter().min_by(nearer),
            Extent::Box(..) => None,
        };
        listed
            .copied()
            .unwrap_or_else(|| Position::at(places.space.spot_at(*centre)))
    }

    /// Divides it into at most so many areas, which are smallest where the points weigh most.
    pub fn divided(&self, places: &Places, points: &[(Vector, f64)], count: usize) -> Vec<Self> {
        let part = |area: Self, own: Vec<(Vector, f64)>| {
            let weight: f64 = own.iter().map(|(_, weight)| weight).sum();
            (area.ball.radius * weight, area, own)
        };
        let mut parts = vec![part(self.clone(), points.to_vec())];
        let mut whole = Vec::new();
        while parts.len() + whole.len() < count {
            let by_size = |&one: &usize, &other: &usize| {
                let [one, other] = [&parts[one], &parts[other]];
                one.0
                    .total_cmp(&other.0)
                    .then(one.1.ball.radius.total_cmp(&other.1.ball.radius))
            };
            let Some(largest) = (0..parts.len()).max_by(by_size) else {
                break;
            };
            let (_, area, own) = parts.swap_remove(largest);
            let Some([first, second]) = area.halves(places) else {
                whole.push(area);
                continue;
            };
            let is_in_first = |(point, _): &(Vector, f64)| {
                squared_chord(point, &first.ball.centre) <= squared_chord(point, &second.ball.centre)
            };
            let (in_first, in_second) = own.into_iter().partition(is_in_first);
            parts.extend([part(first, in_first), part(second, in_second)]);
        }
        whole.extend(parts.into_iter().map(|(_, area, _)| area));
        whole
    }
}
