//! Which points are worth showing: the undominated ones, spread out.

use crate::objectives::{Point, Target};
use crate::tolerances::{FIGURE_ROUNDING, TIE};

/// Whether `a` is at least as good as `b` in every objective.
pub fn covers(target: &Target, a: Point, b: Point) -> bool {
    target.excess(a, target.near(b, FIGURE_ROUNDING)) <= TIE
}

/// The indices of the undominated points, ascending; of equal points, the first.
pub fn undominated(target: &Target, points: &[Point]) -> Vec<usize> {
    let mut kept: Vec<usize> = Vec::new();
    // Covering isn't transitive, so a point may have been dropped for one that was dropped in turn. A second pass
    // brings it back.
    for _ in 0..2 {
        for (index, &point) in points.iter().enumerate() {
            if !kept.iter().any(|&other| covers(target, points[other], point)) {
                kept.retain(|&other| !covers(target, point, points[other]));
                kept.push(index);
            }
        }
    }
    kept.sort_unstable();
    kept
}

/// Each objective's least and greatest value, with a variance as its standard deviation.
pub fn ranges(target: &Target, points: &[Point]) -> [(f64, f64); 3] {
    std::array::from_fn(|index| {
        let mut least = f64::INFINITY;
        let mut most = f64::NEG_INFINITY;
        for point in points {
            let value = target.in_money(index, point[index]);
            least = least.min(value);
            most = most.max(value);
        }
        (least, most)
    })
}

/// Up to `count` indices: each objective's best, and then always the point farthest from those chosen.
pub fn spread_out(target: &Target, points: &[Point], count: usize) -> Vec<usize> {
    let ranges = ranges(target, points);
    let share = |point: Point, index: usize| {
        let (least, most) = ranges[index];
        if most > least {
            (target.in_money(index, point[index]) - least) / (most - least)
        } else {
            0.0
        }
    };
    let distance = |a: Point, b: Point| {
        (0..3)
            .map(|index| (share(a, index) - share(b, index)).powi(2))
            .sum::<f64>()
    };
    let best_in = |index: usize| (0..points.len()).min_by(|&a, &b| points[a][index].total_cmp(&points[b][index]));
    let mut extremes = (0..3).filter_map(best_in);
    let mut chosen = Vec::new();
    // Each point's distance to the nearest that is chosen.
    let mut distances = vec![f64::INFINITY; points.len()];
    while chosen.len() < count {
        let is_new = |&candidate: &usize| distances[candidate] > 0.0;
        let farthest = || (0..points.len()).max_by(|&a, &b| distances[a].total_cmp(&distances[b]));
        let Some(next) = extremes.find(is_new).or_else(farthest).filter(is_new) else {
            break;
        };
        for (nearest, &point) in distances.iter_mut().zip(points) {
            *nearest = nearest.min(distance(point, points[next]));
        }
        chosen.push(next);
    }
    chosen
}
