//! Merges the products of each family, as far as they can take the same routes.

use std::collections::BTreeSet;
use std::sync::Arc;

use typed_index_collections::TiVec;

use super::parts::{Aggregate, Demands};
use crate::case::{
    Case, CustomerId, Enables, InputColumn, LaneTerms, NameIndex, ProductId, Site, Subject, Varying, When,
};
use crate::derive::merging::{ProductGroup, group_of_each};
use crate::input::findings::quoted_list;

/// What a product can do, where products differ: yes, no, or `None` where it makes no difference to this one.
#[derive(Clone, Default)]
struct Abilities(Vec<Option<bool>>);

impl Abilities {
    /// Takes on another's too, unless the two contradict each other. Says whether it did.
    fn absorb(&mut self, other: &Self) -> bool {
        let agrees = self
            .0
            .iter()
            .zip(&other.0)
            .all(|(own, other)| own.zip(*other).is_none_or(|(own, other)| own == other));
        if agrees {
            for (own, other) in self.0.iter_mut().zip(&other.0) {
                *own = own.or(*other);
            }
        }
        agrees
    }
}

/// The customer that a subject is, or ends at.
fn customer_of(case: &Case, subject: Subject) -> Option<CustomerId> {
    match subject {
        Subject::Site(site) => site.customer(),
        Subject::Lane(id) => case.lanes[id].to.customer(),
        _ => None,
    }
}

/// Whether a column lets a product do something, which a mean with another product would let that do too.
fn is_enabled(column: &InputColumn, table: &Varying, product: ProductId) -> bool {
    match table.peak(product) {
        Some(peak) if column.enables == Some(Enables::Trade) => peak > 0.0,
        peak => peak.is_some(),
    }
}

fn abilities(case: &Case) -> TiVec<ProductId, Abilities> {
    let mut all: TiVec<ProductId, Abilities> = case.products.keys().map(|_| Abilities::default()).collect();
    let mut note = |ability: &dyn Fn(ProductId) -> Option<bool>| {
        let each: Vec<Option<bool>> = case.products.keys().map(ability).collect();
        if each.contains(&Some(true)) && each.contains(&Some(false)) {
            for (abilities, own) in all.iter_mut().zip(each) {
                abilities.0.push(own);
            }
        }
    };
    for (subject, column, table) in case
        .parameters()
        .filter(|(_, column, table)| table.extent().products > 1 && !column.comes_in_orders)
    {
        let customer = customer_of(case, subject).map(|id| &case.customers[id]);
        note(&|product| {
            customer
                .is_none_or(|customer| customer.ever_takes(product))
                .then(|| is_enabled(column, table, product))
        });
    }
    let made: BTreeSet<_> = case
        .processes
        .iter()
        .map(|process| (process.facility, &process.recipe, process.product))
        .collect();
    for (facility, recipe) in BTreeSet::from_iter(made.iter().map(|&(facility, recipe, _)| (facility, recipe))) {
        note(&|product| Some(made.contains(&(facility, recipe, product))));
    }
    let bills = case.bills_by_product();
    for recipe in BTreeSet::from_iter(case.bills.iter().map(|bill| bill.recipe.as_str())) {
        note(&|product| Some(bills[product].contains_key(recipe)));
    }
    all
}

/// The groups, and the families that are split among several.
fn groups_of(case: &Case) -> (Vec<ProductGroup>, Vec<&str>) {
    let abilities = abilities(case);
    let components: BTreeSet<ProductId> = case
        .bills
        .iter()
        .flat_map(|bill| &bill.parts)
        .map(|&(part, _)| part)
        .collect();
    let mut classes: Vec<(&str, Abilities, Vec<ProductId>)> = Vec::new();
    let mut split = Vec::new();
    for (family, members) in case.families.iter() {
        let first_class = classes.len();
        for &product in members.iter().filter(|product| !components.contains(product)) {
            match classes[first_class..]
                .iter_mut()
                .find_map(|(_, own, members)| own.absorb(&abilities[product]).then_some(members))
            {
                Some(members) => members.push(product),
                None => classes.push((family, abilities[product].clone(), vec![product])),
            }
        }
        if classes.len() > first_class + 1 {
            split.push(family.as_str());
        }
    }

    let merged: BTreeSet<ProductId> = classes.iter().flat_map(|(.., members)| members).copied().collect();
    let apart = case
        .products
        .iter_enumerated()
        .filter(|(product, _)| !merged.contains(product));
    let mut groups: Vec<ProductGroup> = apart
        .map(|(product, name)| ProductGroup {
            name: name.clone(),
            members: vec![product],
        })
        .collect();
    let mut taken = NameIndex::of(groups.iter().map(|group| group.name.as_str()));
    for (family, _, members) in classes {
        // No part of a family that is split has its name, as a what-if would take that for the whole.
        let name = match members[..] {
            _ if !split.contains(&family) => family.to_owned(),
            [only] => case.products[only].clone(),
            _ => format!("{family} like {}", case.products[members[0]]),
        };
        groups.push(ProductGroup {
            name: taken.add_unused(&name),
            members,
        });
    }
    groups.sort_by_key(|group| group.members[0]);
    (groups, split)
}

/// How much a product counts in a mean: by the demand of the customer that it is about, or else by that of all.
fn weight(
    case: &Case,
    demands: &Demands,
    totals: &TiVec<ProductId, f64>,
    subject: Subject,
    column: &InputColumn,
    product: ProductId,
) -> f64 {
    let demand = customer_of(case, subject).map_or(totals[product], |customer| demands[customer][product]);
    let measure = column
        .charged_on
        .and_then(|name| case.measures.parameter(name)?.stated(product, When::default()));
    demand * measure.unwrap_or(1.0)
}

/// A family has one weight, though a customer may take its heavier or its lighter products. So the rates by weight on each
/// customer's lanes make up for that.
fn correct_for_mix(merged: &mut Case, case: &Case, demands: &Demands, group_of: &TiVec<ProductId, ProductId>) {
    let weight_in = |case: &Case, product| case.measures.weight.stated(product, When::default()).unwrap_or(0.0);
    let factor_of = |demands: &TiVec<ProductId, f64>| {
        let (mut own, mut as_families) = (0.0, 0.0);
        for (product, demand) in demands.iter_enumerated() {
            own += demand * weight_in(case, product);
            as_families += demand * weight_in(merged, group_of[product]);
        }
        if as_families > 0.0 { own / as_families } else { 1.0 }
    };
    let factors: TiVec<CustomerId, f64> = demands.iter().map(factor_of).collect();
    for lane in &mut merged.lanes {
        let Some(customer) = lane.to.customer() else { continue };
        for column in LaneTerms::PARAMETERS
            .iter()
            .filter(|column| column.charged_on == Some("weight"))
        {
            if lane.any_parameter(column.name).is_some_and(Varying::is_ever_positive)
                && let Some(rates) = lane.any_parameter_mut(column.name)
            {
                *rates = Varying::tabulate(rates.extent(), |product, when| {
                    Some(factors[customer] * rates.stated(product, when)?)
                });
            }
        }
    }
}

impl Aggregate {
    pub(super) fn merge_families(&mut self) {
        let case = &self.case;
        let (groups, split) = groups_of(case);
        if !split.is_empty() {
            let cause =
                "are split, as some of their products can't be bought, made, stored or carried where others can";
            self.notes.push(format!("The families {} {cause}.", quoted_list(split)));
        }
        let demands = case.demands();
        let totals = case
            .products
            .keys()
            .map(|product| demands.iter().map(|own| own[product]).sum())
            .collect();
        let mut merged = case.with_merged_products(&groups, |subject, column, product| {
            weight(case, &demands, &totals, subject, column, product)
        });

        let group_of = group_of_each(&groups);
        correct_for_mix(&mut merged, case, &demands, &group_of);
        merged.history = Arc::new(case.history.relabelled(|site: Site| site, |product| group_of[product]));
        let mut families = Vec::new();
        for (family, members) in case.families.iter() {
            let parts: BTreeSet<ProductId> = members.iter().map(|&product| group_of[product]).collect();
            if parts.len() > 1 {
                families.push((family.clone(), parts.into_iter().collect()));
            }
        }
        merged.families = Arc::new(families);
        merged.settle();
        self.products = case
            .products
            .iter()
            .zip(&group_of)
            .map(|(name, group)| (name.clone(), groups[group.0].name.clone()))
            .collect();
        self.case = merged;
    }
}
