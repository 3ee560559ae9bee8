//! The relaxation with single sources. Each customer has one price, and each outlet a knapsack with a capacity in every block.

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
/// After each, at most so many are set anew.
const MOST_RENT_CHANGES: usize = 4;

/// One state of one outlet.
#[derive(Clone, Default)]
struct SharedKnapsack {
    /// For each block, in money for a unit of load.
    rents: Vec<f32>,
    /// The options that gain before rent, and what each gains after it.
    wanted: Vec<(usize, f32)>,
    value: f64,
    is_cleared: bool,
}

impl SharedKnapsack {
    fn set_rent(&mut self, shared: &SharedOutlet, block: usize, rent: f32) {
        let rise = rent - std::mem::replace(&mut self.rents[block], rent);
        self.wanted
            .iter_mut()
            .for_each(|(option, gain)| *gain -= rise * shared.options[*option].loads[block]);
    }

    fn revalue(&mut self, rooms: &[f32]) {
        let rent: f32 = self
            .rents
            .iter()
            .zip(rooms)
            .filter(|it| *it.0 > 0.0)
            .map(|(rent, room)| rent * room)
            .sum();
        self.value = -f64::from(rent)
            - self
                .wanted
                .iter()
                .map(|&(_, gain)| f64::from(gain.max(0.0)))
                .sum::<f64>();
    }

    /// The block whose capacity is furthest from being just full, of those whose rent can move that way.
    fn least_balanced(&self, shared: &SharedOutlet, rooms: &[f32], margin: f32, last: Option<usize>) -> Option<usize> {
        let mut excesses = Vec::from_iter(rooms.iter().map(|room| -room));
        for &(option, _) in self.wanted.iter().filter(|it| it.1 > 0.0) {
            excesses
                .iter_mut()
                .zip(&shared.options[option].loads)
                .for_each(|(excess, load)| *excess += load);
        }
        let can_move = |&block: &usize| match excesses[block] > 0.0 {
            true => self.rents[block] < margin * shared.weights[block],
            false => self.rents[block] > 0.0,
        };
        let blocks = (0..rooms.len()).filter(|&block| Some(block) != last).filter(can_move);
        blocks.max_by(|&a, &b| excesses[a].abs().total_cmp(&excesses[b].abs()))
    }

    fn improve(&mut self, shared: &SharedOutlet, rooms: &[f32], shrinking: f32) {
        let mut trial = self.clone();
        let margin = self
            .wanted
            .iter()
            .map(|it| shared.options[it.0].margin)
            .fold(f32::INFINITY, f32::min);
        for block in (0..rooms.len()).filter(|&block| self.rents[block] > 0.0) {
            trial.set_rent(
                shared,
                block,
                (shrinking * self.rents[block]).min(margin * shared.weights[block]),
            );
        }
        let mut last = None;
        for _ in 0..MOST_RENT_CHANGES {
            let Some(block) = trial.least_balanced(shared, rooms, margin, last) else {
                break;
            };
            let bid = |&(option, gain): &(usize, f32)| {
                let load = shared.options[option].loads[block];
                Bid {
                    gain: gain / load + trial.rents[block],
                    load,
                }
            };
            let mut bids = Vec::from_iter(
                trial
                    .wanted
                    .iter()
                    .map(bid)
                    .filter(|bid| bid.load > 0.0 && bid.gain > 0.0),
            );
            let rent = clearing_rent(&mut bids, rooms[block])
                .price
                .min(margin * shared.weights[block]);
            trial.set_rent(shared, block, rent);
            last = Some(block);
        }
        trial.revalue(rooms);
        if trial.value > self.value {
            *self = trial;
        }
    }
}

pub struct BySource<'p> {
    problem: &'p PricedProblem,
    table: &'p SourceTable,
    /// For each customer, for a unit of its volume.
    prices: Vec<f32>,
    /// For each outlet, and within it each rank of state.
    knapsacks: Vec<Vec<SharedKnapsack>>,
    step_scale: StepScale,
    rounds: usize,
}

/// The ranks of an outlet's states that are marked. One without states has one, always.
fn marked_ranks<'m>(shared: &SharedOutlet, marks: &'m [bool]) -> impl Iterator<Item = usize> + use<'m> {
    let states = shared.states.clone();
    (0..shared.rooms.len()).filter(move |rank| states.is_empty() || marks[states.start + rank])
}

impl<'p> BySource<'p> {
    pub fn new(problem: &'p PricedProblem, table: &'p SourceTable) -> Self {
        let knapsacks = |shared: &SharedOutlet| {
            vec![
                SharedKnapsack {
                    rents: vec![0.0; shared.places.len()],
                    ..SharedKnapsack::default()
                };
                shared.rooms.len()
            ]
        };
        let knapsacks = table.shared_outlets.iter().map(knapsacks).collect();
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
            .map(|customer| (customer.first_price / customer.volume.max(f64::MIN_POSITIVE)) as f32)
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
            let cheapest = (customer.worth - saving) / customer.volume.max(f64::MIN_POSITIVE);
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

    fn open(&mut self, possible: &[bool], marks: &[bool]) {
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
                        let rent: f32 = knapsack
                            .rents
                            .iter()
                            .zip(&option.loads)
                            .map(|(rent, load)| rent * load)
                            .sum();
                        knapsack.wanted.push((place, gain as f32 - rent));
                        self.step_scale.listed_volume +=
                            self.table.customers[option.customer].volume / shared.rooms.len() as f64;
                    }
                }
                knapsack.is_cleared = false;
                knapsack.revalue(&shared.rooms[rank]);
            }
        }
        self.clear(marks);
    }

    fn clear(&mut self, marks: &[bool]) -> bool {
        let mut has_changed = false;
        for (shared, knapsacks) in self.table.shared_outlets.iter().zip(&mut self.knapsacks) {
            for rank in marked_ranks(shared, marks) {
                if !std::mem::replace(&mut knapsacks[rank].is_cleared, true) {
                    for turn in 0..SHRINKINGS_PER_STEP {
                        knapsacks[rank].improve(
                            shared,
                            &shared.rooms[rank],
                            SHRINKINGS[(SHRINKINGS_PER_STEP * self.rounds + turn) % SHRINKINGS.len()],
                        );
                    }
                    has_changed = true;
                }
            }
        }
        has_changed
    }

    fn add_values(&self, values: &mut [f64]) -> f64 {
        let mut constant = self.table.constant;
        values
            .iter_mut()
            .zip(&self.table.values)
            .for_each(|(value, fixed)| *value += fixed);
        for (shared, knapsacks) in self.table.shared_outlets.iter().zip(&self.knapsacks) {
            shared
                .states
                .clone()
                .zip(knapsacks)
                .for_each(|(state, knapsack)| values[state] += knapsack.value);
            constant += if shared.states.is_empty() {
                knapsacks[0].value
            } else {
                0.0
            };
        }
        constant
            + self
                .table
                .customers
                .iter()
                .zip(self.thresholds())
                .map(|(customer, it)| customer.worth - it)
                .sum::<f64>()
    }

    fn add_masses(&self, masses: &mut [f64]) -> StepScale {
        let lead = self.step_scale.lead / self.step_scale.volume;
        for (shared, knapsacks) in self.table.shared_outlets.iter().zip(&self.knapsacks) {
            for (state, knapsack) in shared.states.clone().zip(knapsacks) {
                let taken = knapsack.wanted.iter().filter(|it| it.1 >= 0.0);
                masses[state] += lead
                    * taken
                        .map(|it| self.table.customers[shared.options[it.0].customer].volume)
                        .sum::<f64>();
            }
        }
        self.step_scale
    }

    fn adjust(&mut self, _: &[bool], openness: &[f32], size: f32) {
        let lead = (self.step_scale.lead / self.step_scale.volume) as f32;
        let step = size * lead;
        self.prices.iter_mut().for_each(|price| *price += step);
        for (shared, knapsacks) in self.table.shared_outlets.iter().zip(&self.knapsacks) {
            let always = shared.states.is_empty().then_some(&1.0);
            for (&open, knapsack) in openness[shared.states.clone()]
                .iter()
                .chain(always)
                .zip(knapsacks)
                .filter(|it| *it.0 != 0.0)
            {
                for &(option, gain) in &knapsack.wanted {
                    let customer = shared.options[option].customer;
                    let tie = TIED_OPTION * lead * self.table.customers[customer].volume as f32;
                    self.prices[customer] -= step * open * (0.5 + gain / tie).clamp(0.0, 1.0);
                }
            }
        }
        for (price, customer) in self.prices.iter_mut().zip(&self.table.customers) {
            *price = price.min((customer.worth / customer.volume.max(f64::MIN_POSITIVE)) as f32);
        }
    }

    fn block_duals(&self, piece: usize) -> BlockDuals<'_> {
        let block = &self.problem.blocks[piece];
        let mut rents = vec![0.0; block.rooms.len()];
        for (shared, knapsacks) in self.table.shared_outlets.iter().zip(&self.knapsacks) {
            let Ok(place) = shared.places.binary_search_by_key(&piece, |it| it.0) else {
                continue;
            };
            for (rank, knapsack) in knapsacks.iter().enumerate() {
                let rent = f64::from(knapsack.rents[place]) / f64::from(shared.weights[place]);
                rents[shared.places[place].1 * block.ranks() + rank] = rent;
            }
        }
        let (items, duals) = &self.table.block_duals[piece];
        BlockDuals { items, duals, rents }
    }

    fn source_prices(&self) -> Option<Vec<f64>> {
        Some(self.thresholds())
    }
}
