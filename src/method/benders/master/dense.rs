//! A dense dual simplex method for the master problem: up to some hundreds of bounded columns, many rows.
//!
//! A search solves it tens of thousands of times, each in a few pivots and often in less time
//! than a general solver takes to start. Most columns lie at a bound, so a pivot works only on the others.

use std::cmp::Reverse;
use std::sync::Arc;

use anyhow::Result;

use super::lp::{ColumnBounds, Lagrangian, MasterLp, MasterOptimum, row_length};
use crate::method::cuts::AggregatedCut;
use crate::program::{add_scaled, dot};
use crate::tolerances::{DUAL_DRIFT, HARRIS_SLACK, LEAST_PIVOT, MASTER_FEASIBILITY, PERTURBATION, SINGULAR_PIVOT};

const PIVOTS_BETWEEN_INVERSIONS: usize = 400;

/// A constraint that may hold with equality at a vertex: a column's bound, or a row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Face {
    Lower(usize),
    Upper(usize),
    Row(usize),
}

impl Face {
    /// For a bound, its column and the sign of the way into the region.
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
    /// The count of solves when the row was last active at an optimum.
    last_active: usize,
}

/// A column that lies at neither of its bounds.
struct BasicColumn {
    column: usize,
    /// How far the column moves along each edge.
    moves: Vec<f64>,
}

/// The vertex that a solve has come to.
struct Iterate {
    point: Vec<f64>,
    /// By how much the point breaks each row.
    violations: Vec<f64>,
    /// The multiplier of each active face.
    multipliers: Vec<f64>,
}

pub struct DenseMaster {
    first_stage_costs: Arc<[f64]>,
    bounds: ColumnBounds,
    rows: Vec<HalfSpace>,
    /// The rows' normals again, by column. A point has few columns above 0, and only those are then read.
    columns: Vec<Vec<f64>>,
    /// The faces that meet in the current vertex. Each has an edge, which leaves it by one unit and stays on the
    /// others.
    active: Vec<Face>,
    /// An edge moves these columns, and the column of its own face if that is a bound.
    basic: Vec<BasicColumn>,
    objective: Vec<f64>,
    /// The pivots since the edges were last rebuilt.
    pivots: usize,
    solves: usize,
}

impl MasterLp for DenseMaster {
    fn add_row(&mut self, cut: &AggregatedCut, rate: f64, rhs: f64) {
        let slopes = cut.total_slopes(&self.first_stage_costs);
        let mut normal: Vec<f64> = slopes.map(|slope| -slope).chain([rate]).collect();
        let length = row_length(dot(&normal, &normal), rhs);
        for (value, column) in normal.iter_mut().zip(&mut self.columns) {
            *value /= length;
            column.push(*value);
        }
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

/// Harris's ratio test: of the edges whose ratios are nearly the least, the one with the largest pivot.
fn leaving_face(multipliers: &[f64], rates: &[f64]) -> Option<usize> {
    let candidates = || (0..rates.len()).filter(|&edge| rates[edge] > LEAST_PIVOT);
    let relaxed_ratios = candidates().map(|edge| (multipliers[edge] + HARRIS_SLACK) / rates[edge]);
    let longest_step = relaxed_ratios.fold(f64::INFINITY, f64::min);
    let nearly_least = candidates().filter(|&edge| multipliers[edge] / rates[edge] <= longest_step);
    nearly_least.max_by(|&a, &b| rates[a].total_cmp(&rates[b]))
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

    /// Goes back to the vertex at which every column is at its lower bound.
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
        let of_own_column = |face: &Face| face.bound().map_or(0.0, |(column, way)| way * normal[column]);
        let mut slopes: Vec<f64> = self.active.iter().map(of_own_column).collect();
        for basic in &self.basic {
            let weight = normal[basic.column];
            if weight != 0.0 {
                add_scaled(&mut slopes, weight, &basic.moves);
            }
        }
        slopes
    }

    /// How fast each edge moves into a face's half-space.
    fn rates(&self, face: Face) -> Vec<f64> {
        if let Face::Row(row) = face {
            return self.slopes(&self.rows[row].normal);
        }
        let mut normal = vec![0.0; self.active.len()];
        if let Some((column, way)) = face.bound() {
            normal[column] = way;
        }
        self.slopes(&normal)
    }

    /// Puts a face, whose rates these are, in the place of the active one at index `leaving`.
    fn pivot(&mut self, leaving: usize, entering: Face, rates: &[f64]) {
        let left = std::mem::replace(&mut self.active[leaving], entering);
        if let Some((column, way)) = left.bound() {
            let mut moves = vec![0.0; rates.len()];
            moves[leaving] = way;
            self.basic.push(BasicColumn { column, moves });
        }
        if let Some((column, _)) = entering.bound() {
            self.basic.retain(|basic| basic.column != column);
        }
        for BasicColumn { moves, .. } in &mut self.basic {
            if moves[leaving] != 0.0 {
                let step = moves[leaving] / rates[leaving];
                add_scaled(moves, -step, rates);
                moves[leaving] = step;
            }
        }
        self.pivots += 1;
    }

    /// Rebuilds the edges from the active faces, which sheds accumulated rounding. If that fails, it restarts.
    fn invert(&mut self) {
        let faces = std::mem::take(&mut self.active);
        self.restart();
        // The bounds take their own columns' places, and the rows are pivoted into those that are left.
        let mut is_vacant = vec![true; faces.len()];
        for &face in &faces {
            if let Some((column, _)) = face.bound() {
                self.active[column] = face;
                is_vacant[column] = false;
            }
        }
        for face in faces.into_iter().filter(|face| matches!(face, Face::Row(_))) {
            let rates = self.rates(face);
            let vacant = (0..rates.len()).filter(|&edge| is_vacant[edge]);
            let largest = vacant.max_by(|&a, &b| rates[a].abs().total_cmp(&rates[b].abs()));
            let Some(edge) = largest.filter(|&edge| rates[edge].abs() > SINGULAR_PIVOT) else {
                self.restart();
                return;
            };
            self.pivot(edge, face, &rates);
            is_vacant[edge] = false;
        }
        self.pivots = 0;
        let is_dual_infeasible = self.slopes(&self.objective).iter().any(|&slope| slope < -DUAL_DRIFT);
        if is_dual_infeasible {
            self.restart();
        }
    }

    /// Drops the rows that have been idle longest, once there are many.
    fn forget_idle_rows(&mut self) {
        // A vertex needs a row for each column. The others spare it making recent cuts again.
        let most_kept = self.bounds.lower.len() + 150;
        if self.rows.len() < 2 * most_kept {
            return;
        }
        let mut kept: Vec<usize> = (0..self.rows.len()).collect();
        kept.sort_by_key(|&row| {
            let is_idle = !self.active.contains(&Face::Row(row));
            (is_idle, Reverse(self.rows[row].last_active))
        });
        kept.truncate(most_kept);
        for face in &mut self.active {
            if let Face::Row(row) = face {
                *row = kept.iter().position(|old| old == row).unwrap_or(0);
            }
        }
        let mut old_rows: Vec<Option<HalfSpace>> = self.rows.drain(..).map(Some).collect();
        self.rows = kept.iter().filter_map(|&row| old_rows[row].take()).collect();
        for column in &mut self.columns {
            *column = kept.iter().map(|&row| column[row]).collect();
        }
    }

    /// The point in which the active faces meet.
    fn vertex(&self) -> Vec<f64> {
        let levels: Vec<f64> = self.active.iter().map(|&face| self.rhs(face)).collect();
        let mut point = vec![0.0; levels.len()];
        for (face, level) in self.active.iter().zip(&levels) {
            if let Some((column, way)) = face.bound() {
                point[column] = way * level;
            }
        }
        for basic in &self.basic {
            point[basic.column] = dot(&basic.moves, &levels);
        }
        point
    }

    fn first_iterate(&self) -> Iterate {
        let point = self.vertex();
        let mut violations: Vec<f64> = self.rows.iter().map(|row| row.rhs).collect();
        for (column, &value) in self.columns.iter().zip(&point) {
            if value != 0.0 {
                add_scaled(&mut violations, -value, column);
            }
        }
        let slopes = self.slopes(&self.objective);
        let multipliers = slopes.into_iter().map(|slope| slope.max(0.0)).collect();
        Iterate {
            point,
            violations,
            multipliers,
        }
    }

    /// The face that the point breaks most, and by how much, if it breaks any.
    fn most_violated(&self, iterate: &Iterate) -> Option<(Face, f64)> {
        let mut worst = None;
        let mut worst_violation = MASTER_FEASIBILITY;
        let mut consider = |face: Face, violation: f64| {
            if violation > worst_violation && !self.active.contains(&face) {
                worst = Some(face);
                worst_violation = violation;
            }
        };
        for &BasicColumn { column, .. } in &self.basic {
            let value = iterate.point[column];
            consider(Face::Lower(column), self.bounds.lower[column] - value);
            consider(Face::Upper(column), value - self.bounds.upper[column]);
        }
        for (row, &violation) in iterate.violations.iter().enumerate() {
            consider(Face::Row(row), violation);
        }
        Some((worst?, worst_violation))
    }

    /// The least of `objective × last column − Σ multiplier × (row − rhs)` within the bounds.
    fn lagrangian(&self, objective: f64, multipliers: impl Iterator<Item = (Face, f64)>) -> Lagrangian {
        let mut constant = 0.0;
        let mut reduced_costs = vec![0.0; self.bounds.lower.len()];
        reduced_costs[self.bounds.lower.len() - 1] = objective;
        for (face, multiplier) in multipliers {
            if multiplier > 0.0
                && let Face::Row(row) = face
            {
                constant += multiplier * self.rows[row].rhs;
                add_scaled(&mut reduced_costs, -multiplier, &self.rows[row].normal);
            }
        }
        self.bounds.lagrangian(constant, reduced_costs)
    }

    /// Whether a face that no edge leads toward, with the active ones, leaves no point in the region.
    fn proves_empty(&self, entering: Face, rates: &[f64]) -> bool {
        let of_active = self.active.iter().zip(rates).map(|(&face, rate)| (face, -rate));
        let ray = of_active.chain([(entering, 1.0)]);
        self.lagrangian(0.0, ray).proves_empty()
    }

    /// After a pivot, moves the point along the new edge at index `edge`, until it no longer breaks that edge's face.
    fn move_onto_face(&self, iterate: &mut Iterate, edge: usize, violation: f64) {
        let Iterate { point, violations, .. } = iterate;
        for basic in &self.basic {
            let change = violation * basic.moves[edge];
            if change != 0.0 {
                point[basic.column] += change;
                add_scaled(violations, -change, &self.columns[basic.column]);
            }
        }
        let face = self.active[edge];
        if let Some((column, way)) = face.bound() {
            let at_bound = way * self.rhs(face);
            let change = at_bound - point[column];
            if change != 0.0 {
                add_scaled(violations, -change, &self.columns[column]);
            }
            point[column] = at_bound;
        }
    }

    /// Returns `None` if the region is proven to have no point.
    fn optimise(&mut self) -> Option<MasterOptimum> {
        self.solves += 1;
        self.forget_idle_rows();
        if self.pivots > PIVOTS_BETWEEN_INVERSIONS {
            self.invert();
        }
        let mut iterate = self.first_iterate();
        // These are far more pivots than a solve takes, so only cycling reaches the end.
        let most_pivots = 200 + 20 * iterate.point.len();
        for _ in 0..most_pivots {
            let Some((entering, violation)) = self.most_violated(&iterate) else {
                break;
            };
            let rates = self.rates(entering);
            let Some(leaving) = leaving_face(&iterate.multipliers, &rates) else {
                if self.proves_empty(entering, &rates) {
                    return None;
                }
                // The edges have drifted, so the next solve starts by inverting.
                self.pivots = PIVOTS_BETWEEN_INVERSIONS + 1;
                break;
            };
            let step = iterate.multipliers[leaving] / rates[leaving];
            for (multiplier, rate) in iterate.multipliers.iter_mut().zip(&rates) {
                *multiplier = (*multiplier - step * rate).max(0.0);
            }
            iterate.multipliers[leaving] = step;
            self.pivot(leaving, entering, &rates);
            self.move_onto_face(&mut iterate, leaving, violation);
        }
        for face in &self.active {
            if let Face::Row(row) = *face {
                self.rows[row].last_active = self.solves;
            }
        }
        let lagrangian = self.lagrangian(1.0, self.active.iter().copied().zip(iterate.multipliers));
        Some(self.bounds.optimum(&iterate.point, lagrangian))
    }
}
