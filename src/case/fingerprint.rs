//! What tells one case from another, so that a stored result is never taken for that of a different case.

use crate::text::sha256;

#[derive(Debug, Clone, Default)]
pub struct Fingerprint {
    /// SHA-256, in hex, of everything that gave the case its meaning: the files' contents, what their names say, and
    /// the format that they were read in. It doesn't depend on the folder's path.
    pub hash: String,
    /// The hash that releases up to 0.2.0 stored, which is of the contents alone. `None` where they would have read
    /// those contents as another case.
    pub released: Option<String>,
    /// A file's name says more than which table it holds, so `released` may also be that of another case.
    pub rests_on_names: bool,
}

impl Fingerprint {
    /// The fingerprint of a case that is made from this one in the way that `recipe` says.
    pub fn derived(&self, recipe: &str) -> Self {
        let derive = |hash: &String| sha256(format!("{hash} {recipe}"));
        Self {
            hash: derive(&self.hash),
            released: self.released.as_ref().map(derive),
            ..*self
        }
    }

    /// Whether a folder that has stored this hash was made from this case.
    pub fn matches(&self, stored: &str) -> bool {
        self.hash == stored || self.is_released_as(stored)
    }

    pub fn is_released_as(&self, stored: &str) -> bool {
        self.released.as_deref() == Some(stored)
    }

    /// The hash to write in a folder: the one that it has stored if that matches, and else this case's own.
    pub fn hash_beside<'a>(&'a self, stored: Option<&'a str>) -> &'a str {
        stored.filter(|stored| self.matches(stored)).unwrap_or(&self.hash)
    }
}
