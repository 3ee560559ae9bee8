//! The Lagrangian function of a set of designs, and the fractional design that answers to it.

use super::picks::Picks;
use super::primal_step::{FractionalDesign, Iterate, PrimalStep};
use super::problem::{PricedProblem, Weighting};
use super::relaxation::DemandRelaxation;

/// The product of the two kinds of step, as a share of that at which one would just undo the other.
const COUPLING: f64 = 0.5;
/// A unit is taken to serve at least this share of an equal part of the demand.
const LEAST_MASS: f64 = 0.5;
/// Sites that are shut open as if this many of them were to serve each demand.
const ENTERING: f64 = 2.0;
/// A unit that is raised by less than this moves as if by this much, which is mostly straight to its best pattern.
const LEAST_WEIGHT: f32 = 1.0 / 10_000.0;
/// A unit that no scenario of any weight comes to moves as if those had this much.
const LEAST_UNIT_WEIGHT: f64 = 1.0 / 1_000_000_000.0;

/// The function serves one set of allowed patterns at a time, and keeps its memory from one set to the next.
pub struct LagrangianFunction<'p> {
    pub problem: &'p PricedProblem,
    pub weighting: &'p Weighting,
    pub relaxation: Box<dyn DemandRelaxation + 'p>,
    pub allowed: Vec<u32>,
    /// Whether some allowed pattern takes each decision.
    pub possible: Vec<bool>,
    pub picks: Picks,
    /// How far the demands' prices lay above their cheapest deliveries at the last step, in money.
    pub lead: f64,
    /// Scratch space with a number for each decision, which holds values or masses in turn.
    scratch: Vec<f64>,
}

impl<'p> LagrangianFunction<'p> {
    pub fn new(problem: &'p PricedProblem, weighting: &'p Weighting, relaxation: impl DemandRelaxation + 'p) -> Self {
        Self {
            problem,
            weighting,
            relaxation: Box::new(relaxation),
            allowed: Vec::new(),
            possible: Vec::new(),
            picks: Picks::default(),
            lead: 0.0,
            scratch: Vec::new(),
        }
    }

    /// Takes up a set of allowed patterns, from these prices and these shares of the patterns.
    pub fn start(&mut self, allowed: &[u32], prices: &[f32], shares: &[f32]) {
        self.allowed = allowed.to_vec();
        self.possible = self.problem.patterns.possible(allowed);
        let openness = self.openness(shares);
        self.relaxation.start(prices, &self.possible, &openness);
    }

    /// Goes back to prices that were saved since the start, and finds the best rent for every possible state.
    pub fn settle(&mut self, iterate: &Iterate) {
        self.relaxation.restore_prices(&iterate.prices);
        self.relaxation.revalue(&self.possible, &self.possible);
        self.pick(&iterate.fractional.row_prices);
    }

    /// How much these shares of the patterns take of each decision.
    fn openness(&self, shares: &[f32]) -> Vec<f32> {
        self.problem.patterns.openness(&self.allowed, shares)
    }

    /// Picks the best patterns at the states' present values, and returns the cost.
    fn pick(&mut self, row_prices: &[f64]) -> f64 {
        self.scratch.clone_from(&self.weighting.outlays);
        let constant = self.relaxation.add_values(&mut self.scratch);
        self.picks
            .at_best_first_price(&self.problem.patterns, &self.allowed, &self.scratch, row_prices);
        constant + self.picks.total
    }

    /// For each unit, the share that may move for a unit of money without the prices' answer to that overshooting.
    fn rates(&mut self, shares: &[f32], size: f32) -> Vec<f64> {
        let patterns = &self.problem.patterns;
        self.scratch.fill(0.0);
        let step_scale = self.relaxation.add_masses(&mut self.scratch);
        self.lead = step_scale.lead;
        let unit_weights = &self.weighting.units;
        let tops = (0..patterns.unit_count).filter(|&unit| patterns.top(unit) == unit);
        let least_mass = LEAST_MASS * step_scale.lead / tops.map(|unit| unit_weights[unit]).sum::<f64>();
        let entry = (ENTERING * step_scale.volume / step_scale.listed_volume).min(1.0);

        let masses = self.masses(shares);
        let weights = patterns.weights(&self.allowed, shares);
        let mut rates: Vec<f64> = Vec::with_capacity(patterns.unit_count);
        for (unit, own) in patterns.by_unit(&self.allowed).enumerate() {
            if !patterns.is_root(unit) {
                // Its shares are of the part of the design that raises it, and a small part moves further for the same money.
                rates.push(rates[patterns.roots[unit]] / f64::from(weights[unit].max(LEAST_WEIGHT)));
                continue;
            }
            let mass = masses[unit].max(least_mass * unit_weights[unit].max(LEAST_UNIT_WEIGHT));
            let taking = own.iter().filter(|&&pattern| !patterns.taken(pattern).is_empty());
            let open: f64 = taking.map(|&pattern| f64::from(shares[pattern as usize])).sum();
            // Many sites that are barely open may share the same customers, and would overshoot together.
            rates.push(COUPLING * (open + entry).min(1.0) / (f64::from(size) * mass));
        }
        rates
    }

    /// For each root, the greatest mass of a pattern that is picked or has a share, with that of all that follows it.
    /// The scratch space must hold the decisions' masses.
    fn masses(&self, shares: &[f32]) -> Vec<f64> {
        let patterns = &self.problem.patterns;
        let chosen = &self.picks.chosen;
        let mass_of = |pattern: u32| {
            let taken = patterns.taken(pattern).iter();
            taken.map(|&decision| self.scratch[decision]).sum::<f64>()
        };
        let mut masses = vec![0.0; patterns.unit_count];
        for &pattern in &self.allowed {
            let unit = patterns.unit(pattern);
            if patterns.is_root(unit) && (pattern == chosen[unit] || shares[pattern as usize] > 0.0) {
                let of_raised = patterns.raises(pattern).iter().map(|&raised| mass_of(chosen[raised]));
                masses[unit] = f64::max(masses[unit], mass_of(pattern) + of_raised.sum::<f64>());
            }
        }
        for unit in (0..patterns.unit_count).rev() {
            if let Some(parent) = patterns.parent(unit) {
                masses[parent] += masses[unit];
            }
        }
        masses
    }

    /// Returns the function's value at the present prices, and moves the fractional design a step.
    pub fn step_design(&mut self, fractional: &mut FractionalDesign, size: f32) -> f64 {
        let patterns = &self.problem.patterns;
        let from = fractional.shares.clone();
        let mut marks: Vec<bool> = self.openness(&from).into_iter().map(|share| share > 0.0).collect();
        self.relaxation.revalue(&self.possible, &marks);
        // A state that looks worth taking at its old rent may not be at its best one.
        loop {
            let value = self.pick(&fractional.row_prices);
            let rates = self.rates(&from, size);
            let primal = PrimalStep {
                patterns,
                allowed: &self.allowed,
                from: &from,
                costs: &self.picks.own_costs,
                rates: &rates,
            };
            primal.step(fractional);
            let with_share = self
                .allowed
                .iter()
                .copied()
                .filter(|&pattern| fractional.shares[pattern as usize] > 0.0);
            let with_share: Vec<u32> = with_share.collect();
            let mut has_new_marks = false;
            for pattern in patterns
                .counting(&with_share)
                .chain(patterns.counting(&self.picks.chosen))
            {
                for &decision in patterns.taken(pattern) {
                    has_new_marks |= !marks[decision];
                    marks[decision] = true;
                }
            }
            if !has_new_marks || !self.relaxation.clear_rents(&marks) {
                return value;
            }
        }
    }

    /// Moves the prices a step toward meeting what these shares of the patterns leave lacking.
    pub fn step_prices(&mut self, shares: &[f32], size: f32) {
        let openness = self.openness(shares);
        self.relaxation.step_prices(&self.possible, &openness, size);
    }
}
