//! A case that is kept for drawing samples from.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::draws::Draw;
use super::sample::{self, MOST_LISTED_STATES};
use crate::case::{Case, UNSAMPLED};
use crate::errors::blame_options;
use crate::input::{CaseInput, Reading, TableInput, read_draft};

/// A case that samples are drawn from. Unlike a [`Case`], it may have more failure states than could be solved.
#[derive(Debug, Clone)]
pub struct Sampler {
    /// The case, with its `scenarios` left empty.
    pub(crate) base: Case,
}

impl Sampler {
    /// Reads a case as [`Case::load_allowing`] does, but for any number of unreliable sites.
    ///
    /// # Errors
    /// As [`Case::load`].
    pub fn load(path: impl AsRef<Path>, allowed_folders: &[PathBuf]) -> Result<Self> {
        Self::load_as(path.as_ref(), &Reading::allowing(allowed_folders))
    }

    pub(crate) fn load_as(path: &Path, reading: &Reading) -> Result<Self> {
        read_draft(CaseInput::At(path, reading)).map(Self::of_draft)
    }

    /// Reads tables as [`Case::read`] does, but for any number of unreliable sites.
    ///
    /// # Errors
    /// As [`Case::load`].
    pub fn read(tables: impl IntoIterator<Item = TableInput>) -> Result<Self> {
        read_draft(CaseInput::Given(tables.into_iter().collect())).map(Self::of_draft)
    }

    /// A sampler for a case that has been read already.
    pub fn of(case: &Case) -> Self {
        let mut draft = Case {
            scenarios: Default::default(),
            ..case.clone()
        };
        draft.remarks.notes.retain(|note| !note.ends_with(UNSAMPLED));
        Self::of_draft(draft)
    }

    fn of_draft(mut base: Case) -> Self {
        base.sample_variance = base.origin.sample_variance.unwrap_or(true);
        if base.origin.randomness.distributions.is_empty() {
            let note = "the case has no distributions, so samples are drawn from its own scenarios";
            base.remarks.notes.push(note.to_owned());
        }
        let unreliable = base.unreliable();
        if base.count_states(&unreliable) > MOST_LISTED_STATES {
            let count = unreliable.len();
            let sites = Case::plural_of(&unreliable);
            base.remarks.notes.push(format!(
                "{count} unreliable {sites} have too many states to list, so their failures are drawn too"
            ));
        }
        Self { base }
    }

    /// The warnings from reading the case, as [`Case::warnings`] gives them.
    pub fn warnings(&self) -> &[String] {
        self.base.warnings()
    }

    /// An ordinary case with this many equally likely rows in scenarios.csv. A seed always gives the same one.
    ///
    /// # Errors
    /// [`InvalidOption`](crate::InvalidOption) if the case would be over a limit on size.
    pub fn draw(&self, scenarios: usize, seed: u64) -> Result<Case> {
        self.draw_as(&Draw::of_paths(scenarios, seed))
    }

    /// As [`Self::draw`], but a tree: each branch splits into `branches[t]` in period `t`, and each of those goes on
    /// from its parent's values. Decisions that wait need such a sample, as separate paths give the future away.
    ///
    /// # Errors
    /// [`InvalidOption`](crate::InvalidOption) unless there is a number for each period, or if the case would be over
    /// a limit on size.
    pub fn draw_tree(&self, branches: &[usize], seed: u64) -> Result<Case> {
        self.draw_as(&Draw::of_tree(branches, seed).map_err(blame_options)?)
    }

    pub(crate) fn draw_as(&self, draw: &Draw) -> Result<Case> {
        sample::draw(&self.base, draw).map_err(blame_options)
    }
}
