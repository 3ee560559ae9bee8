//! The names of products, periods, scenarios, kinds and sizes, which all the tables of a case share.

use std::cell::Cell;

use crate::case::{NameIndex, PeriodId, quoted};
use crate::input::findings::Findings;
use crate::input::schema::CaseFormat;
use crate::input::sheet::wide::Keys;
use crate::input::sheet::{InputTable, Slot};

/// The number that stands for a blank key.
pub const EACH: u32 = u32::MAX;
/// As a product, this says that a row is meant for each, which a blank only implies.
pub const EVERY_PRODUCT: &str = "*";

/// What a row's cell for a period or a scenario says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Key {
    Blank,
    /// The name has this place in its list.
    Named(usize),
    /// The name isn't in its list. That has been reported, unless the list itself couldn't be read.
    Unknown,
}

impl Key {
    /// The period that a cell for periods names, if it names one.
    pub fn period(self) -> Option<PeriodId> {
        match self {
            Self::Named(index) => Some(PeriodId(index)),
            Self::Blank | Self::Unknown => None,
        }
    }

    /// The key as a statement keeps it.
    pub(super) fn number(self) -> u32 {
        match self {
            Self::Named(index) => index as u32,
            Self::Blank | Self::Unknown => EACH,
        }
    }
}

/// What a row's cell for a product says. A product and a family are each a place in their list.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Products {
    Each,
    One(usize),
    Family(usize),
}

#[derive(Default)]
pub struct Context {
    /// Empty without scenarios.csv.
    pub scenarios: NameIndex,
    pub scenarios_unreadable: bool,
    /// Empty without periods.csv.
    pub periods: NameIndex,
    pub periods_unreadable: bool,
    pub products: NameIndex,
    pub families: NameIndex,
    /// The products of each family, ascending.
    pub family_members: Vec<Vec<usize>>,
    /// The words of the columns that hold any, other than `kind`.
    pub labels: NameIndex,
    pub kinds: NameIndex,
    pub sizes: NameIndex,
    /// How many numbers the rows about groups, and about all of a site's sizes, have been spelled out to.
    pub copied: Cell<usize>,
}

impl Context {
    /// The names that may head the columns of a wide table.
    pub fn keys(&self) -> Keys<'_> {
        Keys {
            scenarios: &self.scenarios,
            periods: &self.periods,
            products: &self.products,
        }
    }

    /// The products that a name stands for. One that is new is added to the case's. A product wins over a family.
    pub fn products_named(&mut self, name: &str) -> Products {
        match self.families.find(name) {
            Some(family) if self.products.find(name).is_none() => Products::Family(family),
            _ => Products::One(self.products.add(name)),
        }
    }

    /// What a row's cell for a product says.
    pub fn product(&mut self, table: &InputTable, row: usize, findings: &mut Findings) -> Products {
        match table.name(row, table.slot("product"), findings) {
            Some(name) if name != EVERY_PRODUCT || table.part(row).schema.format == CaseFormat::One => {
                self.products_named(name)
            }
            _ => Products::Each,
        }
    }

    /// The products that a cell names. One that stands for each names none.
    pub fn members<'c>(&'c self, products: &'c Products) -> &'c [usize] {
        match products {
            Products::Each => &[],
            Products::One(only) => std::slice::from_ref(only),
            Products::Family(family) => &self.family_members[*family],
        }
    }

    /// The scenario that a row names in the table's column for scenarios, which is `slot`.
    pub(super) fn scenario(&self, table: &InputTable, row: usize, slot: Option<Slot>, findings: &mut Findings) -> Key {
        let (Some(name), Some(slot)) = (table.name(row, slot, findings), slot) else {
            return Key::Blank;
        };
        if let Some(index) = self.scenarios.find(name) {
            return Key::Named(index);
        }
        if !self.scenarios_unreadable {
            let mut hint = self.scenarios.hint(name);
            if hint.is_empty() {
                hint = "; list it in scenarios.csv, or leave the cell blank for every scenario".to_owned();
            }
            let message = format!("no scenario is named {}{hint}", quoted(name));
            findings.error(table.cell_at(row, slot), message);
        }
        Key::Unknown
    }

    /// The period that a row names.
    pub fn period(&self, table: &InputTable, row: usize, findings: &mut Findings) -> Key {
        let slot = table.slot("period");
        let (Some(name), Some(slot)) = (table.name(row, slot, findings), slot) else {
            return Key::Blank;
        };
        if let Some(index) = self.periods.find_period(name) {
            return Key::Named(index);
        }
        if !self.periods_unreadable {
            let mut hint = self.periods.hint(name);
            // One year is a slip away from the next, so a similar year is no hint.
            if hint.is_empty() || name.parse::<f64>().is_ok() {
                hint = "; list it in periods.csv, or leave the cell blank for every period".to_owned();
            }
            let message = format!("no period is named {}{hint}", quoted(name));
            findings.error(table.cell_at(row, slot), message);
        }
        Key::Unknown
    }
}
