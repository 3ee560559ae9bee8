//! Holds the files that are generated from the source to what it now says.

use std::path::Path;

/// With `SCDGEN_GENERATE` set, it writes the file instead. `path` is below the project's folder.
pub fn assert_up_to_date(path: &str, text: &str) {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
    if std::env::var_os("SCDGEN_GENERATE").is_some() {
        std::fs::write(&file, text).unwrap();
    }
    assert!(
        std::fs::read_to_string(file).unwrap() == text,
        "{path} is out of date; run `make generate`"
    );
}
