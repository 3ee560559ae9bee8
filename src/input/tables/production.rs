//! The rows of production.csv: what each facility can make.

use indexmap::{IndexMap, IndexSet};
use typed_index_collections::TiVec;

use super::bills::BillTable;
use crate::case::{Case, FacilityId, NameIndex, Process, ProcessId, ProductId, did_you_mean_or, limits, quoted};
use crate::input::findings::Findings;
use crate::input::sheet::InputTable;
use crate::input::statements::{Context, EACH, KEY_RANK, Layer, ProductKey, Products, Statements, SubjectRows};

/// For each subject of the table: a facility, the products that its rows name, and a recipe's place among the recipes.
pub type Makings = IndexSet<(FacilityId, Products, usize)>;

pub struct ProductionTable<'a> {
    pub statements: Statements<'a>,
    pub makings: Makings,
}

impl<'a> ProductionTable<'a> {
    pub fn collect(
        table: InputTable<'a>,
        facilities: &NameIndex,
        recipes: &mut NameIndex,
        context: &mut Context,
        findings: &mut Findings,
    ) -> Self {
        let facility_slot = table.slot("facility");
        let recipe_slot = table.slot("recipe");
        // The products are part of the subjects, so they are needed first. Their mistakes come with their rows.
        let products: Vec<Products> = table
            .rows()
            .map(|row| context.product(&table, row, &mut Findings::default()))
            .collect();
        let mut makings = Makings::new();
        let making_of = |table: &InputTable, row: usize, findings: &mut Findings| {
            let slot = facility_slot?;
            let name = table.required_name(row, slot, findings)?;
            let Some(facility) = facilities.find(name) else {
                let message = format!("no facility is named {}{}", quoted(name), facilities.hint(name));
                return findings.refuse(table.cell_at(row, slot), message);
            };
            let recipe = recipes.add(table.name(row, recipe_slot, findings).unwrap_or_default());
            let (subject, _) = makings.insert_full((FacilityId(facility), products[row], recipe));
            Some(subject)
        };
        let statements = Statements::collect(table, usize::MAX, ProductKey::InSubject, making_of, context, findings);
        Self { statements, makings }
    }

    /// The rows about each facility, product and recipe. A row without a product is about every product.
    fn layers(
        &self,
        case: &Case,
        context: &Context,
        findings: &mut Findings,
    ) -> IndexMap<(FacilityId, ProductId, usize), Vec<Layer>> {
        let mut layers: IndexMap<_, Vec<Layer>> = IndexMap::new();
        for (subject, &(facility, product, recipe)) in self.makings.iter().enumerate() {
            if layers.len() > limits::IMPLIED + self.makings.len() {
                let message = format!("the rows stand for processes over the limit of {}", limits::IMPLIED);
                findings.error(self.statements.at(subject), message);
                break;
            }
            let (products, rank) = match product {
                Products::Each => ((0..case.products.len()).collect(), 0),
                Products::Family(_) => (context.members(&product).to_vec(), KEY_RANK),
                // A product counts for a little more than its family.
                Products::One(only) => (vec![only], KEY_RANK + u8::from(!context.families.is_empty())),
            };
            for product in products.into_iter().map(ProductId) {
                layers
                    .entry((facility, product, recipe))
                    .or_default()
                    .push(Layer { subject, rank });
            }
        }
        layers
    }

    pub fn processes(
        &self,
        recipes: &NameIndex,
        case: &Case,
        context: &Context,
        findings: &mut Findings,
    ) -> TiVec<ProcessId, Process> {
        let bills = case.bills_by_product();
        let mut processes = TiVec::new();
        for ((facility, product, recipe), layers) in self.layers(case, context, findings) {
            let recipe = recipes.get(recipe);
            let rows = SubjectRows {
                statements: &self.statements,
                layers: &layers,
                size: EACH,
                name: &|| {
                    format!(
                        "{} at {}",
                        quoted(&case.products[product]),
                        quoted(&case.facilities[facility].name)
                    )
                },
                context,
            };
            let bill = bills[product].get(recipe).copied();
            if bill.is_none() {
                report_missing_bill(recipe, &bills[product], &rows, findings);
            }
            let parameter = |column| rows.parameter(column, findings);
            let mut process = Process::new(facility, product, recipe.to_owned(), bill, parameter);
            process.words = rows.words(process.parameters());
            processes.push(process);
        }
        processes
    }
}

/// Reports a recipe that has no bill, if its product has `bills` for other recipes.
fn report_missing_bill(recipe: &str, bills: &IndexMap<&str, usize>, rows: &SubjectRows, findings: &mut Findings) {
    let Some((first_recipe, _)) = bills.first() else {
        return;
    };
    let lack = if recipe.is_empty() {
        "no recipe".to_owned()
    } else {
        format!("no bill for {}", quoted(recipe))
    };
    let hint = did_you_mean_or(recipe, bills.keys().copied(), || {
        if first_recipe.is_empty() {
            "; leave the recipe blank to use its bill".to_owned()
        } else {
            format!("; bom.csv has the recipe {}", quoted(first_recipe))
        }
    });
    if rows.statements.table.part(0).schema.format.is_stated_from(3) {
        let remedy = "to make it from nothing, give that recipe a bill with a quantity of 0";
        rows.refuse(
            format_args!("has {lack}, though the product has bills{hint}; {remedy}"),
            findings,
        );
    } else {
        rows.warn(format_args!("has {lack}, so it is made from nothing{hint}"), findings);
    }
}

pub fn warn_of_unused_bills(case: &Case, table: &BillTable, findings: &mut Findings) {
    if case.processes.is_empty() && !case.bills.is_empty() {
        let file = table.places[0][0].file;
        findings.warn(
            (file, 0),
            "has no effect, as nothing is made; say who makes what in production.csv",
        );
        return;
    }
    let mut is_used = vec![false; case.bills.len()];
    for bill in case.processes.iter().filter_map(|process| process.bill) {
        is_used[bill] = true;
    }
    for (index, bill) in case.bills.iter().enumerate() {
        if is_used[index] {
            continue;
        }
        let product = quoted(&case.products[bill.product]);
        let how = if bill.recipe.is_empty() {
            "without a recipe".to_owned()
        } else {
            format!("by {}", quoted(&bill.recipe))
        };
        let message = format!("no facility makes {product} {how}, so this bill is unused");
        findings.warn(table.places[index][0], message);
    }
}
