//! Weighted k-means, in which only the points of one class share a cluster.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use crate::likeness::squared_distance;

/// Each seed is the best of this many that are drawn (Arthur and Vassilvitskii, 2007).
const TRIED_SEEDS: usize = 6;
const MOST_ROUNDS: usize = 40;

pub struct WeightedPoint {
    pub position: Vec<f64>,
    /// Above 0.
    pub weight: f64,
    /// The classes are numbered from 0, without gaps.
    pub class: usize,
}

#[derive(Clone)]
struct Centre {
    position: Vec<f64>,
    class: usize,
}

impl Centre {
    fn at(point: &WeightedPoint) -> Self {
        Self {
            position: point.position.clone(),
            class: point.class,
        }
    }

    fn loss(&self, point: &WeightedPoint) -> f64 {
        if point.class == self.class {
            point.weight * squared_distance(&self.position, &point.position)
        } else {
            f64::INFINITY
        }
    }
}

/// The first point of each class, and then points that are likely to be far from those before.
fn seeds(points: &[WeightedPoint], count: usize) -> Vec<Centre> {
    let mut centres: Vec<Centre> = Vec::new();
    for point in points {
        if centres.iter().all(|centre| centre.class != point.class) {
            centres.push(Centre::at(point));
        }
    }
    let least_loss = |point| {
        centres
            .iter()
            .map(|centre| centre.loss(point))
            .fold(f64::INFINITY, f64::min)
    };
    let mut losses: Vec<f64> = points.iter().map(least_loss).collect();
    let mut random = ChaCha8Rng::seed_from_u64(1);
    while centres.len() < count && losses.iter().any(|&loss| loss > 0.0) {
        let total: f64 = losses.iter().sum();
        let trials = (0..TRIED_SEEDS).map(|_| {
            let mut left = total * random.random::<f64>();
            let drawn = losses.iter().position(|loss| {
                left -= loss;
                left < 0.0
            });
            let centre = Centre::at(&points[drawn.unwrap_or(0)]);
            let new_losses: Vec<f64> = points
                .iter()
                .zip(&losses)
                .map(|(point, &loss)| centre.loss(point).min(loss))
                .collect();
            (new_losses.iter().sum::<f64>(), centre, new_losses)
        });
        let Some((_, centre, new_losses)) = trials.min_by(|(one, ..), (other, ..)| one.total_cmp(other)) else {
            break;
        };
        centres.push(centre);
        losses = new_losses;
    }
    centres
}

/// The members of each of `count` clusters. There are more if there are more classes, and fewer if points coincide.
pub fn clusters(points: &[WeightedPoint], count: usize) -> Vec<Vec<usize>> {
    let mut centres = seeds(points, count);
    let mut members = Vec::new();
    for _ in 0..MOST_ROUNDS {
        let nearest = |point: &WeightedPoint| {
            let losses = centres.iter().map(|centre| centre.loss(point)).enumerate();
            losses
                .min_by(|(_, one), (_, other)| one.total_cmp(other))
                .map_or(0, |(centre, _)| centre)
        };
        let mut new_members = vec![Vec::new(); centres.len()];
        for (point, centre) in points
            .par_iter()
            .map(nearest)
            .collect::<Vec<_>>()
            .into_iter()
            .enumerate()
        {
            new_members[centre].push(point);
        }
        if new_members == members {
            break;
        }
        members = new_members;
        for (centre, members) in centres
            .iter_mut()
            .zip(&members)
            .filter(|(_, members)| !members.is_empty())
        {
            let weight: f64 = members.iter().map(|&member| points[member].weight).sum();
            for (axis, coordinate) in centre.position.iter_mut().enumerate() {
                *coordinate = members
                    .iter()
                    .map(|&member| points[member].weight / weight * points[member].position[axis])
                    .sum();
            }
        }
    }
    members.retain(|members| !members.is_empty());
    members
}
