//! What facilities make where production.csv doesn't say.

use std::collections::HashSet;

use indexmap::IndexMap;
use typed_index_collections::{TiVec, ti_vec};

use super::ids::{FacilityId, ProcessId, ProductId};
use super::network::Case;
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
