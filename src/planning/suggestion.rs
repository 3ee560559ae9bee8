//! Designs for a search to try first, in terms that hold in every case that is derived from theirs.

use std::collections::HashSet;
use std::mem::discriminant;

use crate::case::{Case, Choice, FacilityId, NetworkDesign, Policy, RoadMap, SizeId, Standing};
use crate::model::NetworkProgram;

#[derive(Debug, PartialEq)]
pub struct Suggestion {
    policy: Policy,
    /// The choices that it takes or leaves, ascending. It is silent on any others.
    stated: Vec<Choice>,
}

fn is_site_choice(choice: &Choice) -> bool {
    matches!(choice, Choice::Open(_) | Choice::Close(_)) || choice.is_implied()
}

/// The size that a facility has today. Where the case doesn't say, the largest is the likeliest to have a plan.
fn size_today(case: &Case, facility: FacilityId) -> Option<SizeId> {
    let may_have = |size: SizeId| case.sizes[size].is_available && !case.is_change_of_size(size);
    let largest = case.largest_size(facility);
    if may_have(largest) {
        return Some(largest);
    }
    case.facilities[facility].sizes().find(|&size| may_have(size))
}

impl Suggestion {
    /// A design that decides each of its case's `choices`.
    pub fn whole(policy: Policy, choices: &[Choice]) -> Self {
        Self {
            policy,
            stated: choices.to_vec(),
        }
    }

    /// The existing facilities, throughout and at the sizes that they have. No case says what today's contracts and
    /// sources are.
    pub fn today(case: &Case, choices: &[Choice]) -> Option<Self> {
        if !case.facilities.iter().any(|facility| facility.is_existing) {
            return None;
        }

        let mut design = NetworkDesign::default();
        for (id, facility) in case.facilities.iter_enumerated() {
            let may_stay = facility.is_existing && facility.standing != Standing::Closed;
            let is_open = facility.standing == Standing::Open || may_stay;
            if is_open && let Some(size) = size_today(case, id) {
                design.0.insert(Choice::Open(size));
            }
        }

        Some(Self {
            policy: RoadMap::unchanging(case, &design.with_closings(case)).into(),
            stated: choices.iter().copied().filter(is_site_choice).collect(),
        })
    }

    /// What a user may mean by a design: just what it lists, or that with the rest left to the search. The rest is each
    /// kind of contract that it lists none of, and the source of each customer that it gives none.
    pub fn interpretations_of(policy: &Policy, case: &Case, choices: &[Choice]) -> Vec<Self> {
        let mut kinds = HashSet::new();
        let mut sourced = HashSet::new();
        for choice in policy.designs().flat_map(|design| &design.0) {
            kinds.insert(discriminant(choice));
            if let Choice::Source(customer, _) = choice {
                sourced.insert(*customer);
            }
        }

        let is_stated = |choice: &Choice| match choice {
            Choice::Source(customer, _) => sourced.contains(customer),
            Choice::Level(..) => true,
            _ => is_site_choice(choice) || kinds.contains(&discriminant(choice)),
        };
        let stated: Vec<Choice> = choices.iter().copied().filter(is_stated).collect();

        let mut interpretations = Vec::new();
        if stated.len() < choices.len() && case.broken_rule(policy).is_none() {
            interpretations.push(Self::whole(policy.clone(), choices));
        }
        interpretations.push(Self {
            policy: policy.clone(),
            stated,
        });
        interpretations
    }

    /// Whether it takes each decision of a program; `None` where it is silent.
    pub fn decisions(&self, program: &NetworkProgram) -> Vec<Option<bool>> {
        let case = program.case;
        let tree = program.period.decision_tree();
        let mut decisions = Vec::with_capacity(tree.decision_count());
        for (node, choice) in tree.decisions(program.choices()) {
            let is_stated = self.stated.binary_search(&choice).is_ok();
            let design = self.policy.design(node.scenario, node.period);
            decisions.push(match choice {
                // A level that isn't given is the highest, which the search then fits to the throughput.
                Choice::Level(size, rank) => {
                    let level = design
                        .level_of(size)
                        .filter(|_| case.facility_of(size).pools_stock_in(node.period));
                    Some(design.has(Choice::Open(size)) && rank == level.unwrap_or(0))
                }
                _ => (is_stated || choice.is_implied()).then(|| self.policy.takes(case, choice, node)),
            });
        }
        decisions
    }
}
