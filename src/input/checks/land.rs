//! Whether a place is on land, by the outlines that the report's map is drawn from.

use std::sync::OnceLock;

use crate::case::Place;

/// Its first lines say how the outlines are written.
const SCRIPT: &str = include_str!("../../../templates/html/scripts/report-outlines.js");
const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
/// A place counts as on land within this many degrees of it, as ports and small islands lie off the outlines.
const COAST: f64 = 0.5;

/// A ring of longitudes and latitudes.
struct Outline {
    points: Vec<[f64; 2]>,
    least: [f64; 2],
    most: [f64; 2],
}

impl Outline {
    fn decoded(line: &str) -> Self {
        let mut steps = Vec::new();
        let mut number = 0_i64;
        let mut shift = 0;
        for digit in line
            .bytes()
            .filter_map(|letter| DIGITS.iter().position(|&own| own == letter))
        {
            number += (digit as i64 % 32) << shift;
            shift += 5;
            if digit < 32 {
                steps.push(if number % 2 == 1 { -(number + 1) / 2 } else { number / 2 });
                number = 0;
                shift = 0;
            }
        }
        let mut outline = Self {
            points: Vec::new(),
            least: [f64::INFINITY; 2],
            most: [f64::NEG_INFINITY; 2],
        };
        let mut point = [0.0; 2];
        for step in steps.chunks_exact(2) {
            for axis in 0..2 {
                point[axis] += step[axis] as f64 / 100.0;
                outline.least[axis] = outline.least[axis].min(point[axis]);
                outline.most[axis] = outline.most[axis].max(point[axis]);
            }
            outline.points.push(point);
        }
        outline
    }

    fn holds(&self, place @ [x, y]: [f64; 2]) -> bool {
        if (0..2).any(|axis| place[axis] < self.least[axis] - COAST || place[axis] > self.most[axis] + COAST) {
            return false;
        }
        let is_near = |point: &[f64; 2]| (point[0] - x).abs() <= COAST && (point[1] - y).abs() <= COAST;
        // A ray from inside a ring crosses it an odd number of times.
        let crosses = |&(&[x1, y1], &[x2, y2]): &(&[f64; 2], &[f64; 2])| {
            (y1 > y) != (y2 > y) && x < x1 + (y - y1) / (y2 - y1) * (x2 - x1)
        };
        let edges = self.points.iter().zip(self.points.iter().cycle().skip(1));
        edges.filter(crosses).count() % 2 == 1 || self.points.iter().any(is_near)
    }
}

pub fn is_on_land(Place { latitude, longitude }: Place) -> bool {
    static OUTLINES: OnceLock<Vec<Outline>> = OnceLock::new();
    let decode = || {
        SCRIPT
            .split('`')
            .nth(1)
            .unwrap_or_default()
            .lines()
            .map(Outline::decoded)
            .collect()
    };
    // An outline that crosses the date line goes on beyond 180°.
    let turns = [0.0, 360.0, -360.0].map(|turn| [longitude + turn, latitude]);
    OUTLINES
        .get_or_init(decode)
        .iter()
        .any(|outline| turns.iter().any(|&place| outline.holds(place)))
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
