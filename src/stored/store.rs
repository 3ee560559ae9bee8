//! Writing files so that a crash loses nothing, and nobody else's file is touched.

use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde::de::DeserializeOwned;

use crate::errors::{FolderInUse, FolderMismatch, file_error};
use crate::monitor::Monitor;
use crate::new_file::{Outlasts, PARTIAL_PREFIX, staged};
use crate::text::sha256;

/// This subfolder holds locks, files that are not yet whole, and the hashes of what was written.
const PRIVATE: &str = ".scdgen";
/// The hashes are the names of empty files in this subfolder of [`PRIVATE`].
const RECEIPTS: &str = "written";

/// Unlike `Path::exists`, this counts a broken symbolic link too.
fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// Refuses a file whose format is later than the newest that this release knows.
pub fn ensure_readable(path: &Path, format: u64, newest: u64) -> Result<()> {
    ensure!(
        format <= newest,
        file_error(
            ErrorKind::Unsupported,
            path,
            format_args!("format {format} is from a later scdgen; this one reads up to {newest}")
        )
    );
    Ok(())
}

/// Reads a JSON file of ours whose `format` is at most the one that this release writes.
pub fn read_versioned<T: DeserializeOwned>(path: &Path, newest: u64) -> Result<T> {
    let not_ours = || {
        file_error(
            ErrorKind::InvalidData,
            path,
            "this file is damaged, or wasn't written by scdgen",
        )
    };
    let bytes = fs::read(path).with_context(|| format!("{}: can't be read", path.display()))?;
    let value: serde_json::Value = serde_json::from_slice(&bytes).with_context(not_ours)?;

    let format = value
        .get("format")
        .and_then(serde_json::Value::as_u64)
        .with_context(not_ours)?;
    ensure_readable(path, format, newest)?;

    serde_json::from_value(value).with_context(not_ours)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Exclusive,
    /// Tasks can share a folder, as each writes files of its own.
    Shared,
}

/// A folder that is locked for writing. The system frees the lock however the process ends.
pub struct Store {
    pub path: PathBuf,
    _lock: File,
}

/// What file systems without locks answer: NFS with no lock daemon, Lustre without `flock`, and
/// Cray's DVS, whose 524 is a code of the kernel's own for "not supported".
const NO_LOCKS: [i32; 4] = [libc::ENOLCK, libc::ENOSYS, libc::EOPNOTSUPP, 524];

struct Lock {
    file: File,
    /// This is false on a file system that has no locks.
    is_enforced: bool,
}

fn means_no_locks(error: &std::io::Error) -> bool {
    error.kind() == ErrorKind::Unsupported || error.raw_os_error().is_some_and(|code| NO_LOCKS.contains(&code))
}

/// Locks a file, or returns `None` if another process holds it.
fn lock(path: &Path, access: Access) -> Result<Option<Lock>> {
    let file = File::options()
        .read(true)
        .write(true)
        .create(true)
        .truncate(false)
        .open(path)?;
    let attempt = match access {
        Access::Shared => file.try_lock_shared(),
        Access::Exclusive => file.try_lock(),
    };

    let is_enforced = match attempt {
        Ok(()) => true,
        Err(TryLockError::WouldBlock) => return Ok(None),
        // Atomic renames still keep each file whole.
        Err(TryLockError::Error(error)) if means_no_locks(&error) => false,
        Err(TryLockError::Error(error)) => return Err(error.into()),
    };
    Ok(Some(Lock { file, is_enforced }))
}

/// Removes the partial files and folders that a killed run has left.
fn remove_leftovers(private: &Path) -> Result<()> {
    for entry in fs::read_dir(private)?.flatten() {
        if entry.file_name().to_string_lossy().starts_with(PARTIAL_PREFIX) {
            let path = entry.path();
            // A leftover is harmless where it can't be removed.
            drop(fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path)));
        }
    }
    Ok(())
}

impl Store {
    pub fn open(path: &Path, access: Access, monitor: &Monitor) -> Result<Self> {
        let private = path.join(PRIVATE);
        let not_writable = || format!("{}: can't write in this folder", path.display());
        fs::create_dir_all(private.join(RECEIPTS)).with_context(not_writable)?;
        let Some(lock) = lock(&private.join("lock"), access).with_context(not_writable)? else {
            bail!(FolderInUse(format!(
                "{}: another scdgen is using this folder",
                path.display()
            )));
        };

        if !lock.is_enforced {
            monitor.warn(format_args!(
                "{}: this file system has no locks, so nothing keeps a second run out of the folder",
                path.display()
            ));
        } else if access == Access::Exclusive {
            remove_leftovers(&private)?;
        }
        Ok(Self {
            path: path.to_owned(),
            _lock: lock.file,
        })
    }

    /// A further lock inside the folder, or `None` if another process has it.
    pub fn try_lock(&self, name: &str) -> Result<Option<File>> {
        let path = self.path.join(PRIVATE).join(format!("{name}.lock"));
        let lock = lock(&path, Access::Exclusive)?;
        Ok(lock.map(|lock| lock.file))
    }

    /// A place to make files in before they are moved into the folder.
    pub fn staging(&self) -> Result<tempfile::TempDir> {
        Ok(tempfile::Builder::new()
            .prefix(PARTIAL_PREFIX)
            .tempdir_in(self.path.join(PRIVATE))?)
    }

    /// The path of the empty file that records that we wrote these contents.
    fn receipt_for(&self, bytes: &[u8]) -> PathBuf {
        self.path.join(PRIVATE).join(RECEIPTS).join(&sha256(bytes)[..32])
    }

    /// Writes atomically, replacing only contents that this method wrote.
    pub fn write(&self, name: impl AsRef<Path>, bytes: &[u8]) -> Result<()> {
        self.write_to_outlast(name, bytes, Outlasts::PowerCut)
    }

    /// The same as [`Self::write`], with a choice of what the file must survive.
    pub fn write_to_outlast(&self, name: impl AsRef<Path>, bytes: &[u8], outlasts: Outlasts) -> Result<()> {
        let path = self.path.join(&name);
        if exists(&path) {
            let old = fs::read(&path).with_context(|| format!("{}: can't be read", path.display()))?;
            if old == bytes {
                return Ok(());
            }
            ensure!(
                self.receipt_for(&old).exists(),
                FolderMismatch(format!(
                    "{}: scdgen didn't write this as it stands, and won't overwrite it; move it away",
                    path.display()
                ))
            );
        }

        File::create(self.receipt_for(bytes)).with_context(|| format!("{}: can't be written", path.display()))?;
        self.replace(name, bytes, outlasts)
    }

    /// Writes atomically, to a name that is known to be ours.
    pub fn replace(&self, name: impl AsRef<Path>, bytes: &[u8], outlasts: Outlasts) -> Result<()> {
        let path = self.path.join(name);
        let write = || -> Result<()> {
            let folder = path.parent().unwrap_or(&self.path);
            if !folder.is_dir() {
                fs::create_dir_all(folder)?;
            }
            let file = staged(&self.path.join(PRIVATE), bytes, outlasts)?;
            file.persist(&path)?;
            Ok(())
        };
        write().with_context(|| format!("{}: can't be written", path.display()))
    }
}

/// Refuses a folder in which one of these names is taken.
pub fn ensure_free<'a>(folder: &Path, names: impl IntoIterator<Item = &'a str>) -> Result<()> {
    for name in names {
        let path = folder.join(name);
        ensure!(
            !exists(&path),
            FolderMismatch(format!(
                "{}: scdgen didn't write this, and won't overwrite it; choose another folder",
                path.display()
            ))
        );
    }
    Ok(())
}
