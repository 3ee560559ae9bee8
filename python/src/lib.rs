//! `scdgen._native`: the library's public API, as plainly as PyO3 carries it. The package beside it makes it Python.

mod call;
mod cases;
mod exploring;
mod failure;
mod options;
mod results;
mod worker;

use std::ffi::OsString;

use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: scdgen::Allocator = scdgen::Allocator;

/// Runs the `scdgen` command in this process, and returns its exit code.
#[pyfunction]
fn run_command(py: Python, own_command: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| scdgen::run_command_line_within(own_command, arguments))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    scdgen::silence_caught_panics();
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("PLAN_TABLES", scdgen::Table::PLAN_TABLES)?;
    module.add("Failure", module.py().get_type::<failure::Failure>())?;
    module.add_class::<call::Call>()?;
    module.add_class::<cases::Case>()?;
    module.add_class::<cases::Design>()?;
    module.add_class::<cases::Input>()?;
    module.add_class::<cases::Sampler>()?;
    module.add_class::<exploring::Dialogue>()?;
    module.add_class::<results::Sheet>()?;
    module.add_class::<results::Table>()?;
    module.add_function(wrap_pyfunction!(run_command, module)?)
}
