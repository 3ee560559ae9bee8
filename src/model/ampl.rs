//! The model in AMPL: a .mod for people to read, and the case as its .dat.

use anyhow::Result;
use indexmap::IndexMap;
use minijinja::value::Serde;
use serde_json::{Value, json};
use typed_index_collections::TiVec;

use super::features::expansion::most_expansion;
use super::names::{Tokens, tokens};
use super::program::NetworkProgram;
use super::situation::Situation;
use crate::case::{
    Case, EconomyId, Facility, InputColumn, ProductId, Rule, Scenario, Site, Standing, Subject, Unstated,
};
use crate::ids::ScenarioId;
use crate::objectives::{Spread, Target};
use crate::templates::{TemplateFamily, Templates};
use crate::text::exact;
use crate::two_stage::TwoStage;
use crate::two_stage::extensive::room_for_waste;

struct AmplData<'a> {
    case: &'a Case,
    tokens: Tokens,
    economies: TiVec<EconomyId, String>,
    situations: TiVec<EconomyId, Situation<'a>>,
}

impl AmplData<'_> {
    fn key(&self, subject: impl Into<Subject>) -> String {
        match subject.into() {
            Subject::Site(site) => format!("'{}'", self.tokens.site(site)),
            Subject::Lane(lane) => {
                let [from, to] =
                    [self.case.lanes[lane].from, self.case.lanes[lane].to].map(|end| self.tokens.site(end));
                format!("'{from}' '{to}'")
            }
        }
    }

    fn keys(&self, subjects: impl IntoIterator<Item = impl Into<Subject>>) -> Vec<String> {
        subjects.into_iter().map(|subject| self.key(subject)).collect()
    }

    fn product(&self, product: ProductId) -> String {
        format!("'{}'", Some(self.tokens.product(product)).filter(|token| !token.is_empty()).unwrap_or("goods"))
    }

    /// A number that does for an unlimited value, which the .mod can't multiply by a binary.
    fn stand_in(&self, subject: Subject, column: &InputColumn, product: ProductId, at: &Situation) -> f64 {
        match (subject, column.name) {
            (Subject::Site(Site::Facility(id)), "capacity") => at.most_load(&self.case.facilities[id]),
            (Subject::Site(Site::Facility(id)), "expansion_limit") => most_expansion(&self.case.facilities[id], at),
            _ if column.by_product => at.reach[product],
            _ => at.total_reach(),
        }
    }

    /// Each parameter's lines, leaving out the values that are its default.
    fn parameters(&self) -> IndexMap<&'static str, Vec<String>> {
        let mut parameters: IndexMap<_, Vec<_>> = IndexMap::new();
        for (subject, column, values) in self.case.parameters() {
            let Some(name) = column.ampl_name else { continue };
            let (lines, key) = (parameters.entry(name).or_default(), self.key(subject));
            let default = column.default_value().or((column.unstated == Unstated::Zero).then_some(0.0));
            for product in self.case.products.keys().take(if column.by_product { usize::MAX } else { 1 }) {
                let key = if column.by_product { format!("{key} {}", self.product(product)) } else { key.clone() };
                for (economy, at) in self.economies.iter().zip(&self.situations) {
                    let Some(value) = values.stated(product, at.economy).filter(|&value| Some(value) != default) else {
                        continue;
                    };
                    let value = if value.is_finite() { value } else { self.stand_in(subject, column, product, at) };
                    lines.push(format!("{key} {economy} {}", exact(value)));
                }
            }
        }
        let reaches = self.economies.iter().zip(&self.situations);
        parameters
            .insert("most_flow", reaches.map(|(name, at)| format!("{name} {}", exact(at.total_reach()))).collect());
        // Overridden templates may name a parameter that this case has no site for.
        Case::parameter_columns()
            .filter_map(|column| column.ampl_name)
            .for_each(|name| _ = parameters.entry(name).or_default());
        parameters
    }

    fn network(&self) -> Value {
        let case = self.case;
        let those =
            |test: fn(&Facility) -> bool| self.keys(case.facilities.keys().filter(|&id| test(&case.facilities[id])));
        let scenario = |scenario: &Scenario| {
            let (economy, failed) = (&self.economies[scenario.economy], self.keys(scenario.failed.iter().copied()));
            json!({"economy": economy, "probability": exact(scenario.probability), "failed": failed})
        };
        let rule = |rule: &Rule| {
            let members = self.keys(rule.facilities.iter().copied());
            json!({"members": members, "min": rule.min, "max": rule.max.min(case.facilities.len())})
        };
        let fixed_costs = (case.facilities.iter_enumerated())
            .map(|(id, facility)| format!("{} {}", self.key(id), exact(facility.fixed_cost.value())));
        json!({
            "sets": {
                "PRODUCTS": Value::from_iter(case.products.keys().map(|product| self.product(product))),
                "ECONOMIES": self.economies.raw,
                "SUPPLIERS": self.keys(case.suppliers.keys()),
                "FACILITIES": self.keys(case.facilities.keys()),
                "CUSTOMERS": self.keys(case.customers.keys()),
                "MAKERS": those(|site| site.makes),
                "ALREADY_OPEN": those(|site| site.standing == Standing::Open),
                "CLOSED": those(|site| site.standing == Standing::Closed),
            },
            "arcs": self.keys(case.lanes.keys()),
            "fixed_costs": Value::from_iter(fixed_costs),
            "scenarios": Value::from_iter(case.scenarios.iter().map(scenario)),
            "rules": Value::from_iter(case.rules.iter().map(rule)),
            "parameters": Value::from_iter(self.parameters()),
        })
    }
}

/// The text of the .mod and of the .dat.
pub fn write(program: &NetworkProgram, target: &Target, name: &str, templates: &Templates) -> Result<[String; 2]> {
    let (case, magnitudes) = (program.case, program.magnitudes());
    let economies = tokens(case.economies.iter().map(|economy| economy.name.as_str()));
    // The first scenarios are the economies, in order.
    let situation = |economy: EconomyId| program.situation(ScenarioId(economy.0), room_for_waste(target, magnitudes));
    let data = AmplData {
        case,
        tokens: Tokens::of(case),
        economies: economies.iter().map(|token| format!("'{token}'")).collect(),
        situations: case.economies.keys().map(situation).collect(),
    };
    let spread = if target.spread == Spread::Cvar { "cvar" } else { "variance" };
    let aims = ["mean", spread, "risk"].into_iter().zip(target.aims);
    let aims =
        aims.filter_map(|(name, aim)| Some((name, json!({"goal": exact(aim?.goal), "weight": exact(aim?.weight)}))));
    let context = json!({
        "name": name,
        "network": data.network(),
        "aims": Value::from_iter(aims),
        "has_w": target.weighted().next().is_some() && !target.is_mean_alone(),
        "mean_alone": target.is_mean_alone(),
        "budget": target.budget.map(exact),
        "alpha": exact(target.alpha),
        "money": exact(magnitudes.goal_scale(None).money),
        "most_cost": exact(magnitudes.most_cost),
        "variance_factor": exact(program.probabilities().variance_factor),
    });
    let fill = |template: &str| templates.fill(template, TemplateFamily::Ampl, Serde(&context));
    Ok([fill("model.mod.j2")?, fill("model.dat.j2")?])
}
