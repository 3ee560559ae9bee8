//! Which rows of a matrix are sets, and its columns in their order.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use super::sparse::SparseVectors;
use crate::program::{Matrix, Sense};

/// The columns that are in no set are looked at in groups of this many.
const LOOSE_GROUP: usize = 16;

/// What one of the method's columns stands for.
#[derive(Debug, Clone, Copy, Hash)]
pub enum Meaning {
    /// One of the LP's. It is negated where its entry in its set's row is −1.
    Column { column: u32, is_negated: bool },
    /// What an inequality lacks of its right-hand side. An equation's is held at 0.
    Slack { row: u32 },
}

/// The columns come in groups: first the sets, and then the rest. The linking rows' slacks are last.
pub struct GubShape {
    pub meanings: Vec<Meaning>,
    /// The LP's row for each set, and for each linking row.
    pub set_rows: Vec<usize>,
    pub linking_rows: Vec<usize>,
    group_starts: Vec<u32>,
    pub group_of: Vec<u32>,
    /// Many columns have the same entries in the linking rows, as all the lanes from one site do. Each column
    /// has one of these *patterns*, and the last column the empty one.
    pub pattern_of: Vec<u32>,
    pub patterns: SparseVectors,
    /// Those of the sets' columns are the first so many.
    pub set_patterns: usize,
    /// The same entries by linking row.
    pub rows: SparseVectors,
    /// The groups that each linking row has entries in.
    pub groups_of_row: Vec<Vec<u32>>,
    /// For each of the LP's rows, how much a unit of each of its columns adds to its slack, where it adds any.
    pub widening: SparseVectors,
    /// The same for matrices that can share a basis.
    pub fingerprint: u64,
}

/// Rows of ones and minus ones that share no column. Those that ask for a quantity come first: they are the most.
fn choose_sets(matrix: &Matrix, columns: usize) -> Vec<usize> {
    let is_plain = |&row: &usize| matrix.row(row).next().is_some() && matrix.row(row).all(|it| it.1.abs() == 1.0);
    let mut rows = Vec::from_iter((0..matrix.senses.len()).filter(is_plain));
    let mut entry_counts = vec![0_u32; columns];
    matrix
        .columns
        .iter()
        .for_each(|&column| entry_counts[column as usize] += 1);
    rows.sort_by_cached_key(|&row| {
        // A column with one entry is only a slack. Were it counted, one long row could come before all the demands.
        let negatives = matrix
            .row(row)
            .filter(|&(column, value)| value < 0.0 && entry_counts[column] > 1)
            .count();
        (
            matrix.senses[row] == Sense::AtMost || negatives > 1,
            negatives,
            matrix.row(row).count(),
        )
    });
    let mut is_taken = vec![false; columns];
    rows.retain(|&row| {
        let is_free = matrix.row(row).all(|(column, _)| !is_taken[column]);
        matrix.row(row).for_each(|(column, _)| is_taken[column] |= is_free);
        is_free
    });
    rows.sort_unstable();
    rows
}

/// Each vector's place among those that differ, and those.
fn distinct(vectors: &SparseVectors) -> (Vec<u32>, SparseVectors) {
    let mut places = HashMap::new();
    let mut different = SparseVectors::default();
    let place = |vector: usize| {
        *places.entry(vectors.of(vector)).or_insert_with(|| {
            vectors
                .of(vector)
                .iter()
                .for_each(|entry| different.add(entry.index as usize, entry.value));
            different.close();
            different.count() as u32 - 1
        })
    };
    ((0..vectors.count()).map(place).collect(), different)
}

fn widening(matrix: &Matrix) -> SparseVectors {
    let mut widening = SparseVectors::default();
    for (row, sense) in matrix.senses.iter().enumerate() {
        let changes = matrix
            .row(row)
            .map(|(column, value)| (column, -sense.slack_sign().unwrap_or(0.0) * value));
        changes
            .filter(|change| change.1 > 0.0)
            .for_each(|(column, change)| widening.add(column, change));
        widening.close();
    }
    widening
}

impl GubShape {
    pub fn of(matrix: &Matrix, column_count: usize) -> Self {
        let set_rows = choose_sets(matrix, column_count);
        let linking_rows = Vec::from_iter((0..matrix.senses.len()).filter(|row| set_rows.binary_search(row).is_err()));
        let mut meanings = Vec::new();
        let mut group_starts = Vec::new();
        // Each of the LP's columns' place among ours, and its sign there.
        let mut places = vec![None; column_count];
        for &row in &set_rows {
            group_starts.push(meanings.len() as u32);
            for (column, sign) in matrix.row(row) {
                places[column] = Some((meanings.len(), sign));
                meanings.push(Meaning::Column {
                    column: column as u32,
                    is_negated: sign < 0.0,
                });
            }
            meanings.extend((matrix.senses[row] != Sense::Equal).then_some(Meaning::Slack { row: row as u32 }));
        }
        let first_loose = meanings.len();
        let mut place_of = |(column, known): (usize, Option<(usize, f64)>)| {
            known.unwrap_or_else(|| {
                meanings.push(Meaning::Column {
                    column: column as u32,
                    is_negated: false,
                });
                (meanings.len() - 1, 1.0)
            })
        };
        let places = Vec::from_iter(places.into_iter().enumerate().map(&mut place_of));
        let mut rows = SparseVectors::default();
        for &row in &linking_rows {
            matrix
                .row(row)
                .for_each(|(column, value)| rows.add(places[column].0, places[column].1 * value));
            rows.add(meanings.len(), 1.0);
            rows.close();
            meanings.push(Meaning::Slack { row: row as u32 });
        }
        group_starts.extend(
            (first_loose..meanings.len())
                .step_by(LOOSE_GROUP)
                .chain([meanings.len()])
                .map(|it| it as u32),
        );
        let members = |(group, ends): (u32, &[u32])| std::iter::repeat_n(group, (ends[1] - ends[0]) as usize);
        let group_of = Vec::from_iter((0..).zip(group_starts.windows(2)).flat_map(members));
        let groups_of = |row: usize| {
            let mut groups = Vec::from_iter(rows.of(row).iter().map(|entry| group_of[entry.index as usize]));
            groups.sort_unstable();
            groups.dedup();
            groups
        };
        let groups_of_row = (0..linking_rows.len()).map(groups_of).collect();
        let mut columns = SparseVectors::default();
        let mut hasher = DefaultHasher::new();
        columns.transpose(&rows, meanings.len() + 1);
        let (pattern_of, patterns) = distinct(&columns);
        let set_patterns = pattern_of[..first_loose]
            .iter()
            .max()
            .map_or(0, |&last| last as usize + 1);
        rows.transpose(&patterns, linking_rows.len());
        (&meanings, &group_starts, &set_rows).hash(&mut hasher);
        let fingerprint = hasher.finish();
        Self {
            meanings,
            set_rows,
            linking_rows,
            group_starts,
            group_of,
            pattern_of,
            patterns,
            set_patterns,
            rows,
            groups_of_row,
            widening: widening(matrix),
            fingerprint,
        }
    }

    /// `by_row += factor × column`.
    #[inline]
    pub fn add_column(&self, by_row: &mut [f64], factor: f64, column: usize) {
        self.patterns.add_to(by_row, factor, self.pattern_of[column] as usize);
    }

    pub fn group_count(&self) -> usize {
        self.group_starts.len() - 1
    }

    #[inline]
    pub fn members(&self, group: usize) -> Range<usize> {
        self.group_starts[group] as usize..self.group_starts[group + 1] as usize
    }

    /// The empty column, which is the key of each group that is no set.
    pub fn no_key(&self) -> usize {
        self.meanings.len()
    }

    pub fn is_set(&self, group: usize) -> bool {
        group < self.set_rows.len()
    }

    pub fn slacks(&self) -> Range<usize> {
        self.meanings.len() - self.linking_rows.len()..self.meanings.len()
    }
}
