//! Whether a place is on land, by the outlines that the report's map is drawn from.

use std::sync::OnceLock;

use crate::case::Place;

/// The report's script of outlines. Its first lines say how they are written.
const SCRIPT: &str = include_str!("../../../templates/html/scripts/report-outlines.js");
const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
/// A place counts as on land within this many degrees of it, as ports and small islands lie off the outlines.
const COAST: f64 = 0.5;

/// A ring of points, each of them a longitude and a latitude.
struct Outline {
    points: Vec<[f64; 2]>,
    /// The south-west corner of the box around it.
    least: [f64; 2],
    /// The north-east corner of that box.
    most: [f64; 2],
}

/// The numbers on a line. Each digit has five bits, from the lowest, and a sixth that says whether more follow. The
/// lowest bit of the whole number is its sign.
fn decode_numbers(line: &str) -> Vec<i64> {
    let mut numbers = Vec::new();
    let mut bits = 0_i64;
    let mut shift = 0;
    for letter in line.bytes() {
        let Some(digit) = DIGITS.iter().position(|&digit| digit == letter) else {
            continue;
        };
        bits += (digit as i64 % 32) << shift;
        shift += 5;
        if digit < 32 {
            numbers.push(if bits % 2 == 1 { -(bits + 1) / 2 } else { bits / 2 });
            bits = 0;
            shift = 0;
        }
    }
    numbers
}

impl Outline {
    /// A line holds the steps from each point to the next, in hundredths of a degree.
    fn decoded(line: &str) -> Self {
        let mut outline = Self {
            points: Vec::new(),
            least: [f64::INFINITY; 2],
            most: [f64::NEG_INFINITY; 2],
        };
        let mut point = [0.0; 2];
        for step in decode_numbers(line).chunks_exact(2) {
            for axis in 0..2 {
                point[axis] += step[axis] as f64 / 100.0;
                outline.least[axis] = outline.least[axis].min(point[axis]);
                outline.most[axis] = outline.most[axis].max(point[axis]);
            }
            outline.points.push(point);
        }
        outline
    }

    /// Whether a point is inside it or near it.
    fn holds(&self, point: [f64; 2]) -> bool {
        let is_far_along =
            |axis: usize| point[axis] < self.least[axis] - COAST || point[axis] > self.most[axis] + COAST;
        if is_far_along(0) || is_far_along(1) {
            return false;
        }
        let [x, y] = point;
        let is_near = |&[own_x, own_y]: &[f64; 2]| (own_x - x).abs() <= COAST && (own_y - y).abs() <= COAST;
        self.encloses(point) || self.points.iter().any(is_near)
    }

    /// A ray from inside a ring crosses it an odd number of times.
    fn encloses(&self, [x, y]: [f64; 2]) -> bool {
        let next_points = self.points.iter().cycle().skip(1);
        let mut is_inside = false;
        for (&[x1, y1], &[x2, y2]) in self.points.iter().zip(next_points) {
            if (y1 > y) != (y2 > y) && x < x1 + (y - y1) / (y2 - y1) * (x2 - x1) {
                is_inside = !is_inside;
            }
        }
        is_inside
    }
}

pub fn is_on_land(Place { latitude, longitude }: Place) -> bool {
    static OUTLINES: OnceLock<Vec<Outline>> = OnceLock::new();
    let outlines = OUTLINES.get_or_init(|| {
        let between_backticks = SCRIPT.split('`').nth(1).unwrap_or_default();
        between_backticks.lines().map(Outline::decoded).collect()
    });
    // An outline that crosses the date line goes on beyond 180°.
    let points = [0.0, 360.0, -360.0].map(|turn| [longitude + turn, latitude]);
    outlines
        .iter()
        .any(|outline| points.iter().any(|&point| outline.holds(point)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn towns_are_on_land_and_oceans_are_not() {
        let is_on_land = |(latitude, longitude)| is_on_land(Place { latitude, longitude });
        let towns = [
            (48.86, 2.35),
            (33.75, -84.39),
            (21.31, -157.86),
            (1.29, 103.85),
            (-33.87, 151.21),
            (64.7, 177.5),
        ];
        assert_eq!(towns.map(is_on_land), [true; 6]);
        assert_eq!(
            [(0.0, 0.0), (2.35, 48.86), (40.0, -40.0), (31.2, -121.5)].map(is_on_land),
            [false; 4]
        );
    }
}
