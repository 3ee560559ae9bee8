//! Finds the one place that an address fits. It never chooses among several.

use super::address::Address;
use super::gazetteer::{Entry, Gazetteer, PlaceList, name_key};
use crate::case::{Geography, Place, did_you_mean, quoted};
use crate::input::findings::listed;

/// The villages of one postal code, and the postal codes of one town, lie within this many kilometres of their middle.
const ONE_AREA: f64 = 60.0;
/// Addresses in the US give these as states, and GeoNames has them as countries.
const TERRITORIES: [&str; 5] = ["PR", "GU", "VI", "AS", "MP"];

pub struct Found {
    pub place: Place,
    pub name: String,
    /// Why it may be the wrong place, as the end of a message about its address.
    pub doubt: Option<String>,
}

/// Why an address has no place.
pub enum Miss {
    /// This ends a message about the address.
    Explained(String),
    /// No place has its town's name. To look for a similar one takes time, so that is done on demand.
    UnknownTown,
}

/// How a place stands to the region of an address, from the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum RegionFit {
    Fits,
    /// The address names a region that isn't known in that country, or the place has none.
    Unchecked,
    Differs,
}

pub struct Search<'a> {
    gazetteer: &'a Gazetteer,
    address: Address<'a>,
    /// The two letters of the address's country, if it has one.
    country: Option<&'a str>,
}

/// The middle of some places, if they are near enough to be one area.
fn middle(entries: &[&Entry]) -> Option<Place> {
    let mean = |coordinate: fn(Place) -> f64| {
        entries.iter().map(|entry| coordinate(entry.place)).sum::<f64>() / entries.len() as f64
    };
    let middle = Place {
        latitude: mean(|place| place.latitude),
        longitude: mean(|place| place.longitude),
    };
    entries
        .iter()
        .all(|entry| Geography::default().distance(entry.place, middle) <= ONE_AREA)
        .then_some(middle)
}

impl<'a> Search<'a> {
    /// The error ends a message about the address.
    pub fn new(gazetteer: &'a Gazetteer, mut address: Address<'a>) -> Result<Self, String> {
        let is_known = |city: &str| !gazetteer.own.named(city).is_empty() || !gazetteer.built_in.named(city).is_empty();
        if let Some((city, area)) = address.city.rsplit_once(',')
            && address.region.is_empty()
            && !is_known(address.city)
        {
            let area = area.trim();
            address.city = city.trim();
            if address.country.is_empty()
                && gazetteer.regions_named(area).is_empty()
                && gazetteer.country(area).is_some()
            {
                address.country = area;
            } else {
                address.region = area;
            }
        }
        let mut country = None;
        if !address.country.is_empty() {
            let unknown = || "has a country that isn't known; write its two letters, such as US".to_owned();
            country = Some(gazetteer.country(address.country).ok_or_else(unknown)?);
        }
        if country == Some("US")
            && let Some(territory) = gazetteer
                .country(address.region)
                .filter(|code| TERRITORIES.contains(code))
        {
            country = Some(territory);
            address.region = "";
        }
        Ok(Self {
            gazetteer,
            address,
            country,
        })
    }

    fn is_in_country(&self, entry: &Entry) -> bool {
        entry.country.is_empty() || self.country.is_none_or(|country| country == entry.country)
    }

    fn region_fit(&self, entry: &Entry) -> RegionFit {
        if self.address.region.is_empty() {
            return RegionFit::Fits;
        }
        let Some(own) = entry.region else {
            return RegionFit::Unchecked;
        };
        let gazetteer = self.gazetteer;
        let named = gazetteer.regions_named(self.address.region);
        // The region of a table that has no countries is known by its name alone.
        let namesakes = if entry.country.is_empty() {
            gazetteer.regions_named(&gazetteer.regions[own].name)
        } else {
            &[own][..]
        };
        let is_in_reach = |region: &&usize| {
            let country = &gazetteer.regions[**region].country;
            *country == entry.country || (entry.country.is_empty() && self.country == Some(country))
        };
        if named
            .iter()
            .filter(is_in_reach)
            .any(|region| namesakes.contains(region))
        {
            RegionFit::Fits
        } else if named.iter().any(|region| is_in_reach(&region)) {
            RegionFit::Differs
        } else {
            RegionFit::Unchecked
        }
    }

    fn list(&self, entries: &[&Entry]) -> String {
        let described = entries.iter().map(|entry| {
            let Place { latitude, longitude } = entry.place;
            quoted(&format!(
                "{} ({latitude:.2}, {longitude:.2})",
                self.gazetteer.describe(entry)
            ))
        });
        listed(described, entries.len())
    }

    fn several(&self, entries: &[&Entry]) -> Miss {
        let remedy = if entries.iter().any(|entry| entry.country != entries[0].country) {
            "a country or a region"
        } else if self.address.region.is_empty() {
            "a region"
        } else {
            "a postal code"
        };
        let choices = self.list(entries);
        Miss::Explained(format!(
            "fits {} places: {choices}; give it {remedy}, or a latitude and a longitude",
            entries.len()
        ))
    }

    /// `None` if the user's files lack the postal code. Some countries' files have only the first part of each.
    fn by_postal_code(&self) -> Option<Result<Found, Miss>> {
        let list = &self.gazetteer.own;
        let code = self.address.postal_code;
        let first_part = code.split([' ', '-']).next().unwrap_or(code);
        let coded = |code: &str| {
            let entries = list.coded(code).iter().map(|&index| &list.entries[index]);
            Some(Vec::from_iter(entries.filter(|entry| self.is_in_country(entry))))
                .filter(|entries| !entries.is_empty())
        };
        let mut entries = coded(code).or_else(|| coded(first_part))?;
        let is_town = |entry: &&Entry| !entry.name.is_empty() && name_key(&entry.name) == name_key(self.address.city);
        if entries.iter().any(is_town) {
            entries.retain(is_town);
        }
        let Some(place) = middle(&entries) else {
            return Some(Err(self.several(&entries)));
        };
        let is_elsewhere = entries.iter().all(|entry| self.region_fit(entry) == RegionFit::Differs);
        Some(Ok(Found {
            place,
            name: self.gazetteer.describe(entries[0]),
            doubt: is_elsewhere.then(|| "has a postal code of another region; correct one of them".to_owned()),
        }))
    }

    /// `None` if no place of the list has the town's name, in its country and region.
    fn by_town(&self, list: &PlaceList) -> Option<Result<Found, Miss>> {
        let mut candidates = Vec::new();
        for named in list.named(self.address.city) {
            let entry = &list.entries[named.entry];
            if self.is_in_country(entry) {
                // Without a country, Roma may as well be Rome as the town in Texas.
                let is_second_choice =
                    named.is_other_name && (self.country.is_some() || !self.address.region.is_empty());
                candidates.push(((self.region_fit(entry), is_second_choice), entry));
            }
        }
        let best @ (fit, _) = candidates
            .iter()
            .map(|&(rank, _)| rank)
            .min()
            .filter(|&(fit, _)| fit != RegionFit::Differs)?;
        let entries: Vec<&Entry> = candidates
            .into_iter()
            .filter(|&(rank, _)| rank == best)
            .map(|(_, entry)| entry)
            .collect();

        let first = entries[0];
        let are_codes_of_one_town = entries
            .iter()
            .all(|entry| !entry.postal_code.is_empty() && entry.region == first.region);
        let are_copies = entries.iter().all(|entry| entry.place == first.place);
        let place = if are_copies {
            Some(first.place)
        } else {
            middle(&entries).filter(|_| are_codes_of_one_town)
        };
        let Some(place) = place else {
            return Some(Err(self.several(&entries)));
        };
        let doubt = "has a region that can't be checked, so it is taken for the only town of its name; if that is right, leave the region out";
        Some(Ok(Found {
            place,
            name: self
                .gazetteer
                .describe(first)
                .trim_start_matches(&format!("{}, ", first.postal_code))
                .to_owned(),
            doubt: (fit == RegionFit::Unchecked).then(|| doubt.to_owned()),
        }))
    }

    /// A postal code wins over a town, and the user's own towns over those that are built in.
    pub fn find(&self) -> Result<Found, Miss> {
        let Self { gazetteer, address, .. } = self;
        let explained = |cause: &str| Err(Miss::Explained(cause.to_owned()));
        if address.is_contradicted || (address.has_several_codes && address.city.is_empty()) {
            return explained("isn't what all its rows say; if they are two sites, give each a name of its own");
        }
        let has_code = !address.postal_code.is_empty() && !address.has_several_codes && gazetteer.own.has_codes();
        if has_code && let Some(found) = self.by_postal_code() {
            return found;
        }
        if address.city.is_empty() && has_code {
            return explained("is no postal code of the files that places names; correct it, or give the site a city");
        }
        if address.city.is_empty() {
            return explained(
                "is a postal code, and none is built in; give the site a city, or name a file of codes with places = \"…\" in case.toml",
            );
        }
        let found = self
            .by_town(&gazetteer.own)
            .or_else(|| self.by_town(&gazetteer.built_in));
        let mut found = found.ok_or(Miss::UnknownTown)??;
        if has_code {
            found.doubt.get_or_insert(
                "has a postal code that isn't known, so it is put at its town; correct the code".to_owned(),
            );
        }
        Ok(found)
    }

    /// The end of a message about a town that isn't known, with the places that may be meant if `has_time` allows.
    pub fn explain_unknown_town(&self, has_time: bool) -> String {
        let lists = [&self.gazetteer.own, &self.gazetteer.built_in];
        let named = lists.iter().flat_map(|list| {
            list.named(self.address.city)
                .iter()
                .map(|named| &list.entries[named.entry])
        });
        let mut namesakes: Vec<&Entry> = named.collect();
        if namesakes.iter().any(|entry| self.is_in_country(entry)) {
            namesakes.retain(|entry| self.is_in_country(entry));
        }
        let mut hint = String::new();
        if !namesakes.is_empty() {
            hint = format!(", though there is {}", self.list(&namesakes));
        } else if has_time {
            let all = lists.iter().flat_map(|list| &list.entries);
            let near = all.filter(|entry| self.is_in_country(entry) && self.region_fit(entry) != RegionFit::Differs);
            hint = did_you_mean(self.address.city, near.map(|entry| entry.name.as_str()));
        }
        format!(
            "fits no known town of 5,000 people or more{hint}; correct it, or give the site a latitude and a longitude"
        )
    }
}
