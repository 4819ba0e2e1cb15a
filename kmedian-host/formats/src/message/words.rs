//! Numbers and choices in sentences.

use clap::ValueEnum;

/// `number` with its thousands marked.
pub fn grouped(number: u128) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// Such as "1 edge" or "2,000 vertices".
pub fn count(number: usize, noun: &str) -> String {
    match (number, noun) {
        (1, _) => format!("1 {noun}"),
        (_, "vertex") => format!("{} vertices", grouped(number as u128)),
        _ => format!("{} {noun}s", grouped(number as u128)),
    }
}

/// What the flags call `value`.
pub fn name_of(value: impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}
