//! Keyword arguments → the library's options. They have the names of the command's.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::ValueEnum;
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use scdgen::{Cluster, ModelFormat, Options};

use crate::failure::refusal;
use crate::results::Table;

/// A word of the command line, such as `mean`, as its value.
pub fn word<T: ValueEnum>(name: &str, text: &str) -> PyResult<T> {
    T::from_str(text, true).map_err(|_| {
        let words = T::value_variants()
            .iter()
            .filter_map(T::to_possible_value)
            .filter(|word| !word.is_hide_set());
        let words = Vec::from_iter(words.map(|word| format!("{:?}", word.get_name())));
        refusal(format!(
            "{name} is {text:?}, but it must be one of {}",
            words.join(", ")
        ))
    })
}

/// `None` stands for an argument that isn't given.
pub struct Arguments<'a, 'py>(pub &'a Bound<'py, PyDict>);

impl<'py> Arguments<'_, 'py> {
    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        let Some(value) = self.0.get_item(name)?.filter(|value| !value.is_none()) else {
            return Ok(None);
        };
        value.extract().map(Some).map_err(|error: T::Error| {
            let error = error.into();
            let py = value.py();
            match error.is_instance_of::<PyOverflowError>(py) {
                true => refusal(format!("{name} can't be {value}")),
                false => PyTypeError::new_err(format!("{name}: {}", error.value(py))),
            }
        })
    }

    pub fn word<T: ValueEnum>(&self, name: &str) -> PyResult<Option<T>> {
        self.get::<String>(name)?.map(|text| word(name, &text)).transpose()
    }

    fn list<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Vec<T>> {
        Ok(self.get(name)?.unwrap_or_default())
    }

    fn seconds(&self, name: &str) -> PyResult<Option<Duration>> {
        let duration = |seconds: f64| match seconds >= 0.0 {
            true => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
            false => Err(refusal(format!(
                "{name} is {seconds}, but it must be a number of seconds"
            ))),
        };
        self.get(name)?.map(duration).transpose()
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
        cluster = with(cluster, self.list::<String>("sbatch")?, |cluster, option| {
            cluster.sbatch(&option)
        });
        Ok(Some(cluster.command(self.list::<OsString>("own_command")?)))
    }

    fn what_to_solve(&self, mut options: Options) -> PyResult<Options> {
        options = with(options, self.list::<String>("goal")?, |options, id| options.goal(&id));
        options = with(options, self.word("minimize")?, Options::minimize);
        options = with(options, self.get("budget")?, Options::budget);
        options = with(options, self.get("alpha")?, Options::alpha);
        options = with(options, self.word("foresight")?, Options::foresight);
        // `within` sets the recourse, and one that is stated must win.
        options = with(options, self.get("within")?, Options::within);
        options = with(options, self.word("recourse")?, Options::recourse);
        options = with(options, self.word("spread")?, Options::spread);
        options = with(options, self.word("scalarization")?, Options::scalarization);
        options = with(options, self.get::<Vec<f64>>("bands")?, Options::bands);
        options = with(options, self.get("capacities")?, Options::capacities);
        let alternatives = self.get("alternatives")?.zip(self.word("distinct")?);
        Ok(with(options, alternatives, |options, (count, distinct)| {
            options.alternatives(count, distinct)
        }))
    }

    fn how_to_solve(&self, mut options: Options) -> PyResult<Options> {
        options = with(options, self.get::<String>("solver")?, |options, name| {
            options.solver(&name)
        });
        options = with(options, self.get::<PathBuf>("solvers_file")?, Options::solvers_file);
        options = with(options, self.word("method")?, Options::method);
        options = with(options, self.seconds("time_limit")?, Options::time_limit);
        options = with(options, self.seconds("deadline")?, Options::deadline);
        options = with(options, self.get("gap")?, Options::gap);
        options = with(options, self.get("gap_amount")?, Options::gap_amount);
        options = with(options, self.list::<PathBuf>("start_paths")?, Options::start);
        for (table, index) in self.list::<(Py<Table>, usize)>("start_rows")? {
            options = with(options, table.get().0.rows().get(index), Options::start_from);
        }
        options = with(options, self.get("jobs")?, Options::jobs);
        options = with(options, self.get("threads")?, Options::threads);
        let solver_options = self.list::<(String, String)>("solver_options")?;
        options = with(options, solver_options, |options, (name, value)| {
            options.solver_option(&name, &value)
        });
        let format = self.word("model_format")?;
        if format == Some(ModelFormat::Ampl) {
            return Err(refusal("no solver is run on AMPL files".to_owned()));
        }
        Ok(with(options, format, Options::model_format))
    }

    pub fn options(&self) -> PyResult<Options> {
        let mut options = self.how_to_solve(self.what_to_solve(Options::default())?)?;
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
