//! All that the relaxation knows of a case.

use rayon::prelude::*;

use super::areas::Area;
use super::demand::{Blocks, Demand};
use super::offers::{Deliveries, Offers};
use super::outlet::Outlet;
use super::path_steps::{PathSteps, StepMaker};
use super::places::Places;
use super::space::{Ball, Space, Vector, vector_of};
use super::tariff::Tariffs;
use crate::case::{Case, FacilityId, Lane, Site, Standing};
use crate::derive::Blueprint;

/// This many hubs stand for the copies where those ship to facilities.
const HUBS: usize = 48;

/// A supplier or a facility of the case itself.
pub struct KnownOutlet {
    pub outlet: Outlet,
    /// The place of its first node.
    pub first_node: usize,
    pub offers: Offers,
}

pub struct Network {
    /// The case with the specimen, and without the lanes, which may take much memory.
    pub case: Case,
    pub blocks: Blocks,
    pub space: Space,
    pub tariffs: Tariffs,
    pub demand: Demand,
    pub steps: PathSteps,
    pub known: Vec<KnownOutlet>,
    pub copy: Outlet,
    pub deliveries: Deliveries,
    /// Every customer, for listing all the offers of a copy.
    pub customers: Vec<u32>,
    /// Each customer's place and mean demand.
    pub points: Vec<(Vector, f64)>,
    pub everywhere: Area,
    /// How many of the counted sites are open in each period; `None` where that is free.
    pub count: Option<usize>,
    /// Whether copies may be anywhere.
    pub is_free: bool,
    /// What the contracts of lanes cost that their status has settled.
    pub settled_contracts: f64,
    /// Whether it is a relaxation at all. It leaves out whatever goods can earn without meeting a demand.
    pub is_relaxation: bool,
}

fn weighted_points(case: &Case, space: Space) -> Vec<(Vector, f64)> {
    let point = |customer| {
        let demand = case
            .products
            .keys()
            .map(|product| case.mean_demand(customer, product))
            .sum();
        Some((vector_of(space.spot_of(customer)?), demand))
    };
    case.customers.iter().filter_map(point).collect()
}

fn known_outlets(case: &Case, blueprint: &Blueprint, demand: &Demand, steps: &PathSteps) -> Vec<KnownOutlet> {
    let blocks = Blocks::of(case);
    let sites: Vec<Site> = case.sites().take(case.position(blueprint.copy().into())).collect();
    let mut lanes: Vec<Vec<&Lane>> = vec![Vec::new(); sites.len()];
    for lane in case.lanes.iter().filter(|lane| lane.to.customer().is_some()) {
        if let Some(own) = lanes.get_mut(case.position(lane.from)) {
            own.push(lane);
        }
    }
    let known = |(&site, mut lanes): (&Site, Vec<&Lane>)| {
        let outlet = match site.facility() {
            Some(id) => Outlet::facility(case, id, blueprint.counts(id), steps),
            None if lanes.is_empty() => return None,
            None => Outlet::supplier(site, blocks),
        };
        Some(KnownOutlet {
            outlet,
            first_node: case.position(site) * blocks.groups(),
            offers: Offers::along(&mut lanes, case, demand),
        })
    };
    sites.par_iter().zip(lanes).filter_map(known).collect()
}

impl Network {
    /// The number of sites is left free.
    pub fn of(blueprint: &Blueprint, places: &Places) -> Self {
        let case = blueprint.with_specimen();
        let space = places.space;
        let blocks = Blocks::of(&case);
        let points = weighted_points(&case, space);

        let ends = || {
            case.sites()
                .filter_map(|site| space.spot_of(case.identity(site)))
                .map(vector_of)
        };
        let everywhere = Area::of_all(places, ends());
        let listed = Area::of_listed(places).ball;
        let furthest = ends()
            .map(|end| space.distance(&listed.centre, &end))
            .fold(0.0, f64::max);
        let longest = Some(furthest + listed.radius)
            .filter(|&longest| longest > 0.0)
            .unwrap_or(1.0);
        let tariffs = Tariffs::of(&case, &blueprint.lanes, longest);

        let copy = Site::from(blueprint.copy());
        let is_used = |id: FacilityId| case.facilities[id].standing != Standing::Closed;
        let feeds_facilities = blueprint
            .lanes
            .iter()
            .any(|lane| lane.from == copy && lane.to.facility().is_some_and(is_used));
        let mut hubs: Vec<Ball> = Vec::new();
        if feeds_facilities {
            hubs.extend(everywhere.divided(places, &points, HUBS).iter().map(|area| area.ball));
        }
        let maker = StepMaker {
            case: &case,
            blueprint,
            blocks,
            space,
            tariffs: &tariffs,
            hubs: &hubs,
            made: PathSteps::default(),
            product_limits: Default::default(),
        };
        let steps = maker.make();

        let demand = Demand::of(&case, blocks, space);
        let contracted = case
            .lanes
            .iter()
            .filter(|lane| lane.standing == Standing::Open && lane.needs_contract());
        let over_periods = |lane: &Lane| {
            let periods = case.periods.iter_enumerated();
            periods
                .map(|(id, period)| period.discount_factor * lane.fixed_cost.in_period(id))
                .sum::<f64>()
        };
        Self {
            blocks,
            space,
            known: known_outlets(&case, blueprint, &demand, &steps),
            copy: Outlet::facility(&case, blueprint.copy(), true, &steps),
            deliveries: Deliveries::of(&case, blueprint, space, &tariffs, &demand),
            customers: (0..case.customers.len() as u32).collect(),
            settled_contracts: contracted.map(over_periods).sum(),
            tariffs,
            demand,
            steps,
            points,
            everywhere,
            count: None,
            is_free: places.is_free,
            is_relaxation: !case.has_surpluses(),
            case: Case {
                lanes: Default::default(),
                ..case
            },
        }
    }
}
