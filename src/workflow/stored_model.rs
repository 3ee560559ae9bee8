//! Turns a solution file into a plan, by what the manifest says of its model.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::decoder::Decoder;
use crate::case::{Case, Choice, NetworkDesign, RoadMap, Standing};
use crate::formats::{self, ColumnNames, CoreOrder, Format, Listing, ModelView, StatedSolution};
use crate::model::{Plan, TreeAim, program_for};
use crate::stored::manifest::{BuiltModel, MANIFEST, Manifest, Positions};
use crate::tolerances::{FILE_FEASIBILITY, NEGLIGIBLE_VALUE, PRINTED_DIGITS, STAMP_ROUNDING};
use crate::two_stage::extensive::{ExtensiveForm, Framing};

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
        let core = self.built.first_columns.iter();
        let legend = &self.manifest.legend;
        let own = legend.scenario_columns.keys().map(String::as_str);
        ColumnNames::new(core.map(String::as_str), own, legend.scenarios.len(), self.format)
    }

    /// What the first release left unsaid, from the names that it gave its columns.
    fn first_release_positions(&self) -> Positions {
        let columns = &self.built.first_columns;
        let legend = &self.manifest.legend;
        let has = |name: &str| columns.iter().any(|column| column == name);
        let is_quadratic = has("dev_s1") && !has("square_s1");
        let built: HashMap<&String, Choice> = self.decoder.choices.iter().map(|(name, id, _)| (name, *id)).collect();
        let (mut discrete, mut continuous): (Vec<_>, Vec<_>) =
            (0..columns.len()).partition(|&at| built.contains_key(&columns[at]) || columns[at].starts_with("over_s"));
        let is_squared = |name: &str| {
            let scenario = name.strip_prefix("dev").and_then(|suffix| legend.scenarios.get(suffix));
            is_quadratic && scenario.is_some_and(|(_, probability)| *probability > 0.0)
        };
        continuous.sort_by_key(|&at| !is_squared(&columns[at]));
        let is_fixed = |choice: &Choice| matches!(*choice, Choice::Open(size) if self.case.facilities[self.case.sizes[size].facility].standing != Standing::Candidate);
        discrete.sort_by_key(|&at| built.get(&columns[at]).is_some_and(is_fixed));
        let block_rows = legend.scenarios.len() * (legend.scenario_rows.len() + usize::from(has("w")));
        let rows = (usize::from(is_quadratic) + self.built.first_rows.len() + block_rows).max(1);
        Positions {
            rows,
            nl_order: CoreOrder { continuous, discrete },
        }
    }

    /// The order depends on which costs are 0, so only the file has it. Where that is gone, the model as
    /// it would be built now stands in, provided that it has the same columns.
    fn lp_order(&self, names: &ColumnNames) -> Result<Vec<usize>> {
        let path = self.folder.join(&self.built.file);
        if let Some(path) = [path.with_extension(""), path.clone()]
            .iter()
            .rfind(|path| path.is_file())
        {
            return formats::column_order_in_lp(path, names);
        }
        let (program, is_tree) = program_for(self.case, &self.built.job.target);
        let target = if is_tree {
            TreeAim::least_cost(&self.built.job.target)
        } else {
            self.built.job.target
        };
        let extensive = ExtensiveForm::new(&*program, &target, &Framing::fresh(self.manifest.quadratic));
        let model = extensive.model("");
        let view = ModelView::of(&model);
        let own = self
            .built
            .first_columns
            .iter()
            .chain(self.manifest.legend.scenario_columns.keys());
        let is_same = own.eq(model
            .core
            .columns
            .iter()
            .chain(&view.layout.columns)
            .map(|column| &column.name));
        ensure!(is_same, "has no names, so it can't be read without {}", path.display());
        Ok(formats::lp_column_order(&view))
    }

    pub fn read(&self, path: &Path) -> Result<StatedSolution> {
        let Positions { rows, nl_order } = self
            .built
            .positions
            .clone()
            .unwrap_or_else(|| self.first_release_positions());
        let names = self.names();
        let core = self.built.first_columns.len();
        let mut listed = [nl_order.continuous.as_slice(), &nl_order.discrete].concat();
        listed.sort_unstable();
        let own = self.manifest.legend.scenarios.len() * self.decoder.columns.len();
        ensure!(
            listed.into_iter().eq(0..core) && names.count() == core + own,
            "{MANIFEST} is damaged"
        );
        let file_order = || {
            if self.format == Format::Lp {
                self.lp_order(&names)
            } else {
                Ok(nl_order.columns(names.count()))
            }
        };
        formats::read_stated_solution(
            path,
            &Listing {
                names: self.names(),
                rows,
                file_order: &file_order,
            },
        )
    }

    fn value_of(&self, names: &ColumnNames, values: &[f64], name: &str) -> Result<f64> {
        Ok(values[names
            .find(name)
            .with_context(|| format!("{MANIFEST} is damaged: the model has no {name}"))?])
    }

    pub fn check_stamp(&self, values: &[f64]) -> Result<()> {
        let is_ours = (self.value_of(&self.names(), values, "stamp")? - self.built.stamp).abs() < STAMP_ROUNDING;
        ensure!(
            is_ours,
            "it is stale, cut short or from another model: its stamp isn't {}",
            self.built.stamp
        );
        Ok(())
    }

    pub fn plan(&self, values: &[f64]) -> Result<Plan> {
        let names = self.names();
        let mut road_map = RoadMap::unchanging(self.case, &NetworkDesign::default());
        for (name, choice, period) in &self.decoder.choices {
            let value = self.value_of(&names, values, name)?;
            ensure!(
                value.abs().min((value - 1.0).abs()) <= FILE_FEASIBILITY,
                "{name} = {value:?} is neither 0 nor 1"
            );
            road_map.0[*period].0.extend((value > 0.5).then_some(*choice));
        }
        let first = self.built.first_columns.len();
        if let Some(column) = (first..values.len()).find(|&column| values[column] < -FILE_FEASIBILITY) {
            anyhow::bail!("{} = {:?} is negative", names.name(column), values[column]);
        }
        let quantity = |&value: &f64| {
            if value > NEGLIGIBLE_VALUE {
                value * self.built.scale.quantity
            } else {
                0.0
            }
        };
        let quantities = Vec::from_iter(values[first..].iter().map(quantity));
        Ok(Plan {
            road_map,
            operations: self.decoder.operations(&quantities, self.case.scenarios.len()),
        })
    }

    /// Refuses a stated objective that the values don't give. `costs` and `size` are the checked plan's.
    pub fn check_objective(&self, stated: f64, values: &[f64], costs: &[f64], size: f64) -> Result<()> {
        let money = self.built.scale.money;
        // A binary that is a little off its value changes the solver's mean more than printing does.
        let (actual, slack) = match self.names().find("w") {
            Some(w) => (values[w], PRINTED_DIGITS * (1.0 + values[w].abs())),
            None => {
                let aim = if self.manifest.legend.is_tree {
                    TreeAim::of(&self.built.job.target)
                } else {
                    TreeAim::Mean
                };
                // A solution that isn't optimal may have any threshold, and then states more than its CVaR.
                let least = aim.value(self.case, costs) / money;
                (
                    if aim == TreeAim::Mean { least } else { least.max(stated) },
                    FILE_FEASIBILITY * (1.0 + size / money),
                )
            }
        };
        ensure!(
            (stated - actual).abs() <= slack,
            "it states an objective of {stated:?}, but its values give {actual:?}"
        );
        Ok(())
    }
}
