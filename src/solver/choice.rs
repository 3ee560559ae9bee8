//! One interface to the embedded solver and the external ones.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail};

use super::external::{Abilities, Catalogue, External};
use super::{HotStart, Limits, duality, embedded};
use crate::errors::SolverUnavailable;
use crate::formats::Format;
use crate::monitor::Cancellation;
use crate::program::{Ending, Lp, Model, Solution, Vertex};
use crate::templates::Templates;

pub const EMBEDDED: &str = "embedded";
const NONE_INSTALLED: &str = "this build has no embedded solver, and none is installed; see `scdgen solvers`";
/// A build without the embedded solver takes the first of these that is installed.
const DEFAULT_SOLVERS: [&str; 7] = ["highs", "scip", "cbc", "glpk", "gurobi", "cplex", "bonmin"];

/// A scenario's LP takes milliseconds, so a command that needs this long has hung.
const LP_TIME_LIMIT: Duration = Duration::from_secs(300);

#[derive(Clone)]
pub enum Solver {
    Embedded,
    Command(Box<CommandSolver>),
}

#[derive(Clone)]
pub struct CommandSolver {
    pub external: External,
    pub format: Option<Format>,
    pub templates: Templates,
    /// The folder in which each solve's files are kept. Without one, they are kept only if the solve fails.
    pub keep_in: Option<PathBuf>,
}

impl Solver {
    /// The named solver; by default the embedded one, or in a build without it the first installed.
    pub fn find(name: Option<&str>, solvers_file: Option<&Path>) -> Result<Self> {
        if name == Some(EMBEDDED) || (name.is_none() && cfg!(feature = "embedded")) {
            embedded::check_options(&[])?;
            return Ok(Self::Embedded);
        }
        let catalogue = Catalogue::load(solvers_file)?;
        let external = match name {
            Some(name) => catalogue.find(name)?,
            None => DEFAULT_SOLVERS
                .iter()
                .find_map(|name| catalogue.find(name).ok())
                .ok_or_else(|| SolverUnavailable(NONE_INSTALLED.to_owned()))?,
        };
        Ok(Self::Command(Box::new(CommandSolver {
            external,
            format: None,
            templates: Templates::default(),
            keep_in: None,
        })))
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Embedded => EMBEDDED,
            Self::Command(command) => command.external.name(),
        }
    }

    pub fn version(&self) -> Option<String> {
        match self {
            Self::Embedded => Some(format!("HiGHS {}", embedded::version())),
            Self::Command(command) => command.external.version(),
        }
    }

    pub fn takes_quadratic(&self) -> bool {
        matches!(self, Self::Command(command) if command.external.abilities().quadratic)
    }

    pub fn check_options(&self, options: &[(String, String)]) -> Result<()> {
        match self {
            Self::Embedded => embedded::check_options(options),
            Self::Command(_) => Ok(()),
        }
    }

    /// The solver that costs the designs which this one proposes: a second opinion where there is one.
    pub fn for_costing(&self) -> Self {
        if cfg!(feature = "embedded") {
            Self::Embedded
        } else {
            self.clone()
        }
    }

    pub fn solve(&self, model: &Model, limits: &Limits) -> Result<Solution> {
        match self {
            Self::Embedded => embedded::solve(model.flatten(), limits),
            Self::Command(command) => command.solve(model, limits, command.keep_in.as_deref()),
        }
    }

    /// Solves a bounded LP. `None` means infeasible.
    pub fn solve_lp(&self, lp: Lp, start: &mut HotStart, cancellation: &Cancellation) -> Result<Option<Vertex>> {
        if lp.cost.is_empty() {
            return Ok(solve_without_columns(&lp));
        }
        let Self::Command(command) = self else {
            return start.solve(lp, cancellation);
        };
        let limits = Limits {
            time: Some(LP_TIME_LIMIT),
            threads: 1,
            cancellation: cancellation.clone(),
            ..Limits::default()
        };
        let model = Model::plain("scenario", duality::with_dual(&lp));
        let solution = command.solve(&model, &limits, None)?;
        match (solution.ending, solution.values) {
            // The dual of an infeasible LP is unbounded, so solvers say either.
            (Ending::Infeasible | Ending::Unbounded, _) => Ok(None),
            (_, Some(values)) => Ok(Some(duality::split(&lp, &values))),
            (_, None) => bail!("{} gave no solution to a scenario's LP", self.name()),
        }
    }
}

/// An LP without columns is feasible if every row allows an activity of 0.
fn solve_without_columns(lp: &Lp) -> Option<Vertex> {
    let is_feasible = lp.matrix.senses.iter().zip(&lp.rhs).all(|(sense, &rhs)| {
        let (lower, upper) = sense.range(rhs);
        lower <= 0.0 && upper >= 0.0
    });
    is_feasible.then(|| Vertex {
        values: Vec::new(),
        duals: vec![0.0; lp.rhs.len()],
    })
}

/// What a solver reads, whether or not it is installed.
pub fn abilities(name: &str, solvers_file: Option<&Path>) -> Result<Abilities> {
    let entry = if name == EMBEDDED { "highs" } else { name };
    Catalogue::load(solvers_file)?.describe(entry)
}

impl CommandSolver {
    fn solve(&self, model: &Model, limits: &Limits, keep_in: Option<&Path>) -> Result<Solution> {
        let parent = keep_in.map_or_else(std::env::temp_dir, Path::to_owned);
        let prefix = format!("scdgen-{}-", model.name);
        let mut folder = std::fs::create_dir_all(&parent)
            .and_then(|()| tempfile::Builder::new().prefix(&prefix).tempdir_in(&parent))
            .with_context(|| format!("{}: can't make a folder for the solver", parent.display()))?;
        let result = self
            .external
            .solve(model, self.format, limits, &self.templates, folder.path());
        let failed = result.is_err() && !limits.cancellation.is_requested();
        folder.disable_cleanup(failed || keep_in.is_some());
        result.with_context(|| format!("in {}", folder.path().display()))
    }
}
