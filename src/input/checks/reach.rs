//! Where goods can flow, and warnings about the sites that they can't reach or leave.

use crate::case::{
    Case, CustomerId, Facility, Lane, NameIndex, PeriodId, ProductId, Site, Standing, SupplierId, Varying,
};
use crate::input::findings::{Findings, quoted};
use crate::input::location::Location;
use crate::input::statements::Statements;
use crate::input::tables::bills::BillTable;

/// Products are traced one by one only while arcs and sites times products stay below this.
const TRACING_BUDGET: usize = 20_000_000;

fn has_room(case: &Case, facility: &Facility) -> bool {
    facility
        .sizes()
        .any(|size| case.sizes[size].capacity.is_ever_positive())
        || facility.expansion_limit.is_ever_positive()
        || facility.initial_stock.is_ever_positive()
}

/// The network with all sites numbered in one sequence.
struct Graph<'a> {
    case: &'a Case,
    leaving: Vec<Vec<&'a Lane>>,
    entering: Vec<Vec<&'a Lane>>,
}

impl<'a> Graph<'a> {
    fn new(case: &'a Case) -> Self {
        let count = case.site_count();
        let mut graph = Self {
            case,
            leaving: vec![Vec::new(); count],
            entering: vec![Vec::new(); count],
        };
        for lane in case.lanes.iter().filter(|lane| !lane.is_shut()) {
            let from = graph.node(lane.from);
            let to = graph.node(lane.to);
            graph.leaving[from].push(lane);
            graph.entering[to].push(lane);
        }
        graph
    }

    fn node(&self, site: Site) -> usize {
        self.case.position(site)
    }

    /// The sites met by following open arcs from `starts`, with or against their direction.
    fn spread(&self, mut starts: Vec<Site>, forward: bool, product: Option<ProductId>) -> Vec<bool> {
        let mut met = vec![false; self.leaving.len()];
        starts.iter().for_each(|&site| met[self.node(site)] = true);
        while let Some(site) = starts.pop() {
            if matches!(site, Site::Facility(index) if self.case.facilities[index].standing == Standing::Closed) {
                continue;
            }
            let lanes = &(if forward { &self.leaving } else { &self.entering })[self.node(site)];
            let is_priced = |lane: &Lane| {
                most(&lane.cost, product)
                    .or(most(&lane.cost_per_distance, product))
                    .is_some()
            };
            for lane in lanes {
                let next = if forward { lane.to } else { lane.from };
                if !met[self.node(next)] && is_priced(lane) && lane.capacity.is_ever_positive() {
                    met[self.node(next)] = true;
                    starts.push(next);
                }
            }
        }
        met
    }

    /// The sites that a product, or any product, can get to.
    fn supplied(&self, product: Option<ProductId>) -> Vec<bool> {
        let suppliers = &self.case.suppliers;
        let ships = |&index: &SupplierId| {
            suppliers[index].standing != Standing::Closed
                && suppliers[index].reliability.in_period(PeriodId::FIRST) > 0.0
                && most(&suppliers[index].supply, product) > Some(0.0)
        };
        let making = self
            .case
            .processes
            .iter()
            .filter(|process| product.is_none_or(|product| product == process.product));
        let makers = making.map(|process| Site::Facility(process.facility));
        let facilities = self.case.facilities.iter_enumerated();
        let stocked = facilities
            .filter(|(_, it)| most(&it.initial_stock, product) > Some(0.0))
            .map(|(id, _)| id.into());
        let starts = suppliers
            .keys()
            .filter(ships)
            .map(Site::Supplier)
            .chain(makers)
            .chain(stocked);
        self.spread(starts.collect(), true, product)
    }
}

fn most(value: &Varying, product: Option<ProductId>) -> Option<f64> {
    product.map_or_else(|| value.greatest(), |product| value.peak(product))
}

pub fn warn(
    case: &Case,
    [suppliers, facilities]: [Option<&Statements>; 2],
    customers: &Statements,
    bills: &BillTable,
    findings: &mut Findings,
) {
    let graph = Graph::new(case);
    let supplied = graph.supplied(None);
    let useful = graph.spread(case.customers.keys().map(Site::Customer).collect(), false, None);
    // To close a site's last lane is to take the site out on purpose.
    let mut is_closed_off = vec![false; case.site_count()];
    for lane in case.lanes.iter().filter(|lane| lane.standing == Standing::Closed) {
        is_closed_off[graph.node(lane.from)] = true;
    }
    for (index, supplier) in case.suppliers.iter_enumerated().filter(|(index, _)| !useful[index.0]) {
        if let Some(table) = suppliers.filter(|_| supplier.standing != Standing::Closed && !is_closed_off[index.0]) {
            let message = format!(
                "supplier {} can't be used: no open arcs lead from it to a customer",
                quoted(&supplier.name)
            );
            findings.warn(table.at(index.0), message);
        }
    }
    for (index, facility) in case
        .facilities
        .iter_enumerated()
        .filter(|(_, facility)| facility.standing != Standing::Closed)
    {
        let (node, Some(facilities)) = (graph.node(Site::Facility(index)), facilities) else {
            break;
        };
        let reason = match () {
            () if !supplied[node] => "nothing reaches it",
            () if !useful[node] && is_closed_off[node] => continue,
            () if !useful[node] => "no open arcs lead from it to a customer",
            () if !has_room(case, facility) => "its capacity is 0",
            () if facility.reliability.in_period(PeriodId::FIRST) == 0.0 => "its reliability is 0",
            () => continue,
        };
        findings.warn(
            facilities.at(index.0),
            format_args!("facility {} can't be used: {reason}", quoted(&facility.name)),
        );
    }
    let is_reached = |index: CustomerId| supplied[graph.node(Site::Customer(index))];
    let reached = NameIndex::of(
        case.customers
            .keys()
            .filter(|&index| is_reached(index))
            .map(|index| case.customers[index].name.as_str()),
    );
    for (index, customer) in case
        .customers
        .iter_enumerated()
        .filter(|(index, _)| !is_reached(*index))
    {
        let has_arcs = !graph.entering[graph.node(Site::Customer(index))].is_empty();
        let hint = if has_arcs {
            String::new()
        } else {
            reached.hint(&customer.name)
        };
        findings.warn(
            customers.at(index.0),
            format_args!("nothing reaches customer {}{hint}", quoted(&customer.name)),
        );
    }
    if case.products.len() > 1
        && case.products.len() * (case.lanes.len() + case.processes.len() + supplied.len()) <= TRACING_BUDGET
    {
        warn_of_products(&graph, &supplied, customers, bills, findings);
    }
}

/// For each product, the facilities that use it up, each with the line of the bill that says so.
fn uses_of_components<'a>(case: &Case, table: &BillTable<'a>) -> Vec<Vec<(Site, Location<'a>)>> {
    let mut uses = vec![Vec::new(); case.products.len()];
    for process in case
        .processes
        .iter()
        .filter(|it| case.facilities[it.facility].standing != Standing::Closed)
    {
        let places = process.bill.map_or(&[][..], |bill| &table.places[bill]);
        for (&(component, _), &at) in case.parts(process).iter().zip(places) {
            uses[component.0].push((process.facility.into(), at));
        }
    }
    uses
}

/// Any name in a product column is a product, so a misspelt one shows only as a gap in the flow.
fn warn_of_products(
    graph: &Graph,
    supplied: &[bool],
    customers: &Statements,
    bills: &BillTable,
    findings: &mut Findings,
) {
    let case = graph.case;
    let uses = uses_of_components(graph.case, bills);
    let mut traded = NameIndex::default();
    let mut stranded = Vec::new();
    let mut unwanted = Vec::new();
    let mut lacking = Vec::new();
    for (product, name) in case.products.iter_enumerated() {
        let reached = graph.supplied(Some(product));
        let wanting: Vec<_> = case
            .customers
            .keys()
            .filter(|&index| case.customers[index].demand.peak(product) > Some(0.0))
            .collect();
        let node = |index: CustomerId| graph.node(Site::Customer(index));
        let uses = &uses[product.0];
        let gets_it = |(site, _): &&(Site, Location)| reached[graph.node(*site)];
        lacking.extend(
            uses.iter()
                .find(|used| !gets_it(used))
                .map(|&used| (name, used, reached.contains(&true))),
        );
        if wanting.iter().any(|&index| reached[node(index)]) || uses.iter().any(|used| gets_it(&used)) {
            traded.add(name);
        } else if wanting.is_empty() && uses.is_empty() {
            unwanted.push(name);
        }
        stranded.extend(
            wanting
                .iter()
                .filter(|&&index| supplied[node(index)] && !reached[node(index)])
                .take(10)
                .map(|&index| (index, name)),
        );
    }
    let hint = |name: &str| {
        if traded.find(name).is_some() {
            String::new()
        } else {
            traded.hint(name)
        }
    };
    for (index, product) in stranded {
        let message = format!(
            "product {} can't reach customer {}",
            quoted(product),
            quoted(&case.customers[index].name)
        );
        findings.warn(customers.at(index.0), format_args!("{message}{}", hint(product)));
    }
    for (component, (site, at), is_supplied) in lacking {
        let name = quoted(component);
        let site = quoted(case.site_name(site));
        let message = match is_supplied {
            true => format!("component {name} can't reach facility {site}, which needs it"),
            false => format!("nothing supplies or makes component {name}{}", hint(component)),
        };
        findings.warn(at, message);
    }
    for product in unwanted {
        findings.warn(
            customers.table.whole(),
            format_args!("no customer wants product {}{}", quoted(product), hint(product)),
        );
    }
}
