//! Reads each table in turn, as the names in one tell the layout of the next. It reads on past a mistake wherever that
//! yields no false ones.

use std::sync::Arc;

use super::assembly::NetworkTables;
use super::checks::unused;
use super::files::CaseSource;
use super::findings::Findings;
use super::layout::{Directory, LayoutContext, LongForm};
use super::places::Placer;
use super::schema::{
    ACTUALS, ARCS, BOM, CUSTOMERS, FACILITIES, GOALS, HISTORY, PERIODS, PRODUCTION, PRODUCTS, RATES, RULES, SCENARIOS,
    SERVICE, SUPPLIERS,
};
use super::sheet::number::Locale;
use super::sheet::wide::Keys;
use super::statements::{Context, Statements};
use super::tables::production::ProductionTable;
use super::tables::products::ProductTable;
use super::tables::routes::RouteTable;
use super::tables::sites::SiteTable;
use super::tables::{actuals, bills, goals, history, periods, rates, rules, scenarios, service, what_ifs};
use crate::case::{Case, Economy, NameIndex, Period, WhatIf, limits};
use crate::errors::Mistakes;

fn read_economies(plain: LayoutContext, context: &mut Context, findings: &mut Findings) -> Vec<Economy> {
    let form = LongForm::read(&SCENARIOS, plain, findings);
    let economies = match form.table(plain, findings) {
        Some(table) => scenarios::read(&table, &mut context.scenarios, findings),
        None => scenarios::single(),
    };
    context.scenarios_unreadable = context.scenarios.is_empty() && !form.is_absent;
    economies
}

fn read_periods(plain: LayoutContext, context: &mut Context, findings: &mut Findings) -> Vec<Period> {
    let form = LongForm::read(&PERIODS, plain, findings);
    let periods = match form.table(plain, findings) {
        Some(table) => periods::read(&table, plain.source.settings.date_order, &mut context.periods, findings),
        None => periods::single(),
    };
    context.periods_unreadable = context.periods.is_empty() && !form.is_absent;
    periods
}

fn read_sites<'a>(
    form: &'a LongForm,
    plain: LayoutContext,
    context: &mut Context,
    findings: &mut Findings,
) -> Option<SiteTable<'a>> {
    SiteTable::collect(form.table(plain, findings)?, context, findings)
}

/// The names in a table of sites: `None` if it is unreadable, and `no_names` if the case does without it.
fn names_in<'a>(table: &'a Option<SiteTable>, is_left_out: bool, no_names: &'a NameIndex) -> Option<&'a NameIndex> {
    match table {
        Some(table) => Some(&table.names),
        None => is_left_out.then_some(no_names),
    }
}

/// Reads the tables that are about the case's sites, and so come last. `knows_facilities` is false if the table of
/// facilities is unreadable.
fn read_requirements(
    case: &mut Case,
    tables: &NetworkTables,
    plain: LayoutContext,
    knows_facilities: bool,
    findings: &mut Findings,
) {
    let context = &tables.context;
    let no_names = NameIndex::default();
    let by_period = plain.or_wide(Keys {
        scenarios: &no_names,
        products: &no_names,
        ..context.keys()
    });

    let mut form = LongForm::read(&SERVICE, by_period, findings);
    for part in form.parts_mut() {
        service::read_days_as_periods(part, &context.periods);
    }
    if let Some(table) = form.table(plain, findings)
        && tables.customers.is_some()
    {
        unused::check_distance_units(case, &table, findings);
        case.service_levels = service::read(&table, case, context, findings);
    }
    let form = LongForm::read(&RULES, by_period, findings);
    if let Some(table) = form.table(plain, findings)
        && knows_facilities
    {
        case.rules = rules::read(&table, case, context, findings);
    }
    let form = LongForm::read(&GOALS, plain, findings);
    if let Some(table) = form.table(plain, findings) {
        case.goals = goals::read(&table, case, findings);
    }
}

/// The mistakes in the what-ifs are kept apart, as they don't keep the case itself from being read.
fn read_what_ifs(plain: LayoutContext) -> Result<Arc<[WhatIf]>, Mistakes> {
    let sources = plain.source.what_ifs.as_ref().map_err(Clone::clone)?;
    let mut findings = Findings::default();
    let parts: Option<Vec<_>> = sources
        .iter()
        .map(|source| match source.block {
            Some(_) => plain.lengthen(source, &mut findings),
            None => what_ifs::part_of(source.grid.clone()?, &mut findings),
        })
        .collect();
    let read = parts.and_then(|parts| what_ifs::read(&parts, plain.locale, &mut findings));
    let (what_ifs, _) = findings.conclude(read)?;
    Ok(what_ifs.into())
}

/// The case without its scenarios and its origin. It may have mistakes even if it is returned.
pub fn read(source: &CaseSource, findings: &mut Findings) -> Option<Case> {
    let siblings = source.grids();
    let locale = Locale {
        stated: source.settings.decimal,
        siblings: &siblings,
    };
    let plain = LayoutContext {
        source,
        locale,
        keys: None,
        sites: None,
    };
    let mut context = Context::default();
    let mut recipes = NameIndex::default();
    let no_names = NameIndex::default();

    let economies = read_economies(plain, &mut context, findings);
    let periods = read_periods(plain, &mut context, findings);

    let form = LongForm::read(&PRODUCTS, plain, findings);
    let products = match form.table(plain, findings) {
        Some(table) => ProductTable::read(&table, &mut context, findings),
        None => ProductTable::default(),
    };

    let form = LongForm::read(&SUPPLIERS, plain.or_wide(context.keys()), findings);
    let suppliers = read_sites(&form, plain, &mut context, findings);
    let supplier_names = names_in(&suppliers, form.is_absent, &no_names);

    let form = LongForm::read(&FACILITIES, plain.or_wide(context.keys()), findings);
    let facilities = read_sites(&form, plain, &mut context, findings);
    // Where the missing table has been reported, the arcs aren't blamed for it too.
    let facility_names = names_in(&facilities, form.is_absent && !source.needs(&FACILITIES), &no_names);

    // A column for each product would leave a row without one, and that makes them all.
    let keys = Keys {
        products: &no_names,
        ..context.keys()
    };
    let form = LongForm::read(&PRODUCTION, plain.or_wide(keys), findings);
    let production = match (form.table(plain, findings), facility_names) {
        (Some(table), Some(names)) => Some(ProductionTable::collect(
            table,
            names,
            &mut recipes,
            &mut context,
            findings,
        )),
        _ => None,
    };

    let form = LongForm::read(&BOM, plain, findings);
    let bills = match form.table(plain, findings) {
        Some(table) => bills::read(&table, &mut context, &mut recipes, findings),
        None => Default::default(),
    };

    let form = LongForm::read(&CUSTOMERS, plain.or_wide(context.keys()), findings);
    let customers = read_sites(&form, plain, &mut context, findings);

    let directory = Directory {
        suppliers: supplier_names,
        facilities: facility_names,
        customers: customers.as_ref().map(|table| &table.names),
        unread_hint: &source.unread_hint,
    };
    let with_sites = LayoutContext {
        sites: Some(&directory),
        ..plain.or_wide(context.keys())
    };
    let form = LongForm::read(&ARCS, with_sites, findings);
    let table = form.table(plain, findings);
    let mut arcs = table.map(|table| RouteTable::collect(table, &directory, source.format, &mut context, findings));
    // The members of a group can't be told while a table of sites is unreadable.
    let knows_sites = directory.is_complete();
    arcs.take_if(|table| !knows_sites && !table.routes.groups.is_empty());

    let form = LongForm::read(&RATES, plain, findings);
    let rates = match form.table(plain, findings) {
        Some(table) => rates::read(&table, findings),
        None => Default::default(),
    };

    let form = LongForm::read(&HISTORY, plain, findings);
    let mut history = match form.table(plain, findings) {
        Some(table) => history::read(&table, &directory, &source.settings, &periods, &mut context, findings),
        None => Default::default(),
    };
    let form = LongForm::read(&ACTUALS, plain, findings);
    if let Some(table) = form.table(plain, findings) {
        history.actuals = actuals::read(&table, findings);
    }

    let knows_facilities = facility_names.is_some();
    let tables = NetworkTables {
        products,
        rates,
        history: Arc::new(history),
        suppliers,
        facilities,
        customers,
        production,
        arcs,
        bills,
        recipes,
        context,
    };
    check_size(&tables, source, findings)?;
    let mut placer = Placer::new(source);
    let mut case = tables.assemble(source, &mut placer, periods, economies, findings);
    read_requirements(&mut case, &tables, plain, knows_facilities, findings);
    placer.report(&case, findings);
    if !knows_sites || tables.arcs.is_none() {
        return None;
    }
    Some(finish(case, &tables, plain, findings))
}

/// `None` if the tables hold too many numbers to spell out.
fn check_size(tables: &NetworkTables, source: &CaseSource, findings: &mut Findings) -> Option<()> {
    let count = tables.value_count();
    if count > limits::VALUES {
        let message = format!(
            "spelled out by product and scenario, the tables hold {count} numbers, over the limit of {}",
            limits::VALUES
        );
        return findings.refuse((&source.label, 0), message);
    }
    Some(())
}

/// Checks a case whose network is whole, and adds its what-ifs and its fingerprint.
fn finish(mut case: Case, tables: &NetworkTables, plain: LayoutContext, findings: &mut Findings) -> Case {
    let source = plain.source;
    if let Some(root) = &source.settings.root {
        unused::check_settings(&case, root, findings);
    }
    if !findings.has_errors() {
        tables.report_faults(&case, findings);
    }
    // Earlier releases left all of format 3 unread.
    findings.has_correction |= case.needs_format_3();
    if !findings.has_errors() {
        tables.warn(&case, findings);
    }
    case.what_ifs = read_what_ifs(plain);
    let needs_format_2 = tables.statements().any(Statements::needs_format_2);
    case.fingerprint = source.fingerprint(&case, needs_format_2, findings);
    case
}
