//! The library's errors, as one exception that the package turns into its own.

use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use scdgen::{FolderInUse, FolderMismatch, InvalidOption, Mistakes, SolverUnavailable, Unfinished};

pyo3::create_exception!(
    scdgen._native,
    Failure,
    PyException,
    "Its arguments are a kind, a message, each mistake's file, line and cause, and the system's error number."
);

/// The word by which the package chooses the class of its exception.
fn kind(error: &anyhow::Error) -> &'static str {
    if error.is::<Mistakes>() {
        "mistakes"
    } else if error.is::<InvalidOption>() {
        "option"
    } else if error.is::<SolverUnavailable>() {
        "solver"
    } else if error.is::<FolderInUse>() {
        "folder in use"
    } else if error.is::<FolderMismatch>() {
        "folder mismatch"
    } else if error.is::<std::io::Error>() {
        "file"
    } else {
        "other"
    }
}

pub fn failure(error: anyhow::Error) -> PyErr {
    let mut causes: Vec<String> = error.chain().map(ToString::to_string).collect();
    if error.is::<Unfinished>() {
        // Python gives the finished rows as the exception's `table`, so the message needn't speak of them.
        causes.remove(0);
    }
    let mut mistakes = Vec::new();
    if let Some(found) = error.downcast_ref::<Mistakes>() {
        for mistake in found.list() {
            mistakes.push((mistake.file.clone(), mistake.line, mistake.cause.clone()));
        }
    }
    let error_number = error.downcast_ref().and_then(std::io::Error::raw_os_error);
    Failure::new_err((kind(&error), causes.join(": "), mistakes, error_number))
}

/// Refuses an argument before the library gets to see it.
pub fn refusal(message: String) -> PyErr {
    Failure::new_err(("option", message, Vec::<String>::new(), None::<i32>))
}
