//! A plain edge list for a [`Trial`](crate::testing::Trial). The host's readers are too large for
//! every plugin to carry.

use std::collections::BTreeSet;

use crate::Result;

pub(super) struct EdgeList {
    /// Whole numbers by value, and then text.
    pub labels: Vec<String>,
    /// Positions in `labels`.
    pub ends: Vec<[u32; 2]>,
    pub lengths: Option<Vec<f64>>,
}

/// The number that `label` spells in the usual way.
pub(super) fn number(label: &str) -> Option<u32> {
    label.parse().ok().filter(|number: &u32| number.to_string() == label)
}

fn order(label: &str) -> (bool, Option<u32>, &str) {
    let number = number(label);
    (number.is_none(), number, label)
}

impl EdgeList {
    pub fn parse(text: &str, has_lengths: bool) -> Result<Self> {
        let (mut pairs, mut lengths) = (Vec::new(), Vec::new());
        for (line, at) in text.trim_start_matches('\u{feff}').lines().map(str::trim).zip(1..) {
            if line.is_empty() || line.starts_with(['#', '%']) {
                continue;
            }
            let cells: Vec<&str> = if line.contains(',') {
                line.split(',').map(str::trim).collect()
            } else {
                line.split_whitespace().collect()
            };
            let is_plain = |cell: &&str| !cell.is_empty() && !cell.contains('"');
            let Some(pair) = cells.first_chunk::<2>().filter(|pair| pair.iter().all(is_plain))
            else {
                return Err(format!("line {at}: an edge needs two labels, without quotes").into());
            };
            pairs.push(pair.map(order));
            if has_lengths {
                let length = cells.get(2).and_then(|cell| cell.parse::<f64>().ok());
                let length = length.filter(|length| (0.0..f64::INFINITY).contains(length));
                lengths
                    .push(length.ok_or(format!("line {at}: an edge needs a length, 0 or more"))?);
            }
        }
        if pairs.iter().all(|[u, v]| u == v) {
            return Err("there are no edges".into());
        }
        let sorted = Vec::from_iter(BTreeSet::from_iter(pairs.iter().flatten().copied()));
        let position = |label| sorted.partition_point(|&other| other < label) as u32;
        Ok(Self {
            ends: pairs.iter().map(|pair| pair.map(position)).collect(),
            labels: sorted.iter().map(|label| label.2.to_owned()).collect(),
            lengths: has_lengths.then_some(lengths),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::EdgeList;

    #[test]
    fn labels_sort_by_value_and_then_as_text() {
        let list = EdgeList::parse("# roads\n10 9 2\n\nOld Town, 9, 0.5\n", true).unwrap();
        assert_eq!(list.labels, ["9", "10", "Old Town"]);
        assert_eq!((list.ends, list.lengths), (vec![[1, 0], [2, 0]], Some(vec![2.0, 0.5])));
    }

    #[test]
    fn a_bad_line_is_named() {
        let error = |text| EdgeList::parse(text, true).err().unwrap().to_string();
        assert_eq!(error("1 2 1\n3\n"), "line 2: an edge needs two labels, without quotes");
        assert_eq!(error("1 2 -1\n"), "line 1: an edge needs a length, 0 or more");
        assert_eq!(error("1 1 1\n"), "there are no edges");
    }
}
