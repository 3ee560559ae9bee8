//! The master problem for thousands of decisions, by a general solver on sparse rows.
//!
//! Every row would hold each decision's own cost, so one more column stands for the first stage's cost.
//! A last one, held at 0, is let go to prove that a region is empty.

use std::sync::Arc;

use anyhow::Result;

use super::lp::{ColumnBounds, MasterLp, MasterOptimum, row_length};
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
    last_active: usize,
    /// Its place in the matrix, once it is in one.
    place: Option<usize>,
}

pub struct SparseMaster {
    costs: Arc<[f64]>,
    /// What one unit of the column for the first stage's cost stands for.
    outlay_unit: f64,
    rows: Vec<SparseRow>,
    /// Its first row defines that column. `None` when rows have been added since it was made.
    matrix: Option<Arc<Matrix>>,
    prover: Arc<Prover>,
    start: HotStart,
    /// Counts the solves that went to another region or raised the bound. Rows don't age during the others: where
    /// many points tie, no row binds, and the same few would be dropped and added again without end.
    clock: usize,
    /// The region of the last solve, and the highest bound that it has had since then.
    region: Vec<Option<bool>>,
    highest: f64,
    tuning: Tuning,
}

impl MasterLp for SparseMaster {
    fn add_row(&mut self, cut: &AggregatedCut, rate: f64, rhs: f64) {
        let length = row_length(
            cut.total_slopes(&self.costs)
                .chain([rate])
                .map(|value| value * value)
                .sum(),
            rhs,
        );
        let normal = cut.slopes.iter().map(|slope| -slope).chain([rate]).enumerate();
        self.rows.push(SparseRow {
            entries: normal
                .filter(|entry| entry.1 != 0.0)
                .map(|(column, value)| (column, value / length))
                .collect(),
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
            let mut lp = self.lp(&bounds);
            let v = region.len();
            lp.cost[v] = 0.0;
            lp.cost[v + 2] = 1.0;
            lp.upper[v + 2] = f64::INFINITY;
            found = self.prover.guess_in_memory(lp, &mut self.start)?;
        }
        // Where the solver has failed, no multipliers still give a bound.
        let (point, duals) = found.map_or((bounds.lower.clone(), vec![0.0]), |vertex| {
            (vertex.values, vertex.duals)
        });
        for (row, _) in self.rows.iter_mut().zip(&duals[1..]).filter(|(_, dual)| **dual > 0.0) {
            row.last_active = self.clock;
        }
        if !is_feasible && self.lagrangian(0.0, &duals[1..], &bounds).0 > MASTER_FEASIBILITY / 2.0 {
            return Ok(None);
        }
        let optimum = bounds.optimum(&point, self.lagrangian(1.0, &duals[1..], &bounds));
        if optimum.bound > self.highest + MASTER_FEASIBILITY {
            self.highest = optimum.bound;
            self.clock += 1;
        }
        Ok(Some(optimum))
    }
}

impl SparseMaster {
    pub fn new(costs: Arc<[f64]>, prover: Arc<Prover>, tuning: Tuning) -> Self {
        let outlay_unit = Some(dot(&costs, &costs).sqrt())
            .filter(|length| length.is_normal())
            .unwrap_or(1.0);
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

    fn forget_idle_rows(&mut self) {
        self.rows.sort_by_key(|row| std::cmp::Reverse(row.last_active));
        let before = self.rows.len();
        let mut entries = 0;
        self.rows.retain(|row| {
            entries += row.entries.len();
            row.place.is_none()
                || (row.last_active + self.tuning.idle_solves >= self.clock
                    && entries <= self.tuning.most_master_entries)
        });
        self.prover.tally().paths.dropped_master_rows += (before - self.rows.len()) as u64;
    }

    fn matrix(&mut self) -> Arc<Matrix> {
        if let Some(matrix) = &self.matrix {
            return Arc::clone(matrix);
        }
        self.forget_idle_rows();
        let mut matrix = Matrix::default();
        let outlay = self.costs.len() + 1;
        let costs = self.costs.iter().map(|cost| cost / self.outlay_unit).enumerate();
        matrix.push_row(
            costs.filter(|entry| entry.1 != 0.0).chain([(outlay, -1.0)]),
            Sense::Equal,
        );
        let mut places = vec![Some(0)];
        for row in &mut self.rows {
            let own = [(outlay, row.outlay), (outlay + 1, 1.0)]
                .into_iter()
                .filter(|entry| entry.1 != 0.0);
            matrix.push_row(row.entries.iter().copied().chain(own), Sense::AtLeast);
            places.push(row.place.replace(places.len()));
        }
        self.start = self.start.with_rows(&places);
        Arc::clone(self.matrix.insert(Arc::new(matrix)))
    }

    fn lp(&mut self, bounds: &ColumnBounds) -> Lp {
        let matrix = self.matrix();
        let v = self.costs.len();
        let most_outlay = 1.0 + self.costs.iter().map(|cost| cost.abs()).sum::<f64>() / self.outlay_unit;
        Lp {
            matrix,
            cost: (0..v + 3).map(|column| f64::from(column == v)).collect(),
            lower: Some([&bounds.lower[..], &[-most_outlay, 0.0]].concat()),
            upper: [&bounds.upper[..], &[most_outlay, 0.0]].concat(),
            rhs: [0.0].into_iter().chain(self.rows.iter().map(|row| row.rhs)).collect(),
        }
    }

    /// The least of `objective × v − Σ multiplier × (row − rhs)` within the bounds, and its reduced costs.
    fn lagrangian(&self, objective: f64, multipliers: &[f64], bounds: &ColumnBounds) -> (f64, Vec<f64>) {
        let mut value = 0.0;
        let mut outlay = 0.0;
        let mut reduced = vec![0.0; self.costs.len() + 1];
        reduced[self.costs.len()] = objective;
        for (row, multiplier) in self
            .rows
            .iter()
            .zip(multipliers)
            .filter(|(_, multiplier)| **multiplier > 0.0)
        {
            value += multiplier * row.rhs;
            outlay += multiplier * row.outlay;
            row.entries
                .iter()
                .for_each(|&(column, entry)| reduced[column] -= multiplier * entry);
        }
        add_scaled(&mut reduced, -outlay / self.outlay_unit, &self.costs);
        (value + bounds.least(&reduced), reduced)
    }
}
