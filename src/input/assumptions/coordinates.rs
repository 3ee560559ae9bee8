//! Coordinates that look like a slip: 0,0 for an address that wasn't found, a lost sign, or the two swapped.
//!
//! A site may really be far from all others, as a supplier overseas is. So a slip is suspected only where undoing it
//! would bring the site much nearer to the sites that it has lanes with.

use crate::case::{Case, Geography, Place, Site};
use crate::input::checks::is_on_land;
use crate::input::findings::{Findings, quoted};
use crate::input::statements::Statements;

/// A site with a partner within this many kilometres is where it belongs.
const NEAR: f64 = 500.0;
/// On land, a site is suspected only if all its partners are further than this.
const FAR: f64 = 2000.0;
/// Undoing the slip must bring a partner this many times nearer.
const GAIN: f64 = 3.0;
/// Undoing the slip must bring a partner within this many kilometres.
const WITHIN: f64 = 2500.0;
/// This many sites of a table are looked up on the map, to see whether its two columns are swapped.
const SAMPLE: usize = 40;

const ZERO: Place = Place {
    latitude: 0.0,
    longitude: 0.0,
};

/// A way in which coordinates get spoilt, which is also the way to undo it.
#[derive(Clone, Copy)]
enum Slip {
    LongitudeSign,
    LatitudeSign,
    Swapped,
    BothSigns,
}

const SLIPS: [Slip; 4] = [Slip::LongitudeSign, Slip::LatitudeSign, Slip::Swapped, Slip::BothSigns];

impl Slip {
    fn undo(self, place: Place) -> Place {
        let (latitude, longitude) = match self {
            Self::LongitudeSign => (place.latitude, -place.longitude),
            Self::LatitudeSign => (-place.latitude, place.longitude),
            Self::Swapped => (place.longitude, place.latitude),
            Self::BothSigns => (-place.latitude, -place.longitude),
        };
        Place { latitude, longitude }
    }

    fn words(self) -> &'static str {
        match self {
            Self::LongitudeSign => "its longitude may have the wrong sign",
            Self::LatitudeSign => "its latitude may have the wrong sign",
            Self::Swapped => "its latitude and longitude may be swapped",
            Self::BothSigns => "both may have the wrong sign",
        }
    }
}

fn kilometres(one: Place, other: Place) -> f64 {
    Geography::default().distance(one, other)
}

fn is_zero(place: Place) -> bool {
    place.latitude == 0.0 && place.longitude == 0.0
}

/// What is known of one site from the sites that it has lanes with.
#[derive(Clone, Copy)]
struct Partners {
    /// The distance to the nearest partner. Any distance up to [`NEAR`] may stand for a shorter one.
    nearest: f64,
    /// For each of [`SLIPS`], the distance to the nearest partner if that slip were undone.
    undone: [f64; SLIPS.len()],
    /// The site is a customer, or delivers to one. Such lanes are seldom between continents.
    is_in_market: bool,
}

/// A site that has coordinates.
#[derive(Clone, Copy)]
struct Placed {
    site: Site,
    place: Place,
}

/// The ends of each lane whose length comes from coordinates, both ways round.
fn measured_lanes(case: &Case) -> impl Iterator<Item = (Placed, Placed)> {
    let near = case.lanes.iter().map(|lane| (lane.from, lane.to, lane));
    let distant = case.distant_lanes.iter().map(|lane| (lane.from, lane.to, &*lane.like));
    let lanes = near.chain(distant).filter(|(.., lane)| !lane.distance.is_ever_stated());
    let placed = |site: Site| {
        let place = case.identity(site).place?;
        (!is_zero(place)).then_some(Placed { site, place })
    };
    let ends = lanes.filter_map(move |(from, to, _)| Some((placed(from)?, placed(to)?)));
    ends.flat_map(|(from, to)| [(from, to), (to, from)])
}

/// Each site's partners, by the site's position in the case.
fn partners_of(case: &Case) -> Vec<Partners> {
    let none = Partners {
        nearest: f64::INFINITY,
        undone: [f64::INFINITY; SLIPS.len()],
        is_in_market: false,
    };
    let mut all = vec![none; case.site_count()];
    // On so long a chain of iterators, `for_each` is quicker than a loop.
    measured_lanes(case).for_each(|(own, other)| {
        let partners = &mut all[case.position(own.site)];
        partners.is_in_market |= own.site.customer().is_some() || other.site.customer().is_some();
        if partners.nearest > NEAR {
            partners.nearest = partners.nearest.min(kilometres(own.place, other.place));
        }
    });
    measured_lanes(case).for_each(|(own, other)| {
        let partners = &mut all[case.position(own.site)];
        if partners.nearest > NEAR {
            for (slip, undone) in SLIPS.iter().zip(&mut partners.undone) {
                *undone = undone.min(kilometres(slip.undo(own.place), other.place));
            }
        }
    });
    all
}

/// The likeliest slip in a site's coordinates, with how far its nearest partner would be without it.
fn slip_in(place: Place, partners: Partners) -> Option<(Slip, f64)> {
    if partners.nearest <= NEAR {
        return None;
    }
    let helps = |&(slip, distance): &(Slip, f64)| {
        let undone = slip.undo(place);
        distance <= WITHIN.min(partners.nearest / GAIN) && undone.latitude.abs() <= 90.0 && is_on_land(undone)
    };
    let helpful = SLIPS.into_iter().zip(partners.undone).filter(helps);
    let best = helpful.min_by(|(_, one), (_, other)| one.total_cmp(other))?;
    let is_suspect = (partners.is_in_market && partners.nearest > FAR) || !is_on_land(place);
    is_suspect.then_some(best)
}

/// Whether most of these places are at sea, and nearly all would be on land with latitude and longitude swapped.
fn are_all_swapped(places: &[Place]) -> bool {
    let can_be_swapped = places.len() > 1 && places.iter().all(|place| place.longitude.abs() <= 90.0);
    if !can_be_swapped {
        return false;
    }
    let sample = || places.iter().copied().step_by(places.len().div_ceil(SAMPLE));
    let count = sample().count();
    let at_sea = sample().filter(|&place| !is_on_land(place)).count();
    if 2 * at_sea <= count {
        return false;
    }
    let on_land_if_swapped = sample().filter(|&place| is_on_land(Slip::Swapped.undo(place))).count();
    10 * on_land_if_swapped >= 9 * count
}

/// The sites of one table that have coordinates, each with the row that states them. A scale for the longitude
/// confirms the coordinates, and leaves a site out.
fn unconfirmed(case: &Case, role: &str, statements: &Statements) -> Vec<(Placed, usize)> {
    let mut sites = Vec::new();
    for (subject, site) in case.sites().filter(|site| site.role() == role).enumerate() {
        let Some(place) = case.identity(site).place else {
            continue;
        };
        // A site without a longitude of its own has been put at its town.
        let Some((_, longitudes)) = statements.of(subject, "longitude") else {
            continue;
        };
        let row = longitudes[0].row as usize;
        if statements.table.part(row).provenance.scale("longitude").is_none() {
            sites.push((Placed { site, place }, row));
        }
    }
    sites
}

/// Warns of the sites of one table.
fn warn_of_table(case: &Case, role: &str, statements: &Statements, partners: &[Partners], findings: &mut Findings) {
    let table = &statements.table;
    let remedy = |row: usize| {
        let advice = table.part(row).advice("scale = { longitude = 1 }");
        format!("if the place is right, {advice}")
    };
    let sites = unconfirmed(case, role, statements);
    let mut places: Vec<Place> = sites.iter().map(|(placed, _)| placed.place).collect();
    places.retain(|&place| !is_zero(place));
    if are_all_swapped(&places) {
        let (_, row) = sites[0];
        let message = "most of these sites are at sea, and would be on land with latitude and longitude swapped";
        findings.warn_with_remedy(table.part(row).header_at(), message, &remedy(row));
        return;
    }
    // Made-up sites may well lie round 0,0.
    let mut all_places = case.sites().filter_map(|site| case.identity(site).place);
    let is_made_up = all_places.any(|place| !is_zero(place) && kilometres(place, ZERO) < NEAR);
    for (Placed { site, place }, row) in sites {
        let partners = partners[case.position(site)];
        let start = || {
            let name = quoted(case.site_name(site));
            format!("{name} is at {}, {}", place.latitude, place.longitude)
        };
        if is_zero(place) && !is_made_up {
            let message = format!(
                "{}, which is at sea, and is where an address that isn't found is put",
                start()
            );
            findings.warn_with_remedy(table.at(row), message, &format!("correct it, or {}", remedy(row)));
        } else if let Some((slip, undone)) = slip_in(place, partners) {
            let nearest = partners.nearest;
            let message = format!("{}, {nearest:.0} km from any site that it has a lane with", start());
            let cause = format!("{}, as that would make it {undone:.0} km", slip.words());
            findings.warn_with_remedy(table.at(row), format_args!("{message}; {cause}"), &remedy(row));
        }
    }
}

/// Warns of suspect coordinates. `tables` are the tables of sites, each after its role.
pub fn warn(case: &Case, tables: &[(&str, &Statements)], findings: &mut Findings) {
    if case.sites().all(|site| case.identity(site).place.is_none()) {
        return;
    }
    let partners = partners_of(case);
    for (role, statements) in tables {
        warn_of_table(case, role, statements, &partners, findings);
    }
}
