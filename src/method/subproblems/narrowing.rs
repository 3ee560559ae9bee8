//! A design's LPs without the columns that it shuts. In a company's case those are nine in ten.

use std::sync::Arc;

use super::recourse_lp::{RecourseLp, RecourseLps, rhs_at};
use super::solving::Subproblems;
use crate::program::Matrix;
use crate::two_stage::RowRole;

/// Stands for the place of a column that is left out.
const SHUT: u32 = u32::MAX;

/// For one stage of one allowed design. Its LPs have no decisions.
pub struct Narrowing<'a> {
    pub solver: Subproblems<'a>,
    /// The columns that are left, ascending, without the artificial ones.
    pub columns: Vec<u32>,
    rows: Vec<usize>,
    /// The rows that have no column left. They must hold as they are.
    emptied: Vec<usize>,
    /// The matrix that the solver's was made from.
    whole: Arc<Matrix>,
}

/// Each column's place among those that are left. The artificial ones all are.
fn places_of(columns: &[u32], whole: &RecourseLps) -> Vec<u32> {
    let mut places = vec![SHUT; whole.columns()];
    (0..)
        .zip(columns)
        .for_each(|(place, &column)| places[column as usize] = place);
    places.extend((columns.len() as u32..).take(whole.artificials.len()));
    places
}

fn narrowed(matrix: &Matrix, rows: &[usize], places: &[u32]) -> Matrix {
    let mut narrow = Matrix::default();
    for &row in rows {
        let left = matrix.row(row).filter(|&(column, _)| places[column] != SHUT);
        narrow.push_row(
            left.map(|(column, value)| (places[column] as usize, value)),
            matrix.senses[row],
        );
    }
    narrow
}

impl<'a> Narrowing<'a> {
    /// `None` if too little would be left out.
    pub fn of(solver: &Subproblems<'a>, point: &[f64]) -> Option<Self> {
        let whole = &solver.lps;
        if whole.columns() < solver.tuning.fewest_columns_to_narrow || !solver.prover.is_embedded() {
            return None;
        }
        let gates = whole.gates();
        let is_shut = Vec::from_iter(
            gates
                .narrowest(point)
                .iter()
                .map(|gate| gate.is_some_and(|gate| gate.1 == 0.0)),
        );
        let is_left = |column: usize| gates.list_of.get(column).is_none_or(|&list| !is_shut[list as usize]);
        let columns = Vec::from_iter((0..whole.columns() as u32).filter(|&column| is_left(column as usize)));
        if 100 * columns.len() > solver.tuning.widest_narrowing_percent * whole.columns() {
            return None;
        }
        let places = places_of(&columns, whole);
        let roles = whole.source().row_roles();
        let needed = (0..whole.matrix.senses.len()).filter(|&row| roles.get(row) != Some(&RowRole::Implied));
        let has_column = |&row: &usize| whole.matrix.row(row).any(|(column, _)| places[column] != SHUT);
        let (rows, emptied): (Vec<usize>, Vec<usize>) = needed.partition(has_column);
        let artificial = |&(row, sign): &(usize, f64)| Some((rows.binary_search(&row).ok()?, sign));
        let artificials = whole.artificials.iter().map(artificial).collect::<Option<_>>()?;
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

    /// `None` if an LP with a matrix of its own has a column in a row that was left out, or such a row doesn't hold.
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
        let rhs = self.rows.iter().map(|&row| rhs[row]).collect();
        Some(
            self.solver
                .lps
                .assemble(lp.scenario, own_matrix, left(&lp.cost), left(&lp.most), rhs, Vec::new()),
        )
    }
}
