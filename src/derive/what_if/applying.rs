//! A case and a what-if → the case that results, just as if its files had been edited.

use std::collections::HashSet;

use anyhow::Result;

use super::selection::{Cells, Roles, Selector};
use super::values::NewValue;
use crate::case::{Case, Change, EconomyId, Extent, InputColumn, Parameter, Site, Subject, Varying, WhatIf, limits};
use crate::input::STOCK_COLUMNS;
use crate::input::findings::{Findings, quoted};
use crate::input::sheet::flags;

/// `check` makes what-ifs until it has copied this many sites and lanes, and at least the next number of them.
const MOST_COPIED: usize = 2_000_000;
const FEWEST_MADE: usize = 20;

/// A case part of the way through a what-if.
struct Changing {
    case: Case,
    selector: Selector,
    stated_probabilities: HashSet<EconomyId>,
    /// How many numbers the changes have spelled out.
    values: usize,
}

/// 1 where a subject has a use for a column, and else 0. Setting a supplier's supply is hardly meant to have it
/// sell every product, nor setting a lane's cost to open it to them.
fn in_use(case: &Case, subject: Subject, column: &str) -> Option<Varying> {
    let by_product = |is_used: &dyn Fn(_) -> bool| {
        let extent = Extent {
            products: case.products.len(),
            ..Extent::ONE
        };
        Varying::tabulate(extent, |product, _| Some(is_used(product).into()))
    };
    let mask = match (subject, column) {
        (Subject::Lane(id), "cost" | "cost_per_distance") => {
            let lane = &case.lanes[id];
            let extent = lane.cost.extent().union(lane.cost_per_distance.extent());
            Varying::tabulate(extent, |product, when| {
                Some(lane.stated_freight(product, when).is_some().into())
            })
        }
        (Subject::Site(Site::Supplier(id)), "supply") => {
            by_product(&|it| case.suppliers[id].supply.peak(it) > Some(0.0))
        }
        (Subject::Site(Site::Customer(id)), "demand") => {
            by_product(&|it| case.customers[id].demand.peak(it) > Some(0.0))
        }
        (Subject::Site(Site::Facility(id)), _) if STOCK_COLUMNS.contains(&column) && column != "storage_capacity" => {
            by_product(&|it| case.facilities[id].holds(it))
        }
        _ => return None,
    };
    Some(mask).filter(|mask| mask.any(|used| used == 0.0))
}

impl Changing {
    /// Says whether it changed anything.
    fn make(&mut self, Change { parameter, edit, .. }: &Change) -> Result<bool, String> {
        let (table, column) = parameter.find()?;
        let new = NewValue::of(edit, column)?;
        let cells = self.selector.cells(&self.case, parameter)?;
        let group = |roles| {
            Ok::<_, String>((
                &*parameter.site,
                self.selector.sites(&self.case, &parameter.site, roles)?,
            ))
        };
        match table {
            "settings" => self.case.change_setting(new),
            "periods" => self.case.change_discount(cells, new),
            "service" => {
                let customers = group(Roles::Customers)?;
                self.case.change_service(customers, cells, new)
            }
            "rules" => {
                let facilities = group(Roles::Facilities)?;
                self.case.change_rule(facilities, cells, new)
            }
            "scenarios" => {
                self.stated_probabilities.extend(cells.economy);
                self.case.change_probability(cells, new)
            }
            _ => self.change_subjects(parameter, table, cells, new),
        }
    }

    fn change_subjects(
        &mut self,
        parameter: &Parameter,
        table: &str,
        cells: Cells,
        new: NewValue,
    ) -> Result<bool, String> {
        let column = new.column;
        // In production.csv, the product says which row is meant.
        let cells = Cells {
            product: cells.product.filter(|_| column.by_product),
            ..cells
        };
        let mut is_changed = false;
        let mut last = None::<(Varying, Varying)>;
        for subject in self.selector.subjects(&self.case, parameter, table, column)? {
            if let Some(differs) = self.change_field(subject, new)? {
                is_changed |= differs;
                continue;
            }
            let sets_all_products = !new.is_factor && parameter.product.is_empty();
            let mask = sets_all_products
                .then(|| in_use(&self.case, subject, column.name))
                .flatten();
            let keys = cells
                .extent(&self.case)
                .union(mask.as_ref().map_or(Extent::ONE, Varying::extent));
            let Some(value) = self.case.parameter_mut(subject, column.name) else {
                continue;
            };
            // The lanes of a group go on sharing one table.
            let changed = match last
                .as_ref()
                .filter(|(old, _)| mask.is_none() && old.has_values_of(value))
            {
                Some((_, changed)) => changed.clone(),
                None => {
                    let extent = keys.union(value.extent());
                    self.values = self.values.saturating_add(extent.size());
                    if self.values > limits::VALUES {
                        return Err(format!(
                            "spelled out, its numbers are over the limit of {}",
                            limits::VALUES
                        ));
                    }
                    let changed = new.table(value, cells, extent, mask.as_ref())?;
                    is_changed |= !changed.has_values_of(value);
                    last = mask.is_none().then(|| (value.clone(), changed.clone()));
                    changed
                }
            };
            *value = changed;
            if !new.is_factor && STOCK_COLUMNS.contains(&column.name) {
                // With a mask, only products that are held already have changed.
                let is_for_all = column.by_product && mask.as_ref().is_none_or(|mask| !mask.is_ever_positive());
                self.let_hold(subject, column, cells, is_for_all)?;
            }
        }
        Ok(is_changed)
    }

    /// For the columns that the case keeps in a form of their own. `None` for the others.
    fn change_field(&mut self, subject: Subject, new: NewValue) -> Result<Option<bool>, String> {
        fn differs<T: PartialEq + Copy>(field: &mut T, new: T) -> Option<bool> {
            Some(std::mem::replace(field, new) != new)
        }
        let case = &mut self.case;
        Ok(match (subject, new.column.name) {
            (_, "status" | "can_use" | "must_use") => {
                let standing = match subject {
                    Subject::Site(Site::Supplier(id)) => &mut case.suppliers[id].standing,
                    Subject::Site(Site::Facility(id)) => &mut case.facilities[id].standing,
                    Subject::Lane(id) => &mut case.lanes[id].standing,
                    _ => return Ok(None),
                };
                differs(standing, flags::changed_standing(*standing, new.column, new.number))
            }
            // A supply that is left out beside a total supply is a blank limit.
            (Subject::Site(Site::Supplier(id)), "supply")
                if new.is_factor
                    && case.suppliers[id].total_supply.any(f64::is_finite)
                    && !case.suppliers[id].supply.any(f64::is_finite) =>
            {
                Some(false)
            }
            (Subject::Site(Site::Facility(id)), "closing_cost") if !case.facilities[id].is_existing => Some(false),
            (Subject::Site(Site::Customer(id)), "single_source") => {
                differs(&mut case.customers[id].is_single_sourced, new.number > 0.0)
            }
            (Subject::Lane(id), "distance") => {
                let length = &mut case.lanes[id].length;
                differs(length, new.applied_to(*length)?)
            }
            _ => None,
        })
    }

    /// To state any column about stock lets a facility hold the product, at no cost unless one is stated.
    fn let_hold(
        &mut self,
        subject: Subject,
        column: &InputColumn,
        cells: Cells,
        is_for_all: bool,
    ) -> Result<(), String> {
        let Subject::Site(Site::Facility(id)) = subject else {
            return Ok(());
        };
        let products = cells.extent(&self.case).products;
        let facility = &mut self.case.facilities[id];
        let old = facility.holding_cost.clone();
        let is_meant = |product| {
            cells
                .product
                .map_or(is_for_all || !old.is_ever_stated(), |own| own == product)
        };
        facility.holding_cost = Varying::tabulate(
            old.extent().union(Extent {
                products,
                ..Extent::ONE
            }),
            |product, when| {
                old.stated(product, when)
                    .or((is_meant(product) || old.peak(product).is_some()).then_some(0.0))
            },
        );
        // Beside a storage capacity, the reader keeps other products out by a max_stock of 0. An edit of the file
        // might lift that, and it can't be told from a 0 that is stated.
        let is_shut_out =
            |&(product, _): &(_, &String)| is_meant(product) && facility.max_stock.peak(product) == Some(0.0);
        let is_in_doubt =
            column.by_product && column.name != "max_stock" && facility.storage_capacity.any(f64::is_finite);
        match self
            .case
            .products
            .iter_enumerated()
            .find(is_shut_out)
            .filter(|_| is_in_doubt)
        {
            Some((_, product)) => Err(format!(
                "{} has no room for {}; set its max_stock on an earlier row",
                quoted(&facility.name),
                quoted(product)
            )),
            None => Ok(()),
        }
    }

    fn finish(mut self, original: &Case) -> Result<Case, String> {
        if !self.stated_probabilities.is_empty() {
            self.case.rescale_probabilities(&self.stated_probabilities)?;
        }
        self.case.check_rules()?;
        self.case.settle_lanes(original)?;
        self.case.list_scenarios()?;
        Ok(self.case)
    }
}

impl Case {
    fn change(&self, what_if: &WhatIf, findings: &mut Findings) -> Option<Self> {
        let mut changing = Changing {
            case: self.clone(),
            selector: Selector::default(),
            stated_probabilities: HashSet::new(),
            values: 0,
        };
        // At once, so that the changes before one of distance apply to these lanes too.
        if what_if.changes_lengths() {
            changing.case.add_distant_lanes();
        }
        let errors = findings.error_count();
        for change in &what_if.changes {
            let (file, line) = change.place_in(what_if);
            match changing.make(change) {
                Ok(true) => {}
                Ok(false) => {
                    let label = quoted(&change.parameter.label());
                    findings.warn(
                        (&file, line),
                        format_args!("this changes nothing, as {label} is unstated or the same"),
                    );
                }
                Err(mistake) => findings.error((&file, line), mistake),
            }
        }
        let (file, line) = what_if
            .changes
            .last()
            .map_or((what_if.name.clone(), 0), |last| last.place_in(what_if));
        let is_sound = findings.error_count() == errors;
        is_sound.then(|| {
            changing
                .finish(self)
                .map_err(|mistake| findings.error((&file, line), mistake))
                .ok()
        })?
    }

    /// Its sites, sizes and lanes keep their ids. Its scenarios may be others.
    pub(crate) fn changed_by(&self, what_if: &WhatIf) -> Result<Self> {
        let mut findings = Findings::default();
        let changed = self.change(what_if, &mut findings);
        Ok(findings.conclude(changed)?.0)
    }

    /// The mistake in what a change names, if it has one. It takes no copy of the case.
    fn check_names(&self, Change { parameter, edit, .. }: &Change, selector: &Selector) -> Result<(), String> {
        let (table, column) = parameter.find()?;
        NewValue::of(edit, column)?;
        selector.cells(self, parameter)?;
        let names_sites = [&parameter.site, &parameter.from, &parameter.to]
            .iter()
            .any(|label| !label.is_empty());
        match table {
            _ if !names_sites => Ok(()),
            "service" => selector.sites(self, &parameter.site, Roles::Customers).map(drop),
            "rules" => selector.sites(self, &parameter.site, Roles::Facilities).map(drop),
            _ => selector.subjects(self, parameter, table, column).map(drop),
        }
    }

    /// As [`Self::check_what_ifs`], in a time that grows no faster than the files. To make a what-if takes a copy of the
    /// case, so of very many on a large case, the later ones have only their names checked.
    pub(crate) fn check_what_ifs_quickly(&self, what_ifs: &[WhatIf]) -> Result<Vec<String>> {
        let affordable = (MOST_COPIED / (self.lanes.len() + self.site_count())).max(FEWEST_MADE);
        let (made, named) = what_ifs.split_at(affordable.min(what_ifs.len()));
        self.check_made_and_named(made, named)
    }

    fn check_made_and_named(&self, made: &[WhatIf], named: &[WhatIf]) -> Result<Vec<String>> {
        let mut findings = Findings::default();
        made.iter()
            .for_each(|what_if| drop(self.change(what_if, &mut findings)));
        let selector = Selector::default();
        for what_if in named {
            for change in &what_if.changes {
                if let Err(mistake) = self.check_names(change, &selector) {
                    let (file, line) = change.place_in(what_if);
                    findings.error((&file, line), mistake);
                }
            }
        }
        Ok(findings.conclude(Some(()))?.1.warnings)
    }

    /// The warnings about these what-ifs, or every mistake in them.
    pub(crate) fn check_what_ifs(&self, what_ifs: &[WhatIf]) -> Result<Vec<String>> {
        self.check_made_and_named(what_ifs, &[])
    }
}
