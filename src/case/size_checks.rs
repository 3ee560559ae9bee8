//! Refuses a case whose model would be too large, before that model is made.

use typed_index_collections::TiVec;

use super::decision_tree::DecisionTree;
use super::ids::CustomerId;
use super::limits;
use super::network::Case;
use super::parameters::Customer;
use super::varying::Varying;

impl Case {
    /// Refuses this network over so many scenarios if the model would exceed its limit.
    pub(crate) fn check_model_size(&self, scenarios: usize) -> Result<(), String> {
        let periods = self.periods.len();
        let failing = self.certain_failures().len() + self.stated_down().len();
        let per_product = self.lanes.len() + self.customers.len();
        let others = self.facilities.len() + self.processes.len() + failing;
        let per_period = per_product as f64 * self.products.len() as f64 + others as f64;
        let columns = per_period * (scenarios * periods) as f64;
        if columns > limits::MODEL_COLUMNS as f64 || failing * scenarios > limits::VALUES {
            let periods = if periods > 1 {
                format!(", {periods} periods")
            } else {
                String::new()
            };
            return Err(format!(
                "{} arcs, {} products{periods} and {scenarios} scenarios make a model of {columns:.0} columns, over the \
                 limit of {}; use fewer, or draw fewer scenarios with `scdgen sample`",
                self.lanes.len(),
                self.products.len(),
                limits::MODEL_COLUMNS
            ));
        }
        if periods > 1 && scenarios * periods > limits::SCENARIO_PERIODS {
            return Err(format!(
                "{periods} periods times {scenarios} scenarios are over the limit of {}; use fewer, or draw fewer \
                 scenarios with `scdgen sample`",
                limits::SCENARIO_PERIODS
            ));
        }
        Ok(())
    }

    /// Refuses this network if the memory can't hold its model.
    pub(crate) fn check_memory(&self) -> Result<(), String> {
        // A case that is still being read has no scenarios yet, and so no tree.
        let nodes = if self.scenarios.is_empty() {
            self.periods.len()
        } else {
            DecisionTree::of(self, 0).nodes().len()
        };
        let decisions = self.choices().len().saturating_mul(nodes);
        limits::check_memory(self.lanes.len(), self.count_sure_flows(), decisions)
    }

    /// How many flows one period has at least. A lane that has one cost for all products carries all of them, or all
    /// that its customer wants.
    fn count_sure_flows(&self) -> usize {
        let count_wanted = |customer: &Customer| {
            self.products
                .keys()
                .filter(|&product| customer.demand.peak(product) > Some(0.0))
                .count()
        };
        let wanted: TiVec<CustomerId, usize> = self.customers.iter().map(count_wanted).collect();
        let is_for_all = |cost: &Varying| cost.extent().products == 1 && cost.is_ever_stated();
        let mut flows = 0;
        for lane in &self.lanes {
            if !lane.is_shut() && (is_for_all(&lane.cost) || is_for_all(&lane.cost_per_distance)) {
                flows += lane.to.customer().map_or(self.products.len(), |id| wanted[id]);
            }
        }
        flows
    }
}
