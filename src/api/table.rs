//! What a caller can take from a result.

use anyhow::{Result, bail, ensure};

use crate::case::did_you_mean;
use crate::errors::{FolderMismatch, InvalidOption};
use crate::objectives::{DEFAULT_ALPHA, Foresight, Recourse, Target};
use crate::report::{self, ReportFormat, Style};
use crate::results::{Cell, PLAN_TABLES, PlanFiles, PlanTable, Row, Sheet, Table, TradeOff, columns, difference};
use crate::workflow::goals_file::goals_csv;

impl Table {
    /// All of its rows: those that have plans, and those that say why they have none.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// Its [rows](Self::rows) as cells, under the Pareto table's columns.
    pub fn row_sheet(&self) -> Sheet {
        report::row_sheet(self)
    }

    /// The main table, as CSV holds it. For most work that is [`Self::row_sheet`].
    pub fn main_sheet(&self) -> Sheet {
        match &self.document {
            Some(document) => document.main_sheet().cloned().unwrap_or_else(|| document.fact_sheet()),
            None => self.row_sheet(),
        }
    }

    /// The single figures of a result, by their keys in JSON. A Pareto table has none.
    pub fn facts(&self) -> &[(&str, Cell)] {
        match &self.document {
            Some(document) => &document.facts,
            None => &[],
        }
    }

    /// One of [`Self::facts`], such as the `evpi` of an [analysis](crate::analyze).
    pub fn fact(&self, name: &str) -> Option<&Cell> {
        let (_, cell) = self.facts().iter().find(|(key, _)| *key == name)?;
        Some(cell)
    }

    /// The tables that a plan may have. `stock` needs a case with stock, and the last two need periods.
    pub const PLAN_TABLES: &[&str] = &PLAN_TABLES;

    /// One of the [tables](Self::PLAN_TABLES) of a row's plan, or `None` if the case has no use for it.
    ///
    /// ```
    /// use scdgen::{Case, Objective, Options};
    ///
    /// let options = Options::default().minimize(Objective::Mean).keep_plans(true);
    /// let table = scdgen::solve(&Case::load("cases/wine")?, &options)?;
    /// let flows = table.plan("mean", "flows")?.expect("every plan has flows");
    /// assert_eq!(flows.columns()[..2], ["scenario", "from"]);
    /// assert!(flows.rows().count() > 20);
    /// # Ok::<(), anyhow::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`InvalidOption`] if there is no such row or table, if the row has no plan, or if the work neither
    /// [kept its plans](crate::Options::keep_plans) nor had a [run folder](crate::Options::out).
    /// [`FolderMismatch`] if that folder now holds other work.
    pub fn plan(&self, row_id: &str, name: &str) -> Result<Option<PlanTable>> {
        let Some(row) = self.rows.iter().find(|row| row.id == row_id) else {
            let suggestion = did_you_mean(row_id, self.rows.iter().map(|row| row.id.as_str()));
            bail!(InvalidOption(format!("no row is named {row_id:?}{suggestion}")));
        };
        ensure!(
            row.figures.is_some(),
            InvalidOption(format!("{row_id:?} has no plan: it is {}", row.status.name()))
        );
        ensure!(
            PLAN_TABLES.contains(&name),
            InvalidOption(format!("a plan has no {name:?}, but {}", PLAN_TABLES.join(", ")))
        );
        ensure!(
            !matches!(self.plans, PlanFiles::NotKept),
            InvalidOption("the plans weren't kept; set `keep_plans`".to_owned())
        );
        ensure!(
            self.has_plan_of(row)?,
            InvalidOption(format!(
                "no plan of {row_id:?} is kept: a replication has none, and a run folder may have lost it"
            ))
        );
        self.plans.table(row_id, name)
    }

    /// Whether a plan of the row is kept. It is an error if that plan's costs aren't the row's: a run folder's plans
    /// are read late, and by then the folder may have been removed and filled again.
    fn has_plan_of(&self, row: &Row) -> Result<bool> {
        let Some(plan) = self.plans.table(&row.id, "scenario_costs")? else {
            return Ok(false);
        };

        let cost_column = plan.columns().iter().position(|column| *column == "cost").unwrap_or(0);
        let mut stored_costs = Vec::new();
        for line in plan.rows() {
            stored_costs.push(line?.get(cost_column).and_then(Cell::number));
        }

        let is_same = |(stored, own): (&Option<f64>, &f64)| match stored {
            Some(stored) => difference(*stored, *own) == 0.0,
            None => false,
        };
        ensure!(
            stored_costs.len() == row.costs.len() && stored_costs.iter().zip(&row.costs).all(is_same),
            FolderMismatch(format!(
                "the run folder has changed, and its plan of {:?} isn't this table's",
                row.id
            ))
        );
        Ok(true)
    }

    /// A goals.csv that gives a [frontier's](crate::frontier) points again, under the same recourse.
    ///
    /// # Errors
    /// [`InvalidOption`] for a frontier of emissions, whose limits are no goals.
    pub fn goals_csv(&self) -> Result<String> {
        ensure!(
            self.trade_off != TradeOff::Emissions,
            InvalidOption("goals.csv can't hold an emissions limit".into())
        );

        let first = self.rows.first();
        let budget = first.and_then(|row| row.budget);
        let alpha = first.map_or(DEFAULT_ALPHA, |row| row.alpha);
        ensure!(
            self.rows.iter().all(|row| row.budget == budget && row.alpha == alpha),
            InvalidOption("these rows differ in their budget or alpha, so they are no frontier".into())
        );

        let target = Target {
            aims: [None; 3],
            spread: self.trade_off.spread(),
            alpha,
            budget,
            recourse: Recourse::default(),
            foresight: Foresight::default(),
        };
        goals_csv(self, &target)
    }

    /// The table as the command prints it.
    ///
    /// # Errors
    /// If a plot is asked of a table that can't be drawn, or for a workbook, which is no text.
    pub fn render(&self, format: ReportFormat) -> Result<String> {
        report::render(self, &format.into())
    }

    /// The table as a piece of HTML without scripts or styles of its own, for a notebook or another page.
    ///
    /// # Errors
    /// None is expected.
    pub fn html_fragment(&self) -> Result<String> {
        report::html_fragment(self)
    }

    /// The table in any [`ReportFormat`] or [`Style`]. A workbook has the plans too, if they were
    /// [kept](crate::Options::keep_plans).
    ///
    /// # Errors
    /// If a plot is asked of a table that can't be drawn, or a template can't be filled in.
    pub fn to_bytes(&self, style: impl Into<Style>) -> Result<Vec<u8>> {
        let style = style.into();
        if style.format == ReportFormat::Xlsx {
            // A workbook holds the plans, so fail if the run folder now has those of other work.
            for row in &self.rows {
                self.has_plan_of(row)?;
            }
        }
        report::bytes(self, &style)
    }
}

impl Sheet {
    /// Whether a column of this name holds text or names, even where it is blank throughout. It is for the Python
    /// package, and no part of the API.
    #[doc(hidden)]
    pub fn holds_text(column: &str) -> bool {
        columns::named(column).holds_text()
    }

    /// The sheet as the command prints it with `--format csv`.
    ///
    /// # Errors
    /// None is expected.
    pub fn to_csv(&self) -> Result<String> {
        report::sheet_csv(self)
    }
}
