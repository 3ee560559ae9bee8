//! The mean cost, shared out among the customers and products that cause it.

use anyhow::{Result, ensure};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::case::{Case, When};
use crate::model::{Allocation, CostKind, VerifiedPlan};
use crate::results::{Cell, Sheet};
use crate::tolerances::{SHARED_OUT_COST, SUM_ROUNDING};

/// Each figure is a mean, over all periods.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
struct CustomerAccount {
    /// Empty for the costs that no delivery causes.
    customer: String,
    product: String,
    demand: f64,
    delivered: f64,
    /// By kind, discounted.
    costs: Vec<f64>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct CostToServe(Vec<CustomerAccount>);

impl CustomerAccount {
    fn total(&self) -> f64 {
        self.costs.iter().sum()
    }

    fn cost(&self, kind: usize) -> f64 {
        self.costs.get(kind).map_or(0.0, |cost| cost + 0.0)
    }

    fn add(&mut self, other: &Self) {
        self.costs = (0..CostKind::NAMES.len())
            .map(|kind| self.cost(kind) + other.cost(kind))
            .collect();
        self.demand += other.demand;
        self.delivered += other.delivered;
    }

    /// After its names.
    fn cells(&self) -> impl Iterator<Item = Cell> {
        let is_of_delivery = |kind: &usize| ![CostKind::Shortage as usize, CostKind::Revenue as usize].contains(kind);
        let of_deliveries: f64 = (0..CostKind::NAMES.len())
            .filter(is_of_delivery)
            .map(|kind| self.cost(kind))
            .sum();
        let quantity = |value: f64| Cell::amount(Some(value).filter(|_| !self.customer.is_empty()));
        let unit_cost = Cell::amount((self.delivered > 0.0).then(|| of_deliveries / self.delivered));
        let head = [
            quantity(self.demand),
            quantity(self.delivered),
            Cell::Amount(self.total()),
            unit_cost,
        ];
        head.into_iter()
            .chain((0..CostKind::NAMES.len()).map(|kind| Cell::Amount(self.cost(kind))))
    }
}

/// The most expensive first, which with prices is the least profitable.
fn ranked<'a>(accounts: impl IntoIterator<Item = &'a CustomerAccount>) -> Vec<&'a CustomerAccount> {
    let mut accounts = Vec::from_iter(accounts);
    accounts.sort_by(|a, b| b.total().total_cmp(&a.total()));
    accounts
}

impl CostToServe {
    pub fn of(case: &Case, verified: &VerifiedPlan) -> Result<Self> {
        let Allocation { served, unallocated } = Allocation::of(case, verified);
        let mut accounts = Vec::new();
        for ((customer, product), (delivered, costs)) in case
            .customers
            .iter()
            .flat_map(|it| case.products.keys().map(move |product| (it, product)))
            .zip(served)
        {
            let in_economy = |when: When| case.economies[when.economy].probability * customer.demand.at(product, when);
            let demand = case.whens().map(in_economy).sum();
            let customer = customer.name.clone();
            let product = case.products[product].clone();
            let costs = costs.to_vec();
            let account = CustomerAccount {
                customer,
                product,
                demand,
                delivered,
                costs,
            };
            accounts.extend((demand > 0.0 || delivered > 0.0 || account.total() != 0.0).then_some(account));
        }
        let size: f64 = accounts
            .iter()
            .flat_map(|it| &it.costs)
            .chain(&unallocated)
            .map(|cost| cost.abs())
            .sum();
        if unallocated.iter().any(|cost| cost.abs() > SUM_ROUNDING * size) {
            accounts.push(CustomerAccount {
                costs: unallocated.to_vec(),
                ..CustomerAccount::default()
            });
        }
        let sum = accounts.iter().map(CustomerAccount::total).sum::<f64>();
        let mean = case.probabilities().mean(&verified.costs());
        ensure!(
            (sum - mean).abs() <= SHARED_OUT_COST * size,
            "the costs to serve sum to {sum}, and not to the mean of {mean}"
        );
        Ok(Self(accounts))
    }

    /// By customer, and then by customer and product.
    pub fn sheets(&self) -> [Sheet; 2] {
        let mut customers = IndexMap::<&str, CustomerAccount>::new();
        for account in &self.0 {
            let new = || CustomerAccount {
                customer: account.customer.clone(),
                ..CustomerAccount::default()
            };
            customers.entry(&account.customer).or_insert_with(new).add(account);
        }
        let line = |it: &CustomerAccount, names: &[&String]| {
            names
                .iter()
                .map(|name| Cell::text(Some(name)))
                .chain(it.cells())
                .collect()
        };
        let whole = ranked(customers.values())
            .into_iter()
            .map(|it| line(it, &[&it.customer]));
        let parts = ranked(&self.0)
            .into_iter()
            .map(|it| line(it, &[&it.customer, &it.product]));
        [
            Sheet::new("customers", "Cost to serve each customer", "customer", whole),
            Sheet::new(
                "cost_to_serve",
                "Cost to serve, by customer and product",
                "customer product",
                parts,
            ),
        ]
        .map(|sheet| {
            sheet
                .and_columns(["demand", "delivered", "cost", "unit_cost"])
                .and_columns(CostKind::NAMES)
                .ranked()
        })
    }

    pub fn notes(&self) -> Vec<String> {
        let method = "Costs to serve follow the goods, with each fixed cost shared by use, and sum to the mean. A customer's share \
                      isn't what dropping it would save.";
        let rest = "The line without a customer is what no delivery causes: closings, idle sites and contracts, and stock \
                    that is left or lost.";
        let notes = [
            (!self.0.is_empty(), method),
            (self.0.iter().any(|it| it.customer.is_empty()), rest),
        ];
        notes
            .into_iter()
            .filter(|note| note.0)
            .map(|note| note.1.to_owned())
            .collect()
    }
}
