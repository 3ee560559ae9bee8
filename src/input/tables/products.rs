//! The rows of products.csv: what a unit of each product is like, and which family it is of.

use std::collections::HashMap;

use crate::case::limits::NAMES;
use crate::case::{Extent, Measures, ProductId, Varying};
use crate::input::findings::{Findings, quoted};
use crate::input::sheet::{Heading, InputTable};
use crate::input::statements::{Context, EVERY_PRODUCT};
use crate::input::vocabulary::is_total;

/// A value, and the row that states it.
type Stated<T> = (T, usize);

#[derive(Default)]
pub struct ProductTable<'a> {
    /// The measures by their column, and by their product or else for each.
    measures: HashMap<(&'static str, Option<usize>), Stated<f64>>,
    pub headings: Vec<Heading<'a>>,
}

/// Reports a row that gives a product another value in a column than an earlier one does.
fn report_conflict(table: &InputTable, column: &str, name: &str, rows: [usize; 2], findings: &mut Findings) {
    let [earlier, later] = rows;
    let Some(slot) = table.slot(column) else { return };
    let here = table.cell_at(later, slot);
    let message = format!(
        "{column} of {} is {} here, but {} {}",
        quoted(name),
        quoted(table.text(later, slot)),
        quoted(table.text(earlier, slot)),
        table.cell_at(earlier, slot).seen_from(here)
    );
    findings.error_with_remedy(here, message, "a product has one, so correct one");
}

/// Gives the context each family with its products. `families` has each product's, by its place among them.
fn list_families(
    table: &InputTable,
    families: &[Option<Stated<usize>>],
    context: &mut Context,
    findings: &mut Findings,
) {
    context.family_members = vec![Vec::new(); context.families.len()];
    for (product, &(family, _)) in families
        .iter()
        .enumerate()
        .filter_map(|(index, own)| Some((index, own.as_ref()?)))
    {
        context.family_members[family].push(product);
    }
    for (name, members) in context.families.iter().zip(&context.family_members) {
        if let Some(namesake) = context.products.find(name)
            && let Some(&other) = members.iter().find(|&&member| member != namesake)
            && let Some((_, row)) = families[other]
        {
            let message = format!(
                "{} is both a product and a family, so it stands for the product alone",
                quoted(name)
            );
            findings.warn_with_remedy(table.at(row), message, "rename one");
        }
    }
}

impl<'a> ProductTable<'a> {
    /// Adds the products and their families to the context.
    pub fn read(table: &InputTable<'a>, context: &mut Context, findings: &mut Findings) -> Self {
        let mut read = Self {
            measures: HashMap::new(),
            headings: table.headings().collect(),
        };
        let mut families: Vec<Option<Stated<usize>>> = Vec::new();
        for row in table.rows() {
            let Some(name) = table
                .slot("product")
                .and_then(|slot| table.required_name(row, slot, findings))
            else {
                continue;
            };
            if is_total(name) {
                findings.error(
                    table.at(row),
                    format_args!("{} looks like a row of totals, not a product; remove it", quoted(name)),
                );
            }
            let product = (name != EVERY_PRODUCT).then(|| context.products.add(name));
            if context.products.len() > NAMES {
                findings.error(
                    table.at(row),
                    format_args!("is over the limit of {NAMES} different names"),
                );
                break;
            }
            read.read_measures(table, row, name, product, findings);
            families.resize(context.products.len(), None);
            let Some(family) = table.name(row, table.slot("family"), findings) else {
                continue;
            };
            let Some(product) = product.filter(|_| family != EVERY_PRODUCT) else {
                findings.error(
                    table.at(row),
                    format_args!("{EVERY_PRODUCT} stands for each product, so it neither has a family nor is one"),
                );
                continue;
            };
            let family = context.families.add(family);
            let &mut (first_family, first_row) = families[product].get_or_insert((family, row));
            if first_family != family {
                report_conflict(table, "family", name, [first_row, row], findings);
            }
        }
        list_families(table, &families, context, findings);
        read
    }

    fn read_measures(
        &mut self,
        table: &InputTable,
        row: usize,
        name: &str,
        product: Option<usize>,
        findings: &mut Findings,
    ) {
        for column in Measures::PARAMETERS {
            let Some(value) = table.number(row, table.slot(column.name), findings) else {
                continue;
            };
            let &mut (first_value, first_row) = self.measures.entry((column.name, product)).or_insert((value, row));
            if (first_value - value).abs() > 0.0 {
                report_conflict(table, column.name, name, [first_row, row], findings);
            }
        }
    }

    /// The measures of a case with this many products.
    pub fn measures(&self, products: usize) -> Measures {
        Measures::new(|column| {
            if self.measures.keys().all(|(name, _)| *name != column.name) {
                return Varying::UNSTATED;
            }
            let of = |product: Option<usize>| self.measures.get(&(column.name, product)).map(|&(value, _)| value);
            Varying::tabulate(
                Extent {
                    products,
                    ..Extent::ONE
                },
                |ProductId(product), _| of(Some(product)).or(of(None)),
            )
        })
    }
}
