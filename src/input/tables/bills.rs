//! The rows of bom.csv: what one unit of a product takes.

use indexmap::IndexMap;

use crate::case::limits::MAGNITUDE;
use crate::case::{Bill, NameIndex, ProductId};
use crate::input::findings::{Findings, quoted};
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

/// Each component, with its quantity and its row.
type Parts = IndexMap<usize, (f64, usize)>;
/// By product and recipe.
type Rows = IndexMap<(usize, usize), Parts>;

/// Each product's place in an order that has it before its components (Kahn, 1962); `None` for a product
/// that is in a cycle or below one.
fn depths(rows: &Rows, products: usize) -> Vec<Option<usize>> {
    let mut parts = vec![Vec::new(); products];
    let mut users = vec![0; products];
    for (&(product, _), bill) in rows {
        parts[product].extend(bill.keys());
        bill.keys().for_each(|&part| users[part] += 1);
    }
    let mut depths: Vec<_> = users.iter().map(|&users| (users == 0).then_some(0)).collect();
    let mut ready: std::collections::VecDeque<usize> = (0..products).filter(|&product| users[product] == 0).collect();
    while let Some(product) = ready.pop_front() {
        for &part in &parts[product] {
            users[part] -= 1;
            if users[part] == 0 {
                depths[part] = depths[product].map(|depth| depth + 1);
                ready.push_back(part);
            }
        }
    }
    depths
}

/// Names one cycle, on the last of its lines.
fn report_cycle(
    rows: &Rows,
    depths: &[Option<usize>],
    products: &NameIndex,
    table: &InputTable,
    findings: &mut Findings,
) {
    let mut user_of = IndexMap::new();
    for (&(product, _), bill) in rows.iter().filter(|((product, _), _)| depths[*product].is_none()) {
        user_of.extend(bill.iter().map(|(&part, &(_, row))| (part, (product, row))));
    }
    let mut path = IndexMap::new();
    let mut product = *user_of.keys().next().unwrap_or(&0);
    while let Some(&(user, row)) = user_of.get(&product).filter(|_| !path.contains_key(&product)) {
        path.insert(product, row);
        product = user;
    }
    let cycle = &path[path.get_index_of(&product).unwrap_or(0)..];
    let names = [&product]
        .into_iter()
        .chain(cycle.keys().rev())
        .map(|&product| quoted(products.get(product)));
    let names: Vec<String> = names
        .take(MOST_NAMED)
        .chain((cycle.len() >= MOST_NAMED).then(|| "…".to_owned()))
        .collect();
    let message = format!(
        "the bills go round in a cycle: {} takes {}",
        names[0],
        names[1..].join(", which takes ")
    );
    findings.error(
        table.at(cycle.values().copied().max().unwrap_or(0)),
        format_args!("{message}; remove one of these rows"),
    );
}

pub fn read<'a>(
    table: &InputTable<'a>,
    products: &mut NameIndex,
    recipes: &mut NameIndex,
    findings: &mut Findings,
) -> BillTable<'a> {
    let mut rows = Rows::new();
    for row in table.rows() {
        let at = table.at(row);
        let quantity = table.number(row, table.slot("quantity"), findings);
        let [product, component] = ["product", "component"].map(|key| {
            let name = table
                .slot(key)
                .and_then(|slot| table.required_name(row, slot, findings))?;
            if name == EVERY_PRODUCT || is_total(name) && key == "component" {
                let skip = table
                    .part(row)
                    .advice(format_args!("skip = {{ {key} = {} }}", toml_text(name)));
                return findings.refuse(
                    at,
                    format_args!("{} is no {key}; remove the row, or {skip}", quoted(name)),
                );
            }
            Some(products.add(name))
        });
        let Some((product, component)) = product.zip(component) else {
            continue;
        };
        if quantity.is_none() && table.slot("quantity").is_some() {
            findings.error(at, "the row has no quantity; state how much one unit takes");
        } else if quantity.is_some_and(|quantity| quantity >= MAGNITUDE) {
            findings.error(at, "the quantity is too large; use larger units");
        }
        let recipe = recipes.add(table.name(row, table.slot("recipe"), findings).unwrap_or_default());
        let bill = rows.entry((product, recipe)).or_default();
        if let Some((_, first)) = bill.insert(component, (quantity.unwrap_or(0.0), row)) {
            let [product, component] = [product, component].map(|index| quoted(products.get(index)));
            let remedy = "put the total on one row, or give each a recipe if they are alternatives";
            findings.error(
                at,
                format_args!(
                    "{product} takes {component} {} too; {remedy}",
                    table.at(first).seen_from(at)
                ),
            );
        }
    }
    let depths = depths(&rows, products.len());
    if depths.contains(&None) {
        report_cycle(&rows, &depths, products, table, findings);
    }
    rows.sort_by_cached_key(|&(product, _), _| (depths[product], product));
    let bill = |(&(product, recipe), parts): (&(usize, usize), &Parts)| {
        let places = parts.values().map(|part| table.at(part.1)).collect();
        let parts = parts
            .iter()
            .map(|(&part, &(quantity, _))| (ProductId(part), quantity))
            .collect();
        (
            Bill {
                product: ProductId(product),
                recipe: recipes.get(recipe).to_owned(),
                parts,
            },
            places,
        )
    };
    let (bills, places) = rows.iter().map(bill).unzip();
    BillTable {
        bills,
        places,
        headings: table.headings().collect(),
    }
}
