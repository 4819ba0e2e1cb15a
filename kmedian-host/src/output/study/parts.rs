//! What a study's tables are made of.

use crate::output::sheet::{Cell, Sheet};
use crate::study::run::RANDOM;
use crate::study::series::Series;
use crate::{MethodRun, Study};

/// A method's processor time and its megabytes.
pub(super) const USED: [fn(&MethodRun) -> Option<f64>; 2] =
    [|run| run.cpu_seconds, |run| run.megabytes];

/// What a page, a figure or a LaTeX table calls the method in `column`.
pub(crate) fn shown_name(column: &str) -> &str {
    if column == RANDOM { "random, E(k)" } else { column }
}

pub(super) fn text(text: &str) -> Cell {
    Cell::Text(text.to_owned())
}

pub(super) fn whole(number: usize) -> Cell {
    Cell::Number(number as f64, 0)
}

/// A row for each network and a column for each of `methods`.
pub(super) fn by_network(
    study: &Study,
    (name, title): (&'static str, &str),
    methods: &[String],
    cell: impl Fn(&Series, &str) -> Cell,
) -> Sheet {
    let row = |series: &Series| {
        let cells = methods.iter().map(|method| cell(series, method));
        std::iter::once(text(&series.name)).chain(cells).collect()
    };
    let header = std::iter::once("network").chain(methods.iter().map(String::as_str));
    let headings =
        std::iter::once("Network").chain(methods.iter().map(|method| shown_name(method)));
    Sheet::new(name, title, header, study.networks.iter().map(row)).headed(headings)
}

/// A sheet whose `columns` each have a name for programs and a heading for people.
pub(super) fn with_columns(
    (name, title): (&'static str, &str),
    columns: &[(&str, &str)],
    rows: impl IntoIterator<Item = Vec<Cell>>,
) -> Sheet {
    Sheet::new(name, title, columns.iter().map(|column| column.0), rows)
        .headed(columns.iter().map(|column| column.1))
        .renaming(shown_name)
}
