//! Turns what a lane's rate cards charge into plain rates, as merged products and customers have no shipments to price.

use crate::case::{CardRates, Case, Enables, Extent, Lane, LaneTerms, ProductId, Varying, When};

impl Lane {
    /// Closes it to each product that fails a test.
    pub(super) fn keep_products(&mut self, product_count: usize, is_kept: impl Fn(ProductId) -> bool) {
        if (0..product_count).map(ProductId).all(&is_kept) {
            return;
        }
        let opening = Self::PARAMETERS
            .iter()
            .chain(LaneTerms::PARAMETERS)
            .filter(|column| column.enables == Some(Enables::Carriage));
        for column in opening {
            let Some(old) = self.any_parameter(column.name).filter(|old| old.is_ever_stated()) else {
                continue;
            };
            let extent = Extent {
                products: product_count,
                ..old.extent()
            };
            let new = Varying::tabulate(extent, |product, when| {
                old.stated(product, when).filter(|_| is_kept(product))
            });
            if let Some(table) = self.any_parameter_mut(column.name) {
                *table = new;
            }
        }
    }

    fn turn_cards_into_rates(&mut self, product_count: usize) {
        let before = self.clone();
        let Some(rates) = self.card_rates.take() else { return };
        let (column, charges) = match &*rates {
            CardRates::ByWeight(rate) => ("cost_per_weight", Varying::constant(*rate)),
            CardRates::ByUnit(rates) => ("cost", rates.clone()),
        };
        let terms = self.terms_mut();
        terms.rate_card = Varying::UNSTATED;
        terms.shipment_weight = Varying::UNSTATED;
        let factor = std::mem::replace(&mut terms.rate_factor, Varying::constant(1.0));
        if let Some(table) = self.any_parameter_mut(column) {
            let with_charge = |product, when: When| match charges.stated(product, when) {
                Some(charge) => Some(table.stated(product, when).unwrap_or(0.0) + factor.during(when) * charge),
                None => table.stated(product, when),
            };
            *table = Varying::tabulate(
                table.extent().union(charges.extent()).union(factor.extent()),
                with_charge,
            );
        }
        if let Some(category) = before.words.of("rate_card") {
            self.words.set("rate_card", Varying::UNSTATED);
            self.words.set(column, category.clone());
        }
        self.keep_products(product_count, |product| !before.refuses(product));
    }
}

impl Case {
    pub(super) fn turn_cards_into_rates(&mut self) {
        for lane in &mut self.lanes {
            lane.turn_cards_into_rates(self.products.len());
        }
        self.rate_cards.clear();
    }
}
