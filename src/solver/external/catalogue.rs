//! The solvers that scdgen knows, from the built-in solvers.toml and the user's, and where each command is.

use std::path::{self, Path, PathBuf};
use std::{env, fs};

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

/// What this machine has of one solver.
#[derive(Debug, Clone)]
pub struct Installation {
    pub name: String,
    /// Where its command is, or `None` if it isn't installed.
    pub path: Option<PathBuf>,
    pub version: Option<String>,
    pub abilities: Abilities,
    /// Advice on how to get it.
    pub install: String,
}

impl Catalogue {
    /// The built-in solvers, as changed by `user_file`, or else by $SCDGEN_SOLVERS, or else by ./solvers.toml.
    pub fn load(user_file: Option<&Path>) -> Result<Self> {
        let built_in = solver_tables(BUILT_IN)?;
        let Some(path) = user_file.map(Path::to_owned).or_else(default_user_file) else {
            return Self::from_tables(built_in);
        };
        overridden(&built_in, &path)
            .and_then(Self::from_tables)
            .with_context(|| path.display().to_string())
    }

    fn from_tables(tables: Table) -> Result<Self> {
        let mut entries = IndexMap::new();
        for (name, table) in tables {
            let entry = checked_entry(table).with_context(|| format!("[solver.{name}]"))?;
            entries.insert(name, entry);
        }
        Ok(Self { entries })
    }

    /// The solver's name as the catalogue spells it, and its entry. An exact match wins over one in another case.
    fn entry(&self, name: &str) -> Result<(&String, &SolverEntry)> {
        let in_any_case = || self.entries.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
        if let Some(found) = self.entries.get_key_value(name).or_else(in_any_case) {
            return Ok(found);
        }
        let known: Vec<&str> = self.entries.keys().map(String::as_str).collect();
        let advice = format!("choose from {}, or add it to {FILE_NAME}", known.join(", "));
        bail!(SolverUnavailable(format!("no solver is named {name:?}; {advice}")))
    }

    /// What a solver can do, whether or not it is installed.
    pub fn describe(&self, name: &str) -> Result<Abilities> {
        let (_, entry) = self.entry(name)?;
        Ok(entry.abilities())
    }

    /// The solver of this name, if it is installed.
    pub fn find(&self, name: &str) -> Result<External> {
        let (name, entry) = self.entry(name)?;
        let path = locate(&entry.command).ok_or_else(|| not_installed(name, entry))?;
        Ok(External::new(name.clone(), path, entry.clone()))
    }

    /// Looks for every solver, and runs those that are installed to ask their versions.
    pub fn survey(&self) -> Vec<Installation> {
        let entries: Vec<_> = self.entries.iter().collect();
        entries
            .into_par_iter()
            .map(|(name, entry)| self.installation(name, entry))
            .collect()
    }

    fn installation(&self, name: &str, entry: &SolverEntry) -> Installation {
        let solver = self.find(name).ok();
        Installation {
            name: name.to_owned(),
            version: solver.as_ref().and_then(External::version),
            path: solver.map(|solver| solver.path),
            abilities: entry.abilities(),
            install: entry.install.clone(),
        }
    }
}

fn default_user_file() -> Option<PathBuf> {
    if let Some(path) = env::var_os("SCDGEN_SOLVERS")
        && !path.is_empty()
    {
        return Some(PathBuf::from(path));
    }
    let local = PathBuf::from(FILE_NAME);
    local.is_file().then_some(local)
}

fn checked_entry(table: Value) -> Result<SolverEntry> {
    let entry: SolverEntry = table.try_into()?;
    entry.check()?;
    Ok(entry)
}

fn not_installed(name: &str, entry: &SolverEntry) -> SolverUnavailable {
    let command = entry.command.display();
    let expected = if is_bare(&entry.command) {
        format!("on PATH or in {LOCAL_COMMANDS}")
    } else {
        "an executable file".to_owned()
    };
    let advice = if entry.install.is_empty() {
        String::new()
    } else {
        format!("; to get it: {}", entry.install)
    };
    SolverUnavailable(format!(
        "{name} is not installed: `{command}` is not {expected}{advice}"
    ))
}

/// Each solver's table in the text of a solvers.toml, by its name.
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

/// The built-in tables with the changes and additions of the user's file.
fn overridden(built_in: &Table, path: &Path) -> Result<Table> {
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
        // A relative path starts at the folder of the file that states it.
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

/// Applies changes key by key, so that an inner table keeps the keys that they leave out.
fn merge(table: &mut Table, changes: Table) {
    for (key, change) in changes {
        match (table.get_mut(&key), change) {
            (Some(Value::Table(inner)), Value::Table(change)) => merge(inner, change),
            (_, change) => {
                table.insert(key, change);
            }
        }
    }
}

/// Whether a command is a name alone, without a folder.
fn is_bare(command: &Path) -> bool {
    command.parent().is_some_and(|parent| parent.as_os_str().is_empty())
}

/// Finds a command on PATH or among the local ones. The path is absolute, since the solver starts in another folder.
fn locate(command: &Path) -> Option<PathBuf> {
    let path = which::which(command).ok().or_else(|| locate_locally(command))?;
    path::absolute(path).ok()
}

/// Looks in [`LOCAL_COMMANDS`] of the current folder, and then of each folder above this program.
fn locate_locally(command: &Path) -> Option<PathBuf> {
    let current_folder = env::current_dir().ok();
    let executable = env::current_exe().ok();
    // In the wheel the executable is Python, and only the path that it was started by is inside its environment.
    let started_by = env::args_os()
        .next()
        .map(PathBuf::from)
        .filter(|path| path.is_absolute());

    let mut folders: Vec<&Path> = current_folder.as_deref().into_iter().collect();
    for program in executable.iter().chain(&started_by) {
        folders.extend(program.ancestors().skip(1));
    }
    folders
        .into_iter()
        .find_map(|folder| which::which(folder.join(LOCAL_COMMANDS).join(command)).ok())
}
