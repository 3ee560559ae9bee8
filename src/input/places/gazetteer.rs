//! Countries, regions and places, found by any spelling of their names.

use foldhash::HashMap;

use super::address::with_commas;
use crate::case::Place;
use crate::input::vocabulary::plain_letters;

/// A form that is equal for all spellings of one name, whatever its accents, capitals, spaces and abbreviations.
pub fn name_key(name: &str) -> String {
    let plain = plain_letters(name);
    let mut key = String::with_capacity(plain.len());
    for word in plain.split(|character: char| !character.is_alphanumeric()) {
        key.push_str(match word {
            "st" | "ste" | "sainte" | "sankt" => "saint",
            "ft" => "fort",
            "mt" => "mount",
            _ => word,
        });
    }
    key
}

/// As [`name_key`], for a country or a region. Their codes are no abbreviations: MT is Montana.
fn area_key(name: &str) -> String {
    let letters: String = plain_letters(name)
        .chars()
        .filter(|character| character.is_alphanumeric())
        .collect();
    if letters.len() <= 3 { letters } else { name_key(name) }
}

/// As [`name_key`], for a postal code. A spreadsheet drops the zeros at the start of one.
pub fn code_key(code: &str) -> String {
    let code = code.strip_suffix(".0").unwrap_or(code);
    let characters: String = plain_letters(code)
        .chars()
        .filter(|character| character.is_alphanumeric())
        .collect();
    characters.trim_start_matches('0').to_owned()
}

pub struct Region {
    pub country: String,
    /// Blank for a region that GeoNames gives only a number.
    pub name: String,
}

/// A town, or the area of a postal code.
pub struct Entry {
    pub name: String,
    pub postal_code: String,
    /// The two letters of its country, or a blank.
    pub country: String,
    /// Its place among the regions.
    pub region: Option<usize>,
    pub place: Place,
}

/// An entry that a name stands for.
#[derive(Clone, Copy)]
pub struct Named {
    pub entry: usize,
    /// It is not the entry's own name, but a shorter, older or foreign one.
    pub is_other_name: bool,
}

#[derive(Default)]
pub struct PlaceList {
    pub entries: Vec<Entry>,
    by_name: HashMap<String, Vec<Named>>,
    by_code: HashMap<String, Vec<usize>>,
}

impl PlaceList {
    pub fn add<'n>(&mut self, entry: Entry, other_names: impl IntoIterator<Item = &'n str>) {
        let index = self.entries.len();
        let other_names = other_names.into_iter().map(|name| (name_key(name), true));
        for (key, is_other_name) in [(name_key(&entry.name), false)].into_iter().chain(other_names) {
            if key.is_empty() {
                continue;
            }
            let named = self.by_name.entry(key).or_default();
            if named.last().is_none_or(|last| last.entry != index) {
                named.push(Named {
                    entry: index,
                    is_other_name,
                });
            }
        }
        if !entry.postal_code.is_empty() {
            self.by_code
                .entry(code_key(&entry.postal_code))
                .or_default()
                .push(index);
        }
        self.entries.push(entry);
    }

    pub fn named(&self, name: &str) -> &[Named] {
        self.by_name.get(&name_key(name)).map_or(&[], Vec::as_slice)
    }

    pub fn coded(&self, code: &str) -> &[usize] {
        self.by_code.get(&code_key(code)).map_or(&[], Vec::as_slice)
    }

    pub fn has_codes(&self) -> bool {
        !self.by_code.is_empty()
    }
}

#[derive(Default)]
pub struct Gazetteer {
    /// The two letters of the country that each name or code stands for.
    countries: HashMap<String, String>,
    pub regions: Vec<Region>,
    /// The regions that each name or code of letters stands for, in any country.
    regions_by_name: HashMap<String, Vec<usize>>,
    /// The regions by their country and their code in GeoNames. The numbers among those are in no address.
    regions_by_code: HashMap<(String, String), usize>,
    pub built_in: PlaceList,
    /// The places of the user's own files.
    pub own: PlaceList,
}

impl Gazetteer {
    pub fn add_country<'n>(&mut self, code: &'n str, names: impl IntoIterator<Item = &'n str>) {
        for name in names.into_iter().chain([code]) {
            self.countries.entry(area_key(name)).or_insert_with(|| code.to_owned());
        }
    }

    pub fn country(&self, name: &str) -> Option<&str> {
        self.countries.get(&area_key(name)).map(String::as_str)
    }

    pub fn regions_named(&self, name: &str) -> &[usize] {
        self.regions_by_name.get(&area_key(name)).map_or(&[], Vec::as_slice)
    }

    /// The region of a country that has any of these names, which then has them all. It is added if it is new.
    pub fn add_region(&mut self, country: &str, names: &[&str]) -> usize {
        let named = names.iter().flat_map(|name| self.regions_named(name));
        let known = named.copied().find(|&region| self.regions[region].country == country);
        let region = known.unwrap_or_else(|| {
            let name = names.first().copied().unwrap_or_default().to_owned();
            self.regions.push(Region {
                country: country.to_owned(),
                name,
            });
            self.regions.len() - 1
        });
        for name in names {
            let regions = self.regions_by_name.entry(area_key(name)).or_default();
            if !regions.contains(&region) {
                regions.push(region);
            }
        }
        region
    }

    /// The region that has a code in GeoNames. If it is new, it is added with these names.
    pub fn add_coded_region(&mut self, country: &str, code: &str, names: &[&str]) -> Option<usize> {
        if code.is_empty() {
            return None;
        }
        let key = (country.to_owned(), code.to_owned());
        if let Some(&region) = self.regions_by_code.get(&key) {
            return Some(region);
        }
        let letters = Some(code).filter(|code| code.chars().all(char::is_alphabetic));
        let region = self.add_region(country, &Vec::from_iter(names.iter().copied().chain(letters)));
        self.regions_by_code.insert(key, region);
        Some(region)
    }

    /// Such as "Springfield, Illinois, US".
    pub fn describe(&self, entry: &Entry) -> String {
        let region = entry.region.map_or("", |region| &self.regions[region].name);
        with_commas([&entry.postal_code, &entry.name, region, &entry.country])
    }
}
