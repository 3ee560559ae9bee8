//! An exploration under way, as the command and the library both hold it.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};

use super::goals_file::goals_csv_with_ranges;
use super::starts::read_starts;
use super::study_run::plan_texts;
use crate::case::Case;
use crate::errors::blame_options;
use crate::method::Settings;
use crate::objectives::Target;
use crate::options::{Selection, Start};
use crate::planning::Planner;
use crate::questions::Concession;
use crate::questions::explore::{self, Dialogue};
use crate::report;
use crate::results::{CaseSummary, PlanFiles, Table, TradeOff};

const RATE_NOTE: &str = "Each trade-off leads to the nearest plan that is better in one objective, and no worse in the \
                         third. Its rate is the mean that is paid or saved for one unit of the other.";

/// The steps of [`explore`](crate::explore) so far. There is always one.
pub struct Exploration<'a> {
    case: &'a Case,
    dialogue: Dialogue<'a>,
    trade_off: TradeOff,
}

fn target_of(case: &Case, selection: &Selection, trade_off: TradeOff) -> Result<Target> {
    selection.refuse_without_foresight(
        case,
        "an exploration, which trades the risk too",
        "use `scdgen frontier --spread cvar`",
    )?;
    ensure!(
        trade_off != TradeOff::Emissions,
        "explore can't trade emissions; use `scdgen frontier --spread emissions`"
    );
    let spread = trade_off.spread();
    Ok(Target {
        spread,
        ..selection.base_target(case, None)?
    })
}

impl<'a> Exploration<'a> {
    /// The inner error is a table that says why the case has no plan.
    pub(crate) fn start(
        case: &'a Case,
        selection: &Selection,
        trade_off: TradeOff,
        settings: &'a Settings,
        starts: &[Start],
    ) -> Result<Result<Self, Table>> {
        let target = target_of(case, selection, trade_off).map_err(blame_options)?;
        let starts = read_starts(starts, case, &settings.monitor)?;

        let steps = settings.monitor.start(1);
        steps.begin(0, "step1");
        let planner = Planner::new(case, settings).starting_from(&starts);
        match Dialogue::start(planner, target)? {
            Ok(dialogue) => Ok(Ok(Self {
                case,
                dialogue,
                trade_off,
            })),
            Err(row) => Ok(Err(Table::new(CaseSummary::of(case), vec![row], trade_off, Vec::new()))),
        }
    }

    /// Lets one or two objectives get worse by so much, and improves the rest. None of those gets worse.
    ///
    /// # Errors
    /// [`InvalidOption`](crate::InvalidOption) for an objective that isn't explored, or if all three are named.
    pub fn give_way(&mut self, concessions: &[Concession]) -> Result<()> {
        self.check(concessions)?;
        self.dialogue.give_way(concessions)
    }

    /// Refuses what [`Self::give_way`] would refuse, without solving anything.
    pub(crate) fn check(&self, concessions: &[Concession]) -> Result<()> {
        self.dialogue.caps_for(concessions).map_err(blame_options)?;
        Ok(())
    }

    /// Takes back the last step, and says whether there was one before it.
    pub fn go_back(&mut self) -> bool {
        self.dialogue.go_back()
    }

    /// A row for each step, of which the last is the plan reached. Its sheets are `ranges` and `trade_offs`.
    pub fn table(&self) -> Table {
        self.table_from(0)
    }

    /// The table to show after a step. It has the rates of the last step alone, and after the first step it leaves out
    /// the ranges and the notes, which have been shown already.
    pub(crate) fn present_table(&self) -> Table {
        let rows: Vec<_> = self.dialogue.steps().map(|step| &step.row).collect();
        let mut table = self.table_from(rows.len() - 1);
        let [.., before, last] = rows[..] else {
            return table;
        };

        table.sheets.remove(0);
        table.notes.clear();
        let is_same_plan = before.choices() == last.choices() && before.costs == last.costs;
        if is_same_plan {
            let note = "That wasn't enough to reach another plan. The trade-offs show what would be.";
            table.notes.push(note.to_owned());
        }
        table.notes.extend(report::gap_note(&table));
        table
    }

    /// A row for each step, with the rates of those from `first_step` on.
    fn table_from(&self, first_step: usize) -> Table {
        let rows = self.dialogue.steps().map(|step| step.row.clone()).collect();
        let mut notes = self.dialogue.notes.clone();
        notes.push(RATE_NOTE.to_owned());

        let mut table = Table::new(CaseSummary::of(self.case), rows, self.trade_off, notes);
        table.sheets = self.dialogue.sheets(first_step);
        explore::present(&mut table);
        table.notes.extend(report::gap_note(&table));
        table.note_units();
        table.note_warnings();
        table
    }

    /// The same as [`Self::table`], with each step's [plan](Table::plan).
    ///
    /// # Errors
    /// None is expected.
    pub fn table_with_plans(&self) -> Result<Table> {
        let mut texts = HashMap::new();
        for step in self.dialogue.steps() {
            texts.insert(step.row.id.clone(), plan_texts(self.case, step)?);
        }
        Ok(Table {
            plans: PlanFiles::Memory(texts),
            ..self.table()
        })
    }

    /// A goals.csv whose one goal gives the plan reached, under the same recourse.
    ///
    /// # Errors
    /// None is expected.
    pub fn goals_csv(&self) -> Result<String> {
        let mut last = self.dialogue.steps().last().context("no plan was reached")?.row.clone();
        last.id = "explored".to_owned();

        let stem = &self.dialogue.stem;
        goals_csv_with_ranges(&[last], &stem.compromise, stem.ranges)
    }
}
