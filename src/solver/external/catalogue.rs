//! The solvers that scdgen knows: the built-in solvers.toml under the user's, and where each command is.

use std::{
    env, fs,
    path::{self, Path, PathBuf},
};

use anyhow::{Context, Result, bail, ensure};
use indexmap::IndexMap;
use rayon::prelude::*;
use toml::{Table, Value};

use super::entry::{Abilities, SolverEntry};
use super::run::External;
use crate::errors::SolverUnavailable;

const BUILT_IN: &str = include_str!("../../../solvers.toml");
const FILE_NAME: &str = "solvers.toml";
const FORMAT_VERSION: i64 = 1;
/// Where scripts/install-solvers.sh puts commands.
const LOCAL_COMMANDS: &str = ".solvers/bin";

#[derive(Debug, Clone)]
pub struct Catalogue {
    entries: IndexMap<String, SolverEntry>,
}

#[derive(Debug, Clone)]
pub struct Installation {
    pub name: String,
    pub path: Option<PathBuf>,
    pub version: Option<String>,
    pub abilities: Abilities,
    pub install: String,
}

impl Catalogue {
    /// The built-in solvers under those of `user_file`, or else of $SCDGEN_SOLVERS, or else of ./solvers.toml.
    pub fn load(user_file: Option<&Path>) -> Result<Self> {
        let named = env::var_os("SCDGEN_SOLVERS")
            .filter(|path| !path.is_empty())
            .map(PathBuf::from);
        let local = || Some(PathBuf::from(FILE_NAME)).filter(|path| path.is_file());
        let built_in = solver_tables(BUILT_IN)?;
        let Some(path) = user_file.map(Path::to_owned).or(named).or_else(local) else {
            return Self::of(built_in);
        };
        overridden(built_in, &path)
            .and_then(Self::of)
            .with_context(|| path.display().to_string())
    }

    fn of(tables: Table) -> Result<Self> {
        let mut entries = IndexMap::new();
        for (name, table) in tables {
            let entry = table
                .try_into()
                .map_err(anyhow::Error::from)
                .and_then(|entry: SolverEntry| entry.check().map(|()| entry));
            entries.insert(name.clone(), entry.with_context(|| format!("[solver.{name}]"))?);
        }
        Ok(Self { entries })
    }

    fn entry(&self, name: &str) -> Result<(&String, &SolverEntry)> {
        let loosely = || self.entries.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
        self.entries.get_key_value(name).or_else(loosely).ok_or_else(|| {
            let known: Vec<&str> = self.entries.keys().map(String::as_str).collect();
            let advice = format!("choose from {}, or add it to {FILE_NAME}", known.join(", "));
            SolverUnavailable(format!("no solver is named {name:?}; {advice}")).into()
        })
    }

    pub fn describe(&self, name: &str) -> Result<Abilities> {
        Ok(self.entry(name)?.1.abilities())
    }

    pub fn find(&self, name: &str) -> Result<External> {
        let (name, entry) = self.entry(name)?;
        let Some(path) = locate(&entry.command) else {
            let places = if is_bare(&entry.command) {
                format!("on PATH or in {LOCAL_COMMANDS}")
            } else {
                "an executable file".to_owned()
            };
            let advice = if entry.install.is_empty() {
                String::new()
            } else {
                format!("; to get it: {}", entry.install)
            };
            let command = entry.command.display();
            bail!(SolverUnavailable(format!(
                "{name} is not installed: `{command}` is not {places}{advice}"
            )));
        };
        Ok(External::new(name.clone(), path, entry.clone()))
    }

    pub fn survey(&self) -> Vec<Installation> {
        let entries: Vec<_> = self.entries.iter().collect();
        let look_for = |(name, entry): (&String, &SolverEntry)| {
            let solver = self.find(name).ok();
            Installation {
                name: name.clone(),
                version: solver.as_ref().and_then(External::version),
                path: solver.map(|solver| solver.path),
                abilities: entry.abilities(),
                install: entry.install.clone(),
            }
        };
        entries.into_par_iter().map(look_for).collect()
    }
}

fn solver_tables(text: &str) -> Result<Table> {
    let mut file: Table = text.trim_start_matches('\u{feff}').parse()?;
    match file.remove("version") {
        None | Some(Value::Integer(FORMAT_VERSION)) => {}
        Some(other) => bail!("has the format version {other}, but this scdgen reads version {FORMAT_VERSION}"),
    }
    let solvers = file.remove("solver").unwrap_or(Value::Table(Table::new()));
    if let Some(key) = file.keys().next() {
        bail!("unknown key {key:?}; a solver's table is written [solver.{key}]");
    }
    let Value::Table(solvers) = solvers else {
        bail!("a solver's table is written [solver.NAME]")
    };
    Ok(solvers)
}

fn overridden(built_in: Table, path: &Path) -> Result<Table> {
    let text = fs::read_to_string(path).context("can't be read")?;
    let folder = path::absolute(path)?.with_file_name("");
    let mut solvers = built_in.clone();
    for (name, changes) in solver_tables(&text)? {
        let Value::Table(mut changes) = changes else {
            bail!("solver.{name} must be a table")
        };
        ensure!(
            name != "embedded",
            "the name `embedded` is that of the solver inside scdgen"
        );
        if let Some(Value::String(command)) = changes.get_mut("command")
            && !is_bare(Path::new(command))
        {
            *command = folder.join(&command).to_string_lossy().into_owned();
        }
        let base = match changes.remove("like") {
            None => built_in.get(&name),
            Some(like) => {
                let base = like.as_str().and_then(|like| built_in.get(like));
                Some(base.with_context(|| format!("[solver.{name}]: `like` is {like}, which is no built-in solver"))?)
            }
        };
        let mut table = base.and_then(Value::as_table).cloned().unwrap_or_default();
        merge(&mut table, changes);
        solvers.insert(name, Value::Table(table));
    }
    Ok(solvers)
}

fn merge(table: &mut Table, changes: Table) {
    for (key, change) in changes {
        match (table.get_mut(&key), change) {
            (Some(Value::Table(inner)), Value::Table(change)) => merge(inner, change),
            (_, change) => _ = table.insert(key, change),
        }
    }
}

fn is_bare(command: &Path) -> bool {
    command.parent().is_some_and(|parent| parent.as_os_str().is_empty())
}

/// An absolute path, since the solver starts in another folder.
fn locate(command: &Path) -> Option<PathBuf> {
    let locally = || {
        let current = env::current_dir().ok();
        let executable = env::current_exe().ok();
        // In the wheel the executable is Python, and only the path that it was started by is inside its environment.
        let started_by = env::args_os()
            .next()
            .map(PathBuf::from)
            .filter(|path| path.is_absolute());
        let above = executable
            .iter()
            .chain(&started_by)
            .flat_map(|path| path.ancestors().skip(1));
        let folders = current.as_deref().into_iter().chain(above);
        folders
            .map(|folder| folder.join(LOCAL_COMMANDS).join(command))
            .find_map(|path| which::which(path).ok())
    };
    path::absolute(which::which(command).ok().or_else(locally)?).ok()
}
