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
    columns: Vec<Vec<(usize, f64)>>,
    /// The places that have had an entry in each row, and how many still have.
    rows: Vec<Vec<usize>>,
    row_counts: Vec<usize>,
    /// These had a single entry when they were listed.
    single_columns: Vec<usize>,
    single_rows: Vec<usize>,
    /// Eliminated columns are empty, and leave this list when they are met.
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
    /// The pivot rows that other rows were reduced by, and the multipliers.
    lower_rows: Vec<usize>,
    lower: SparseVectors,
    /// For each pivot, its row's other entries by place. And for each place, its entries by pivot.
    upper_rows: SparseVectors,
    upper_columns: SparseVectors,
    changes: Vec<BasisChange>,
    change_vectors: SparseVectors,
    active: ActivePart,
    by_pivot: Vec<f64>,
}

impl ActivePart {
    fn load(&mut self, size: usize, mut column: impl FnMut(usize, &mut Vec<(usize, f64)>)) {
        self.columns.resize_with(size, Vec::new);
        self.rows.resize_with(size, Vec::new);
        self.rows.iter_mut().for_each(Vec::clear);
        for (place, entries) in self.columns.iter_mut().enumerate() {
            entries.clear();
            column(place, entries);
            entries.iter().for_each(|&(row, _)| self.rows[row].push(place));
        }
        [
            &mut self.row_counts,
            &mut self.single_columns,
            &mut self.single_rows,
            &mut self.unfinished,
        ]
        .into_iter()
        .for_each(Vec::clear);
        self.row_counts.extend(self.rows.iter().map(Vec::len));
        self.single_columns
            .extend((0..size).filter(|&place| self.columns[place].len() == 1));
        self.single_rows
            .extend((0..size).filter(|&row| self.row_counts[row] == 1));
        self.unfinished
            .extend((0..size).filter(|&place| self.columns[place].len() > 1));
    }

    /// A row and a place; `None` if no entry is left.
    fn choose_pivot(&mut self) -> Option<(usize, usize)> {
        while let Some(place) = self.single_columns.pop() {
            if let [(row, _)] = self.columns[place][..] {
                return Some((row, place));
            }
        }
        while let Some(row) = self.single_rows.pop() {
            let has_row = |place: &&usize| self.columns[**place].iter().any(|entry| entry.0 == row);
            if let Some(&place) = self.rows[row]
                .iter()
                .find(has_row)
                .filter(|_| self.row_counts[row] == 1)
            {
                return Some((row, place));
            }
        }
        let mut best = None::<(usize, usize, usize)>;
        let mut searched = 0;
        while searched < SEARCHED_COLUMNS.min(self.unfinished.len()) && best.is_none_or(|best| best.0 > 1) {
            let place = self.unfinished[searched];
            let entries = &self.columns[place];
            if entries.is_empty() {
                self.unfinished.swap_remove(searched);
                continue;
            }
            let least = PIVOT_THRESHOLD * entries.iter().fold(0.0, |most: f64, entry| most.max(entry.1.abs()));
            let stable = entries.iter().filter(|entry| entry.1.abs() >= least);
            let fills = stable.map(|&(row, _)| ((entries.len() - 1) * (self.row_counts[row] - 1), row, place));
            best = fills.chain(best).min();
            searched += 1;
        }
        // The columns that were passed over would otherwise crowd out all the others. A stride of 7 scatters them.
        let count = self.unfinished.len();
        (0..searched.min(count / 2)).for_each(|at| self.unfinished.swap(at, (count - 1 - at * 7 % count).max(at)));
        best.map(|(_, row, place)| (row, place))
    }

    fn lose_entry(&mut self, row: usize) {
        self.row_counts[row] -= 1;
        if self.row_counts[row] == 1 {
            self.single_rows.push(row);
        }
    }

    /// Adds to one entry.
    fn add(&mut self, row: usize, place: usize, change: f64) {
        let entries = &mut self.columns[place];
        match entries.iter().position(|entry| entry.0 == row) {
            None => {
                entries.push((row, change));
                self.rows[row].push(place);
                self.row_counts[row] += 1;
            }
            Some(at) if (entries[at].1 + change).abs() > CANCELLED_ENTRY * change.abs() => entries[at].1 += change,
            Some(at) => {
                entries.swap_remove(at);
                self.lose_entry(row);
            }
        }
    }
}

fn take_entry(entries: &mut Vec<(usize, f64)>, row: usize) -> Option<f64> {
    entries
        .iter()
        .position(|entry| entry.0 == row)
        .map(|at| entries.swap_remove(at).1)
}

impl Factors {
    /// `column` lists the entries at a place. `None` if the basis is singular.
    pub fn factorise(&mut self, size: usize, column: impl FnMut(usize, &mut Vec<(usize, f64)>)) -> Option<()> {
        [&mut self.lower, &mut self.upper_rows, &mut self.change_vectors]
            .into_iter()
            .for_each(SparseVectors::clear);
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
        let inverse = take_entry(&mut below, row)
            .filter(|pivot| pivot.abs() > SINGULAR_PIVOT)?
            .recip();
        self.pivots.push(LuPivot { row, place, inverse });
        if !below.is_empty() {
            below
                .iter()
                .for_each(|&(other, value)| self.lower.add(other, value * inverse));
            self.lower.close();
            self.lower_rows.push(row);
        }
        for at in 0..active.rows[row].len() {
            let other_place = active.rows[row][at];
            let Some(beside) = take_entry(&mut active.columns[other_place], row) else {
                continue;
            };
            self.upper_rows.add(other_place, beside);
            below
                .iter()
                .for_each(|&(other, value)| active.add(other, other_place, -value * inverse * beside));
            if active.columns[other_place].len() == 1 {
                active.single_columns.push(other_place);
            }
        }
        self.upper_rows.close();
        below.drain(..).for_each(|(other, _)| active.lose_entry(other));
        // Its memory serves the next basis.
        active.columns[place] = below;
        Some(())
    }

    /// Whether the changes now cost each solve more than new factors would. The weights are fitted to timings.
    pub fn is_worn(&self) -> bool {
        let own = self.pivots.len() + self.lower.entry_count() + self.upper_rows.entry_count();
        self.changes.len() * (self.changes.len() + self.change_vectors.entry_count()) > 60 * own + 200
    }

    /// `column` is the entering one as `solve` gives it.
    pub fn replace(&mut self, place: usize, column: &[f64]) {
        let others = column
            .iter()
            .enumerate()
            .filter(|&(other, value)| value.abs() > CANCELLED_ENTRY && other != place);
        others.for_each(|(other, &value)| self.change_vectors.add(other, value));
        self.change_vectors.close();
        self.changes.push(BasisChange::Column {
            place,
            inverse: column[place].recip(),
        });
    }

    pub fn swap_key(&mut self, place: usize, others: impl Iterator<Item = usize>) {
        others.for_each(|other| self.change_vectors.add(other, 1.0));
        self.change_vectors.close();
        self.changes.push(BasisChange::Key { place });
    }

    /// The weights of the basis's columns that sum to `by_row`, which is left all 0.
    pub fn solve(&mut self, by_row: &mut [f64], by_place: &mut [f64]) {
        for (vector, &row) in self.lower_rows.iter().enumerate() {
            if by_row[row] != 0.0 {
                self.lower.add_to(by_row, -by_row[row], vector);
            }
        }
        self.by_pivot
            .iter_mut()
            .zip(&self.pivots)
            .for_each(|(value, pivot)| *value = by_row[pivot.row]);
        by_row.fill(0.0);
        for (at, pivot) in self.pivots.iter().enumerate().rev() {
            let weight = self.by_pivot[at] * pivot.inverse;
            by_place[pivot.place] = weight;
            if weight != 0.0 {
                self.upper_columns.add_to(&mut self.by_pivot, -weight, pivot.place);
            }
        }
        for (vector, change) in self.changes.iter().enumerate() {
            match *change {
                BasisChange::Column { place, inverse } if by_place[place] != 0.0 => {
                    by_place[place] *= inverse;
                    self.change_vectors.add_to(by_place, -by_place[place], vector);
                }
                BasisChange::Column { .. } => {}
                BasisChange::Key { place } => {
                    by_place[place] = -by_place[place] - self.change_vectors.dot(vector, by_place)
                }
            }
        }
    }

    /// The prices of the rows at which each of the basis's columns is worth `by_place`, which is spent.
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
        for (at, pivot) in self.pivots.iter().enumerate() {
            let price = by_place[pivot.place] * pivot.inverse;
            by_row[pivot.row] = price;
            if price != 0.0 {
                self.upper_rows.add_to(by_place, -price, at);
            }
        }
        for (vector, &row) in self.lower_rows.iter().enumerate().rev() {
            by_row[row] -= self.lower.dot(vector, by_row);
        }
    }
}
