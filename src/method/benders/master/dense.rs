//! A dense dual simplex method for the master problem: up to some hundreds of bounded columns, many rows.
//!
//! A search solves it tens of thousands of times, each in a few pivots and often in less time
//! than a general solver takes to start. Most columns lie at a bound, so a pivot works only on the others.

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

impl Face {
    /// The column of a bound, and the way into the region.
    fn bound(self) -> Option<(usize, f64)> {
        match self {
            Self::Lower(column) => Some((column, 1.0)),
            Self::Upper(column) => Some((column, -1.0)),
            Self::Row(_) => None,
        }
    }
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
    /// The same normals by column. A point has few columns above 0, and only those are then read.
    columns: Vec<Vec<f64>>,
    /// The faces that meet in the current vertex.
    active: Vec<Face>,
    /// An edge leaves one active face by one unit, and stays on the others. It moves the column of that face,
    /// if that is a bound, and these columns, which lie at none: each by so much along each edge.
    basic: Vec<(usize, Vec<f64>)>,
    objective: Vec<f64>,
    pivots: usize,
    solves: usize,
}

impl MasterLp for DenseMaster {
    fn add_row(&mut self, cut: &AggregatedCut, rate: f64, rhs: f64) {
        let mut normal: Vec<f64> = cut
            .total_slopes(&self.first_stage_costs)
            .map(|slope| -slope)
            .chain([rate])
            .collect();
        let length = row_length(dot(&normal, &normal), rhs);
        normal.iter_mut().for_each(|value| *value /= length);
        self.columns
            .iter_mut()
            .zip(&normal)
            .for_each(|(column, &value)| column.push(value));
        self.rows.push(HalfSpace {
            normal,
            rhs: rhs / length,
            last_active: self.solves,
        });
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
            columns: vec![Vec::new(); first_stage_costs.len() + 1],
            first_stage_costs,
            rows: Vec::new(),
            active: Vec::new(),
            basic: Vec::new(),
            pivots: 0,
            solves: 0,
        };
        master.restart();
        master
    }

    fn restart(&mut self) {
        self.active = (0..self.bounds.lower.len()).map(Face::Lower).collect();
        self.pivots = 0;
        self.basic.clear();
    }

    fn rhs(&self, face: Face) -> f64 {
        match face {
            Face::Lower(column) => self.bounds.lower[column],
            Face::Upper(column) => -self.bounds.upper[column],
            Face::Row(row) => self.rows[row].rhs,
        }
    }

    /// How fast `normal · x` changes along each edge.
    fn slopes(&self, normal: &[f64]) -> Vec<f64> {
        let own = |face: &Face| face.bound().map_or(0.0, |(column, way)| way * normal[column]);
        let mut slopes: Vec<f64> = self.active.iter().map(own).collect();
        for (column, moves) in self.basic.iter().filter(|(column, _)| normal[*column] != 0.0) {
            add_scaled(&mut slopes, normal[*column], moves);
        }
        slopes
    }

    fn rates(&self, face: Face) -> Vec<f64> {
        if let Face::Row(row) = face {
            return self.slopes(&self.rows[row].normal);
        }
        let mut normal = vec![0.0; self.active.len()];
        face.bound().inspect(|&(column, way)| normal[column] = way);
        self.slopes(&normal)
    }

    fn pivot(&mut self, leaving: usize, entering: Face, rates: &[f64]) {
        if let Some((column, way)) = std::mem::replace(&mut self.active[leaving], entering).bound() {
            let mut moves = vec![0.0; rates.len()];
            moves[leaving] = way;
            self.basic.push((column, moves));
        }
        self.basic
            .retain(|(column, _)| entering.bound().is_none_or(|(bounded, _)| bounded != *column));
        for (_, moves) in self.basic.iter_mut().filter(|(_, moves)| moves[leaving] != 0.0) {
            let step = moves[leaving] / rates[leaving];
            add_scaled(moves, -step, rates);
            moves[leaving] = step;
        }
        self.pivots += 1;
    }

    /// Rebuilds the edges from the active faces, which sheds accumulated rounding.
    fn invert(&mut self) {
        let mut faces = std::mem::take(&mut self.active);
        self.restart();
        let mut open = vec![true; faces.len()];
        for (face, (column, _)) in faces.iter().filter_map(|face| Some((*face, face.bound()?))) {
            self.active[column] = face;
            open[column] = false;
        }
        faces.retain(|face| face.bound().is_none());
        for face in faces {
            let rates = self.rates(face);
            let best = (0..rates.len())
                .filter(|&at| open[at])
                .max_by(|&a, &b| rates[a].abs().total_cmp(&rates[b].abs()));
            let Some(best) = best.filter(|&best| rates[best].abs() > SINGULAR_PIVOT) else {
                return self.restart();
            };
            self.pivot(best, face, &rates);
            open[best] = false;
        }
        self.pivots = 0;
        if self.slopes(&self.objective).iter().any(|&slope| slope < -DUAL_DRIFT) {
            self.restart();
        }
    }

    /// Drops the rows that have been idle longest, once there are many.
    fn forget_idle_rows(&mut self) {
        // A vertex needs a row for each column. The others spare it making recent cuts again.
        let kept = self.bounds.lower.len() + 150;
        if self.rows.len() < 2 * kept {
            return;
        }
        let mut order: Vec<usize> = (0..self.rows.len()).collect();
        order.sort_by_key(|&row| {
            (
                !self.active.contains(&Face::Row(row)),
                std::cmp::Reverse(self.rows[row].last_active),
            )
        });
        order.truncate(kept);
        for face in &mut self.active {
            if let Face::Row(row) = face {
                *row = order.iter().position(|old| old == row).unwrap_or(0);
            }
        }
        let mut old: Vec<Option<HalfSpace>> = std::mem::take(&mut self.rows).into_iter().map(Some).collect();
        self.rows = order.iter().filter_map(|&row| old[row].take()).collect();
        self.columns
            .iter_mut()
            .for_each(|column| *column = order.iter().map(|&row| column[row]).collect());
    }

    fn vertex(&self) -> Vec<f64> {
        let levels: Vec<f64> = self.active.iter().map(|&face| self.rhs(face)).collect();
        let mut point = vec![0.0; levels.len()];
        for (bound, level) in self.active.iter().zip(&levels) {
            bound.bound().inspect(|&(column, way)| point[column] = way * level);
        }
        self.basic
            .iter()
            .for_each(|(column, moves)| point[*column] = dot(moves, &levels));
        point
    }

    /// By how much a point breaks each row.
    fn violations(&self, point: &[f64]) -> Vec<f64> {
        let mut violations: Vec<f64> = self.rows.iter().map(|row| row.rhs).collect();
        for (column, &value) in self.columns.iter().zip(point).filter(|(_, value)| **value != 0.0) {
            add_scaled(&mut violations, -value, column);
        }
        violations
    }

    fn most_violated(&self, point: &[f64], violations: &[f64]) -> Option<(Face, f64)> {
        let bounds = self.basic.iter().flat_map(|&(column, _)| {
            let lower = self.bounds.lower[column];
            let upper = self.bounds.upper[column];
            [
                (Face::Lower(column), lower - point[column]),
                (Face::Upper(column), point[column] - upper),
            ]
        });
        let rows = violations
            .iter()
            .enumerate()
            .map(|(row, &violation)| (Face::Row(row), violation));
        let mut worst = None::<(Face, f64)>;
        for (face, violation) in bounds.chain(rows) {
            if violation > worst.map_or(MASTER_FEASIBILITY, |worst| worst.1) && !self.active.contains(&face) {
                worst = Some((face, violation));
            }
        }
        worst
    }

    /// The least of `objective × last column − Σ multiplier × (row − rhs)` within the bounds.
    fn lagrangian(&self, objective: f64, multipliers: impl Iterator<Item = (Face, f64)>) -> (f64, Vec<f64>) {
        let mut value = 0.0;
        let mut reduced = vec![0.0; self.bounds.lower.len()];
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
        let mut violations = self.violations(&point);
        let mut multipliers: Vec<f64> = self
            .slopes(&self.objective)
            .into_iter()
            .map(|slope| slope.max(0.0))
            .collect();
        // Far more pivots than a solve takes, so only cycling reaches the end.
        for _ in 0..200 + 20 * point.len() {
            let Some((entering, violation)) = self.most_violated(&point, &violations) else {
                break;
            };
            let rates = self.rates(entering);
            // Harris's test: of the nearly least ratios, the largest pivot.
            let candidates = || (0..rates.len()).filter(|&at| rates[at] > LEAST_PIVOT);
            let widest = candidates()
                .map(|at| (multipliers[at] + HARRIS_SLACK) / rates[at])
                .fold(f64::INFINITY, f64::min);
            let leaving = candidates()
                .filter(|&at| multipliers[at] / rates[at] <= widest)
                .max_by(|&a, &b| rates[a].total_cmp(&rates[b]));
            let Some(leaving) = leaving else {
                let ray = self
                    .active
                    .iter()
                    .zip(&rates)
                    .map(|(&face, rate)| (face, -rate))
                    .chain([(entering, 1.0)]);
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
            let moved = self
                .basic
                .iter()
                .map(|(column, moves)| (*column, violation * moves[leaving]));
            let stopped = entering
                .bound()
                .map(|(column, way)| (column, way * self.rhs(entering) - point[column]));
            for (column, change) in moved.chain(stopped).filter(|(_, change)| *change != 0.0) {
                point[column] += change;
                add_scaled(&mut violations, -change, &self.columns[column]);
            }
            entering
                .bound()
                .inspect(|&(column, way)| point[column] = way * self.rhs(entering));
        }
        for face in &self.active {
            if let Face::Row(row) = *face {
                self.rows[row].last_active = self.solves;
            }
        }
        Some(self.bounds.optimum(
            &point,
            self.lagrangian(1.0, self.active.iter().copied().zip(multipliers)),
        ))
    }
}
