//! A dense dual simplex method for the master problem: up to some hundreds of bounded columns, many rows.
//!
//! A search solves it tens of thousands of times, each in a few pivots and often in less time
//! than a general solver takes to start.

use std::sync::Arc;

use anyhow::Result;

use super::lp::{ColumnBounds, MasterLp, MasterOptimum, row_length};
use crate::method::cuts::AggregatedCut;
use crate::program::{add_scaled, dot};
use crate::tolerances::{DUAL_DRIFT, HARRIS_SLACK, LEAST_PIVOT, MASTER_FEASIBILITY, PERTURBATION, SINGULAR_PIVOT};

const PIVOTS_BETWEEN_INVERSIONS: usize = 400;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Face {
    Lower(usize),
    Upper(usize),
    Row(usize),
}

/// `normal · x ≥ rhs`, scaled to a normal of length 1.
struct HalfSpace {
    normal: Vec<f64>,
    rhs: f64,
    last_active: usize,
}

pub struct DenseMaster {
    first_stage_costs: Arc<[f64]>,
    bounds: ColumnBounds,
    rows: Vec<HalfSpace>,
    /// The faces that meet in the current vertex.
    active: Vec<Face>,
    /// For each, the direction that leaves it by one unit and stays on the others.
    edges: Vec<Vec<f64>>,
    objective: Vec<f64>,
    pivots: usize,
    solves: usize,
}

impl MasterLp for DenseMaster {
    fn add_row(&mut self, cut: &AggregatedCut, rate: f64, rhs: f64) {
        let mut normal: Vec<f64> =
            cut.total_slopes(&self.first_stage_costs).map(|slope| -slope).chain([rate]).collect();
        let length = row_length(dot(&normal, &normal), rhs);
        normal.iter_mut().for_each(|value| *value /= length);
        self.rows.push(HalfSpace { normal, rhs: rhs / length, last_active: self.solves });
    }

    fn solve(&mut self, region: &[Option<bool>], top: f64) -> Result<Option<MasterOptimum>> {
        self.bounds = ColumnBounds::of(region, top);
        Ok(self.optimise())
    }
}

impl DenseMaster {
    pub fn new(first_stage_costs: Arc<[f64]>) -> Self {
        // Multiples of the golden ratio never repeat, so no two perturbations are equal.
        let perturbation = |column: usize| PERTURBATION * (1.0 + (column as f64 * 0.618_034).fract());
        let mut master = Self {
            objective: (0..first_stage_costs.len()).map(perturbation).chain([1.0]).collect(),
            bounds: ColumnBounds::of(&vec![None; first_stage_costs.len()], 1.0),
            first_stage_costs,
            rows: Vec::new(),
            active: Vec::new(),
            edges: Vec::new(),
            pivots: 0,
            solves: 0,
        };
        master.restart();
        master
    }

    fn restart(&mut self) {
        let size = self.bounds.lower.len();
        self.active = (0..size).map(Face::Lower).collect();
        self.edges = (0..size).map(|edge| (0..size).map(|column| f64::from(edge == column)).collect()).collect();
        self.pivots = 0;
    }

    fn along(&self, face: Face, vector: &[f64]) -> f64 {
        match face {
            Face::Lower(column) => vector[column],
            Face::Upper(column) => -vector[column],
            Face::Row(row) => dot(&self.rows[row].normal, vector),
        }
    }

    fn rhs(&self, face: Face) -> f64 {
        match face {
            Face::Lower(column) => self.bounds.lower[column],
            Face::Upper(column) => -self.bounds.upper[column],
            Face::Row(row) => self.rows[row].rhs,
        }
    }

    fn rates(&self, face: Face) -> Vec<f64> {
        self.edges.iter().map(|edge| self.along(face, edge)).collect()
    }

    fn pivot(&mut self, leaving: usize, entering: Face, rates: &[f64]) {
        let pivot_edge: Vec<f64> = self.edges[leaving].iter().map(|value| value / rates[leaving]).collect();
        for (edge, &rate) in self.edges.iter_mut().zip(rates).filter(|(_, rate)| **rate != 0.0) {
            add_scaled(edge, -rate, &pivot_edge);
        }
        (self.edges[leaving], self.active[leaving]) = (pivot_edge, entering);
        self.pivots += 1;
    }

    /// Rebuilds the edges from the active faces, which sheds accumulated rounding.
    fn invert(&mut self) {
        let mut faces = std::mem::take(&mut self.active);
        faces.sort_by_key(|face| matches!(face, Face::Row(_)));
        self.restart();
        let mut open = vec![true; faces.len()];
        for face in faces {
            let rates = self.rates(face);
            let best =
                (0..rates.len()).filter(|&at| open[at]).max_by(|&a, &b| rates[a].abs().total_cmp(&rates[b].abs()));
            let Some(best) = best.filter(|&best| rates[best].abs() > SINGULAR_PIVOT) else { return self.restart() };
            self.pivot(best, face, &rates);
            open[best] = false;
        }
        self.pivots = 0;
        if self.edges.iter().any(|edge| dot(&self.objective, edge) < -DUAL_DRIFT) {
            self.restart();
        }
    }

    /// Drops the rows that have been idle longest, once there are many.
    fn forget_idle_rows(&mut self) {
        let kept = 4 * self.bounds.lower.len() + 100;
        if self.rows.len() < 2 * kept {
            return;
        }
        let mut order: Vec<usize> = (0..self.rows.len()).collect();
        order.sort_by_key(|&row| {
            (!self.active.contains(&Face::Row(row)), std::cmp::Reverse(self.rows[row].last_active))
        });
        order.truncate(kept);
        for face in &mut self.active {
            if let Face::Row(row) = face {
                *row = order.iter().position(|old| old == row).unwrap_or(0);
            }
        }
        let mut old: Vec<Option<HalfSpace>> = std::mem::take(&mut self.rows).into_iter().map(Some).collect();
        self.rows = order.iter().filter_map(|&row| old[row].take()).collect();
    }

    fn vertex(&self) -> Vec<f64> {
        let mut point = vec![0.0; self.bounds.lower.len()];
        self.active.iter().zip(&self.edges).for_each(|(&face, edge)| add_scaled(&mut point, self.rhs(face), edge));
        point
    }

    fn most_violated(&self, point: &[f64]) -> Option<(Face, f64)> {
        let bounds = (0..point.len()).flat_map(|column| [Face::Lower(column), Face::Upper(column)]);
        let faces = bounds.chain((0..self.rows.len()).map(Face::Row));
        let violations = faces.map(|face| (face, self.rhs(face) - self.along(face, point)));
        violations
            .filter(|(face, violation)| *violation > MASTER_FEASIBILITY && !self.active.contains(face))
            .max_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The least of `objective × last column − Σ multiplier × (row − rhs)` within the bounds.
    fn lagrangian(&self, objective: f64, multipliers: impl Iterator<Item = (Face, f64)>) -> (f64, Vec<f64>) {
        let (mut value, mut reduced) = (0.0, vec![0.0; self.bounds.lower.len()]);
        reduced[self.bounds.lower.len() - 1] = objective;
        for (face, multiplier) in multipliers.filter(|(_, multiplier)| *multiplier > 0.0) {
            if let Face::Row(row) = face {
                value += multiplier * self.rows[row].rhs;
                add_scaled(&mut reduced, -multiplier, &self.rows[row].normal);
            }
        }
        (value + self.bounds.least(&reduced), reduced)
    }

    fn optimise(&mut self) -> Option<MasterOptimum> {
        self.solves += 1;
        self.forget_idle_rows();
        if self.pivots > PIVOTS_BETWEEN_INVERSIONS {
            self.invert();
        }
        let mut point = self.vertex();
        let mut multipliers: Vec<f64> = self.edges.iter().map(|edge| dot(&self.objective, edge).max(0.0)).collect();
        for _ in 0..200 + 20 * point.len() {
            let Some((entering, violation)) = self.most_violated(&point) else { break };
            let rates = self.rates(entering);
            // Harris's test: of the nearly least ratios, the largest pivot.
            let candidates = || (0..rates.len()).filter(|&at| rates[at] > LEAST_PIVOT);
            let widest =
                candidates().map(|at| (multipliers[at] + HARRIS_SLACK) / rates[at]).fold(f64::INFINITY, f64::min);
            let leaving = candidates()
                .filter(|&at| multipliers[at] / rates[at] <= widest)
                .max_by(|&a, &b| rates[a].total_cmp(&rates[b]));
            let Some(leaving) = leaving else {
                let ray = self.active.iter().zip(&rates).map(|(&face, rate)| (face, -rate)).chain([(entering, 1.0)]);
                if self.lagrangian(0.0, ray).0 > MASTER_FEASIBILITY / 2.0 {
                    return None;
                }
                // The edges have drifted, so the next solve starts by inverting.
                self.pivots = PIVOTS_BETWEEN_INVERSIONS + 1;
                break;
            };
            let step = multipliers[leaving] / rates[leaving];
            multipliers
                .iter_mut()
                .zip(&rates)
                .for_each(|(multiplier, rate)| *multiplier = (*multiplier - step * rate).max(0.0));
            multipliers[leaving] = step;
            self.pivot(leaving, entering, &rates);
            add_scaled(&mut point, violation, &self.edges[leaving]);
        }
        for face in &self.active {
            if let Face::Row(row) = *face {
                self.rows[row].last_active = self.solves;
            }
        }
        Some(self.bounds.optimum(&point, self.lagrangian(1.0, self.active.iter().copied().zip(multipliers))))
    }
}
