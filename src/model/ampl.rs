//! The model in AMPL: a .mod for people to read, and the case as its .dat.

use anyhow::{Context, Result};
use minijinja::{Environment, UndefinedBehavior, syntax::SyntaxConfig, value::Serde};
use serde_json::{Value, json};

use super::bounds::Sizes;
use super::layout::Constraint;
use super::operations::{Operations, Purpose};
use super::statistics::Odds;
use super::target::{Spread, Target};
use crate::case::{Case, Site, Standing, Varying};
use crate::templates::Templates;

fn number(value: f64) -> String {
    ryu::Buffer::new().format(value).trim_end_matches(".0").to_owned()
}

struct Data<'a> {
    case: &'a Case,
    operations: Operations<'a>,
    economies: Vec<String>,
}

impl Data<'_> {
    fn site(&self, site: Site) -> String {
        format!("'{}'", self.operations.names.site(site))
    }

    fn product(&self, product: usize) -> String {
        format!("'{}'", self.operations.names.product(product).strip_prefix('_').unwrap_or("goods"))
    }

    fn sites(&self, role: fn(usize) -> Site, count: usize) -> Vec<String> {
        (0..count).map(|index| self.site(role(index))).collect()
    }

    /// A line for each key and economy that has a value.
    fn by_economy(&self, keys: &[String], value: impl Fn(usize, usize) -> Option<f64>) -> Vec<String> {
        let cells = (0..keys.len()).flat_map(|key| (0..self.economies.len()).map(move |economy| (key, economy)));
        cells
            .filter_map(|(key, economy)| {
                Some(format!("{} {} {}", keys[key], self.economies[economy], number(value(key, economy)?)))
            })
            .collect()
    }

    /// The same for each product too, leaving out values that equal the model's default.
    fn by_product(&self, keys: &[String], default: f64, value: impl Fn(usize, usize, usize) -> f64) -> Vec<String> {
        let count = self.case.products.len();
        let keys: Vec<String> = keys
            .iter()
            .flat_map(|key| (0..count).map(move |product| format!("{key} {}", self.product(product))))
            .collect();
        self.by_economy(&keys, |key, economy| {
            Some(value(key / count, key % count, economy)).filter(|value| !value.is_nan() && *value != default)
        })
    }

    fn parameters(&self, sets: [&[String]; 4]) -> Value {
        let ([suppliers, facilities, customers, arcs], case, operations) = (sets, self.case, &self.operations);
        let room = |limit: &Varying, row: Constraint, economy: usize| {
            Some(limit.during(economy))
                .filter(|limit| limit.is_finite())
                .or_else(|| Some(operations.room_when_built(row, economy)?.1))
        };
        let plant = |index: usize| &case.facilities[index];
        let finite_or_reach = |supply: f64, product: usize, economy: usize| {
            if supply.is_finite() { supply } else { operations.reach[economy][product] }
        };
        json!({
            "supply": self.by_product(suppliers, 0.0, |at, product, economy| finite_or_reach(case.suppliers[at].supply.at(product, economy), product, economy)),
            "price": self.by_product(suppliers, 0.0, |at, product, economy| case.suppliers[at].unit_cost.at(product, economy)),
            "capacity": self.by_economy(facilities, |facility, economy| room(&plant(facility).capacity, Constraint::Capacity { facility }, economy)),
            "expansion_limit": self.by_economy(facilities, |facility, economy| {
                room(&plant(facility).expansion_limit, Constraint::Expansion { facility }, economy).filter(|&limit| limit > 0.0)
            }),
            "expansion_cost": self.by_economy(facilities, |at, economy| Some(plant(at).expansion_cost.during(economy)).filter(|&cost| cost > 0.0)),
            "processing_cost": self.by_product(facilities, 0.0, |at, product, economy| plant(at).unit_cost.at(product, economy)),
            "usage": self.by_product(facilities, 1.0, |at, product, economy| plant(at).usage.at(product, economy)),
            "demand": self.by_product(customers, 0.0, |at, product, economy| case.customers[at].demand.at(product, economy)),
            "shortage_cost": self.by_product(customers, f64::NAN, |at, product, economy| case.customers[at].shortage_cost.at(product, economy)),
            "freight": self.by_product(arcs, f64::NAN, |at, product, economy| case.arcs[at].cost.at(product, economy)),
            "lane_limit": self.by_economy(arcs, |at, economy| Some(case.arcs[at].capacity.during(economy)).filter(|limit| limit.is_finite())),
            "most_flow": self.economies.iter().zip(&operations.reach).map(|(name, reach)| format!("{name} {}", number(reach.iter().sum()))).collect::<Vec<_>>(),
        })
    }

    fn network(&self) -> Value {
        let case = self.case;
        let suppliers = self.sites(Site::Supplier, case.suppliers.len());
        let facilities = self.sites(Site::Facility, case.facilities.len());
        let customers = self.sites(Site::Customer, case.customers.len());
        let arcs: Vec<String> =
            case.arcs.iter().map(|arc| format!("{} {}", self.site(arc.from), self.site(arc.to))).collect();
        let those = |test: fn(&crate::case::Facility) -> bool| {
            facilities
                .iter()
                .zip(&case.facilities)
                .filter(|(_, site)| test(site))
                .map(|(name, _)| name)
                .collect::<Vec<_>>()
        };
        let scenario = |it: &crate::case::Scenario| {
            let failed: Vec<_> = it.failed.iter().map(|&at| &suppliers[at]).collect();
            json!({"economy": self.economies[it.economy], "probability": number(it.probability), "failed": failed})
        };
        let rule = |it: &crate::case::Rule| json!({"members": it.facilities.iter().map(|&at| &facilities[at]).collect::<Vec<_>>(), "min": it.min, "max": it.max.min(facilities.len())});
        json!({
            "sets": {
                "PRODUCTS": (0..case.products.len()).map(|product| self.product(product)).collect::<Vec<_>>(),
                "ECONOMIES": self.economies, "SUPPLIERS": suppliers, "FACILITIES": facilities, "CUSTOMERS": customers,
                "MAKERS": those(|site| site.makes),
                "ALREADY_OPEN": those(|site| site.standing == Standing::Open),
                "CLOSED": those(|site| site.standing == Standing::Closed),
            },
            "arcs": arcs,
            "fixed_costs": facilities.iter().zip(&case.facilities).map(|(name, site)| format!("{name} {}", number(site.fixed_cost))).collect::<Vec<_>>(),
            "scenarios": case.scenarios.iter().map(scenario).collect::<Vec<_>>(),
            "rules": case.rules.iter().map(rule).collect::<Vec<_>>(),
            "parameters": self.parameters([&suppliers, &facilities, &customers, &arcs]),
        })
    }
}

/// The text of the .mod and of the .dat.
pub fn write(case: &Case, sizes: &Sizes, target: &Target, name: &str, templates: &Templates) -> Result<[String; 2]> {
    let operations = Operations::new(case, sizes, sizes.goal_scale(None), Purpose::of(target, sizes));
    let economies = super::names::tokens(case.economies.iter().map(|economy| economy.name.as_str()));
    let data = Data { case, operations, economies: economies.iter().map(|token| format!("'{token}'")).collect() };
    let spread = if target.spread == Spread::Cvar { "cvar" } else { "variance" };
    let aims = ["mean", spread, "risk"].into_iter().zip(target.aims);
    let aims = aims.filter_map(|(name, aim)| {
        Some((name.to_owned(), json!({"goal": number(aim?.goal), "weight": number(aim?.weight)})))
    });
    let context = json!({
        "name": name,
        "network": data.network(),
        "aims": aims.collect::<serde_json::Map<_, _>>(),
        "has_w": target.weighted().next().is_some() && !target.is_mean_alone(),
        "mean_alone": target.is_mean_alone(),
        "budget": target.budget.map(number),
        "alpha": number(target.alpha),
        "money": number(data.operations.scale.money),
        "most_cost": number(sizes.most_cost),
        "variance_factor": number(Odds::of(case).variance_factor),
    });
    let mut environment = Environment::new();
    environment
        .set_syntax(SyntaxConfig::builder().trim_blocks(true).lstrip_blocks(true).keep_trailing_newline(true).build()?);
    environment.set_undefined_behavior(UndefinedBehavior::SemiStrict);
    let fill = |template: &str| {
        let source = templates.source(template)?;
        environment
            .render_named_str(template, &source, Serde(&context))
            .with_context(|| format!("the template {template} can't be filled in"))
    };
    Ok([fill("model.mod.j2")?, fill("model.dat.j2")?])
}
