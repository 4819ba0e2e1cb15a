//! Tells a table's separator from its first lines.

use super::amount::is_number;
use super::lines::Head;
use super::rows::{Row, SAMPLE_ROWS, is_comment, usual};
use super::separator::{Separator, excel_hint};

/// The separator that splits the most lines of `head` into two or more cells.
pub(crate) fn separator(head: &Head) -> Separator {
    use Separator::{Comma, Pipe, Semicolon, Space, Tab};
    let all = [Tab, Semicolon, Comma, Pipe, Space];
    let declared = head.text.lines().next().and_then(excel_hint);
    if let Some(separator) = all.into_iter().find(|separator| declared == Some(separator.char())) {
        return separator;
    }
    let lines: Vec<&str> = head
        .text
        .lines()
        .filter(|line| !line.trim().is_empty() && !is_comment(line))
        .take(SAMPLE_ROWS)
        // The commas in networkx's trailing {...} separate nothing.
        .map(|line| {
            line.find('{')
                .filter(|_| line.trim_end().ends_with('}') && line.contains(':'))
                .map_or(line, |at| &line[..=at])
        })
        .collect();
    let split = |separator| -> Vec<Row> {
        let rows = lines.iter().map(|line| Row::of(line, separator));
        rows.filter(|row| {
            row.len() > 1
                && !row.cells().any(|cell| cell.starts_with('"'))
                // The semicolon in PostGIS's SRID=4326;POINT(1 2) separates nothing.
                && !(separator == Semicolon && row.cells().any(|cell| cell.contains("SRID=") && !cell.contains('(')))
                && row.get(0).starts_with('(') <= row.get(0).contains(')')
        })
        .collect()
    };
    let counts = all.map(|separator| split(separator).len());
    // A title or a damaged row may lack the separator, while names may all contain spaces.
    let most = counts.into_iter().max().unwrap_or(0);
    let enough =
        |count: usize| count > 0 && (count * 10 >= most * 8 || (count > 1 && count + 2 >= most));
    let mut fitting = all
        .into_iter()
        .zip(counts)
        .filter(|&(_, count)| enough(count))
        .map(|(separator, _)| separator);
    let Some(first) = fitting.next().filter(|&first| first != Space) else { return Space };
    let even = |separator| {
        let rows = split(separator);
        let width = usual(rows.iter().map(Row::len));
        rows.iter().filter(|row| row.len() == width).count()
    };
    let best = fitting
        .filter(|&other| other != Space)
        .fold(first, |best, other| if even(other) > even(best) + 2 { other } else { best });
    // "1 2<tab>5" and "a b 1,5" are separated by spaces, though another separator splits them.
    let (by_best, by_space) = (split(best), split(Space));
    let are_several = |cell: &str| cell.contains(' ') && cell.split_whitespace().all(is_number);
    // The second cell may be one number with grouped digits.
    let spaced_numbers =
        |row: &Row| are_several(row.get(0)) || (are_several(row.get(1)) && !is_number(row.get(1)));
    let decimal_tail = |row: &Row| {
        row.len() > 2
            && row.cells().take(2).all(|cell| !cell.contains(','))
            && row.cells().skip(2).all(is_number)
    };
    let mixed = best == Tab
        && by_best.iter().any(spaced_numbers)
        && by_space.iter().skip(1).all(|row| row.cells().all(is_number));
    let decimals = best == Comma
        && by_space.len() == lines.len()
        && by_space.iter().skip(usize::from(lines.len() > 1)).all(decimal_tail)
        && by_best.len() <= by_space.len()
        && (by_best.len() < lines.len() || decimal_tail(&by_space[0]));
    if mixed || decimals { Space } else { best }
}
