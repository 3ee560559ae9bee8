//! A folder that was made when its case was read in an earlier format goes on with that reading.

use anyhow::Result;

use crate::input::{CaseFormat, Reading};

/// Reads a case in the first format in which `is_stored` finds it to be the folder's. If there is none, it gives the
/// reading as it was asked for, or the mistakes in that.
pub fn read_as_stored<T>(
    reading: &Reading,
    read: impl Fn(&Reading) -> Result<T>,
    is_stored: impl Fn(&T) -> bool,
) -> Result<T> {
    let as_asked = read(reading);
    if as_asked.as_ref().is_ok_and(&is_stored) {
        return as_asked;
    }

    for format in CaseFormat::EARLIER {
        let earlier_reading = Reading {
            format: Some(format),
            ..reading.clone()
        };
        if let Ok(earlier) = read(&earlier_reading)
            && is_stored(&earlier)
        {
            return Ok(earlier);
        }
    }
    as_asked
}
