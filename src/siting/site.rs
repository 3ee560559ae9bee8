//! A site of the working set, and what it delivers.

use std::sync::Arc;

use super::network::Network;
use super::offers::{Offer, Offers};
use super::outlet::Outlet;
use super::paths::Landed;
use super::prices::Prices;
use super::space::{Ball, Length, Position, Vantage};
use super::tariff::LastLookup;
use super::valuation::{Course, Subject, Value, Valuer};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Which {
    /// Its place among the network's known outlets.
    Known(usize),
    Copy(Position),
}

impl Which {
    pub fn position(self) -> Option<Position> {
        match self {
            Self::Known(_) => None,
            Self::Copy(position) => Some(position),
        }
    }

    pub fn outlet(self, network: &Network) -> &Outlet {
        match self {
            Self::Known(index) => &network.known[index].outlet,
            Self::Copy(_) => &network.copy,
        }
    }
}

/// Prices, with what follows from them.
#[derive(Clone)]
pub struct Market {
    pub prices: Prices,
    pub landed: Landed,
    /// The size of each item's steps, which is about its lead.
    pub scales: Vec<f64>,
}

impl Market {
    /// The landed costs of a copy, as they are seen from a vantage.
    pub fn landed_at(&self, network: &Network, vantage: &Vantage) -> Landed {
        let steps = &network.steps;
        let lengths: Vec<_> = steps
            .inlets
            .iter()
            .map(|inlet| inlet.length(network.space, &network.tariffs, vantage))
            .collect();
        let mut last = LastLookup::default();
        Landed::of(&steps.of_copy, &self.landed.costs, network.blocks.groups(), |step| {
            let length = step
                .inlet
                .map_or(Some(Length::default()), |inlet| lengths[inlet as usize]);
            length.map_or(f64::INFINITY, |length| {
                network.tariffs.cost(&step.rate, length, &mut last)
            })
        })
    }

    /// The offers from a vantage to these customers that come to less than their items' ceilings.
    pub fn offers_from(
        &self,
        network: &Network,
        vantage: &Vantage,
        landed: &[f64],
        customers: &[u32],
        ceilings: &[f64],
    ) -> Offers {
        let seen = network.deliveries.seen_from(network.space, vantage, customers);
        let is_kept =
            |block, offer: &Offer| self.prices.delivered(network, landed, block, offer) < ceilings[offer.item as usize];
        network
            .deliveries
            .offers(&network.tariffs, &network.demand, &seen, &self.prices.weights, is_kept)
    }

    pub fn value(
        &self,
        network: &Network,
        outlet: &Outlet,
        offers: &Offers,
        landed: &[f64],
        valuer: &mut Valuer,
    ) -> Value {
        valuer.value(&Subject {
            network,
            prices: &self.prices,
            scales: &self.scales,
            outlet,
            offers,
            landed,
        })
    }
}

#[derive(Clone)]
pub struct WorkingSite {
    pub which: Which,
    /// Those that may gain before the prices are listed again.
    pub offers: Arc<Offers>,
    /// Those of a copy. A known outlet has its own among the market's.
    pub own_landed: Landed,
    pub value: Value,
    /// How far it is open in the last period, and the running mean of that.
    pub share: f64,
    pub mean_share: f64,
    /// Whether it is held open or shut.
    pub held: Option<bool>,
}

impl WorkingSite {
    pub fn new(which: Which) -> Self {
        Self {
            which,
            offers: Arc::default(),
            own_landed: Landed::default(),
            value: Value::default(),
            share: 0.0,
            mean_share: 0.0,
            held: None,
        }
    }

    /// Whether it has no choice but to end open, or to end shut.
    pub fn settled(&self) -> Option<bool> {
        let Value { open, shut, .. } = &self.value;
        let by_status = (open.value.is_finite() != shut.value.is_finite()).then_some(open.value.is_finite());
        by_status.or(self.held)
    }

    pub fn landed<'a>(&'a self, network: &Network, market: &'a Market) -> &'a [f64] {
        match self.which {
            Which::Known(index) => &market.landed.costs[network.known[index].first_node..][..network.blocks.groups()],
            Which::Copy(_) => &self.own_landed.costs,
        }
    }

    pub fn land(&mut self, network: &Network, market: &Market) {
        if let Which::Copy(position) = self.which {
            self.own_landed = market.landed_at(network, &Ball::at(position.vector).into());
        }
    }

    pub fn list_offers(&mut self, network: &Network, market: &Market, ceilings: &[f64]) {
        self.land(network, market);
        if self.held == Some(false) && self.which.outlet(network).ends_shut_only_if_never_open() {
            self.offers = Arc::default();
            return;
        }
        let landed = self.landed(network, market);
        let prices = &market.prices;
        self.offers = Arc::new(match self.which {
            Which::Copy(position) => market.offers_from(
                network,
                &Ball::at(position.vector).into(),
                landed,
                &network.customers,
                ceilings,
            ),
            Which::Known(index) => network.known[index].offers.filtered(|block, offer| {
                prices.weights[block] > 0.0
                    && prices.delivered(network, landed, block, offer) < ceilings[offer.item as usize]
            }),
        });
    }

    pub fn revalue(&mut self, network: &Network, market: &Market, valuer: &mut Valuer) {
        self.value = market.value(
            network,
            self.which.outlet(network),
            &self.offers,
            self.landed(network, market),
            valuer,
        );
    }

    /// Tells `take` of each offer that a course can make.
    #[inline]
    pub fn for_each_offer(&self, network: &Network, market: &Market, course: &Course, mut take: impl FnMut(Made)) {
        let landed = self.landed(network, market);
        let usages = &self.which.outlet(network).usages;
        for (block, threshold) in course.thresholds.iter().enumerate() {
            let Some(threshold) = threshold else { continue };
            for offer in self.offers.of_block(block) {
                let item = offer.item as usize;
                let usage = usages[network.demand.items[item].group as usize];
                let cost = market.prices.delivered(network, landed, block, offer);
                let share = threshold.share_of(market.prices.items[item] - cost, usage);
                take(Made {
                    block,
                    item,
                    levels: offer.levels,
                    cost: cost + threshold.middle * usage,
                    share,
                });
            }
        }
    }
}

/// An offer of a site on one of its courses.
pub struct Made {
    pub block: usize,
    pub item: usize,
    pub levels: u32,
    /// What a unit costs in all, the course's rent included.
    pub cost: f64,
    /// How much of the item the site delivers at the present prices.
    pub share: f64,
}
