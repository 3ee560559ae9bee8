//! An exploration under way, as the command and the library both hold it.

use anyhow::{Context, Result, ensure};

use super::goals_file::goals_csv_in;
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
        "an exploration",
        "use `scdgen run --minimize mean` or `--minimize cvar`",
    )?;
    ensure!(
        trade_off != TradeOff::Emissions,
        "explore can't trade emissions; use `scdgen frontier --spread emissions`"
    );
    let spread = trade_off.spread();
    Ok(Target {
        spread,
        ..selection.base(case, None)?
    })
}

impl<'a> Exploration<'a> {
    /// The error is a table that says why the case has no plan.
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
        Ok(
            match Dialogue::start(Planner::new(case, settings).starting_from(&starts), target)? {
                Ok(dialogue) => Ok(Self {
                    case,
                    dialogue,
                    trade_off,
                }),
                Err(row) => Err(Table::new(CaseSummary::of(case), vec![row], trade_off, Vec::new())),
            },
        )
    }

    /// Lets one or two objectives get worse by so much, and improves the rest. None of those gets worse.
    ///
    /// # Errors
    /// [`InvalidOption`](crate::InvalidOption) for an objective that isn't explored, or if all three are named.
    pub fn give_way(&mut self, concessions: &[Concession]) -> Result<()> {
        self.check(concessions)?;
        self.dialogue.give_way(concessions)
    }

    /// What [`Self::give_way`] would refuse, without solving.
    pub(crate) fn check(&self, concessions: &[Concession]) -> Result<()> {
        self.dialogue.caps_for(concessions).map(drop).map_err(blame_options)
    }

    /// Takes back the last step, and says whether there was one before it.
    pub fn go_back(&mut self) -> bool {
        self.dialogue.go_back()
    }

    /// A row for each step, of which the last is the plan reached. Its sheets are `ranges` and `trade_offs`.
    pub fn table(&self) -> Table {
        self.table_from(0)
    }

    /// The same with the rates of the last step alone, and after the first step without what has been said already.
    pub(crate) fn present_table(&self) -> Table {
        let steps = Vec::from_iter(self.dialogue.steps().map(|step| &step.row));
        let mut table = self.table_from(steps.len() - 1);
        if let [.., before, last] = steps[..] {
            table.sheets.remove(0);
            let is_same = before.choices() == last.choices() && before.costs == last.costs;
            let note = "That wasn't enough to reach another plan. The trade-offs show what would be.";
            table.notes = Vec::from_iter(is_same.then(|| note.to_owned()));
            table.notes.extend(report::gap_note(&table));
        }
        table
    }

    fn table_from(&self, first_step: usize) -> Table {
        let rows = self.dialogue.steps().map(|step| step.row.clone()).collect();
        let notes = self
            .dialogue
            .notes
            .iter()
            .cloned()
            .chain([RATE_NOTE.to_owned()])
            .collect();
        let mut table = Table::new(CaseSummary::of(self.case), rows, self.trade_off, notes);
        table.sheets = self.dialogue.sheets(first_step);
        explore::present(&mut table);
        table.notes.extend(report::gap_note(&table));
        table.note_warnings();
        table
    }

    /// The same as [`Self::table`], with each step's [plan](Table::plan).
    ///
    /// # Errors
    /// None is expected.
    pub fn table_with_plans(&self) -> Result<Table> {
        let texts = self
            .dialogue
            .steps()
            .map(|step| Ok((step.row.id.clone(), plan_texts(self.case, step)?)));
        Ok(Table {
            plans: PlanFiles::Memory(texts.collect::<Result<_>>()?),
            ..self.table()
        })
    }

    /// A goals.csv whose one goal gives the plan reached, under the same recourse.
    ///
    /// # Errors
    /// None is expected.
    pub fn goals_csv(&self) -> Result<String> {
        let mut last = self.dialogue.steps().last().context("no plan was reached")?.row.clone();
        let stem = &self.dialogue.stem;
        last.id = "explored".to_owned();
        goals_csv_in(&[last], &stem.compromise, stem.ranges)
    }
}
