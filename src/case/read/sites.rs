//! Suppliers, facilities and customers from what their tables state.

use super::statements::{About, Context, STANDINGS, Statements};
use crate::case::findings::{Findings, quoted};
use crate::case::names::NameIndex;
use crate::case::{Customer, Facility, Place, Standing, Supplier};

fn each<T>(
    table: &Statements,
    names: &NameIndex,
    context: &Context,
    mut build: impl FnMut(&str, &About) -> T,
) -> Vec<T> {
    let build = |(index, name)| build(name, &table.about(index, &|| quoted(name), context));
    names.iter().enumerate().map(build).collect()
}

fn place(says: &About, findings: &mut Findings) -> Option<Place> {
    let (latitude, longitude) = (says.single("latitude", findings), says.single("longitude", findings));
    if latitude.is_some() != longitude.is_some() {
        says.warn("has only one of latitude and longitude, so it has no place", findings);
    }
    Some(Place { latitude: latitude?, longitude: longitude? })
}

pub fn suppliers(table: &Statements, names: &NameIndex, context: &Context, findings: &mut Findings) -> Vec<Supplier> {
    each(table, names, context, |name, says| {
        Supplier::new(name.to_owned(), place(says, findings), |column| says.parameter(column, findings))
    })
}

pub fn facilities(table: &Statements, names: &NameIndex, context: &Context, findings: &mut Findings) -> Vec<Facility> {
    each(table, names, context, |name, says| {
        let place = place(says, findings);
        let kind = says.single("kind", findings).map(|index| context.kinds.get(index as usize).to_owned());
        let standing = says.single("status", findings).map_or(Standing::Candidate, |index| STANDINGS[index as usize].0);
        Facility::new(name.to_owned(), place, kind, standing, false, |column| says.parameter(column, findings))
    })
}

pub fn customers(table: &Statements, names: &NameIndex, context: &Context, findings: &mut Findings) -> Vec<Customer> {
    each(table, names, context, |name, says| {
        Customer::new(name.to_owned(), place(says, findings), |column| says.parameter(column, findings))
    })
}
