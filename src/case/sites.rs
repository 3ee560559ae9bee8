//! What follows from the parameters of a supplier, a facility or a customer.

use super::identity::{Identity, Standing};
use super::ids::{ProductId, SizeId, When};
use super::parameters::{Customer, Facility, Supplier};
use super::varying::Varying;
use crate::tolerances::BIG_M_MARGIN;

/// How many units fit a limit, where each takes `usage` of it. It is never less than that by rounding.
pub fn units_in(limit: f64, usage: f64) -> f64 {
    if usage == 1.0 {
        limit
    } else if usage > 0.0 {
        limit / usage * (1.0 + BIG_M_MARGIN)
    } else {
        f64::INFINITY
    }
}

macro_rules! has_identity {
    ($($site:ty),*) => {$(
        impl std::ops::Deref for $site {
            type Target = Identity;

            fn deref(&self) -> &Identity {
                &self.identity
            }
        }
    )*};
}
has_identity!(Supplier, Facility, Customer);

impl Supplier {
    /// A supplier that is closed needs a contract, which it can't have.
    pub fn needs_contract(&self) -> bool {
        self.fixed_cost.is_ever_stated() || self.standing == Standing::Closed
    }
}

impl Facility {
    pub fn sizes(&self) -> impl ExactSizeIterator<Item = SizeId> + Clone + use<> {
        self.size_range.clone().map(SizeId)
    }

    pub fn uses_up(&self, product: ProductId) -> bool {
        self.ties.components.binary_search(&product).is_ok()
    }

    pub fn gives_off(&self, product: ProductId) -> bool {
        self.ties.by_products.binary_search(&product).is_ok()
    }

    /// Whether it plans its stock for a level, in some period.
    pub fn pools_stock(&self) -> bool {
        self.pooled_cost.is_ever_positive()
    }

    /// The most of a product that its storage capacity holds.
    pub fn storable(&self, product: ProductId, when: When) -> f64 {
        units_in(self.storage_capacity.during(when), self.storage_usage.at(product, when))
    }

    /// Whether it can have a product in stock.
    pub fn holds(&self, product: ProductId) -> bool {
        let amounts = [&self.max_stock, &self.min_stock, &self.initial_stock];
        self.holding_cost.peak(product).is_some() && amounts.iter().any(|amount| amount.peak(product) > Some(0.0))
    }

    pub fn holds_stock(&self) -> bool {
        self.holding_cost.is_ever_stated()
    }

    /// The most of a product that its limits let it keep.
    pub fn stock_room(&self, product: ProductId, when: When) -> f64 {
        if self.holding_cost.stated(product, when).is_none() {
            return 0.0;
        }
        self.max_stock.at(product, when).min(self.storable(product, when))
    }

    /// The capacity that a unit takes. A component takes none.
    pub fn counted_usage(&self, product: ProductId, when: When) -> f64 {
        if self.uses_up(product) {
            0.0
        } else {
            self.usage.at(product, when)
        }
    }
}

impl Customer {
    /// Multiplies the demand by its factor, unless that has been done.
    pub fn scale_demand(&mut self) {
        if self.unscaled_demand.is_some() || !self.demand_factor.any(|factor| factor != 1.0) {
            return;
        }
        let extent = self.demand.extent().union(self.demand_factor.extent());
        let scaled = Varying::tabulate(extent, |product, when| {
            Some(self.demand.at(product, when) * self.demand_factor.at(product, when))
        });
        self.unscaled_demand = Some(std::mem::replace(&mut self.demand, scaled));
    }

    /// Gives it back the demand that its tables state, so that either that or the factor can be changed.
    pub fn unscale_demand(&mut self) {
        if let Some(stated) = self.unscaled_demand.take() {
            self.demand = stated;
        }
    }

    /// Takes its demand for the stated one, if that has been scaled.
    pub(super) fn absorb_demand_factor(&mut self) {
        if self.unscaled_demand.take().is_some() {
            self.demand_factor = Varying::constant(1.0);
        }
    }

    /// The most that it may be sent, in a case that caps deliveries.
    pub fn takes(&self, product: ProductId, when: When) -> f64 {
        self.demand.at(product, when).max(self.max_demand.at(product, when))
    }

    pub fn ever_takes(&self, product: ProductId) -> bool {
        self.demand.peak(product) > Some(0.0) || self.takes_extra(product)
    }

    /// Whether it states a `max_demand` for a product, and so may take more than its demand.
    pub fn takes_extra(&self, product: ProductId) -> bool {
        self.max_demand.peak(product) > Some(0.0)
    }

    /// The demand where it has no shortage cost, and else 0.
    pub fn hard_demand(&self, product: ProductId, when: When) -> f64 {
        if self.shortage_cost.stated(product, when).is_some() {
            0.0
        } else {
            self.demand.at(product, when)
        }
    }
}
