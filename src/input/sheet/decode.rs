//! A path → bytes, and bytes → text, whatever the encoding.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::case::limits::{FILE_BYTES, MEGABYTE};
use crate::input::findings::Findings;

pub fn read_bytes(path: &Path, file: &str, findings: &mut Findings) -> Option<Vec<u8>> {
    let read = || {
        let metadata = fs::metadata(path)?;
        // Opening a pipe would wait for ever.
        if !metadata.is_file() {
            return Err(io::Error::other("it isn't an ordinary file"));
        }
        if metadata.len() > FILE_BYTES as u64 {
            let size = metadata.len().div_ceil(MEGABYTE as u64);
            let limit = FILE_BYTES / MEGABYTE;
            return Err(io::Error::other(format!(
                "its size of {size} MB is over the limit of {limit} MB"
            )));
        }
        let mut bytes = Vec::with_capacity(metadata.len() as usize);
        File::open(path)?.take(FILE_BYTES as u64).read_to_end(&mut bytes)?;
        Ok(bytes)
    };
    read()
        .map_err(|error| findings.error((file, 0), format_args!("can't be read: {error}")))
        .ok()
}

/// UTF-16 without a mark gives itself away by the zero half of every ASCII character.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(400)];
    let zeros = |offset| start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|(offset, _)| zeros(*offset) * 5 > start.len())
        .map(|(_, found)| found)
}

pub fn decode<'a>(file: &str, bytes: &'a [u8], findings: &mut Findings) -> Option<Cow<'a, str>> {
    let marked = Encoding::for_bom(bytes);
    let (encoding, mark) = marked.unwrap_or_else(|| (unmarked_utf16(bytes).unwrap_or(UTF_8), 0));
    let (mut text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if text.trim_end_matches('\0').contains('\0') {
        return findings.refuse(
            (file, 0),
            "isn't text in UTF-8, UTF-16 or Windows-1252; save it as CSV UTF-8",
        );
    }
    if malformed {
        let before = text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default();
        let line = 1 + line_ends(before.as_bytes());
        if marked.is_some() || encoding != UTF_8 {
            let message = format!(
                "has bytes that aren't valid {}; save it again as CSV UTF-8",
                encoding.name()
            );
            return findings.refuse((file, line), message);
        }
        findings.note((file, line), "isn't UTF-8, so it is read as Windows-1252");
        text = WINDOWS_1252.decode_without_bom_handling(bytes).0;
    }
    Some(text)
}

/// Counts LF, CRLF and CR alike.
pub fn line_ends(bytes: &[u8]) -> u32 {
    let ends_line = |&(at, &byte): &(usize, &u8)| byte == b'\n' || byte == b'\r' && bytes.get(at + 1) != Some(&b'\n');
    bytes.iter().enumerate().filter(ends_line).count() as u32
}
