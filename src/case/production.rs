//! What facilities make where production.csv doesn't say.

use std::collections::HashSet;

use indexmap::IndexMap;
use typed_index_collections::{TiVec, ti_vec};

use super::ids::{FacilityId, ProcessId, ProductId};
use super::network::{Case, DistantLane};
use super::parameters::Process;
use super::varying::Varying;

impl Case {
    /// For each product, the place of each recipe's bill among the case's bills.
    pub(crate) fn bills_by_product(&self) -> TiVec<ProductId, IndexMap<&str, usize>> {
        let mut bills = ti_vec![IndexMap::new(); self.products.len()];
        for (index, bill) in self.bills.iter().enumerate() {
            bills[bill.product].insert(bill.recipe.as_str(), index);
        }
        bills
    }

    /// The facilities at which some lane ends, even one that is shut.
    pub(crate) fn entered_facilities(&self) -> HashSet<FacilityId> {
        self.lanes.iter().filter_map(|lane| lane.to.facility()).collect()
    }

    /// Keeps a depot whose lanes in are all too long from being taken for a plant.
    ///
    /// Without suppliers and production.csv, a facility that no lane enters makes what it ships. So one of the distant
    /// lanes into each such depot is moved among the lanes, where it is shut by its length and carries nothing.
    ///
    /// This is a lane, and not a flag on the facility, because the case's files have no column for such a flag. A sample
    /// or a tidied case is written from its lanes, and reads back as the same case only if that lane is among them.
    pub(crate) fn keep_ways_in(&mut self, distant: &mut Vec<DistantLane>) {
        if self.lists_production || !self.suppliers.is_empty() {
            return;
        }
        let mut entered = self.entered_facilities();
        let is_first_way_in = |lane: &mut DistantLane| lane.to.facility().is_some_and(|depot| entered.insert(depot));
        for lane in distant.extract_if(.., is_first_way_in) {
            self.lanes.push(lane.whole());
        }
    }

    /// The processes of a case without production.csv. If it has no suppliers either, a facility that no lane enters
    /// makes what it ships, and the components of that.
    pub(super) fn implied_processes(&self) -> TiVec<ProcessId, Process> {
        if !self.suppliers.is_empty() {
            return TiVec::new();
        }
        let entered = self.entered_facilities();
        let mut made: TiVec<FacilityId, HashSet<ProductId>> = ti_vec![HashSet::new(); self.facilities.len()];
        for lane in &self.lanes {
            if let Some(maker) = lane.from.facility()
                && !entered.contains(&maker)
                && made[maker].len() < self.products.len()
            {
                let is_made = |product: &ProductId| !self.bills.is_empty() || lane.carries(*product);
                made[maker].extend(self.products.keys().filter(is_made));
            }
        }

        let bills = self.bills_by_product();

        let mut processes = TiVec::new();
        for (facility, products) in made.into_iter_enumerated() {
            let mut products: Vec<ProductId> = products.into_iter().collect();
            products.sort_unstable();
            for product in products {
                let bill = bills[product].get("").copied();
                processes.push(Process::new(
                    facility,
                    product,
                    String::new(),
                    bill,
                    Varying::default_of,
                ));
            }
        }
        processes
    }
}
