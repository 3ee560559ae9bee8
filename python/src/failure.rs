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

pub fn failure(error: anyhow::Error) -> PyErr {
    let kinds = [
        ("mistakes", error.is::<Mistakes>()),
        ("option", error.is::<InvalidOption>()),
        ("solver", error.is::<SolverUnavailable>()),
        ("folder in use", error.is::<FolderInUse>()),
        ("folder mismatch", error.is::<FolderMismatch>()),
        ("file", error.is::<std::io::Error>()),
    ];
    let kind = kinds.into_iter().find(|kind| kind.1).map_or("other", |kind| kind.0);
    let mistakes = error.downcast_ref::<Mistakes>().into_iter().flat_map(Mistakes::list);
    let mistakes = Vec::from_iter(mistakes.map(|it| (it.file.clone(), it.line, it.cause.clone())));
    let causes = error
        .chain()
        .skip(usize::from(error.is::<Unfinished>()))
        .map(ToString::to_string);
    let number = error.downcast_ref().and_then(std::io::Error::raw_os_error);
    Failure::new_err((kind, Vec::from_iter(causes).join(": "), mistakes, number))
}

/// For an argument that the library never gets to see.
pub fn refusal(message: String) -> PyErr {
    Failure::new_err(("option", message, Vec::<String>::new(), None::<i32>))
}
