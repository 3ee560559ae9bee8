//! Groups the LPs that are alike, so that one of each group can be solved for the others to start from.

use crate::ids::ScenarioId;
use crate::likeness::squared_distance;
use crate::program::{add_scaled, dot};

/// Each half of a group has at least one in this many of its members.
const LEAST_SHARE: usize = 5;

/// Two halves that differ as much as may be, each in order from the far end of the first to that of the second.
fn halves(sketches: &[Vec<f64>], mut members: Vec<usize>) -> (Vec<usize>, Vec<usize>) {
    let furthest_from = |from: usize| {
        let distance = |member: usize| squared_distance(&sketches[from], &sketches[member]);
        let furthest = members
            .iter()
            .copied()
            .max_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        furthest.unwrap_or(from)
    };
    let one_end = furthest_from(members[0]);
    let other_end = furthest_from(one_end);
    let mut direction = sketches[other_end].clone();
    add_scaled(&mut direction, -1.0, &sketches[one_end]);
    let along = |member: usize| dot(&direction, &sketches[member]);
    members.sort_by(|&a, &b| along(a).total_cmp(&along(b)));

    // The split is at a wide gap near the middle, which parts the states of a supplier that may fail.
    let count = members.len();
    let margin = count.div_ceil(LEAST_SHARE);
    let merit = |split: usize| {
        let gap = along(members[split]) - along(members[split - 1]);
        gap.max(f64::MIN_POSITIVE) * (split * (count - split)) as f64
    };
    let best_split = (margin..=count - margin).max_by(|&a, &b| merit(a).total_cmp(&merit(b)));
    let second = members.split_off(best_split.unwrap_or(count / 2));
    (members, second)
}

/// The members in an order in which each is like the one before.
fn chained(sketches: &[Vec<f64>], members: Vec<usize>) -> Vec<usize> {
    if members.len() <= 2 {
        return members;
    }
    let (first, second) = halves(sketches, members);
    let mut first = chained(sketches, first);
    let mut second = chained(sketches, second);
    // Each half is turned so that their nearer ends meet.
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
    if members.is_empty() {
        return Vec::new();
    }
    if members.len() <= most.max(1) {
        return vec![chained(sketches, members)];
    }
    let (first, second) = halves(sketches, members);
    let mut groups = groups_of_like(sketches, first, most);
    groups.extend(groups_of_like(sketches, second, most));
    groups
}

/// For each of about `count` groups, the scenario that is nearest to its mean, and the probability of them all.
pub fn representatives(sketches: &[Vec<f64>], probabilities: &[f64], count: usize) -> Vec<(ScenarioId, f64)> {
    // A group has about two thirds of the most that it may.
    let most = (3 * sketches.len()).div_ceil(2 * count);
    let mut representatives = Vec::new();
    for group in groups_of_like(sketches, (0..sketches.len()).collect(), most) {
        let total: f64 = group.iter().map(|&scenario| probabilities[scenario]).sum();
        let mut mean = vec![0.0; sketches[0].len()];
        for &scenario in &group {
            add_scaled(&mut mean, probabilities[scenario] / total, &sketches[scenario]);
        }
        let distance = |scenario: usize| squared_distance(&mean, &sketches[scenario]);
        let nearest = group.into_iter().min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        if total > 0.0
            && let Some(nearest) = nearest
        {
            representatives.push((ScenarioId(nearest), total));
        }
    }
    representatives
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A level that rises in steps of 1, in a shuffled order, in each of two states that are far apart.
    fn sketches() -> Vec<Vec<f64>> {
        (0..80)
            .map(|index| vec![f64::from(index * 17 % 40), 100.0 * f64::from(index / 40)])
            .collect()
    }

    #[test]
    fn a_chain_keeps_to_one_state_and_goes_step_by_step() {
        let sketches = sketches();
        let groups = groups_of_like(&sketches, (0..80).collect(), 40);
        assert_eq!(groups.iter().map(Vec::len).collect::<Vec<_>>(), [40, 40]);
        for pair in groups.iter().flat_map(|group| group.windows(2)) {
            assert_eq!(squared_distance(&sketches[pair[0]], &sketches[pair[1]]), 1.0);
        }
    }

    #[test]
    fn like_sketches_are_split_too_and_representatives_have_all_the_probability() {
        let mut all = groups_of_like(&vec![vec![0.0]; 50], (0..50).collect(), 7).concat();
        all.sort_unstable();
        assert_eq!(all, (0..50).collect::<Vec<_>>());
        let few = representatives(&sketches(), &[1.0 / 80.0; 80], 3);
        assert!(few.len() == 2 && few.iter().all(|(_, probability)| (probability - 0.5).abs() < 1e-12));
        assert!(
            few.iter()
                .all(|(scenario, _)| (19.0..=20.0).contains(&sketches()[scenario.0][0]))
        );
    }
}
