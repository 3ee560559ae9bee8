//! The rows of bom.csv: what one unit of a product takes.

use std::collections::VecDeque;

use indexmap::IndexMap;

use crate::case::limits::MAGNITUDE;
use crate::case::{Bill, NameIndex, ProductId, quoted};
use crate::input::findings::Findings;
use crate::input::location::Location;
use crate::input::sheet::{Heading, InputTable, toml_text};
use crate::input::statements::EVERY_PRODUCT;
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
struct Part {
    quantity: f64,
    row: usize,
}

/// The parts by product and recipe, and then by component.
type StatedBills = IndexMap<(usize, usize), IndexMap<usize, Part>>;

/// Each product's place in an order that has it before its components (Kahn, 1962); `None` for a product
/// that is in a cycle or below one.
fn depths(bills: &StatedBills, product_count: usize) -> Vec<Option<usize>> {
    let mut components = vec![Vec::new(); product_count];
    let mut users_left = vec![0; product_count];
    for (&(product, _), parts) in bills {
        for &component in parts.keys() {
            components[product].push(component);
            users_left[component] += 1;
        }
    }
    let mut depths: Vec<_> = users_left.iter().map(|&users| (users == 0).then_some(0)).collect();
    let mut ready: VecDeque<usize> = (0..product_count).filter(|&product| users_left[product] == 0).collect();
    while let Some(product) = ready.pop_front() {
        for &component in &components[product] {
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
            for (&component, part) in parts {
                user_of.insert(component, (product, part.row));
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
    products: &mut NameIndex,
    findings: &mut Findings,
) -> Option<usize> {
    let name = table.required_name(row, table.slot(key)?, findings)?;
    if name == EVERY_PRODUCT || (key == "component" && is_total(name)) {
        let skipping = table
            .part(row)
            .advice(format_args!("skip = {{ {key} = {} }}", toml_text(name)));
        let message = format!("{} is no {key}; remove the row, or {skipping}", quoted(name));
        return findings.refuse(table.at(row), message);
    }
    Some(products.add(name))
}

fn read_rows(
    table: &InputTable,
    products: &mut NameIndex,
    recipes: &mut NameIndex,
    findings: &mut Findings,
) -> StatedBills {
    let quantity_slot = table.slot("quantity");
    let mut bills = StatedBills::new();
    for row in table.rows() {
        let at = table.at(row);
        let quantity = table.number(row, quantity_slot, findings);
        let product = read_product(table, row, "product", products, findings);
        let component = read_product(table, row, "component", products, findings);
        let (Some(product), Some(component)) = (product, component) else {
            continue;
        };
        if quantity.is_none() && quantity_slot.is_some() {
            findings.error(at, "the row has no quantity; state how much one unit takes");
        } else if quantity.is_some_and(|quantity| quantity >= MAGNITUDE) {
            findings.error(at, "the quantity is too large; use larger units");
        }
        let recipe = recipes.add(table.name(row, table.slot("recipe"), findings).unwrap_or_default());
        let part = Part {
            quantity: quantity.unwrap_or(0.0),
            row,
        };
        if let Some(earlier) = bills.entry((product, recipe)).or_default().insert(component, part) {
            let message = format!(
                "{} takes {} {} too; put the total on one row, or give each a recipe if they are alternatives",
                quoted(products.get(product)),
                quoted(products.get(component)),
                table.at(earlier.row).seen_from(at)
            );
            findings.error(at, message);
        }
    }
    bills
}

pub fn read<'a>(
    table: &InputTable<'a>,
    products: &mut NameIndex,
    recipes: &mut NameIndex,
    findings: &mut Findings,
) -> BillTable<'a> {
    let mut stated = read_rows(table, products, recipes, findings);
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
