//! The model in AMPL: a .mod for people to read, and the case as its .dat.
//!
//! A case that the paper's model holds gets that model, and any other the full network's.

mod data;
mod keys;
mod logistics;
mod parameters;

use anyhow::Result;
use minijinja::value::Serde;
use serde_json::{Map, Value, json};

use self::keys::Keys;
use super::period_program::PeriodProgram;
use super::tree_program::TreeProgram;
use crate::case::{Case, DecisionTree, EconomyId, PeriodId};
use crate::ids::ScenarioId;
use crate::objectives::{Spread, Target};
use crate::templates::{TemplateFamily, Templates};
use crate::text::exact;
use crate::two_stage::extensive::room_for_waste;

/// Lines of a scenario, a period, and an earlier scenario that must be operated alike then. All count from 1.
fn look_alikes(case: &Case, target: &Target) -> Vec<String> {
    let Some(tree) = TreeProgram::tree_for(case, target) else {
        return Vec::new();
    };
    let mut lines = Vec::new();
    for (ScenarioId(scenario), path) in tree.paths.iter_enumerated() {
        for &node in path {
            let ScenarioId(earlier) = tree.nodes[node].scenario;
            let PeriodId(period) = tree.nodes[node].period;
            if earlier != scenario {
                lines.push(format!("{} {} {}", scenario + 1, period + 1, earlier + 1));
            }
        }
    }
    lines
}

/// As [`look_alikes`], for the scenarios that must get the same decisions. `None` for a fixed road map.
fn decided_alike(tree: &DecisionTree) -> Option<Vec<String>> {
    let mut lines = Vec::new();
    for scenario in (0..tree.scenario_count()).map(ScenarioId) {
        for node in tree.path_of(scenario).filter(|node| node.scenario != scenario) {
            lines.push(format!(
                "{} {} {}",
                scenario.0 + 1,
                node.period.0 + 1,
                node.scenario.0 + 1
            ));
        }
    }
    tree.branches().then_some(lines)
}

/// The goal and the weight of each objective that has them, by its name.
fn aims(target: &Target) -> Map<String, Value> {
    let spread = if target.spread == Spread::Cvar {
        "cvar"
    } else {
        "variance"
    };
    let mut aims = Map::new();
    for (name, aim) in ["mean", spread, "risk"].into_iter().zip(target.aims) {
        if let Some(aim) = aim {
            aims.insert(
                name.to_owned(),
                json!({"goal": exact(aim.goal), "weight": exact(aim.weight)}),
            );
        }
    }
    aims
}

/// The text of the .mod and of the .dat.
pub fn write(program: &dyn PeriodProgram, target: &Target, name: &str, templates: &Templates) -> Result<[String; 2]> {
    let case = program.period_model().case;
    let magnitudes = program.magnitudes();
    let keys = Keys::of(case);
    let waste = room_for_waste(target, magnitudes);
    // The first scenarios are the economies, in order.
    let situations_of = |EconomyId(economy)| program.situations(ScenarioId(economy), waste);
    let situations: Vec<_> = case.economies.keys().map(situations_of).collect();
    let mut network = data::network(&keys, &situations);
    if !keys.is_of_the_paper {
        logistics::add_parameters(&keys, &mut network["parameters"]);
    }
    let context = json!({
        "name": name,
        "network": network,
        "look_alikes": look_alikes(case, target),
        "decided_alike": decided_alike(program.period_model().decision_tree()),
        "aims": aims(target),
        "has_w": target.weighted().next().is_some() && !target.is_mean_alone(),
        "mean_alone": target.is_mean_alone(),
        "budget": target.budget.map(exact),
        "alpha": exact(target.alpha),
        "money": exact(magnitudes.goal_scale(None).money),
        "most_cost": exact(magnitudes.most_cost),
        "variance_factor": exact(case.probabilities().variance_factor),
    });
    let fill = |template: &str| templates.fill(template, TemplateFamily::Ampl, Serde(&context));
    let stem = if keys.is_of_the_paper { "model" } else { "network" };
    Ok([fill(&format!("{stem}.mod.j2"))?, fill(&format!("{stem}.dat.j2"))?])
}
