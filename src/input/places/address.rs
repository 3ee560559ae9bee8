//! What a site's rows say of where it is.

use crate::case::{NameIndex, same_name};
use crate::input::schema::{CITY, COUNTRY, POSTAL_CODE, REGION};
use crate::input::sheet::{InputTable, Slot};

/// What no row states is blank.
#[derive(Clone, Copy, Default)]
pub struct Address<'a> {
    pub city: &'a str,
    pub region: &'a str,
    pub country: &'a str,
    pub postal_code: &'a str,
    /// The first row that has its town or its postal code.
    pub row: usize,
    /// Two rows have different towns, regions or countries.
    pub is_contradicted: bool,
    /// Two rows have different postal codes, as the order lines of one town do.
    pub has_several_codes: bool,
}

/// Takes a row's text unless an earlier row had one. Says whether the two differ.
fn differs<'a>(known: &mut &'a str, text: &'a str) -> bool {
    if known.is_empty() {
        *known = text;
    }
    !text.is_empty() && !same_name(known, text)
}

impl<'a> Address<'a> {
    /// The address of each of these sites, or none if the table has no column for towns or postal codes.
    pub fn of_each(table: &InputTable<'a>, name_slot: Slot, names: &NameIndex) -> Vec<Self> {
        let slots = [CITY.name, REGION.name, COUNTRY.name, POSTAL_CODE.name].map(|column| table.slot(column));
        if slots.iter().all(Option::is_none) {
            return Vec::new();
        }
        let mut addresses = vec![Self::default(); names.len()];
        for row in table.rows() {
            let Some(site) = names.find(table.text(row, name_slot)) else {
                continue;
            };
            let address = &mut addresses[site];
            if !address.is_stated() {
                address.row = row;
            }
            let [city, region, country, postal_code] = slots.map(|slot| slot.map_or("", |slot| table.text(row, slot)));
            address.is_contradicted |= differs(&mut address.city, city);
            address.is_contradicted |= differs(&mut address.region, region);
            address.is_contradicted |= differs(&mut address.country, country);
            address.has_several_codes |= differs(&mut address.postal_code, postal_code);
        }
        addresses
    }

    /// Whether it has enough to look for.
    pub fn is_stated(&self) -> bool {
        !self.city.is_empty() || !self.postal_code.is_empty()
    }

    pub fn text(&self) -> String {
        with_commas([self.postal_code, self.city, self.region, self.country])
    }
}

/// The parts that aren't blank.
pub fn with_commas<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty())).join(", ")
}
