//! One scenario's LP for a given first stage, and the cut that its duals prove.

use std::sync::{Arc, OnceLock};

use crate::ids::ScenarioId;
use crate::method::cuts::Cut;
use crate::program::{Block, Link, Lp, Matrix, Program, Sense, rounded_down};
use crate::solver::gub_simplex::GubSimplex;
use crate::two_stage::{Gates, RecourseProgram, Scale, SubproblemSolver, TwoStage};

/// A higher cost than this tells no more of what a scenario is like, and would hide the others. A typical one is 16 to 32.
const TELLING_COST: f64 = 256.0;

/// That one of more decisions than this must be taken is seldom news.
const FEW_DECISIONS: usize = 30;

/// How many times the highest unit cost a unit of violation counts, when that is measured.
const VIOLATION_PENALTY: f64 = 1e4;
/// The highest of those unit costs, in an LP's units. They only break ties.
const HIGHEST_GUIDING_COST: f64 = 65_536.0;

/// A scenario's numbers, scaled. Its columns are the block's and then the artificial ones, which are
/// held at 0 except to measure infeasibility.
pub struct RecourseLp {
    pub scenario: ScenarioId,
    pub matrix: Arc<Matrix>,
    /// It is set up when it is first needed, which a large LP may never be.
    simplex: Arc<OnceLock<GubSimplex>>,
    pub cost: Vec<f64>,
    /// Of the block's columns, with their gates open.
    pub most: Vec<f64>,
    pub rhs: Vec<f64>,
    pub links: Vec<Link>,
}

/// The right-hand sides with the decisions fixed at `point`.
pub fn rhs_at(rhs: &[f64], links: &[Link], point: &[f64]) -> Vec<f64> {
    let mut rhs = rhs.to_vec();
    links
        .iter()
        .for_each(|link| rhs[link.row] -= link.coefficient * point[link.column.0]);
    rhs
}

/// With no other costs than the violation every route ties, and the simplex method stalls. So this LP keeps the
/// `costs`, faintly. It comes with what a unit of violation costs in it.
pub fn guided_by_costs(least_violation: &Lp, costs: &[f64]) -> (Lp, f64) {
    let faint = || {
        costs
            .iter()
            .map(|cost| cost.clamp(-HIGHEST_GUIDING_COST, HIGHEST_GUIDING_COST))
    };
    let penalty = VIOLATION_PENALTY * faint().map(f64::abs).fold(1.0, f64::max);
    let cost = least_violation
        .cost
        .iter()
        .zip(faint())
        .map(|(violation, cost)| penalty * violation + cost)
        .collect();
    (
        Lp {
            cost,
            ..least_violation.clone()
        },
        penalty,
    )
}

/// Rounding a guided LP's dual, in units of violation, sheds the faint costs again and mostly gives the exact one.
pub fn without_guidance(dual: f64) -> f64 {
    (dual * 1e3).round() / 1e3
}

impl RecourseLp {
    pub fn simplex(&self) -> &GubSimplex {
        self.simplex
            .get_or_init(|| GubSimplex::new(&self.matrix, self.cost.len()))
    }

    /// No design's recourse costs less, in the LP's units: every column that earns is at its bound.
    pub fn least_cost(&self) -> f64 {
        let earning = self.cost.iter().zip(&self.most).filter(|(cost, _)| **cost < 0.0);
        earning
            .map(|(cost, most)| rounded_down(cost * most))
            .fold(0.0, |sum, term| sum + term)
    }

    /// Roughly the bytes that it holds.
    pub fn footprint(&self, shared: &RecourseLps) -> usize {
        let own_matrix = if Arc::ptr_eq(&self.matrix, &shared.matrix) {
            0
        } else {
            30 * self.matrix.values.len()
        };
        own_matrix + 16 * self.cost.len() + 8 * self.rhs.len() + size_of_val(self.links.as_slice())
    }

    /// What tells it from another scenario's: its costs, and its right-hand sides at a point.
    pub fn numbers(&self, point: &[f64]) -> [Vec<f64>; 2] {
        [
            self.cost
                .iter()
                .map(|cost| cost.clamp(-TELLING_COST, TELLING_COST))
                .collect(),
            rhs_at(&self.rhs, &self.links, point),
        ]
    }

    /// The decisions that tighten some row when they are taken.
    pub fn restricting_decisions(&self) -> impl Iterator<Item = usize> {
        let relaxes = |link: &Link| {
            self.matrix.senses[link.row]
                .slack_sign()
                .is_some_and(|sign| sign * link.coefficient < 0.0)
        };
        self.links
            .iter()
            .filter(move |link| !relaxes(link))
            .map(|link| link.column.0)
    }
}

pub struct RecourseLps<'a> {
    program: Arc<dyn TwoStage + 'a>,
    /// These are the LPs of the program's parts, if it has any.
    are_apart: bool,
    pub scale: Scale,
    /// The first scenario's, which the others mostly share.
    layout: Arc<Program>,
    pub matrix: Arc<Matrix>,
    simplex: Arc<OnceLock<GubSimplex>>,
    columns: usize,
    /// Where these are narrowed to one design, the gates of their columns, which are none.
    narrowed_gates: Option<Gates>,
    /// Each artificial column's row and coefficient, ascending by row.
    pub artificials: Vec<(usize, f64)>,
}

fn with_artificials(layout: &Program, columns: usize, artificials: &[(usize, f64)]) -> Matrix {
    let entries = layout.rows.iter().map(|row| row.terms.len()).sum::<usize>() + artificials.len();
    let mut matrix = Matrix::default();
    matrix.columns.reserve(entries);
    matrix.values.reserve(entries);
    let mut artificials = (columns..).zip(artificials).peekable();
    for (index, row) in layout.rows.iter().enumerate() {
        let own = std::iter::from_fn(|| artificials.next_if(|(_, entry)| entry.0 == index));
        matrix.push_row(
            row.entries().chain(own.map(|(column, entry)| (column, entry.1))),
            row.sense,
        );
    }
    matrix
}

fn source(program: &dyn TwoStage, are_apart: bool) -> &dyn RecourseProgram {
    are_apart
        .then(|| program.separation())
        .flatten()
        .map_or(program, |separation| separation.parts)
}

impl<'a> RecourseLps<'a> {
    pub fn new(program: Arc<dyn TwoStage + 'a>, are_apart: bool) -> Self {
        let Block { layout, cost, .. } = source(&*program, are_apart).block(ScenarioId(0), 0.0);
        let columns = cost.len();
        let sides = |&row: &usize| {
            let signs: &[f64] = match layout.rows[row].sense {
                Sense::AtLeast => &[1.0],
                Sense::AtMost => &[-1.0],
                Sense::Equal => &[1.0, -1.0],
            };
            signs.iter().map(move |&sign| (row, sign))
        };
        let mut artificials: Vec<_> = source(&*program, are_apart)
            .elastic_rows()
            .iter()
            .flat_map(sides)
            .collect();
        artificials.sort_by_key(|artificial| artificial.0);
        Self {
            scale: program.magnitudes().scenario_scale(),
            matrix: Arc::new(with_artificials(&layout, columns, &artificials)),
            simplex: Arc::default(),
            narrowed_gates: None,
            program,
            are_apart,
            layout,
            columns,
            artificials,
        }
    }

    /// For LPs of this matrix, which have no decisions.
    pub fn narrowed(&self, matrix: Matrix, columns: usize, artificials: Vec<(usize, f64)>) -> Self {
        Self {
            program: Arc::clone(&self.program),
            layout: Arc::default(),
            matrix: Arc::new(matrix),
            simplex: Arc::default(),
            narrowed_gates: Some(Gates::default()),
            columns,
            artificials,
            ..*self
        }
    }

    pub fn gates(&self) -> &Gates {
        self.narrowed_gates.as_ref().unwrap_or_else(|| self.source().gates())
    }

    pub fn special_solver(&self) -> Option<&dyn SubproblemSolver> {
        self.narrowed_gates.is_none().then(|| self.source().special_solver())?
    }

    pub fn source(&self) -> &dyn RecourseProgram {
        source(&*self.program, self.are_apart)
    }

    /// Without the artificial ones.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// Roughly the bytes that a solver holds for one scenario.
    pub fn solver_footprint(&self) -> usize {
        200_000
            + 60 * self.matrix.values.len()
            + 300 * (self.columns() + self.artificials.len() + self.matrix.senses.len())
    }

    pub fn of(&self, scenario: ScenarioId) -> RecourseLp {
        let Block {
            layout,
            cost,
            upper,
            rhs,
            links,
            ..
        } = self.scale.apply(self.source().block(scenario, 0.0));
        let is_shared = Arc::ptr_eq(&layout, &self.layout);
        let own_matrix = (!is_shared).then(|| with_artificials(&layout, self.columns, &self.artificials));
        let mut most = self.source().bounds(scenario, 0.0);
        most.iter_mut()
            .zip(upper)
            .for_each(|(most, upper)| *most = upper.min(*most / self.scale.quantity));
        assert!(
            most.iter().all(|most| most.is_finite()),
            "a recourse column has no bound"
        );
        self.assemble(scenario, own_matrix, cost, most, rhs, links)
    }

    /// An LP with the shared matrix, unless it has its own. `cost` and `most` are without the artificial columns.
    pub fn assemble(
        &self,
        scenario: ScenarioId,
        own_matrix: Option<Matrix>,
        mut cost: Vec<f64>,
        most: Vec<f64>,
        rhs: Vec<f64>,
        links: Vec<Link>,
    ) -> RecourseLp {
        cost.reserve_exact(self.artificials.len());
        cost.resize(most.len() + self.artificials.len(), 0.0);
        let simplex = if own_matrix.is_none() {
            Arc::clone(&self.simplex)
        } else {
            Arc::default()
        };
        let matrix = own_matrix.map_or_else(|| Arc::clone(&self.matrix), Arc::new);
        RecourseLp {
            scenario,
            matrix,
            simplex,
            cost,
            most,
            rhs,
            links,
        }
    }

    /// For each row that asks for something which only a few decisions let through, those decisions. Every design
    /// with a plan takes one of them. Feasibility cuts would find these one at a time.
    pub fn needed_decisions(&self, recourse: &RecourseLp) -> Vec<Vec<usize>> {
        let RecourseLp {
            matrix,
            most,
            rhs,
            links,
            ..
        } = recourse;
        let gates = self.source().gates();
        let of_row = |&row: &usize| {
            let asks = matrix.senses[row] != Sense::AtMost && rhs[row] > 0.0;
            let mut decisions = asks
                .then(Vec::new)
                .filter(|_| links.binary_search_by_key(&row, |it| it.row).is_err())?;
            for (column, _) in matrix
                .row(row)
                .filter(|&(column, value)| value > 0.0 && most.get(column) > Some(&0.0))
            {
                decisions.extend(
                    gates
                        .of(column)
                        .first()
                        .filter(|_| decisions.len() < FEW_DECISIONS)?
                        .decisions(),
                );
            }
            decisions.sort_unstable();
            decisions.dedup();
            Some(decisions).filter(|decisions| !decisions.is_empty())
        };
        self.source().elastic_rows().iter().filter_map(of_row).collect()
    }

    /// The least recourse cost.
    pub fn cheapest(&self, recourse: &RecourseLp, point: &[f64]) -> Lp {
        let RecourseLp {
            matrix,
            cost,
            most,
            rhs,
            links,
            ..
        } = recourse;
        let gates = self.gates();
        let widths = Vec::from_iter(
            gates
                .narrowest(point)
                .iter()
                .map(|gate| gate.map_or(1.0, |(_, width)| width)),
        );
        let mut upper = Vec::with_capacity(cost.len());
        upper.extend(
            most.iter()
                .zip(&gates.list_of)
                .map(|(most, &list)| most * widths[list as usize]),
        );
        upper.extend(&most[upper.len()..]);
        upper.resize(cost.len(), 0.0);
        Lp {
            matrix: Arc::clone(matrix),
            cost: cost.clone(),
            lower: None,
            upper,
            rhs: rhs_at(rhs, links, point),
        }
    }

    /// The least by which the elastic rows are broken in all.
    pub fn least_violation(&self, recourse: &RecourseLp, point: &[f64]) -> Lp {
        let mut lp = self.cheapest(recourse, point);
        lp.cost.fill(0.0);
        for (column, &(row, sign)) in (self.columns()..).zip(&self.artificials) {
            // Twice what makes up for the right-hand side and for every column that pulls the other way. It is
            // then never at its bound, where its row's dual would be arbitrary.
            let against = lp
                .matrix
                .row(row)
                .filter(|&(other, value)| other < self.columns() && sign * value < 0.0);
            let most = against.fold(sign * lp.rhs[row], |most, (other, value)| {
                most + value.abs() * lp.upper[other]
            });
            lp.cost[column] = 1.0;
            lp.upper[column] = 2.0 * most.max(0.0);
        }
        lp
    }

    /// The Lagrangian bound of these duals, which is valid for every design however inexact they are.
    /// `unit` is what one unit of the LP's objective stands for.
    ///
    /// The artificial columns count as 0, which is all that a design with a plan needs of them.
    pub fn cut(&self, recourse: &RecourseLp, lp: &Lp, duals: &[f64], point: &[f64], unit: f64) -> Cut {
        let mut duals = duals.to_vec();
        let gates = self.gates();
        let reduced = lp.least_reduced_costs(&mut duals);
        let term = |price: f64, quantity: f64| rounded_down(unit * price * quantity);
        let mut constant = duals
            .iter()
            .zip(&recourse.rhs)
            .map(|(&dual, &rhs)| term(dual, rhs))
            .sum();
        let mut slopes = vec![0.0; point.len()];
        for link in &recourse.links {
            slopes[link.column.0] += term(duals[link.row], -link.coefficient);
        }
        // What the columns of each list of gates can gain, and last those that have no list.
        let mut narrowest = gates.narrowest(point);
        narrowest.push(None);
        let mut gains = vec![0.0; narrowest.len()];
        let lists = gates.list_of.iter().map(|&list| list as usize);
        let lists = lists.chain(std::iter::repeat(narrowest.len() - 1));
        for ((&reduced, &most), list) in reduced.iter().zip(&recourse.most).zip(lists) {
            gains[list] += most * if reduced < 0.0 { reduced } else { 0.0 };
        }
        for (gate, gain) in narrowest.into_iter().zip(gains) {
            match gate {
                Some((gate, _)) => slopes[gate.decisions()]
                    .iter_mut()
                    .for_each(|slope| *slope += term(gain, 1.0)),
                None => constant += term(gain, 1.0),
            }
        }
        Cut::from_dense(constant, &slopes)
    }
}
