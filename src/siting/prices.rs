//! The multipliers of the relaxation, and the part of its bound that no site has a say in.

use super::network::Network;
use super::offers::Offer;
use super::path_steps::Owner;
use super::paths::Landed;
use crate::case::{PeriodId, SupplierId};
use crate::tolerances::LAGRANGIAN_ROUNDING;

#[derive(Clone)]
pub struct Prices {
    /// The weight of each block's scenario. They sum to 1 in each period.
    pub weights: Vec<f64>,
    /// None is above its item's fallback.
    pub items: Vec<f64>,
    /// None is below 0.
    pub limits: Vec<f64>,
    /// Each is between 0 and its requirement's penalty.
    pub requirements: Vec<f64>,
    /// What each counted site pays for being open in a period. It is 0 in the last, whose count is kept exactly.
    pub counts: Vec<f64>,
}

/// The part of the bound that is the same for every design.
pub struct Constant {
    pub value: f64,
    /// What the rounding of the whole bound may come to, for each site in it.
    pub rounding: f64,
}

impl Prices {
    /// Prices of 0, with these weights of the scenarios.
    pub fn zero(network: &Network, scenario_weights: &[f64]) -> Self {
        let mut prices = Self {
            weights: Vec::new(),
            items: network.demand.items.iter().map(|item| item.fallback.min(0.0)).collect(),
            limits: vec![0.0; network.steps.limits.len()],
            requirements: vec![0.0; network.demand.requirements.len()],
            counts: vec![0.0; network.blocks.periods],
        };
        prices.weigh(network, scenario_weights);
        prices
    }

    pub fn weigh(&mut self, network: &Network, scenario_weights: &[f64]) {
        let blocks = network.blocks;
        self.weights = (0..blocks.count())
            .map(|block| scenario_weights[block / blocks.periods])
            .collect();
    }

    /// The landed costs at the case's own sites and at the hubs.
    pub fn landed(&self, network: &Network) -> Landed {
        let steps = &network.steps;
        Landed::of(&steps.shared, &[], steps.shared_nodes, |step| {
            step.rate.flat
                + step
                    .uses
                    .iter()
                    .map(|&(limit, amount)| amount * self.limits[limit as usize])
                    .sum::<f64>()
        })
    }

    /// What a unit of an offer costs in all: with its landed cost, and less what it earns from the service levels.
    #[inline]
    pub fn delivered(&self, network: &Network, landed: &[f64], block: usize, offer: &Offer) -> f64 {
        let group = network.demand.items[offer.item as usize].group;
        self.with_credits(network, block, offer, landed[group as usize])
    }

    /// As [`Self::delivered`], given the landed cost of the offer's own group.
    #[inline]
    pub fn with_credits(&self, network: &Network, block: usize, offer: &Offer, landed: f64) -> f64 {
        let mut cost = f64::from(offer.cost) + landed;
        let mut levels = offer.levels;
        while levels != 0 {
            cost -= self.requirements[block * network.demand.levels + levels.trailing_zeros() as usize];
            levels &= levels - 1;
        }
        cost
    }

    /// For each supplier and period, what its contract costs less what its limits earn at these prices.
    fn contract_costs(&self, network: &Network) -> Vec<f64> {
        let case = &network.case;
        let periods = network.blocks.periods;
        let mut costs = Vec::new();
        for supplier in &case.suppliers {
            costs.extend(
                case.periods
                    .iter_enumerated()
                    .map(|(id, period)| period.discount_factor * supplier.fixed_cost.in_period(id)),
            );
        }
        for (limit, price) in network.steps.limits.iter().zip(&self.limits) {
            if let Owner::Contract(supplier) = limit.owner {
                costs[supplier.0 * periods + limit.block % periods] -= self.weights[limit.block] * price * limit.amount;
            }
        }
        costs
    }

    /// Says which contracts are worth taking in each period, and gives what they cost.
    pub fn contracts(&self, network: &Network) -> (impl Fn(SupplierId, PeriodId) -> bool + use<>, f64) {
        let periods = network.blocks.periods;
        let costs = self.contract_costs(network);
        let is_taken = |(place, &cost): (usize, &f64)| {
            network.case.suppliers.raw[place / periods]
                .standing
                .forced_contract()
                .unwrap_or(cost < 0.0)
        };
        let taken: Vec<bool> = costs.iter().enumerate().map(is_taken).collect();
        let total = costs
            .iter()
            .zip(&taken)
            .filter(|&(_, &is_taken)| is_taken)
            .map(|(cost, _)| cost)
            .sum();
        (
            move |supplier: SupplierId, period: PeriodId| taken[supplier.0 * periods + period.0],
            total,
        )
    }

    /// The constant without the items' prices.
    pub fn of_all_but_items(&self, network: &Network) -> Constant {
        let demand = &network.demand;
        let (_, contracts) = self.contracts(network);
        let counted = network.count.unwrap_or(0) as f64;
        let mut terms = vec![network.settled_contracts, contracts];
        terms.extend(self.counts.iter().map(|price| -counted * price));
        terms.extend(
            demand
                .revenues
                .iter()
                .zip(&self.weights)
                .map(|(revenue, weight)| -weight * revenue),
        );
        for (place, (requirement, price)) in demand.requirements.iter().zip(&self.requirements).enumerate() {
            terms.push(self.weights[place / demand.levels] * price * requirement.quantity);
        }
        for (limit, price) in network.steps.limits.iter().zip(&self.limits) {
            if limit.owner == Owner::Nobody {
                terms.push(-self.weights[limit.block] * price * limit.amount);
            }
        }
        Constant {
            value: terms.iter().sum(),
            rounding: LAGRANGIAN_ROUNDING * terms.iter().map(|term| term.abs()).sum::<f64>(),
        }
    }

    pub fn constant(&self, network: &Network) -> Constant {
        let mut constant = self.of_all_but_items(network);
        for (block, weight) in self.weights.iter().enumerate() {
            for item in network.demand.of_block(block) {
                let term = weight * network.demand.items[item].quantity * self.items[item];
                constant.value += term;
                constant.rounding += LAGRANGIAN_ROUNDING * term.abs();
            }
        }
        constant
    }
}
