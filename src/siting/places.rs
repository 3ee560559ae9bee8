//! The places that a new site may have.

use std::collections::HashSet;

use anyhow::{Result, bail, ensure};
use serde::{Deserialize, Serialize};

use super::naming::Landmarks;
use super::space::{Position, Space, Vector};
use crate::case::{Place, Spot};
use crate::derive::Blueprint;

/// The customers' region reaches beyond the outermost of them by this share of its span, and by at least `LEAST_MARGIN`.
const MARGIN: f64 = 0.05;
/// In degrees.
const LEAST_MARGIN: f64 = 0.25;

/// Where new sites may be.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Among {
    /// At any customer's place
    #[default]
    Customers,
    /// At the built-in towns in the customers' region
    Towns,
    /// At any point of the globe or the plane; no row is then proven best
    Anywhere,
}

pub struct Places {
    pub space: Space,
    /// Each may have one site. They are in the order of a k-d tree, so each half of them lies together, and each half of that.
    pub listed: Vec<Position>,
    /// Whether sites may also be between those.
    pub is_free: bool,
    pub landmarks: Landmarks,
}

/// Puts things in the order of a k-d tree.
pub(super) fn arrange<T>(things: &mut [T], vector: impl Fn(&T) -> Vector + Copy) {
    if things.len() < 2 {
        return;
    }
    let width = |axis: usize| {
        let values = || things.iter().map(|thing| vector(thing)[axis]);
        values().fold(f64::NEG_INFINITY, f64::max) - values().fold(f64::INFINITY, f64::min)
    };
    let widths = [0, 1, 2].map(width);
    let widest = (0..3)
        .max_by(|&one, &other| widths[one].total_cmp(&widths[other]))
        .unwrap_or(0);
    things.sort_by(|one, other| vector(one)[widest].total_cmp(&vector(other)[widest]));
    let (first, second) = things.split_at_mut(things.len() / 2);
    arrange(first, vector);
    arrange(second, vector);
}

/// Says whether a place lies among the latitudes and the longitudes of these, which may be on both sides of the date line.
fn surroundings(places: &[Place]) -> impl Fn(Place) -> bool + use<> {
    let latitudes = || places.iter().map(|place| place.latitude);
    let south = latitudes().fold(f64::INFINITY, f64::min);
    let north = latitudes().fold(f64::NEG_INFINITY, f64::max);

    // The region is all but the widest gap between two longitudes.
    let mut longitudes: Vec<f64> = places.iter().map(|place| place.longitude.rem_euclid(360.0)).collect();
    longitudes.sort_by(f64::total_cmp);
    longitudes.extend(longitudes.first().map(|first| first + 360.0));
    let gaps = longitudes.windows(2).map(|pair| (pair[1] - pair[0], pair[1]));
    let (gap, west) = gaps
        .max_by(|(one, _), (other, _)| one.total_cmp(other))
        .unwrap_or_default();
    let width = 360.0 - gap;

    let margin = (MARGIN * width.max(north - south)).max(LEAST_MARGIN);
    move |place| {
        (south - margin..=north + margin).contains(&place.latitude)
            && (place.longitude - west + margin).rem_euclid(360.0) <= width + 2.0 * margin
    }
}

/// The towns around the customers, in the countries that those are in.
fn towns_around(customers: &[Spot], landmarks: &Landmarks, min_population: u64) -> Result<Vec<Spot>> {
    let places: Vec<Place> = customers.iter().filter_map(|spot| spot.place()).collect();
    ensure!(
        !places.is_empty(),
        "--among towns needs customers with a latitude and a longitude, and these have x and y; use --among customers or anywhere"
    );
    let countries: HashSet<&str> = customers
        .iter()
        .map(|&spot| landmarks.nearest(spot).country.as_str())
        .collect();
    let is_around = surroundings(&places);
    let in_region = || {
        let all = landmarks.all().iter();
        all.filter(|town| {
            town.position.spot.place().is_some_and(&is_around) && countries.contains(town.country.as_str())
        })
    };
    match in_region().max_by_key(|town| town.population) {
        None => bail!("no built-in town lies in the customers' region; use --among customers or anywhere"),
        Some(largest) if largest.population < min_population => bail!(
            "no town in the customers' region has {min_population} people; the largest is {}, with {}",
            largest.name,
            largest.population
        ),
        Some(_) => Ok(in_region()
            .filter(|town| town.population >= min_population)
            .map(|town| town.position.spot)
            .collect()),
    }
}

impl Places {
    pub fn of(blueprint: &Blueprint, among: Among, min_population: u64) -> Result<Self> {
        let case = blueprint.case;
        let space = Space::of(case.geography, blueprint.surface);
        let landmarks = Landmarks::of(case, space);
        let mut spots: Vec<Spot> = case
            .customers
            .iter()
            .filter_map(|customer| space.spot_of(customer))
            .collect();
        if among == Among::Towns {
            spots = towns_around(&spots, &landmarks, min_population)?;
        }
        let mut seen = HashSet::new();
        let mut listed: Vec<Position> = spots
            .into_iter()
            .map(Position::at)
            .filter(|position| seen.insert(position.key()))
            .collect();
        arrange(&mut listed, |position| position.vector);
        Ok(Self {
            space,
            listed,
            is_free: among == Among::Anywhere,
            landmarks,
        })
    }
}
