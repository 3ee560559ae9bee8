//! Where goods can flow, and warnings about the sites that they can't reach or leave.

use crate::case::{
    Case, CustomerId, Facility, FacilityId, Lane, NameIndex, PeriodId, ProductId, Site, Standing, Varying, quoted,
};
use crate::input::findings::Findings;
use crate::input::location::Location;
use crate::input::statements::Statements;
use crate::input::tables::bills::BillTable;

/// Products are traced one by one only while arcs and sites times products stay below this.
const TRACING_BUDGET: usize = 20_000_000;

/// Whether a facility can ever ship anything.
fn has_room(case: &Case, facility: &Facility) -> bool {
    let has_capacity = facility
        .sizes()
        .any(|size| case.sizes[size].capacity.is_ever_positive());
    has_capacity || facility.expansion_limit.is_ever_positive() || facility.initial_stock.is_ever_positive()
}

/// The largest value that is stated for a product, or for any product.
fn most(value: &Varying, product: Option<ProductId>) -> Option<f64> {
    match product {
        Some(product) => value.peak(product),
        None => value.greatest(),
    }
}

/// Whether a lane can ever carry a product, or any product.
fn is_open_to(lane: &Lane, product: Option<ProductId>) -> bool {
    let is_priced = product.map_or_else(|| lane.is_ever_priced(), |product| lane.carries(product));
    is_priced && lane.capacity.is_ever_positive()
}

/// A set of a case's sites.
struct SiteSet<'a> {
    case: &'a Case,
    by_position: Vec<bool>,
}

impl<'a> SiteSet<'a> {
    fn empty(case: &'a Case) -> Self {
        Self {
            case,
            by_position: vec![false; case.site_count()],
        }
    }

    fn insert(&mut self, site: Site) {
        self.by_position[self.case.position(site)] = true;
    }

    fn contains(&self, site: impl Into<Site>) -> bool {
        self.by_position[self.case.position(site.into())]
    }

    fn is_empty(&self) -> bool {
        !self.by_position.contains(&true)
    }
}

#[derive(Clone, Copy)]
enum Direction {
    Downstream,
    Upstream,
}

/// The lanes that aren't shut, by the positions of their ends.
struct Graph<'a> {
    case: &'a Case,
    leaving: Vec<Vec<&'a Lane>>,
    entering: Vec<Vec<&'a Lane>>,
}

impl<'a> Graph<'a> {
    fn new(case: &'a Case) -> Self {
        let mut leaving = vec![Vec::new(); case.site_count()];
        let mut entering = vec![Vec::new(); case.site_count()];
        for lane in case.lanes.iter().filter(|lane| !lane.is_shut()) {
            leaving[case.position(lane.from)].push(lane);
            entering[case.position(lane.to)].push(lane);
        }
        Self {
            case,
            leaving,
            entering,
        }
    }

    /// The sites that are met by following open lanes from `starts`. Nothing passes through a closed facility.
    fn search(&self, starts: Vec<Site>, direction: Direction, product: Option<ProductId>) -> SiteSet<'a> {
        let case = self.case;
        let mut met = SiteSet::empty(case);
        for &site in &starts {
            met.insert(site);
        }
        let lanes_at = match direction {
            Direction::Downstream => &self.leaving,
            Direction::Upstream => &self.entering,
        };
        let mut pending = starts;
        while let Some(site) = pending.pop() {
            if site
                .facility()
                .is_some_and(|id| case.facilities[id].standing == Standing::Closed)
            {
                continue;
            }
            for lane in &lanes_at[case.position(site)] {
                let next = match direction {
                    Direction::Downstream => lane.to,
                    Direction::Upstream => lane.from,
                };
                if !met.contains(next) && is_open_to(lane, product) {
                    met.insert(next);
                    pending.push(next);
                }
            }
        }
        met
    }

    /// The sites that a product, or any product, can get to.
    fn supplied(&self, product: Option<ProductId>) -> SiteSet<'a> {
        let case = self.case;
        let mut sources = Vec::new();
        for (id, supplier) in case.suppliers.iter_enumerated() {
            let works = supplier.standing != Standing::Closed && supplier.reliability.in_period(PeriodId::FIRST) > 0.0;
            if works && most(&supplier.supply, product) > Some(0.0) {
                sources.push(id.into());
            }
        }
        for process in &case.processes {
            let gives_off = |product| {
                case.parts(process)
                    .iter()
                    .any(|&(part, quantity)| part == product && quantity < 0.0)
            };
            if product.is_none_or(|product| product == process.product || gives_off(product)) {
                sources.push(process.facility.into());
            }
        }
        for (id, facility) in case.facilities.iter_enumerated() {
            let awaited = facility
                .ties
                .awaited_lanes
                .iter()
                .map(|&lane| &case.lanes[lane].terms().in_transit);
            if awaited
                .chain([&facility.initial_stock])
                .any(|amount| most(amount, product) > Some(0.0))
            {
                sources.push(id.into());
            }
        }
        self.search(sources, Direction::Downstream, product)
    }
}

/// Where goods of any product can come from and go to.
pub struct Reach<'a> {
    graph: Graph<'a>,
    /// The sites that some goods can get to.
    supplied: SiteSet<'a>,
    /// The sites from which goods can get to a customer.
    useful: SiteSet<'a>,
    /// The origins of closed lanes. To close a site's last lane is to take the site out on purpose.
    closed_off: SiteSet<'a>,
}

impl<'a> Reach<'a> {
    pub fn of(case: &'a Case) -> Self {
        let graph = Graph::new(case);
        let customers = case.customers.keys().map(Site::Customer).collect();
        let mut closed_off = SiteSet::empty(case);
        for lane in case.lanes.iter().filter(|lane| lane.standing == Standing::Closed) {
            closed_off.insert(lane.from);
        }
        Self {
            supplied: graph.supplied(None),
            useful: graph.search(customers, Direction::Upstream, None),
            closed_off,
            graph,
        }
    }

    pub fn warn_of_suppliers(&self, table: &Statements, findings: &mut Findings) {
        for (id, supplier) in self.graph.case.suppliers.iter_enumerated() {
            let is_out_on_purpose = supplier.standing == Standing::Closed || self.closed_off.contains(id);
            if !self.useful.contains(id) && !is_out_on_purpose {
                let name = quoted(&supplier.name);
                let message = format!("supplier {name} can't be used: no open arcs lead from it to a customer");
                findings.warn(table.at(id.0), message);
            }
        }
    }

    pub fn warn_of_facilities(&self, table: &Statements, findings: &mut Findings) {
        for (id, facility) in self.graph.case.facilities.iter_enumerated() {
            if let Some(reason) = self.why_unusable(id, facility) {
                let message = format!("facility {} can't be used: {reason}", quoted(&facility.name));
                findings.warn(table.at(id.0), message);
            }
        }
    }

    /// `None` for a facility that can be used, or that is left out on purpose.
    fn why_unusable(&self, id: FacilityId, facility: &Facility) -> Option<&'static str> {
        if facility.standing == Standing::Closed {
            None
        } else if !self.supplied.contains(id) {
            Some("nothing reaches it")
        } else if !self.useful.contains(id) {
            (!self.closed_off.contains(id)).then_some("no open arcs lead from it to a customer")
        } else if !has_room(self.graph.case, facility) {
            Some("its capacity is 0")
        } else if facility.reliability.in_period(PeriodId::FIRST) == 0.0 {
            Some("its reliability is 0")
        } else {
            None
        }
    }

    pub fn warn_of_customers(&self, table: &Statements, findings: &mut Findings) {
        let case = self.graph.case;
        let (reached, unreached): (Vec<_>, Vec<_>) = case.customers.keys().partition(|&id| self.supplied.contains(id));
        let reached = NameIndex::of(reached.into_iter().map(|id| case.customers[id].name.as_str()));
        for id in unreached {
            let name = &case.customers[id].name;
            // A customer that no lane names may be another one, misspelt.
            let has_lanes = !self.graph.entering[case.position(id.into())].is_empty();
            let hint = if has_lanes { String::new() } else { reached.hint(name) };
            findings.warn(
                table.at(id.0),
                format_args!("nothing reaches customer {}{hint}", quoted(name)),
            );
        }
    }

    /// Any name in a product column is a product, so a misspelt one shows only as a gap in the flow.
    pub fn warn_of_products(&self, customers: &Statements, bills: &BillTable, findings: &mut Findings) {
        let case = self.graph.case;
        let work = case.products.len() * (case.lanes.len() + case.processes.len() + case.site_count());
        if case.products.len() <= 1 || work > TRACING_BUDGET {
            return;
        }
        let gaps = self.trace_products(bills);
        for &(customer, product) in &gaps.stranded {
            let name = quoted(&case.customers[customer].name);
            let message = format!(
                "product {} can't reach customer {name}{}",
                quoted(product),
                gaps.hint(product)
            );
            findings.warn(customers.at(customer.0), message);
        }
        for lack in &gaps.lacking {
            let name = quoted(lack.component);
            let message = if lack.has_source {
                let facility = quoted(&case.facilities[lack.usage.facility].name);
                format!("component {name} can't reach facility {facility}, which needs it")
            } else {
                format!(
                    "nothing supplies or makes component {name}{}",
                    gaps.hint(lack.component)
                )
            };
            findings.warn(lack.usage.at, message);
        }
        for product in &gaps.unwanted {
            let is_given_off = |facility: &Facility| {
                facility
                    .ties
                    .by_products
                    .iter()
                    .any(|&id| case.products[id] == *product)
            };
            let message = if case.facilities.iter().any(is_given_off) {
                format!(
                    "nothing takes the by-product {}, so what gives it off can't be made; give a customer a max_demand for it",
                    quoted(product)
                )
            } else {
                format!("no customer wants product {}{}", quoted(product), gaps.hint(product))
            };
            findings.warn(customers.table.whole(), message);
        }
    }

    fn trace_products(&self, bills: &BillTable<'a>) -> ProductGaps<'a> {
        const MOST_STRANDED: usize = 10;
        let case = self.graph.case;
        let mut gaps = ProductGaps::default();
        for ((product, name), uses) in case.products.iter_enumerated().zip(component_uses(case, bills)) {
            let reached = self.graph.supplied(Some(product));
            let wants_it = |&id: &CustomerId| case.customers[id].ever_takes(product);
            let wanting: Vec<CustomerId> = case.customers.keys().filter(wants_it).collect();

            if let Some(&usage) = uses.iter().find(|usage| !reached.contains(usage.facility)) {
                gaps.lacking.push(Lack {
                    component: name,
                    usage,
                    has_source: !reached.is_empty(),
                });
            }
            let is_delivered = wanting.iter().any(|&id| reached.contains(id));
            if is_delivered || uses.iter().any(|usage| reached.contains(usage.facility)) {
                gaps.traded.add(name);
            } else if wanting.is_empty() && uses.is_empty() && !is_only_listed(case, product, &reached) {
                gaps.unwanted.push(name);
            }
            // A customer that nothing at all reaches has a warning of its own.
            let stranded = wanting
                .into_iter()
                .filter(|&id| self.supplied.contains(id) && !reached.contains(id));
            for customer in stranded.take(MOST_STRANDED) {
                gaps.stranded.push((customer, name));
            }
        }
        gaps
    }
}

/// Whether products.csv has a product that nothing supplies, as a list of all a company's products would.
fn is_only_listed(case: &Case, product: ProductId, reached: &SiteSet) -> bool {
    let mut measures = case.measures.parameters();
    reached.is_empty() && measures.any(|(_, measure)| measure.peak(product).is_some())
}

/// A facility that uses up a component, and the line of the bill that says so.
#[derive(Clone, Copy)]
struct ComponentUse<'a> {
    facility: FacilityId,
    at: Location<'a>,
}

/// For each product, its uses by facilities that aren't closed.
fn component_uses<'a>(case: &Case, table: &BillTable<'a>) -> Vec<Vec<ComponentUse<'a>>> {
    let mut uses = vec![Vec::new(); case.products.len()];
    for process in &case.processes {
        let facility = process.facility;
        if let Some(bill) = process.bill
            && case.facilities[facility].standing != Standing::Closed
        {
            for (&(component, quantity), &at) in case.bills[bill].parts.iter().zip(&table.places[bill]) {
                if quantity >= 0.0 {
                    uses[component.0].push(ComponentUse { facility, at });
                }
            }
        }
    }
    uses
}

/// A component that can't get to a facility which needs it.
struct Lack<'a> {
    component: &'a str,
    usage: ComponentUse<'a>,
    /// Whether anything supplies, makes or holds the component.
    has_source: bool,
}

/// The places at which the flow of some product is broken.
#[derive(Default)]
struct ProductGaps<'a> {
    /// The products that get to someone who wants them.
    traded: NameIndex,
    /// Customers, each with a product that it wants and can't get.
    stranded: Vec<(CustomerId, &'a str)>,
    lacking: Vec<Lack<'a>>,
    /// The products that no customer wants and no facility uses.
    unwanted: Vec<&'a str>,
}

impl ProductGaps<'_> {
    /// A product that is never traded may be a misspelling of one that is.
    fn hint(&self, product: &str) -> String {
        if self.traded.find(product).is_some() {
            String::new()
        } else {
            self.traded.hint(product)
        }
    }
}
