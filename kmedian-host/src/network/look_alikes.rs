//! Finds labels that differ only in case, spaces or Unicode form. They are often one vertex
//! typed twice, but only the user can tell.

use kmedian_formats::draft::labels::small_integer;
use rayon::prelude::*;
use unicode_normalization::UnicodeNormalization;
use xxhash_rust::xxh3::xxh3_64;

use super::labels::Labels;
use crate::Warning;
use crate::support::error::quoted;

/// What is left of `label` without those differences.
fn skeleton(label: &str) -> String {
    let is_blank = |char: char| {
        char.is_whitespace()
            || matches!(char, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
    };
    let mut skeleton = if label.is_ascii() {
        label.to_ascii_lowercase()
    } else {
        // By way of upper case, ß becomes ss.
        label.nfkd().flat_map(char::to_uppercase).flat_map(char::to_lowercase).collect()
    };
    skeleton.retain(|char| !is_blank(char));
    skeleton
}

/// A warning that names the first two `labels` that look alike.
pub(super) fn warning(labels: Labels) -> Option<Warning> {
    let skeleton_at = |at: usize| skeleton(&labels.get(at));
    let mut hashes: Vec<(u64, usize)> = (labels.numbers.len()..labels.len())
        .into_par_iter()
        .flat_map_iter(|at| {
            let skeleton = skeleton_at(at);
            let number = small_integer(&skeleton).and_then(|_| labels.find(&skeleton));
            let hash = xxh3_64(skeleton.as_bytes());
            number.into_iter().chain([at]).map(move |at| (hash, at))
        })
        .collect();
    hashes.par_sort_unstable();
    hashes.dedup();
    let pairs: Vec<[usize; 2]> = hashes
        .array_windows()
        .filter(|[a, b]| a.0 == b.0 && skeleton_at(a.1) == skeleton_at(b.1))
        .map(|[a, b]| [a.1, b.1])
        .collect();
    let [one, other] = pairs.iter().min()?.map(|at| quoted(&labels.get(at)));
    let more = if pairs.len() > 1 {
        format!(" (and {} more like them)", pairs.len() - 1)
    } else {
        String::new()
    };
    let message = format!(
        "kept {one} and {other} as two vertices, though they differ only in case, spaces or Unicode form{more}"
    );
    Some(Warning::new("look-alike-labels", message))
}
