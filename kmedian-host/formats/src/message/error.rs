//! The one error type: a line for the user, and whose fault it is.

use std::fmt::{self, Display};
use std::io;

/// A message quotes this much of the user's text: enough to find it by, on one line.
const QUOTED_CHARS: usize = 60;
/// A name is suggested if this share of it matches. With less it is another word, not a slip.
const LEAST_LIKENESS: f64 = 0.5;

/// A result with kmhost's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// What went wrong, as one line that names the cause and the place.
#[derive(Debug)]
pub struct Error {
    kind: Kind,
    message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Input,
    Failure,
    ClosedPipe,
}

impl Error {
    /// Whether the caller's input or options are at fault, rather than a plugin or the system.
    pub fn is_bad_input(&self) -> bool {
        self.kind == Kind::Input
    }

    #[doc(hidden)]
    pub fn is_closed_pipe(&self) -> bool {
        self.kind == Kind::ClosedPipe
    }

    #[doc(hidden)]
    pub fn input(message: impl Display) -> Self {
        Self { kind: Kind::Input, message: message.to_string() }
    }

    #[doc(hidden)]
    pub fn failure(message: impl Display) -> Self {
        Self { kind: Kind::Failure, message: message.to_string() }
    }

    pub(crate) fn at_line(line: u64, message: impl Display) -> Self {
        Self::input(format!("line {line}: {message}"))
    }

    /// Puts the place, such as a file's name, before the message.
    #[doc(hidden)]
    pub fn within(self, place: impl Display) -> Self {
        Self { kind: self.kind, message: format!("{place}: {}", self.message) }
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        let kind = if error.kind() == io::ErrorKind::BrokenPipe {
            Kind::ClosedPipe
        } else {
            Kind::Failure
        };
        Self { kind, message: reason(&error) }
    }
}

/// The text of `error` without its error number.
pub fn reason(error: &io::Error) -> String {
    if encoding_rs_rw::MalformedError::wrapped_in(error).is_some() {
        return "the text is damaged or cut short: a character is broken".to_owned();
    }
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}

/// `text` in quotes for a message, cut short if it is long.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(QUOTED_CHARS) {
        Some((end, _)) => format!("\"{}...\"", &text[..end]),
        None => format!("\"{text}\""),
    }
}

/// The end of a message about the unknown `name`: the nearest of `known`, or else all of them.
pub fn suggestion<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let likeness =
        |other: &str| strsim::normalized_damerau_levenshtein(&name.to_lowercase(), other);
    match known.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) if likeness(nearest) >= LEAST_LIKENESS => {
            format!("did you mean \"{nearest}\"?")
        }
        Some(_) => format!("the choices are {}", known.join(", ")),
        None => "there are none".to_owned(),
    }
}
