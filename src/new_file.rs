//! Writes a file whole or not at all, and never over another.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::errors::file_error;

/// The start of the name of any file or folder that isn't whole yet.
pub const PARTIAL_PREFIX: &str = "partial-";

/// What a file outlasts once it is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outlasts {
    /// The end of the process, however that comes.
    Kill,
    /// A sudden stop of the whole machine, which takes a wait for the disk.
    PowerCut,
}

/// Writes a whole file under a temporary name, for the caller to rename.
pub fn staged(folder: &Path, bytes: &[u8], outlasts: Outlasts) -> io::Result<tempfile::NamedTempFile> {
    // It is created as an ordinary file, so that it gets the usual permissions.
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
    ensure!(
        holds_exactly(path, bytes),
        file_error(
            io::ErrorKind::AlreadyExists,
            path,
            "already exists, and is never overwritten; choose a new name, or remove it"
        )
    );
    Ok(false)
}

fn holds_exactly(path: &Path, bytes: &[u8]) -> bool {
    let has_same_size = path
        .metadata()
        .is_ok_and(|metadata| metadata.is_file() && metadata.len() == bytes.len() as u64);
    has_same_size && fs::read(path).is_ok_and(|contents| contents == bytes)
}

/// Creates, in order, the files that aren't there yet, provided that the others already hold the same bytes.
pub fn create_all(files: &[(impl AsRef<Path>, impl AsRef<[u8]>)]) -> Result<()> {
    let mut missing = Vec::new();
    for (path, bytes) in files {
        if is_missing(path.as_ref(), bytes.as_ref())? {
            missing.push((path, bytes));
        }
    }
    for (path, bytes) in missing {
        create(path.as_ref(), bytes.as_ref())?;
    }
    Ok(())
}

fn create(path: &Path, bytes: &[u8]) -> Result<()> {
    let folder = match path.parent() {
        Some(parent) if !parent.as_os_str().is_empty() => parent,
        _ => Path::new("."),
    };
    fs::create_dir_all(folder).with_context(|| format!("{}: can't be created", folder.display()))?;
    let cannot_write = || format!("{}: can't be written", path.display());
    let file = staged(folder, bytes, Outlasts::PowerCut).with_context(cannot_write)?;
    file.persist_noclobber(path)
        .map_err(|failure| failure.error)
        .with_context(cannot_write)?;
    Ok(())
}
