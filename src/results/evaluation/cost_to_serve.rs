//! The mean cost, shared out among the customers and products that cause it.

use anyhow::{Result, ensure};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::case::{Case, Customer, ProductId, When};
use crate::model::{Allocation, CostKind, VerifiedPlan};
use crate::results::{Cell, Sheet};
use crate::tolerances::{SHARED_OUT_COST, SUM_ROUNDING};

/// These columns come between an account's names and its costs by kind.
const FIGURE_COLUMNS: [&str; 4] = ["demand", "delivered", "cost", "unit_cost"];

/// Each figure is a mean, over all periods.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
struct CustomerAccount {
    /// It is empty for the costs that no delivery causes.
    customer: String,
    product: String,
    demand: f64,
    delivered: f64,
    /// The discounted cost of each kind.
    costs: Vec<f64>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct CostToServe(Vec<CustomerAccount>);

impl CustomerAccount {
    fn total(&self) -> f64 {
        self.costs.iter().sum()
    }

    fn cost(&self, kind: usize) -> f64 {
        // Adding 0 turns a negative zero into a plain one.
        self.costs.get(kind).map_or(0.0, |cost| cost + 0.0)
    }

    fn add(&mut self, other: &Self) {
        self.costs = (0..CostKind::NAMES.len())
            .map(|kind| self.cost(kind) + other.cost(kind))
            .collect();
        self.demand += other.demand;
        self.delivered += other.delivered;
    }

    /// What a delivered unit costs, apart from shortages and revenue.
    fn unit_cost(&self) -> Option<f64> {
        let left_out = [CostKind::Shortage as usize, CostKind::Revenue as usize];
        let kinds = (0..CostKind::NAMES.len()).filter(|kind| !left_out.contains(kind));
        let cost: f64 = kinds.map(|kind| self.cost(kind)).sum();
        (self.delivered > 0.0).then(|| cost / self.delivered)
    }

    /// Its line of a sheet, which starts with these names.
    fn cells(&self, names: &[&str]) -> Vec<Cell> {
        let mut cells = Vec::with_capacity(names.len() + FIGURE_COLUMNS.len() + CostKind::NAMES.len());
        cells.extend(names.iter().map(|name| Cell::text(Some(name))));
        if self.customer.is_empty() {
            cells.extend([Cell::Blank, Cell::Blank]);
        } else {
            cells.extend([Cell::Amount(self.demand), Cell::Amount(self.delivered)]);
        }
        cells.push(Cell::Amount(self.total()));
        cells.push(Cell::amount(self.unit_cost()));
        for kind in 0..CostKind::NAMES.len() {
            cells.push(Cell::Amount(self.cost(kind)));
        }
        cells
    }
}

/// Sorts the most expensive first, which with prices is the least profitable.
fn ranked<'a>(accounts: impl IntoIterator<Item = &'a CustomerAccount>) -> Vec<&'a CustomerAccount> {
    let mut accounts = Vec::from_iter(accounts);
    accounts.sort_by(|a, b| b.total().total_cmp(&a.total()));
    accounts
}

/// The expected demand over all periods.
fn mean_demand(case: &Case, customer: &Customer, product: ProductId) -> f64 {
    let weighted = |when: When| case.economies[when.economy].probability * customer.demand.at(product, when);
    case.whens().map(weighted).sum()
}

impl CostToServe {
    pub fn of(case: &Case, verified: &VerifiedPlan) -> Result<Self> {
        let Allocation { served, unallocated } = Allocation::of(case, verified);
        let mut served = served.into_iter();
        let mut accounts = Vec::new();
        for customer in &case.customers {
            for (product, (delivered, costs)) in case.products.keys().zip(&mut served) {
                let account = CustomerAccount {
                    customer: customer.name.clone(),
                    product: case.products[product].clone(),
                    demand: mean_demand(case, customer, product),
                    delivered,
                    costs: costs.to_vec(),
                };
                if account.demand > 0.0 || account.delivered > 0.0 || account.total() != 0.0 {
                    accounts.push(account);
                }
            }
        }

        let allocated = accounts.iter().flat_map(|account| &account.costs);
        let size: f64 = allocated.chain(&unallocated).map(|cost| cost.abs()).sum();
        if unallocated.iter().any(|cost| cost.abs() > SUM_ROUNDING * size) {
            accounts.push(CustomerAccount {
                costs: unallocated.to_vec(),
                ..CustomerAccount::default()
            });
        }

        let sum: f64 = accounts.iter().map(CustomerAccount::total).sum();
        let mean = case.probabilities().mean(&verified.costs());
        ensure!(
            (sum - mean).abs() <= SHARED_OUT_COST * size,
            "the costs to serve sum to {sum}, and not to the mean of {mean}"
        );
        Ok(Self(accounts))
    }

    /// One sheet by customer, and one by customer and product.
    pub fn sheets(&self) -> [Sheet; 2] {
        let sheets = [self.by_customer(), self.by_customer_and_product()];
        sheets.map(|sheet| sheet.and_columns(FIGURE_COLUMNS).and_columns(CostKind::NAMES).ranked())
    }

    fn by_customer(&self) -> Sheet {
        let mut totals = IndexMap::<&str, CustomerAccount>::new();
        for account in &self.0 {
            let total = totals.entry(&account.customer).or_insert_with(|| CustomerAccount {
                customer: account.customer.clone(),
                ..CustomerAccount::default()
            });
            total.add(account);
        }

        let totals = ranked(totals.values());
        let rows = totals.iter().map(|total| total.cells(&[&total.customer]));
        Sheet::new("customers", "Cost to serve each customer", "customer", rows)
    }

    fn by_customer_and_product(&self) -> Sheet {
        let title = "Cost to serve, by customer and product";
        let accounts = ranked(&self.0);
        let rows = accounts
            .iter()
            .map(|account| account.cells(&[&account.customer, &account.product]));
        Sheet::new("cost_to_serve", title, "customer product", rows)
    }

    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if !self.0.is_empty() {
            let method = "Costs to serve follow the goods, with each fixed cost shared by use, and sum to the mean. A \
                          customer's share isn't what dropping it would save.";
            notes.push(method.to_owned());
        }
        if self.0.iter().any(|account| account.customer.is_empty()) {
            let rest = "The line without a customer is what no delivery causes: closings, idle sites and contracts, \
                        and stock that is left or lost.";
            notes.push(rest.to_owned());
        }
        notes
    }
}
