//! Translates the names in a manifest's legend into the case's ids.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use typed_index_collections::TiVec;

use crate::case::{Case, Choice, ChoiceRecord, DecisionNode, DecisionTree, PeriodId, ScenarioTree};
use crate::ids::ScenarioId;
use crate::model::{Activity, CVAR_WORD, LegendReader, Operation};
use crate::stored::manifest::{Legend, MANIFEST};

/// A binary column, and the choice that it makes.
pub struct DecisionColumn {
    pub name: String,
    pub choice: Choice,
    pub node: DecisionNode,
}

/// What a column of a scenario's block stands for.
#[derive(Clone, Copy)]
pub struct RecourseColumn {
    activity: Activity,
    /// A stage is a period, or a node of the tree.
    stage: usize,
}

pub struct Decoder {
    pub decisions: Vec<DecisionColumn>,
    pub decision_tree: DecisionTree,
    /// The columns of one block. A column that only serves the objective is `None`.
    pub columns: Vec<Option<RecourseColumn>>,
    /// Where the one block is a tree, each scenario's node in each period.
    paths: Option<TiVec<ScenarioId, Vec<usize>>>,
    stage_count: usize,
}

impl Decoder {
    pub fn new(legend: &Legend, case: &Case) -> Result<Self> {
        ensure!(
            has_scenarios_of(legend, case),
            "{MANIFEST} is damaged: its scenarios aren't the case's"
        );

        let tree = legend.is_tree.then(|| case.scenario_tree());
        let endings = stage_endings(case, tree.as_ref());
        let decision_tree = case.decision_tree();
        Ok(Self {
            decisions: decision_columns(legend, case, &decision_tree)?,
            decision_tree,
            columns: recourse_columns(legend, case, &endings)?,
            paths: tree.map(|tree| tree.paths),
            stage_count: endings.len(),
        })
    }

    /// The operation in each stage, from quantities that start with those of one block.
    fn stages_of(&self, block: &[f64]) -> Vec<Operation> {
        let mut stages = vec![Vec::new(); self.stage_count];
        for (column, &quantity) in self.columns.iter().zip(block) {
            if let Some(column) = column
                && quantity > 0.0
            {
                stages[column.stage].push((column.activity, quantity));
            }
        }
        stages.into_iter().map(Operation::from_iter).collect()
    }

    /// Each scenario's operation in each period. `quantities` holds those of all blocks, one after another.
    pub fn operations(&self, quantities: &[f64], scenarios: usize) -> TiVec<ScenarioId, TiVec<PeriodId, Operation>> {
        if let Some(paths) = &self.paths {
            let nodes = self.stages_of(quantities);
            let along = |path: &Vec<usize>| path.iter().map(|&node| nodes[node].clone()).collect();
            return paths.iter().map(along).collect();
        }

        (0..scenarios)
            .map(|block| self.stages_of(&quantities[block * self.columns.len()..]).into())
            .collect()
    }
}

fn unknown_column(name: &str) -> String {
    format!("{MANIFEST} is damaged: the case has nothing that {name} could stand for")
}

fn has_scenarios_of(legend: &Legend, case: &Case) -> bool {
    if legend.is_tree {
        return legend.scenarios.len() == 1;
    }
    let names = legend.scenarios.values().map(|(name, _)| name);
    names.eq(case.scenarios.iter().map(|scenario| &scenario.name))
}

fn decision_columns(legend: &Legend, case: &Case, tree: &DecisionTree) -> Result<Vec<DecisionColumn>> {
    let mut known = HashMap::new();
    for (node, choice) in tree.decisions(&case.choices()) {
        known.insert(case.record_at(choice, tree, node), (choice, node));
    }
    let decode = |name: &String, record: &ChoiceRecord| -> Result<DecisionColumn> {
        let &(choice, node) = known.get(record).with_context(|| unknown_column(name))?;
        Ok(DecisionColumn {
            name: name.clone(),
            choice,
            node,
        })
    };

    let mut columns = Vec::new();
    for (name, facility) in &legend.facilities {
        if !legend.decisions.contains_key(name) {
            columns.push(decode(name, &ChoiceRecord::opening(facility))?);
        }
    }
    for (name, record) in &legend.decisions {
        columns.push(decode(name, record)?);
    }
    Ok(columns)
}

/// For each stage, the words that end its entries in the legend. All stages have the same number of them.
fn stage_endings<'a>(case: &'a Case, tree: Option<&ScenarioTree>) -> Vec<Vec<&'a str>> {
    match tree {
        Some(tree) => tree
            .nodes
            .iter()
            .map(|node| vec![&*case.periods[node.period].name, &case.scenarios[node.scenario].name])
            .collect(),
        None if case.periods.len() == 1 => vec![Vec::new()],
        None => case.periods.iter().map(|period| vec![&*period.name]).collect(),
    }
}

fn recourse_columns(legend: &Legend, case: &Case, endings: &[Vec<&str>]) -> Result<Vec<Option<RecourseColumn>>> {
    let stage_by_ending: HashMap<&[&str], usize> = endings.iter().map(Vec::as_slice).zip(0..).collect();
    let mut reader = LegendReader::new(case);
    let mut last_stage = 0;

    let mut columns = Vec::with_capacity(legend.scenario_columns.len());
    for (name, words) in &legend.scenario_columns {
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        if legend.is_tree && words == [CVAR_WORD] {
            columns.push(None);
            continue;
        }

        let unknown = || unknown_column(name);
        let ending_start = words.len().checked_sub(endings[0].len()).with_context(unknown)?;
        let (activity_words, ending) = words.split_at(ending_start);
        let stage = *stage_by_ending.get(ending).with_context(unknown)?;
        if stage != last_stage {
            reader.start_again();
            last_stage = stage;
        }

        let activity = reader.read(activity_words).with_context(unknown)?;
        columns.push(Some(RecourseColumn { activity, stage }));
    }
    Ok(columns)
}
