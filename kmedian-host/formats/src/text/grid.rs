//! Finds the two columns of a long table that cross clients with sites, whatever they are called.

use std::collections::HashSet;

use super::amount::is_number;
use super::names;
use super::rows::{Row, column};

/// So many of the first columns are tried.
const FIRST_COLUMNS: usize = 8;

/// The first two columns of ids that each repeat themselves, but never together, beside a column of numbers.
/// Small costs may do that by chance, so the `titles` must call both ids or some other column a length.
pub(crate) fn ends(titles: &[&str], data: &[&Row]) -> Option<[usize; 2]> {
    let distinct = |at: usize| column(data, at).collect::<HashSet<_>>().len();
    let has_ids = |&at: &usize| {
        let is_id =
            |cell: &str| !cell.is_empty() && (!is_number(cell) || cell.parse::<u64>().is_ok());
        names::lengths(&[titles[at]]).is_empty()
            && column(data, at).all(is_id)
            && (2..data.len()).contains(&distinct(at))
    };
    let ids: Vec<usize> = (0..titles.len().min(FIRST_COLUMNS)).filter(has_ids).collect();
    let pairs = ids
        .iter()
        .enumerate()
        .flat_map(|(at, &first)| ids[at + 1..].iter().map(move |&second| [first, second]));
    let has_length = (1..=titles.len() / 2).contains(&names::lengths(titles).len());
    pairs.filter(|pair| has_length || pair.iter().all(|&at| names::is_id(titles[at]))).find(
        |&[first, second]| {
            let crossings: HashSet<_> = column(data, first).zip(column(data, second)).collect();
            crossings.len() == data.len()
                && (0..titles.len())
                    .any(|at| at != first && at != second && column(data, at).any(is_number))
        },
    )
}
