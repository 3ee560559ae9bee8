//! The relaxation with single sources. Each customer has one price, and each outlet a knapsack with a capacity in every
//! block.

use super::knapsack::{Bid, clearing_rent};
use super::problem::PricedProblem;
use super::relaxation::{BlockDuals, DemandRelaxation, StepScale};
use super::shortlist::usable_lead;
use super::source_table::{SharedOutlet, SourceTable};

/// An option that gains less than this share of its lead, or loses less, is taken in part.
const TIED_OPTION: f32 = 0.001;

/// Rents that are improved one at a time can get stuck, so they first shrink by these shares in turn.
const SHRINKINGS: [f32; 4] = [0.6, 0.97, 0.85, 0.99];
const SHRINKINGS_PER_STEP: usize = 2;
/// After each shrinking, at most this many rents are set anew.
const MOST_RENT_CHANGES: usize = 4;

/// One state of one outlet.
#[derive(Clone, Default)]
struct SharedKnapsack {
    /// The rent in each of the outlet's blocks, in money for a unit of load.
    rents: Vec<f32>,
    /// The options that gain before rent, and what each gains after it.
    wanted: Vec<(usize, f32)>,
    /// What being open in this state adds to the cost.
    value: f64,
    /// The rents have been improved since the prices last changed.
    is_cleared: bool,
}

impl SharedKnapsack {
    fn set_rent(&mut self, shared: &SharedOutlet, block: usize, rent: f32) {
        let rise = rent - std::mem::replace(&mut self.rents[block], rent);
        for (option, gain) in &mut self.wanted {
            *gain -= rise * shared.options[*option].loads[block];
        }
    }

    fn update_value(&mut self, rooms: &[f32]) {
        // A room may be infinite, and must not be multiplied by a rent of 0.
        let rented = self.rents.iter().zip(rooms).filter(|&(&rent, _)| rent > 0.0);
        let rent: f32 = rented.map(|(rent, room)| rent * room).sum();
        let gains: f64 = self.wanted.iter().map(|&(_, gain)| f64::from(gain.max(0.0))).sum();
        self.value = -f64::from(rent) - gains;
    }

    /// The block whose capacity is furthest from being just full, of those whose rent can move that way.
    fn least_balanced(&self, shared: &SharedOutlet, rooms: &[f32], margin: f32, last: Option<usize>) -> Option<usize> {
        let mut excesses: Vec<f32> = rooms.iter().map(|room| -room).collect();
        for &(option, gain) in &self.wanted {
            if gain > 0.0 {
                for (excess, load) in excesses.iter_mut().zip(&shared.options[option].loads) {
                    *excess += load;
                }
            }
        }
        let can_move = |&block: &usize| {
            if excesses[block] > 0.0 {
                self.rents[block] < margin * shared.weights[block]
            } else {
                self.rents[block] > 0.0
            }
        };
        let blocks = (0..rooms.len()).filter(|&block| Some(block) != last).filter(can_move);
        blocks.max_by(|&a, &b| excesses[a].abs().total_cmp(&excesses[b].abs()))
    }

    /// The rent at which the options just fill one block's room, with the other rents as they are.
    fn clearing_rent_in(&self, shared: &SharedOutlet, block: usize, room: f32) -> f32 {
        let mut bids = Vec::new();
        for &(option, gain) in &self.wanted {
            let load = shared.options[option].loads[block];
            let gain = gain / load + self.rents[block];
            if load > 0.0 && gain > 0.0 {
                bids.push(Bid { gain, load });
            }
        }
        clearing_rent(&mut bids, room).price
    }

    /// Shrinks the rents and sets a few of them anew, and keeps the result if it raises the value.
    fn improve(&mut self, shared: &SharedOutlet, rooms: &[f32], shrinking: f32) {
        let mut trial = self.clone();
        let margins = self.wanted.iter().map(|&(option, _)| shared.options[option].margin);
        let margin = margins.fold(f32::INFINITY, f32::min);
        let highest_rent = |block: usize| margin * shared.weights[block];
        for (block, &rent) in self.rents.iter().enumerate() {
            if rent > 0.0 {
                trial.set_rent(shared, block, (shrinking * rent).min(highest_rent(block)));
            }
        }
        let mut last = None;
        for _ in 0..MOST_RENT_CHANGES {
            let Some(block) = trial.least_balanced(shared, rooms, margin, last) else {
                break;
            };
            let rent = trial.clearing_rent_in(shared, block, rooms[block]);
            trial.set_rent(shared, block, rent.min(highest_rent(block)));
            last = Some(block);
        }
        trial.update_value(rooms);
        if trial.value > self.value {
            *self = trial;
        }
    }
}

pub struct BySource<'p> {
    problem: &'p PricedProblem,
    table: &'p SourceTable,
    /// Each customer's price, for a unit of its volume.
    prices: Vec<f32>,
    /// For each outlet, a knapsack for each rank of state.
    knapsacks: Vec<Vec<SharedKnapsack>>,
    step_scale: StepScale,
    /// How often the states have been valued, which decides the next shrinkings.
    rounds: usize,
}

/// The ranks of an outlet's states that are marked. One without states has one, always.
fn marked_ranks<'m>(shared: &SharedOutlet, marks: &'m [bool]) -> impl Iterator<Item = usize> + use<'m> {
    let states = shared.states.clone();
    (0..shared.rooms.len()).filter(move |rank| states.is_empty() || marks[states.start + rank])
}

impl<'p> BySource<'p> {
    pub fn new(problem: &'p PricedProblem, table: &'p SourceTable) -> Self {
        let mut knapsacks = Vec::new();
        for shared in &table.shared_outlets {
            let empty = SharedKnapsack {
                rents: vec![0.0; shared.places.len()],
                ..SharedKnapsack::default()
            };
            knapsacks.push(vec![empty; shared.rooms.len()]);
        }
        Self {
            problem,
            table,
            prices: Vec::new(),
            knapsacks,
            step_scale: StepScale::default(),
            rounds: 0,
        }
    }

    pub fn first_prices(table: &SourceTable) -> Vec<f32> {
        table
            .customers
            .iter()
            .map(|customer| customer.per_unit(customer.first_price) as f32)
            .collect()
    }

    /// What a source must save for each customer to be worth taking.
    fn thresholds(&self) -> Vec<f64> {
        let customers = self.table.customers.iter().zip(&self.prices);
        customers
            .map(|(customer, &price)| (customer.worth - customer.volume * f64::from(price)).max(0.0))
            .collect()
    }
}

impl DemandRelaxation for BySource<'_> {
    fn start(&mut self, prices: &[f32], possible: &[bool], _: &[f32]) {
        let mut best_savings = vec![0.0_f64; prices.len()];
        for shared in &self.table.shared_outlets {
            for rank in marked_ranks(shared, possible) {
                for option in &shared.options {
                    best_savings[option.customer] = best_savings[option.customer].max(option.savings[rank]);
                }
            }
        }
        self.prices = prices.to_vec();
        self.step_scale = StepScale::default();
        for ((price, customer), saving) in self.prices.iter_mut().zip(&self.table.customers).zip(best_savings) {
            let cheapest = customer.per_unit(customer.worth - saving);
            *price = price.max(cheapest as f32);
            self.step_scale.lead += customer.volume * (f64::from(*price) - cheapest);
            self.step_scale.volume += customer.volume;
        }
        let lead = (self.step_scale.lead / self.step_scale.volume) as f32;
        self.step_scale.lead = self.step_scale.volume * f64::from(usable_lead(lead, self.problem.spread));
    }

    fn save_prices(&self, prices: &mut [f32]) {
        prices.copy_from_slice(&self.prices);
    }

    fn restore_prices(&mut self, prices: &[f32]) {
        self.prices.copy_from_slice(prices);
    }

    fn revalue(&mut self, possible: &[bool], marks: &[bool]) {
        let thresholds = self.thresholds();
        self.rounds += 1;
        self.step_scale.listed_volume = 0.0;
        for (shared, knapsacks) in self.table.shared_outlets.iter().zip(&mut self.knapsacks) {
            for rank in marked_ranks(shared, possible) {
                let knapsack = &mut knapsacks[rank];
                knapsack.wanted.clear();
                for (place, option) in shared.options.iter().enumerate() {
                    let gain = option.savings[rank] - thresholds[option.customer];
                    if gain > 0.0 {
                        let rents = knapsack.rents.iter().zip(&option.loads);
                        let rent: f32 = rents.map(|(rent, load)| rent * load).sum();
                        knapsack.wanted.push((place, gain as f32 - rent));
                        let volume = self.table.customers[option.customer].volume;
                        self.step_scale.listed_volume += volume / shared.rooms.len() as f64;
                    }
                }
                knapsack.is_cleared = false;
                knapsack.update_value(&shared.rooms[rank]);
            }
        }
        self.clear_rents(marks);
    }

    fn clear_rents(&mut self, marks: &[bool]) -> bool {
        let mut has_changed = false;
        for (shared, knapsacks) in self.table.shared_outlets.iter().zip(&mut self.knapsacks) {
            for rank in marked_ranks(shared, marks) {
                let knapsack = &mut knapsacks[rank];
                if knapsack.is_cleared {
                    continue;
                }
                knapsack.is_cleared = true;
                for turn in 0..SHRINKINGS_PER_STEP {
                    let shrinking = SHRINKINGS[(SHRINKINGS_PER_STEP * self.rounds + turn) % SHRINKINGS.len()];
                    knapsack.improve(shared, &shared.rooms[rank], shrinking);
                }
                has_changed = true;
            }
        }
        has_changed
    }

    fn add_values(&self, values: &mut [f64]) -> f64 {
        let mut constant = self.table.constant;
        for (value, fixed) in values.iter_mut().zip(&self.table.values) {
            *value += fixed;
        }
        for (shared, knapsacks) in self.table.shared_outlets.iter().zip(&self.knapsacks) {
            for (state, knapsack) in shared.states.clone().zip(knapsacks) {
                values[state] += knapsack.value;
            }
            if shared.states.is_empty() {
                constant += knapsacks[0].value;
            }
        }
        let customers = self.table.customers.iter().zip(self.thresholds());
        let of_customers: f64 = customers.map(|(customer, threshold)| customer.worth - threshold).sum();
        constant + of_customers
    }

    fn add_masses(&self, masses: &mut [f64]) -> StepScale {
        let lead = self.step_scale.lead / self.step_scale.volume;
        for (shared, knapsacks) in self.table.shared_outlets.iter().zip(&self.knapsacks) {
            for (state, knapsack) in shared.states.clone().zip(knapsacks) {
                let taken = knapsack.wanted.iter().filter(|&&(_, gain)| gain >= 0.0);
                let customers = taken.map(|&(option, _)| &self.table.customers[shared.options[option].customer]);
                let volume: f64 = customers.map(|customer| customer.volume).sum();
                masses[state] += lead * volume;
            }
        }
        self.step_scale
    }

    fn step_prices(&mut self, _: &[bool], openness: &[f32], size: f32) {
        let lead = (self.step_scale.lead / self.step_scale.volume) as f32;
        let step = size * lead;
        // Each price rises by a step, and falls by one for each time that its customer is served.
        for price in &mut self.prices {
            *price += step;
        }
        for (shared, knapsacks) in self.table.shared_outlets.iter().zip(&self.knapsacks) {
            let shares: &[f32] = if shared.states.is_empty() {
                &[1.0]
            } else {
                &openness[shared.states.clone()]
            };
            for (&open, knapsack) in shares.iter().zip(knapsacks) {
                if open == 0.0 {
                    continue;
                }
                for &(option, gain) in &knapsack.wanted {
                    let customer = shared.options[option].customer;
                    let tie = TIED_OPTION * lead * self.table.customers[customer].volume as f32;
                    self.prices[customer] -= step * open * (0.5 + gain / tie).clamp(0.0, 1.0);
                }
            }
        }
        for (price, customer) in self.prices.iter_mut().zip(&self.table.customers) {
            *price = price.min(customer.per_unit(customer.worth) as f32);
        }
    }

    fn block_duals(&self, piece: usize) -> BlockDuals<'_> {
        let block = &self.problem.blocks[piece];
        let mut rents = vec![0.0; block.rooms.len()];
        for (shared, knapsacks) in self.table.shared_outlets.iter().zip(&self.knapsacks) {
            let Ok(place) = shared.places.binary_search_by_key(&piece, |&(block, _)| block) else {
                continue;
            };
            let (_, outlet) = shared.places[place];
            for (rank, knapsack) in knapsacks.iter().enumerate() {
                let rent = f64::from(knapsack.rents[place]) / f64::from(shared.weights[place]);
                rents[block.slot(outlet, rank)] = rent;
            }
        }
        let (items, duals) = &self.table.block_duals[piece];
        BlockDuals { items, duals, rents }
    }

    fn source_prices(&self) -> Option<Vec<f64>> {
        Some(self.thresholds())
    }
}
