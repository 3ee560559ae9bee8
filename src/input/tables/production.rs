//! What each facility can make: the rows of production.csv, or what a case without it implies.

use std::collections::{HashMap, HashSet};

use indexmap::{IndexMap, IndexSet};

use super::bills::BillTable;
use crate::case::{Case, Extent, FacilityId, NameIndex, Process, ProductId, Varying, did_you_mean, limits};
use crate::input::findings::{Findings, quoted};
use crate::input::sheet::InputTable;
use crate::input::statements::{About, Context, EACH, KEY_RANK, Layer, Statements};

/// For each subject of the table: a facility, a product or else every product, and a recipe.
pub type Makings = IndexSet<(FacilityId, Option<ProductId>, usize)>;

pub fn collect<'a>(
    table: InputTable<'a>,
    facilities: &NameIndex,
    recipes: &mut NameIndex,
    context: &mut Context,
    findings: &mut Findings,
) -> (Statements<'a>, Makings) {
    let [facility, recipe] = ["facility", "recipe"].map(|key| table.slot(key));
    let mut product_of = |row| context.product(&table, row, &mut Findings::default());
    let products: HashMap<usize, usize> = table.rows().filter_map(|row| Some((row, product_of(row)?))).collect();
    let mut makings = Makings::new();
    let making = |table: &InputTable, row, findings: &mut Findings| {
        let name = table.required_name(row, facility?, findings)?;
        let facility = facilities.find(name).or_else(|| {
            let message = format!("no facility is named {}{}", quoted(name), facilities.hint(name));
            findings.refuse(table.cell_at(row, facility?), message)
        })?;
        let recipe = recipes.add(table.name(row, recipe, findings).unwrap_or_default());
        Some(
            makings
                .insert_full((facility.into(), products.get(&row).map(|&index| index.into()), recipe))
                .0,
        )
    };
    (
        Statements::collect(table, usize::MAX, false, making, context, findings),
        makings,
    )
}

/// The bills of each product, by recipe.
fn bills_by_product(case: &Case) -> Vec<IndexMap<&str, usize>> {
    let mut bills = vec![IndexMap::new(); case.products.len()];
    for (index, bill) in case.bills.iter().enumerate() {
        bills[bill.product.0].insert(bill.recipe.as_str(), index);
    }
    bills
}

pub fn listed(
    (statements, makings): &(Statements, Makings),
    recipes: &NameIndex,
    case: &Case,
    context: &Context,
    findings: &mut Findings,
) -> Vec<Process> {
    let mut layers: IndexMap<_, Vec<Layer>> = IndexMap::new();
    for (subject, &(facility, named, recipe)) in makings.iter().enumerate() {
        if layers.len() > limits::IMPLIED + makings.len() {
            let message = format!("the rows stand for processes over the limit of {}", limits::IMPLIED);
            findings.error(statements.at(subject), message);
            break;
        }
        let layer = Layer {
            subject,
            rank: if named.is_some() { KEY_RANK } else { 0 },
        };
        for product in named.map_or(0..case.products.len(), |product| product.0..product.0 + 1) {
            layers
                .entry((facility, ProductId(product), recipe))
                .or_default()
                .push(layer);
        }
    }
    let bills = bills_by_product(case);
    let process = |(&(facility, product, recipe), layers): (&(FacilityId, ProductId, usize), &Vec<Layer>)| {
        let recipe = recipes.get(recipe);
        let bills = &bills[product.0];
        let name = || {
            format!(
                "{} at {}",
                quoted(&case.products[product]),
                quoted(&case.facilities[facility].name)
            )
        };
        let says = About {
            statements,
            layers,
            size: EACH,
            name: &name,
            context,
        };
        let bill = bills.get(recipe).copied();
        if let Some((other, _)) = bills.first().filter(|_| bill.is_none()) {
            let lack = if recipe.is_empty() {
                "no recipe".to_owned()
            } else {
                format!("no bill for {}", quoted(recipe))
            };
            let hint = match did_you_mean(recipe, bills.keys().copied()) {
                hint if !hint.is_empty() => hint,
                _ if other.is_empty() => "; leave the recipe blank to use its bill".to_owned(),
                _ => format!("; bom.csv has the recipe {}", quoted(other)),
            };
            if statements.table.part(0).schema.format.is_stated_from(3) {
                let remedy = "to make it from nothing, give that recipe a bill with a quantity of 0";
                says.refuse(
                    "",
                    format_args!("has {lack}, though the product has bills{hint}; {remedy}"),
                    findings,
                );
            } else {
                says.warn(
                    "",
                    format_args!("has {lack}, so it is made from nothing{hint}"),
                    findings,
                );
            }
        }
        Process::new(facility, product, recipe.to_owned(), bill, |column| {
            says.parameter(column, findings)
        })
    };
    layers.iter().map(process).collect()
}

/// With neither suppliers nor production.csv, a facility that no lane enters makes what it ships, and the
/// components of that.
pub fn implied(case: &Case) -> Vec<Process> {
    let entered: HashSet<FacilityId> = case.lanes.iter().filter_map(|lane| lane.to.facility()).collect();
    let mut made: Vec<HashSet<ProductId>> = vec![HashSet::new(); case.facilities.len()];
    for lane in case.lanes.iter().filter(|_| case.suppliers.is_empty()) {
        let Some(maker) = lane.from.facility().filter(|facility| !entered.contains(facility)) else {
            continue;
        };
        if made[maker.0].len() < case.products.len() {
            made[maker.0].extend(
                case.products
                    .keys()
                    .filter(|&product| !case.bills.is_empty() || lane.carries(product)),
            );
        }
    }
    let bills = bills_by_product(case);
    let mut pairs: Vec<_> = (0..)
        .zip(made)
        .flat_map(|(at, made)| made.into_iter().map(move |it| (at, it)))
        .collect();
    pairs.sort_unstable();
    let process = |(facility, product): (usize, ProductId)| {
        Process::new(
            facility.into(),
            product,
            String::new(),
            bills[product.0].get("").copied(),
            |column| Varying::tabulate(Extent::ONE, |_, _| column.default_value()),
        )
    };
    pairs.into_iter().map(process).collect()
}

/// Tells each facility which products it uses up, and warns of bills that nothing uses.
pub fn connect(case: &mut Case, table: &BillTable, findings: &mut Findings) {
    let mut is_used = vec![false; case.bills.len()];
    case.processes
        .iter()
        .filter_map(|process| process.bill)
        .for_each(|bill| is_used[bill] = true);
    case.list_components();
    if case.processes.is_empty() && !case.bills.is_empty() {
        return findings.warn(
            (table.places[0][0].file, 0),
            "has no effect, as nothing is made; say who makes what in production.csv",
        );
    }
    for ((bill, places), _) in case
        .bills
        .iter()
        .zip(&table.places)
        .zip(is_used)
        .filter(|(_, is_used)| !is_used)
    {
        let by = if bill.recipe.is_empty() {
            " without a recipe".to_owned()
        } else {
            format!(" by {}", quoted(&bill.recipe))
        };
        let message = format!(
            "no facility makes {}{by}, so this bill is unused",
            quoted(&case.products[bill.product])
        );
        findings.warn(places[0], message);
    }
}
