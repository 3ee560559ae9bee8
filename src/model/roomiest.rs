//! The design with the most room, to explain with why a case has no plan.

use crate::case::{Case, Choice, FacilityId, NetworkDesign, RoadMap, SizeId, Standing};

impl Case {
    pub(crate) fn largest_size(&self, facility: FacilityId) -> SizeId {
        let capacity = |size: &SizeId| self.sizes[*size].capacity.during(Default::default());
        self.facilities[facility]
            .sizes()
            .filter(|&size| self.sizes[size].is_available)
            .max_by(|a, b| capacity(a).total_cmp(&capacity(b)))
            .unwrap_or_default()
    }

    /// A design within the rules to explain their effect with: the largest facilities first, and every
    /// contract, in every period. It chooses no sources.
    pub(crate) fn roomiest_allowed_design(&self) -> Option<RoadMap> {
        let with = |standing| {
            self.facilities
                .keys()
                .filter(move |&id| self.facilities[id].standing == standing)
        };
        let capacity = |facility: FacilityId| {
            self.sizes[self.largest_size(facility)]
                .capacity
                .during(Default::default())
        };
        let mut candidates: Vec<FacilityId> = with(Standing::Candidate).collect();
        candidates.sort_by(|&a, &b| capacity(b).total_cmp(&capacity(a)));
        let mut rules_of = vec![Vec::new(); self.facilities.len()];
        for (index, rule) in self.rules.iter().enumerate() {
            rule.facilities
                .iter()
                .for_each(|facility| rules_of[facility.0].push(index));
        }
        let mut room: Vec<usize> = self.rules.iter().map(|rule| rule.most()).collect();
        let fits = |facility: &FacilityId| {
            let fits = rules_of[facility.0].iter().all(|&rule| room[rule] > 0);
            rules_of[facility.0]
                .iter()
                .for_each(|&rule| room[rule] -= usize::from(fits));
            fits
        };
        let open = with(Standing::Open)
            .chain(with(Standing::Used))
            .chain(candidates)
            .filter(fits)
            .map(|id| Choice::Open(self.largest_size(id)));
        let contracts = self
            .choices()
            .into_iter()
            .filter(|it| matches!(it, Choice::ContractSupplier(_) | Choice::ContractLane(_)));
        let design = self.with_forced_contracts(NetworkDesign(open.chain(contracts).collect()));
        let design = RoadMap::unchanging(self, &design.with_closings(self));
        self.broken_rule(&design).is_none().then_some(design)
    }
}
