//! The smaller case as it is being made, and what each kind of merging needs.

use std::collections::BTreeMap;
use std::sync::Arc;

use typed_index_collections::TiVec;

use crate::case::{Case, CustomerId, History, HistoryLine, ProductId, Shipment, Site};

/// Each thing's name, with the name of what stands for it in the smaller case.
pub type Merger = Vec<(String, String)>;

pub struct Aggregate {
    /// It is fit only to be written as tables.
    pub case: Case,
    pub customers: Merger,
    pub products: Merger,
    pub scenarios: Merger,
    /// Whole sentences on what couldn't be merged or kept.
    pub notes: Vec<String>,
}

/// Each customer's expected demand for each product, which is what means are weighted by.
pub type Demands = TiVec<CustomerId, TiVec<ProductId, f64>>;

impl History {
    /// The same goods, at other sites and as other products. They are of no shipments, as no card is left to price those.
    pub(super) fn relabelled(&self, site: impl Fn(Site) -> Site, product: impl Fn(ProductId) -> ProductId) -> Self {
        let mut loose: BTreeMap<Site, Vec<Shipment>> = BTreeMap::new();
        for (&to, shipments) in self.shipments.iter().chain(&self.loose) {
            let merged = loose.entry(site(to)).or_default();
            for Shipment { sender, lines } in shipments {
                let place = merged.iter().position(|own| own.sender == *sender).unwrap_or_else(|| {
                    merged.push(Shipment {
                        sender: Arc::clone(sender),
                        lines: Vec::new(),
                    });
                    merged.len() - 1
                });
                for &line in lines {
                    merged[place].add(HistoryLine {
                        product: product(line.product),
                        ..line
                    });
                }
            }
        }
        Self {
            shipments: BTreeMap::new(),
            loose,
            modes: self.modes.clone(),
            actuals: self.actuals.clone(),
        }
    }
}

impl Case {
    pub(super) fn demands(&self) -> Demands {
        let of_customer = |customer| {
            self.products
                .keys()
                .map(|product| self.mean_demand(customer, product))
                .collect()
        };
        self.customers.iter().map(of_customer).collect()
    }
}
