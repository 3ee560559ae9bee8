//! The methods of [`Options`] that `declared.rs` doesn't derive.

use std::ffi::OsString;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use clap::{CommandFactory, Parser};

use super::cluster::Cluster;
use super::declared::{EvaluationOptions, FrontierOptions, Options, Selection, Solving, Start};
use super::model_format::ModelFormat;
use super::watching::Message;
use crate::case::Distinction;
use crate::errors::InvalidOption;
use crate::monitor::{Cancellation, Progress};
use crate::objectives::Recourse;
use crate::results::Row;

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct Flags {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    frontier: FrontierOptions,
    #[command(flatten)]
    evaluation: EvaluationOptions,
}

impl Options {
    /// The flags that [`Self::from_flags`] takes. It is for the Python package, and no part of the API.
    #[doc(hidden)]
    pub fn flags() -> clap::Command {
        Flags::command()
    }

    /// From words such as `--gap=0.01`. It is for the Python package, and no part of the API.
    #[doc(hidden)]
    pub fn from_flags(words: Vec<OsString>) -> Result<Self> {
        let flags = Flags::try_parse_from(words).map_err(|error| InvalidOption(error.to_string()))?;
        let Flags {
            selection,
            solving,
            frontier,
            evaluation,
        } = flags;
        Ok(Self {
            selection,
            solving,
            frontier,
            evaluation,
            ..Self::default()
        })
    }
}

impl Options {
    /// Adds a row of goals.csv to those that are solved.
    pub fn goal(mut self, id: &str) -> Self {
        self.selection.goal.push(id.to_owned());
        self
    }

    /// Narrows a [`frontier`](crate::frontier) to the designs whose mean is within this share of the least, such as 0.05.
    /// It sets [`Recourse::Optimal`].
    pub fn within(mut self, share: f64) -> Self {
        self.frontier.within = Some(share);
        self.recourse(Recourse::Optimal)
    }

    /// Has [`solve`](crate::solve) give this many designs for each goal, the best first, that differ as `distinct` says.
    pub fn alternatives(mut self, count: usize, distinct: Distinction) -> Self {
        self.alternatives = Some((count, distinct));
        self
    }

    /// Where the distance bands of an [evaluation](crate::evaluate), or of [`greenfield`](crate::greenfield), end.
    pub fn bands(mut self, ends: impl IntoIterator<Item = f64>) -> Self {
        self.evaluation.bands = ends.into_iter().collect();
        self
    }

    /// Whether the table keeps every [plan](crate::Table::plan) in memory. They can be large.
    pub fn keep_plans(mut self, keeps_plans: bool) -> Self {
        self.keeps_plans = keeps_plans;
        self
    }

    /// A solver of solvers.toml, or `embedded`.
    pub fn solver(mut self, name: &str) -> Self {
        self.solving.choice.solver = Some(name.to_owned());
        self
    }

    /// The time that each row's search may take.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.solving.time_limit = Some(limit.as_secs_f64());
        self
    }

    /// The time that a whole call may take, which its searches share. An [exploration](crate::explore) has it for each step.
    pub fn deadline(mut self, limit: Duration) -> Self {
        self.solving.deadline = Some(limit.as_secs_f64());
        self
    }

    /// Adds the design of a design.csv, or those of a run folder, to the designs that every search tries first.
    pub fn start(mut self, path: impl AsRef<Path>) -> Self {
        self.solving.starts.push(Start::Path(path.as_ref().to_owned()));
        self
    }

    /// The same for the design of a row, if it has a plan. The row may be of an earlier version of the case.
    pub fn start_from(mut self, row: &Row) -> Self {
        self.solving
            .starts
            .extend(row.figures.map(|_| Start::Choices(row.choices().into_owned())));
        self
    }

    /// Whether a case that has [warnings](crate::Case::warnings) is refused.
    pub fn strict(mut self, is_strict: bool) -> Self {
        self.is_strict = is_strict;
        self
    }

    /// How many threads to work on; by default those of rayon's current pool. Results don't depend on it.
    pub fn jobs(mut self, count: usize) -> Self {
        self.jobs = Some(count);
        self
    }

    /// A solvers.toml that adds solvers or changes the built-in ones.
    pub fn solvers_file(mut self, path: impl AsRef<Path>) -> Self {
        self.solving.choice.solvers_file = Some(path.as_ref().to_owned());
        self
    }

    /// Adds an option for the solver of the extensive form, in its own spelling.
    pub fn solver_option(mut self, name: &str, value: &str) -> Self {
        self.solving.solver_option.push((name.to_owned(), value.to_owned()));
        self
    }

    /// The format that an external solver is given. No solver is run on AMPL files, so that stands for its preferred one.
    pub fn model_format(mut self, format: ModelFormat) -> Self {
        self.solving.model_format = Some(format).filter(|&format| format != ModelFormat::Ampl);
        self
    }

    /// A folder of templates for model files, which override the [built-in ones](crate::write_templates).
    pub fn templates(mut self, folder: impl AsRef<Path>) -> Self {
        self.solving.model_templates = Some(folder.as_ref().to_owned());
        self
    }

    /// Whether [`build`](crate::build) compresses its files.
    pub fn gzip(mut self, gzip: bool) -> Self {
        self.gzip = gzip;
        self
    }

    /// Whether [`collect`](crate::collect) searches on from each solution until its row is proven.
    pub fn prove(mut self, prove: bool) -> Self {
        self.prove = prove;
        self
    }

    /// Adds a folder that source blocks may read from, where [`collect`](crate::collect) or a [`task`](crate::task) reads a case.
    pub fn allow_dir(mut self, folder: impl AsRef<Path>) -> Self {
        self.allowed.push(folder.as_ref().to_owned());
        self
    }

    /// Keeps the rows and their plans in this run folder as they finish. The same work again resumes there.
    pub fn out(mut self, folder: impl AsRef<Path>) -> Self {
        self.out = Some(folder.as_ref().to_owned());
        self
    }

    /// Leaves the work to a cluster. It needs [`Self::out`], and a case that was [loaded](crate::Case::load) from files.
    /// Work that isn't waited for gives its table as it stands.
    pub fn cluster(mut self, cluster: Cluster) -> Self {
        self.scheduling = cluster.0;
        self
    }

    /// Lets the work be stopped from another thread, or from a callback.
    pub fn cancellation(mut self, cancellation: &Cancellation) -> Self {
        self.watching.cancellation = cancellation.clone();
        self
    }

    /// Is told how far the work has come. It is called often and from any thread, so it should be quick.
    pub fn on_progress(mut self, tell: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.watching.callbacks.on_progress = Some(Arc::new(tell));
        self
    }

    /// Is told each note and warning, the case's own first. Without it the library is silent.
    pub fn on_message(mut self, tell: impl Fn(Message) + Send + Sync + 'static) -> Self {
        self.watching.callbacks.on_message = Some(Arc::new(tell));
        self
    }
}
