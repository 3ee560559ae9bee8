//! How alike long vectors of numbers are, and which few of them stand best for all.

use std::ops::Range;

/// A vector is summed in this many runs.
const RUNS: usize = 32;

/// Sums up a long vector in a few numbers. What differs at random from entry to entry cancels, as it does in the
/// prices, and what moves many entries or a large one stays.
pub struct Sketcher {
    /// The runs of entries that are summed. Each holds about the same share of a typical vector's size.
    runs: Vec<Range<usize>>,
    size: f64,
}

impl Sketcher {
    pub fn like(typical: &[f64]) -> Self {
        let total: f64 = typical.iter().map(|value| value.abs()).sum();
        let size = total.max(f64::MIN_POSITIVE);
        let mut runs = Vec::new();
        let mut start = 0;
        let mut gathered = 0.0;
        for (end, value) in (1..).zip(typical) {
            gathered += value.abs();
            if gathered >= size / RUNS as f64 || end == typical.len() {
                runs.push(start..end);
                start = end;
                gathered = 0.0;
            }
        }
        Self { runs, size }
    }

    pub fn sketch(&self, vector: &[f64]) -> impl Iterator<Item = f64> {
        self.runs
            .iter()
            .map(|run| vector[run.clone()].iter().sum::<f64>() / self.size)
    }
}

pub fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}

/// Fast forward selection (Heitsch and Römisch, 2003). Returns each member's representative. Each of
/// `count` is chosen from the `shortlisted` members that are served worst so far.
pub fn nearest_of_few(
    members: &[usize],
    count: usize,
    shortlisted: usize,
    weights: &[f64],
    distance: impl Fn(usize, usize) -> f64,
) -> Vec<usize> {
    // Each member has its nearest representative so far, and its distance from that.
    let mut nearest = vec![members[0]; members.len()];
    let mut distances = vec![f64::INFINITY; members.len()];
    for _ in 0..count {
        let loss = |index: usize| weights[members[index]] * distances[index].min(f64::MAX / 2.0).sqrt();
        let mut worst: Vec<usize> = (0..members.len()).collect();
        worst.sort_by(|&a, &b| loss(b).total_cmp(&loss(a)));
        let total_loss_with = |candidate: usize| -> f64 {
            let known = members.iter().zip(&distances);
            known
                .map(|(&member, &known)| weights[member] * distance(member, candidate).min(known))
                .sum()
        };
        let candidates = worst.into_iter().take(shortlisted).map(|index| members[index]);
        let trials = candidates.map(|candidate| (candidate, total_loss_with(candidate)));
        let Some((chosen, _)) = trials.min_by(|(_, a), (_, b)| a.total_cmp(b)) else {
            break;
        };
        for (index, &member) in members.iter().enumerate() {
            let to_chosen = distance(member, chosen);
            if to_chosen < distances[index] {
                nearest[index] = chosen;
                distances[index] = to_chosen;
            }
        }
    }
    nearest
}
