//! Fills a gazetteer: from the built-in list of towns, from files as GeoNames publishes them, and from the user's tables.

use std::io::Read;
use std::rc::Rc;

use flate2::read::GzDecoder;

use super::gazetteer::{Entry, Gazetteer};
use crate::case::{Place, quoted};
use crate::input::findings::Findings;
use crate::input::schema::PLACES;
use crate::input::sheet::number::Locale;
use crate::input::sheet::{self, Blocks, InputTable, Provenance, TablePart, header};

/// GeoNames' towns of 5,000 people or more (geonames.org, CC BY 4.0). scripts/make-towns.py makes the file, and describes it.
const TOWNS: &[u8] = include_bytes!("towns.tsv.gz");

/// How many cells a line has in GeoNames' files of postal codes, and in those of towns. Neither has a header.
const POSTAL_WIDTH: usize = 12;
const TOWN_WIDTH: usize = 19;

fn place_at(latitude: &str, longitude: &str) -> Option<Place> {
    let latitude: f64 = latitude.trim().parse().ok()?;
    let longitude: f64 = longitude.trim().parse().ok()?;
    (latitude.abs() <= 90.0 && longitude.abs() <= 180.0).then_some(Place { latitude, longitude })
}

/// Whether a file's first line is one of GeoNames', and no header.
fn is_of_geonames(bytes: &[u8]) -> bool {
    let first_line = bytes.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let first_line = String::from_utf8_lossy(first_line);
    let cells: Vec<&str> = first_line.split('\t').collect();
    match cells.len() {
        POSTAL_WIDTH => cells[9].is_empty() || place_at(cells[9], cells[10]).is_some(),
        TOWN_WIDTH => place_at(cells[4], cells[5]).is_some(),
        _ => false,
    }
}

fn built_in_text() -> String {
    let mut text = String::new();
    GzDecoder::new(TOWNS)
        .read_to_string(&mut text)
        .expect("the built-in list is gzipped text");
    text
}

pub struct Town {
    pub name: String,
    /// The two letters of its country.
    pub country: String,
    pub place: Place,
    pub population: u64,
}

/// The built-in towns, without all that it takes to find one by its name.
pub fn built_in_towns() -> Vec<Town> {
    let town = |line: &str| {
        let mut cells = line.strip_prefix("town\t")?.split('\t');
        Some(Town {
            country: cells.next()?.to_owned(),
            name: cells.nth(1)?.to_owned(),
            place: place_at(cells.next()?, cells.next()?)?,
            population: cells.next()?.parse().ok()?,
        })
    };
    built_in_text().lines().filter_map(town).collect()
}

impl Gazetteer {
    pub fn built_in() -> Self {
        let text = built_in_text();
        let mut gazetteer = Self::default();
        let mut cells = Vec::new();
        for line in text.lines() {
            cells.clear();
            cells.extend(line.split('\t'));
            match cells[..] {
                ["country", code, ref names @ ..] => gazetteer.add_country(code, names.iter().copied()),
                ["region", country, code, ref names @ ..] => {
                    gazetteer.add_coded_region(country, code, names);
                }
                [
                    "town",
                    country,
                    region,
                    name,
                    latitude,
                    longitude,
                    _population,
                    ref other_names @ ..,
                ] => {
                    let entry = Entry {
                        name: name.to_owned(),
                        postal_code: String::new(),
                        country: country.to_owned(),
                        region: gazetteer.add_coded_region(country, region, &[]),
                        place: place_at(latitude, longitude).expect("each built-in town has coordinates"),
                    };
                    gazetteer.built_in.add(entry, other_names.iter().copied());
                }
                _ => unreachable!("the built-in list has no other kind of line"),
            }
        }
        gazetteer
    }

    /// Adds the places of one of the user's files.
    pub fn add_file(&mut self, file: &str, bytes: &[u8], locale: Locale, findings: &mut Findings) -> Option<()> {
        if !is_of_geonames(bytes) {
            return self.add_table(file, bytes, locale, findings);
        }
        // These files have quotes within their cells and none round them, so they are no CSV.
        let text = sheet::decode(file, bytes, findings)?;
        for (line, text) in (1..).zip(text.lines()).filter(|(_, text)| !text.trim().is_empty()) {
            if self.add_geonames_line(&Vec::from_iter(text.split('\t'))).is_none() {
                let message =
                    "isn't a line of GeoNames, though the first one is; it needs the same cells, and coordinates";
                findings.error_once((file, line), message);
            }
        }
        Some(())
    }

    /// `None` if the cells are those of no such line.
    fn add_geonames_line(&mut self, cells: &[&str]) -> Option<()> {
        match *cells {
            // Some postal codes have no place.
            [_, _, _, _, _, _, _, _, _, "", "", _] => {}
            [
                country,
                postal_code,
                name,
                region,
                region_code,
                _,
                _,
                _,
                _,
                latitude,
                longitude,
                _,
            ] => {
                let mut names = vec![region, region_code];
                names.retain(|name| name.contains(char::is_alphabetic));
                let entry = Entry {
                    name: name.to_owned(),
                    postal_code: postal_code.to_owned(),
                    country: country.to_owned(),
                    region: (!names.is_empty()).then(|| self.add_region(country, &names)),
                    place: place_at(latitude, longitude)?,
                };
                self.own.add(entry, []);
            }
            [
                _,
                name,
                plain_name,
                other_names,
                latitude,
                longitude,
                class,
                _,
                country,
                _,
                region,
                ..,
            ] if cells.len() == TOWN_WIDTH => {
                let entry = Entry {
                    name: name.to_owned(),
                    postal_code: String::new(),
                    country: country.to_owned(),
                    region: self.add_coded_region(country, region, &[]),
                    place: place_at(latitude, longitude)?,
                };
                // The file of a whole country has its rivers and hills too.
                if class == "P" {
                    self.own.add(entry, other_names.split(',').chain([plain_name]));
                }
            }
            _ => return None,
        }
        Some(())
    }

    fn add_table(&mut self, file: &str, bytes: &[u8], locale: Locale, findings: &mut Findings) -> Option<()> {
        let is_header = |cell: &str| header::recognise(&PLACES, cell).is_some();
        let grid = sheet::read_grid(file, bytes, &is_header, &|sheet| sheet == PLACES.name, findings)?;
        let expected = "a table of places has the columns latitude and longitude, and city or postal_code";
        let Some((header, _)) = header::find(&grid, &PLACES) else {
            return findings.refuse(
                (file, 0),
                format_args!("is neither a file of GeoNames nor a table of places; {expected}"),
            );
        };
        header::check_titles(&grid, header, findings);
        header::check_widths(&grid, header, findings);
        let provenance = Provenance {
            file: file.to_owned(),
            blocks: Blocks::NoneCanBe,
            ..Provenance::default()
        };
        let mut part = TablePart::new(&PLACES, Rc::new(grid), header, provenance);
        part.forget_unread();
        if !part.has("city") && !part.has("postal_code") {
            return findings.refuse(part.header_at(), format_args!("names no place; {expected}"));
        }
        let parts = [part];
        let table = InputTable::bind(&parts, locale, "", findings)?;
        for row in table.rows() {
            self.add_row(&table, row, findings);
        }
        Some(())
    }

    /// A row without coordinates is passed over, as a list of postal codes has many.
    fn add_row(&mut self, table: &InputTable, row: usize, findings: &mut Findings) -> Option<()> {
        let text = |column| table.slot(column).map_or("", |slot| table.text(row, slot));
        let latitude = table.number(row, table.slot("latitude"), findings)?;
        let longitude = table.number(row, table.slot("longitude"), findings)?;
        let country = match text("country") {
            "" => String::new(),
            name => match self.country(name) {
                Some(code) => code.to_owned(),
                None => {
                    return findings.refuse(
                        table.at(row),
                        format_args!(
                            "no country is named {}; write its two letters, such as US",
                            quoted(name)
                        ),
                    );
                }
            },
        };
        let region = Some(text("region")).filter(|name| !name.is_empty());
        let entry = Entry {
            name: text("city").to_owned(),
            postal_code: text("postal_code").to_owned(),
            region: region.map(|name| self.add_region(&country, &[name])),
            country,
            place: Place { latitude, longitude },
        };
        self.own.add(entry, []);
        Some(())
    }
}
