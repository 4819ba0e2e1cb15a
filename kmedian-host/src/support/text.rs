//! Numbers for people, and users' text made safe to show.

use std::borrow::Cow;

pub(crate) use kmedian_formats::message::words::{count, grouped, name_of};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// Whether `char` would move the cursor, start an escape code or reverse the text around it.
pub(crate) fn is_unsafe(char: char) -> bool {
    char.is_control()
        || matches!(char, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{2028}' | '\u{2029}')
}

/// `text` with those characters written as escapes.
pub(crate) fn visible(text: &str) -> Cow<'_, str> {
    escaped(text, is_unsafe)
}

pub(crate) fn escaped(text: &str, needs_escape: impl Fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains(&needs_escape) {
        return text.into();
    }
    text.chars()
        .map(
            |char| {
                if needs_escape(char) {
                    char.escape_default().to_string()
                } else {
                    char.to_string()
                }
            },
        )
        .collect()
}

/// `text` as one word for a shell.
pub(crate) fn shell_word(text: &str) -> String {
    shlex::try_quote(&visible(text)).map(String::from).unwrap_or_default()
}

/// `value` with so many `decimals`, and without a sign if it rounds to 0.
pub(crate) fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    let is_zero = !text.contains(|digit| matches!(digit, '1'..='9')) && value.is_finite();
    if is_zero { text.replace('-', "") } else { text }
}

/// A distance, to about five digits.
pub(crate) fn distance(value: f64) -> String {
    match value.abs() {
        0.0 | 0.01..10.0 => format!("{value:.4}"),
        10.0..1000.0 => format!("{value:.2}"),
        1000.0..1e9 => format!("{value:.0}"),
        _ => format!("{value:.3e}"),
    }
}

/// An amount: exact if it is whole or short, or else as a distance.
pub(crate) fn amount(value: f64) -> String {
    let (exact, rounded) = (value.to_string(), distance(value));
    if (value.fract() == 0.0 && value < 1e15) || exact.len() < rounded.len() {
        exact
    } else {
        rounded
    }
}

/// `text`, cut with an ellipsis if it is wider than `width`.
pub(crate) fn clipped(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.to_owned();
    }
    let mut used = 1;
    let kept = text.chars().take_while(|char| {
        used += char.width().unwrap_or(0);
        used <= width
    });
    kept.chain(['…']).collect()
}

/// `name` for a list with commas between its names. One that could pass for two is in quotes, as in CSV.
pub(crate) fn in_list(name: &str) -> String {
    let is_plain = !name.contains([',', '"', '\n']) && name.trim() == name;
    if is_plain { name.to_owned() } else { format!("\"{}\"", name.replace('"', "\"\"")) }
}
