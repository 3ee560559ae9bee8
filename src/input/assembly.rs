//! The statements of the network's tables → a case, and the checks that need both.

use std::cell::LazyCell;
use std::sync::Arc;

use typed_index_collections::TiVec;

use super::assumptions::products::{self, SiteProducts};
use super::assumptions::{coordinates, makers, numbering, totals, units};
use super::checks::{Reach, logistics, unused};
use super::files::CaseSource;
use super::findings::Findings;
use super::location::Location;
use super::places::Placer;
use super::sheet::Heading;
use super::statements::{Context, Statements};
use super::tables::bills::BillTable;
use super::tables::production::{self, ProductionTable};
use super::tables::products::ProductTable;
use super::tables::rates::RateTable;
use super::tables::routes::RouteTable;
use super::tables::sites::SiteTable;
use super::tables::{arcs, status};
use crate::case::{Case, Economy, History, NameIndex, Period, ProductId, Site, StatedHeading, Subject};

/// The tables of the network. Each is `None` where it is absent or unreadable.
pub struct NetworkTables<'a> {
    pub products: ProductTable<'a>,
    pub rates: RateTable<'a>,
    pub history: Arc<History>,
    pub suppliers: Option<SiteTable<'a>>,
    pub facilities: Option<SiteTable<'a>>,
    pub customers: Option<SiteTable<'a>>,
    pub production: Option<ProductionTable<'a>>,
    pub arcs: Option<RouteTable<'a>>,
    pub bills: BillTable<'a>,
    pub recipes: NameIndex,
    pub context: Context,
}

impl<'a> NetworkTables<'a> {
    /// Each table of sites, with their role.
    fn site_tables(&self) -> impl Iterator<Item = (&'static str, &Statements<'a>)> {
        let tables = [
            ("supplier", &self.suppliers),
            ("facility", &self.facilities),
            ("customer", &self.customers),
        ];
        tables
            .into_iter()
            .filter_map(|(role, table)| Some((role, &table.as_ref()?.statements)))
    }

    /// Every table but that of the bills.
    pub fn statements(&self) -> impl Iterator<Item = &Statements<'a>> {
        let of_sites = self.site_tables().map(|(_, statements)| statements);
        let of_production = self.production.as_ref().map(|table| &table.statements);
        let of_arcs = self.arcs.as_ref().map(|table| &table.statements);
        of_sites.chain(of_production).chain(of_arcs)
    }

    fn headings(&self) -> impl Iterator<Item = Heading<'a>> {
        let of_network = self.statements().flat_map(|statements| statements.table.headings());
        of_network.chain(self.products.headings.iter().copied())
    }

    /// How many numbers the tables come to, spelled out by product, period and scenario.
    pub fn value_count(&self) -> usize {
        self.statements()
            .map(|table| table.value_count(&self.context))
            .fold(0, usize::saturating_add)
    }

    /// The case without its service levels, rules, goals and what-ifs.
    pub fn assemble(
        &self,
        source: &CaseSource,
        placer: &mut Placer<'a>,
        periods: Vec<Period>,
        economies: Vec<Economy>,
        findings: &mut Findings,
    ) -> Case {
        let mut case = self.without_network(source, periods, economies);
        let context = &self.context;
        if let Some(table) = &self.suppliers {
            case.suppliers = table.suppliers(context, findings);
        }
        if let Some(table) = &self.facilities {
            case.facilities = table.facilities(&mut case.sizes, context, findings);
        }
        if let Some(table) = &self.customers {
            case.customers = table.customers(&self.history, &case.periods.raw, context, findings);
        }
        self.place_sites(&mut case, placer, findings);
        if let Some(table) = &self.arcs {
            arcs::add_lanes(&mut case, table, &placer.unplaced(), context, findings);
            unused::check_distance_units(&case, &table.statements.table, findings);
        }
        if let Some(table) = &self.production {
            case.processes = table.processes(&self.recipes, &case, context, findings);
        }
        if !findings.has_errors() {
            case.settle();
            production::warn_of_unused_bills(&case, &self.bills, findings);
            if let Some(table) = &self.facilities {
                unused::warn_of_facilities(&case, &table.statements, findings);
            }
        }
        self.refuse_totals(&case, source, findings);
        case
    }

    fn place_sites(&self, case: &mut Case, placer: &mut Placer<'a>, findings: &mut Findings) {
        for site in case.sites() {
            let (table, index, identity) = match site {
                Site::Supplier(id) => (&self.suppliers, id.0, &mut case.suppliers[id].identity),
                Site::Facility(id) => (&self.facilities, id.0, &mut case.facilities[id].identity),
                Site::Customer(id) => (&self.customers, id.0, &mut case.customers[id].identity),
            };
            if let Some(table) = table
                && let Some(&address) = table.addresses.get(index)
            {
                placer.place(site, identity, address, &table.statements.table, findings);
            }
        }
        Arc::make_mut(&mut case.origin).placings = std::mem::take(&mut placer.placings);
    }

    /// A case that has its settings, products, bills, periods and economies, and nothing else yet.
    fn without_network(&self, source: &CaseSource, periods: Vec<Period>, economies: Vec<Economy>) -> Case {
        let settings = &source.settings;
        let mut products: TiVec<_, _> = self.context.products.iter().map(str::to_owned).collect();
        if products.is_empty() {
            products.push(String::new());
        }
        let headings = self
            .headings()
            .filter(|heading| heading.column.is_money)
            .map(|heading| StatedHeading {
                table: heading.part.schema.name,
                column: heading.column.name,
                text: heading.text.to_owned(),
                scaling: heading.part.provenance.scaling(heading.column.name),
            });
        let context = &self.context;
        let members = context
            .family_members
            .iter()
            .map(|members| members.iter().copied().map(ProductId).collect());
        let families = context.families.iter().map(str::to_owned).zip(members);
        Case {
            name: settings.name.as_ref().unwrap_or(&source.name).clone(),
            measures: self.products.measures(products.len()),
            products,
            families: Arc::new(families.collect()),
            periods: periods.into(),
            economies: economies.into(),
            scenarios: TiVec::new(),
            suppliers: TiVec::new(),
            facilities: TiVec::new(),
            sizes: TiVec::new(),
            processes: TiVec::new(),
            lists_production: self.production.is_some(),
            bills: self.bills.bills.clone(),
            customers: TiVec::new(),
            lanes: TiVec::new(),
            distant_lanes: Arc::default(),
            service_levels: Vec::new(),
            rate_cards: self.rates.cards.clone(),
            history: Arc::clone(&self.history),
            labels: Arc::new(context.labels.iter().map(str::to_owned).collect()),
            carrying_rate: settings.carrying_rate,
            pooling_step: settings.pooling_step.unwrap_or(Case::DEFAULT_POOLING_STEP),
            units: settings.units.clone(),
            geography: settings.geography,
            carbon_price: settings.carbon_price,
            emissions_limit: settings.emissions_limit,
            rules: Vec::new(),
            goals: Vec::new(),
            budget: settings.budget,
            recourse: settings.recourse,
            notice: settings.notice,
            inherited_tree: None,
            restrictions: Default::default(),
            what_ifs: Ok(Arc::default()),
            sample_variance: settings.sample_variance.unwrap_or(false),
            fingerprint: Default::default(),
            remarks: Default::default(),
            headings: headings.collect(),
            origin: Arc::default(),
        }
    }

    /// Reports the products, sizes and sites that are really rows of totals.
    fn refuse_totals(&self, case: &Case, source: &CaseSource, findings: &mut Findings) {
        for table in self.statements() {
            totals::check_key(table, "product", &self.context.products, source.format, findings);
            totals::check_key(table, "size", &self.context.sizes, source.format, findings);
        }
        if let Some(arcs) = &self.arcs
            && !case.lanes.is_empty()
        {
            let named = LazyCell::new(|| arcs.routes.named_sites());
            for (role, table) in self.site_tables() {
                totals::check_sites(case, table, role, &|site| named.contains(&site), findings);
            }
        }
    }

    /// The line on which a site or a lane states a column.
    fn line_stating(&self, case: &Case, subject: Subject, column: &str) -> Option<Location<'a>> {
        let (table, place) = match subject {
            Subject::Site(Site::Supplier(id)) => (&self.suppliers, id.0),
            Subject::Site(Site::Facility(id)) => (&self.facilities, id.0),
            Subject::Site(Site::Customer(id)) => (&self.customers, id.0),
            Subject::Lane(id) => return Some(arcs::line_stating(self.arcs.as_ref()?, case, &case.lanes[id], column)),
            _ => return None,
        };
        Some(table.as_ref()?.statements.line_stating(place, column))
    }

    /// Reports what the case's columns lack, and a cost that can fall without limit.
    pub fn report_faults(&self, case: &Case, findings: &mut Findings) {
        for fault in case.faults() {
            let at = self.line_stating(case, fault.subject, fault.column);
            findings.error(at.unwrap_or((&case.name, 0).into()), fault.message);
        }
    }

    /// Warns of all that may not be what was meant. The case must have no mistakes.
    pub fn warn(&self, case: &Case, findings: &mut Findings) {
        for table in self.statements() {
            status::warn_of_blanks(table, findings);
            table.warn_of_idle_categories(findings);
        }
        let line_stating = |subject, column: &str| self.line_stating(case, subject, column);
        logistics::warn(case, &self.rates.places, &line_stating, findings);
        let input_tables: Vec<_> = self.statements().map(|statements| &statements.table).collect();
        numbering::warn(&input_tables, findings);
        let site_tables: Vec<_> = self.site_tables().collect();
        coordinates::warn(case, &site_tables, findings);
        if let Some(table) = &self.facilities {
            makers::warn(case, &table.statements, findings);
        }
        for (role, table) in site_tables {
            SiteProducts::new(case, table, role).warn(findings);
        }
        if let Some(table) = &self.production {
            products::warn_of_production(case, &table.statements, &table.makings, findings);
        }
        units::warn(
            case,
            self.headings().chain(self.bills.headings.iter().copied()),
            findings,
        );
        self.warn_of_reach(case, findings);
    }

    fn warn_of_reach(&self, case: &Case, findings: &mut Findings) {
        let reach = Reach::of(case);
        if let Some(table) = &self.suppliers {
            reach.warn_of_suppliers(&table.statements, findings);
        }
        if let Some(table) = &self.facilities {
            reach.warn_of_facilities(&table.statements, findings);
        }
        if let Some(table) = &self.customers {
            reach.warn_of_customers(&table.statements, findings);
            reach.warn_of_products(&table.statements, &self.bills, findings);
        }
    }
}
