//! One call of the library, with its options and whoever listens to it.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use scdgen::{Aggregation, Example, Greenfield, Options, Parameter, Replications, Sweep, Units, WhatIf};

use crate::cases::{Case, Design, Input, Sampler};
use crate::exploring::Dialogue;
use crate::failure::failure;
use crate::options::{Arguments, with, word};
use crate::results::Table;
use crate::worker::{OnInterrupt, Worker, locked};

#[pyclass(frozen, module = "scdgen._native")]
pub struct Call {
    worker: Worker,
    listener: Py<PyAny>,
}

impl Call {
    /// Runs work that Ctrl-C must let end in good order.
    fn run<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&Options) -> anyhow::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        self.worker.run(self.listener.bind(py), OnInterrupt::AwaitEnd, work)
    }

    fn table(
        &self,
        py: Python,
        work: impl FnOnce(&Options) -> anyhow::Result<scdgen::Table> + Send + 'static,
    ) -> PyResult<Table> {
        self.run(py, work).map(Table)
    }

    /// Runs work that only reads, and so can be abandoned at Ctrl-C.
    fn read<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce() -> anyhow::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        self.worker
            .run(self.listener.bind(py), OnInterrupt::Abandon, |_| work())
    }
}

/// The number that a sweep moves.
fn parameter(arguments: &Arguments) -> PyResult<Parameter> {
    let text = |key| arguments.get::<String>(key).map(Option::unwrap_or_default);
    Ok(Parameter::new(&text("table")?, &text("column")?)
        .site(&text("site")?)
        .size(&text("size")?)
        .from(&text("from_")?)
        .to(&text("to")?)
        .mode(&text("mode")?)
        .recipe(&text("recipe")?)
        .product(&text("product")?)
        .period(&text("period")?)
        .scenario(&text("scenario")?))
}

#[pymethods]
impl Call {
    #[new]
    fn new(options: &Bound<PyDict>, listener: Py<PyAny>) -> PyResult<Self> {
        let arguments = Arguments(options);
        Ok(Self {
            worker: Worker::new(arguments.options()?, arguments.get("jobs")?),
            listener,
        })
    }

    /// The rows that were finished before the call failed.
    fn finished(&self) -> Option<Table> {
        locked(&self.worker.finished).take().map(Table)
    }

    fn load_case(&self, py: Python, path: PathBuf, allowed: Vec<PathBuf>) -> PyResult<Case> {
        self.read(py, move || scdgen::Case::load_allowing(path, &allowed))
            .map(Case::of)
    }

    fn read_case(&self, py: Python, tables: Vec<Input>) -> PyResult<Case> {
        self.read(py, move || scdgen::Case::read(tables.into_iter().map(|table| table.0)))
            .map(Case::of)
    }

    fn example(&self, py: Python, name: &str) -> PyResult<Case> {
        let example: Example = word("the example", name)?;
        self.read(py, move || example.case()).map(Case::of)
    }

    fn init(&self, py: Python, name: &str, path: PathBuf) -> PyResult<()> {
        let example: Example = word("example", name)?;
        self.run(py, move |_| example.save(path))
    }

    fn load_sampler(&self, py: Python, path: PathBuf, allowed: Vec<PathBuf>) -> PyResult<Sampler> {
        self.read(py, move || scdgen::Sampler::load(path, &allowed))
            .map(Arc::new)
            .map(Sampler)
    }

    fn read_sampler(&self, py: Python, tables: Vec<Input>) -> PyResult<Sampler> {
        self.read(py, move || {
            scdgen::Sampler::read(tables.into_iter().map(|table| table.0))
        })
        .map(Arc::new)
        .map(Sampler)
    }

    fn sample(&self, py: Python, sampler: Sampler, arguments: &Bound<PyDict>) -> PyResult<Case> {
        let draw = Arguments(arguments);
        let scenarios = draw.get("scenarios")?.unwrap_or(0);
        let seed = draw.get("seed")?.unwrap_or(1);
        let branches: Option<Vec<usize>> = draw.get("branches")?;
        self.read(py, move || match branches {
            Some(branches) => sampler.0.draw_tree(&branches, seed),
            None => sampler.0.draw(scenarios, seed),
        })
        .map(Case::of)
    }

    fn aggregate(&self, py: Python, case: Case, arguments: &Bound<PyDict>) -> PyResult<(Case, Table)> {
        let arguments = Arguments(arguments);
        let mut how = with(Aggregation::default(), arguments.get("zones")?, Aggregation::zones);
        how = with(how, arguments.word("products")?, Aggregation::products);
        how = with(how, arguments.get("scenarios")?, Aggregation::scenarios);
        let (smaller, table) = self.run(py, move |options| scdgen::aggregate(&case.0, &how, options))?;
        Ok((Case::of(smaller), Table(table)))
    }

    fn greenfield(&self, py: Python, case: Case, arguments: &Bound<PyDict>) -> PyResult<Table> {
        let arguments = Arguments(arguments);
        let mut request = Greenfield::like(arguments.get::<String>("like")?.unwrap_or_default());
        request = request.sites(arguments.list::<usize>("sites")?);
        request = with(request, arguments.word("among")?, Greenfield::among);
        request = with(request, arguments.get("min_population")?, Greenfield::min_population);
        self.table(py, move |options| scdgen::greenfield(&case.0, &request, options))
    }

    fn with_sites_of(&self, py: Python, case: Case, table: &Table) -> PyResult<Case> {
        let table = table.0.clone();
        self.read(py, move || case.0.with_sites_of(&table)).map(Case::of)
    }

    fn draft_settings(&self, py: Python, folder: PathBuf) -> PyResult<String> {
        self.read(py, move || scdgen::import(folder))
    }

    fn check(&self, py: Python, case: Case) -> PyResult<Table> {
        self.table(py, move |options| scdgen::check(&case.0, options))
    }

    /// `narrowing` is the product, the mode, the period and the scenario.
    fn rate(
        &self,
        py: Python,
        case: Case,
        from: String,
        to: String,
        narrowing: [Option<String>; 4],
    ) -> PyResult<Table> {
        let [product, mode, period, scenario] = narrowing.each_ref().map(Option::as_deref);
        let query = scdgen::RateQuery::new(from, to)
            .product(product)
            .mode(mode)
            .period(period)
            .scenario(scenario);
        self.table(py, move |options| scdgen::rate(&case.0, &query, options))
    }

    fn ask(&self, py: Python, name: String, case: Case, design: Option<Design>) -> PyResult<Table> {
        self.table(py, move |options| {
            scdgen::ask(&name, &case.0, design.as_ref().map(|design| &design.0), options)
        })
    }

    fn frontier(&self, py: Python, case: Case, points: usize) -> PyResult<Table> {
        self.table(py, move |options| scdgen::frontier(&case.0, options, points))
    }

    fn compare(&self, py: Python, case: Case, what_ifs: Option<Input>) -> PyResult<Table> {
        self.table(py, move |options| match what_ifs {
            Some(table) => scdgen::compare(&case.0, &WhatIf::read_all(&table.0)?, options),
            None => scdgen::compare(&case.0, case.0.what_ifs()?, options),
        })
    }

    fn sweep(&self, py: Python, case: Case, arguments: &Bound<PyDict>) -> PyResult<Table> {
        let arguments = Arguments(arguments);
        let parameter = parameter(&arguments)?;
        let [low, high] = arguments.get("range")?.unwrap_or_default();
        let mut sweep = if arguments.get("is_factor")? == Some(true) {
            Sweep::multiplying(parameter, low, high)
        } else {
            Sweep::setting(parameter, low, high)
        };
        sweep = with(sweep, arguments.get("steps")?, Sweep::steps);
        sweep = with(sweep, arguments.word("distinct")?, Sweep::distinct);
        self.table(py, move |options| scdgen::sweep(&case.0, &sweep, options))
    }

    fn replicate(&self, py: Python, sampler: Sampler, arguments: &Bound<PyDict>) -> PyResult<Table> {
        let arguments = Arguments(arguments);
        let count = arguments.get("replications")?.unwrap_or(0);
        let scenarios = arguments.get("scenarios")?.unwrap_or(0);
        let mut asked = match arguments.get::<Vec<usize>>("branches")? {
            Some(branches) => Replications::of_trees(count, &branches),
            None => Replications::new(count, scenarios),
        };
        asked = with(asked, arguments.get("seed")?, Replications::seed);
        asked = with(asked, arguments.get("confidence")?, Replications::confidence);
        if let Some(Design(design)) = arguments.get("design")? {
            asked = asked.design(design);
        }
        self.table(py, move |options| scdgen::replicate(&sampler.0, &asked, options))
    }

    fn weights(&self, py: Python, comparisons: Input, case: Option<Case>, units: Vec<f64>) -> PyResult<Table> {
        self.table(py, move |options| {
            let units = match &case {
                Some(case) => Units::OfCase(&case.0),
                None => Units::Given(&units),
            };
            scdgen::weights(&comparisons.0, units, options)
        })
    }

    fn explore(&self, case: Case, keep_plans: bool) -> PyResult<Dialogue> {
        Dialogue::start(&self.worker, case, keep_plans)
    }

    fn step(&self, py: Python, dialogue: &Dialogue, answer: Option<String>) -> PyResult<(Table, Option<String>)> {
        dialogue.step(&self.worker, self.listener.bind(py), answer)
    }

    fn build(&self, py: Python, case: Case, folder: PathBuf, format: Option<&str>) -> PyResult<Vec<PathBuf>> {
        let asked = format.map(|format| word("format", format)).transpose()?;
        self.run(py, move |options| {
            scdgen::build(&case.0, options, options.format_to_build(asked)?, folder)
        })
    }

    fn collect(&self, py: Python, folder: PathBuf) -> PyResult<Table> {
        self.table(py, move |options| scdgen::collect(folder, options))
    }

    fn report(&self, py: Python, folder: PathBuf) -> PyResult<Table> {
        self.read(py, move || scdgen::report(folder)).map(Table)
    }

    fn tasks(&self, py: Python, folder: PathBuf) -> PyResult<Vec<usize>> {
        self.read(py, move || scdgen::tasks(folder))
    }

    fn task(&self, py: Python, folder: PathBuf, index: usize) -> PyResult<bool> {
        self.run(py, move |options| scdgen::task(folder, index, options))
    }

    fn solvers(&self, py: Python) -> PyResult<Table> {
        self.table(py, scdgen::solvers)
    }

    fn write_templates(&self, folder: PathBuf) -> PyResult<()> {
        scdgen::write_templates(folder).map_err(failure)
    }
}
