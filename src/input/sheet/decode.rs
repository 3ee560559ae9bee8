//! A path → bytes, and bytes → text, whatever the encoding.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::case::limits::{FILE_BYTES, MEGABYTE};
use crate::input::findings::Findings;

pub fn read_bytes(path: &Path, file: &str, findings: &mut Findings) -> Option<Vec<u8>> {
    match read_within_limit(path) {
        Ok(bytes) => Some(bytes),
        Err(error) => findings.refuse((file, 0), format_args!("can't be read: {error}")),
    }
}

fn read_within_limit(path: &Path) -> io::Result<Vec<u8>> {
    let metadata = fs::metadata(path)?;
    // Opening a pipe would wait for ever.
    if !metadata.is_file() {
        return Err(io::Error::other("it isn't an ordinary file"));
    }
    if metadata.len() > FILE_BYTES as u64 {
        let size = metadata.len().div_ceil(MEGABYTE as u64);
        let limit = FILE_BYTES / MEGABYTE;
        let message = format!("its size of {size} MB is over the limit of {limit} MB");
        return Err(io::Error::other(message));
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    File::open(path)?.take(FILE_BYTES as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The encoding of a file that has no byte-order mark. UTF-16 shows in the zero half of every ASCII character.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let start = &bytes[..bytes.len().min(400)];
    let has_many_zeros = |offset: usize| {
        let every_other = start.iter().skip(offset).step_by(2);
        let zeros = every_other.filter(|&&byte| byte == 0).count();
        5 * zeros > start.len()
    };
    if has_many_zeros(1) {
        UTF_16LE
    } else if has_many_zeros(0) {
        UTF_16BE
    } else {
        UTF_8
    }
}

pub fn decode<'a>(file: &str, bytes: &'a [u8], findings: &mut Findings) -> Option<Cow<'a, str>> {
    let marked = Encoding::for_bom(bytes);
    let (encoding, mark_length) = marked.unwrap_or_else(|| (guess_encoding(bytes), 0));
    let (text, is_malformed) = encoding.decode_without_bom_handling(&bytes[mark_length..]);
    if text.trim_end_matches('\0').contains('\0') {
        let message = "isn't text in UTF-8, UTF-16 or Windows-1252; save it as CSV UTF-8";
        return findings.refuse((file, 0), message);
    }
    if !is_malformed {
        return Some(text);
    }
    let valid_start = text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default();
    let line = 1 + line_ends(valid_start.as_bytes());
    if marked.is_some() || encoding != UTF_8 {
        let name = encoding.name();
        let message = format!("has bytes that aren't valid {name}; save it again as CSV UTF-8");
        return findings.refuse((file, line), message);
    }
    findings.note((file, line), "isn't UTF-8, so it is read as Windows-1252");
    let (text, _) = WINDOWS_1252.decode_without_bom_handling(bytes);
    Some(text)
}

/// Counts the line ends, of which LF, CRLF and CR are each one.
pub fn line_ends(bytes: &[u8]) -> u32 {
    let mut count = 0;
    for (index, &byte) in bytes.iter().enumerate() {
        let is_lone_return = byte == b'\r' && bytes.get(index + 1) != Some(&b'\n');
        count += u32::from(byte == b'\n' || is_lone_return);
    }
    count
}
