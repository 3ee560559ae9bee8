//! The rows of bom.csv: what one unit of a product takes.

use std::collections::VecDeque;

use indexmap::IndexMap;

use crate::case::limits::{IMPLIED, MAGNITUDE};
use crate::case::{Bill, NameIndex, ProductId, quoted};
use crate::input::findings::Findings;
use crate::input::location::Location;
use crate::input::sheet::{Heading, InputTable, toml_text};
use crate::input::statements::{Context, EVERY_PRODUCT, Products};
use crate::input::vocabulary::is_total;

/// A cycle's message names this many of its products.
const MOST_NAMED: usize = 8;

/// The bills of a case, a product's before those of its components.
#[derive(Default)]
pub struct BillTable<'a> {
    pub bills: Vec<Bill>,
    /// For each bill, where each of its parts is stated.
    pub places: Vec<Vec<Location<'a>>>,
    pub headings: Vec<Heading<'a>>,
}

/// How much of a component a bill takes, and the row that says so.
#[derive(Clone, Copy)]
struct Part {
    quantity: f64,
    row: usize,
    /// The row names the family of the product, and so gives way to one that names the product itself.
    is_of_family: bool,
}

/// The parts by product and recipe, and then by component.
type StatedBills = IndexMap<(usize, usize), IndexMap<usize, Part>>;

/// The components of a bill, each with its row. A by-product is none, so it may go back into its own product.
fn components(parts: &IndexMap<usize, Part>) -> impl Iterator<Item = (usize, usize)> {
    let taken = parts
        .iter()
        .filter(|(_, part)| part.quantity >= 0.0 || part.quantity.is_nan());
    taken.map(|(&component, part)| (component, part.row))
}

/// Each product's place in an order that has it before its components (Kahn, 1962); `None` for a product
/// that is in a cycle or below one.
fn depths(bills: &StatedBills, product_count: usize) -> Vec<Option<usize>> {
    let mut components_of = vec![Vec::new(); product_count];
    let mut users_left = vec![0; product_count];
    for (&(product, _), parts) in bills {
        for (component, _) in components(parts) {
            components_of[product].push(component);
            users_left[component] += 1;
        }
    }
    let mut depths: Vec<_> = users_left.iter().map(|&users| (users == 0).then_some(0)).collect();
    let mut ready: VecDeque<usize> = (0..product_count).filter(|&product| users_left[product] == 0).collect();
    while let Some(product) = ready.pop_front() {
        for &component in &components_of[product] {
            users_left[component] -= 1;
            if users_left[component] == 0 {
                depths[component] = depths[product].map(|depth| depth + 1);
                ready.push_back(component);
            }
        }
    }
    depths
}

/// Names one cycle, on the last of its lines.
fn report_cycle(
    bills: &StatedBills,
    depths: &[Option<usize>],
    products: &NameIndex,
    table: &InputTable,
    findings: &mut Findings,
) {
    // Each product without a depth has a user without one, so going from user to user must come round.
    let mut user_of = IndexMap::new();
    for (&(product, _), parts) in bills {
        if depths[product].is_none() {
            for (component, row) in components(parts) {
                user_of.insert(component, (product, row));
            }
        }
    }
    let mut path = IndexMap::new();
    let mut product = user_of.keys().next().copied().unwrap_or(0);
    while !path.contains_key(&product)
        && let Some(&(user, row)) = user_of.get(&product)
    {
        path.insert(product, row);
        product = user;
    }
    let cycle = &path[path.get_index_of(&product).unwrap_or(0)..];

    let components = cycle.keys().rev().take(MOST_NAMED - 1);
    let mut names: Vec<String> = components.map(|&component| quoted(products.get(component))).collect();
    if cycle.len() >= MOST_NAMED {
        names.push("…".to_owned());
    }
    let message = format!(
        "the bills go round in a cycle: {} takes {}; remove one of these rows",
        quoted(products.get(product)),
        names.join(", which takes ")
    );
    let last_row = cycle.values().copied().max().unwrap_or(0);
    findings.error(table.at(last_row), message);
}

/// The product that a row names under `key`, which is "product" or "component".
fn read_product(
    table: &InputTable,
    row: usize,
    key: &str,
    context: &mut Context,
    findings: &mut Findings,
) -> Option<Products> {
    let name = table.required_name(row, table.slot(key)?, findings)?;
    if name == EVERY_PRODUCT || (key == "component" && is_total(name)) {
        let skipping = table
            .part(row)
            .advice(format_args!("skip = {{ {key} = {} }}", toml_text(name)));
        let message = format!("{} is no {key}; remove the row, or {skipping}", quoted(name));
        return findings.refuse(table.at(row), message);
    }
    let products = context.products_named(name);
    if key == "component" && matches!(products, Products::Family(_)) {
        return findings.refuse(
            table.at(row),
            format_args!("{} is a family, but a component must be one product", quoted(name)),
        );
    }
    Some(products)
}

/// Adds a part to a bill, and gives the row of an earlier one that it clashes with.
fn add_part(parts: &mut IndexMap<usize, Part>, component: usize, part: Part) -> Option<usize> {
    match parts.get(&component) {
        Some(earlier) if earlier.is_of_family == part.is_of_family => Some(earlier.row),
        Some(_) if part.is_of_family => None,
        _ => {
            parts.insert(component, part);
            None
        }
    }
}

fn read_rows(
    table: &InputTable,
    context: &mut Context,
    recipes: &mut NameIndex,
    findings: &mut Findings,
) -> StatedBills {
    let quantity_slot = table.slot("quantity");
    let mut bills = StatedBills::new();
    let mut part_count = 0;
    for row in table.rows() {
        let at = table.at(row);
        let quantity = table.number(row, quantity_slot, findings);
        let named = read_product(table, row, "product", context, findings);
        let component = read_product(table, row, "component", context, findings);
        let (Some(named), Some(Products::One(component))) = (named, component) else {
            continue;
        };
        if quantity.is_none() && quantity_slot.is_some() {
            findings.error(at, "the row has no quantity; state how much one unit takes");
        } else if quantity.is_some_and(|quantity| quantity.abs() >= MAGNITUDE) {
            findings.error(at, "the quantity is too large; use larger units");
        }
        let recipe = recipes.add(table.name(row, table.slot("recipe"), findings).unwrap_or_default());
        let part = Part {
            quantity: quantity.unwrap_or(0.0),
            row,
            is_of_family: matches!(named, Products::Family(_)),
        };
        let name = |product: usize| quoted(context.products.get(product));
        for &product in context.members(&named) {
            if product == component && part.quantity < 0.0 {
                findings.error(
                    at,
                    format_args!(
                        "{} can't be its own by-product; divide its other quantities instead",
                        name(product)
                    ),
                );
            } else if let Some(earlier) = add_part(bills.entry((product, recipe)).or_default(), component, part) {
                let message = format!(
                    "{} takes {} {} too; put the total on one row, or give each a recipe if they are alternatives",
                    name(product),
                    name(component),
                    table.at(earlier).seen_from(at)
                );
                findings.error(at, message);
            }
            part_count += 1;
        }
        if part_count > IMPLIED + table.rows().len() {
            findings.error(
                at,
                format_args!("the families stand for parts over the limit of {IMPLIED}"),
            );
            break;
        }
    }
    bills
}

pub fn read<'a>(
    table: &InputTable<'a>,
    context: &mut Context,
    recipes: &mut NameIndex,
    findings: &mut Findings,
) -> BillTable<'a> {
    let mut stated = read_rows(table, context, recipes, findings);
    let products = &context.products;
    let depths = depths(&stated, products.len());
    if depths.contains(&None) {
        report_cycle(&stated, &depths, products, table, findings);
    }
    stated.sort_by_cached_key(|&(product, _), _| (depths[product], product));

    let mut bills = Vec::new();
    let mut places = Vec::new();
    for ((product, recipe), parts) in stated {
        places.push(parts.values().map(|part| table.at(part.row)).collect());
        bills.push(Bill {
            product: ProductId(product),
            recipe: recipes.get(recipe).to_owned(),
            parts: parts
                .iter()
                .map(|(&component, part)| (ProductId(component), part.quantity))
                .collect(),
        });
    }
    BillTable {
        bills,
        places,
        headings: table.headings().collect(),
    }
}
