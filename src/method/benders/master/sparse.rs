//! The master problem for thousands of decisions, by a general solver on sparse rows.
//!
//! Its columns are the decisions, `v`, the outlay and a slack. Every row would hold each decision's own cost, so the
//! outlay stands for the first stage's cost. The slack is held at 0, and is let go to prove that a region is empty.

use std::sync::Arc;

use anyhow::Result;

use super::lp::{ColumnBounds, Lagrangian, MasterLp, MasterOptimum, row_length};
use crate::method::cuts::AggregatedCut;
use crate::method::tuning::Tuning;
use crate::program::{Lp, Matrix, Sense, add_scaled, dot};
use crate::solver::{HotStart, Prover};
use crate::tolerances::MASTER_FEASIBILITY;

/// `entries · x + outlay × (the first stage's scaled cost) ≥ rhs`, scaled to a normal of length 1.
struct SparseRow {
    entries: Vec<(usize, f64)>,
    outlay: f64,
    rhs: f64,
    /// The master's clock when the row last had a multiplier.
    last_active: usize,
    /// The row's place in the matrix, once it is in one.
    place: Option<usize>,
}

pub struct SparseMaster {
    costs: Arc<[f64]>,
    /// The money that one unit of the outlay's column stands for.
    outlay_unit: f64,
    rows: Vec<SparseRow>,
    /// The matrix, whose first row defines the outlay. It is `None` when rows have been added since it was made.
    matrix: Option<Arc<Matrix>>,
    prover: Arc<Prover>,
    start: HotStart,
    /// Counts the solves that went to another region or raised the bound. Rows don't age during the others: where
    /// many points tie, no row binds, and the same few would be dropped and added again without end.
    clock: usize,
    /// The region of the last solve.
    region: Vec<Option<bool>>,
    /// The highest bound since the region last changed.
    highest: f64,
    tuning: Tuning,
}

impl MasterLp for SparseMaster {
    fn add_row(&mut self, cut: &AggregatedCut, rate: f64, rhs: f64) {
        let whole_normal = cut.total_slopes(&self.costs).chain([rate]);
        let length = row_length(whole_normal.map(|value| value * value).sum(), rhs);
        let normal = cut.slopes.iter().map(|slope| -slope).chain([rate]);
        let entries = normal.enumerate().filter(|&(_, value)| value != 0.0);
        self.rows.push(SparseRow {
            entries: entries.map(|(column, value)| (column, value / length)).collect(),
            outlay: -cut.outlay * self.outlay_unit / length,
            rhs: rhs / length,
            last_active: self.clock,
            place: None,
        });
        self.matrix = None;
    }

    fn solve(&mut self, region: &[Option<bool>], top: f64) -> Result<Option<MasterOptimum>> {
        if self.region != region {
            self.region = region.to_vec();
            self.highest = 0.0;
            self.clock += 1;
        }
        self.prover.tally().paths.sparse_master_solves += 1;
        let bounds = ColumnBounds::of(region, top);
        let lp = self.lp(&bounds);
        let mut found = self.prover.guess_in_memory(lp, &mut self.start)?;
        let is_feasible = found.is_some();
        if !is_feasible {
            let lp = self.least_slack_lp(&bounds);
            found = self.prover.guess_in_memory(lp, &mut self.start)?;
        }
        // Where the solver has failed, multipliers of 0 still give a bound. The first row only defines the outlay.
        let (point, multipliers) = match &found {
            Some(vertex) => (&vertex.values, &vertex.duals[1..]),
            None => (&bounds.lower, &[][..]),
        };
        for (row, &multiplier) in self.rows.iter_mut().zip(multipliers) {
            if multiplier > 0.0 {
                row.last_active = self.clock;
            }
        }
        if !is_feasible && self.lagrangian(0.0, multipliers, &bounds).proves_empty() {
            return Ok(None);
        }
        let optimum = bounds.optimum(point, self.lagrangian(1.0, multipliers, &bounds));
        if optimum.bound > self.highest + MASTER_FEASIBILITY {
            self.highest = optimum.bound;
            self.clock += 1;
        }
        Ok(Some(optimum))
    }
}

impl SparseMaster {
    pub fn new(costs: Arc<[f64]>, prover: Arc<Prover>, tuning: Tuning) -> Self {
        let length = dot(&costs, &costs).sqrt();
        let outlay_unit = if length.is_normal() { length } else { 1.0 };
        Self {
            costs,
            outlay_unit,
            rows: Vec::new(),
            matrix: None,
            prover,
            start: HotStart::default(),
            clock: 0,
            region: Vec::new(),
            highest: 0.0,
            tuning,
        }
    }

    fn v_column(&self) -> usize {
        self.costs.len()
    }

    fn outlay_column(&self) -> usize {
        self.v_column() + 1
    }

    fn slack_column(&self) -> usize {
        self.v_column() + 2
    }

    fn forget_idle_rows(&mut self) {
        self.rows.sort_by_key(|row| std::cmp::Reverse(row.last_active));
        let before = self.rows.len();
        let mut entries = 0;
        self.rows.retain(|row| {
            entries += row.entries.len();
            let is_new = row.place.is_none();
            let is_recent = row.last_active + self.tuning.idle_solves >= self.clock;
            is_new || (is_recent && entries <= self.tuning.most_master_entries)
        });
        self.prover.tally().paths.dropped_master_rows += (before - self.rows.len()) as u64;
    }

    /// The matrix of the rows that are kept. The hot start is carried over to it.
    fn matrix(&mut self) -> Arc<Matrix> {
        if let Some(matrix) = &self.matrix {
            return Arc::clone(matrix);
        }
        self.forget_idle_rows();
        let mut matrix = Matrix::default();
        let outlay = self.outlay_column();
        let slack = self.slack_column();
        let is_nonzero = |&(_, value): &(usize, f64)| value != 0.0;
        let costs = self.costs.iter().map(|cost| cost / self.outlay_unit).enumerate();
        matrix.push_row(costs.filter(is_nonzero).chain([(outlay, -1.0)]), Sense::Equal);
        let mut old_places = vec![Some(0)];
        for row in &mut self.rows {
            let last_entries = [(outlay, row.outlay), (slack, 1.0)].into_iter().filter(is_nonzero);
            matrix.push_row(row.entries.iter().copied().chain(last_entries), Sense::AtLeast);
            let new_place = old_places.len();
            old_places.push(row.place);
            row.place = Some(new_place);
        }
        self.start = self.start.with_rows(&old_places);
        Arc::clone(self.matrix.insert(Arc::new(matrix)))
    }

    /// The LP of the least `v`.
    fn lp(&mut self, bounds: &ColumnBounds) -> Lp {
        let matrix = self.matrix();
        let most_outlay = 1.0 + self.costs.iter().map(|cost| cost.abs()).sum::<f64>() / self.outlay_unit;
        let mut cost = vec![0.0; self.slack_column() + 1];
        cost[self.v_column()] = 1.0;
        Lp {
            matrix,
            cost,
            lower: Some([&bounds.lower[..], &[-most_outlay, 0.0]].concat()),
            upper: [&bounds.upper[..], &[most_outlay, 0.0]].concat(),
            rhs: [0.0].into_iter().chain(self.rows.iter().map(|row| row.rhs)).collect(),
        }
    }

    /// The LP of the least slack that lets the rows hold. Its multipliers can prove that the region is empty.
    fn least_slack_lp(&mut self, bounds: &ColumnBounds) -> Lp {
        let mut lp = self.lp(bounds);
        lp.cost[self.v_column()] = 0.0;
        lp.cost[self.slack_column()] = 1.0;
        lp.upper[self.slack_column()] = f64::INFINITY;
        lp
    }

    /// The least of `objective × v − Σ multiplier × (row − rhs)` within the bounds.
    fn lagrangian(&self, objective: f64, multipliers: &[f64], bounds: &ColumnBounds) -> Lagrangian {
        let mut constant = 0.0;
        let mut outlay = 0.0;
        let mut reduced_costs = vec![0.0; self.v_column() + 1];
        reduced_costs[self.v_column()] = objective;
        for (row, &multiplier) in self.rows.iter().zip(multipliers) {
            if multiplier > 0.0 {
                constant += multiplier * row.rhs;
                outlay += multiplier * row.outlay;
                for &(column, entry) in &row.entries {
                    reduced_costs[column] -= multiplier * entry;
                }
            }
        }
        add_scaled(&mut reduced_costs, -outlay / self.outlay_unit, &self.costs);
        bounds.lagrangian(constant, reduced_costs)
    }
}
