//! Reads each table in turn, and puts the case together. It reads on past a mistake wherever that yields
//! no false ones.

use std::cell::LazyCell;
use std::sync::Arc;

use super::assumptions::products::SiteProducts;
use super::assumptions::{coordinates, makers, numbering, products, totals, units};
use super::checks::{reach, unused};
use super::directory::Directory;
use super::files::{CaseSource, TableSource};
use super::findings::Findings;
use super::layout::{Layouts, LongForm};
use super::schema::{
    ARCS, BOM, CUSTOMERS, FACILITIES, GOALS, PERIODS, PRODUCTION, RULES, SCENARIOS, SERVICE, SUPPLIERS,
};
use super::sheet::number::Locale;
use super::sheet::wide::Keys;
use super::statements::{Context, Statements};
use super::tables::arcs::Routes;
use super::tables::bills::BillTable;
use super::tables::production::Makings;
use super::tables::sites::SiteTable;
use super::tables::{arcs, bills, goals, periods, production, rules, scenarios, service, sites, status, what_ifs};
use crate::case::{Case, Economy, NameIndex, Period, StatedHeading, WhatIf, limits};
use crate::errors::Mistakes;

/// The tables of the network. Each is None where it is absent or unreadable.
struct Tables<'a> {
    suppliers: Option<&'a SiteTable<'a>>,
    facilities: Option<&'a SiteTable<'a>>,
    customers: Option<&'a SiteTable<'a>>,
    production: Option<(Statements<'a>, Makings)>,
    arcs: Option<(Statements<'a>, Routes)>,
    bills: BillTable<'a>,
    recipes: NameIndex,
    context: Context,
}

impl Tables<'_> {
    fn statements(&self) -> impl Iterator<Item = &Statements<'_>> {
        let sites = [self.suppliers, self.facilities, self.customers]
            .into_iter()
            .flatten()
            .map(|(table, _)| table);
        sites
            .chain(self.production.iter().map(|it| &it.0))
            .chain(self.arcs.iter().map(|it| &it.0))
    }

    /// The case without its lanes, processes and rules.
    fn sites(
        &self,
        source: &CaseSource,
        (periods, economies): (Vec<Period>, Vec<Economy>),
        findings: &mut Findings,
    ) -> Case {
        let context = &self.context;
        let settings = &source.settings;
        let suppliers = self.suppliers.map(|table| sites::suppliers(table, context, findings));
        let (facilities, sizes) = self
            .facilities
            .map(|table| sites::facilities(table, context, findings))
            .unwrap_or_default();
        let customers = self.customers.map(|table| sites::customers(table, context, findings));
        let unnamed = context.products.is_empty().then_some("");
        Case {
            name: settings.name.clone().unwrap_or_else(|| source.name.clone()),
            products: context.products.iter().chain(unnamed).map(str::to_owned).collect(),
            periods: periods.into(),
            economies: economies.into(),
            scenarios: Default::default(),
            suppliers: suppliers.unwrap_or_default().into(),
            facilities: facilities.into(),
            sizes: sizes.into(),
            processes: Default::default(),
            lists_production: self.production.is_some(),
            bills: self.bills.bills.clone(),
            customers: customers.unwrap_or_default().into(),
            lanes: Default::default(),
            service_levels: Vec::new(),
            geography: settings.geography,
            carbon_price: settings.carbon_price,
            emissions_limit: settings.emissions_limit,
            rules: Vec::new(),
            goals: Vec::new(),
            budget: settings.budget,
            recourse: settings.recourse,
            distant_lanes: Default::default(),
            restrictions: Default::default(),
            what_ifs: Ok(Arc::default()),
            sample_variance: settings.sample_variance.unwrap_or(false),
            fingerprint: Default::default(),
            remarks: Default::default(),
            origin: Default::default(),
            headings: self
                .statements()
                .flat_map(|table| table.table.headings())
                .filter(|it| it.column.is_money)
                .map(|it| StatedHeading {
                    table: it.part.schema.name,
                    column: it.column.name,
                    text: it.text.to_owned(),
                    scale: it.part.provenance.scale(it.column.name),
                })
                .collect(),
        }
    }

    fn add_lanes_and_processes(&self, case: &mut Case, findings: &mut Findings) {
        let (lanes, mut distant) = self
            .arcs
            .as_ref()
            .map(|arcs| arcs::lanes(arcs, case, &self.context, findings))
            .unwrap_or_default();
        case.lanes = lanes.into();
        arcs::keep_ways_in(case, &mut distant);
        case.distant_lanes = Arc::new(distant);
        self.arcs
            .iter()
            .for_each(|(arcs, _)| unused::check_distance_units(case, &arcs.table, findings));
        case.processes = match &self.production {
            Some(table) => production::listed(table, &self.recipes, case, &self.context, findings).into(),
            None => production::implied(case).into(),
        };
        if !findings.has_errors() {
            production::connect(case, &self.bills, findings);
            self.facilities
                .inspect(|(table, _)| unused::warn_of_facilities(case, table, findings));
        }
    }

    fn site_tables(&self) -> impl Iterator<Item = (&'static str, &Statements<'_>)> {
        let tables = [
            ("supplier", self.suppliers),
            ("facility", self.facilities),
            ("customer", self.customers),
        ];
        tables.into_iter().filter_map(|(role, table)| Some((role, &table?.0)))
    }

    fn refuse_totals(&self, case: &Case, source: &CaseSource, findings: &mut Findings) {
        for table in self.statements() {
            totals::check_key(table, "product", &self.context.products, source.format, findings);
            totals::check_key(table, "size", &self.context.sizes, source.format, findings);
        }
        let named = LazyCell::new(|| {
            self.arcs
                .as_ref()
                .map(|(_, routes)| routes.named_sites())
                .unwrap_or_default()
        });
        for (role, table) in self.site_tables().filter(|_| !case.lanes.is_empty()) {
            totals::check_sites(case, table, role, &|site| named.contains(&site), findings);
        }
    }

    /// For a case without mistakes.
    fn warn(&self, case: &Case, findings: &mut Findings) {
        self.statements()
            .for_each(|table| status::warn_of_blanks(table, findings));
        numbering::warn(&Vec::from_iter(self.statements().map(|it| &it.table)), findings);
        coordinates::warn(case, &Vec::from_iter(self.site_tables()), findings);
        self.facilities
            .inspect(|(table, _)| makers::warn(case, table, findings));
        self.site_tables()
            .for_each(|(role, table)| SiteProducts::new(case, table, role).warn(findings));
        self.production
            .iter()
            .for_each(|(table, makings)| products::warn_of_production(case, table, makings, findings));
        let headings = self.statements().flat_map(|table| table.table.headings());
        units::warn(case, headings.chain(self.bills.headings.iter().copied()), findings);
        let origins = [self.suppliers, self.facilities].map(|table| table.map(|(table, _)| table));
        self.customers
            .inspect(|(customers, _)| reach::warn(case, origins, customers, &self.bills, findings));
    }
}

/// The tables that are about the case's sites, and so come last.
fn read_requirements(case: &mut Case, tables: &Tables, plain: Layouts, has_facilities: bool, findings: &mut Findings) {
    let context = &tables.context;
    let nobody = NameIndex::default();
    let by_period = Layouts {
        keys: Some(Keys {
            scenarios: &nobody,
            products: &nobody,
            ..context.keys()
        }),
        ..plain
    };
    if let Some(table) = LongForm::read(&SERVICE, by_period, findings)
        .table(plain, findings)
        .filter(|_| tables.customers.is_some())
    {
        unused::check_distance_units(case, &table, findings);
        case.service_levels = service::read(&table, case, context, findings);
    }
    if let Some(table) = LongForm::read(&RULES, by_period, findings)
        .table(plain, findings)
        .filter(|_| has_facilities)
    {
        case.rules = rules::read(&table, case, context, findings);
    }
    if let Some(table) = LongForm::read(&GOALS, plain, findings).table(plain, findings) {
        case.goals = goals::read(&table, case, findings);
    }
}

/// Their mistakes are kept apart, as they don't keep the case itself from being read.
fn read_what_ifs(plain: Layouts) -> Result<Arc<[WhatIf]>, Mistakes> {
    let mut findings = Findings::default();
    let part = |table: &TableSource| match table.block {
        Some(_) => plain.lengthen(table, &mut findings),
        None => what_ifs::part_of(table.grid.clone()?, &mut findings),
    };
    let parts: Option<Vec<_>> = plain
        .source
        .what_ifs
        .as_ref()
        .map_err(Clone::clone)?
        .iter()
        .map(part)
        .collect();
    let read = parts.and_then(|parts| what_ifs::read(&parts, plain.locale, &mut findings));
    findings.conclude(read).map(|(what_ifs, _)| what_ifs.into())
}

pub fn read(source: &CaseSource, findings: &mut Findings) -> Option<Case> {
    let siblings = source.grids();
    let plain = Layouts {
        source,
        locale: Locale {
            stated: source.settings.decimal,
            siblings: &siblings,
        },
        keys: None,
        sites: None,
    };
    let mut context = Context::default();
    let mut recipes = NameIndex::default();
    let nobody = NameIndex::default();

    let layout = LongForm::read(&SCENARIOS, plain, findings);
    let economies = match layout.table(plain, findings) {
        Some(table) => scenarios::read(&table, &mut context.scenarios, findings),
        None => scenarios::single(),
    };
    context.scenarios_unreadable = context.scenarios.is_empty() && !layout.is_absent;

    let layout = LongForm::read(&PERIODS, plain, findings);
    let periods = match layout.table(plain, findings) {
        Some(table) => periods::read(&table, &mut context.periods, findings),
        None => periods::single(),
    };
    context.periods_unreadable = context.periods.is_empty() && !layout.is_absent;

    let supplier_layout = LongForm::read(&SUPPLIERS, plain.or_wide(context.keys()), findings);
    let suppliers = supplier_layout
        .table(plain, findings)
        .and_then(|it| Statements::of_sites(it, &mut context, findings));
    let facility_layout = LongForm::read(&FACILITIES, plain.or_wide(context.keys()), findings);
    let facilities = facility_layout
        .table(plain, findings)
        .and_then(|it| Statements::of_sites(it, &mut context, findings));
    let supplier_names = suppliers
        .as_ref()
        .map(|it| &it.1)
        .or(supplier_layout.is_absent.then_some(&nobody));
    // Where the missing table has been reported, the arcs aren't blamed for it too.
    let may_be_absent = facility_layout.is_absent && !source.needs(&FACILITIES);
    let facility_names = facilities.as_ref().map(|it| &it.1).or(may_be_absent.then_some(&nobody));

    // A column for each product would leave a row without one, and that makes them all.
    let layout = LongForm::read(
        &PRODUCTION,
        plain.or_wide(Keys {
            products: &nobody,
            ..context.keys()
        }),
        findings,
    );
    let production = (layout.table(plain, findings).zip(facility_names))
        .map(|(table, names)| production::collect(table, names, &mut recipes, &mut context, findings));
    let layout = LongForm::read(&BOM, plain, findings);
    let bills = layout
        .table(plain, findings)
        .map(|table| bills::read(&table, &mut context.products, &mut recipes, findings));

    let layout = LongForm::read(&CUSTOMERS, plain.or_wide(context.keys()), findings);
    let customers = layout
        .table(plain, findings)
        .and_then(|it| Statements::of_sites(it, &mut context, findings));
    let names = [supplier_names, facility_names, customers.as_ref().map(|it| &it.1)];
    let directory = Directory {
        names,
        unread_hint: &source.unread_hint,
    };
    let layout = LongForm::read(
        &ARCS,
        Layouts {
            sites: Some(&directory),
            ..plain.or_wide(context.keys())
        },
        findings,
    );
    let arcs = layout
        .table(plain, findings)
        .map(|table| arcs::collect(table, &directory, source.format, &mut context, findings));

    let suppliers = suppliers.as_ref();
    let facilities = facilities.as_ref();
    let customers = customers.as_ref();
    let arcs = arcs.filter(|(_, routes)| directory.is_complete() || !routes.has_groups());
    let tables = Tables {
        suppliers,
        facilities,
        customers,
        production,
        arcs,
        bills: bills.unwrap_or_default(),
        recipes,
        context,
    };
    let size: usize = tables
        .statements()
        .map(|table| table.size(&tables.context))
        .fold(0, usize::saturating_add);
    if size > limits::VALUES {
        let message = format!("spelled out by product and scenario, the tables hold {size} numbers");
        return findings.refuse(
            (&source.label, 0),
            format_args!("{message}, over the limit of {}", limits::VALUES),
        );
    }
    let mut case = tables.sites(source, (periods, economies), findings);
    tables.add_lanes_and_processes(&mut case, findings);
    tables.refuse_totals(&case, source, findings);
    read_requirements(&mut case, &tables, plain, facility_names.is_some(), findings);
    if !directory.is_complete() || tables.arcs.is_none() {
        return None;
    }
    source
        .settings
        .root
        .iter()
        .for_each(|root| unused::check_settings(&case, root, findings));
    if !findings.has_errors() {
        tables.warn(&case, findings);
    }
    case.what_ifs = read_what_ifs(plain);
    case.fingerprint = source.fingerprint(&case, tables.statements().any(Statements::needs_format_2), findings);
    Some(case)
}
