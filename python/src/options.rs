//! Keyword arguments → the library's options. They have the names of the command's.

use std::any::TypeId;
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::PossibleValue;
use clap::{Arg, ArgAction, ValueEnum};
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use scdgen::{Cluster, ModelFormat, Options};

use crate::failure::{failure, refusal};
use crate::results::Table;

/// A word of the command line, such as `mean`, as its value.
pub fn word<T: ValueEnum>(name: &str, text: &str) -> PyResult<T> {
    let words: Vec<PossibleValue> = T::value_variants().iter().filter_map(T::to_possible_value).collect();
    T::from_str(&spelt_in_full(name, text, &words)?, false).map_err(refusal)
}

/// The word that an argument means, whatever its case.
fn spelt_in_full(name: &str, text: &str, words: &[PossibleValue]) -> PyResult<String> {
    if let Some(word) = words.iter().find(|word| word.matches(text, true)) {
        return Ok(word.get_name().to_owned());
    }
    let shown = words.iter().filter(|word| !word.is_hide_set());
    let quoted: Vec<String> = shown.map(|word| format!("{:?}", word.get_name())).collect();
    Err(refusal(format!(
        "{name} is {text:?}, but it must be one of {}",
        quoted.join(", ")
    )))
}

/// Keyword arguments, among which Python's `None` stands for one that isn't given.
pub struct Arguments<'a, 'py>(pub &'a Bound<'py, PyDict>);

impl<'py> Arguments<'_, 'py> {
    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        let Some(value) = self.0.get_item(name)?.filter(|value| !value.is_none()) else {
            return Ok(None);
        };
        value.extract().map(Some).map_err(|error: T::Error| {
            let error = error.into();
            let py = value.py();
            if error.is_instance_of::<PyOverflowError>(py) {
                refusal(format!("{name} can't be {value}"))
            } else {
                PyTypeError::new_err(format!("{name}: {}", error.value(py)))
            }
        })
    }

    pub fn word<T: ValueEnum>(&self, name: &str) -> PyResult<Option<T>> {
        self.get::<String>(name)?.map(|text| word(name, &text)).transpose()
    }

    pub fn list<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Vec<T>> {
        Ok(self.get(name)?.unwrap_or_default())
    }

    fn seconds(&self, name: &str) -> PyResult<Option<Duration>> {
        match self.get::<f64>(name)? {
            None => Ok(None),
            Some(seconds) if seconds >= 0.0 => Ok(Some(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))),
            Some(seconds) => Err(refusal(format!(
                "{name} is {seconds}, but it must be a number of seconds"
            ))),
        }
    }

    fn cluster(&self) -> PyResult<Option<Cluster>> {
        let mut cluster = match self.get::<String>("executor")?.as_deref() {
            None | Some("local") => return Ok(None),
            Some("slurm") => Cluster::slurm(),
            Some("manual") => Cluster::manual(),
            Some(other) => {
                return Err(refusal(format!(
                    r#"executor is {other:?}, but it must be "local", "slurm" or "manual""#
                )));
            }
        };
        cluster = with(cluster, self.get("tasks")?, Cluster::tasks);
        cluster = with(cluster, self.get("max_running")?, Cluster::max_running);
        cluster = with(cluster, self.seconds("latency_wait")?, Cluster::latency_wait);
        cluster = with(cluster, self.get("detach")?, Cluster::detach);
        for option in self.list::<String>("sbatch")? {
            cluster = cluster.sbatch(&option);
        }
        Ok(Some(cluster.command(self.list::<OsString>("own_command")?)))
    }

    /// The value of a flag's keyword argument, as the command line would have it.
    fn text_for(&self, flag: &Arg) -> PyResult<Option<OsString>> {
        let name = flag.get_id().as_str();
        let words = flag.get_possible_values();
        let parsed = flag.get_value_parser().type_id();
        let is_in_seconds = flag.get_value_names().is_some_and(|names| names == ["SECONDS"]);
        let text = if !words.is_empty() {
            self.get::<String>(name)?
                .map(|text| spelt_in_full(name, &text, &words))
                .transpose()?
        } else if is_in_seconds {
            self.seconds(name)?.map(|duration| duration.as_secs_f64().to_string())
        } else if parsed == TypeId::of::<f64>() {
            self.get::<f64>(name)?.map(|number| number.to_string())
        } else if parsed == TypeId::of::<usize>() {
            self.get::<usize>(name)?.map(|count| count.to_string())
        } else if parsed == TypeId::of::<PathBuf>() {
            return Ok(self.get::<PathBuf>(name)?.map(PathBuf::into_os_string));
        } else {
            self.get(name)?
        };
        Ok(text.map(OsString::from))
    }

    /// The options that the library declares as flags, but for those that may be repeated.
    fn declared(&self) -> PyResult<Options> {
        if self.word("model_format")? == Some(ModelFormat::Ampl) {
            return Err(refusal("no solver is run on AMPL files".to_owned()));
        }
        let mut words = Vec::new();
        for flag in Options::flags().get_arguments() {
            let mut word = OsString::from(format!("--{}", flag.get_long().unwrap_or_default()));
            match flag.get_action() {
                ArgAction::SetTrue if self.get(flag.get_id().as_str())? == Some(true) => words.push(word),
                ArgAction::Set => {
                    if let Some(text) = self.text_for(flag)? {
                        word.push("=");
                        word.push(text);
                        words.push(word);
                    }
                }
                _ => {}
            }
        }
        Options::from_flags(words).map_err(failure)
    }

    /// Adds the options that are lists.
    fn with_lists(&self, mut options: Options) -> PyResult<Options> {
        for id in self.list::<String>("goal")? {
            options = options.goal(&id);
        }
        for path in self.list::<PathBuf>("start_paths")? {
            options = options.start(path);
        }
        for (table, index) in self.list::<(Py<Table>, usize)>("start_rows")? {
            options = with(options, table.get().0.rows().get(index), Options::start_from);
        }
        for (name, value) in self.list::<(String, String)>("solver_options")? {
            options = options.solver_option(&name, &value);
        }
        Ok(options.bands(self.list::<f64>("bands")?))
    }

    pub fn options(&self) -> PyResult<Options> {
        let mut options = self.with_lists(self.declared()?)?;
        if let (Some(count), Some(distinct)) = (self.get("alternatives")?, self.word("distinct")?) {
            options = options.alternatives(count, distinct);
        }
        options = with(options, self.get("jobs")?, Options::jobs);
        options = with(options, self.get::<PathBuf>("templates")?, Options::templates);
        options = with(options, self.get::<PathBuf>("out")?, Options::out);
        options = with(options, self.list::<PathBuf>("allow_dirs")?, Options::allow_dir);
        options = with(options, self.get("strict")?, Options::strict);
        options = with(options, self.get("gzip")?, Options::gzip);
        options = with(options, self.get("prove")?, Options::prove);
        options = with(options, self.cluster()?, Options::cluster);
        Ok(options.keep_plans(self.get("keep_plans")?.unwrap_or(true)))
    }
}

/// Calls a builder's method for each value that is given.
pub fn with<Builder, T>(
    builder: Builder,
    values: impl IntoIterator<Item = T>,
    set: impl Fn(Builder, T) -> Builder,
) -> Builder {
    values.into_iter().fold(builder, set)
}
