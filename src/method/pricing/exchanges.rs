//! Gives each customer one option, at least cost with a penalty for each resource that is overdrawn. It starts from
//! the options that the prices favour, and improves by moving one customer, or one and another that it pushes out.

use crate::tolerances::LEAST_GAIN;

/// Of each customer's options, only this many of the most favoured are tried.
const TRIED_OPTIONS: usize = 6;
/// The penalties rise to their full size over these shares, so that early moves can pass through overdrafts.
const PENALTY_SHARES: [f64; 5] = [0.01, 0.03, 0.1, 0.3, 1.0];
const MOST_PASSES: usize = 12;

pub struct Resource {
    pub room: f64,
    /// The cost of each unit that is used beyond the room.
    pub penalty: f64,
}

#[derive(Default)]
pub struct AssignmentOption {
    pub decision: usize,
    pub cost: f64,
    /// What the option's uses of resources are worth at their prices.
    pub rent: f64,
    /// The resources that it uses, with the amounts. The first is its *home*, which it shares with the customers that
    /// it may push out.
    pub uses: Vec<(usize, f64)>,
}

pub struct ExchangeSearch<'a> {
    /// Each customer's options, from the most favoured.
    customers: &'a [Vec<AssignmentOption>],
    resources: &'a [Resource],
    /// The index of each customer's present option.
    places: Vec<usize>,
    /// For each resource, what is used beyond its room.
    excesses: Vec<f64>,
    penalty_share: f64,
}

impl ExchangeSearch<'_> {
    /// Runs the search, and returns each customer's decision.
    pub fn improved(mut customers: Vec<Vec<AssignmentOption>>, resources: &[Resource]) -> Vec<usize> {
        for options in &mut customers {
            options.sort_by(|a, b| (a.cost + a.rent).total_cmp(&(b.cost + b.rent)));
        }
        let mut excesses: Vec<f64> = resources.iter().map(|resource| -resource.room).collect();
        for options in &customers {
            for &(resource, amount) in &options[0].uses {
                excesses[resource] += amount;
            }
        }
        let places = vec![0; customers.len()];
        let mut search = ExchangeSearch {
            customers: &customers,
            resources,
            places,
            excesses,
            penalty_share: 0.0,
        };
        for share in PENALTY_SHARES {
            search.penalty_share = share;
            for _ in 0..MOST_PASSES {
                if !search.shift_each() && !search.push_each() {
                    break;
                }
            }
        }
        customers
            .iter()
            .zip(search.places)
            .map(|(options, place)| options[place].decision)
            .collect()
    }

    /// Moves a customer, and returns what that adds to the cost.
    fn move_to(&mut self, customer: usize, place: usize) -> f64 {
        let options = &self.customers[customer];
        let from = &options[std::mem::replace(&mut self.places[customer], place)];
        let mut penalties = 0.0;
        for (option, sign) in [(from, -1.0), (&options[place], 1.0)] {
            for &(resource, amount) in &option.uses {
                let before = self.excesses[resource];
                self.excesses[resource] += sign * amount;
                penalties += self.resources[resource].penalty * (self.excesses[resource].max(0.0) - before.max(0.0));
            }
        }
        options[place].cost - from.cost + self.penalty_share * penalties
    }

    /// Whether a change is a gain beyond the rounding of a customer's costs.
    fn is_gain(&self, customer: usize, change: f64) -> bool {
        change < -LEAST_GAIN * self.customers[customer][0].cost.abs()
    }

    /// A customer's best other option among its first few, and what moving there would add.
    fn best_shift(&mut self, customer: usize, count: usize) -> Option<(usize, f64)> {
        let from = self.places[customer];
        let mut best: Option<(usize, f64)> = None;
        let mut change = 0.0;
        for place in (0..count.min(self.customers[customer].len())).filter(|&place| place != from) {
            change += self.move_to(customer, place);
            let best_is_no_worse = best.is_some_and(|(_, least)| least <= change);
            if !best_is_no_worse {
                best = Some((place, change));
            }
        }
        self.move_to(customer, from);
        best
    }

    /// A customer's best other option, and what moving there would add, if that is a gain.
    fn gaining_shift(&mut self, customer: usize) -> Option<(usize, f64)> {
        let (place, change) = self.best_shift(customer, usize::MAX)?;
        self.is_gain(customer, change).then_some((place, change))
    }

    /// Makes the moves of one customer that gain, from the one that gains most for its size. Says whether it made any.
    fn shift_each(&mut self) -> bool {
        let mut gaining = Vec::new();
        for customer in 0..self.customers.len() {
            if let Some((place, change)) = self.gaining_shift(customer) {
                let options = &self.customers[customer];
                let price = options[place].cost + options[place].rent - options[0].cost - options[0].rent;
                gaining.push((price / -change, customer));
            }
        }
        gaining.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        for &(_, customer) in &gaining {
            if let Some((place, _)) = self.gaining_shift(customer) {
                self.move_to(customer, place);
            }
        }
        !gaining.is_empty()
    }

    fn home_of(&self, customer: usize, place: usize) -> Option<usize> {
        let &(home, _) = self.customers[customer][place].uses.first()?;
        Some(home)
    }

    /// Moves customers to options that would gain if another customer left them. Says whether it moved any.
    fn push_each(&mut self) -> bool {
        let mut residents = vec![Vec::new(); self.resources.len()];
        for (customer, &place) in self.places.iter().enumerate() {
            if let Some(home) = self.home_of(customer, place) {
                residents[home].push(customer);
            }
        }
        let mut has_moved = false;
        for customer in 0..self.customers.len() {
            for place in 0..TRIED_OPTIONS.min(self.customers[customer].len()) {
                if place != self.places[customer]
                    && let Some(home) = self.home_of(customer, place)
                {
                    has_moved |= self.push(customer, place, &residents[home]);
                }
            }
        }
        has_moved
    }

    /// Moves a customer to an option and one of the residents away, if the two moves gain together. Says whether it
    /// did.
    fn push(&mut self, customer: usize, place: usize, residents: &[usize]) -> bool {
        let from = self.places[customer];
        let options = &self.customers[customer];
        let relief = |&(resource, amount): &(usize, f64)| {
            self.penalty_share * self.resources[resource].penalty * self.excesses[resource].min(amount).max(0.0)
        };
        let saved_penalties: f64 = options[from].uses.iter().map(relief).sum();
        let freed = saved_penalties.max(options[from].rent);
        if options[place].cost - options[from].cost >= freed {
            return false;
        }
        let change = self.move_to(customer, place);
        for &other in residents.iter().filter(|&&other| other != customer) {
            if let Some((to, other_change)) = self.best_shift(other, TRIED_OPTIONS)
                && self.is_gain(customer, change + other_change)
            {
                self.move_to(other, to);
                return true;
            }
        }
        self.move_to(customer, from);
        false
    }
}
