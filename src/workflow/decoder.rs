//! A manifest's legend in the case's ids.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use typed_index_collections::TiVec;

use crate::case::{Case, Choice, ChoiceRecord, PeriodId};
use crate::ids::ScenarioId;
use crate::model::{Activity, CVAR_WORD, LegendReader, Operation};
use crate::stored::manifest::{Legend, MANIFEST};

pub struct Decoder {
    /// Each with its column's name.
    pub choices: Vec<(String, Choice, PeriodId)>,
    /// For each column of a block, its activity and its stage: a period, or a node of the tree. `None` for a
    /// column that only serves the objective.
    pub columns: Vec<Option<(Activity, usize)>>,
    /// Where the one block is a tree, each scenario's node in each period.
    paths: Option<TiVec<ScenarioId, Vec<usize>>>,
    stages: usize,
}

impl Decoder {
    pub fn new(legend: &Legend, case: &Case) -> Result<Self> {
        let unknown = |name: &str| format!("{MANIFEST} is damaged: the case has nothing that {name} could stand for");
        let all = case
            .choices()
            .into_iter()
            .flat_map(|choice| case.periods.keys().map(move |period| (choice, period)));
        let known: HashMap<_, _> = all
            .map(|(choice, period)| (case.record_of(choice, period), (choice, period)))
            .collect();
        let plain = legend
            .facilities
            .iter()
            .filter(|(column, _)| !legend.decisions.contains_key(*column));
        let records = plain
            .map(|(column, name)| (column, ChoiceRecord::opening(name)))
            .chain(legend.decisions.iter().map(|(column, it)| (column, it.clone())));
        let choice = |(column, record): (&String, ChoiceRecord)| {
            let (choice, period) = *known.get(&record).with_context(|| unknown(column))?;
            Ok((column.clone(), choice, period))
        };
        let names = legend.scenarios.values().map(|scenario| &scenario.0);
        ensure!(
            if legend.is_tree {
                names.len() == 1
            } else {
                names.eq(case.scenarios.iter().map(|it| &it.name))
            },
            "{MANIFEST} is damaged: its scenarios aren't the case's"
        );

        let tree = legend.is_tree.then(|| case.scenario_tree());
        // The words that end the entries of each stage.
        let endings: Vec<Vec<&str>> = match &tree {
            Some(tree) => tree
                .nodes
                .iter()
                .map(|it| vec![&*case.periods[it.period].name, &case.scenarios[it.scenario].name])
                .collect(),
            None if case.periods.len() == 1 => vec![Vec::new()],
            None => case.periods.iter().map(|period| vec![&*period.name]).collect(),
        };
        let stages: HashMap<&[&str], usize> = endings.iter().map(Vec::as_slice).zip(0..).collect();
        let mut reader = LegendReader::new(case);
        let mut last_stage = 0;
        let mut read = |words: &[&str]| {
            let (own, ending) = words.split_at(words.len().checked_sub(endings[0].len())?);
            let stage = *stages.get(ending)?;
            if std::mem::replace(&mut last_stage, stage) != stage {
                reader.start_again();
            }
            Some((reader.read(own)?, stage))
        };
        let column = |(name, words): (&String, &Vec<String>)| match &Vec::from_iter(words.iter().map(String::as_str))[..]
        {
            [CVAR_WORD] if legend.is_tree => Ok(None),
            words => read(words).map(Some).with_context(|| unknown(name)),
        };
        Ok(Self {
            choices: records.map(choice).collect::<Result<_>>()?,
            columns: legend.scenario_columns.iter().map(column).collect::<Result<_>>()?,
            paths: tree.map(|tree| tree.paths),
            stages: endings.len(),
        })
    }

    fn stages_of(&self, block: &[f64]) -> Vec<Operation> {
        let mut stages = vec![Vec::new(); self.stages];
        for (column, &quantity) in self.columns.iter().zip(block).filter(|(_, quantity)| **quantity > 0.0) {
            column.inspect(|&(activity, stage)| stages[stage].push((activity, quantity)));
        }
        stages.into_iter().map(Operation::from_iter).collect()
    }

    /// From the quantities of all blocks, one after another.
    pub fn operations(&self, quantities: &[f64], scenarios: usize) -> TiVec<ScenarioId, TiVec<PeriodId, Operation>> {
        if let Some(paths) = &self.paths {
            let nodes = self.stages_of(quantities);
            return paths
                .iter()
                .map(|path| path.iter().map(|&node| nodes[node].clone()).collect())
                .collect();
        }
        (0..scenarios)
            .map(|block| self.stages_of(&quantities[block * self.columns.len()..]).into())
            .collect()
    }
}
