//! Solves the full model with copies at a few places, and keeps the best plan.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;

use crate::case::{Case, Choice, FacilityId, NetworkDesign, Policy, RoadMap, SizeId, Standing};
use crate::derive::{Blueprint, NewSite};
use crate::method::{Method, Settings};
use crate::planning::planner::Planner;
use crate::results::{Job, Solved};
use crate::siting::{Places, Position, Shortlist};
use crate::tolerances::TIE;

/// Neighbouring places are so alike that to prove the best of them can take very long, so a trial has at most this many steps.
const MOST_STEPS: usize = 150;

/// A plan of a case with copies.
pub struct Sited {
    pub solved: Solved,
    pub case: Arc<Case>,
    /// Its mean or its CVaR, whichever is minimised.
    pub cost: f64,
}

pub struct Shortlists<'a, 'o> {
    pub outer: &'a Planner<'o>,
    pub job: &'a Job,
    pub blueprint: &'a Blueprint<'a>,
    pub places: &'a Places,
    pub count: Option<usize>,
    /// What tells the free places of this row from those of the others.
    pub suffix: &'a str,
    /// The name of each listed place.
    pub names: &'a HashMap<[u64; 2], String>,
    pub end: Option<Instant>,
    pub best: Option<Sited>,
}

impl Shortlists<'_, '_> {
    pub fn cost(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.cost)
    }

    fn named(&self, positions: &[Position]) -> Vec<NewSite> {
        let own = self
            .places
            .is_free
            .then(|| self.places.landmarks.names(self.blueprint.case, positions, self.suffix));
        let names = own.as_ref().unwrap_or(self.names);
        positions
            .iter()
            .map(|position| NewSite {
                name: names[&position.key()].clone(),
                spot: position.spot,
            })
            .collect()
    }

    /// The places of the copies that the best plan opens, and the case's own facilities that it does.
    pub fn best_sites(&self) -> Shortlist {
        let mut sites = Shortlist::default();
        let Some((case, verified)) = self
            .best
            .as_ref()
            .and_then(|best| Some((&best.case, best.solved.plan.as_ref()?)))
        else {
            return sites;
        };
        let mut open: Vec<FacilityId> = verified
            .plan
            .policy
            .open_sizes()
            .into_iter()
            .map(|size| case.sizes[size].facility)
            .collect();
        open.dedup();
        for id in open {
            match case.facilities[id].spot() {
                Some(spot) if id >= self.blueprint.copy() => sites.positions.push(Position::at(spot)),
                _ => sites.chosen.push(id),
            }
        }
        sites
    }

    /// The shortlist with the sites of the best plan, which come first.
    pub fn with_best(&self, mut shortlist: Shortlist) -> Shortlist {
        let best = self.best_sites();
        shortlist
            .positions
            .retain(|position| !best.positions.contains(position));
        shortlist.positions.splice(..0, best.positions);
        shortlist.left_out.retain(|id| !best.chosen.contains(id));
        shortlist
    }

    /// The best plan's sites and suppliers, in a case whose first copies take the place of that plan's.
    fn best_design_in(&self, case: &Case) -> Option<Policy> {
        let best = self.best.as_ref()?;
        let policy = &best.solved.plan.as_ref()?.plan.policy;
        let first_copy = self.blueprint.copy();
        let copies = self.best_sites().positions;
        let size_in_case = |size: SizeId| {
            let facility = best.case.facility_of(size);
            if best.case.sizes[size].facility < first_copy {
                return Some(size);
            }
            let place = copies.iter().position(|copy| facility.spot() == Some(copy.spot))?;
            Some(SizeId(
                case.facilities.get(FacilityId(first_copy.0 + place))?.size_range.start + size.0
                    - facility.size_range.start,
            ))
        };
        let carried = |&choice: &Choice| match choice {
            Choice::Open(size) => size_in_case(size).map(Choice::Open),
            Choice::Level(size, rank) => Some(Choice::Level(size_in_case(size)?, rank)),
            Choice::Close(_) | Choice::ContractSupplier(_) => Some(choice),
            _ => None,
        };
        Some(policy.map_designs(|design| NetworkDesign(design.0.iter().filter_map(carried).collect())))
    }

    /// The design that opens just the shortlist's sites, at their largest, and all that isn't counted.
    fn fullest_design_in(&self, case: &Case, shortlist: &Shortlist) -> Policy {
        let is_open = |&id: &FacilityId| {
            let is_wanted = id >= self.blueprint.copy() || !self.blueprint.counts(id) || shortlist.chosen.contains(&id);
            is_wanted && case.facilities[id].standing != Standing::Closed
        };
        let sizes = case
            .facilities
            .keys()
            .filter(is_open)
            .map(|id| Choice::Open(case.largest_size(id)));
        RoadMap::unchanging(case, &NetworkDesign(sizes.collect()).with_closings(case)).into()
    }

    /// Looks for a good plan among a shortlist, to a gap or for a limited number of steps.
    pub fn try_out(&mut self, shortlist: &Shortlist, gap: f64) -> Result<Solved> {
        let outer = self.outer.optimizer.settings;
        // A solver that was left to prove a plan would know no limit of steps.
        let method = if outer.decomposes() {
            Method::Decomposition
        } else {
            outer.method
        };
        self.solve(
            shortlist,
            Settings {
                gap,
                gap_amount: outer.gap_amount / 4.0,
                most_steps: Some(MOST_STEPS),
                method,
                ..outer.clone()
            },
        )
    }

    /// Searches a shortlist, and keeps its plan unless the best is better. Returns what the search has shown.
    pub fn solve(&mut self, shortlist: &Shortlist, mut settings: Settings) -> Result<Solved> {
        let case = Arc::new(self.blueprint.with_shortlist(
            &self.named(&shortlist.positions),
            &shortlist.left_out,
            self.count,
        ));
        settings.time_limit = self.end.map(|end| {
            end.saturating_duration_since(Instant::now())
                .max(Duration::from_millis(1))
        });

        let is_one_design = self
            .count
            .is_none_or(|count| shortlist.positions.len() + shortlist.chosen.len() == count);
        let fullest = is_one_design.then(|| self.fullest_design_in(&case, shortlist));
        let starts: Vec<Policy> = self.best_design_in(&case).into_iter().chain(fullest).collect();
        let mut solved = self
            .outer
            .for_derived_with(&case, &settings)
            .starting_from(&starts)
            .choose(self.job)?;

        let shown = Solved {
            bound: solved.bound,
            ..solved.row.clone().into()
        };
        let target = &self.job.target;
        if let Some(figures) = solved.row.figures {
            let cost = target.attainment(figures.point(target.spread).values);
            if cost <= self.cost() + TIE * cost.abs() {
                solved.changed_case = Some(Arc::clone(&case));
                self.best = Some(Sited { solved, case, cost });
            }
        }
        Ok(shown)
    }
}
