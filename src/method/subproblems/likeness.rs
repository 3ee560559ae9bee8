//! Groups the LPs that are alike, so that one of each group can be solved for the others to start from.

use std::ops::Range;

use crate::ids::ScenarioId;
use crate::program::{add_scaled, dot};

/// The right-hand sides are summed in this many runs, and so are the costs.
const RUNS: usize = 32;
/// Each half of a group has at least one in this many of its members.
const LEAST_SHARE: usize = 5;

/// Sums up a long vector in a few numbers. What differs at random from entry to entry cancels, as it does in the
/// prices, and what moves many entries or a large one stays.
pub struct Sketcher {
    /// Each has about as much of a typical vector's size.
    runs: Vec<Range<usize>>,
    size: f64,
}

impl Sketcher {
    pub fn like(typical: &[f64]) -> Self {
        let size = typical
            .iter()
            .map(|value| value.abs())
            .sum::<f64>()
            .max(f64::MIN_POSITIVE);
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

/// Two halves that differ as much as may be, each in order from the far end of the first to that of the second.
fn halves(sketches: &[Vec<f64>], mut members: Vec<usize>) -> [Vec<usize>; 2] {
    let furthest = |from: usize| {
        let distance = |member: &&usize| squared_distance(&sketches[from], &sketches[**member]);
        members
            .iter()
            .max_by(|a, b| distance(a).total_cmp(&distance(b)))
            .map_or(from, |&member| member)
    };
    let one_end = furthest(members[0]);
    let mut direction = sketches[furthest(one_end)].clone();
    add_scaled(&mut direction, -1.0, &sketches[one_end]);
    let along = |member: usize| dot(&direction, &sketches[member]);
    members.sort_by(|&a, &b| along(a).total_cmp(&along(b)));
    // At a wide gap near the middle, which parts the states of a supplier that may fail.
    let count = members.len();
    let margin = members.len().div_ceil(LEAST_SHARE);
    let gap =
        |at: usize| (along(members[at]) - along(members[at - 1])).max(f64::MIN_POSITIVE) * (at * (count - at)) as f64;
    let split = (margin..=count - margin)
        .max_by(|&a, &b| gap(a).total_cmp(&gap(b)))
        .unwrap_or(count / 2);
    let second = members.split_off(split);
    [members, second]
}

/// In an order in which each is like the one before.
fn chained(sketches: &[Vec<f64>], members: Vec<usize>) -> Vec<usize> {
    if members.len() <= 2 {
        return members;
    }
    let [mut first, mut second] = halves(sketches, members).map(|half| chained(sketches, half));
    let distance = |a: usize, b: usize| squared_distance(&sketches[a], &sketches[b]);
    let middle = second[second.len() / 2];
    if distance(first[0], middle) < distance(first[first.len() - 1], middle) {
        first.reverse();
    }
    let end = first[first.len() - 1];
    if distance(end, second[second.len() - 1]) < distance(end, second[0]) {
        second.reverse();
    }
    [first, second].concat()
}

/// Splits the members into groups of at most `most`, in each of which every one is like the one before.
pub fn groups_of_like(sketches: &[Vec<f64>], members: Vec<usize>, most: usize) -> Vec<Vec<usize>> {
    match members.len() {
        0 => Vec::new(),
        count if count <= most.max(1) => vec![chained(sketches, members)],
        _ => halves(sketches, members)
            .into_iter()
            .flat_map(|half| groups_of_like(sketches, half, most))
            .collect(),
    }
}

/// For each of about `count` groups, the scenario that is nearest to its mean, and the probability of them all.
pub fn representatives(sketches: &[Vec<f64>], probabilities: &[f64], count: usize) -> Vec<(ScenarioId, f64)> {
    // A group has about two thirds of the most that it may.
    let groups = groups_of_like(
        sketches,
        (0..sketches.len()).collect(),
        (3 * sketches.len()).div_ceil(2 * count),
    );
    let represent = |group: Vec<usize>| {
        let total = group.iter().map(|&it| probabilities[it]).sum::<f64>();
        let mut mean = vec![0.0; sketches[0].len()];
        group
            .iter()
            .for_each(|&it| add_scaled(&mut mean, probabilities[it] / total, &sketches[it]));
        let distance = |scenario: usize| squared_distance(&mean, &sketches[scenario]);
        let nearest = group.into_iter().min_by(|&a, &b| distance(a).total_cmp(&distance(b)))?;
        (total > 0.0).then_some((ScenarioId(nearest), total))
    };
    groups.into_iter().filter_map(represent).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A level that rises in steps of 1, in a shuffled order, in each of two states that are far apart.
    fn sketches() -> Vec<Vec<f64>> {
        (0..80)
            .map(|at| vec![f64::from(at * 17 % 40), 100.0 * f64::from(at / 40)])
            .collect()
    }

    #[test]
    fn a_chain_keeps_to_one_state_and_goes_step_by_step() {
        let (sketches, groups) = (sketches(), groups_of_like(&sketches(), (0..80).collect(), 40));
        assert_eq!(Vec::from_iter(groups.iter().map(Vec::len)), [40, 40]);
        for pair in groups.iter().flat_map(|group| group.windows(2)) {
            assert_eq!(squared_distance(&sketches[pair[0]], &sketches[pair[1]]), 1.0);
        }
    }

    #[test]
    fn like_sketches_are_split_too_and_representatives_have_all_the_probability() {
        let mut all = groups_of_like(&vec![vec![0.0]; 50], (0..50).collect(), 7).concat();
        all.sort_unstable();
        assert_eq!(all, Vec::from_iter(0..50));
        let few = representatives(&sketches(), &[1.0 / 80.0; 80], 3);
        assert!(few.len() == 2 && few.iter().all(|(_, probability)| (probability - 0.5).abs() < 1e-12));
        assert!(
            few.iter()
                .all(|(scenario, _)| (19.0..=20.0).contains(&sketches()[scenario.0][0]))
        );
    }
}
