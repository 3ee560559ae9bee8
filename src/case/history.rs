//! What was shipped, as far as history.csv says which lines went together.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::ids::{ProductId, Site};

/// The goods that went together from one place to a site.
#[derive(Debug, Clone)]
pub struct Shipment {
    /// The name of the place that it came from, which need be no site of the case.
    pub origin: Arc<str>,
    /// Each product once, with its units.
    pub lines: Vec<(ProductId, f64)>,
}

#[derive(Debug, Clone, Default)]
pub struct History {
    /// The shipments that each site got.
    pub shipments: BTreeMap<Site, Vec<Shipment>>,
}

impl History {
    pub fn shipments_to(&self, site: Site) -> &[Shipment] {
        self.shipments.get(&site).map_or(&[], Vec::as_slice)
    }
}
