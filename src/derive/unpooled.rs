//! A case in which some facilities pay for their pooled stock along a given line, and so have no level to choose.

use crate::case::{Case, Extent, FacilityId, PeriodId, PooledCost, SizeId, Varying};

impl Case {
    /// The steepest line from the lowest level's fixed cost that no level's cost is below, at any load that fits.
    pub(crate) fn pooled_chord(&self, size: SizeId, period: PeriodId) -> PooledCost {
        let facility = self.sizes[size].facility;
        let cost_of = |rank| self.pooled_cost(facility, period, rank);
        let fixed = cost_of(self.level_count() - 1).fixed;
        let room = self.most_room(size, period).max(f64::MIN_POSITIVE);
        let slopes = (0..self.level_count())
            .map(cost_of)
            .map(|cost| cost.per_load + (cost.fixed - fixed) / room);
        PooledCost {
            fixed,
            per_load: slopes.fold(f64::INFINITY, f64::min),
        }
    }

    /// The case in which each size of these facilities has a line's terms among its fixed and unit costs.
    pub(crate) fn unpooled(
        &self,
        facilities: impl IntoIterator<Item = FacilityId>,
        line: impl Fn(SizeId, PeriodId) -> PooledCost,
    ) -> Self {
        let mut case = self.clone();
        case.inherited_tree = self.tree_to_inherit();
        let by_period = Extent {
            periods: self.periods.len(),
            ..Extent::ONE
        };
        for id in facilities {
            let usage = &self.facilities[id].usage;
            case.facilities[id].pooled_cost = Varying::constant(0.0);
            for size_id in self.facilities[id].sizes() {
                let lines: Vec<PooledCost> = self.periods.keys().map(|period| line(size_id, period)).collect();
                let size = &mut case.sizes[size_id];
                size.fixed_cost = Varying::tabulate(by_period, |_, when| {
                    Some(size.fixed_cost.in_period(when.period) + lines[when.period.0].fixed)
                });
                let extent = by_period.union(size.unit_cost.extent()).union(usage.extent());
                size.unit_cost = Varying::tabulate(extent, |product, when| {
                    Some(size.unit_cost.at(product, when) + lines[when.period.0].per_load * usage.at(product, when))
                });
            }
        }
        case
    }
}
