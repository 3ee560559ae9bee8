//! Suppliers, facilities and customers from what their tables state.

use std::collections::HashMap;

use typed_index_collections::TiVec;

use super::site_groups::Names;
use super::{status, stock};
use crate::case::{
    Customer, CustomerId, Extent, Facility, FacilityId, History, Holds, Identity, NameIndex, Period, PeriodId, Place,
    PlanePoint, ProductId, Size, SizeId, Supplier, SupplierId, Varying, limits, quoted,
};
use crate::input::findings::Findings;
use crate::input::places::Address;
use crate::input::sheet::InputTable;
use crate::input::sheet::value::as_decimal;
use crate::input::statements::{Context, EACH, Layer, ProductKey, Statements, SubjectRows};

/// The statements of one table of sites. A subject is a site's place among the `names`.
pub struct SiteTable<'a> {
    pub statements: Statements<'a>,
    pub names: NameIndex,
    /// What each site's rows say of where it is. It is empty if the table has no column for that.
    pub addresses: Vec<Address<'a>>,
}

impl<'a> SiteTable<'a> {
    /// `None` if the table has no column for the sites' names.
    pub fn collect(table: InputTable<'a>, context: &mut Context, findings: &mut Findings) -> Option<Self> {
        let name_slot = *table
            .slots()
            .iter()
            .find(|slot| slot.column.required && slot.column.holds == Holds::Key)?;
        let mut names = NameIndex::default();
        let site_of = |table: &InputTable, row, findings: &mut Findings| {
            let name = table.required_name(row, name_slot, findings)?;
            Some(names.add(name))
        };
        let mut statements = Statements::collect(table, limits::NAMES, ProductKey::Narrows, site_of, context, findings);
        let mut addresses = Address::of_each(&statements.table, name_slot, &names);
        let has_address = |subject: usize| addresses.get(subject).is_some_and(Address::is_stated);
        let groups = Names {
            statements: &statements,
            names: &names,
            has_address: &has_address,
            context,
        }
        .groups(findings);
        if !groups.is_empty() {
            statements.hand_down(&groups, findings);
            let is_site = |&(subject, _): &(usize, &str)| groups.iter().all(|group| group.subject != subject);
            names = NameIndex::of(names.iter().enumerate().filter(is_site).map(|(_, name)| name));
            addresses = Address::of_each(&statements.table, name_slot, &names);
        }
        Some(Self {
            statements,
            names,
            addresses,
        })
    }

    /// Reads what every site has, and has `build` make each site from that and its rows.
    fn each_site<Id, T>(
        &self,
        context: &Context,
        findings: &mut Findings,
        mut build: impl FnMut(Identity, &SubjectRows, &mut Findings) -> T,
    ) -> TiVec<Id, T> {
        let mut sites = TiVec::with_capacity(self.names.len());
        for (subject, name) in self.names.iter().enumerate() {
            let rows = SubjectRows {
                statements: &self.statements,
                layers: &[Layer { subject, rank: 0 }],
                size: EACH,
                name: &|| quoted(name),
                context,
            };
            let place = read_place(&rows, findings);
            let point = read_point(&rows, findings).filter(|_| place.is_none());
            let kind = rows
                .single("kind", findings)
                .map(|index| context.kinds.get(index as usize).to_owned());
            sites.push(build(
                Identity {
                    name: name.to_owned(),
                    place,
                    point,
                    kind,
                },
                &rows,
                findings,
            ));
        }
        sites
    }

    pub fn suppliers(&self, context: &Context, findings: &mut Findings) -> TiVec<SupplierId, Supplier> {
        self.each_site(context, findings, |identity, rows, findings| {
            let standing = status::standing(rows, findings);
            let mut supplier = Supplier::new(identity, standing, |column| rows.parameter(column, findings));
            status::settle_down(&mut supplier.down, rows, findings);
            supplier.words = rows.words(supplier.parameters());
            warn_of_recovery(&supplier.recovery, &supplier.reliability, rows, findings);
            warn_of_min_supply(&supplier, rows, findings);
            supplier
        })
    }

    /// The facilities, whose sizes are added to `sizes`.
    pub fn facilities(
        &self,
        sizes: &mut TiVec<SizeId, Size>,
        context: &Context,
        findings: &mut Findings,
    ) -> TiVec<FacilityId, Facility> {
        self.each_site(context, findings, |identity, rows, findings| {
            read_facility(identity, rows, &mut sizes.raw, findings)
        })
    }

    /// The customers. One that states no demand wants what the history brought it.
    pub fn customers(
        &self,
        history: &History,
        periods: &[Period],
        context: &Context,
        findings: &mut Findings,
    ) -> TiVec<CustomerId, Customer> {
        self.each_site(context, findings, |identity, rows, findings| {
            let is_single_sourced = rows.single("single_source", findings) == Some(1.0);
            Customer::new(identity, is_single_sourced, None, |column| {
                if column.comes_in_orders && history.has_lines() && rows.stated(column.name).next().is_none() {
                    return demand_from_history(history, periods, rows, findings);
                }
                rows.parameter(column, findings)
            })
        })
    }
}

fn demand_from_history(history: &History, periods: &[Period], rows: &SubjectRows, findings: &mut Findings) -> Varying {
    let customer = CustomerId(rows.layers[0].subject);
    let dated = periods.iter().filter(|period| period.dates.is_some()).count();
    let extent = Extent {
        products: rows.context.products.len().max(1),
        periods: if dated > 0 { periods.len() } else { 1 },
        economies: 1,
    };
    let mut totals: HashMap<(ProductId, usize), f64> = HashMap::new();
    let mut has_undated = false;
    let mut has_untimely = false;
    for (_, line) in history.lines_to(customer.into()) {
        let mut is_counted = false;
        for period in (0..extent.periods).filter(|&period| periods[period].has(line)) {
            *totals.entry((line.product, period)).or_default() += line.units;
            is_counted = true;
        }
        has_undated |= line.date.is_none();
        has_untimely |= !is_counted;
    }
    if has_undated && dated > 1 {
        rows.warn(
            "has lines in the history without a date, so it wants them in every period; give them dates",
            findings,
        );
    }
    if has_untimely {
        let remedy = "change the periods' dates, or leave such lines out with history_start and history_end";
        rows.warn(
            format_args!("has lines in the history that fall in no period, so it doesn't want them; {remedy}"),
            findings,
        );
    }
    if totals.is_empty() {
        if !has_untimely && rows.stated("max_demand").next().is_none() {
            rows.warn(
                "has no demand, and no line of the history that counts; 0 is used",
                findings,
            );
        }
        return Varying::constant(0.0);
    }
    Varying::tabulate(extent, |product, when| {
        Some(
            totals
                .get(&(product, when.period.0))
                .map_or(0.0, |&total| as_decimal(total)),
        )
    })
}

fn read_place(rows: &SubjectRows, findings: &mut Findings) -> Option<Place> {
    let latitude = rows.single("latitude", findings);
    let longitude = rows.single("longitude", findings);
    if latitude.is_some() != longitude.is_some() {
        rows.warn("has only one of latitude and longitude, so it has no place", findings);
    }
    Some(Place {
        latitude: latitude?,
        longitude: longitude?,
    })
}

fn read_point(rows: &SubjectRows, findings: &mut Findings) -> Option<PlanePoint> {
    let x = rows.single("x", findings);
    let y = rows.single("y", findings);
    if x.is_some() != y.is_some() {
        rows.warn("has only one of x and y, so it has no place", findings);
    }
    Some(PlanePoint { x: x?, y: y? })
}

/// Warns of a `recovery` that can never come about.
fn warn_of_recovery(recovery: &Varying, reliability: &Varying, rows: &SubjectRows, findings: &mut Findings) {
    if !recovery.is_ever_positive() {
        return;
    }
    if rows.context.periods.len() < 2 {
        rows.warn_at(
            "recovery",
            "has a recovery, which has no effect with one period",
            findings,
        );
    } else if !reliability.any(|chance| chance < 1.0) {
        let predicate =
            "has a recovery, but no reliability below 1, so it has no effect; an outage that down states ends at a 0";
        rows.warn_at("recovery", predicate, findings);
    }
}

fn warn_of_min_supply(supplier: &Supplier, rows: &SubjectRows, findings: &mut Findings) {
    let least = &supplier.min_supply;
    let extent = least
        .extent()
        .union(supplier.supply.extent())
        .union(supplier.total_supply.extent());
    let is_too_much = |(product, when)| {
        least.at(product, when)
            > supplier
                .supply
                .at(product, when)
                .min(supplier.total_supply.during(when))
    };
    if least.is_ever_positive() && extent.cells().take(limits::VALUES).any(is_too_much) {
        rows.warn_at(
            "min_supply",
            "has a min_supply above its supply, which it can never ship",
            findings,
        );
    }
}

/// Warns of the columns about stock and sizes that the rest of a facility leaves without effect.
fn warn_of_idle_columns(facility: &Facility, sizes: &[Size], rows: &SubjectRows, findings: &mut Findings) {
    if sizes.iter().any(|size| size.resize_cost.is_ever_stated()) {
        if sizes.len() < 2 {
            rows.warn_at(
                "resize_cost",
                "has a resize_cost, but only one size, so it is never paid",
                findings,
            );
        } else if rows.context.periods.len() < 2 {
            let remedy = "for a size that an existing site could change to now, state an opening_cost";
            rows.warn_at(
                "resize_cost",
                format_args!("has a resize_cost, which is never paid with one period; {remedy}"),
                findings,
            );
        }
    }
    if facility.storage_usage.any(|usage| usage != 1.0) && !facility.storage_capacity.any(f64::is_finite) {
        rows.warn_at(
            "storage_usage",
            "has a storage_usage, but no storage_capacity for it to take",
            findings,
        );
    }
}

fn read_size(facility: FacilityId, rows: &SubjectRows, findings: &mut Findings) -> Size {
    let name = if rows.size == EACH {
        ""
    } else {
        rows.context.sizes.get(rows.size as usize)
    };
    let mut size = Size::new(facility, name.to_owned(), true, |column| {
        rows.parameter(column, findings)
    });
    size.words = rows.words(size.parameters());
    // The mistakes in this column are reported when the facility itself is read.
    let expansion = rows.single("expansion_limit", &mut Findings::default()).unwrap_or(0.0);
    let most = size.capacity.greatest().unwrap_or(0.0) + expansion;
    if size.min_throughput.any(|least| least > most) {
        let predicate = "has a min_throughput above its capacity, which it can never meet";
        rows.warn_at("min_throughput", predicate, findings);
    }
    size
}

/// Reads one facility, and appends its sizes to `sizes`.
fn read_facility(identity: Identity, rows: &SubjectRows, sizes: &mut Vec<Size>, findings: &mut Findings) -> Facility {
    let standing = status::standing(rows, findings);
    let is_existing = rows.single("existing", findings) == Some(1.0);

    let id = FacilityId(rows.layers[0].subject);
    let named_sizes = rows.statements.sizes_of(id.0);
    let own_sizes = if named_sizes.is_empty() {
        &[EACH][..]
    } else {
        named_sizes
    };
    let first_size = sizes.len();
    for &size in own_sizes {
        sizes.push(read_size(id, &SubjectRows { size, ..*rows }, findings));
    }

    let size_range = first_size..sizes.len();
    let parameter = |column| rows.parameter(column, findings);
    let mut facility = Facility::new(
        identity,
        standing,
        is_existing,
        size_range,
        Default::default(),
        parameter,
    );
    facility.words = rows.words(facility.parameters());
    if !is_existing && facility.closing_cost.any(|cost| cost != 0.0) {
        let predicate =
            "has a closing_cost, but isn't existing, so it is never paid; add a column \"existing\" with yes";
        rows.warn_at("closing_cost", predicate, findings);
        facility.closing_cost = Varying::constant(0.0);
    }
    let costs_to_open = |size: &Size| size.opening_cost.in_period(PeriodId::FIRST) > 0.0;
    if is_existing && sizes[first_size..].iter().all(costs_to_open) {
        rows.warn_at(
            "opening_cost",
            "is existing, and still pays its opening_cost if it is kept",
            findings,
        );
    }
    status::settle_down(&mut facility.down, rows, findings);
    stock::settle(&mut facility, rows, findings);
    warn_of_recovery(&facility.recovery, &facility.reliability, rows, findings);
    warn_of_idle_columns(&facility, &sizes[first_size..], rows, findings);
    facility
}
