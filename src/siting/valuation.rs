//! What one site is worth at given prices: the best of its courses, with a knapsack for each size, level and block.

use super::margins::{Knapsack, Margins, Threshold};
use super::network::Network;
use super::offers::Offers;
use super::outlet::Outlet;
use super::prices::Prices;
use crate::case::PooledCost;

#[derive(Clone, Default)]
pub struct Course {
    /// Its cost, less its margins. It is infinite if the site can have no such course.
    pub value: f64,
    /// Its cost, less what its room earns at the rents.
    pub outlay: f64,
    /// The size that it is open at in each period. This and the next are empty if it is never open.
    pub sizes: Vec<Option<usize>>,
    /// For each block. It is `None` while the site is shut.
    pub thresholds: Vec<Option<Threshold>>,
    /// Whether its capacity holds it back.
    pub is_full: bool,
}

#[derive(Clone, Default)]
pub struct Value {
    /// The best course that ends with the site open, and the best that ends with it shut.
    pub open: Course,
    pub shut: Course,
    /// The weighted quantity of the items that it gains on, and that times their scales.
    pub volume: f64,
    pub mass: f64,
}

impl Value {
    /// What it adds to the bound that the site ends open.
    pub fn of_opening(&self) -> f64 {
        self.open.value - self.shut.value
    }
}

/// One size at one level, in one period.
#[derive(Clone, Copy, Default)]
struct State {
    value: f64,
    outlay: f64,
    is_full: bool,
}

/// Memory that is kept from one site to the next.
#[derive(Default)]
pub struct Valuer {
    margins: Margins,
    states: Vec<State>,
    /// By scenario and state, for the period in hand.
    thresholds: Vec<Threshold>,
    /// By period and size, the state of the best level.
    best_states: Vec<State>,
    /// By block and size, the threshold at that level.
    best_thresholds: Vec<Threshold>,
    /// By period and size, and then for being shut: the least value up to there, and the place of the size before.
    ways: Vec<(f64, usize)>,
}

/// A site with all that its value depends on.
pub struct Subject<'a> {
    pub network: &'a Network,
    pub prices: &'a Prices,
    /// The size of each item's steps.
    pub scales: &'a [f64],
    pub outlet: &'a Outlet,
    pub offers: &'a Offers,
    /// For each group.
    pub landed: &'a [f64],
}

/// What it costs to go from one size to another as a period starts, where `None` is being shut; `None` if it can't be done.
fn change_cost(outlet: &Outlet, period: usize, before: Option<usize>, after: Option<usize>) -> Option<f64> {
    let terms = &outlet.periods[period];
    if terms.forced.is_some_and(|is_open| is_open != after.is_some()) {
        return None;
    }
    match (before, after) {
        (None, None) if period == 0 && outlet.is_existing => Some(terms.closing),
        _ if before == after => Some(0.0),
        (None, Some(size)) => (period == 0 || !outlet.is_existing).then_some(terms.sizes[size].opening),
        (Some(_), Some(size)) => terms.sizes[size].resizing,
        (_, None) => outlet.is_existing.then_some(terms.closing),
    }
}

impl Valuer {
    #[inline(never)]
    fn gather_margins(&mut self, subject: &Subject, block: usize, value: &mut Value) {
        let Subject {
            network,
            prices,
            scales,
            landed,
            ..
        } = *subject;
        let items = &network.demand.items[..];
        let item_prices = &prices.items[..];
        let usages = &subject.outlet.usages[..];
        let mut volume = 0.0;
        let mut mass = 0.0;
        let offers = subject.offers.of_block(block);
        let gaining = offers.iter().filter_map(|offer| {
            let index = offer.item as usize;
            let item = &items[index];
            let margin = item_prices[index] - prices.with_credits(network, block, offer, landed[item.group as usize]);
            (margin > 0.0).then(|| {
                volume += item.quantity;
                mass += item.quantity * scales[index];
                [margin, usages[item.group as usize], item.quantity]
            })
        });
        self.margins.gather(offers.len(), gaining);
        value.volume += prices.weights[block] * volume;
        value.mass += prices.weights[block] * mass;
    }

    /// Adds to each state what a block gains in it.
    fn add_block(&mut self, subject: &Subject, block: usize, levels: &[PooledCost]) {
        let terms = &subject.outlet.blocks[block];
        let weight = subject.prices.weights[block];
        let priced_rent = terms.limit.map_or(0.0, |limit| subject.prices.limits[limit]);
        for (room, states) in terms.rooms.iter().zip(self.states.chunks_mut(levels.len())) {
            let own = Knapsack {
                cost: 0.0,
                capacity: room.capacity,
                expansion_limit: terms.expansion_limit,
                expansion_cost: terms.expansion_cost,
            };
            for (level, state) in levels.iter().zip(states) {
                let mut knapsack = match terms.stock {
                    Some(stock) => Knapsack {
                        capacity: own.capacity + stock,
                        ..own
                    },
                    None => Knapsack {
                        cost: room.surcharge + level.per_load,
                        ..own
                    },
                };
                // A priced rent has paid for so much of an expansion already.
                if terms.limit.is_some() {
                    knapsack.expansion_cost = (own.expansion_cost - priced_rent).max(0.0);
                }
                let packing = self.margins.packed(knapsack);
                state.value -= weight * (packing.gain + own.earned(priced_rent));
                let rent = knapsack.rent_at(packing.threshold.middle);
                state.outlay -= weight * (knapsack.earned(rent) + own.earned(priced_rent));
                state.is_full |= rent > 0.0 && weight > 0.0;
                self.thresholds.push(packing.threshold);
            }
        }
    }

    /// Finds the best level of each size in a period.
    fn value_period(&mut self, subject: &Subject, period: usize, value: &mut Value) {
        let blocks = subject.network.blocks;
        let terms = &subject.outlet.periods[period];
        let count_price = if subject.outlet.is_counted {
            subject.prices.counts[period]
        } else {
            0.0
        };
        self.states.clear();
        for size in &terms.sizes {
            let fixed = terms.levels.iter().map(|level| size.fixed + level.fixed + count_price);
            self.states.extend(fixed.map(|fixed| State {
                value: fixed,
                outlay: fixed,
                is_full: false,
            }));
        }
        self.thresholds.clear();
        let own_blocks = (period..blocks.count()).step_by(blocks.periods);
        for block in own_blocks.clone() {
            self.gather_margins(subject, block, value);
            self.add_block(subject, block, &terms.levels);
        }
        for size in 0..terms.sizes.len() {
            let states = size * terms.levels.len()..(size + 1) * terms.levels.len();
            let best = states
                .min_by(|&one, &other| self.states[one].value.total_cmp(&self.states[other].value))
                .unwrap_or(0);
            self.best_states.push(self.states[best]);
            for (scenario, block) in own_blocks.clone().enumerate() {
                self.best_thresholds[block * terms.sizes.len() + size] =
                    self.thresholds[scenario * self.states.len() + best];
            }
        }
    }

    /// The shortest path through the sizes, period by period.
    fn find_ways(&mut self, outlet: &Outlet, sizes: usize) {
        let size_at = |place: usize| (place < sizes).then_some(place);
        self.ways.clear();
        for period in 0..outlet.periods.len() {
            for after in 0..=sizes {
                let own = size_at(after).map_or(0.0, |size| self.best_states[period * sizes + size].value);
                let mut best = (f64::INFINITY, sizes);
                for before in if period == 0 { sizes..=sizes } else { 0..=sizes } {
                    let so_far = period
                        .checked_sub(1)
                        .map_or(0.0, |earlier| self.ways[earlier * (sizes + 1) + before].0);
                    if let Some(cost) = change_cost(outlet, period, size_at(before), size_at(after))
                        && so_far + cost + own < best.0
                    {
                        best = (so_far + cost + own, before);
                    }
                }
                self.ways.push(best);
            }
        }
    }

    /// The course that ends at this place among the sizes.
    fn course_to(&self, subject: &Subject, sizes: usize, mut place: usize) -> Course {
        let blocks = subject.network.blocks;
        let value = self.ways[(blocks.periods - 1) * (sizes + 1) + place].0;
        let mut course = Course {
            value,
            outlay: value,
            ..Course::default()
        };
        for period in (0..blocks.periods).rev().filter(|_| value.is_finite()) {
            if place < sizes {
                let state = self.best_states[period * sizes + place];
                course.outlay += state.outlay - state.value;
                course.is_full |= state.is_full;
                course.sizes.resize(blocks.periods, None);
                course.sizes[period] = Some(place);
                course.thresholds.resize(blocks.count(), None);
                for block in (period..blocks.count()).step_by(blocks.periods) {
                    course.thresholds[block] = Some(self.best_thresholds[block * sizes + place]);
                }
            }
            place = self.ways[period * (sizes + 1) + place].1;
        }
        course
    }

    pub fn value(&mut self, subject: &Subject) -> Value {
        let blocks = subject.network.blocks;
        let sizes = subject.outlet.periods[0].sizes.len();
        let mut value = Value::default();
        self.best_states.clear();
        self.best_thresholds
            .resize(blocks.count() * sizes, Threshold::default());
        for period in 0..blocks.periods {
            self.value_period(subject, period, &mut value);
        }
        self.find_ways(subject.outlet, sizes);
        let last = &self.ways[(blocks.periods - 1) * (sizes + 1)..];
        let best_size = (0..sizes)
            .min_by(|&one, &other| last[one].0.total_cmp(&last[other].0))
            .unwrap_or(0);
        value.open = self.course_to(subject, sizes, best_size);
        value.shut = self.course_to(subject, sizes, sizes);
        value
    }
}
