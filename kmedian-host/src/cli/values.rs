//! Reads the values of flags.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use kmedian_formats::text::rows::Row;
use kmedian_formats::text::separator::Separator;

/// More threads than this are a typing error: the largest machines have some hundreds of cores.
const MAX_THREADS: usize = 1024;

/// A gap above this without a percent sign was more likely meant as percent than as a share.
const WIDEST_BARE_GAP: f64 = 0.1;

/// Comma-separated text, with CSV's quoting.
#[derive(Clone)]
pub(super) struct List(pub Vec<String>);

/// The entries of a flag that was given any number of times.
pub(super) fn joined(lists: &[List]) -> Vec<String> {
    lists.iter().flat_map(|list| list.0.clone()).collect()
}

pub(super) fn list(text: &str) -> Result<List, String> {
    let mut row = Row::default();
    if !row.split(text, Separator::Comma) {
        return Err("a quote is opened and never closed".to_owned());
    }
    if row.cells().any(str::is_empty) {
        return Err("an entry is empty".to_owned());
    }
    Ok(List(row.cells().map(str::to_owned).collect()))
}

pub(super) fn columns(text: &str) -> Result<List, String> {
    Some(list(text)?)
        .filter(|list| (2..=3).contains(&list.0.len()))
        .ok_or_else(|| "give two or three columns".to_owned())
}

pub(super) fn setting(text: &str) -> Result<(String, String), String> {
    text.split_once('=')
        .map(|(key, value)| (key.to_owned(), value.to_owned()))
        .ok_or_else(|| "write it as METHOD.NAME=VALUE".to_owned())
}

pub(super) fn named_path(text: &str) -> Result<(String, PathBuf), String> {
    text.split_once('=')
        .filter(|(_, path)| !path.is_empty())
        .map(|(name, path)| (name.to_owned(), path.into()))
        .ok_or_else(|| "write it as NAME=PATH".to_owned())
}

pub(super) fn sweep(text: &str) -> Result<(String, Vec<String>), String> {
    let (key, values) = text.split_once('=').ok_or("write it as METHOD.PARAMETER=A,B,C")?;
    Ok((key.to_owned(), list(values)?.0))
}

pub(super) fn program(text: &str) -> Result<(String, Vec<String>), String> {
    let (name, command) = text.split_once('=').ok_or("write it as NAME=COMMAND")?;
    Ok((name.to_owned(), shlex::split(command).ok_or("a quote is opened and never closed")?))
}

/// A plugin under another name.
#[derive(Clone)]
pub(super) struct Variant {
    pub name: String,
    pub method: String,
    /// As `--param` would give them.
    pub parameters: Vec<(String, String)>,
}

pub(super) fn variant(text: &str) -> Result<Variant, String> {
    let form = |_| "write it as NAME=METHOD[,PARAMETER=VALUE]...".to_owned();
    let parts = list(text)?.0;
    let mut pairs = parts.iter().map(|part| setting(part).map_err(form));
    let (name, method) = pairs.next().transpose()?.unwrap_or_default();
    let own = |(key, value)| (format!("{name}.{key}"), value);
    let parameters = pairs.map(|pair| pair.map(own)).collect::<Result<_, _>>()?;
    Ok(Variant { name, method, parameters })
}

pub(super) fn seconds(text: &str) -> Result<Duration, String> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| "give a number of seconds, 0 or more".to_owned())
}

/// A share, from `1%` or `0.01`.
pub(super) fn gap(text: &str) -> Result<f64, String> {
    let percent = text.strip_suffix('%');
    let number = percent.unwrap_or(text).trim().parse::<f64>().unwrap_or(f64::NAN);
    match percent {
        Some(_) if (0.0..100.0).contains(&number) => Ok(number / 100.0),
        None if (0.0..=WIDEST_BARE_GAP).contains(&number) => Ok(number),
        None if (0.0..100.0).contains(&number) => {
            Err(format!("a number alone is a share up to 0.1; for percent, write {number}%"))
        }
        _ => Err("give a percentage from 0 to below 100, such as 1%".to_owned()),
    }
}

pub(super) fn threads(text: &str) -> Result<NonZeroUsize, String> {
    text.parse()
        .ok()
        .filter(|count: &NonZeroUsize| count.get() <= MAX_THREADS)
        .ok_or_else(|| format!("give a number from 1 to {MAX_THREADS}"))
}

pub(super) fn size(text: &str) -> Result<u64, String> {
    if !cfg!(target_os = "linux") {
        return Err("only Linux can hold a plugin to a memory limit".to_owned());
    }
    let upper = text.to_uppercase();
    let (number, unit) = upper.split_at(upper.find(char::is_alphabetic).unwrap_or(upper.len()));
    let power = ["K", "M", "G", "T"]
        .iter()
        .position(|&prefix| prefix == unit.trim_end_matches('B').trim_end_matches('I'));
    let bytes = number
        .trim()
        .parse::<f64>()
        .ok()
        .zip(power)
        .map(|(number, power)| number * 1024f64.powi(power as i32 + 1));
    bytes
        .filter(|&bytes| bytes >= 1.0)
        .map(|bytes| bytes as u64)
        .ok_or_else(|| "give a size with its unit, such as 500M or 4G".to_owned())
}

/// Reads `MIN..MAX`, of which either end may be left out, or one number for both.
pub(super) fn open_range(text: &str) -> Result<std::ops::RangeInclusive<usize>, String> {
    let (least, most) = text
        .split_once("..")
        .map_or((text, text), |(least, most)| (least, most.trim_start_matches('=')));
    let end = |end: &str, open: usize| {
        if end.trim().is_empty() { Some(open) } else { end.trim().parse().ok() }
    };
    match end(least, 0).zip(end(most, usize::MAX)).filter(|_| text.contains(char::is_numeric)) {
        Some((least, most)) if least <= most => Ok(least..=most),
        Some(_) => Err("the range runs backwards".to_owned()),
        None => Err("give whole numbers, as in 1..3, 1.. or ..2".to_owned()),
    }
}
