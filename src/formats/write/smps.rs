//! SMPS for two stages: the core with the first block, where the stages part, and how each block differs.

use std::{cmp::Ordering, collections::BTreeSet};

use anyhow::{Result, bail, ensure};
use minijinja::context;

use super::{mps, sink::ModelFiles, skeleton, statistics::ModelStatistics, text::Text};
use crate::{
    formats::{
        Format,
        names::{self, OBJECTIVE},
        view::{ModelView, Part, placeholder_row},
    },
    program::{Column, ColumnId, Constraint, Model, Priced, Program, Sense, Term},
    templates::Templates,
};

/// SCIP takes a change in a row whose name holds one of these, as `meet_RIMINI` does, for a change of cost.
const OBJECTIVE_WORDS: [&str; 3] = ["obj", "OBJ", "MINI"];

/// An entry of the second stage: its row, and its column in the core file.
type EntryPosition = (usize, usize);

struct Stages<'a> {
    view: &'a ModelView<'a>,
    first: Part,
    /// Columns whose upper bounds differ between blocks. A scenario can't change a bound, so each has a
    /// row `column <= bound`, whose entry is 0 where there is no bound.
    capped: Vec<usize>,
    /// Entries that the first block lacks and another has. A scenario may only change what the core file holds.
    latecomers: Vec<EntryPosition>,
    row_names: Vec<String>,
}

/// One block as the second stage.
struct SecondStage {
    /// Ascending by place.
    entries: Vec<(EntryPosition, f64)>,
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
    mps::write(&core_view, &ModelStatistics::take(&core_view)?, templates, files)?;
    let periods = context! {
        first_column => core.core.columns[0].name.as_str(),
        first_row => core.core.rows[0].name.as_str(),
        second_column => view.layout.columns[0].name.as_str(),
        second_row => stages.row_names[0].as_str(),
    };
    files.write_next(|sink| skeleton::fill(sink, templates, "model.tim.j2", view, periods, &[]))?;
    let base = stages.in_core_file();
    let sections: [skeleton::Section; 1] = [("scenarios", &|sink| {
        sink.parts(view, |text, index, part| stages.changes(text, &base, index, part))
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
        let first = view.part(0);
        let mut stages = Self {
            view,
            first,
            capped: Vec::new(),
            latecomers: Vec::new(),
            row_names: Vec::new(),
        };
        let mut is_capped = vec![false; view.layout.columns.len()];
        for index in 0..view.model.block_count {
            let block = (view.model.block)(index);
            let Priced::Objective { .. } = block.priced else {
                bail!("SMPS can only minimise the expected cost")
            };
            for ((is_capped, upper), first) in is_capped.iter_mut().zip(&block.upper).zip(&stages.first.block.upper) {
                *is_capped |= upper != first;
            }
        }
        stages.capped = (0..is_capped.len()).filter(|&column| is_capped[column]).collect();

        let base = stages.scenario(&stages.first);
        let mut latecomers = BTreeSet::new();
        for index in 1..view.model.block_count {
            let scenario = stages.scenario(&view.part(index));
            each_difference(&base, &scenario, |place, before, _| {
                if before.is_none() {
                    latecomers.insert(place);
                }
            });
        }
        stages.latecomers = latecomers.into_iter().collect();

        let caps = stages
            .capped
            .iter()
            .map(|&column| format!("upper_{}", view.layout.columns[column].name));
        let names = view.layout.rows.iter().map(|row| row.name.clone()).chain(caps);
        let is_misread = |name: &str| OBJECTIVE_WORDS.iter().any(|word| name.contains(word));
        let safe = |(index, name): (usize, String)| {
            if is_misread(&name) {
                format!("stage2_row{index}")
            } else {
                name
            }
        };
        stages.row_names = names.enumerate().map(safe).collect();
        Ok(stages)
    }

    fn scenario(&self, part: &Part) -> SecondStage {
        let first_own = self.view.core().columns.len();
        let mut entries = Vec::new();
        let mut rhs = part.block.rhs.clone();
        part.each_row(|row| {
            let own = row
                .own_terms
                .iter()
                .map(|&(column, value)| (ColumnId(first_own + column.0), value));
            let terms = row.core_terms.iter().copied().chain(own);
            entries.extend(terms.map(|(column, value)| ((row.index - part.first_row, column.0), value)));
        });
        for &column in &self.capped {
            let upper = part.block.upper[column];
            if upper.is_finite() {
                entries.push(((rhs.len(), first_own + column), 1.0));
            }
            rhs.push(if upper.is_finite() { upper } else { 0.0 });
        }
        SecondStage { entries, rhs }
    }

    /// The first block, with a 1 for each latecomer, which the first scenario then sets to 0.
    fn in_core_file(&self) -> SecondStage {
        let mut scenario = self.scenario(&self.first);
        scenario
            .entries
            .extend(self.latecomers.iter().map(|&place| (place, 1.0)));
        scenario.entries.sort_by_key(|entry| entry.0);
        scenario
    }

    fn core(&self) -> Program {
        let mut core = self.view.core().clone();
        if core.rows.is_empty() {
            core.rows.push(placeholder_row(self.view.core()));
        }
        let layout = &self.view.layout;
        let block = &self.first.block;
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
        entries
            .into_iter()
            .for_each(|((row, column), value)| terms[row].push((ColumnId(column), value)));
        for (index, terms) in terms.into_iter().enumerate() {
            let sense = layout.rows.get(index).map_or(Sense::AtMost, |row| row.sense);
            core.rows
                .push(Constraint::new(&self.row_names[index], terms, sense, rhs[index]));
        }
        core
    }

    fn changes(&self, text: &mut Text, base: &SecondStage, index: usize, part: &Part) {
        let Priced::Objective { probability } = part.block.priced else {
            return;
        };
        text.put(" SC S")
            .count(index + 1)
            .put(" ROOT ")
            .number(probability)
            .put(" STAGE2\n");
        // One change to a line, since SCIP ignores a second.
        let mut change = |column: &str, row: &str, value: f64| {
            text.put("    ")
                .put(column)
                .put(" ")
                .put(row)
                .put(" ")
                .number(value)
                .put("\n");
        };
        let scenario = self.scenario(part);
        // The first is always stated, since some readers refuse a scenario without changes.
        for row in (0..base.rhs.len()).filter(|&row| row == 0 || scenario.rhs[row] != base.rhs[row]) {
            change(mps::RHS_SET, &self.row_names[row], scenario.rhs[row]);
        }
        let core = &self.view.core().columns;
        let own = &self.view.layout.columns;
        for (column, (&cost, &first)) in own.iter().zip(part.block.cost.iter().zip(&self.first.block.cost)) {
            if cost != first {
                change(&column.name, OBJECTIVE, cost);
            }
        }
        each_difference(base, &scenario, |(row, column), _, value| {
            let column = core.get(column).unwrap_or_else(|| &own[column - core.len()]);
            change(&column.name, &self.row_names[row], value);
        });
    }
}

/// Visits each entry that differs, with its value in `base`, if any, and in `other`.
fn each_difference(base: &SecondStage, other: &SecondStage, mut visit: impl FnMut(EntryPosition, Option<f64>, f64)) {
    let mut base = base.entries.as_slice();
    let mut other = other.entries.as_slice();
    loop {
        let order = match (base.first(), other.first()) {
            (None, None) => return,
            (Some(_), None) => Ordering::Less,
            (None, Some(_)) => Ordering::Greater,
            (Some(before), Some(after)) => before.0.cmp(&after.0),
        };
        match order {
            Ordering::Less => visit(base[0].0, Some(base[0].1), 0.0),
            Ordering::Greater => visit(other[0].0, None, other[0].1),
            Ordering::Equal if base[0].1 != other[0].1 => visit(base[0].0, Some(base[0].1), other[0].1),
            Ordering::Equal => {}
        }
        base = &base[usize::from(order.is_le())..];
        other = &other[usize::from(order.is_ge())..];
    }
}
