//! Changes to the columns of sites, sizes, processes and lanes.

use super::selection::Cells;
use super::values::NewValue;
use crate::case::{
    Case, CaseField, Enables, Extent, FacilityId, Holds, InputColumn, Measure, Parameter, ProductId, Requirement, Site,
    Subject, Varying, limits, quoted,
};
use crate::input::sheet::flags;

/// Changes one column of each subject, and says whether that changed anything. `value_count` grows by the numbers
/// that are spelled out.
pub fn change(
    case: &mut Case,
    subjects: &[Subject],
    parameter: &Parameter,
    mut cells: Cells,
    new: NewValue,
    value_count: &mut usize,
) -> Result<bool, String> {
    let column = new.column;
    // In production.csv, the product only says which row is meant.
    if !column.by_product {
        cells.products = None;
    }
    let sets_all_products = !new.is_factor && parameter.product.is_empty();
    let mut is_changed = false;
    // The lanes of a group share one table, and go on sharing one if they get the result of the lane before.
    let mut last_change: Option<(Varying, Varying)> = None;
    for &subject in subjects {
        if let Some(field) = column.field {
            is_changed |= change_field(case, subject, field, new)?;
            continue;
        }
        if has_no_effect(case, subject, new) {
            continue;
        }
        if column.holds == Holds::Usage {
            is_changed |= change_measures(case, subject, cells, new);
            if new.measure().is_some() {
                continue;
            }
        }
        let in_use = if sets_all_products {
            cells_in_use(case, subject, column)
        } else {
            None
        };
        let keys = cells
            .extent(case)
            .union(in_use.as_ref().map_or(Extent::ONE, Varying::extent));
        // A change that leaves a lane without terms as it is needn't give it any.
        if new.is_factor
            && case
                .parameter(subject, column.name)
                .is_some_and(|table| !table.any(|value| value.abs() > 0.0))
        {
            continue;
        }
        let Some(table) = case.parameter_mut(subject, column.name) else {
            continue;
        };

        if let Some((before, after)) = &last_change
            && in_use.is_none()
            && before.has_values_of(table)
        {
            *table = after.clone();
        } else {
            let extent = keys.union(table.extent());
            *value_count = value_count.saturating_add(extent.size());
            if *value_count > limits::VALUES {
                return Err(format!(
                    "spelled out, its numbers are over the limit of {}",
                    limits::VALUES
                ));
            }
            let changed = new.table(table, cells, extent, in_use.as_ref())?;
            is_changed |= !changed.has_values_of(table);
            last_change = in_use.is_none().then(|| (table.clone(), changed.clone()));
            *table = changed;
        }

        if let Subject::Site(Site::Facility(facility)) = subject
            && column.is_of_stock()
            && !new.is_factor
        {
            // Where some products were in use, only those have changed, and they are held already.
            let is_for_all = column.by_product && !in_use.as_ref().is_some_and(Varying::is_ever_positive);
            let_hold(case, facility, column, cells, is_for_all)?;
        }
    }
    Ok(is_changed)
}

/// Has these cells of a usage name the new measure, or else none, so that they keep their new numbers. Says whether
/// that changed a word.
fn change_measures(case: &mut Case, subject: Subject, cells: Cells, new: NewValue) -> bool {
    let name = new.column.name;
    let old = case.words(subject).of(name).cloned().unwrap_or(Varying::UNSTATED);
    let words = Varying::tabulate(cells.extent(case).union(old.extent()), |product, when| {
        if cells.contain(product, when) {
            new.measure().map(Measure::code)
        } else {
            old.stated(product, when)
        }
    });
    let is_changed = !words.has_values_of(&old);
    case.words_mut(subject).set(name, words);
    is_changed && !new.is_factor
}

/// Sets a field, and says whether it was something else.
fn set<T: PartialEq + Copy>(field: &mut T, new: T) -> bool {
    std::mem::replace(field, new) != new
}

/// Changes a column that the case keeps in a form of its own, and says whether that changed anything.
fn change_field(case: &mut Case, subject: Subject, field: CaseField, new: NewValue) -> Result<bool, String> {
    let set_standing = |standing: &mut _| set(standing, flags::changed_standing(*standing, new.column, new.number));
    Ok(match (field, subject) {
        (CaseField::Standing, Subject::Site(Site::Supplier(id))) => set_standing(&mut case.suppliers[id].standing),
        (CaseField::Standing, Subject::Site(Site::Facility(id))) => set_standing(&mut case.facilities[id].standing),
        (CaseField::Standing, Subject::Lane(id)) => set_standing(&mut case.lanes[id].standing),
        (CaseField::SingleSourcing, Subject::Site(Site::Customer(id))) => {
            set(&mut case.customers[id].is_single_sourced, new.number > 0.0)
        }
        (CaseField::LaneLength, Subject::Lane(id)) => {
            let length = new.applied_to(case.lanes[id].length)?;
            set(&mut case.lanes[id].length, length)
        }
        _ => false,
    })
}

/// Whether the same edit in the subject's file would leave the case as it is.
fn has_no_effect(case: &Case, subject: Subject, new: NewValue) -> bool {
    if let Subject::Site(Site::Facility(id)) = subject
        && new.column.needs_existing_site
    {
        return !case.facilities[id].is_existing;
    }
    // A limit that is left out beside its alternative, as a supply beside a total supply, is a blank to multiply.
    if let Some((alternative, Some(f64::INFINITY))) = new.column.alternative
        && new.is_factor
    {
        let is_limited = |name| {
            case.parameter(subject, name)
                .is_some_and(|limit| limit.any(f64::is_finite))
        };
        return is_limited(alternative) && !is_limited(new.column.name);
    }
    false
}

/// 1 where a subject has a use for a column, and else 0; `None` if it has a use for all of it. Setting a supplier's
/// supply is hardly meant to have it sell every product, nor setting a lane's cost to open it to them.
fn cells_in_use(case: &Case, subject: Subject, column: &InputColumn) -> Option<Varying> {
    let by_product = Extent {
        products: case.products.len(),
        ..Extent::ONE
    };
    let in_use = match (column.enables?, subject) {
        (Enables::Carriage, Subject::Lane(id)) => {
            let lane = &case.lanes[id];
            Varying::tabulate(lane.priced_extent(), |product, when| {
                Some(lane.is_priced(product, when).into())
            })
        }
        (Enables::Trade, Subject::Site(Site::Customer(id))) => Varying::tabulate(by_product, |product, _| {
            Some(case.customers[id].ever_takes(product).into())
        }),
        (Enables::Trade, _) => {
            let quantity = case.parameter(subject, column.name)?;
            Varying::tabulate(by_product, |product, _| {
                Some((quantity.peak(product) > Some(0.0)).into())
            })
        }
        (Enables::Stock, Subject::Site(Site::Facility(id))) if column.by_product => {
            Varying::tabulate(by_product, |product, _| Some(case.facilities[id].holds(product).into()))
        }
        _ => return None,
    };
    in_use.any(|used| used == 0.0).then_some(in_use)
}

/// To state any column about stock lets a facility hold the product, at no cost unless one is stated.
fn let_hold(
    case: &mut Case,
    facility: FacilityId,
    column: &InputColumn,
    cells: Cells,
    is_for_all: bool,
) -> Result<(), String> {
    let products = cells.extent(case).products;
    let facility = &mut case.facilities[facility];
    let old_cost = facility.holding_cost.clone();
    let is_meant = |product: ProductId| match cells.products {
        Some(_) => cells.has_product(product),
        None => is_for_all || !old_cost.is_ever_stated(),
    };
    let extent = old_cost.extent().union(Extent {
        products,
        ..Extent::ONE
    });
    facility.holding_cost = Varying::tabulate(extent, |product, when| {
        let is_held = is_meant(product) || old_cost.peak(product).is_some();
        old_cost.stated(product, when).or(is_held.then_some(0.0))
    });

    // Beside a storage capacity, the reader keeps other products out by a max_stock of 0. An edit of the file
    // might lift that, and it can't be told from a 0 that is stated.
    let changes_limit = column.requirement == Some(Requirement::StockLimits);
    if changes_limit || !column.by_product || !facility.storage_capacity.any(f64::is_finite) {
        return Ok(());
    }
    for (product, name) in case.products.iter_enumerated() {
        if is_meant(product) && facility.max_stock.peak(product) == Some(0.0) {
            return Err(format!(
                "{} has no room for {}; set its max_stock on an earlier row",
                quoted(&facility.name),
                quoted(name)
            ));
        }
    }
    Ok(())
}
