//! Rows whose plans have facilities that the case lacks, and what each site of such a row does.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::evaluation::Deliveries;
use super::row::Row;
use super::summary::SiteSummary;
use super::table::Table;
use crate::case::{Case, FacilityId, Spot};
use crate::derive::NewSite;
use crate::model::VerifiedPlan;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct SiteAccount {
    pub name: String,
    pub is_new: bool,
    pub spot: Option<Spot>,
    /// The nearest town or, on the plane, the nearest customer, and how far off that is.
    pub nearest: Option<(String, f64)>,
    /// The mean over the scenarios, and over the periods in which it is open.
    pub throughput: f64,
}

/// What a row of `greenfield` shows besides its figures.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Coverage {
    /// The sites of the kind that are ever open.
    pub sites: Vec<SiteAccount>,
    pub deliveries: Deliveries,
    /// For each service level, the share of its mean demand that arrives from near enough.
    pub served: Vec<f64>,
}

/// The facilities that a plan ever opens, ascending.
pub fn opened(case: &Case, verified: &VerifiedPlan) -> BTreeSet<FacilityId> {
    verified
        .plan
        .policy
        .open_sizes()
        .into_iter()
        .map(|size| case.sizes[size].facility)
        .collect()
}

impl Coverage {
    pub fn of(case: &Case, verified: &VerifiedPlan, sites: Vec<SiteAccount>) -> Self {
        let share_of = |(index, level): (usize, &crate::case::ServiceLevel)| {
            let mut served = 0.0;
            let mut wanted = 0.0;
            for (scenario, breakdown) in case.scenarios.iter().zip(&verified.breakdowns) {
                for (period, breakdown) in breakdown.0.iter_enumerated() {
                    let demand = scenario.probability * level.demands(case, scenario.when(period)).sum::<f64>();
                    served += demand * breakdown.served[index];
                    wanted += demand;
                }
            }
            if wanted > 0.0 { served / wanted } else { 1.0 }
        };
        Self {
            sites,
            deliveries: Deliveries::of(case, verified),
            served: case.service_levels.iter().enumerate().map(share_of).collect(),
        }
    }
}

impl SiteAccount {
    pub fn of(
        case: &Case,
        verified: &VerifiedPlan,
        id: FacilityId,
        is_new: bool,
        nearest: Option<(String, f64)>,
    ) -> Self {
        let mut periods = 0.0;
        for (road_map, probability) in verified.plan.policy.with_probabilities(case) {
            let open = road_map.0.iter().filter(|design| design.size_of(case, id).is_some());
            periods += probability * open.count() as f64;
        }
        let loads = case.scenarios.iter().zip(&verified.breakdowns);
        let load: f64 = loads
            .map(|(scenario, breakdown)| scenario.probability * breakdown.sum(|period| period.loads[id]))
            .sum();
        let facility = &case.facilities[id];
        Self {
            name: facility.name.clone(),
            is_new,
            spot: facility.spot(),
            nearest,
            throughput: if periods > 0.0 { load / periods } else { 0.0 },
        }
    }
}

impl Row {
    /// Makes a row of a case with further facilities fit among those of the original.
    pub(crate) fn note_new_sites(&mut self, original: &Case, case: &Case, verified: &VerifiedPlan) {
        let new: Vec<FacilityId> = opened(case, verified)
            .split_off(&original.facilities.next_key())
            .into_iter()
            .collect();
        let first = original.suppliers.len() + original.facilities.len();
        let added = case.facilities.len() - original.facilities.len();
        let place_of = |place: usize| match place {
            _ if place < first => place,
            _ if place >= first + added => place - added,
            _ => original.site_count() + new.partition_point(|&id| case.position(id.into()) < place),
        };
        self.detail = self.detail.as_ref().map(|detail| Arc::new(detail.renumbered(place_of)));
        self.flows.clear();
        let site = |&id: &FacilityId| {
            Some(NewSite {
                name: case.facilities[id].name.clone(),
                spot: case.facilities[id].spot()?,
            })
        };
        self.variation.new_sites = new.iter().filter_map(site).collect();
    }

    /// For each customer that gets anything, the site that brings it the most and that site's share, all by their places.
    pub(crate) fn main_sources(&self, is_customer: impl Fn(usize) -> bool) -> BTreeMap<usize, (usize, f64)> {
        let mut flows: BTreeMap<usize, BTreeMap<usize, f64>> = BTreeMap::new();
        for detail in self.detail.iter() {
            for (&[from, to, ..], &flow) in detail.routes.iter().zip(&detail.mean_flows) {
                if is_customer(to as usize) && flow > 0.0 {
                    *flows.entry(to as usize).or_default().entry(from as usize).or_default() += f64::from(flow);
                }
            }
        }
        let main = |(customer, by_site): (usize, BTreeMap<usize, f64>)| {
            let (&site, most) = by_site.iter().max_by(|(_, one), (_, other)| one.total_cmp(other))?;
            Some((customer, (site, most / by_site.values().sum::<f64>())))
        };
        flows.into_iter().filter_map(main).collect()
    }
}

impl Table {
    /// Adds the new sites of all rows to the table's own, each once. They are copies of the site at this place.
    pub(crate) fn adopt_new_sites(&mut self, like: usize) {
        let summary = &mut self.summary;
        let known = summary.sites.len();
        let Some(like) = summary.sites.get(like).cloned() else {
            return;
        };
        let mut arcs = BTreeSet::new();
        for row in &mut self.rows {
            let mut places = Vec::new();
            for NewSite { name, spot } in &row.variation.new_sites {
                let earlier = summary.sites[known..].iter().position(|site| site.name == *name);
                places.push(earlier.map_or(summary.sites.len(), |place| known + place));
                summary.sites.extend(earlier.is_none().then(|| SiteSummary {
                    name: name.clone(),
                    place: spot.place(),
                    point: spot.point(),
                    is_existing: false,
                    is_forced: false,
                    other_sizes: Vec::new(),
                    ..like.clone()
                }));
            }
            if let Some(detail) = &mut row.detail {
                *detail =
                    Arc::new(detail.renumbered(|place| place.checked_sub(known).map_or(place, |own| places[own])));
                let ends = detail.routes.iter().map(|&[from, to, ..]| (from as usize, to as usize));
                arcs.extend(ends.filter(|&(from, to)| from.max(to) >= known));
            }
        }
        summary.arcs.extend(arcs);
    }

    /// The new sites of all its rows, each once.
    pub(crate) fn new_sites(&self) -> Vec<NewSite> {
        let mut all: Vec<NewSite> = Vec::new();
        for site in self.rows.iter().flat_map(|row| &row.variation.new_sites) {
            if all.iter().all(|earlier| earlier.spot != site.spot) {
                all.push(site.clone());
            }
        }
        all
    }
}
