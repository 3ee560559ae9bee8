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
pub enum Origin {
    /// A column of the LP. It is negated where its entry in its set's row is −1.
    Column { column: u32, is_negated: bool },
    /// What an inequality lacks of its right-hand side. An equation's is held at 0.
    Slack { row: u32 },
}

/// The columns come in groups: first the sets, and then the rest. The linking rows' slacks are last.
pub struct GubShape {
    pub origins: Vec<Origin>,
    /// The LP's row for each set, and for each linking row.
    pub set_rows: Vec<usize>,
    pub linking_rows: Vec<usize>,
    group_starts: Vec<u32>,
    pub group_of: Vec<u32>,
    /// Many columns have the same entries in the linking rows, as all the lanes from one site do. Each column
    /// has one of these *patterns*, and the last column the empty one.
    pub pattern_of: Vec<u32>,
    pub patterns: SparseVectors,
    /// The patterns of the sets' columns come first, and this is their number.
    pub set_patterns: usize,
    /// The transpose of `patterns`: each linking row's entries, by pattern.
    pub rows: SparseVectors,
    /// The groups that each linking row has entries in.
    pub groups_of_row: Vec<Vec<u32>>,
    /// For each of the LP's rows, how much a unit of each of its columns adds to its slack, where it adds any.
    pub widening: SparseVectors,
    /// A hash that is equal for matrices that can share a basis.
    pub fingerprint: u64,
}

/// Rows of ones and minus ones that share no column. Those that ask for a quantity come first: they are the most.
fn choose_sets(matrix: &Matrix, columns: usize) -> Vec<usize> {
    let is_plain = |&row: &usize| {
        let is_empty = matrix.row(row).next().is_none();
        !is_empty && matrix.row(row).all(|(_, value)| value.abs() == 1.0)
    };
    let mut candidates: Vec<usize> = (0..matrix.senses.len()).filter(is_plain).collect();
    let mut entry_counts = vec![0_u32; columns];
    for &column in &matrix.columns {
        entry_counts[column as usize] += 1;
    }
    candidates.sort_by_cached_key(|&row| {
        // A column with one entry is only a slack. Were it counted, one long row could come before all the demands.
        let negatives = matrix
            .row(row)
            .filter(|&(column, value)| value < 0.0 && entry_counts[column] > 1)
            .count();
        let is_no_demand = matrix.senses[row] == Sense::AtMost || negatives > 1;
        (is_no_demand, negatives, matrix.row(row).count())
    });
    let mut is_taken = vec![false; columns];
    let mut rows = Vec::new();
    for row in candidates {
        if matrix.row(row).all(|(column, _)| !is_taken[column]) {
            for (column, _) in matrix.row(row) {
                is_taken[column] = true;
            }
            rows.push(row);
        }
    }
    rows.sort_unstable();
    rows
}

/// Each vector's index among the distinct vectors, and the distinct vectors in the order in which they first occur.
fn distinct(vectors: &SparseVectors) -> (Vec<u32>, SparseVectors) {
    let mut index_of = HashMap::new();
    let mut indices = Vec::with_capacity(vectors.count());
    let mut distinct = SparseVectors::default();
    for vector in 0..vectors.count() {
        let entries = vectors.of(vector);
        let index = *index_of.entry(entries).or_insert_with(|| {
            for entry in entries {
                distinct.add(entry.index as usize, entry.value);
            }
            distinct.close();
            distinct.count() as u32 - 1
        });
        indices.push(index);
    }
    (indices, distinct)
}

fn widening(matrix: &Matrix) -> SparseVectors {
    let mut widening = SparseVectors::default();
    for (row, sense) in matrix.senses.iter().enumerate() {
        let slack_sign = sense.slack_sign().unwrap_or(0.0);
        for (column, value) in matrix.row(row) {
            let change = -slack_sign * value;
            if change > 0.0 {
                widening.add(column, change);
            }
        }
        widening.close();
    }
    widening
}

/// The method's columns in their order, before equal ones are found.
struct Layout {
    origins: Vec<Origin>,
    group_starts: Vec<u32>,
    /// The first column that is in no set.
    first_loose: usize,
    /// Each linking row's entries, by column.
    rows: SparseVectors,
}

impl Layout {
    fn of(matrix: &Matrix, column_count: usize, set_rows: &[usize], linking_rows: &[usize]) -> Self {
        let mut origins = Vec::new();
        let mut group_starts = Vec::new();
        // Each column of the LP has an index among the method's, and a sign there.
        let mut places_in_sets = vec![None; column_count];
        for &row in set_rows {
            group_starts.push(origins.len() as u32);
            for (column, sign) in matrix.row(row) {
                places_in_sets[column] = Some((origins.len(), sign));
                origins.push(Origin::Column {
                    column: column as u32,
                    is_negated: sign < 0.0,
                });
            }
            if matrix.senses[row] != Sense::Equal {
                origins.push(Origin::Slack { row: row as u32 });
            }
        }

        let first_loose = origins.len();
        let mut places = Vec::with_capacity(column_count);
        for (column, place_in_set) in places_in_sets.into_iter().enumerate() {
            if let Some(place) = place_in_set {
                places.push(place);
            } else {
                places.push((origins.len(), 1.0));
                origins.push(Origin::Column {
                    column: column as u32,
                    is_negated: false,
                });
            }
        }

        let mut rows = SparseVectors::default();
        for &row in linking_rows {
            for (column, value) in matrix.row(row) {
                let (place, sign) = places[column];
                rows.add(place, sign * value);
            }
            rows.add(origins.len(), 1.0);
            rows.close();
            origins.push(Origin::Slack { row: row as u32 });
        }
        for start in (first_loose..origins.len()).step_by(LOOSE_GROUP) {
            group_starts.push(start as u32);
        }
        group_starts.push(origins.len() as u32);
        Self {
            origins,
            group_starts,
            first_loose,
            rows,
        }
    }
}

/// The groups in which each of these rows has entries, ascending.
fn groups_of_rows(rows: &SparseVectors, group_of: &[u32]) -> Vec<Vec<u32>> {
    let groups_of = |row: usize| {
        let mut groups: Vec<u32> = rows
            .of(row)
            .iter()
            .map(|entry| group_of[entry.index as usize])
            .collect();
        groups.sort_unstable();
        groups.dedup();
        groups
    };
    (0..rows.count()).map(groups_of).collect()
}

impl GubShape {
    pub fn of(matrix: &Matrix, column_count: usize) -> Self {
        let set_rows = choose_sets(matrix, column_count);
        let linking_rows: Vec<usize> = (0..matrix.senses.len())
            .filter(|row| set_rows.binary_search(row).is_err())
            .collect();
        let Layout {
            origins,
            group_starts,
            first_loose,
            mut rows,
        } = Layout::of(matrix, column_count, &set_rows, &linking_rows);

        let mut group_of = Vec::with_capacity(origins.len());
        for (group, &end) in group_starts[1..].iter().enumerate() {
            group_of.resize(end as usize, group as u32);
        }
        let groups_of_row = groups_of_rows(&rows, &group_of);

        let mut columns = SparseVectors::default();
        columns.transpose(&rows, origins.len() + 1);
        let (pattern_of, patterns) = distinct(&columns);
        let last_set_pattern = pattern_of[..first_loose].iter().max();
        let set_patterns = last_set_pattern.map_or(0, |&last| last as usize + 1);
        rows.transpose(&patterns, linking_rows.len());

        let mut hasher = DefaultHasher::new();
        (&origins, &group_starts, &set_rows).hash(&mut hasher);
        let fingerprint = hasher.finish();
        Self {
            origins,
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
        self.origins.len()
    }

    pub fn is_set(&self, group: usize) -> bool {
        group < self.set_rows.len()
    }

    pub fn slacks(&self) -> Range<usize> {
        self.origins.len() - self.linking_rows.len()..self.origins.len()
    }
}
