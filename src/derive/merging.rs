//! Makes one of several products. Quantities are added up, and other numbers become weighted means.

use std::sync::Arc;

use indexmap::IndexMap;
use typed_index_collections::{TiVec, ti_vec};

use crate::case::{
    Bill, CardRates, Case, Extent, Holds, InputColumn, Process, ProcessId, ProductId, Subject, Varying, When, Words,
    column,
};

/// What a card charges is merged as a column like this would be.
const CARD_RATE: InputColumn = column("", Holds::Amount, "").by_product();

pub struct ProductGroup {
    pub name: String,
    /// There is at least one.
    pub members: Vec<ProductId>,
}

/// One value for several that are stated, each of which comes with its weight. `None` if there are none.
pub fn merged(column: &InputColumn, stated: impl Iterator<Item = (f64, f64)> + Clone) -> Option<f64> {
    let (first, _) = stated.clone().next()?;
    if column.sums_over_products {
        return Some(stated.map(|(value, _)| value).sum());
    }
    if !column.is_numeric() || stated.clone().all(|(value, _)| value == first) {
        return Some(first);
    }
    // Where nothing has any weight, all count alike.
    let stated = stated.map(|(value, weight)| (value, weight.max(f64::MIN_POSITIVE)));
    let total_weight: f64 = stated.clone().map(|(_, weight)| weight).sum();
    let mean_of = |figure: fn(f64) -> f64| {
        stated
            .clone()
            .map(|(value, weight)| figure(value) * (weight / total_weight))
            .sum::<f64>()
    };
    // Costs go with the reciprocal of turns and of a speed.
    Some(if column.holds == Holds::Positive {
        mean_of(f64::recip).recip()
    } else {
        mean_of(|value| value)
    })
}

/// A parameter by group, in place of by product.
fn by_group(
    column: &InputColumn,
    value: &Varying,
    groups: &[ProductGroup],
    weight: impl Fn(ProductId) -> f64,
) -> Varying {
    let is_its_own_mean = value.extent().products == 1 && !column.sums_over_products;
    let is_nothing_or_all = value.extent() == Extent::ONE && !value.any(f64::is_normal);
    if !column.by_product || is_its_own_mean || is_nothing_or_all {
        return value.clone();
    }
    Varying::tabulate(
        Extent {
            products: groups.len(),
            ..value.extent()
        },
        |ProductId(group), when| {
            let members = groups[group].members.iter();
            merged(
                column,
                members.filter_map(|&product| Some((value.stated(product, when)?, weight(product)))),
            )
        },
    )
}

/// Each group has the first word that any of its members has.
fn words_by_group(words: &mut Words, groups: &[ProductGroup]) {
    for (column, table) in words.clone().iter().filter(|(_, table)| table.extent().products > 1) {
        let first_word = |ProductId(group), when| {
            groups[group]
                .members
                .iter()
                .find_map(|&product| table.stated(product, when))
        };
        words.set(
            column,
            Varying::tabulate(
                Extent {
                    products: groups.len(),
                    ..table.extent()
                },
                first_word,
            ),
        );
    }
}

/// The group of each product.
pub fn group_of_each(groups: &[ProductGroup]) -> TiVec<ProductId, ProductId> {
    let mut group_of = ti_vec![ProductId(0); groups.iter().map(|group| group.members.len()).sum()];
    for (index, group) in groups.iter().enumerate() {
        for &product in &group.members {
            group_of[product] = ProductId(index);
        }
    }
    group_of
}

impl Case {
    /// The case with a product for each group. The groups must hold each product once, and a component alone. `weight`
    /// says how much a product counts in the mean of a subject's column. The history is left as it is.
    pub(super) fn with_merged_products(
        &self,
        groups: &[ProductGroup],
        weight: impl Fn(Subject, &InputColumn, ProductId) -> f64,
    ) -> Self {
        let mut case = self.over(
            self.economies.clone(),
            |economy| economy,
            |subject, column, value| by_group(column, value, groups, |product| weight(subject, column, product)),
        );
        for (id, lane) in case.lanes.iter_mut_enumerated() {
            // The cards are not asked again, as their names have no mean.
            if let Some(CardRates::ByUnit(rates)) = lane.card_rates.as_deref() {
                let mean = by_group(&CARD_RATE, rates, groups, |product| {
                    weight(id.into(), &CARD_RATE, product)
                });
                lane.card_rates = Some(Arc::new(CardRates::ByUnit(mean)));
            }
            words_by_group(&mut lane.words, groups);
        }
        let of_suppliers = case.suppliers.iter_mut().map(|supplier| &mut supplier.words);
        let of_facilities = case.facilities.iter_mut().map(|facility| &mut facility.words);
        for words in of_suppliers
            .chain(of_facilities)
            .chain(case.sizes.iter_mut().map(|size| &mut size.words))
        {
            words_by_group(words, groups);
        }

        let group_of = group_of_each(groups);
        let of_network = |product| weight(Subject::Network, &CARD_RATE, product);
        case.bills = self.merged_bills(&group_of, of_network);
        case.processes = self.merged_processes(&group_of, &case.bills, of_network);
        case.products = groups.iter().map(|group| group.name.clone()).collect();
        case.families = Arc::default();
        case.scenarios.clone_from(&self.scenarios);
        case
    }

    /// A group's recipe takes the mean of what its members take.
    fn merged_bills(&self, group_of: &TiVec<ProductId, ProductId>, weight: impl Fn(ProductId) -> f64) -> Vec<Bill> {
        let mut alike: IndexMap<ProductId, IndexMap<&str, Vec<&Bill>>> = IndexMap::new();
        for bill in &self.bills {
            alike
                .entry(group_of[bill.product])
                .or_default()
                .entry(&bill.recipe)
                .or_default()
                .push(bill);
        }
        // The groups that are no components go first, as a product's bills must come before those of its components.
        let is_component = |group: ProductId| {
            self.bills
                .iter()
                .flat_map(|bill| &bill.parts)
                .any(|&(part, _)| group_of[part] == group)
        };
        alike.sort_by_cached_key(|&group, _| is_component(group));

        let mut bills = Vec::new();
        for (&product, recipes) in &alike {
            for (&recipe, members) in recipes {
                let weight_of = |bill: &Bill| weight(bill.product).max(f64::MIN_POSITIVE);
                let total_weight: f64 = members.iter().map(|bill| weight_of(bill)).sum();
                let mut parts: IndexMap<ProductId, f64> = IndexMap::new();
                for bill in members {
                    for &(part, quantity) in &bill.parts {
                        *parts.entry(group_of[part]).or_default() += quantity * (weight_of(bill) / total_weight);
                    }
                }
                parts.retain(|_, quantity| quantity.is_normal());
                bills.push(Bill {
                    product,
                    recipe: recipe.to_owned(),
                    parts: parts.into_iter().collect(),
                });
            }
        }
        bills
    }

    fn merged_processes(
        &self,
        group_of: &TiVec<ProductId, ProductId>,
        bills: &[Bill],
        weight: impl Fn(ProductId) -> f64,
    ) -> TiVec<ProcessId, Process> {
        let mut alike: IndexMap<_, Vec<&Process>> = IndexMap::new();
        for process in &self.processes {
            alike
                .entry((process.facility, group_of[process.product], &process.recipe))
                .or_default()
                .push(process);
        }
        let merge = |((facility, product, recipe), members): ((_, ProductId, &String), Vec<&Process>)| {
            let bill = bills
                .iter()
                .position(|bill| bill.product == product && bill.recipe == *recipe);
            let mut process = Process::new(facility, product, recipe.clone(), bill, |column| {
                let tables = || {
                    members
                        .iter()
                        .filter_map(|member| Some((member.parameter(column.name)?, weight(member.product))))
                };
                let extent = tables()
                    .map(|(table, _)| table.extent())
                    .fold(Extent::ONE, Extent::union);
                Varying::tabulate(extent, |_, when: When| {
                    merged(column, tables().map(|(table, weight)| (table.during(when), weight)))
                })
            });
            process.words = members[0].words.clone();
            process
        };
        alike.into_iter().map(merge).collect()
    }
}
