//! What is looked for in a file that holds several things, and what was found.

use std::collections::HashMap;
use std::fs::File;

use crate::Decimal;

#[derive(Clone, Copy, Default)]
pub(crate) struct Wish<'a> {
    /// The member, sheet or layer that the user has named.
    pub name: Option<&'a str>,
    /// Otherwise one is preferred whose name has one of these words.
    pub hints: &'a [&'a str],
    /// Whether a single column will do, as for a list of candidates.
    pub may_be_list: bool,
    pub decimal: Option<Decimal>,
}

impl Wish<'_> {
    pub fn is_hinted(&self, name: &str) -> bool {
        self.hints.iter().any(|hint| name.to_lowercase().contains(hint))
    }
}

/// A member of an archive, or a sheet.
pub(super) struct Member {
    /// `zip`, `tar` or `xlsx`.
    pub kind: &'static str,
    pub name: String,
    pub content: File,
    /// The other files of a Shapefile, by their endings.
    pub sides: HashMap<&'static str, File>,
}
