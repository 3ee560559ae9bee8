//! A design in the case's terms. Its decisions are the facilities, in input order.

use crate::case::{self, Case, Facility, FacilityId, Standing};
use crate::two_stage::Design;

impl Case {
    pub(crate) fn is_built(&self, design: &[bool], facility: FacilityId) -> bool {
        design[facility.0]
    }

    pub(crate) fn built<'a>(&'a self, design: &'a [bool]) -> impl Iterator<Item = (FacilityId, &'a Facility)> {
        self.facilities.iter_enumerated().filter(move |&(facility, _)| self.is_built(design, facility))
    }

    pub(crate) fn open_names(&self, design: &[bool]) -> Vec<String> {
        self.built(design).map(|(_, facility)| facility.name.clone()).collect()
    }

    /// The design that builds just these facilities.
    pub(crate) fn design_of(&self, built: impl IntoIterator<Item = FacilityId>) -> Design {
        let mut design = vec![false; self.facilities.len()];
        built.into_iter().for_each(|facility| design[facility.0] = true);
        design
    }

    pub(crate) fn find_facility(&self, name: &str) -> Option<FacilityId> {
        self.facilities.position(|facility| case::same_name(&facility.name, name))
    }

    /// The first status or rule that a design breaks, in words. Like the checker, it restates the model.
    pub(crate) fn broken_rule(&self, design: &[bool]) -> Option<String> {
        for (id, facility) in self.facilities.iter_enumerated() {
            match (facility.standing, self.is_built(design, id)) {
                (Standing::Open, false) => return Some(format!("{} has the status open", facility.name)),
                (Standing::Closed, true) => return Some(format!("{} has the status closed", facility.name)),
                _ => {}
            }
        }
        self.rules.iter().find_map(|rule| {
            let built = rule.facilities.iter().filter(|&&facility| self.is_built(design, facility)).count();
            let (side, limit) = if built < rule.min { ("least", rule.min) } else { ("most", rule.max) };
            (!(rule.min..=rule.max).contains(&built))
                .then(|| format!("rules.csv asks for at {side} {limit} of {}, not {built}", rule.label))
        })
    }

    /// A design within the rules to explain their effect with: the largest facilities first.
    pub(crate) fn roomiest_allowed_design(&self) -> Option<Design> {
        let with = |standing| self.facilities.keys().filter(move |&id| self.facilities[id].standing == standing);
        let capacity = |facility: FacilityId| self.facilities[facility].capacity.value();
        let mut candidates: Vec<FacilityId> = with(Standing::Candidate).collect();
        candidates.sort_by(|&a, &b| capacity(b).total_cmp(&capacity(a)));
        let mut rules_of = vec![Vec::new(); self.facilities.len()];
        for (index, rule) in self.rules.iter().enumerate() {
            rule.facilities.iter().for_each(|facility| rules_of[facility.0].push(index));
        }
        let mut room: Vec<usize> = self.rules.iter().map(|rule| rule.max).collect();
        let fits = |facility: &FacilityId| {
            let fits = rules_of[facility.0].iter().all(|&rule| room[rule] > 0);
            rules_of[facility.0].iter().for_each(|&rule| room[rule] -= usize::from(fits));
            fits
        };
        let design = self.design_of(with(Standing::Open).chain(candidates).filter(fits));
        self.broken_rule(&design).is_none().then_some(design)
    }
}
