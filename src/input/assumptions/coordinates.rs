//! Coordinates that look like a slip: 0,0 for an address that wasn't found, a lost sign, or the two swapped.
//!
//! A site may really be far from all others, as a supplier overseas is. So a slip is suspected only where undoing it
//! would bring the site much nearer to the sites that it has lanes with.

use crate::case::{Case, Geography, Place, Site};
use crate::input::checks::is_on_land;
use crate::input::findings::{Findings, quoted};
use crate::input::statements::Statements;

/// In kilometres. A site with a partner this near is where it belongs.
const NEAR: f64 = 500.0;
/// On land, a site is suspected only if all its partners are further than this.
const FAR: f64 = 2000.0;
/// Undoing the slip must bring a partner this many times nearer, and within the next distance.
const GAIN: f64 = 3.0;
const WITHIN: f64 = 2500.0;
/// This many sites of a table are looked up on the map, to see whether its two columns are swapped.
const SAMPLE: usize = 40;

/// A way in which coordinates get spoilt, which is also the way to undo it.
struct Slip {
    words: &'static str,
    undo: fn(Place) -> Place,
}

const SWAPPED: Slip = Slip {
    words: "its latitude and longitude may be swapped",
    undo: |it| Place {
        latitude: it.longitude,
        longitude: it.latitude,
    },
};
const SLIPS: [Slip; 4] = [
    Slip {
        words: "its longitude may have the wrong sign",
        undo: |it| Place {
            longitude: -it.longitude,
            ..it
        },
    },
    Slip {
        words: "its latitude may have the wrong sign",
        undo: |it| Place {
            latitude: -it.latitude,
            ..it
        },
    },
    SWAPPED,
    Slip {
        words: "both may have the wrong sign",
        undo: |it| Place {
            latitude: -it.latitude,
            longitude: -it.longitude,
        },
    },
];

fn kilometres(one: Place, other: Place) -> f64 {
    Geography::default().distance(one, other)
}

fn is_zero(place: Place) -> bool {
    place.latitude == 0.0 && place.longitude == 0.0
}

/// What is known of one site from its lanes.
#[derive(Clone, Copy)]
struct Partners {
    /// The distance to the nearest.
    nearest: f64,
    /// The same with each slip undone.
    undone: [f64; SLIPS.len()],
    /// It is a customer, or it delivers to one. Such lanes are seldom between continents.
    is_in_market: bool,
}

/// Each lane whose length comes from coordinates, from both its ends: a site, its place, its partner and that one's place.
fn measured(case: &Case) -> impl Iterator<Item = (Site, Place, Site, Place)> {
    let near = case.lanes.iter().map(|lane| (lane.from, lane.to, lane));
    let distant = case.distant_lanes.iter().map(|lane| (lane.from, lane.to, &*lane.like));
    let lanes = near.chain(distant).filter(|(.., lane)| !lane.distance.is_ever_stated());
    let place = |site: Site| case.identity(site).place.filter(|&place| !is_zero(place));
    let placed = lanes.filter_map(move |(from, to, _)| Some((from, place(from)?, to, place(to)?)));
    placed.flat_map(|(from, start, to, end)| [(from, start, to, end), (to, end, from, start)])
}

/// By position.
fn partners_of(case: &Case) -> Vec<Partners> {
    let none = Partners {
        nearest: f64::INFINITY,
        undone: [f64::INFINITY; SLIPS.len()],
        is_in_market: false,
    };
    let mut all = vec![none; case.site_count()];
    for (site, place, partner, partners_place) in measured(case) {
        let own = &mut all[case.position(site)];
        own.is_in_market |= site.customer().or(partner.customer()).is_some();
        if own.nearest > NEAR {
            own.nearest = own.nearest.min(kilometres(place, partners_place));
        }
    }
    for (site, place, _, partners_place) in measured(case) {
        let own = &mut all[case.position(site)];
        for (slip, undone) in SLIPS.iter().zip(&mut own.undone).filter(|_| own.nearest > NEAR) {
            *undone = undone.min(kilometres((slip.undo)(place), partners_place));
        }
    }
    all
}

/// The likeliest slip in a site's coordinates, with how far its nearest partner would be without it.
fn slip_in(place: Place, partners: Partners) -> Option<(&'static Slip, f64)> {
    let helps = |&(slip, distance): &(&Slip, f64)| {
        let undone = (slip.undo)(place);
        distance <= WITHIN.min(partners.nearest / GAIN) && undone.latitude.abs() <= 90.0 && is_on_land(undone)
    };
    let best = SLIPS
        .iter()
        .zip(partners.undone)
        .filter(helps)
        .min_by(|a, b| a.1.total_cmp(&b.1))?;
    (partners.is_in_market && partners.nearest > FAR || !is_on_land(place)).then_some(best)
}

/// Whether most of these places are at sea, and nearly all would be on land with latitude and longitude swapped.
fn are_all_swapped(places: &[Place]) -> bool {
    let sample = || places.iter().copied().step_by(places.len().div_ceil(SAMPLE).max(1));
    let can_be = places.len() > 1 && places.iter().all(|place| place.longitude.abs() <= 90.0);
    let count = sample().count();
    can_be
        && 2 * sample().filter(|&place| !is_on_land(place)).count() > count
        && 10 * sample().map(SWAPPED.undo).filter(|&place| is_on_land(place)).count() >= 9 * count
}

/// Warns of the sites of one table.
fn warn_of_table(case: &Case, sites: &[Site], table: &Statements, partners: &[Partners], findings: &mut Findings) {
    let row_of = |subject: usize| {
        table
            .of(subject, "longitude")
            .map_or(table.first_row(subject), |it| it.1[0].row as usize)
    };
    let is_confirmed = |subject: usize| {
        table
            .table
            .part(row_of(subject))
            .provenance
            .scale("longitude")
            .is_some()
    };
    let remedy = |subject: usize| {
        format!(
            "if the place is right, {}",
            table.table.part(row_of(subject)).advice("scale = { longitude = 1 }")
        )
    };
    let placed = sites
        .iter()
        .enumerate()
        .filter_map(|(subject, &site)| Some((subject, site, case.identity(site).place?)));
    let placed = Vec::from_iter(placed.filter(|&(subject, ..)| !is_confirmed(subject)));
    let places = Vec::from_iter(placed.iter().map(|&(.., place)| place).filter(|&place| !is_zero(place)));
    if are_all_swapped(&places) {
        let (subject, ..) = placed[0];
        let message = "most of these sites are at sea, and would be on land with latitude and longitude swapped";
        return findings.warn_with_remedy(table.table.part(row_of(subject)).header_at(), message, &remedy(subject));
    }
    // Made-up sites may well lie round 0,0.
    let is_by_zero = |place: Place| {
        !is_zero(place)
            && kilometres(
                place,
                Place {
                    latitude: 0.0,
                    longitude: 0.0,
                },
            ) < NEAR
    };
    let is_made_up = case
        .sites()
        .filter_map(|site| case.identity(site).place)
        .any(is_by_zero);
    for (subject, site, place) in placed {
        let at = table.table.at(row_of(subject));
        let own = partners[case.position(site)];
        let start = || {
            format!(
                "{} is at {}, {}",
                quoted(case.site_name(site)),
                place.latitude,
                place.longitude
            )
        };
        if is_zero(place) && !is_made_up {
            let message = format!(
                "{}, which is at sea, and is where an address that isn't found is put",
                start()
            );
            findings.warn_with_remedy(at, message, &format!("correct it, or {}", remedy(subject)));
        } else if let Some((slip, undone)) = (own.nearest > NEAR).then(|| slip_in(place, own)).flatten() {
            let message = format!(
                "{}, {:.0} km from any site that it has a lane with",
                start(),
                own.nearest
            );
            let cause = format!("{}, as that would make it {undone:.0} km", slip.words);
            findings.warn_with_remedy(at, format_args!("{message}; {cause}"), &remedy(subject));
        }
    }
}

/// `tables` are those of the sites, each with its role.
pub fn warn(case: &Case, tables: &[(&str, &Statements)], findings: &mut Findings) {
    if case.sites().all(|site| case.identity(site).place.is_none()) {
        return;
    }
    let partners = partners_of(case);
    for (role, table) in tables {
        let sites = Vec::from_iter(case.sites().filter(|site| site.role() == *role));
        warn_of_table(case, &sites, table, &partners, findings);
    }
}
