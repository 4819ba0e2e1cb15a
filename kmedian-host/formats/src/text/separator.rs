//! What stands between a table's cells.

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Separator {
    Tab,
    Semicolon,
    Comma,
    Pipe,
    /// Any run of spaces and tabs
    Space,
}

impl Separator {
    pub(crate) fn char(self) -> char {
        ['\t', ';', ',', '|', ' '][self as usize]
    }

    pub(crate) fn matches(self, char: char) -> bool {
        char == self.char() || (self == Self::Space && char == '\t')
    }
}

/// The separator in the `sep=;` line that Excel reads and some tools write.
pub(crate) fn excel_hint(line: &str) -> Option<char> {
    line.trim_matches('"')
        .strip_prefix("sep=")
        .and_then(|rest| rest.chars().next().filter(|_| rest.len() == 1))
}
