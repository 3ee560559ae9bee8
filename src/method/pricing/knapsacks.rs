//! One block at given prices: what each state of each outlet is worth, and what the open ones would deliver.

use std::ops::Range;

use super::block::{LooseColumn, PricedBlock};
use super::knapsack::{Bid, Rent, clearing_rent, gain_above};
use super::multipliers::Multipliers;
use super::shortlist::{ListedOutlet, Shortlist};

/// A rent is first looked for within this share of the prices' mean lead from the last one.
const NEAR_RENT: f32 = 0.05;

/// One state of one outlet.
#[derive(Clone, Copy, Default)]
struct StateKnapsack {
    /// Any rent gives a valid value. It is kept from earlier prices, as most states are too dear to need a better one.
    rent: Rent,
    is_cleared: bool,
    /// What being open in it adds to the block's cost.
    value: f32,
    /// About how much it delivered when it was last cleared.
    quantity: f32,
}

#[derive(Default)]
pub struct BlockKnapsacks {
    pub multipliers: Multipliers,
    pub list: Shortlist,
    /// For each listed delivery, what it gains for each unit of load.
    gains: Vec<f32>,
    /// For each outlet, and within it each rank of state.
    states: Vec<StateKnapsack>,
    /// The block's cost with no decision taken.
    pub constant: f64,
    bids: Vec<Bid>,
    activities: Vec<f64>,
}

/// The ranks of an outlet's states that are marked among the LP's decisions. Outlet 0 has one, always.
fn marked_ranks<'m>(block: &PricedBlock, outlet: usize, marks: &'m [bool]) -> impl Iterator<Item = usize> + use<'m> {
    let states = block.shape().outlets[outlet].states.clone();
    (0..states.len().max(1)).filter(move |rank| outlet == 0 || marks[states.start + rank])
}

impl Shortlist {
    /// Runs of an outlet's deliveries, each with what a state adds to their cost for a unit of load.
    fn segments<'s>(
        &'s self,
        block: &'s PricedBlock,
        listed: &ListedOutlet,
        rank: usize,
    ) -> impl Iterator<Item = (Range<usize>, f32)> + use<'s> {
        let runs = if listed.has_extras {
            &self.runs[listed.runs.clone()]
        } else {
            &[]
        };
        let whole = (!listed.has_extras).then(|| (listed.bids.clone(), 0.0));
        runs.iter()
            .map(move |run| (run.bids.clone(), block.extras[rank][run.route]))
            .chain(whole)
    }

    fn reduced_cost(&self, block: &PricedBlock, loose: &LooseColumn) -> f64 {
        loose.cost + block.shape().surcharge(&block.shape().routes[loose.route], &self.duals)
    }

    /// An outlet's expansion as a bid: more room is had by outbidding it.
    fn expansion(&self, block: &PricedBlock, outlet: usize) -> Bid {
        block.expansions[outlet].map_or_else(Bid::default, |(loose, adds)| Bid {
            gain: (self.reduced_cost(block, &loose) / adds) as f32,
            load: (loose.most * adds) as f32,
        })
    }
}

impl BlockKnapsacks {
    pub fn relist(&mut self, block: &PricedBlock, possible: &[bool], openness: &[f32], spread: f32) {
        self.list
            .make(block, possible, openness, &mut self.multipliers.prices, spread);
    }

    /// Values each possible state at the rent that it last had.
    pub fn open(&mut self, block: &PricedBlock, possible: &[bool]) {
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
            .map(|it| it.most * list.reduced_cost(block, it).min(0.0));
        self.constant = of_demands.sum::<f64>() + of_limits.sum::<f64>() + of_loose_columns.sum::<f64>();

        self.states.resize(block.rooms.len(), StateKnapsack::default());
        for listed in &list.outlets {
            for rank in marked_ranks(block, listed.outlet, possible) {
                let slot = listed.outlet * block.ranks() + rank;
                let rent = self.states[slot].rent;
                self.states[slot] = StateKnapsack {
                    is_cleared: false,
                    value: self.value(block, listed, rank, rent),
                    ..self.states[slot]
                };
            }
            if listed.outlet == 0 {
                self.constant += f64::from(self.states[0].value);
            }
        }
    }

    fn value(&self, block: &PricedBlock, listed: &ListedOutlet, rank: usize, Rent { price, .. }: Rent) -> f32 {
        let gain = |(bids, extra): (Range<usize>, f32)| {
            gain_above(&self.gains[bids.clone()], &self.list.loads[bids], price + extra)
        };
        let expansion = self.list.expansion(block, listed.outlet);
        let rent = if price > 0.0 {
            price * block.rooms[listed.outlet * block.ranks() + rank]
        } else {
            0.0
        };
        let deliveries: f32 = self.list.segments(block, listed, rank).map(gain).sum();
        -(rent + deliveries + expansion.load * (price - expansion.gain).max(0.0))
    }

    /// Finds the best rent for each marked state that lacks it. Says whether that changed any value.
    pub fn clear(&mut self, block: &PricedBlock, marks: &[bool]) -> bool {
        let mut has_changed = false;
        for listed in self.list.outlets.iter().filter(|listed| listed.outlet > 0) {
            for rank in marked_ranks(block, listed.outlet, marks) {
                let slot = listed.outlet * block.ranks() + rank;
                let before = self.states[slot];
                if before.is_cleared {
                    continue;
                }
                let expansion = self.list.expansion(block, listed.outlet);
                if self.bids.len() <= listed.bids.len() {
                    self.bids.resize(listed.bids.len() + 1, Bid::default());
                }
                let room = block.rooms[slot] + expansion.load;
                // The rent is mostly near the last one, and then only the few bids near that need sorting.
                let reach =
                    NEAR_RENT * self.list.mean_lead / block.usages[block.shape().outlets[listed.outlet].routes.start];
                let mut window = ((before.rent.price - reach).max(0.0), before.rent.price + reach);
                let (rent, load) = loop {
                    let is_within = |gain: f32| usize::from(gain > window.0) & usize::from(gain <= window.1);
                    self.bids[0] = expansion;
                    let mut count = is_within(expansion.gain);
                    let mut above = if expansion.gain > window.1 { expansion.load } else { 0.0 };
                    for (bids, extra) in self.list.segments(block, listed, rank) {
                        for (&gain, &load) in self.gains[bids.clone()].iter().zip(&self.list.loads[bids]) {
                            self.bids[count] = Bid {
                                gain: gain - extra,
                                load,
                            };
                            count += is_within(gain - extra);
                            above += load * f32::from(gain - extra > window.1);
                        }
                    }
                    let all = above + self.bids[..count].iter().map(|bid| bid.load).sum::<f32>();
                    if above > room && window.1 < f32::INFINITY {
                        window = (window.0, f32::INFINITY);
                    } else if all <= room && window.0 > 0.0 {
                        window = (0.0, window.1);
                    } else {
                        break (clearing_rent(&mut self.bids[..count], room - above), all.min(room));
                    }
                };
                let quantity = load / block.usages[block.shape().outlets[listed.outlet].routes.start];
                let is_same = rent.price == before.rent.price;
                let value = if is_same {
                    before.value
                } else {
                    self.value(block, listed, rank, rent)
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

    /// For each outlet, and within it each rank of state.
    pub fn rents(&self) -> Vec<f64> {
        self.states
            .iter()
            .map(|knapsack| f64::from(knapsack.rent.price))
            .collect()
    }

    /// Adds what each of the LP's possible decisions adds to its cost, times `weight`.
    pub fn add_values(&self, block: &PricedBlock, weight: f64, values: &mut [f64]) {
        for listed in &self.list.outlets {
            let states = &self.states[listed.outlet * block.ranks()..];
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
            let states = &self.states[listed.outlet * block.ranks()..];
            for (state, knapsack) in block.shape().outlets[listed.outlet].states.clone().zip(states) {
                masses[state] += weight * f64::from(knapsack.quantity);
            }
        }
        let scales = &block.scales[block.demands.len()..];
        for link in block.links.iter().filter(|link| self.list.duals[link.place] != 0.0) {
            masses[link.decision] += weight * link.coefficient.powi(2) / f64::from(scales[link.place]);
        }
    }

    /// How far each priced row is from holding with these shares of the decisions, over its scale. They must be cleared.
    pub fn find_lacks(&mut self, block: &PricedBlock, shares: &[f32]) {
        let shape = block.shape();
        let list = &self.list;
        let (item_lacks, limit_lacks) = self.multipliers.lacks.split_at_mut(block.demands.len());
        item_lacks.fill(1.0);
        let activities = &mut self.activities;
        activities.clear();
        activities.resize(shape.rows.len(), 0.0);
        let mut send = |route: usize, amount: f64| {
            shape
                .entries(&shape.routes[route])
                .iter()
                .for_each(|entry| activities[entry.place] += amount * entry.value);
        };
        let ranks = |listed: &ListedOutlet| {
            let states = shape.outlets[listed.outlet].states.clone();
            let always = (listed.outlet == 0).then_some(1.0);
            shares[states]
                .iter()
                .copied()
                .chain(always)
                .enumerate()
                .filter(|(_, share)| *share != 0.0)
        };
        for (listed, (rank, open)) in list
            .outlets
            .iter()
            .flat_map(|listed| ranks(listed).map(move |it| (listed, it)))
        {
            let slot = listed.outlet * block.ranks() + rank;
            let Rent {
                price,
                share: tied_share,
            } = self.states[slot].rent;
            let mut whole_load = 0.0;
            for run in &list.runs[listed.runs.clone()] {
                let extra = block.extras[rank][run.route];
                let deliveries = list.items[run.bids.clone()].iter().zip(&list.loads[run.bids.clone()]);
                let mut run_load = 0.0;
                for (&gain, (&item, &load)) in self.gains[run.bids.clone()].iter().zip(deliveries) {
                    let share = f32::from(gain - extra > price) + tied_share * f32::from(gain - extra == price);
                    item_lacks[item as usize] -= open * share;
                    run_load += share * load;
                }
                send(run.route, f64::from(open * run_load / block.usages[run.route]));
                whole_load += run_load;
            }
            if let Some((loose, adds)) = block.expansions[listed.outlet] {
                let needed = f64::from(whole_load - block.rooms[slot]) / adds;
                let pays = list.reduced_cost(block, &loose) < 0.0;
                send(
                    loose.route,
                    f64::from(open)
                        * if pays {
                            loose.most
                        } else {
                            needed.clamp(0.0, loose.most)
                        },
                );
            }
        }
        for loose in list
            .loose_columns
            .iter()
            .filter(|loose| list.reduced_cost(block, loose) < 0.0)
        {
            send(loose.route, loose.most);
        }
        // What an item lacks counts as sent by its reference, as its price follows that route's.
        let mut missing = vec![0.0; list.surcharges.len()];
        for (item, &lack) in item_lacks.iter().enumerate() {
            let is_stuck = Multipliers::is_stuck(self.multipliers.prices[item], lack, block.ceilings[item]);
            missing[list.references[item] as usize] += if is_stuck { 0.0 } else { lack * block.demands[item] };
        }
        for (route, &amount) in missing[..shape.delivering].iter().enumerate().filter(|it| *it.1 != 0.0) {
            send(route, f64::from(amount));
        }
        list.paths.supply(activities);
        // An outlet's rent already holds its deliveries to its capacity, so that row needs no price for their sake.
        for listed in list
            .outlets
            .iter()
            .filter(|listed| block.is_held_by_rent[listed.outlet])
        {
            if let Some(place) = shape.outlets[listed.outlet].capacity {
                activities[place] = f64::MIN;
            }
        }
        for link in &block.links {
            activities[link.place] += link.coefficient * f64::from(shares[link.decision]);
        }
        let scales = &block.scales[block.demands.len()..];
        for (place, lack) in limit_lacks
            .iter_mut()
            .enumerate()
            .filter(|(place, _)| scales[*place] > 0.0)
        {
            *lack = (((block.limits[place] - activities[place]) / f64::from(scales[place])) as f32).clamp(-1.0, 1.0);
        }
    }
}
