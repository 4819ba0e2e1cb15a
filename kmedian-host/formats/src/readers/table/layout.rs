//! Settles how to read an edge table, from its first rows and the user's flags.

use super::attributes::length_in;
use super::choice::{Choice, Sample};
use super::ways::{self, Ways};
use super::{header, shifted};
use crate::draft::format::Format;
use crate::draft::input::Input;
use crate::draft::quantity::Carried;
use crate::message::words::name_of;
use crate::text::amount::{Amounts, is_number};
use crate::text::cells::{are_distinct, are_numbered};
use crate::text::columns::{self, same_name};
use crate::text::lines::Head;
use crate::text::rows::{Row, column, usual};
use crate::text::separator::Separator;
use crate::text::sniff;
use crate::text::{names, roles};
use crate::{Error, ReadOptions, Result};

pub(crate) struct Layout {
    pub separator: Separator,
    pub header: Option<Row>,
    /// Header names that must not turn up as vertices.
    pub doubtful: Vec<String>,
    /// The line of the first row of data.
    pub first_line: u64,
    pub ends: [usize; 2],
    pub length: Option<usize>,
    /// Where that column holds attributes, the one that is the length.
    pub length_key: Option<String>,
    /// The columns of `cost` and `reverse_cost`.
    pub costs: Option<[usize; 2]>,
    /// The column of directions, if they are kept.
    pub ways: Option<Ways>,
    /// Whether this is a cost table, in which a pair may have no route.
    pub is_costs: bool,
    /// The further columns of a cost table.
    pub carried: Vec<Carried>,
    /// Whether the ends are named as a cost table's are.
    pub names_roles: bool,
    pub amounts: Amounts,
    /// How many cells a row may have. `None` allows any row that has the chosen columns.
    pub widths: Option<(usize, usize)>,
    /// Whether a row that starts with `#` or `%` and no space is an edge.
    pub hash_labels: bool,
    /// The number of edges that a first row of sizes declares.
    pub declared_edges: Option<u64>,
    /// How much the second and third columns overlap, if they look more like the ends.
    pub later_ends: Option<f64>,
    /// If only their place made the ends such, the other columns that could be.
    pub unnamed_rivals: Option<Vec<usize>>,
}

impl Layout {
    pub fn settle(input: &mut Input) -> Result<Self> {
        let (head, options, reading) = (&input.head, input.options, &mut input.graph.reading);
        let weighted = input.graph.edges.is_weighted();
        let is_costs = options.format == Some(Format::Costs);
        let separator = options.separator.unwrap_or_else(|| sniff::separator(head));
        let sample = Row::sample(head, separator);
        let rows: Vec<&Row> = sample.iter().filter(|row| !row.commented).collect();
        rows.iter().try_for_each(|row| columns::check_width(row.line, row.len()))?;
        let declared_edges = header::declared_edges(&rows, head.whole, options);
        if declared_edges.is_some() && options.header.is_none() {
            let message = "took the first row for the numbers of vertices and edges; --header says so, and --no-header makes it an edge";
            reading.warn("possible-sizes", message);
        }
        let top = match declared_edges {
            Some(_) => {
                header::Top { titles: &[], header: None, data: &rows[1..], doubtful: Vec::new() }
            }
            None => header::find(&rows, separator, options)?,
        };
        let data = top.data;
        let width = usual(data.iter().map(|row| row.width()));
        for title in top.titles {
            let text: Vec<&str> = title.cells().filter(|cell| !cell.is_empty()).collect();
            reading.skipped_title(title.line, &text.join(" "));
        }
        let first_data = data.first().map_or(u64::MAX, |row| row.line);
        let header = top
            .header
            .cloned()
            .or_else(|| commented_header(head, first_data, separator, width, options));
        let mut titles: Vec<&str> = header.iter().flat_map(Row::cells).collect();
        if !titles.is_empty()
            && data.iter().all(|row| row.len() == titles.len() + 1 && row.width() == row.len())
        {
            // Some tools end each row with a mark, and R leaves the column of row names out of the header.
            if column(data, titles.len()).all(|cell| !cell.contains(char::is_alphanumeric)) {
                titles.push("");
            } else if are_distinct(column(data, 0)) {
                titles.insert(0, "");
            }
        }
        let (table, is_guessed) =
            (Sample { titles: &titles, data, width }, options.columns.is_empty());
        if is_guessed && options.format.is_none() {
            reading.notes.extend(super::other::check(&table)?);
        }
        let Choice { ends, length, length_key, costs, ends_doubt, length_doubt } =
            table.choose(options)?;
        reading.notes.extend(ends_doubt);
        let ways = options.keeps_direction().then(|| Ways::find(&table, ends, reading)).flatten();
        let semicolons = separator == Separator::Semicolon;
        let wanted = if is_costs { &input.wanted[..] } else { &[] };
        let carried = Carried::find_all(wanted, &titles, data, input.graph.amounts, semicolons)?;
        // KONECT's fourth column is a time.
        let is_fixed = reading.format == "konect";
        reading.notes.extend(length_doubt.filter(|_| weighted && !is_fixed));
        let direction = titles.iter().find(|title| names::is_direction(title) && !is_costs);
        reading.notes.extend(direction.map(|title| columns::ignored_direction(title)));
        if is_costs && length.is_none() && width != 2 {
            return Err(Error::input(
                "it is not clear which column has the costs; name it with --columns CLIENT,SITE,COST",
            ));
        }
        if weighted && length.is_none() && width > 2 {
            return Err(Error::input(
                "it is not clear which column has the lengths; name it with --columns SOURCE,TARGET,LENGTH",
            ));
        }
        let lengths = data.iter().map(|row| row.get(length.unwrap_or(usize::MAX)));
        let is_telling = |cell: &str| is_number(cell) && !["1", "1.0"].contains(&cell);
        reading.ignored_lengths = !weighted
            && lengths.clone().any(|cell| is_telling(length_in(cell, length_key.as_deref())));
        if titles.is_empty()
            && is_guessed
            && ends[0] == 0
            && separator == Separator::Comma
            && may_have_index(data)
        {
            reading.warn(
                "possible-index",
                "the first column counts the rows; if it is an index, pass --columns 2,3",
            );
        }

        reading.columns = ends.map(|end| columns::name(&titles, end)).into();
        let length_name = length_key.clone().or(length.map(|at| columns::name(&titles, at)));
        reading.columns.extend(length_name.filter(|_| weighted));
        let listed = titles.iter().position(|&title| title == ways::LISTS_BOTH && ways.is_some());
        let directions = costs.into_iter().flatten().chain(ways.as_ref().map(|ways| ways.column));
        reading.direction_columns =
            directions.chain(listed).map(|at| columns::name(&titles, at)).collect();
        reading.separator = Some(name_of(separator));
        reading.header_line = header.as_ref().map(|header| header.line);
        reading.directed |= data
            .iter()
            .any(|row| row.cells().skip(2).any(|cell| cell.eq_ignore_ascii_case("directed")));

        let named = titles.iter().rposition(|title| !title.is_empty()).map_or(0, |last| last + 1);
        // Spreadsheets and people leave out the last cells of a row when they are empty.
        let first = data.first().map_or((0, 0), |row| (row.width(), row.len()));
        let widths = if separator == Separator::Space || titles.is_empty() {
            (first.0, first.1)
        } else {
            (named.min(usual(data.iter().map(|row| row.len()))), titles.len())
        };
        let hashed = |row: &&Row| ends.iter().any(|&end| row.get(end).starts_with(['#', '%']));
        Ok(Self {
            separator,
            declared_edges,
            later_ends: (titles.is_empty() && is_guessed && !is_costs && ends == [0, 1])
                .then(|| shifted::later_ends(data))
                .flatten(),
            unnamed_rivals: (is_guessed && !table.are_named(ends)).then(|| {
                table.possible_ends().into_iter().filter(|at| !ends.contains(at)).collect()
            }),
            first_line: top
                .header
                .or(declared_edges.map(|_| rows[0]))
                .map_or(top.titles.last().map_or(0, |title| title.line), |header| header.line)
                + 1,
            doubtful: top.doubtful,
            ends,
            length: weighted.then(|| length.unwrap_or(ends[0].max(ends[1]).saturating_add(1))),
            length_key,
            costs: costs.filter(|_| !is_costs),
            ways,
            is_costs,
            carried,
            names_roles: ends.iter().all(|&end| end < titles.len())
                && (roles::is_site(titles[ends[0]])
                    || roles::is_site(titles[ends[1]])
                    || names::folded(titles[ends[0]]).starts_with("origin")),
            amounts: input.graph.amounts.learn(lengths, semicolons),
            widths: is_guessed.then_some(widths),
            hash_labels: data.iter().any(hashed)
                || (top.header.is_some()
                    && separator != Separator::Space
                    && !data.iter().all(|row| is_number(row.get(ends[0])))),
            header,
        })
    }
}

/// The last comment above the data, if it names the columns as SNAP's and STRING's do.
fn commented_header(
    head: &Head,
    first_data: u64,
    separator: Separator,
    width: usize,
    options: &ReadOptions,
) -> Option<Row> {
    let (line, text) = (1..first_data)
        .zip(head.text.lines())
        .filter(|(_, text)| !text.trim().is_empty())
        .last()?;
    let mut row = Row::of(text.strip_prefix(['#', '%'])?.trim_start(), separator);
    row.line = line;
    let wanted = options.columns.iter().chain(&options.length_column).any(|name| {
        name.parse::<usize>().is_err() && row.cells().any(|cell| same_name(cell, name))
    });
    let cells: Vec<&str> = row.cells().collect();
    let has_twins = separator != Separator::Space && names::twins(&cells).is_some();
    let named = wanted || names::ends(&cells).is_some() || has_twins;
    (named && row.width() == width && options.header != Some(false)).then_some(row)
}

/// Whether the rows could as well be a count from 0, then two integer vertices.
fn may_have_index(data: &[&Row]) -> bool {
    let is_integer = |column: usize| data.iter().all(|row| row.get(column).parse::<u64>().is_ok());
    data.len() > 3
        && data[0].get(0) == "0"
        && are_numbered(column(data, 0))
        && is_integer(1)
        && is_integer(2)
        && data.iter().any(|row| row.get(2) != data[0].get(2))
}
