//! The comments that open a KONECT file: `% sym|asym|bip WEIGHTS`, then perhaps `% ROWS N1 N2`.

use crate::draft::reading::Reading;
use crate::text::lines::Head;

pub(super) struct Konect {
    /// Whether the two columns number different vertices.
    pub two_sided: bool,
    pub is_undirected: bool,
    /// The number of rows that it declares.
    pub rows: Option<u64>,
}

impl Konect {
    pub fn read(head: &Head, reading: &mut Reading) -> Option<Self> {
        let mut comments = head
            .text
            .lines()
            .filter(|line| !line.trim().is_empty())
            .map_while(|line| line.trim_start().strip_prefix('%'));
        let kind = comments.next()?.split_whitespace().next()?;
        if !["sym", "asym", "bip", "directed", "undirected"].contains(&kind) {
            return None;
        }
        reading.format = "konect".to_owned();
        reading.directed = ["asym", "directed"].contains(&kind);
        let sizes: Option<Vec<u64>> = comments
            .next()
            .and_then(|line| line.split_whitespace().map(|size| size.parse().ok()).collect());
        Some(Self {
            two_sided: kind == "bip",
            is_undirected: !reading.directed,
            rows: sizes.filter(|sizes| sizes.len() == 3).map(|sizes| sizes[0]),
        })
    }
}
