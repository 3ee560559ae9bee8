//! What work is given: tables, cases and designs.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyFloat, PyInt, PyList};
use scdgen::{Cell, ChosenDesign, TableInput};

use crate::failure::{failure, refusal};
use crate::results::Table;

#[pyclass(frozen, from_py_object, module = "scdgen._native")]
#[derive(Clone)]
pub struct Input(pub TableInput);

/// The package has already turned every value into one of Python's own five kinds.
fn cell(value: &Bound<PyAny>) -> PyResult<Cell> {
    Ok(if value.is_none() {
        Cell::Blank
    } else if let Ok(flag) = value.cast::<PyBool>() {
        Cell::Text(if flag.is_true() { "yes" } else { "no" }.to_owned())
    } else if let Ok(number) = value.cast::<PyFloat>() {
        Cell::Amount(number.value())
    } else if value.is_instance_of::<PyInt>() {
        // As a float, a long id would lose its last digits.
        match value.extract() {
            Ok(count) => Cell::Count(count),
            Err(_) => Cell::Text(value.str()?.to_string()),
        }
    } else {
        Cell::Text(value.str()?.to_string_lossy().into_owned())
    })
}

fn row(columns: &[Bound<PyList>], index: usize) -> PyResult<Vec<Cell>> {
    columns[0].py().check_signals()?;
    columns.iter().map(|column| cell(&column.get_item(index)?)).collect()
}

#[pymethods]
impl Input {
    #[staticmethod]
    #[pyo3(signature = (path, name = None))]
    fn file(path: PathBuf, name: Option<&str>) -> Self {
        let file = TableInput::file(path);
        match name {
            Some(name) => Self(file.named(name)),
            None => Self(file),
        }
    }

    #[staticmethod]
    fn text(name: &str, text: &str) -> Self {
        Self(TableInput::text(name, text))
    }

    /// Makes a case.toml of settings that are given as JSON.
    #[staticmethod]
    fn settings(json: &str) -> PyResult<Self> {
        let table: toml::Table = serde_json::from_str(json).map_err(|error| refusal(format!("settings: {error}")))?;
        Ok(Self(TableInput::text("case.toml", &table.to_string())))
    }

    /// `data` has a list for each column.
    #[staticmethod]
    fn cells(name: &str, columns: Vec<String>, data: Vec<Bound<PyList>>) -> PyResult<Self> {
        let row_count = data.first().map_or(0, |column| column.len());
        // The rows are read one at a time, so that a large frame isn't held twice.
        let mut first_error = None;
        let rows = (0..row_count).map_while(|index| match row(&data, index) {
            Ok(cells) => Some(cells),
            Err(error) => {
                first_error = Some(error);
                None
            }
        });
        let table = TableInput::cells(name, columns, rows);
        match first_error {
            Some(error) => Err(error),
            None => Ok(Self(table)),
        }
    }
}

#[pyclass(frozen, from_py_object, module = "scdgen._native")]
#[derive(Clone)]
pub struct Case(pub Arc<scdgen::Case>);

impl Case {
    pub fn of(case: scdgen::Case) -> Self {
        Self(Arc::new(case))
    }
}

#[pymethods]
impl Case {
    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    #[getter]
    fn warnings(&self) -> &[String] {
        self.0.warnings()
    }

    #[getter]
    fn notes(&self) -> &[String] {
        self.0.notes()
    }

    fn to_tables(&self, py: Python) -> PyResult<Vec<(String, String)>> {
        py.detach(|| self.0.to_tables()).map_err(failure)
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.0.save(path)).map_err(failure)
    }

    fn sampler(&self) -> Sampler {
        Sampler(Arc::new(scdgen::Sampler::of(&self.0)))
    }
}

#[pyclass(frozen, from_py_object, module = "scdgen._native")]
#[derive(Clone)]
pub struct Sampler(pub Arc<scdgen::Sampler>);

#[pymethods]
impl Sampler {
    #[getter]
    fn warnings(&self) -> &[String] {
        self.0.warnings()
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.0.save(path)).map_err(failure)
    }
}

#[pyclass(frozen, from_py_object, module = "scdgen._native")]
#[derive(Clone)]
pub struct Design(pub ChosenDesign);

#[pymethods]
impl Design {
    #[staticmethod]
    fn opening(facilities: Vec<String>) -> Self {
        Self(ChosenDesign::opening(facilities))
    }

    #[staticmethod]
    fn listed_in(table: Input) -> Self {
        Self(ChosenDesign::listed_in(table.0))
    }

    #[staticmethod]
    fn of_row(table: &Table, index: usize) -> PyResult<Self> {
        let row = table.0.rows().get(index).ok_or_else(|| PyIndexError::new_err(index))?;
        Ok(Self(ChosenDesign::of_row(row)))
    }
}
