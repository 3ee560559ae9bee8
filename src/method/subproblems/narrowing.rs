//! A design's LPs without the columns that it shuts. In a company's case those are nine in ten.

use std::sync::Arc;

use super::recourse_lp::{RecourseLp, RecourseLps, rhs_at};
use super::solving::Subproblems;
use crate::program::Matrix;
use crate::two_stage::{Quantities, RowRole};

/// Stands for the place of a column that is left out.
const SHUT: u32 = u32::MAX;

/// The narrowed LPs of one stage of one allowed design. They have no decisions.
pub struct Narrowing<'a> {
    pub solver: Subproblems<'a>,
    /// The columns that are left, ascending, without the artificial ones.
    columns: Vec<u32>,
    /// The rows that are left, ascending.
    rows: Vec<usize>,
    /// The rows that have no column left. They must hold as they are.
    emptied: Vec<usize>,
    /// The matrix that the solver's was made from.
    whole: Arc<Matrix>,
}

/// Each column's place among those that are left. No artificial column is left out.
fn places_of(columns: &[u32], whole: &RecourseLps) -> Vec<u32> {
    let mut places = vec![SHUT; whole.columns()];
    for (place, &column) in (0..).zip(columns) {
        places[column as usize] = place;
    }
    places.extend((columns.len() as u32..).take(whole.artificials.len()));
    places
}

/// The columns that no closed gate shuts at this point, without the artificial ones.
fn open_columns(whole: &RecourseLps, point: &[f64]) -> Vec<u32> {
    let gates = whole.gates();
    let narrowest = gates.narrowest(point);
    let is_shut: Vec<bool> = narrowest
        .iter()
        .map(|gate| gate.is_some_and(|(_, width)| width == 0.0))
        .collect();
    let is_open = |&column: &u32| {
        let list = gates.list_of.get(column as usize);
        list.is_none_or(|&list| !is_shut[list as usize])
    };
    (0..whole.columns() as u32).filter(is_open).collect()
}

/// These rows of a matrix, with each column at its place.
fn narrowed(matrix: &Matrix, rows: &[usize], places: &[u32]) -> Matrix {
    let mut narrow = Matrix::default();
    for &row in rows {
        let left = matrix.row(row).filter(|&(column, _)| places[column] != SHUT);
        let entries = left.map(|(column, value)| (places[column] as usize, value));
        narrow.push_row(entries, matrix.senses[row]);
    }
    narrow
}

impl<'a> Narrowing<'a> {
    /// Returns `None` if too little would be left out, or if an elastic row would be.
    pub fn of(solver: &Subproblems<'a>, point: &[f64]) -> Option<Self> {
        let whole = &solver.lps;
        if whole.columns() < solver.tuning.fewest_columns_to_narrow || !solver.prover.is_embedded() {
            return None;
        }
        let columns = open_columns(whole, point);
        if 100 * columns.len() > solver.tuning.widest_narrowing_percent * whole.columns() {
            return None;
        }
        let places = places_of(&columns, whole);
        let roles = whole.source().row_roles();
        let needed = (0..whole.matrix.senses.len()).filter(|&row| roles.get(row) != Some(&RowRole::Implied));
        let has_column = |&row: &usize| whole.matrix.row(row).any(|(column, _)| places[column] != SHUT);
        let (rows, emptied): (Vec<usize>, Vec<usize>) = needed.partition(has_column);
        let mut artificials = Vec::with_capacity(whole.artificials.len());
        for &(row, sign) in &whole.artificials {
            artificials.push((rows.binary_search(&row).ok()?, sign));
        }
        let lps = whole.narrowed(narrowed(&whole.matrix, &rows, &places), columns.len(), artificials);
        let narrow = Subproblems {
            lps,
            prover: Arc::clone(&solver.prover),
            tuning: solver.tuning,
        };
        Some(Self {
            solver: narrow,
            columns,
            rows,
            emptied,
            whole: Arc::clone(&whole.matrix),
        })
    }

    /// One scenario's LP, narrowed. Returns `None` if a row that has no column left doesn't hold, or if the LP has a
    /// matrix of its own in which that row does have one.
    pub fn lp(&self, whole: &RecourseLps, lp: &RecourseLp, point: &[f64]) -> Option<RecourseLp> {
        let rhs = rhs_at(&lp.rhs, &lp.links, point);
        let holds = |&row: &usize| {
            let (least, most) = lp.matrix.senses[row].range(rhs[row]);
            least <= 0.0 && 0.0 <= most
        };
        if !self.emptied.iter().all(holds) {
            return None;
        }
        let own_matrix = if Arc::ptr_eq(&lp.matrix, &self.whole) {
            None
        } else {
            let places = places_of(&self.columns, whole);
            if !narrowed(&lp.matrix, &self.emptied, &places).values.is_empty() {
                return None;
            }
            Some(narrowed(&lp.matrix, &self.rows, &places))
        };
        let left = |numbers: &[f64]| self.columns.iter().map(|&column| numbers[column as usize]).collect();
        let cost = left(&lp.cost);
        let most = left(&lp.most);
        let rhs = self.rows.iter().map(|&row| rhs[row]).collect();
        Some(
            self.solver
                .lps
                .assemble(lp.scenario, own_matrix, cost, most, rhs, Vec::new()),
        )
    }

    /// The quantities of a narrowed LP, by the columns of the whole one.
    pub fn in_whole_columns(&self, narrow: &Quantities) -> Quantities {
        narrow
            .iter()
            .map(|(&column, &quantity)| (self.columns[column] as usize, quantity))
            .collect()
    }
}
