//! How labels are spelled and ordered: integers by value, then text.

use std::cmp::Ordering;

/// Integers below this are stored as numbers rather than as text. The top bit of an id marks text.
pub(crate) const NUMBER_LIMIT: u32 = 1 << 31;

/// Whether `label` is an integer in its usual spelling: no sign and no leading zero.
pub(crate) fn is_integer(label: &str) -> bool {
    !label.is_empty()
        && label.bytes().all(|byte| byte.is_ascii_digit())
        && (label == "0" || !label.starts_with('0'))
}

/// The value of `label` if it is stored as a number.
pub fn small_integer(label: &str) -> Option<u32> {
    label.parse().ok().filter(|&number| number < NUMBER_LIMIT && is_integer(label))
}

/// The order of labels.
pub fn compare(a: &str, b: &str) -> Ordering {
    let digits = |label: &str| if is_integer(label) { label.len() } else { usize::MAX };
    (digits(a), a).cmp(&(digits(b), b))
}

/// The integer that R, pandas or a spreadsheet wrote as `1e+05` or `7.0`, in its usual spelling.
pub fn respelled_integer(label: &str) -> Option<String> {
    let (mantissa, exponent) = match label.split_once("e+").or_else(|| label.split_once("E+")) {
        Some((mantissa, exponent)) => (mantissa, exponent.parse::<u8>().ok().map(usize::from)?),
        None => (label.strip_suffix(".0")?, 0),
    };
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let fraction = fraction.trim_end_matches('0');
    let spelled = format!("{whole}{fraction}{}", "0".repeat(exponent.checked_sub(fraction.len())?));
    (!whole.is_empty() && is_integer(&spelled)).then_some(spelled)
}
