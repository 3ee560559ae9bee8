//! The sheets of an .xlsx, .xls or .ods workbook → grids.

mod cells;
mod dates;
mod ods;
mod xls;
mod xlsx;
mod xml;

use std::io::{self, Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::Result;
use zip::ZipArchive;

pub use self::cells::UNCALCULATED;
use self::cells::{Locked, SheetCells, SheetReader};
use super::grid::Grid;
use crate::case::limits::{MEGABYTE, UNPACKED_BYTES};
use crate::input::findings::Findings;

const ZIP_MARK: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE_MARK: &[u8] = b"\xd0\xcf\x11\xe0";

/// Whether a file is a workbook. This goes by content, since many a system exports text under the name .xls.
pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP_MARK) || bytes.starts_with(COMPOUND_FILE_MARK)
}

/// Unpacks every entry into nothing, because the sizes that an archive declares may be false.
fn unpacks_within_limit(archive: &mut ZipArchive<Cursor<&[u8]>>) -> bool {
    let mut left = UNPACKED_BYTES as u64;
    for index in 0..archive.len() {
        // A damaged entry is reported if the workbook needs it.
        let Ok(entry) = archive.by_index(index) else { continue };
        let packed = entry.compressed_size();
        let mut limited = entry.take(left);
        drop(io::copy(&mut limited, &mut io::sink()));
        // Entries may overlap, so the packed bytes count too, or empty ones could take any time.
        left = limited.limit().min(left.saturating_sub(packed));
        if left == 0 {
            return false;
        }
    }
    true
}

/// Reports a failure of a reader, whether it returns one or panics.
fn guarded<T>(file: &str, kind: &str, findings: &mut Findings, read: impl FnOnce() -> Result<T>) -> Option<T> {
    let cause = match catch_unwind(AssertUnwindSafe(read)) {
        Ok(Ok(value)) => return Some(value),
        Ok(Err(error)) if error.is::<Locked>() => return findings.refuse((file, 0), Locked),
        Ok(Err(error)) => error.to_string().replace(char::is_control, " "),
        Err(_) => "it is damaged".to_owned(),
    };
    let message = format!("can't be read as an {kind} workbook ({cause}); save it again");
    findings.refuse((file, 0), message)
}

pub struct Workbook {
    reader: Box<dyn SheetReader>,
    /// The usual extension of its kind of file.
    kind: &'static str,
}

impl Workbook {
    pub fn open(file: &str, bytes: Vec<u8>, findings: &mut Findings) -> Option<Self> {
        type Opener = fn(Vec<u8>) -> Result<Box<dyn SheetReader>>;
        let (kind, open): (_, Opener) = if bytes.starts_with(COMPOUND_FILE_MARK) {
            (".xls", xls::open)
        } else {
            let mut archive = guarded(file, ".xlsx", findings, || Ok(ZipArchive::new(Cursor::new(&*bytes))?))?;
            let fits = guarded(file, ".xlsx", findings, || Ok(unpacks_within_limit(&mut archive)))?;
            if !fits {
                let limit = UNPACKED_BYTES / MEGABYTE;
                let message = format!("unpacks to over the limit of {limit} MB; save it as CSV");
                return findings.refuse((file, 0), message);
            }
            if archive.index_for_name(ods::CONTENT).is_some() {
                (".ods", ods::open)
            } else {
                (".xlsx", xlsx::open)
            }
        };
        let reader = guarded(file, kind, findings, || open(bytes))?;
        Some(Self { reader, kind })
    }

    pub fn sheets(&self) -> Vec<String> {
        self.reader.sheets()
    }

    /// The cells of a sheet, which messages call `file`.
    pub fn grid(&mut self, sheet: &str, file: &str, findings: &mut Findings) -> Option<Grid> {
        let mut cells = SheetCells::new(file);
        guarded(file, self.kind, findings, || self.reader.read(sheet, &mut cells))?;
        cells.finish(findings)
    }
}
