//! Names of rows as names of files.

use crate::text::sha256;

/// The name itself if every file system takes it, and else what is left of it with a hash.
pub fn safe_file_name(name: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "-_.".contains(letter);
    let has_safe_ends = !name.starts_with(['.', '-']) && !name.ends_with('.');
    if (1..=60).contains(&name.len()) && name.chars().all(is_plain) && has_safe_ends {
        return name.to_owned();
    }

    let kept: String = name
        .chars()
        .map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' })
        .take(40)
        .collect();
    format!("{kept}_{}", &sha256(name)[..8])
}
