//! The Lagrangian relaxation in which an item may be placed any number of times, for a price.
//!
//! Each bin is then a knapsack of its own, and one more knapsack chooses states with room for all the items
//! (Cornuéjols, Sridharan and Thizy, 1991). Loads are rounded down to whole cells, which only relaxes them.

use std::ops::Range;

use super::domain::Domain;
use super::knapsack::Knapsack;
use super::problem::{Packing, Placement, ranges_by_bin};
use crate::tolerances::LAGRANGIAN_ROUNDING;

/// A knapsack's table has at most this many cells to a row.
const CELLS: f64 = 1024.0;
/// An item's group in a knapsack has these two options.
const LEFT_OUT: usize = 0;
const TAKEN: usize = 1;

/// A price for each item, and then a multiplier for each side row.
pub type Prices = Vec<f64>;

/// What the relaxation does at some prices.
#[derive(Clone, Default)]
pub struct Response {
    /// No layout of the domain costs less.
    pub bound: f64,
    /// For each bin, the place of its state in the domain's list.
    pub states: Vec<usize>,
    /// The places of the free placements that it takes.
    pub placements: Vec<usize>,
    pub subgradient: Vec<f64>,
}

/// Lower bounds on the layouts that make each choice of a domain.
pub struct Penalties {
    pub with_state: Vec<f64>,
    pub with_placement: Vec<f64>,
}

/// The power of two that loads are counted in.
fn cell_size(room: f64, are_whole: bool) -> f64 {
    let cell = (room.max(f64::MIN_POSITIVE) / CELLS).log2().ceil().exp2();
    if are_whole { cell.max(1.0) } else { cell }
}

/// The relaxation of one domain. States and placements are counted by their *places* in the domain's lists.
pub struct Lagrangian<'a> {
    packing: &'a Packing,
    domain: &'a Domain,
    /// The places of each bin's states.
    states_of: Vec<Range<usize>>,
    /// The places of each bin's free placements.
    placements_of: Vec<Range<usize>>,
    /// The load of each free placement, in its bin's cells.
    weights: Vec<usize>,
    /// For each state, the cells that the settled items leave; `None` if it is shut.
    capacities: Vec<Option<usize>>,
    /// For each state, how far its room is below its bin's most, in cells that all bins share.
    shortfalls: Vec<usize>,
    /// How much shortfall the free items can spare in all; `None` if even the largest states can't hold them.
    spare: Option<usize>,
    /// Whether each item still has a choice.
    is_free: Vec<bool>,
    settled_cost: f64,
    knapsack: Knapsack,
    /// The places of the placements that are in the knapsack.
    wanted: Vec<usize>,
    /// Each state's value with its best items.
    values: Vec<f64>,
    /// Where each state's best items are in `filling`.
    fillings: Vec<Range<usize>>,
    filling: Vec<usize>,
}

impl<'a> Lagrangian<'a> {
    pub fn new(packing: &'a Packing, domain: &'a Domain) -> Self {
        let states_of = ranges_by_bin(packing.bins, &domain.states, |state| packing.states[state].bin);
        let placements_of = ranges_by_bin(packing.bins, &domain.free, |placement| {
            packing.placements[placement].bin
        });
        let mut weights = Vec::new();
        let mut capacities = Vec::new();
        let mut lacks = Vec::new();
        let mut least_loads = vec![f64::INFINITY; packing.items];
        let mut all_room = 0.0;
        for bin in 0..packing.bins {
            let free_placements = &domain.free[placements_of[bin].clone()];
            let free = || free_placements.iter().map(|&placement| &packing.placements[placement]);
            let free_load: f64 = free().map(|placement| placement.load).sum();
            let are_whole = free().all(|placement| placement.load.fract() == 0.0);
            // Room beyond all that could be put in the bin is of no use.
            let useful_room = free_load * (1.0 + LAGRANGIAN_ROUNDING);
            let room = |&state: &usize| (packing.states[state].room - domain.loads[bin]).min(useful_room);
            let rooms = || domain.states[states_of[bin].clone()].iter().map(room);
            let usable = |room: f64| {
                if are_whole {
                    room.floor().max(0.0)
                } else {
                    room.max(0.0)
                }
            };
            let most = rooms().map(usable).fold(0.0, f64::max);
            let cell = cell_size(most, are_whole);
            weights.extend(free().map(|placement| (placement.load / cell) as usize));
            capacities.extend(rooms().map(|room| (room >= 0.0).then(|| (room / cell) as usize)));
            lacks.extend(rooms().map(|room| most - usable(room)));
            for &Placement { item, load, .. } in free() {
                least_loads[item] = least_loads[item].min(load);
            }
            all_room += most;
        }
        let needed: f64 = least_loads.iter().filter(|load| load.is_finite()).sum();
        let spare = all_room * (1.0 + LAGRANGIAN_ROUNDING) - needed;
        let cell = cell_size(spare / 2.0, lacks.iter().all(|lack| lack.fract() == 0.0));
        Self {
            packing,
            domain,
            states_of,
            placements_of,
            weights,
            shortfalls: lacks.iter().map(|lack| (lack / cell) as usize).collect(),
            spare: (spare >= 0.0).then(|| (spare / cell) as usize),
            is_free: least_loads.iter().map(|load| load.is_finite()).collect(),
            settled_cost: domain
                .settled
                .iter()
                .map(|&placement| packing.placements[placement].cost)
                .sum(),
            knapsack: Knapsack::default(),
            wanted: Vec::new(),
            values: vec![0.0; capacities.len()],
            fillings: vec![0..0; capacities.len()],
            filling: Vec::new(),
            capacities,
        }
    }

    fn item_at(&self, place: usize) -> usize {
        self.packing.placements[self.domain.free[place]].item
    }

    fn reduced_cost(&self, place: usize, prices: &[f64]) -> f64 {
        let Placement { item, cost, .. } = self.packing.placements[self.domain.free[place]];
        cost - prices[item]
    }

    /// Lists the bin's placements that gain at these prices.
    fn find_wanted(&mut self, bin: usize, prices: &[f64]) {
        self.wanted.clear();
        for place in self.placements_of[bin].clone() {
            if self.reduced_cost(place, prices) < 0.0 {
                self.wanted.push(place);
            }
        }
    }

    /// Solves the knapsack of the wanted placements, for all of the bin's states at once.
    fn solve_knapsack(&mut self, bin: usize, prices: &[f64]) {
        self.knapsack.clear();
        for &place in &self.wanted {
            let taken = (self.weights[place], self.reduced_cost(place, prices));
            self.knapsack.add_group([(0, 0.0), taken]);
        }
        let capacities = self.states_of[bin].clone().filter_map(|state| self.capacities[state]);
        self.knapsack.solve(capacities.max().unwrap_or(0));
    }

    /// Adds the best items' value to each of a bin's states.
    fn fill(&mut self, bin: usize, prices: &[f64]) {
        self.find_wanted(bin, prices);
        let wanted_weight: usize = self.wanted.iter().map(|&place| self.weights[place]).sum();
        let mut is_solved = false;
        for state in self.states_of[bin].clone() {
            let start = self.filling.len();
            match self.capacities[state] {
                None => {}
                Some(capacity) if wanted_weight <= capacity => self.filling.extend(&self.wanted),
                Some(capacity) => {
                    if !is_solved {
                        self.solve_knapsack(bin, prices);
                        is_solved = true;
                    }
                    let taken = self
                        .knapsack
                        .best_options(capacity)
                        .filter(|&(_, option)| option == TAKEN);
                    self.filling.extend(taken.map(|(group, _)| self.wanted[group]));
                }
            }
            self.fillings[state] = start..self.filling.len();
            let gain: f64 = self.filling[start..]
                .iter()
                .map(|&place| self.reduced_cost(place, prices))
                .sum();
            self.values[state] += gain;
        }
    }

    /// Sets each state's value to its cost with its side rows' multipliers.
    fn price_states(&mut self, multipliers: &[f64]) {
        let packing = self.packing;
        let states = &self.domain.states;
        for (value, &state) in self.values.iter_mut().zip(states) {
            *value = packing.states[state].cost;
        }
        for (row, multiplier) in packing.side_rows.iter().zip(multipliers) {
            for (state, coefficient) in &row.terms {
                if let Ok(place) = states.binary_search(state) {
                    self.values[place] += multiplier * coefficient;
                }
            }
        }
    }

    /// Sets the knapsack to choose among the states of the bins that have several. Returns those bins.
    fn solve_cover(&mut self, spare: usize) -> Vec<usize> {
        let undecided: Vec<usize> = (0..self.packing.bins)
            .filter(|&bin| self.states_of[bin].len() > 1)
            .collect();
        self.knapsack.clear();
        for &bin in &undecided {
            let states = self.states_of[bin].clone();
            self.knapsack
                .add_group(states.map(|state| (self.shortfalls[state], self.values[state])));
        }
        self.knapsack.solve(spare);
        undecided
    }

    /// A state for each bin, of the least value in all that leaves room for the items.
    fn best_states(&mut self, spare: usize) -> Vec<usize> {
        let cheapest = |states: &Range<usize>| {
            states
                .clone()
                .min_by(|&a, &b| self.values[a].total_cmp(&self.values[b]))
        };
        let mut states: Vec<usize> = self.states_of.iter().filter_map(cheapest).collect();
        let shortfall: usize = states.iter().map(|&state| self.shortfalls[state]).sum();
        if shortfall > spare {
            let undecided = self.solve_cover(spare);
            for (group, option) in self.knapsack.best_options(spare) {
                let bin = undecided[group];
                states[bin] = self.states_of[bin].start + option;
            }
        }
        states
    }

    /// The relaxation's value with these states, with each term rounded down.
    fn bound_with(&self, states: &[usize], prices: &[f64]) -> f64 {
        let multipliers = &prices[self.packing.items..];
        let of_items = prices
            .iter()
            .zip(&self.is_free)
            .map(|(price, &is_free)| price * f64::from(is_free));
        let side_rows = self.packing.side_rows.iter().zip(multipliers);
        let of_rows = side_rows.map(|(row, multiplier)| -multiplier * row.limit);
        let of_states = states.iter().map(|&state| self.values[state]);
        let terms = of_items.chain(of_rows).chain(of_states).chain([self.settled_cost]);
        terms.map(|term| term - LAGRANGIAN_ROUNDING * term.abs()).sum()
    }

    /// Solves the relaxation at these prices.
    pub fn respond(&mut self, prices: &[f64]) -> Response {
        let Some(spare) = self.spare else {
            return Response {
                bound: f64::INFINITY,
                ..Response::default()
            };
        };
        let packing = self.packing;
        self.filling.clear();
        self.price_states(&prices[packing.items..]);
        for bin in 0..packing.bins {
            self.fill(bin, prices);
        }
        let states = self.best_states(spare);
        let mut placements = Vec::new();
        for &state in &states {
            placements.extend_from_slice(&self.filling[self.fillings[state].clone()]);
        }
        let bound = self.bound_with(&states, prices);

        let mut subgradient: Vec<f64> = self.is_free.iter().map(|&is_free| is_free.into()).collect();
        for &place in &placements {
            subgradient[self.item_at(place)] -= 1.0;
        }
        let taken: Vec<usize> = states.iter().map(|&place| self.domain.states[place]).collect();
        subgradient.extend(packing.side_rows.iter().map(|row| packing.excess_of(row, &taken)));
        Response {
            bound,
            states,
            placements,
            subgradient,
        }
    }

    /// For each state, the bound of the layouts that take it.
    fn state_penalties(&mut self, bound: f64) -> Vec<f64> {
        let spare = self.spare.unwrap_or(0);
        let mut bounds = vec![bound; self.values.len()];
        let undecided = self.solve_cover(spare);
        for (bin, leasts) in undecided.into_iter().zip(self.knapsack.least_with_each(spare)) {
            for (state, least) in self.states_of[bin].clone().zip(leasts) {
                bounds[state] += least - self.knapsack.least(spare);
            }
        }
        bounds
    }

    /// The penalties for variable fixing, as Posta, Ferland and Michelon (2012) do it for generalised assignment.
    pub fn penalties(&mut self, prices: &[f64]) -> Penalties {
        let bound = self.respond(prices).bound;
        let with_state = self.state_penalties(bound);
        let mut with_placement = vec![f64::INFINITY; self.weights.len()];
        // What a bin with one state loses without an item, which adds to the penalty of placing that elsewhere.
        let mut loss = vec![0.0; self.weights.len()];
        let mut all_losses = vec![0.0; self.packing.items];
        for bin in 0..self.packing.bins {
            self.find_wanted(bin, prices);
            self.solve_knapsack(bin, prices);
            for state in self.states_of[bin].clone() {
                let Some(capacity) = self.capacities[state] else {
                    continue;
                };
                let least = self.knapsack.least(capacity);
                let with_each = self.knapsack.least_with_each(capacity);
                for place in self.placements_of[bin].clone() {
                    let with_item = match capacity.checked_sub(self.weights[place]) {
                        None => f64::INFINITY,
                        Some(left) => match self.wanted.binary_search(&place) {
                            Ok(group) => with_each[group][TAKEN],
                            Err(_) => self.reduced_cost(place, prices) + self.knapsack.least(left),
                        },
                    };
                    with_placement[place] = with_placement[place].min(with_state[state] + with_item - least);
                }
                if self.states_of[bin].len() == 1 {
                    for (&place, leasts) in self.wanted.iter().zip(with_each) {
                        loss[place] = leasts[LEFT_OUT] - least;
                        all_losses[self.item_at(place)] += loss[place];
                    }
                }
            }
        }
        for (place, (penalty, own_loss)) in with_placement.iter_mut().zip(loss).enumerate() {
            *penalty += all_losses[self.item_at(place)] - own_loss;
        }
        Penalties {
            with_state,
            with_placement,
        }
    }
}
