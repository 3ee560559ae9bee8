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
fn cell(room: f64, are_whole: bool) -> f64 {
    let cell = (room.max(f64::MIN_POSITIVE) / CELLS).log2().ceil().exp2();
    if are_whole { cell.max(1.0) } else { cell }
}

pub struct Lagrangian<'a> {
    packing: &'a Packing,
    domain: &'a Domain,
    states_of: Vec<Range<usize>>,
    placements_of: Vec<Range<usize>>,
    /// For each free placement, in its bin's cells.
    weights: Vec<usize>,
    /// For each state, the cells that the settled items leave; `None` if it is shut.
    capacities: Vec<Option<usize>>,
    /// For each state, how far its room is below its bin's most; and how much of that the items can spare in all.
    shortfalls: Vec<usize>,
    spare: Option<usize>,
    is_free: Vec<bool>,
    settled_cost: f64,
    knapsack: Knapsack,
    /// The places of the placements that are in the knapsack.
    wanted: Vec<usize>,
    /// For each state, its value with its best items, and where those are in `filling`.
    values: Vec<f64>,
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
            let free = || {
                domain.free[placements_of[bin].clone()]
                    .iter()
                    .map(|&at| &packing.placements[at])
            };
            let all = free().map(|it| it.load).sum::<f64>();
            let are_whole = free().all(|it| it.load.fract() == 0.0);
            let room = |&state: &usize| {
                (packing.states[state].room - domain.loads[bin]).min(all * (1.0 + LAGRANGIAN_ROUNDING))
            };
            let rooms = || domain.states[states_of[bin].clone()].iter().map(room);
            let usable = |room: f64| {
                if are_whole {
                    room.floor().max(0.0)
                } else {
                    room.max(0.0)
                }
            };
            let most = rooms().map(usable).fold(0.0, f64::max);
            let cell = cell(most, are_whole);
            weights.extend(free().map(|it| (it.load / cell) as usize));
            capacities.extend(rooms().map(|room| (room >= 0.0).then(|| (room / cell) as usize)));
            lacks.extend(rooms().map(|room| most - usable(room)));
            free().for_each(|it| least_loads[it.item] = least_loads[it.item].min(it.load));
            all_room += most;
        }
        let needed: f64 = least_loads.iter().filter(|load| load.is_finite()).sum();
        let spare = all_room * (1.0 + LAGRANGIAN_ROUNDING) - needed;
        let cell = cell(spare / 2.0, lacks.iter().all(|lack| lack.fract() == 0.0));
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

    fn reduced_cost(&self, place: usize, prices: &[f64]) -> f64 {
        let Placement { item, cost, .. } = self.packing.placements[self.domain.free[place]];
        cost - prices[item]
    }

    fn find_wanted(&mut self, bin: usize, prices: &[f64]) {
        let mut wanted = std::mem::take(&mut self.wanted);
        wanted.clear();
        wanted.extend(
            self.placements_of[bin]
                .clone()
                .filter(|&place| self.reduced_cost(place, prices) < 0.0),
        );
        self.wanted = wanted;
    }

    fn solve_knapsack(&mut self, bin: usize, prices: &[f64]) {
        self.knapsack.clear();
        for &place in &self.wanted {
            let taken = (self.weights[place], self.reduced_cost(place, prices));
            self.knapsack.add_group([(0, 0.0), taken]);
        }
        self.knapsack.solve(
            self.states_of[bin]
                .clone()
                .filter_map(|state| self.capacities[state])
                .max()
                .unwrap_or(0),
        );
    }

    /// Adds the best items' value to each of a bin's states.
    fn fill(&mut self, bin: usize, prices: &[f64]) {
        self.find_wanted(bin, prices);
        let all = self.wanted.iter().map(|&place| self.weights[place]).sum::<usize>();
        let mut is_solved = false;
        for state in self.states_of[bin].clone() {
            let start = self.filling.len();
            match self.capacities[state] {
                None => {}
                Some(capacity) if all <= capacity => self.filling.extend(&self.wanted),
                Some(capacity) => {
                    if !std::mem::replace(&mut is_solved, true) {
                        self.solve_knapsack(bin, prices);
                    }
                    let taken = self.knapsack.best_options(capacity).filter(|&(_, option)| option == 1);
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

    /// Each state's cost with its side rows' multipliers.
    fn price_states(&mut self, multipliers: &[f64]) {
        let packing = self.packing;
        let states = &self.domain.states;
        self.values
            .iter_mut()
            .zip(states)
            .for_each(|(value, &state)| *value = packing.states[state].cost);
        for (row, multiplier) in packing.side_rows.iter().zip(multipliers) {
            for (state, coefficient) in &row.terms {
                states
                    .binary_search(state)
                    .iter()
                    .for_each(|&place| self.values[place] += multiplier * coefficient);
            }
        }
    }

    /// Sets the knapsack to choose among the states of the bins that have several. Returns those bins.
    fn solve_cover(&mut self, spare: usize) -> Vec<usize> {
        let undecided = Vec::from_iter((0..self.packing.bins).filter(|&bin| self.states_of[bin].len() > 1));
        self.knapsack.clear();
        for &bin in &undecided {
            self.knapsack.add_group(
                self.states_of[bin]
                    .clone()
                    .map(|state| (self.shortfalls[state], self.values[state])),
            );
        }
        self.knapsack.solve(spare);
        undecided
    }

    fn best_states(&mut self, spare: usize) -> Vec<usize> {
        let cheapest = |states: &Range<usize>| {
            states
                .clone()
                .min_by(|&a, &b| self.values[a].total_cmp(&self.values[b]))
        };
        let mut states: Vec<usize> = self.states_of.iter().filter_map(cheapest).collect();
        if states.iter().map(|&state| self.shortfalls[state]).sum::<usize>() > spare {
            let undecided = self.solve_cover(spare);
            for (group, option) in self.knapsack.best_options(spare) {
                states[undecided[group]] = self.states_of[undecided[group]].start + option;
            }
        }
        states
    }

    pub fn respond(&mut self, prices: &[f64]) -> Response {
        let Some(spare) = self.spare else {
            return Response {
                bound: f64::INFINITY,
                ..Response::default()
            };
        };
        let packing = self.packing;
        let multipliers = &prices[self.packing.items..];
        self.filling.clear();
        self.price_states(multipliers);
        (0..packing.bins).for_each(|bin| self.fill(bin, prices));
        let states = self.best_states(spare);
        let placements = states
            .iter()
            .flat_map(|&state| &self.filling[self.fillings[state].clone()]);
        let placements: Vec<usize> = placements.copied().collect();

        let mut subgradient: Vec<f64> = self.is_free.iter().map(|&is_free| is_free.into()).collect();
        let earned = prices.iter().zip(&subgradient).map(|(price, is_free)| price * is_free);
        let allowed = packing
            .side_rows
            .iter()
            .zip(multipliers)
            .map(|(row, multiplier)| -multiplier * row.limit);
        let terms = earned
            .chain(allowed)
            .chain(states.iter().map(|&state| self.values[state]))
            .chain([self.settled_cost]);
        let bound = terms.map(|term| term - LAGRANGIAN_ROUNDING * term.abs()).sum();
        placements
            .iter()
            .for_each(|&place| subgradient[packing.placements[self.domain.free[place]].item] -= 1.0);
        let taken = Vec::from_iter(states.iter().map(|&place| self.domain.states[place]));
        subgradient.extend(packing.side_rows.iter().map(|row| packing.excess_of(row, &taken)));
        Response {
            bound,
            states,
            placements,
            subgradient,
        }
    }

    /// The bound with each state.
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

    /// Variable fixing, as Posta, Ferland and Michelon (2012) do it for generalised assignment.
    pub fn penalties(&mut self, prices: &[f64]) -> Penalties {
        let bound = self.respond(prices).bound;
        let with_state = self.state_penalties(bound);
        let mut with_placement = vec![f64::INFINITY; self.weights.len()];
        // What a bin with one state loses without an item, which adds to the penalty of placing that elsewhere.
        let mut loss = vec![0.0; self.weights.len()];
        let mut all_losses = vec![0.0; self.packing.items];
        let item = |place: usize| self.packing.placements[self.domain.free[place]].item;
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
                    let with_item = match (
                        self.wanted.binary_search(&place),
                        capacity.checked_sub(self.weights[place]),
                    ) {
                        (_, None) => f64::INFINITY,
                        (Ok(group), _) => with_each[group][1],
                        (_, Some(left)) => self.reduced_cost(place, prices) + self.knapsack.least(left),
                    };
                    with_placement[place] = with_placement[place].min(with_state[state] + with_item - least);
                }
                for (&place, leasts) in self
                    .wanted
                    .iter()
                    .zip(with_each)
                    .filter(|_| self.states_of[bin].len() == 1)
                {
                    loss[place] = leasts[0] - least;
                    all_losses[item(place)] += loss[place];
                }
            }
        }
        (0..loss.len()).for_each(|place| with_placement[place] += all_losses[item(place)] - loss[place]);
        Penalties {
            with_state,
            with_placement,
        }
    }
}
