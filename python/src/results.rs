//! What work gives back: a table, and its sheets as columns of Python's own values.

use std::collections::HashMap;
use std::path::PathBuf;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString};
use scdgen::{Cell, PlanTable, ReportFormat, Style};

use crate::failure::failure;
use crate::options::word;

#[pyclass(frozen, module = "scdgen._native")]
pub struct Table(pub scdgen::Table);

#[pymethods]
impl Table {
    fn main_sheet(&self) -> Sheet {
        Sheet(Content::Cells(self.0.main_sheet()))
    }

    fn row_sheet(&self) -> Sheet {
        Sheet(Content::Cells(self.0.row_sheet()))
    }

    fn sheets(&self) -> Vec<(&str, Sheet)> {
        self.0
            .sheets()
            .iter()
            .map(|sheet| (sheet.name(), Sheet(Content::Cells(sheet.clone()))))
            .collect()
    }

    fn facts<'py>(&self, py: Python<'py>) -> PyResult<Vec<(&str, Bound<'py, PyAny>)>> {
        let mut values = Values::new(py);
        let facts = self.0.facts().iter();
        facts.map(|(name, cell)| Ok((*name, values.of(cell)?))).collect()
    }

    fn notes(&self) -> Vec<String> {
        self.0.notes()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }

    fn left_on_the_table(&self, index: usize) -> Option<String> {
        self.0.rows().get(index)?.left_on_the_table()
    }

    fn always_open(&self) -> Vec<String> {
        self.0.always_open()
    }

    fn plan(&self, py: Python, row_id: &str, name: &str) -> PyResult<Option<Sheet>> {
        let plan = py.detach(|| self.0.plan(row_id, name)).map_err(failure)?;
        Ok(plan.map(|plan| Sheet(Content::Plan(plan))))
    }

    fn goals_csv(&self) -> PyResult<String> {
        self.0.goals_csv().map_err(failure)
    }

    fn html_fragment(&self) -> PyResult<String> {
        self.0.html_fragment().map_err(failure)
    }

    fn to_bytes(&self, py: Python, format: &str, standalone: bool, templates: Option<PathBuf>) -> PyResult<Vec<u8>> {
        let mut style = Style::from(word::<ReportFormat>("format", format)?).standalone(standalone);
        if let Some(folder) = templates {
            style = style.templates(folder).map_err(failure)?;
        }
        py.detach(|| self.0.to_bytes(style)).map_err(failure)
    }
}

/// A plan's millions of lines have few different names, so each is made once.
struct Values<'py> {
    py: Python<'py>,
    texts: HashMap<String, Bound<'py, PyString>>,
}

impl<'py> Values<'py> {
    fn new(py: Python<'py>) -> Self {
        Self {
            py,
            texts: HashMap::new(),
        }
    }

    fn of(&mut self, cell: &Cell) -> PyResult<Bound<'py, PyAny>> {
        match cell {
            Cell::Text(text) => {
                if !self.texts.contains_key(text) {
                    self.texts.insert(text.clone(), PyString::new(self.py, text));
                }
                Ok(self.texts[text].clone().into_any())
            }
            Cell::Names(names) => names.into_bound_py_any(self.py),
            Cell::Count(count) => count.into_bound_py_any(self.py),
            // Adding zero turns −0 into 0.
            other => other.number().map(|number| number + 0.0).into_bound_py_any(self.py),
        }
    }
}

enum Content {
    Cells(scdgen::Sheet),
    Plan(PlanTable),
}

#[pyclass(frozen, module = "scdgen._native")]
pub struct Sheet(Content);

#[pymethods]
impl Sheet {
    fn columns(&self) -> Vec<&str> {
        match &self.0 {
            Content::Cells(sheet) => sheet.columns().to_vec(),
            Content::Plan(plan) => plan.columns(),
        }
    }

    #[staticmethod]
    fn is_text_column(name: &str) -> bool {
        PlanTable::holds_names(name) || scdgen::Sheet::holds_text(name)
    }

    /// A list for each column.
    fn data<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyList>>> {
        let lists: Vec<_> = self.columns().iter().map(|_| PyList::empty(py)).collect();
        let mut values = Values::new(py);
        let mut add = |row: &[Cell]| {
            for (list, cell) in lists.iter().zip(row) {
                list.append(values.of(cell)?)?;
            }
            py.check_signals()
        };
        match &self.0 {
            Content::Cells(sheet) => sheet.rows().iter().try_for_each(|row| add(row))?,
            Content::Plan(plan) => plan.rows().try_for_each(|row| add(&row.map_err(failure)?))?,
        }
        Ok(lists)
    }

    fn csv(&self) -> PyResult<String> {
        match &self.0 {
            Content::Cells(sheet) => sheet.to_csv().map_err(failure),
            Content::Plan(plan) => Ok(plan.csv().to_owned()),
        }
    }
}
