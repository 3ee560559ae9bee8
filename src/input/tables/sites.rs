//! Suppliers, facilities and customers from what their tables state.

use super::{status, stock};
use crate::case::{Customer, Facility, FacilityId, Identity, NameIndex, PeriodId, Place, Size, Supplier, Varying};
use crate::input::findings::{Findings, quoted};
use crate::input::statements::{About, Context, EACH, Layer, Statements};

pub type SiteTable<'a> = (Statements<'a>, NameIndex);

fn each<T>(
    (statements, names): &SiteTable,
    context: &Context,
    findings: &mut Findings,
    mut build: impl FnMut(Identity, About, &mut Findings) -> T,
) -> Vec<T> {
    let build = |(index, name)| {
        let says = About {
            statements,
            layers: &Layer::only(index),
            size: EACH,
            name: &|| quoted(name),
            context,
        };
        let latitude = says.single("latitude", findings);
        let longitude = says.single("longitude", findings);
        if latitude.is_some() != longitude.is_some() {
            says.warn(
                "",
                "has only one of latitude and longitude, so it has no place",
                findings,
            );
        }
        let place = latitude
            .zip(longitude)
            .map(|(latitude, longitude)| Place { latitude, longitude });
        let kind = says
            .single("kind", findings)
            .map(|index| context.kinds.get(index as usize).to_owned());
        build(
            Identity {
                name: name.to_owned(),
                place,
                kind,
            },
            says,
            findings,
        )
    };
    names.iter().enumerate().map(build).collect()
}

pub fn suppliers(table: &SiteTable, context: &Context, findings: &mut Findings) -> Vec<Supplier> {
    each(table, context, findings, |identity, says, findings| {
        let standing = status::standing(&says, findings);
        let mut supplier = Supplier::new(identity, standing, |column| says.parameter(column, findings));
        status::settle_down(&mut supplier.down, &says, findings);
        supplier
    })
}

fn sizes_of(facility: FacilityId, says: About, findings: &mut Findings) -> Vec<Size> {
    let named = &says.statements.subjects[facility.0].sizes;
    let size = |&size: &u32| {
        let name = if size == EACH {
            ""
        } else {
            says.context.sizes.get(size as usize)
        };
        let says = About { size, ..says };
        let size = Size::new(facility, name.to_owned(), true, |column| {
            says.parameter(column, findings)
        });
        let room = says.single("expansion_limit", &mut Findings::default()).unwrap_or(0.0);
        let most = size.capacity.greatest().unwrap_or(0.0) + room;
        if size.min_throughput.any(|least| least > most) {
            says.warn(
                "min_throughput",
                "has a min_throughput above its capacity, which it can never meet",
                findings,
            );
        }
        size
    };
    (if named.is_empty() { &[EACH][..] } else { named })
        .iter()
        .map(size)
        .collect()
}

pub fn facilities(table: &SiteTable, context: &Context, findings: &mut Findings) -> (Vec<Facility>, Vec<Size>) {
    let mut sizes = Vec::new();
    let facilities = each(table, context, findings, |identity, says, findings| {
        let standing = status::standing(&says, findings);
        let is_existing = says.single("existing", findings) == Some(1.0);
        let first = sizes.len();
        sizes.extend(sizes_of(FacilityId(says.layers[0].subject), says, findings));
        let mut facility = Facility::new(
            identity,
            standing,
            is_existing,
            first..sizes.len(),
            Vec::new(),
            |column| says.parameter(column, findings),
        );
        if !is_existing && facility.closing_cost.any(|cost| cost != 0.0) {
            let message =
                "has a closing_cost, but isn't existing, so it is never paid; add a column \"existing\" with yes";
            says.warn("closing_cost", message, findings);
            facility.closing_cost = Varying::constant(0.0);
        }
        if is_existing
            && sizes[first..]
                .iter()
                .all(|size| size.opening_cost.in_period(PeriodId::FIRST) > 0.0)
        {
            says.warn(
                "opening_cost",
                "is existing, and still pays its opening_cost if it is kept",
                findings,
            );
        }
        status::settle_down(&mut facility.down, &says, findings);
        stock::settle(&mut facility, &says, findings);
        facility
    });
    (facilities, sizes)
}

pub fn customers(table: &SiteTable, context: &Context, findings: &mut Findings) -> Vec<Customer> {
    each(table, context, findings, |identity, says, findings| {
        let is_single_sourced = says.single("single_source", findings) == Some(1.0);
        Customer::new(identity, is_single_sourced, |column| says.parameter(column, findings))
    })
}
