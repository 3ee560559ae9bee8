//! Turns a solution file into a plan, by what the manifest says of its model.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::decoder::{DecisionColumn, Decoder};
use crate::case::{Case, Choice, NetworkDesign, Policy, Standing};
use crate::formats::{self, ColumnNames, CoreOrder, Format, Listing, ModelView, StatedSolution};
use crate::model::{FileProgram, Plan, TreeAim};
use crate::stored::manifest::{BuiltModel, MANIFEST, Manifest, Positions};
use crate::tolerances::{FILE_FEASIBILITY, NEGLIGIBLE_VALUE, PRINTED_DIGITS, STAMP_ROUNDING};
use crate::two_stage::extensive::{ExtensiveForm, Framing};

/// One model of a build folder, with all that it takes to read its solutions.
pub struct StoredModel<'a> {
    pub folder: &'a Path,
    pub manifest: &'a Manifest,
    pub built: &'a BuiltModel,
    pub format: Format,
    pub case: &'a Case,
    pub decoder: &'a Decoder,
}

impl StoredModel<'_> {
    fn names(&self) -> ColumnNames<'_> {
        let legend = &self.manifest.legend;
        let core = self.built.first_columns.iter().map(String::as_str);
        let per_scenario = legend.scenario_columns.keys().map(String::as_str);
        ColumnNames::new(core, per_scenario, legend.scenarios.len(), self.format)
    }

    /// The first release stored no positions, so they are worked out from the names that it gave its columns.
    fn first_release_positions(&self) -> Positions {
        let legend = &self.manifest.legend;
        let has_column = |name: &str| self.built.first_columns.iter().any(|column| column == name);
        let is_quadratic = has_column("dev_s1") && !has_column("square_s1");

        let mut rows_per_scenario = legend.scenario_rows.len();
        if has_column("w") {
            rows_per_scenario += 1;
        }
        let mut rows = self.built.first_rows.len() + legend.scenarios.len() * rows_per_scenario;
        if is_quadratic {
            rows += 1;
        }

        Positions {
            rows: rows.max(1),
            nl_order: self.first_release_nl_order(is_quadratic),
        }
    }

    /// The squared columns come first among the continuous ones, and the fixed ones last among the discrete.
    fn first_release_nl_order(&self, is_quadratic: bool) -> CoreOrder {
        let columns = &self.built.first_columns;
        let choices: HashMap<&String, Choice> = self
            .decoder
            .decisions
            .iter()
            .map(|decision| (&decision.name, decision.choice))
            .collect();

        let is_discrete = |name: &String| choices.contains_key(name) || name.starts_with("over_s");
        let (mut discrete, mut continuous): (Vec<_>, Vec<_>) =
            (0..columns.len()).partition(|&column| is_discrete(&columns[column]));

        let scenarios = &self.manifest.legend.scenarios;
        let is_squared = |name: &str| {
            let scenario = name.strip_prefix("dev").and_then(|suffix| scenarios.get(suffix));
            is_quadratic && scenario.is_some_and(|(_, probability)| *probability > 0.0)
        };
        continuous.sort_by_key(|&column| !is_squared(&columns[column]));

        let is_fixed = |name: &String| match choices.get(name) {
            Some(&Choice::Open(size)) => {
                let facility = self.case.sizes[size].facility;
                self.case.facilities[facility].standing != Standing::Candidate
            }
            _ => false,
        };
        discrete.sort_by_key(|&column| is_fixed(&columns[column]));

        CoreOrder { continuous, discrete }
    }

    /// The order of an LP file's columns depends on which costs are 0, so only the file has it. Where that is gone, the
    /// model as it would be built now stands in, provided that it has the same columns.
    fn lp_order(&self, names: &ColumnNames) -> Result<Vec<usize>> {
        let path = self.folder.join(&self.built.file);
        if path.is_file() {
            return formats::column_order_in_lp(&path, names);
        }
        let unzipped = path.with_extension("");
        if unzipped.is_file() {
            return formats::column_order_in_lp(&unzipped, names);
        }

        let program = FileProgram::of(self.case, &self.built.job.target, self.manifest.models.len());
        let target = program.target_of(&self.built.job.target);
        let extensive = ExtensiveForm::new(&*program.program, &target, &Framing::fresh(self.manifest.quadratic));
        let model = extensive.model("");
        let view = ModelView::of(&model);

        let stored_names = self
            .built
            .first_columns
            .iter()
            .chain(self.manifest.legend.scenario_columns.keys());
        let rebuilt_columns = model.core.columns.iter().chain(&view.layout.columns);
        let is_same = stored_names.eq(rebuilt_columns.map(|column| &column.name));
        ensure!(is_same, "has no names, so it can't be read without {}", path.display());
        Ok(formats::lp_column_order(&view))
    }

    pub fn read_solution(&self, path: &Path) -> Result<StatedSolution> {
        let Positions { rows, nl_order } = match &self.built.positions {
            Some(positions) => positions.clone(),
            None => self.first_release_positions(),
        };
        let names = self.names();

        let core_count = self.built.first_columns.len();
        let recourse_count = self.manifest.legend.scenarios.len() * self.decoder.columns.len();
        let mut listed = [nl_order.continuous.as_slice(), &nl_order.discrete].concat();
        listed.sort_unstable();
        let lists_each_once = listed.into_iter().eq(0..core_count);
        ensure!(
            lists_each_once && names.count() == core_count + recourse_count,
            "{MANIFEST} is damaged"
        );

        let file_order = || {
            if self.format == Format::Lp {
                self.lp_order(&names)
            } else {
                Ok(nl_order.columns(names.count()))
            }
        };
        let listing = Listing {
            names: self.names(),
            rows,
            file_order: &file_order,
        };
        formats::read_stated_solution(path, &listing)
    }

    pub fn check_stamp(&self, values: &[f64]) -> Result<()> {
        let stamp = value_of(&self.names(), values, "stamp")?;
        let is_ours = (stamp - self.built.stamp).abs() < STAMP_ROUNDING;
        ensure!(
            is_ours,
            "it is stale, cut short or from another model: its stamp isn't {}",
            self.built.stamp
        );
        Ok(())
    }

    pub fn plan(&self, values: &[f64]) -> Result<Plan> {
        let names = self.names();
        let policy = self.policy(&names, values)?;

        let first = self.built.first_columns.len();
        if let Some(column) = (first..values.len()).find(|&column| values[column] < -FILE_FEASIBILITY) {
            bail!("{} = {:?} is negative", names.name(column), values[column]);
        }

        let quantity = |&value: &f64| {
            if value > NEGLIGIBLE_VALUE {
                value * self.built.scale.quantity
            } else {
                0.0
            }
        };
        let quantities: Vec<f64> = values[first..].iter().map(quantity).collect();
        let operations = self.decoder.operations(&quantities, self.case.scenarios.len());
        Ok(Plan { policy, operations })
    }

    fn policy(&self, names: &ColumnNames, values: &[f64]) -> Result<Policy> {
        let tree = &self.decoder.decision_tree;
        let mut designs = vec![NetworkDesign::default(); tree.nodes().len()];
        for DecisionColumn { name, choice, node } in &self.decoder.decisions {
            let value = value_of(names, values, name)?;
            let distance_to_binary = value.abs().min((value - 1.0).abs());
            ensure!(
                distance_to_binary <= FILE_FEASIBILITY,
                "{name} = {value:?} is neither 0 nor 1"
            );
            if value > 0.5 {
                designs[node.index].0.insert(*choice);
            }
        }
        Ok(Policy::of_nodes(tree, &designs))
    }

    /// Refuses a stated objective that the values don't give. `costs` and `size` are the checked plan's.
    pub fn check_objective(&self, stated: f64, values: &[f64], costs: &[f64], size: f64) -> Result<()> {
        let actual;
        let tolerance;
        if let Some(w) = self.names().find("w") {
            actual = values[w];
            tolerance = PRINTED_DIGITS * (1.0 + actual.abs());
        } else {
            actual = self.objective_from_costs(stated, costs);
            // A binary that is a little off its value changes the solver's mean more than printing does.
            tolerance = FILE_FEASIBILITY * (1.0 + size / self.built.scale.money);
        }

        ensure!(
            (stated - actual).abs() <= tolerance,
            "it states an objective of {stated:?}, but its values give {actual:?}"
        );
        Ok(())
    }

    /// The objective of a model that has no column `w`, in the model's units.
    fn objective_from_costs(&self, stated: f64, costs: &[f64]) -> f64 {
        let aim = if self.manifest.legend.is_tree {
            TreeAim::of(&self.built.job.target)
        } else {
            TreeAim::LEAST_MEAN
        };
        let least = aim.value(self.case, costs) / self.built.scale.money;

        // A solution that isn't optimal may have any threshold, and then states more than its CVaR.
        if aim.is_plain() { least } else { least.max(stated) }
    }
}

fn value_of(names: &ColumnNames, values: &[f64], name: &str) -> Result<f64> {
    let column = names
        .find(name)
        .with_context(|| format!("{MANIFEST} is damaged: the model has no {name}"))?;
    Ok(values[column])
}
