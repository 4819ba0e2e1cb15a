//! What stands above every result: the network's name and size, and the columns that were read.

use super::grid::{WIDTH, listed, wrap};
use crate::Network;
use crate::network::summary::Summary;
use crate::support::error::quoted;
use crate::support::text::{clipped, visible};

/// The name and the size, on one line.
pub(crate) fn heading(network: &Network) -> String {
    let size = network.summary.size();
    // The end of a long path says more than its start.
    let reversed = |text: &str| text.chars().rev().collect::<String>();
    let name = reversed(&clipped(&reversed(&visible(&network.name)), WIDTH - 2 - size.len()));
    format!("{name}: {size}\n")
}

/// The heading, and the columns that were read.
pub(crate) fn text(network: &Network) -> String {
    let roles = listed(roles(&network.summary));
    let start = (!roles.is_empty()).then(|| "Columns:".to_owned());
    let lines = wrap(start.into_iter().chain(roles), WIDTH);
    lines.iter().fold(heading(network), |text, line| text + line + "\n")
}

/// Which column served as what, on one line.
pub(crate) fn columns(graph: &Summary) -> Option<String> {
    Some(roles(graph).join(", ")).filter(|line| !line.is_empty())
}

/// Each role with its column, unless they are just the first two of a table without a header.
fn roles(graph: &Summary) -> Vec<String> {
    let roles = graph.column_roles();
    if roles == [("source", "1"), ("target", "2")] {
        return Vec::new();
    }
    let describe = |(role, column): (&str, &str)| match column.parse::<usize>() {
        Ok(_) => format!("{role} #{column}"),
        Err(_) => format!("{role} {}", quoted(column)),
    };
    roles.into_iter().map(describe).collect()
}
