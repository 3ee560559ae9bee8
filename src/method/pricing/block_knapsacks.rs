//! One block at given prices: what each state of each outlet is worth, and what the open ones would deliver.

use std::ops::Range;

use super::block::{Expansion, PricedBlock};
use super::knapsack::{Bid, Rent, clearing_rent, gain_above};
use super::multipliers::Multipliers;
use super::shape::Shape;
use super::shortlist::{ListedOutlet, Shortlist};

/// A rent is first looked for within this share of the prices' mean lead from the last one.
const NEAR_RENT: f32 = 0.05;

/// One state of one outlet.
#[derive(Clone, Copy, Default)]
struct StateKnapsack {
    /// Any rent gives a valid value. It is kept from earlier prices, as most states are too dear to need a better one.
    rent: Rent,
    /// The rent is the best one for the present prices.
    is_cleared: bool,
    /// What being open in this state adds to the block's cost.
    value: f32,
    /// About how much the state delivered when it was last cleared.
    quantity: f32,
}

#[derive(Default)]
pub struct BlockKnapsacks {
    pub multipliers: Multipliers,
    pub list: Shortlist,
    /// For each listed delivery, what it gains for each unit of load.
    gains: Vec<f32>,
    /// The knapsack of each outlet in each rank of state, by [`PricedBlock::slot`].
    states: Vec<StateKnapsack>,
    /// The block's cost with no decision taken.
    pub constant: f64,
    /// Scratch space for the bids near a rent.
    bids: Vec<Bid>,
    /// Scratch space for the left side of each of the shape's rows.
    activities: Vec<f64>,
}

/// The ranks of an outlet's states that are marked among the LP's decisions. Outlet 0 has one, always.
fn marked_ranks<'m>(block: &PricedBlock, outlet: usize, marks: &'m [bool]) -> impl Iterator<Item = usize> + use<'m> {
    let states = block.shape().outlets[outlet].states.clone();
    (0..states.len().max(1)).filter(move |rank| outlet == 0 || marks[states.start + rank])
}

/// Adds an amount that is sent along a route to the left sides of the shape's rows.
#[inline]
fn send(shape: &Shape, activities: &mut [f64], route: usize, amount: f64) {
    for entry in shape.entries(&shape.routes[route]) {
        activities[entry.place] += amount * entry.value;
    }
}

impl Shortlist {
    /// Runs of an outlet's deliveries, each with what a state adds to their cost for a unit of load. Where that is
    /// the same on every route, all the deliveries are one run, which is quicker to sum.
    fn segments<'s>(
        &'s self,
        block: &'s PricedBlock,
        listed: &'s ListedOutlet,
        rank: usize,
    ) -> impl Iterator<Item = (Range<usize>, f32)> + use<'s> {
        let runs = &self.runs[listed.runs.clone()];
        let count = if listed.has_uneven_extras { runs.len() } else { 1 };
        runs.iter().take(count).map(move |run| {
            let bids = if listed.has_uneven_extras {
                &run.bids
            } else {
                &listed.bids
            };
            (bids.clone(), block.extras[rank][run.route])
        })
    }

    /// An outlet's expansion as a bid: more room is had by outbidding it.
    fn expansion(&self, block: &PricedBlock, outlet: usize) -> Bid {
        let Some(Expansion { column, capacity }) = block.expansions[outlet] else {
            return Bid::default();
        };
        Bid {
            gain: (block.reduced_cost(&column, &self.duals) / capacity) as f32,
            load: (column.most * capacity) as f32,
        }
    }

    /// The best rent for one state of an outlet, and the load that the outlet then carries. `gains` has one for each
    /// listed delivery, and `bids` is scratch space.
    ///
    /// The rent is mostly near the last one, and then only the few bids in a window around that need sorting.
    #[inline]
    fn best_rent(
        &self,
        block: &PricedBlock,
        listed: &ListedOutlet,
        rank: usize,
        gains: &[f32],
        last_rent: f32,
        bids: &mut Vec<Bid>,
    ) -> (Rent, f32) {
        let expansion = self.expansion(block, listed.outlet);
        if bids.len() <= listed.bids.len() {
            bids.resize(listed.bids.len() + 1, Bid::default());
        }
        let room = block.rooms[block.slot(listed.outlet, rank)] + expansion.load;
        let reach = NEAR_RENT * self.mean_lead / typical_usage(block, listed.outlet);
        let mut low = (last_rent - reach).max(0.0);
        let mut high = last_rent + reach;
        loop {
            let is_within = |gain: f32| usize::from(gain > low) & usize::from(gain <= high);
            bids[0] = expansion;
            let mut count = is_within(expansion.gain);
            let mut above = if expansion.gain > high { expansion.load } else { 0.0 };
            for (segment, extra) in self.segments(block, listed, rank) {
                // Each bid is written, and kept only by counting it, as a branch here would often be mispredicted.
                for (&gain, &load) in gains[segment.clone()].iter().zip(&self.loads[segment]) {
                    let gain = gain - extra;
                    bids[count] = Bid { gain, load };
                    count += is_within(gain);
                    above += load * f32::from(gain > high);
                }
            }
            let all = above + bids[..count].iter().map(|bid| bid.load).sum::<f32>();
            if above > room && high < f32::INFINITY {
                high = f32::INFINITY;
            } else if all <= room && low > 0.0 {
                low = 0.0;
            } else {
                return (clearing_rent(&mut bids[..count], room - above), all.min(room));
            }
        }
    }
}

/// The load of one unit on an outlet's first route, which stands for all its routes.
#[inline]
fn typical_usage(block: &PricedBlock, outlet: usize) -> f32 {
    block.usages[block.shape().outlets[outlet].routes.start]
}

impl BlockKnapsacks {
    /// Makes the shortlist again, for the present prices.
    pub fn relist(&mut self, block: &PricedBlock, possible: &[bool], openness: &[f32], spread: f32) {
        self.list
            .make(block, possible, openness, &mut self.multipliers.prices, spread);
    }

    /// Values each possible state at the rent that it last had.
    pub fn revalue(&mut self, block: &PricedBlock, possible: &[bool]) {
        let prices = &self.multipliers.prices;
        let list = &self.list;
        self.gains.resize(list.loads.len(), 0.0);
        for run in &list.runs {
            let surcharge = list.surcharges[run.route];
            let per_load = block.usages[run.route].recip();
            let deliveries = list.items[run.bids.clone()].iter().zip(&list.costs[run.bids.clone()]);
            for (gain, (&item, &cost)) in self.gains[run.bids.clone()].iter_mut().zip(deliveries) {
                *gain = (prices[item as usize] - cost - surcharge) * per_load;
            }
        }
        let of_demands = prices
            .iter()
            .zip(&block.demands)
            .map(|(&price, &demand)| f64::from(price * demand));
        let of_limits = list.duals.iter().zip(&block.limits).map(|(dual, limit)| dual * limit);
        let of_loose_columns = list
            .loose_columns
            .iter()
            .map(|loose| loose.most * block.reduced_cost(loose, &list.duals).min(0.0));
        self.constant = of_demands.sum::<f64>() + of_limits.sum::<f64>() + of_loose_columns.sum::<f64>();

        self.states.resize(block.rooms.len(), StateKnapsack::default());
        for listed in &list.outlets {
            for rank in marked_ranks(block, listed.outlet, possible) {
                let slot = block.slot(listed.outlet, rank);
                let value = self.value(block, listed, rank, self.states[slot].rent.price);
                let state = &mut self.states[slot];
                state.value = value;
                state.is_cleared = false;
            }
            if listed.outlet == 0 {
                self.constant += f64::from(self.states[0].value);
            }
        }
    }

    /// What being open in one state adds to the block's cost, at a rent of `price`.
    fn value(&self, block: &PricedBlock, listed: &ListedOutlet, rank: usize, price: f32) -> f32 {
        let gain = |(bids, extra): (Range<usize>, f32)| {
            gain_above(&self.gains[bids.clone()], &self.list.loads[bids], price + extra)
        };
        let expansion = self.list.expansion(block, listed.outlet);
        // A room may be infinite, and must not be multiplied by a rent of 0.
        let rent = if price > 0.0 {
            price * block.rooms[block.slot(listed.outlet, rank)]
        } else {
            0.0
        };
        let deliveries: f32 = self.list.segments(block, listed, rank).map(gain).sum();
        -(rent + deliveries + expansion.load * (price - expansion.gain).max(0.0))
    }

    /// Finds the best rent for each marked state that lacks it. Says whether that changed any value.
    pub fn clear_rents(&mut self, block: &PricedBlock, marks: &[bool]) -> bool {
        let mut has_changed = false;
        for listed in self.list.outlets.iter().filter(|listed| listed.outlet > 0) {
            for rank in marked_ranks(block, listed.outlet, marks) {
                let slot = block.slot(listed.outlet, rank);
                let before = self.states[slot];
                if before.is_cleared {
                    continue;
                }
                let last_rent = before.rent.price;
                let (rent, load) = self
                    .list
                    .best_rent(block, listed, rank, &self.gains, last_rent, &mut self.bids);
                let quantity = load / typical_usage(block, listed.outlet);
                let is_same = rent.price == last_rent;
                let value = if is_same {
                    before.value
                } else {
                    self.value(block, listed, rank, rent.price)
                };
                self.states[slot] = StateKnapsack {
                    rent,
                    is_cleared: true,
                    value,
                    quantity,
                };
                has_changed |= !is_same;
            }
        }
        has_changed
    }

    /// The rent of each outlet in each rank of state, by [`PricedBlock::slot`].
    pub fn rents(&self) -> Vec<f64> {
        self.states
            .iter()
            .map(|knapsack| f64::from(knapsack.rent.price))
            .collect()
    }

    /// Adds what each of the LP's possible decisions adds to its cost, times `weight`.
    pub fn add_values(&self, block: &PricedBlock, weight: f64, values: &mut [f64]) {
        for listed in &self.list.outlets {
            let states = &self.states[block.slot(listed.outlet, 0)..];
            for (state, knapsack) in block.shape().outlets[listed.outlet].states.clone().zip(states) {
                values[state] += weight * f64::from(knapsack.value);
            }
        }
        for link in &block.links {
            values[link.decision] -= weight * self.list.duals[link.place] * link.coefficient;
        }
    }

    /// Adds how fast each decision's value changes with the prices that it moves, times `weight`.
    pub fn add_masses(&self, block: &PricedBlock, weight: f64, masses: &mut [f64]) {
        for listed in &self.list.outlets {
            let states = &self.states[block.slot(listed.outlet, 0)..];
            for (state, knapsack) in block.shape().outlets[listed.outlet].states.clone().zip(states) {
                masses[state] += weight * f64::from(knapsack.quantity);
            }
        }
        let scales = &block.scales[block.demands.len()..];
        for link in block.links.iter().filter(|link| self.list.duals[link.place] != 0.0) {
            masses[link.decision] += weight * link.coefficient.powi(2) / f64::from(scales[link.place]);
        }
    }

    /// Finds how far each priced row is from holding with these shares of the decisions, over its scale. The rents of
    /// the states that have a share must be cleared.
    pub fn find_lacks(&mut self, block: &PricedBlock, shares: &[f32]) {
        self.activities.clear();
        self.activities.resize(block.shape().rows.len(), 0.0);
        self.find_item_lacks(block, shares);
        self.send_upstream(block);
        self.find_limit_lacks(block, shares);
    }

    /// Has each state deliver what its knapsack takes, by its share, and adds that to the activities.
    fn find_item_lacks(&mut self, block: &PricedBlock, shares: &[f32]) {
        let shape = block.shape();
        let list = &self.list;
        let item_lacks = &mut self.multipliers.lacks[..block.demands.len()];
        item_lacks.fill(1.0);
        for listed in &list.outlets {
            let states = shape.outlets[listed.outlet].states.clone();
            let state_shares: &[f32] = if listed.outlet == 0 { &[1.0] } else { &shares[states] };
            for (rank, &open) in state_shares.iter().enumerate() {
                if open == 0.0 {
                    continue;
                }
                let slot = block.slot(listed.outlet, rank);
                let rent = self.states[slot].rent;
                let mut whole_load = 0.0;
                for run in &list.runs[listed.runs.clone()] {
                    let extra = block.extras[rank][run.route];
                    let deliveries = list.items[run.bids.clone()].iter().zip(&list.loads[run.bids.clone()]);
                    let mut run_load = 0.0;
                    for (&gain, (&item, &load)) in self.gains[run.bids.clone()].iter().zip(deliveries) {
                        // This is arithmetic, because a branch would often be mispredicted.
                        let gain = gain - extra;
                        let share = f32::from(gain > rent.price) + rent.share * f32::from(gain == rent.price);
                        item_lacks[item as usize] -= open * share;
                        run_load += share * load;
                    }
                    let sent = open * run_load / block.usages[run.route];
                    send(shape, &mut self.activities, run.route, f64::from(sent));
                    whole_load += run_load;
                }
                if let Some(Expansion { column, capacity }) = block.expansions[listed.outlet] {
                    let needed = f64::from(whole_load - block.rooms[slot]) / capacity;
                    let pays = block.reduced_cost(&column, &list.duals) < 0.0;
                    let bought = if pays {
                        column.most
                    } else {
                        needed.clamp(0.0, column.most)
                    };
                    send(shape, &mut self.activities, column.route, f64::from(open) * bought);
                }
            }
        }
    }

    /// Adds to the activities the loose columns that pay, what the items lack, and the paths that feed all of that.
    fn send_upstream(&mut self, block: &PricedBlock) {
        let shape = block.shape();
        let list = &self.list;
        for loose in &list.loose_columns {
            if block.reduced_cost(loose, &list.duals) < 0.0 {
                send(shape, &mut self.activities, loose.route, loose.most);
            }
        }
        // What an item lacks counts as sent by its reference, as its price follows that route's.
        let mut missing = vec![0.0; list.surcharges.len()];
        for (item, &lack) in self.multipliers.lacks[..block.demands.len()].iter().enumerate() {
            let is_stuck = Multipliers::is_stuck(self.multipliers.prices[item], lack, block.ceilings[item]);
            missing[list.references[item] as usize] += if is_stuck { 0.0 } else { lack * block.demands[item] };
        }
        for (route, &amount) in missing[..shape.delivering].iter().enumerate() {
            if amount != 0.0 {
                send(shape, &mut self.activities, route, f64::from(amount));
            }
        }
        list.paths.supply(&mut self.activities);
    }

    fn find_limit_lacks(&mut self, block: &PricedBlock, shares: &[f32]) {
        let activities = &mut self.activities;
        // An outlet's rent already holds its deliveries to its capacity, so that row needs no price for their sake.
        for listed in &self.list.outlets {
            if block.is_held_by_rent[listed.outlet]
                && let Some(place) = block.shape().outlets[listed.outlet].capacity
            {
                activities[place] = f64::MIN;
            }
        }
        for link in &block.links {
            activities[link.place] += link.coefficient * f64::from(shares[link.decision]);
        }
        let scales = &block.scales[block.demands.len()..];
        for (place, lack) in self.multipliers.lacks[block.demands.len()..].iter_mut().enumerate() {
            if scales[place] > 0.0 {
                let unscaled = block.limits[place] - activities[place];
                *lack = ((unscaled / f64::from(scales[place])) as f32).clamp(-1.0, 1.0);
            }
        }
    }
}
