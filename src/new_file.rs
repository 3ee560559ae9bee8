//! Writes a file whole or not at all, and never over another.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::errors::file_error;

/// Starts the name of whatever isn't whole yet.
pub const PARTIAL_PREFIX: &str = "partial-";

/// What a file outlasts once it is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outlasts {
    /// The end of the process, however that comes.
    Kill,
    /// The machine's too. That takes a wait for the disk.
    PowerCut,
}

/// A whole file, under a temporary name.
pub fn staged(folder: &Path, bytes: &[u8], outlasts: Outlasts) -> io::Result<tempfile::NamedTempFile> {
    // Made as an ordinary file, so that it gets the usual permissions.
    let mut file = tempfile::Builder::new()
        .prefix(PARTIAL_PREFIX)
        .make_in(folder, |path| File::create_new(path))?;
    file.write_all(bytes)?;
    if outlasts == Outlasts::PowerCut {
        file.as_file().sync_all()?;
    }
    Ok(file)
}

/// Whether the file has yet to be written. It is an error if a different one is there.
pub fn is_missing(path: &Path, bytes: &[u8]) -> Result<bool> {
    if path.symlink_metadata().is_err() {
        return Ok(true);
    }
    let has_same_size = path
        .metadata()
        .is_ok_and(|old| old.is_file() && old.len() == bytes.len() as u64);
    ensure!(
        has_same_size && fs::read(path).is_ok_and(|old| old == bytes),
        file_error(
            io::ErrorKind::AlreadyExists,
            path,
            "already exists, and is never overwritten; choose a new name, or remove it"
        )
    );
    Ok(false)
}

/// Creates, in order, the files that aren't there yet, provided that the others already hold the same bytes.
pub fn create_all(files: &[(impl AsRef<Path>, impl AsRef<[u8]>)]) -> Result<()> {
    let mut missing = Vec::new();
    for (path, bytes) in files.iter().map(|(path, bytes)| (path.as_ref(), bytes.as_ref())) {
        missing.extend(is_missing(path, bytes)?.then_some((path, bytes)));
    }
    for (path, bytes) in missing {
        let folder = path
            .parent()
            .filter(|parent| !parent.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        fs::create_dir_all(folder).with_context(|| format!("{}: can't be created", folder.display()))?;
        staged(folder, bytes, Outlasts::PowerCut)
            .and_then(|file| file.persist_noclobber(path).map_err(|error| error.error))
            .with_context(|| format!("{}: can't be written", path.display()))?;
    }
    Ok(())
}
