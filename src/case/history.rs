//! What was shipped, and what the ledger says that it cost.

use std::collections::BTreeMap;
use std::sync::Arc;

use chrono::NaiveDate;

use super::ids::{ProductId, Site};

/// The place that goods came from, which need be no site of the case.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Sender {
    pub name: String,
    /// Whether it is a "supplier" or a "facility", if the history says.
    pub role: Option<&'static str>,
}

/// Some units of one product.
#[derive(Debug, Clone, Copy)]
pub struct HistoryLine {
    pub product: ProductId,
    /// Its place among the history's modes.
    pub mode: u32,
    /// One day stands for all that lie in the same periods. Where no period has dates, no line has one.
    pub date: Option<NaiveDate>,
    pub units: f64,
}

/// Goods that went from one place to a site.
#[derive(Debug, Clone)]
pub struct Shipment {
    pub sender: Arc<Sender>,
    /// They are in order of product, mode and date, and no two are alike in all three.
    pub lines: Vec<HistoryLine>,
}

impl Shipment {
    pub fn add(&mut self, line: HistoryLine) {
        let key = |line: &HistoryLine| (line.product, line.mode, line.date);
        match self.lines.binary_search_by_key(&key(&line), key) {
            Ok(place) => self.lines[place].units += line.units,
            Err(place) => self.lines.insert(place, line),
        }
    }
}

#[derive(Debug, Clone, Default)]
pub struct History {
    /// The shipments that each site got.
    pub shipments: BTreeMap<Site, Vec<Shipment>>,
    /// What each site got from each sender besides, in lines that name no shipment. No rate card prices these.
    pub loose: BTreeMap<Site, Vec<Shipment>>,
    /// The modes that lines name. One may be blank.
    pub modes: Vec<String>,
    /// Each category of the ledger once, with its amount.
    pub actuals: Vec<(String, f64)>,
}

impl History {
    pub fn has_lines(&self) -> bool {
        !self.shipments.is_empty() || !self.loose.is_empty()
    }

    pub fn shipments_to(&self, site: Site) -> &[Shipment] {
        self.shipments.get(&site).map_or(&[], Vec::as_slice)
    }

    /// All that a site got, each line with its sender.
    pub fn lines_to(&self, site: Site) -> impl Iterator<Item = (&Arc<Sender>, &HistoryLine)> {
        let all = self
            .shipments_to(site)
            .iter()
            .chain(self.loose.get(&site).into_iter().flatten());
        all.flat_map(|shipment| shipment.lines.iter().map(|line| (&shipment.sender, line)))
    }
}
