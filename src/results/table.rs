//! The result of a piece of work: its rows, and whatever else it has to show.

use indexmap::IndexMap;
use serde::Serialize;

use super::document::Document;
use super::plan_files::PlanFiles;
use super::row::{Row, Status};
use super::sheet::Sheet;
use super::summary::CaseSummary;
use super::topic::Topic;
use crate::objectives::Spread;

/// The result of any work. Most have a [row](Table::rows) for each plan: the points of a Pareto front, the what-ifs of
/// a comparison, and so on. Some, such as that of [`check`](crate::check), have only [facts](Table::fact) and
/// [sheets](Table::sheets).
#[derive(Debug, Clone)]
pub struct Table {
    pub(crate) summary: CaseSummary,
    pub(crate) rows: Vec<Row>,
    pub(crate) trade_off: TradeOff,
    /// Whole sentences that a reader needs, such as how the budget was picked.
    pub(crate) notes: Vec<String>,
    pub(crate) topic: Topic,
    /// These are shown after the rows.
    pub(crate) sheets: Vec<Sheet>,
    /// What is shown in place of the rows, for the work that isn't about them.
    pub(crate) document: Option<Document>,
    pub(crate) plans: PlanFiles,
}

impl Table {
    pub(crate) fn new(summary: CaseSummary, rows: Vec<Row>, trade_off: TradeOff, notes: Vec<String>) -> Self {
        Self {
            summary,
            rows,
            trade_off,
            notes,
            topic: Topic::default(),
            sheets: Vec::new(),
            document: None,
            plans: PlanFiles::default(),
        }
    }

    /// The result of work that has no rows.
    pub(crate) fn of_document(document: Document) -> Self {
        let summary = CaseSummary {
            warnings: document.warnings.clone(),
            ..CaseSummary::default()
        };
        Self {
            document: Some(document),
            ..Self::new(summary, Vec::new(), TradeOff::default(), Vec::new())
        }
    }

    /// Whether some design that was searched for has a wide gap or no bound, so that none may be called the best.
    pub(crate) fn is_rough(&self) -> bool {
        let has_no_bound = |row: &Row| row.status == Status::Feasible && row.gap.is_none();
        self.rows
            .iter()
            .any(|row| !self.topic.is_given(row) && (row.has_wide_gap() || has_no_bound(row)))
    }

    /// Adds a note wherever this table's notes are shown.
    pub(crate) fn add_note(&mut self, note: String) {
        if let Some(document) = &mut self.document {
            document.notes.push(note.clone());
        }
        self.notes.push(note);
    }

    /// Says what the case calls its money and its goods, if it does.
    pub(crate) fn note_units(&mut self) {
        if let Some(note) = self.summary.units.note() {
            self.add_note(note);
        }
    }

    /// Each warning about a plan once, after the ids of the rows that have it.
    pub(crate) fn plan_warnings(&self) -> Vec<String> {
        let mut ids = IndexMap::<&str, Vec<&str>>::new();
        for row in &self.rows {
            for warning in &row.warnings {
                ids.entry(warning).or_default().push(&row.id);
            }
        }
        ids.iter()
            .map(|(warning, ids)| format!("{}: {warning}", ids.join(", ")))
            .collect()
    }

    fn warnings_as_notes(&self) -> Vec<String> {
        self.plan_warnings()
            .iter()
            .map(|warning| format!("Warning for {warning}."))
            .collect()
    }

    /// Makes the warnings about plans the last of the notes that are printed.
    pub(crate) fn note_warnings(&mut self) {
        let all = self.warnings();
        let notes = self.warnings_as_notes();
        if let Some(document) = &mut self.document {
            document.notes.extend(notes.clone());
            document.warnings = all;
        }
        self.notes.extend(notes);
    }

    /// Whole sentences that a reader needs, such as how the budget was picked. [Warnings](Self::warnings) aren't among
    /// them.
    pub fn notes(&self) -> Vec<String> {
        let notes = match &self.document {
            Some(document) => &document.notes,
            None => &self.notes,
        };
        let warnings = self.warnings_as_notes();
        notes.iter().filter(|note| !warnings.contains(note)).cloned().collect()
    }

    /// The command exits with 1 where this is false.
    pub fn every_row_has_a_plan(&self) -> bool {
        self.rows.iter().all(|row| row.figures.is_some())
    }

    /// What to know before acting on it: the [case's warnings](crate::Case::warnings), and then any about a plan.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.summary.warnings.clone();
        warnings.extend(self.plan_warnings());
        warnings
    }

    /// The tables that it has besides its rows, such as an evaluation's `cost_to_serve`.
    pub fn sheets(&self) -> &[Sheet] {
        match &self.document {
            Some(document) => &document.sheets,
            None => &self.sheets,
        }
    }

    /// One of [`Self::sheets`], by its key in JSON.
    pub fn sheet(&self, name: &str) -> Option<&Sheet> {
        self.sheets().iter().find(|sheet| sheet.key == name)
    }

    /// The facilities that are open, at any size, in every row with a plan. `today` and `history` don't count.
    pub fn always_open(&self) -> Vec<String> {
        let chosen = self.chosen_rows();
        if chosen.is_empty() {
            return Vec::new();
        }

        let mut always_open = Vec::new();
        for site in &self.summary.sites {
            let names = site.open_names();
            let is_open_in = |row: &&Row| names.iter().any(|name| row.open.contains(name));
            if chosen.iter().all(is_open_in) {
                always_open.push(site.name.clone());
            }
        }
        always_open
    }

    /// The rows that have a plan, apart from `today` and `history`.
    pub(super) fn chosen_rows(&self) -> Vec<&Row> {
        let is_chosen = |row: &&Row| row.figures.is_some() && !self.topic.is_reference(row);
        self.rows.iter().filter(is_chosen).collect()
    }
}

/// What a frontier trades the mean against.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TradeOff {
    /// The variance, and risk
    #[default]
    Variance,
    /// CVaR, and risk
    Cvar,
    /// Emissions, by sweeping their limit
    Emissions,
}

impl TradeOff {
    /// The second objective of its targets. A frontier of emissions has none, and keeps the default.
    pub(crate) fn spread(self) -> Spread {
        if self == Self::Cvar {
            Spread::Cvar
        } else {
            Spread::Variance
        }
    }
}
