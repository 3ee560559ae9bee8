//! The working basis as LU factors, by Markowitz's rule, and its changes since in product form.
//!
//! Its columns are counted by their *place* in the basis. Most of it is a forest, which needs no arithmetic.

use super::sparse::SparseVectors;
use crate::tolerances::{CANCELLED_ENTRY, SINGULAR_PIVOT};

/// A pivot is at least this share of the largest entry in its column.
const PIVOT_THRESHOLD: f64 = 0.1;
/// Where no row or column has a single entry, the pivot is the best of this many columns.
const SEARCHED_COLUMNS: usize = 12;

#[derive(Clone, Copy)]
struct LuPivot {
    row: usize,
    place: usize,
    inverse: f64,
}

/// What is left to eliminate.
#[derive(Default)]
struct ActivePart {
    /// The row and the value of each entry, by place.
    columns: Vec<Vec<(usize, f64)>>,
    /// The places that have had an entry in each row.
    rows: Vec<Vec<usize>>,
    /// How many entries each row still has.
    row_counts: Vec<usize>,
    /// The columns and the rows that had a single entry when they were listed.
    single_columns: Vec<usize>,
    single_rows: Vec<usize>,
    /// The columns that had several entries at first. An eliminated one is empty, and leaves this list when it is met.
    unfinished: Vec<usize>,
}

#[derive(Clone, Copy)]
enum BasisChange {
    /// Another column took this place. Its vector is that column in terms of the basis before, but for the pivot.
    Column { place: usize, inverse: f64 },
    /// The column at this place and its set's key changed roles. Its vector has the set's other places.
    Key { place: usize },
}

#[derive(Default)]
pub struct Factors {
    pivots: Vec<LuPivot>,
    /// The pivot rows that other rows were reduced by.
    lower_rows: Vec<usize>,
    /// The multipliers for each of `lower_rows`.
    lower: SparseVectors,
    /// For each pivot, its row's other entries by place.
    upper_rows: SparseVectors,
    /// The transpose of `upper_rows`: for each place, its entries by pivot.
    upper_columns: SparseVectors,
    changes: Vec<BasisChange>,
    change_vectors: SparseVectors,
    active: ActivePart,
    /// Scratch space for [`Self::solve`].
    by_pivot: Vec<f64>,
}

impl ActivePart {
    fn load(&mut self, size: usize, mut column: impl FnMut(usize, &mut Vec<(usize, f64)>)) {
        self.columns.resize_with(size, Vec::new);
        self.rows.resize_with(size, Vec::new);
        for places in &mut self.rows {
            places.clear();
        }
        for (place, entries) in self.columns.iter_mut().enumerate() {
            entries.clear();
            column(place, entries);
            for &(row, _) in entries.iter() {
                self.rows[row].push(place);
            }
        }
        self.row_counts.clear();
        self.single_columns.clear();
        self.single_rows.clear();
        self.unfinished.clear();
        self.row_counts.extend(self.rows.iter().map(Vec::len));
        self.single_columns
            .extend((0..size).filter(|&place| self.columns[place].len() == 1));
        self.single_rows
            .extend((0..size).filter(|&row| self.row_counts[row] == 1));
        self.unfinished
            .extend((0..size).filter(|&place| self.columns[place].len() > 1));
    }

    /// The row and the place of the next pivot. `None` if no entry is left.
    fn choose_pivot(&mut self) -> Option<(usize, usize)> {
        while let Some(place) = self.single_columns.pop() {
            if let [(row, _)] = self.columns[place][..] {
                return Some((row, place));
            }
        }
        while let Some(row) = self.single_rows.pop() {
            let has_row = |place: usize| position_of(&self.columns[place], row).is_some();
            if self.row_counts[row] == 1
                && let Some(&place) = self.rows[row].iter().find(|&&place| has_row(place))
            {
                return Some((row, place));
            }
        }
        self.choose_by_markowitz()
    }

    /// Among the stable entries of a few columns, the one whose elimination fills in the fewest others.
    fn choose_by_markowitz(&mut self) -> Option<(usize, usize)> {
        let mut best = None::<(usize, usize, usize)>;
        let mut searched = 0;
        while searched < SEARCHED_COLUMNS.min(self.unfinished.len()) && best.is_none_or(|(fill, _, _)| fill > 1) {
            let place = self.unfinished[searched];
            let entries = &self.columns[place];
            if entries.is_empty() {
                self.unfinished.swap_remove(searched);
                continue;
            }
            let largest = entries.iter().fold(0.0, |most: f64, &(_, value)| most.max(value.abs()));
            let least_pivot = PIVOT_THRESHOLD * largest;
            for &(row, value) in entries {
                if value.abs() >= least_pivot {
                    let fill = (entries.len() - 1) * (self.row_counts[row] - 1);
                    let candidate = (fill, row, place);
                    if best.is_none_or(|best| candidate < best) {
                        best = Some(candidate);
                    }
                }
            }
            searched += 1;
        }
        // The columns that were passed over would otherwise crowd out all the others. A stride of 7 scatters them.
        let count = self.unfinished.len();
        for index in 0..searched.min(count / 2) {
            let other = (count - 1 - index * 7 % count).max(index);
            self.unfinished.swap(index, other);
        }
        best.map(|(_, row, place)| (row, place))
    }

    fn lose_entry(&mut self, row: usize) {
        self.row_counts[row] -= 1;
        if self.row_counts[row] == 1 {
            self.single_rows.push(row);
        }
    }

    /// Adds to one entry, which may create it or cancel it.
    fn add(&mut self, row: usize, place: usize, change: f64) {
        let entries = &mut self.columns[place];
        let Some(index) = position_of(entries, row) else {
            entries.push((row, change));
            self.rows[row].push(place);
            self.row_counts[row] += 1;
            return;
        };
        let (_, value) = &mut entries[index];
        if (*value + change).abs() > CANCELLED_ENTRY * change.abs() {
            *value += change;
        } else {
            entries.swap_remove(index);
            self.lose_entry(row);
        }
    }
}

/// Where a column's entry in this row is among its entries.
#[inline]
pub fn position_of(entries: &[(usize, f64)], row: usize) -> Option<usize> {
    entries.iter().position(|&(entry_row, _)| entry_row == row)
}

fn take_entry(entries: &mut Vec<(usize, f64)>, row: usize) -> Option<f64> {
    let index = position_of(entries, row)?;
    let (_, value) = entries.swap_remove(index);
    Some(value)
}

impl Factors {
    /// `column` lists the entries at a place. `None` if the basis is singular.
    pub fn factorise(&mut self, size: usize, column: impl FnMut(usize, &mut Vec<(usize, f64)>)) -> Option<()> {
        self.lower.clear();
        self.upper_rows.clear();
        self.change_vectors.clear();
        self.pivots.clear();
        self.lower_rows.clear();
        self.changes.clear();
        self.active.load(size, column);
        while self.pivots.len() < size {
            let (row, place) = self.active.choose_pivot()?;
            self.eliminate(row, place)?;
        }
        self.upper_columns.transpose(&self.upper_rows, size);
        self.by_pivot.resize(size, 0.0);
        Some(())
    }

    fn eliminate(&mut self, row: usize, place: usize) -> Option<()> {
        let active = &mut self.active;
        let mut below = std::mem::take(&mut active.columns[place]);
        let pivot = take_entry(&mut below, row).filter(|pivot| pivot.abs() > SINGULAR_PIVOT)?;
        let inverse = pivot.recip();
        self.pivots.push(LuPivot { row, place, inverse });
        if !below.is_empty() {
            for &(other_row, value) in &below {
                self.lower.add(other_row, value * inverse);
            }
            self.lower.close();
            self.lower_rows.push(row);
        }
        for index in 0..active.rows[row].len() {
            let other_place = active.rows[row][index];
            let Some(beside) = take_entry(&mut active.columns[other_place], row) else {
                continue;
            };
            self.upper_rows.add(other_place, beside);
            for &(other_row, value) in &below {
                active.add(other_row, other_place, -value * inverse * beside);
            }
            if active.columns[other_place].len() == 1 {
                active.single_columns.push(other_place);
            }
        }
        self.upper_rows.close();
        for (other_row, _) in below.drain(..) {
            active.lose_entry(other_row);
        }
        // The empty vector goes back, so that its memory serves the next basis.
        active.columns[place] = below;
        Some(())
    }

    /// Whether the changes now cost each solve more than new factors would. The weights are fitted to timings.
    pub fn is_worn(&self) -> bool {
        let factor_entries = self.pivots.len() + self.lower.entry_count() + self.upper_rows.entry_count();
        let change_entries = self.changes.len() + self.change_vectors.entry_count();
        self.changes.len() * change_entries > 60 * factor_entries + 200
    }

    /// Records that another column takes this place. `column` is the entering one as [`Self::solve`] gives it.
    pub fn replace(&mut self, place: usize, column: &[f64]) {
        for (other, &value) in column.iter().enumerate() {
            if value.abs() > CANCELLED_ENTRY && other != place {
                self.change_vectors.add(other, value);
            }
        }
        self.change_vectors.close();
        self.changes.push(BasisChange::Column {
            place,
            inverse: column[place].recip(),
        });
    }

    /// Records that the column at this place and its set's key change roles. `others` are the set's other places.
    pub fn swap_key(&mut self, place: usize, others: impl Iterator<Item = usize>) {
        for other in others {
            self.change_vectors.add(other, 1.0);
        }
        self.change_vectors.close();
        self.changes.push(BasisChange::Key { place });
    }

    /// Writes to `by_place` the weights of the basis's columns that sum to `by_row`, and leaves `by_row` all 0.
    pub fn solve(&mut self, by_row: &mut [f64], by_place: &mut [f64]) {
        for (vector, &row) in self.lower_rows.iter().enumerate() {
            if by_row[row] != 0.0 {
                self.lower.add_to(by_row, -by_row[row], vector);
            }
        }
        for (value, pivot) in self.by_pivot.iter_mut().zip(&self.pivots) {
            *value = by_row[pivot.row];
        }
        by_row.fill(0.0);
        for (index, pivot) in self.pivots.iter().enumerate().rev() {
            let weight = self.by_pivot[index] * pivot.inverse;
            by_place[pivot.place] = weight;
            if weight != 0.0 {
                self.upper_columns.add_to(&mut self.by_pivot, -weight, pivot.place);
            }
        }
        for (vector, change) in self.changes.iter().enumerate() {
            match *change {
                BasisChange::Column { place, inverse } => {
                    if by_place[place] != 0.0 {
                        by_place[place] *= inverse;
                        self.change_vectors.add_to(by_place, -by_place[place], vector);
                    }
                }
                BasisChange::Key { place } => {
                    by_place[place] = -by_place[place] - self.change_vectors.dot(vector, by_place)
                }
            }
        }
    }

    /// Writes to `by_row` the prices at which each of the basis's columns is worth `by_place`, which is overwritten.
    pub fn solve_transposed(&self, by_place: &mut [f64], by_row: &mut [f64]) {
        for (vector, change) in self.changes.iter().enumerate().rev() {
            match *change {
                BasisChange::Column { place, inverse } => {
                    by_place[place] = (by_place[place] - self.change_vectors.dot(vector, by_place)) * inverse
                }
                BasisChange::Key { place } => {
                    by_place[place] = -by_place[place];
                    self.change_vectors.add_to(by_place, by_place[place], vector);
                }
            }
        }
        for (index, pivot) in self.pivots.iter().enumerate() {
            let price = by_place[pivot.place] * pivot.inverse;
            by_row[pivot.row] = price;
            if price != 0.0 {
                self.upper_rows.add_to(by_place, -price, index);
            }
        }
        for (vector, &row) in self.lower_rows.iter().enumerate().rev() {
            by_row[row] -= self.lower.dot(vector, by_row);
        }
    }
}
