//! The model in AMPL: a .mod for people to read, and the case as its .dat.
//!
//! A case that the paper's model holds gets that model, and any other the full network's.

use anyhow::Result;
use indexmap::{IndexMap, IndexSet};
use minijinja::value::Serde;
use serde_json::{Value, json};
use typed_index_collections::TiVec;

use super::features::expansion::most_expansion;
use super::names::{Tokens, tokens};
use super::period::PeriodProgram;
use super::situation::Situation;
use super::tree_program::TreeProgram;
use crate::case::{
    Case, EconomyId, Facility, InputColumn, Lane, PeriodId, ProductId, Rule, Scenario, Site, Standing, Subject,
    Supplier, Unstated,
};
use crate::ids::ScenarioId;
use crate::objectives::{Spread, Target};
use crate::templates::{TemplateFamily, Templates};
use crate::text::exact;
use crate::two_stage::extensive::room_for_waste;

struct AmplData<'a> {
    case: &'a Case,
    is_of_the_paper: bool,
    tokens: Tokens,
    economies: TiVec<EconomyId, String>,
    /// For each period.
    situations: TiVec<EconomyId, Vec<Situation<'a>>>,
}

impl AmplData<'_> {
    fn key(&self, subject: impl Into<Subject>) -> String {
        let case = self.case;
        let site = |site: Site| format!("'{}'", self.tokens.site(site));
        let qualified = |names: String, qualifier: &str| match self.tokens.qualifier(qualifier) {
            _ if self.is_of_the_paper => names,
            "" => format!("{names} '-'"),
            token => format!("{names} '{token}'"),
        };
        match subject.into() {
            Subject::Site(own) => site(own),
            Subject::Size(id) => qualified(site(case.sizes[id].facility.into()), &case.sizes[id].name),
            Subject::Process(id) => {
                let process = &case.processes[id];
                qualified(
                    format!("{} {}", site(process.facility.into()), self.product(process.product)),
                    &process.recipe,
                )
            }
            Subject::Lane(id) => qualified(
                format!("{} {}", site(case.lanes[id].from), site(case.lanes[id].to)),
                &case.lanes[id].mode,
            ),
            Subject::Service(index) => (index + 1).to_string(),
            Subject::Route(..) | Subject::Network => String::new(),
        }
    }

    fn keys(&self, subjects: impl IntoIterator<Item = impl Into<Subject>>) -> Vec<String> {
        subjects.into_iter().map(|subject| self.key(subject)).collect()
    }

    fn product(&self, product: ProductId) -> String {
        format!(
            "'{}'",
            Some(self.tokens.product(product))
                .filter(|token| !token.is_empty())
                .unwrap_or("goods")
        )
    }

    /// A key with its period, which the paper's model hasn't.
    fn timed(&self, key: &str, period: PeriodId) -> String {
        if self.is_of_the_paper {
            key.to_owned()
        } else {
            format!("{key} {}", period.0 + 1).trim_start().to_owned()
        }
    }

    /// A number that does for an unlimited value, which the .mod can't multiply by a binary.
    fn stand_in(&self, subject: Subject, column: &InputColumn, product: ProductId, at: &Situation) -> f64 {
        match (subject, column.name) {
            (Subject::Size(id), "capacity") => at.most_load(&self.case.facilities[self.case.sizes[id].facility]),
            (Subject::Site(Site::Facility(id)), "expansion_limit") => most_expansion(&self.case.facilities[id], at),
            _ if column.by_product => at.reach[product],
            _ => at.total_reach(),
        }
    }

    /// Each parameter's lines, leaving out the values that are its default.
    fn parameters(&self) -> IndexMap<&'static str, Vec<String>> {
        let mut parameters: IndexMap<_, Vec<_>> = IndexMap::new();
        let name_of = |column: &InputColumn| {
            column
                .ampl_name
                .filter(|_| !(self.is_of_the_paper && column.first_format > 1))
        };
        for (subject, column, values) in self.case.parameters() {
            let Some(name) = name_of(column) else { continue };
            let lines = parameters.entry(name).or_default();
            let key = self.key(subject);
            // Without a cost, a lane is closed.
            if matches!(subject, Subject::Lane(id) if self.case.lanes[id].is_shut()) {
                continue;
            }
            let default = column
                .default_value()
                .or((column.unstated == Unstated::Zero).then_some(0.0));
            for product in self
                .case
                .products
                .keys()
                .take(if column.by_product { usize::MAX } else { 1 })
            {
                let key = if column.by_product {
                    format!("{key} {}", self.product(product))
                } else {
                    key.clone()
                };
                let count = |varies: bool| if varies { usize::MAX } else { 1 };
                for (economy, periods) in self
                    .economies
                    .iter()
                    .zip(&self.situations)
                    .take(count(column.by_scenario))
                {
                    for at in periods.iter().take(count(column.by_period)) {
                        // A contract that is needed in one period is needed in all.
                        let is_free = column.name == "fixed_cost" && values.is_ever_stated();
                        let stated = values.stated(product, at.when).or(is_free.then_some(0.0));
                        let Some(value) = stated.filter(|&value| Some(value) != default) else {
                            continue;
                        };
                        let value = if value.is_finite() {
                            value
                        } else {
                            self.stand_in(subject, column, product, at)
                        };
                        let key = if column.by_period {
                            self.timed(&key, at.when.period)
                        } else {
                            key.clone()
                        };
                        lines.push(match column.by_scenario {
                            true => format!("{key} {economy} {}", exact(value)),
                            false => format!("{key} {}", exact(value)),
                        });
                    }
                }
            }
        }
        let reaches = self.economies.iter().zip(&self.situations).flat_map(|(name, periods)| {
            periods
                .iter()
                .map(move |at| format!("{} {name} {}", self.timed("", at.when.period), exact(at.total_reach())))
        });
        parameters.insert("most_flow", reaches.map(|line| line.trim_start().to_owned()).collect());
        // Overridden templates may name a parameter that this case has no site for.
        Case::parameter_columns()
            .filter_map(name_of)
            .for_each(|name| _ = parameters.entry(name).or_default());
        parameters
    }

    fn network(&self) -> Value {
        let case = self.case;
        let those =
            |test: fn(&Facility) -> bool| self.keys(case.facilities.keys().filter(|&id| test(&case.facilities[id])));
        let scenario = |scenario: &Scenario| {
            let failed = Value::from_iter(
                scenario
                    .outages
                    .iter()
                    .map(|it| self.timed(&self.key(it.site), it.first)),
            );
            json!({"economy": self.economies[scenario.economy], "probability": exact(scenario.probability), "failed": failed})
        };
        let rule = |rule: &Rule| {
            let members = self.keys(rule.facilities.iter().copied());
            json!({"members": members, "min": rule.min, "max": rule.most()})
        };
        // The paper's model has one cost for building.
        let fixed_costs = case.sizes.iter_enumerated().flat_map(|(id, size)| {
            case.periods.keys().map(move |period| {
                let opening_cost = if self.is_of_the_paper {
                    size.opening_cost.in_period(period)
                } else {
                    0.0
                };
                format!(
                    "{} {}",
                    self.timed(&self.key(id), period),
                    exact(size.fixed_cost.in_period(period) + opening_cost)
                )
            })
        });
        let mut network = json!({
            "sets": {
                "PRODUCTS": Value::from_iter(case.products.keys().map(|product| self.product(product))),
                "ECONOMIES": self.economies.raw,
                "SUPPLIERS": self.keys(case.suppliers.keys()),
                "FACILITIES": self.keys(case.facilities.keys()),
                "CUSTOMERS": self.keys(case.customers.keys()),
                "ALREADY_OPEN": those(|site| site.standing == Standing::Open),
                "CLOSED": those(|site| site.standing == Standing::Closed),
            },
            "fixed_costs": Value::from_iter(fixed_costs),
            "scenarios": Value::from_iter(case.scenarios.iter().map(scenario)),
            "rules": Value::from_iter(case.rules.iter().map(rule)),
            "parameters": Value::from_iter(self.parameters()),
        });
        if self.is_of_the_paper {
            network["sets"]["MAKERS"] =
                json!(self.keys(IndexSet::<_>::from_iter(case.processes.iter().map(|it| it.facility))));
            network["arcs"] = json!(self.keys(case.lanes.keys()));
        } else {
            self.add_full_network(&mut network);
        }
        network
    }

    /// Each of these sets is left out where it is empty, so that a model which was written before it still takes the data.
    fn add_statuses(&self, network: &mut Value) {
        let case = self.case;
        let suppliers = |standing: Standing| {
            let has_it = |it: &Supplier| it.standing == standing && it.needs_contract();
            self.keys(case.suppliers.keys().filter(|&id| has_it(&case.suppliers[id])))
        };
        let is_bound = |lane: &Lane| lane.standing == Standing::Open && lane.needs_contract();
        let mut recoveries = Vec::new();
        for (number, scenario) in (1..).zip(&case.scenarios) {
            let ends = scenario
                .outages
                .iter()
                .filter_map(|it| Some(self.timed(&self.key(it.site), it.end?)));
            recoveries.extend(ends.map(|end| format!("{end} {number}")));
        }
        for (name, members) in [
            ("OPEN_SUPPLIERS", suppliers(Standing::Open)),
            ("CLOSED_SUPPLIERS", suppliers(Standing::Closed)),
            (
                "OPEN_LANES",
                self.keys(case.lanes.keys().filter(|&id| is_bound(&case.lanes[id]))),
            ),
            ("RECOVERED", recoveries),
        ] {
            if !members.is_empty() {
                network["tuples"][name] = json!(members);
            }
        }
    }

    fn add_full_network(&self, network: &mut Value) {
        let case = self.case;
        let parts = case.processes.iter_enumerated().flat_map(|(id, process)| {
            case.parts(process)
                .iter()
                .map(move |&(part, quantity)| (format!("{} {}", self.key(id), self.product(part)), quantity))
        });
        let levels = || {
            (0..)
                .map(|index| self.key(Subject::Service(index)))
                .zip(&case.service_levels)
        };
        let served =
            levels().flat_map(|(key, level)| level.customers.iter().map(move |&id| format!("{key} {}", self.key(id))));
        network["sets"]["SINGLE_SOURCED"] =
            json!(self.keys(case.customers.keys().filter(|&id| case.customers[id].is_single_sourced)));
        network["sets"]["EXISTING"] =
            json!(self.keys(case.facilities.keys().filter(|&id| case.facilities[id].is_existing)));
        network["sets"]["LEVELS"] = levels().map(|(key, _)| key).collect();
        network["tuples"] = json!({
            "SIZES": self.keys(case.sizes.keys()),
            "LANES": self.keys(case.lanes.keys()),
            "PROCESSES": self.keys(case.processes.keys()),
            "PARTS": Value::from_iter(parts.clone().map(|(key, _)| key)),
            "SERVED": Value::from_iter(served),
        });
        self.add_statuses(network);
        let mut add = |name: &str, values: &mut dyn Iterator<Item = (String, f64)>| {
            let finite = values.filter(|(_, value)| value.is_finite());
            network["parameters"][name] = finite.map(|(key, value)| format!("{key} {}", exact(value))).collect();
        };
        add("quantity", &mut parts.clone());
        add(
            "distance",
            &mut case
                .lanes
                .iter_enumerated()
                .filter_map(|(id, lane)| Some((self.key(id), lane.length?))),
        );
        let periods = || case.periods.keys();
        add(
            "share",
            &mut levels()
                .flat_map(|(key, level)| periods().map(move |it| (self.timed(&key, it), level.share.in_period(it)))),
        );
        let timed_rules = (1..)
            .zip(&case.rules)
            .filter_map(|(number, rule)| Some((number, rule.period?)));
        add(
            "rule_period",
            &mut timed_rules.map(|(number, period): (usize, _)| (number.to_string(), (period.0 + 1) as f64)),
        );
        add(
            "discount",
            &mut periods().map(|it| (self.timed("", it), case.periods[it].discount_factor)),
        );
        add(
            "service_distance",
            &mut levels().map(|(key, level)| (key, level.distance)),
        );
        network["periods"] = json!(case.periods.len());
        network["capped"] = json!(u8::from(case.caps_deliveries()));
        network["carbon_price"] = json!(exact(case.carbon_price));
        network["emissions_limit"] = json!(case.emissions_limit.map(exact));
    }
}

/// Lines of a scenario, a period, and an earlier scenario that must be operated alike then.
fn look_alikes(case: &Case, target: &Target) -> Vec<String> {
    let Some(tree) = TreeProgram::tree_for(case, target) else {
        return Vec::new();
    };
    let nodes = tree
        .paths
        .iter_enumerated()
        .flat_map(|(scenario, path)| path.iter().map(move |&node| (scenario, node)));
    let shared = nodes
        .map(|(scenario, node)| (scenario, &tree.nodes[node]))
        .filter(|(scenario, node)| node.scenario != *scenario);
    shared
        .map(|(scenario, node)| format!("{} {} {}", scenario.0 + 1, node.period.0 + 1, node.scenario.0 + 1))
        .collect()
}

/// The text of the .mod and of the .dat.
pub fn write(program: &dyn PeriodProgram, target: &Target, name: &str, templates: &Templates) -> Result<[String; 2]> {
    let case = program.period_model().case;
    let magnitudes = program.magnitudes();
    let economies = tokens(case.economies.iter().map(|economy| economy.name.as_str()));
    // The first scenarios are the economies, in order.
    let situation = |economy: EconomyId| program.situations(ScenarioId(economy.0), room_for_waste(target, magnitudes));
    let data = AmplData {
        case,
        is_of_the_paper: case.fits_the_paper(),
        tokens: Tokens::of(case),
        economies: economies.iter().map(|token| format!("'{token}'")).collect(),
        situations: case.economies.keys().map(situation).collect(),
    };
    let spread = if target.spread == Spread::Cvar {
        "cvar"
    } else {
        "variance"
    };
    let aims = ["mean", spread, "risk"].into_iter().zip(target.aims);
    let aims =
        aims.filter_map(|(name, aim)| Some((name, json!({"goal": exact(aim?.goal), "weight": exact(aim?.weight)}))));
    let context = json!({
        "name": name,
        "network": data.network(),
        "look_alikes": look_alikes(case, target),
        "aims": Value::from_iter(aims),
        "has_w": target.weighted().next().is_some() && !target.is_mean_alone(),
        "mean_alone": target.is_mean_alone(),
        "budget": target.budget.map(exact),
        "alpha": exact(target.alpha),
        "money": exact(magnitudes.goal_scale(None).money),
        "most_cost": exact(magnitudes.most_cost),
        "variance_factor": exact(case.probabilities().variance_factor),
    });
    let fill = |template: &str| templates.fill(template, TemplateFamily::Ampl, Serde(&context));
    let stem = if data.is_of_the_paper { "model" } else { "network" };
    Ok([fill(&format!("{stem}.mod.j2"))?, fill(&format!("{stem}.dat.j2"))?])
}
