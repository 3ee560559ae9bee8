//! What follows from a case's tables together. It is worked out again after each change to them.

use super::column::{Holds, InputColumn};
use super::ids::{LaneId, Subject};
use super::network::Case;
use super::parameters::{FacilityTies, Measures};
use super::varying::{Extent, Varying};
use super::words::Measure;

/// A usage, with each product's measure in the cells that name one. A measure that isn't stated counts as 1, which can
/// be so only for a product that never comes there.
fn measured(usage: &Varying, words: &Varying, measures: &Measures, product_count: usize) -> Varying {
    let extent = Extent {
        products: product_count,
        ..usage.extent().union(words.extent())
    };
    Varying::tabulate(extent, |product, when| {
        match words.stated(product, when).and_then(Measure::of_code) {
            Some(measure) => measures.of(measure, product).or(Some(1.0)),
            None => usage.stated(product, when),
        }
    })
}

impl Case {
    /// Works out the scaled demands, the cards' rates, what is made where no table says, the usages that are measures, and what
    /// each facility makes of the rest.
    pub(crate) fn settle(&mut self) {
        for customer in &mut self.customers {
            customer.scale_demand();
        }
        self.price_cards();
        if !self.lists_production {
            self.processes = self.implied_processes();
        }
        self.measure_usages();
        self.tie_facilities();
    }

    fn measure_usages(&mut self) {
        let is_usage = |column: &&InputColumn| column.holds == Holds::Usage;
        let mut subjects: Vec<Subject> = self.facilities.keys().map(Subject::from).collect();
        let has_words = |&lane: &LaneId| self.lanes[lane].words.of("usage").is_some();
        subjects.extend(self.lanes.keys().filter(has_words).map(Subject::from));
        let mut names: Vec<&str> = Self::parameter_columns()
            .filter(is_usage)
            .map(|column| column.name)
            .collect();
        names.sort_unstable();
        names.dedup();
        // The lanes of a group go on sharing one table.
        let mut last = Varying::UNSTATED;
        for subject in subjects {
            for &name in &names {
                let (Some(usage), Some(words)) = (self.parameter(subject, name), self.words(subject).of(name)) else {
                    continue;
                };
                let new = measured(usage, words, &self.measures, self.products.len());
                if new.is_same_as(usage) {
                    continue;
                }
                if !new.is_same_as(&last) {
                    last = new;
                }
                if let Some(usage) = self.parameter_mut(subject, name) {
                    *usage = last.clone();
                }
            }
        }
    }

    pub(crate) fn tie_facilities(&mut self) {
        for facility in &mut self.facilities {
            facility.ties = FacilityTies::default();
        }
        for process in &self.processes {
            let ties = &mut self.facilities[process.facility].ties;
            for &(part, quantity) in process.bill.map_or(&[][..], |bill| &self.bills[bill].parts) {
                if quantity < 0.0 {
                    ties.by_products.push(part);
                } else {
                    ties.components.push(part);
                }
            }
        }
        for (id, lane) in self.lanes.iter_enumerated() {
            let is_awaited = lane.lag() > 0 || lane.terms().in_transit.is_ever_positive();
            if let Some(end) = lane.to.facility()
                && is_awaited
                && !lane.is_shut()
            {
                self.facilities[end].ties.awaited_lanes.push(id);
            }
        }
        for facility in &mut self.facilities {
            for products in [&mut facility.ties.components, &mut facility.ties.by_products] {
                products.sort_unstable();
                products.dedup();
            }
        }
        self.set_top_levels();
    }
}
