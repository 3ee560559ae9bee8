//! The design with the most room, which serves to explain why a case has no plan.

use typed_index_collections::{TiVec, ti_vec};

use crate::case::{Case, Choice, FacilityId, NetworkDesign, Policy, RoadMap, SizeId, Standing, When};

impl Case {
    fn first_capacity(&self, size: SizeId) -> f64 {
        self.sizes[size].capacity.during(When::default())
    }

    /// The available size with the most capacity, in the first economy's first period.
    pub(crate) fn largest_size(&self, facility: FacilityId) -> SizeId {
        self.facilities[facility]
            .sizes()
            .filter(|&size| self.sizes[size].is_available)
            .max_by(|&one, &other| self.first_capacity(one).total_cmp(&self.first_capacity(other)))
            .unwrap_or_default()
    }

    /// The facilities that may be open: first those that must be, and then the candidates from the largest down.
    fn facilities_by_priority(&self) -> impl Iterator<Item = FacilityId> {
        let with_standing = |standing| {
            self.facilities
                .keys()
                .filter(move |&id| self.facilities[id].standing == standing)
        };
        let capacity = |facility| self.first_capacity(self.largest_size(facility));
        let mut candidates: Vec<FacilityId> = with_standing(Standing::Candidate).collect();
        candidates.sort_by(|&one, &other| capacity(other).total_cmp(&capacity(one)));
        with_standing(Standing::Open)
            .chain(with_standing(Standing::Used))
            .chain(candidates)
    }

    /// A design within the rules to explain their effect with: the largest facilities first, and every
    /// contract, in every period. It chooses no sources.
    pub(crate) fn roomiest_allowed_design(&self) -> Option<Policy> {
        let mut rules_of: TiVec<FacilityId, Vec<usize>> = ti_vec![Vec::new(); self.facilities.len()];
        for (index, rule) in self.rules.iter().enumerate() {
            for &facility in &rule.facilities {
                rules_of[facility].push(index);
            }
        }
        let mut places_left: Vec<usize> = self.rules.iter().map(|rule| rule.most()).collect();
        let mut taken = Vec::new();
        for facility in self.facilities_by_priority() {
            if rules_of[facility].iter().all(|&rule| places_left[rule] > 0) {
                for &rule in &rules_of[facility] {
                    places_left[rule] -= 1;
                }
                let size = self.largest_size(facility);
                taken.push(Choice::Open(size));
                if self.facilities[facility].pools_stock() {
                    taken.push(Choice::Level(size, 0));
                }
            }
        }
        let is_contract = |choice: &Choice| matches!(choice, Choice::ContractSupplier(_) | Choice::ContractLane(_));
        taken.extend(self.choices().into_iter().filter(is_contract));

        let design = self.with_forced_contracts(NetworkDesign(taken.into_iter().collect()));
        let policy = RoadMap::unchanging(self, &design.with_closings(self)).into();
        self.broken_rule(&policy).is_none().then_some(policy)
    }
}
