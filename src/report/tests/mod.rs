//! Every format on ordinary, large, degenerate and hostile tables.

#[cfg(unix)]
#[cfg_attr(not(feature = "embedded"), expect(dead_code, reason = "`controls` uses the rest"))]
mod browser;
#[cfg(all(unix, feature = "embedded"))]
mod controls;
mod examples;
#[cfg(unix)]
mod html;
mod latex;
mod plain;
mod schema;

use std::io::Write;
use std::path::PathBuf;

use super::{ReportFormat, Style, render, render_document};
use crate::results::{Document, Table};

fn standalone(format: ReportFormat) -> Style {
    Style {
        format,
        standalone: true,
        ..Style::default()
    }
}

fn table_as(format: ReportFormat, table: &Table) -> String {
    render(table, &standalone(format)).unwrap()
}

fn document_as(format: ReportFormat, document: &Document) -> String {
    render_document(document, &standalone(format)).unwrap()
}

/// The first of these programs on the PATH. Without one the test is skipped, except in CI.
fn installed(names: &[&str]) -> Option<PathBuf> {
    let found = names.iter().find_map(|name| which::which(name).ok());
    if found.is_none() {
        assert!(std::env::var_os("CI").is_none(), "{} is not installed", names[0]);
        // Written directly, as the harness would hide what `eprintln!` prints in a test that passes.
        writeln!(std::io::stderr(), "skipped: {} is not installed", names[0]).unwrap();
    }
    found
}

/// Saves a file for a person to look at, when `SCDGEN_TEST_SAMPLES` names a folder.
fn keep_sample(name: &str, contents: &[u8]) {
    if let Some(folder) = std::env::var_os("SCDGEN_TEST_SAMPLES").map(PathBuf::from) {
        std::fs::create_dir_all(&folder).unwrap();
        std::fs::write(folder.join(name), contents).unwrap();
    }
}
