//! One scenario's LP for a given first stage, and the cut that its duals prove.

use std::sync::{Arc, OnceLock};

use crate::ids::ScenarioId;
use crate::method::cuts::Cut;
use crate::program::{Block, Link, Lp, Matrix, Program, Sense, rounded_down};
use crate::solver::gub_simplex::GubSimplex;
use crate::two_stage::{Gates, RecourseProgram, Scale, SubproblemSolver, TwoStage};

/// A higher cost than this tells no more of what a scenario is like, and would hide the others. A typical one is 16 to
/// 32.
const TELLING_COST: f64 = 256.0;

/// That one of more decisions than this must be taken is seldom news, so no row is added to say so.
const FEW_DECISIONS: usize = 30;

/// How many times the highest unit cost a unit of violation counts, when that is measured.
const VIOLATION_PENALTY: f64 = 1e4;
/// The unit costs that guide the least violation are cut off at this, in an LP's units. They only break ties.
const HIGHEST_GUIDING_COST: f64 = 65_536.0;

/// A scenario's numbers, scaled. Its columns are the block's and then the artificial ones, which are
/// held at 0 except to measure infeasibility.
pub struct RecourseLp {
    pub scenario: ScenarioId,
    pub matrix: Arc<Matrix>,
    /// Our own simplex method for the matrix. It is set up when it is first needed, which a large LP may never be.
    simplex: Arc<OnceLock<GubSimplex>>,
    pub cost: Vec<f64>,
    /// The upper bounds of the block's columns, with their gates open.
    pub most: Vec<f64>,
    pub rhs: Vec<f64>,
    pub links: Vec<Link>,
}

/// The right-hand sides with the decisions fixed at `point`.
pub fn rhs_at(rhs: &[f64], links: &[Link], point: &[f64]) -> Vec<f64> {
    let mut rhs = rhs.to_vec();
    for link in links {
        rhs[link.row] -= link.coefficient * point[link.column.0];
    }
    rhs
}

/// With no other costs than the violation every route ties, and the simplex method stalls. So this LP keeps the
/// `costs`, faintly. It is returned with what a unit of violation costs in it.
pub fn guided_by_costs(least_violation: &Lp, costs: &[f64]) -> (Lp, f64) {
    let faint = |cost: &f64| cost.clamp(-HIGHEST_GUIDING_COST, HIGHEST_GUIDING_COST);
    let highest = costs.iter().map(faint).map(f64::abs).fold(1.0, f64::max);
    let penalty = VIOLATION_PENALTY * highest;
    let mut guided = least_violation.clone();
    for (violation, cost) in guided.cost.iter_mut().zip(costs) {
        *violation = penalty * *violation + faint(cost);
    }
    (guided, penalty)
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

    /// A cost that no design's recourse is below, in the LP's units: every column that earns is at its bound.
    pub fn least_cost(&self) -> f64 {
        let mut least = 0.0;
        for (&cost, &most) in self.cost.iter().zip(&self.most) {
            if cost < 0.0 {
                least += rounded_down(cost * most);
            }
        }
        least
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

    /// The costs, as far as they tell this LP from another scenario's.
    pub fn telling_costs(&self) -> Vec<f64> {
        self.cost
            .iter()
            .map(|cost| cost.clamp(-TELLING_COST, TELLING_COST))
            .collect()
    }

    /// The right-hand sides with the decisions fixed at `point`.
    pub fn rhs_at(&self, point: &[f64]) -> Vec<f64> {
        rhs_at(&self.rhs, &self.links, point)
    }

    /// The decisions that tighten some row when they are taken.
    pub fn restricting_decisions(&self) -> impl Iterator<Item = usize> {
        let tightens = |link: &&Link| {
            let slack_sign = self.matrix.senses[link.row].slack_sign();
            let relaxes = slack_sign.is_some_and(|sign| sign * link.coefficient < 0.0);
            !relaxes
        };
        self.links.iter().filter(tightens).map(|link| link.column.0)
    }

    /// The decisions of which one must be taken for a row to hold, if the row asks for something that only a few
    /// decisions let through.
    fn decisions_needed_by(&self, row: usize, gates: &Gates) -> Option<Vec<usize>> {
        let asks = self.matrix.senses[row] != Sense::AtMost && self.rhs[row] > 0.0;
        if !asks || self.links.binary_search_by_key(&row, |link| link.row).is_ok() {
            return None;
        }
        let mut decisions = Vec::new();
        for (column, value) in self.matrix.row(row) {
            let can_help = value > 0.0 && self.most.get(column).is_some_and(|&most| most > 0.0);
            if !can_help {
                continue;
            }
            // A column without a gate helps in every design.
            let gate = gates.of(column).first()?;
            if decisions.len() >= FEW_DECISIONS {
                return None;
            }
            decisions.extend(gate.decisions());
        }
        decisions.sort_unstable();
        decisions.dedup();
        (!decisions.is_empty()).then_some(decisions)
    }
}

/// Makes the LPs of a program's scenarios or pieces, which share what they can.
pub struct RecourseLps<'a> {
    program: Arc<dyn TwoStage + 'a>,
    /// Whether these are the LPs of the program's parts, if it has any.
    are_apart: bool,
    pub scale: Scale,
    /// The first scenario's layout, which the others mostly share.
    layout: Arc<Program>,
    pub matrix: Arc<Matrix>,
    simplex: Arc<OnceLock<GubSimplex>>,
    columns: usize,
    /// Where these are narrowed to one design, the gates of their columns, which are none.
    narrowed_gates: Option<Gates>,
    /// Each artificial column's row and coefficient, ascending by row.
    pub artificials: Vec<(usize, f64)>,
}

/// A layout's matrix, with the artificial columns after its own.
fn with_artificials(layout: &Program, columns: usize, artificials: &[(usize, f64)]) -> Matrix {
    let entries = layout.rows.iter().map(|row| row.terms.len()).sum::<usize>() + artificials.len();
    let mut matrix = Matrix::default();
    matrix.columns.reserve(entries);
    matrix.values.reserve(entries);
    let mut artificials = (columns..).zip(artificials).peekable();
    for (index, row) in layout.rows.iter().enumerate() {
        let in_row = std::iter::from_fn(|| artificials.next_if(|&(_, &(own_row, _))| own_row == index));
        let artificial_entries = in_row.map(|(column, &(_, sign))| (column, sign));
        matrix.push_row(row.entries().chain(artificial_entries), row.sense);
    }
    matrix
}

fn source(program: &dyn TwoStage, are_apart: bool) -> &dyn RecourseProgram {
    if are_apart && let Some(separation) = program.separation() {
        separation.parts
    } else {
        program
    }
}

impl<'a> RecourseLps<'a> {
    /// The LPs of a program's parts, or of its scenarios if it has no parts.
    pub fn of_pieces(program: Arc<dyn TwoStage + 'a>) -> Self {
        Self::new(program, true)
    }

    /// The LPs of a program's scenarios, each in one piece.
    pub fn of_whole_scenarios(program: Arc<dyn TwoStage + 'a>) -> Self {
        Self::new(program, false)
    }

    fn new(program: Arc<dyn TwoStage + 'a>, are_apart: bool) -> Self {
        let source = source(&*program, are_apart);
        let Block { layout, cost, .. } = source.block(ScenarioId(0), 0.0);
        let columns = cost.len();
        let mut artificials = Vec::new();
        for &row in source.elastic_rows() {
            match layout.rows[row].sense {
                Sense::AtLeast => artificials.push((row, 1.0)),
                Sense::AtMost => artificials.push((row, -1.0)),
                Sense::Equal => artificials.extend([(row, 1.0), (row, -1.0)]),
            }
        }
        artificials.sort_by_key(|&(row, _)| row);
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

    /// Makes LPs of this matrix instead, which have no decisions.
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
        if self.narrowed_gates.is_some() {
            return None;
        }
        self.source().special_solver()
    }

    /// The program whose scenarios these LPs are.
    pub fn source(&self) -> &dyn RecourseProgram {
        source(&*self.program, self.are_apart)
    }

    /// The columns of one LP, without the artificial ones.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// Roughly the bytes that a solver holds for one scenario.
    pub fn solver_footprint(&self) -> usize {
        let columns_and_rows = self.columns() + self.artificials.len() + self.matrix.senses.len();
        200_000 + 60 * self.matrix.values.len() + 300 * columns_and_rows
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
        for (most, upper) in most.iter_mut().zip(upper) {
            *most = upper.min(*most / self.scale.quantity);
        }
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
        let (matrix, simplex) = match own_matrix {
            Some(matrix) => (Arc::new(matrix), Arc::default()),
            None => (Arc::clone(&self.matrix), Arc::clone(&self.simplex)),
        };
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
        let gates = self.source().gates();
        let rows = self.source().elastic_rows().iter();
        rows.filter_map(|&row| recourse.decisions_needed_by(row, gates))
            .collect()
    }

    /// The LP of the least recourse cost at a point. Each column's bound shrinks with its narrowest gate.
    pub fn cheapest(&self, recourse: &RecourseLp, point: &[f64]) -> Lp {
        let gates = self.gates();
        let narrowest = gates.narrowest(point);
        let widths: Vec<f64> = narrowest
            .iter()
            .map(|gate| gate.map_or(1.0, |(_, width)| width))
            .collect();
        let mut upper = Vec::with_capacity(recourse.cost.len());
        let gated = recourse.most.iter().zip(&gates.list_of);
        upper.extend(gated.map(|(most, &list)| most * widths[list as usize]));
        // The columns without a list of gates come next, and the artificial ones last.
        upper.extend(&recourse.most[upper.len()..]);
        upper.resize(recourse.cost.len(), 0.0);
        Lp {
            matrix: Arc::clone(&recourse.matrix),
            cost: recourse.cost.clone(),
            lower: None,
            upper,
            rhs: recourse.rhs_at(point),
        }
    }

    /// The LP of the least amount by which the elastic rows are broken in all.
    pub fn least_violation(&self, recourse: &RecourseLp, point: &[f64]) -> Lp {
        let mut lp = self.cheapest(recourse, point);
        lp.cost.fill(0.0);
        for (column, &(row, sign)) in (self.columns()..).zip(&self.artificials) {
            // The bound is twice what makes up for the right-hand side and for every column that pulls the other way.
            // The artificial column is then never at its bound, where its row's dual would be arbitrary.
            let mut most = sign * lp.rhs[row];
            for (other, value) in lp.matrix.row(row) {
                if other < self.columns() && sign * value < 0.0 {
                    most += value.abs() * lp.upper[other];
                }
            }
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
        let priced_rows = duals.iter().zip(&recourse.rhs);
        let mut constant: f64 = priced_rows.map(|(&dual, &rhs)| term(dual, rhs)).sum();
        let mut slopes = vec![0.0; point.len()];
        for link in &recourse.links {
            slopes[link.column.0] += term(duals[link.row], -link.coefficient);
        }
        // The columns' gains are summed by their list of gates. A last sum is for the columns that have no list.
        let mut narrowest = gates.narrowest(point);
        narrowest.push(None);
        let mut gains = vec![0.0; narrowest.len()];
        let lists = gates.list_of.iter().map(|&list| list as usize);
        let lists = lists.chain(std::iter::repeat(narrowest.len() - 1));
        for ((&reduced, &most), list) in reduced.iter().zip(&recourse.most).zip(lists) {
            gains[list] += most * if reduced < 0.0 { reduced } else { 0.0 };
        }
        for (gate, gain) in narrowest.into_iter().zip(gains) {
            let gain = term(gain, 1.0);
            match gate {
                Some((gate, _)) => {
                    for slope in &mut slopes[gate.decisions()] {
                        *slope += gain;
                    }
                }
                None => constant += gain,
            }
        }
        Cut::from_dense(constant, &slopes)
    }
}
