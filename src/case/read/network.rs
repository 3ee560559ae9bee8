//! Reads each table in turn, and puts the case together. It reads on past a mistake wherever that yields
//! no false ones.

use super::arcs::{self, Routes};
use super::bills::{self, BillTable};
use super::directory::Directory;
use super::layout::LongForm;
use super::production::{self, Makings};
use super::settings::CaseSettings;
use super::sites::{self, SiteTable};
use super::source::CaseSource;
use super::statements::{Context, Statements};
use super::{goals, periods, reach, rules, scenarios, service, unused};
use crate::case::findings::Findings;
use crate::case::names::NameIndex;
use crate::case::schema::{BOM, FACILITIES, GOALS, PERIODS, PRODUCTION, RULES, SCENARIOS, SERVICE, SUPPLIERS};
use crate::case::sheet::number::Locale;
use crate::case::sheet::reshape::Keys;
use crate::case::{Case, Economy, Period, limits};

/// The tables of the network. Each is None where it is absent or unreadable.
struct Tables<'a> {
    suppliers: Option<&'a SiteTable<'a>>,
    facilities: Option<&'a SiteTable<'a>>,
    customers: Option<&'a SiteTable<'a>>,
    production: Option<(Statements<'a>, Makings)>,
    arcs: Option<(Statements<'a>, Routes)>,
    bills: BillTable,
    recipes: NameIndex,
    context: Context,
}

impl Tables<'_> {
    fn statements(&self) -> impl Iterator<Item = &Statements<'_>> {
        let sites = [self.suppliers, self.facilities, self.customers].into_iter().flatten().map(|(table, _)| table);
        sites.chain(self.production.iter().map(|it| &it.0)).chain(self.arcs.iter().map(|it| &it.0))
    }

    /// The case without its lanes, processes and rules.
    fn sites(
        &self,
        source: &CaseSource,
        settings: &CaseSettings,
        (periods, economies): (Vec<Period>, Vec<Economy>),
        findings: &mut Findings,
    ) -> Case {
        let context = &self.context;
        let suppliers = self.suppliers.map(|table| sites::suppliers(table, context, findings));
        let (facilities, sizes) =
            self.facilities.map(|table| sites::facilities(table, context, findings)).unwrap_or_default();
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
            sample_variance: settings.sample_variance.unwrap_or(false),
            fingerprint: source.fingerprint(self.statements().any(Statements::needs_format_2)),
            remarks: Vec::new(),
        }
    }

    fn add_lanes_and_processes(&self, case: &mut Case, findings: &mut Findings) {
        let (lanes, cut_off) =
            self.arcs.as_ref().map(|arcs| arcs::lanes(arcs, case, &self.context, findings)).unwrap_or_default();
        case.lanes = lanes.into();
        self.arcs.iter().for_each(|(arcs, _)| unused::check_distance_units(case, &arcs.table, findings));
        case.processes = match &self.production {
            Some(table) => production::listed(table, &self.recipes, case, &self.context, findings).into(),
            None => production::implied(case).into(),
        };
        if !findings.has_errors() {
            production::connect(case, &self.bills, findings);
            self.facilities.inspect(|(table, _)| unused::warn_of_facilities(case, table, &cut_off, findings));
        }
    }
}

pub fn read(source: &CaseSource, settings: &CaseSettings, findings: &mut Findings) -> Option<Case> {
    let siblings = source.grids();
    let locale = Locale { stated: settings.decimal, siblings: &siblings };
    let (mut context, mut recipes, nobody) = (Context::default(), NameIndex::default(), NameIndex::default());

    let layout = LongForm::plain(source, &SCENARIOS, findings);
    let economies = match layout.table(locale, findings) {
        Some(table) => scenarios::read(&table, &mut context.scenarios, findings),
        None => scenarios::single(),
    };
    context.scenarios_unreadable = context.scenarios.is_empty() && !layout.is_absent();

    let layout = LongForm::plain(source, &PERIODS, findings);
    let periods = match layout.table(locale, findings) {
        Some(table) => periods::read(&table, &mut context.periods, findings),
        None => periods::single(),
    };
    context.periods_unreadable = context.periods.is_empty() && !layout.is_absent();

    let supplier_layout = LongForm::wide(source, &SUPPLIERS, context.keys(), findings);
    let suppliers = Statements::of_sites(&supplier_layout, locale, &mut context, findings);
    let facility_layout = LongForm::wide(source, &FACILITIES, context.keys(), findings);
    let facilities = Statements::of_sites(&facility_layout, locale, &mut context, findings);
    let supplier_names = suppliers.as_ref().map(|it| &it.1).or(supplier_layout.is_absent().then_some(&nobody));
    // Where the missing table has been reported, the arcs aren't blamed for it too.
    let may_be_absent = facility_layout.is_absent() && !source.lacks_facilities();
    let facility_names = facilities.as_ref().map(|it| &it.1).or(may_be_absent.then_some(&nobody));

    // A column for each product would leave a row without one, and that makes them all.
    let layout = LongForm::wide(source, &PRODUCTION, Keys { products: &nobody, ..context.keys() }, findings);
    let production = (layout.table(locale, findings).zip(facility_names))
        .map(|(table, names)| production::collect(table, names, &mut recipes, &mut context, findings));
    let layout = LongForm::plain(source, &BOM, findings);
    let bills =
        layout.table(locale, findings).map(|table| bills::read(&table, &mut context.products, &mut recipes, findings));

    let layout = LongForm::customers(source, context.keys(), findings);
    let customers = Statements::of_sites(&layout, locale, &mut context, findings);
    let directory = Directory::new(supplier_names, facility_names, customers.as_ref().map(|it| &it.1));
    let layout = LongForm::arcs(source, context.keys(), &directory, findings);
    let arcs = layout
        .table(locale, findings)
        .map(|table| arcs::collect(table, &directory, source.format, &mut context, findings));

    let (suppliers, facilities, customers) = (suppliers.as_ref(), facilities.as_ref(), customers.as_ref());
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
    let size: usize = tables.statements().map(|table| table.size(&tables.context)).fold(0, usize::saturating_add);
    if size > limits::VALUES {
        let message = format!("spelled out by product and scenario, the tables hold {size} numbers");
        return findings.refuse(&source.label, 0, format_args!("{message}, over the limit of {}", limits::VALUES));
    }
    let mut case = tables.sites(source, settings, (periods, economies), findings);
    tables.add_lanes_and_processes(&mut case, findings);

    let (context, by_period) =
        (&tables.context, Keys { scenarios: &nobody, products: &nobody, ..tables.context.keys() });
    if let Some(table) =
        LongForm::wide(source, &SERVICE, by_period, findings).table(locale, findings).filter(|_| customers.is_some())
    {
        unused::check_distance_units(&case, &table, findings);
        case.service_levels = service::read(&table, &case, context, findings);
    }
    if let Some(table) =
        LongForm::wide(source, &RULES, by_period, findings).table(locale, findings).filter(|_| facility_names.is_some())
    {
        case.rules = rules::read(&table, &case, context, findings);
    }
    if let Some(table) = LongForm::plain(source, &GOALS, findings).table(locale, findings) {
        case.goals = goals::read(&table, &case, findings);
    }
    if !directory.is_complete() || tables.arcs.is_none() {
        return None;
    }
    settings.root.iter().for_each(|root| unused::check_settings(&case, root, findings));
    if !findings.has_errors() {
        let origins = [suppliers, facilities].map(|table| table.map(|(table, _)| table));
        reach::warn(&case, origins, &customers?.0, &tables.bills, findings);
    }
    Some(case)
}
