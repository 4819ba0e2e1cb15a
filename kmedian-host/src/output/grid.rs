//! Lines and columns for a terminal.

use unicode_width::UnicodeWidthStr;

use crate::support::text::{clipped, visible};

/// Tables keep to a default terminal's width, so that they are the same everywhere.
pub(crate) const WIDTH: usize = 80;
/// A last column gets this width even if the table then overflows. Less would clip most labels.
const LEAST_ROOM: usize = 16;

/// Lines of at most `width` that hold `items` with a space between them.
pub(crate) fn wrap<S: AsRef<str>>(items: impl IntoIterator<Item = S>, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        let item = clipped(&visible(item.as_ref()), width);
        match lines.last_mut().filter(|line| line.width() + 1 + item.width() <= width) {
            Some(line) => line.extend([" ", &item]),
            None => lines.push(item),
        }
    }
    lines
}

/// `text` as a paragraph, ending in a line break.
pub(crate) fn paragraph(text: &str) -> String {
    wrap(text.split(' '), WIDTH).join("\n") + "\n"
}

/// `items` with a comma after all but the last.
pub(crate) fn listed(mut items: Vec<String>) -> Vec<String> {
    items.iter_mut().rev().skip(1).for_each(|item| item.push(','));
    items
}

/// Each name with its words beside it.
pub(crate) fn named_lines(rows: &[(&str, String)]) -> String {
    let mut grid = Grid::new("<");
    rows.iter().for_each(|(name, _)| grid.row([name]));
    grid.render_with(|row| wrap(rows[row].1.split(' '), grid.room()))
}

/// Columns of text, two spaces apart.
pub(crate) struct Grid {
    /// A `<` or `>` for each column's alignment.
    alignment: String,
    rows: Vec<Vec<String>>,
}

impl Grid {
    pub fn new(alignment: impl Into<String>) -> Self {
        Self { alignment: alignment.into(), rows: Vec::new() }
    }

    pub fn row<S: AsRef<str>>(&mut self, cells: impl IntoIterator<Item = S>) {
        self.rows.push(cells.into_iter().map(|cell| visible(cell.as_ref()).into_owned()).collect());
    }

    fn widths(&self) -> Vec<usize> {
        let width = |column| {
            self.rows
                .iter()
                .filter_map(|row| row.get(column))
                .map(|cell: &String| cell.width())
                .max()
        };
        (0..self.alignment.len()).map(|column| width(column).unwrap_or(0)).collect()
    }

    /// The width that is left for one more column.
    pub fn room(&self) -> usize {
        WIDTH.saturating_sub(self.widths().iter().map(|width| width + 2).sum()).max(LEAST_ROOM)
    }

    pub fn render(&self) -> String {
        self.render_with(|_| Vec::new())
    }

    /// Renders the grid with a last column, whose lines for each row `last` gives.
    pub fn render_with(&self, mut last: impl FnMut(usize) -> Vec<String>) -> String {
        let widths = self.widths();
        let mut text = String::new();
        for (index, row) in self.rows.iter().enumerate() {
            let mut line = String::new();
            for (column, (width, side)) in widths.iter().zip(self.alignment.chars()).enumerate() {
                let cell = row.get(column).map_or("", String::as_str);
                let padding = " ".repeat(width - cell.width());
                line.extend(if side == '<' {
                    [cell, &padding, "  "]
                } else {
                    [&padding, cell, "  "]
                });
            }
            let (indent, tails) = (" ".repeat(line.width()), last(index));
            line.push_str(tails.first().map_or("", String::as_str));
            text.extend([line.trim_end(), "\n"]);
            tails.iter().skip(1).for_each(|tail| text.extend([&indent, tail, "\n"]));
        }
        text
    }
}
