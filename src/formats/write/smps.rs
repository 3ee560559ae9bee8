//! SMPS for two stages. The core file has the core and the first block, the time file says where the second stage
//! starts, and the stochastic file says how each block differs from the core file.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use minijinja::context;

use super::{mps, sink::ModelFiles, skeleton, statistics::ModelStatistics, text::Text};
use crate::{
    formats::{
        Format,
        names::{self, OBJECTIVE},
        view::{BlockView, ModelView, placeholder_row},
    },
    program::{Column, ColumnId, Constraint, Model, Priced, Program, Sense, Term},
    templates::Templates,
};

/// SCIP takes a change in a row whose name holds one of these, as `meet_RIMINI` does, for a change of cost.
const OBJECTIVE_WORDS: [&str; 3] = ["obj", "OBJ", "MINI"];

/// Where an entry of the second stage is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Position {
    /// The row, counted within the second stage.
    row: usize,
    /// The column, counted within the core file.
    column: usize,
}

#[derive(Clone, Copy)]
struct Entry {
    position: Position,
    value: f64,
}

struct Stages<'a> {
    view: &'a ModelView<'a>,
    first: BlockView,
    /// Columns whose upper bounds differ between blocks. A scenario can't change a bound, so each has a
    /// row `column <= bound`, whose entry is 0 where there is no bound.
    capped: Vec<usize>,
    /// Entries that the first block lacks and another has. A scenario may only change what the core file holds.
    missing_entries: Vec<Position>,
    /// The names of the second stage's rows: the layout's, and then those of the capped columns.
    row_names: Vec<String>,
}

/// One block as the second stage.
struct SecondStage {
    /// The entries, ascending by position.
    entries: Vec<Entry>,
    rhs: Vec<f64>,
}

pub fn write(view: &ModelView, templates: &Templates, files: &mut ModelFiles) -> Result<()> {
    let stages = Stages::of(view)?;
    let core = Model {
        comments: view.model.comments.clone(),
        ..Model::plain(&view.model.name, stages.core())
    };
    let core_view = ModelView::of(&core);
    names::check(&core_view, Format::Smps)?;

    let companions = files.paths()[1..].iter().filter_map(|path| path.file_name());
    let listing: String = companions.map(|name| format!("{}\n", name.to_string_lossy())).collect();
    files.write_next(|sink| sink.put(&listing))?;
    mps::write(&core_view, &ModelStatistics::of(&core_view)?, templates, files)?;
    let periods = context! {
        first_column => core.core.columns[0].name.as_str(),
        first_row => core.core.rows[0].name.as_str(),
        second_column => view.layout.columns[0].name.as_str(),
        second_row => stages.row_names[0].as_str(),
    };
    files.write_next(|sink| skeleton::fill(sink, templates, "model.tim.j2", view, periods, &[]))?;
    let base = stages.in_core_file();
    let sections: [skeleton::Section; 1] = [("scenarios", &|sink| {
        sink.blocks(view, |text, index, block| stages.changes(text, &base, index, block))
    })];
    files.write_next(|sink| skeleton::fill(sink, templates, "model.sto.j2", view, context!(), &sections))
}

impl<'a> Stages<'a> {
    fn of(view: &'a ModelView<'a>) -> Result<Self> {
        ensure!(view.core().quadratic.is_none(), "SMPS has no quadratic rows");
        ensure!(
            !view.layout.columns.is_empty() && !view.layout.rows.is_empty(),
            "SMPS needs a second stage"
        );
        let first = view.block(0);
        let capped = capped_columns(view, &first)?;
        let mut stages = Self {
            view,
            first,
            row_names: row_names(&view.layout, &capped),
            capped,
            missing_entries: Vec::new(),
        };
        stages.missing_entries = stages.find_missing_entries();
        Ok(stages)
    }

    fn find_missing_entries(&self) -> Vec<Position> {
        let base = self.scenario(&self.first);
        let mut missing = BTreeSet::new();
        for index in 1..self.view.model.block_count {
            let scenario = self.scenario(&self.view.block(index));
            each_difference(&base, &scenario, |position, in_base, _| {
                if in_base.is_none() {
                    missing.insert(position);
                }
            });
        }
        missing.into_iter().collect()
    }

    fn scenario(&self, block: &BlockView) -> SecondStage {
        let first_own = self.view.core().columns.len();
        let entry = |row: usize, column: usize, value: f64| Entry {
            position: Position { row, column },
            value,
        };
        let mut entries = Vec::new();
        let mut rhs = block.data.rhs.clone();
        block.each_row(|row| {
            let index = row.index - block.first_row;
            for &(column, value) in row.core_terms {
                entries.push(entry(index, column.0, value));
            }
            for &(column, value) in row.own_terms {
                entries.push(entry(index, first_own + column.0, value));
            }
        });
        for &column in &self.capped {
            let upper = block.data.upper[column];
            if upper.is_finite() {
                entries.push(entry(rhs.len(), first_own + column, 1.0));
                rhs.push(upper);
            } else {
                rhs.push(0.0);
            }
        }
        SecondStage { entries, rhs }
    }

    /// The first block, with a 1 for each entry that it lacks, which the first scenario then sets to 0.
    fn in_core_file(&self) -> SecondStage {
        let mut scenario = self.scenario(&self.first);
        for &position in &self.missing_entries {
            scenario.entries.push(Entry { position, value: 1.0 });
        }
        scenario.entries.sort_by_key(|entry| entry.position);
        scenario
    }

    /// The program of the core file.
    fn core(&self) -> Program {
        let mut core = self.view.core().clone();
        if core.rows.is_empty() {
            core.rows.push(placeholder_row(self.view.core()));
        }
        let layout = &self.view.layout;
        let block = &self.first.data;
        for (index, column) in layout.columns.iter().enumerate() {
            let upper = if self.capped.binary_search(&index).is_ok() {
                f64::INFINITY
            } else {
                block.upper[index]
            };
            core.add_column(Column::within(&column.name, 0.0, upper).costing(block.cost[index]));
        }
        let SecondStage { entries, rhs } = self.in_core_file();
        let mut terms: Vec<Vec<Term>> = vec![Vec::new(); rhs.len()];
        for Entry { position, value } in entries {
            terms[position.row].push((ColumnId(position.column), value));
        }
        for (index, terms) in terms.into_iter().enumerate() {
            let sense = layout.rows.get(index).map_or(Sense::AtMost, |row| row.sense);
            let row = Constraint::new(&self.row_names[index], terms, sense, rhs[index]);
            core.rows.push(row);
        }
        core
    }

    /// Writes a block's scenario: its probability, and how it differs from the core file.
    fn changes(&self, text: &mut Text, base: &SecondStage, index: usize, block: &BlockView) {
        let Priced::Objective { probability } = block.data.priced else {
            return;
        };
        text.put(" SC S").count(index + 1);
        text.put(" ROOT ").number(probability).put(" STAGE2\n");
        // Each change has its own line, since SCIP ignores a second one on a line.
        let mut change = |column: &str, row: &str, value: f64| {
            text.put("    ").put(column).put(" ").put(row);
            text.put(" ").number(value).put("\n");
        };
        let scenario = self.scenario(block);
        for (row, (&rhs, &base_rhs)) in scenario.rhs.iter().zip(&base.rhs).enumerate() {
            // The first right-hand side is always stated, since some readers refuse a scenario without changes.
            if row == 0 || rhs != base_rhs {
                change(mps::RHS_SET, &self.row_names[row], rhs);
            }
        }
        let core = &self.view.core().columns;
        let own = &self.view.layout.columns;
        for ((column, &cost), &base_cost) in own.iter().zip(&block.data.cost).zip(&self.first.data.cost) {
            if cost != base_cost {
                change(&column.name, OBJECTIVE, cost);
            }
        }
        each_difference(base, &scenario, |Position { row, column }, _, value| {
            let column = core.get(column).unwrap_or_else(|| &own[column - core.len()]);
            change(&column.name, &self.row_names[row], value);
        });
    }
}

/// The columns whose upper bound differs between blocks. This also refuses a block whose cost is a row.
fn capped_columns(view: &ModelView, first: &BlockView) -> Result<Vec<usize>> {
    let mut is_capped = vec![false; view.layout.columns.len()];
    for index in 0..view.model.block_count {
        let block = (view.model.block)(index);
        ensure!(
            matches!(block.priced, Priced::Objective { .. }),
            "SMPS can only minimise the expected cost"
        );
        for ((is_capped, upper), first_upper) in is_capped.iter_mut().zip(&block.upper).zip(&first.data.upper) {
            *is_capped |= upper != first_upper;
        }
    }
    Ok((0..is_capped.len()).filter(|&column| is_capped[column]).collect())
}

fn row_names(layout: &Program, capped: &[usize]) -> Vec<String> {
    let mut names: Vec<String> = layout.rows.iter().map(|row| row.name.clone()).collect();
    for &column in capped {
        names.push(format!("upper_{}", layout.columns[column].name));
    }
    for (index, name) in names.iter_mut().enumerate() {
        if OBJECTIVE_WORDS.iter().any(|word| name.contains(word)) {
            *name = format!("stage2_row{index}");
        }
    }
    names
}

/// Visits each entry that differs, with its value in `base`, if any, and in `other`.
fn each_difference(base: &SecondStage, other: &SecondStage, mut visit: impl FnMut(Position, Option<f64>, f64)) {
    let mut others = other.entries.iter().peekable();
    for before in &base.entries {
        while let Some(added) = others.next_if(|entry| entry.position < before.position) {
            visit(added.position, None, added.value);
        }
        match others.next_if(|entry| entry.position == before.position) {
            Some(after) if after.value == before.value => {}
            Some(after) => visit(before.position, Some(before.value), after.value),
            None => visit(before.position, Some(before.value), 0.0),
        }
    }
    for added in others {
        visit(added.position, None, added.value);
    }
}
