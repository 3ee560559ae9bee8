//! Writes a model in each format, a few blocks at a time.

mod by_column;
mod lp;
mod mps;
mod nl;
mod osil;
mod sink;
mod skeleton;
mod smps;
mod statistics;
#[cfg(test)]
mod tests;
mod text;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

pub use lp::lp_column_order;
pub use nl::{CoreOrder, nl_order};

use super::{Format, names, view::ModelView};
use crate::{monitor::Cancellation, program::Model, templates::Templates};
use sink::ModelFiles;
use statistics::ModelStatistics;

/// The files that [`write_model`] makes, the main one first.
pub fn files_of(format: Format, path: &Path, gzip: bool) -> Vec<PathBuf> {
    let companions: &[&str] = match format {
        Format::Nl => &["row", "col"],
        Format::Smps => &["cor", "tim", "sto"],
        Format::Mps | Format::Lp | Format::Osil => &[],
    };

    let mut paths = vec![path.to_owned()];
    paths.extend(companions.iter().map(|extension| path.with_extension(extension)));
    if gzip {
        for path in &mut paths {
            path.as_mut_os_string().push(".gz");
        }
    }
    paths
}

/// Writes the model to `path` and its companions. A failure leaves no partial file behind.
pub fn write_model(
    model: &Model,
    format: Format,
    path: &Path,
    templates: &Templates,
    gzip: bool,
    cancellation: &Cancellation,
) -> Result<Vec<PathBuf>> {
    let view = ModelView::of(model);
    let failure = || format!("{}: the model can't be written", path.display());
    names::check(&view, format).with_context(failure)?;
    let statistics = ModelStatistics::of(&view).with_context(failure)?;

    let mut files = ModelFiles::new(files_of(format, path, gzip), gzip, cancellation.clone());
    match format {
        Format::Mps => mps::write(&view, &statistics, templates, &mut files),
        Format::Lp => lp::write(&view, templates, &mut files),
        Format::Nl => nl::write(&view, &statistics, templates, &mut files),
        Format::Osil => osil::write(&view, &statistics, &mut files),
        Format::Smps => smps::write(&view, templates, &mut files),
    }?;
    Ok(files.keep())
}
