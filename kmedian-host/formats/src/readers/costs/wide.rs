//! Tells a wide cost table from a long one, and finds its labels.

use crate::Result;
use crate::draft::input::Input;
use crate::draft::reading::Reading;
use crate::message::error::quoted;
use crate::text::amount::{is_number, is_zero};
use crate::text::cells::{are_distinct, are_numbered, is_cost, is_no_route};
use crate::text::columns::{self, Role};
use crate::text::rows::{Row, TITLE_ROWS, usual};
use crate::text::separator::Separator;
use crate::text::{grid, names, roles, sniff};

/// Fewer costs may count up by chance.
const COUNTING_ROWS: usize = 5;

/// The layout of a wide table.
pub(crate) struct Wide {
    pub separator: Separator,
    pub header_line: Option<u64>,
    pub first_line: u64,
    /// A title for each column, or none.
    pub titles: Vec<String>,
    pub width: usize,
    /// Whether rows leave out their last cells when those are empty.
    pub is_ragged: bool,
    /// The column of the clients' labels. Without one they count from 0.
    pub label: Option<usize>,
    pub sites: Vec<usize>,
    /// The first rows of data.
    pub sample: Vec<Row>,
}

/// Whether `title` is what stands above a column of labels.
fn is_corner(title: &str) -> bool {
    names::is_index(title)
        || names::mentions_vertex(title)
        || roles::is_client(title)
        || title.contains(['/', '\\'])
}

/// The first rows of a table, below its titles.
struct Top<'a> {
    titles: Vec<&'a str>,
    data: Vec<&'a Row>,
    width: usize,
}

impl<'a> Top<'a> {
    fn new(rows: &'a [Row], header: Option<bool>) -> Self {
        let (first, below) = (&rows[0], &rows[1..]);
        let lacks_corner = !first.get(0).is_empty()
            && !below.is_empty()
            && below.iter().all(|row| row.len() == first.len() + 1 && row.width() > first.len());
        let has_text = |column: usize| !is_cost(first.get(column));
        let is_above_costs = |column: usize| below.iter().any(|row| is_number(row.get(column)));
        let has_header = header.unwrap_or(
            lacks_corner
                || first.get(0).is_empty()
                || (0..first.len()).any(|column| has_text(column) && is_above_costs(column))
                || (has_text(0) && is_corner(first.get(0)) && !first.get(0).contains(char::is_numeric))
                // pandas numbers the columns that have no names.
                || (first.len() > 3 && first.get(0) == "0" && are_numbered(first.cells())
                    && below.len() + 1 != first.len()),
        );
        let data: Vec<&Row> = rows[usize::from(has_header)..].iter().collect();
        let mut titles: Vec<&str> =
            first.cells().take(first.width()).filter(|_| has_header).collect();
        if has_header && lacks_corner {
            titles.insert(0, "");
        }
        let widest = data.iter().map(|row| row.width()).max().unwrap_or(0);
        let width = if has_header { titles.len() } else { first.len().min(widest) };
        Self { titles, data, width }
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.data.iter().map(move |row| row.get(column))
    }

    fn is_unique(&self, column: usize) -> bool {
        are_distinct(self.cells(column))
    }

    fn is_text(&self, column: usize) -> bool {
        !self.cells(column).any(is_number) && !self.cells(column).all(is_no_route)
    }

    /// Whether `column` is named as one of ids, and has distinct whole numbers.
    fn has_ids(&self, column: usize) -> bool {
        // ID is a state too, so capitals alone do not decide among many short names.
        let is_code = |title: &&str| title.len() == 2 && title.chars().all(char::is_uppercase);
        self.titles
            .get(column)
            .is_some_and(|title| names::is_id(title) && (column < 2 || !is_code(title)))
            && self.is_unique(column)
            && self.cells(column).all(|cell| cell.parse::<u64>().is_ok())
    }

    /// Whether `column` goes up by one from each row to the next, for longer than chance allows.
    fn counts_up(&self, column: usize) -> bool {
        let numbers: Vec<Option<i64>> = self.cells(column).map(|cell| cell.parse().ok()).collect();
        numbers.len() >= COUNTING_ROWS
            && numbers[0] != Some(0)
            && numbers
                .array_windows()
                .all(|[a, b]| a.is_some() && a.and_then(|a| a.checked_add(1)) == *b)
    }

    fn is_long(&self) -> bool {
        let texts: Vec<usize> = (1..self.width).filter(|&at| self.is_text(at)).collect();
        let starts_with_site = self.starts_series() && !self.is_text(0);
        let costs = self.width.saturating_sub(usize::from(!starts_with_site) + texts.len());
        let could_be_ids =
            |at| self.cells(at).all(|cell| !is_number(cell) || cell.parse::<u64>().is_ok());
        if self.titles.is_empty() {
            return !texts.is_empty()
                || (self.width == 3 && could_be_ids(0) && could_be_ids(1) && !self.is_unique(1));
        }
        let lengths = names::lengths(&self.titles[1..]).len();
        if !texts.is_empty() && names::is_surely_length(self.titles[0]) && !self.is_text(0) {
            return true;
        }
        let names_ends = roles::cost_ends(&self.titles).is_some()
            || (names::ends(&self.titles).is_some() && self.width <= 4 && lengths > 0);
        let repeats_text = texts.iter().any(|&at| !self.is_unique(at));
        let has_one_cost = lengths == 1 && (self.width <= 4 || !self.is_unique(0));
        // A client has one row in a wide table, but a column of costs may repeat itself.
        let has_labels = self.is_text(0) || (self.width == 3 && !self.starts_series());
        let repeats_client = has_labels && !self.titles[0].is_empty() && !self.is_unique(0);
        (self.width > 2 && (names_ends || has_one_cost))
            || grid::ends(&self.titles, &self.data).is_some()
            || (!texts.is_empty() && costs < 2)
            || (repeats_text && lengths > 0)
            || repeats_client
    }

    /// Whether the first title is like the second, as `S1` is like `S2`.
    fn starts_series(&self) -> bool {
        let stem = |at: usize| self.titles[at].trim_end_matches(char::is_numeric);
        self.titles.len() > 1 && stem(0) == stem(1) && stem(0) != self.titles[0]
    }

    /// Whether the last column names the clients, and the first is a site. A guess goes into
    /// `reading`.
    fn ends_with_labels(&self, reading: &mut Reading) -> bool {
        let ([first, .., last], at) = (&self.titles[..], self.width - 1) else { return false };
        let (is_text, is_series) = (self.is_text(at), self.starts_series());
        let is_named = names::is_index(last) || (roles::is_client(last) && !names::is_demand(last));
        if !self.is_unique(at) || !self.cells(0).all(is_cost) || (is_corner(first) && !is_series) {
            return false;
        }
        let could_be_ids = self.is_unique(0) && self.cells(0).all(|id| id.parse::<u64>().is_ok());
        let is_sure = if is_series { is_text || is_named } else { is_text && !could_be_ids };
        if is_named && !is_sure {
            reading.notes.extend(Role::Client.doubt(&self.titles, &[at], &[0]));
        }
        is_sure || is_named
    }

    /// Whether the first column names the clients. A guess goes into `reading`.
    fn has_labels(&self, reading: &mut Reading) -> bool {
        let is_hollow = self.data.len() == self.width
            && self.data.iter().enumerate().all(|(at, row)| is_zero(row.get(at)));
        let corner = self.titles.first();
        if !self.cells(0).all(is_cost) || corner.is_some_and(|corner| corner.is_empty()) {
            return true;
        }
        if self.starts_series() || is_hollow {
            return false;
        }
        if corner.is_some_and(|corner| is_corner(corner)) {
            return true;
        }
        let has_labels = match corner {
            Some(_) => self.is_unique(0),
            None => self.data.len() > 2 && are_numbered(self.cells(0)),
        };
        let message = match has_labels {
            true => {
                "took the first column for the clients' labels; if it is a site, name theirs with --label-column, or put one before it"
            }
            false => {
                "took the first column for a site, and numbered the clients from 0; if it has their labels, pass --label-column 1"
            }
        };
        reading.warn("ambiguous-label", message);
        has_labels
    }

    /// The columns after any `label`. If none of them is a site, because they are text or are
    /// `carried`, it is those before it that do not name the clients in another way.
    fn beside(&self, label: Option<usize>, carried: &[usize]) -> Vec<usize> {
        let after = label.map_or(0, |label| label + 1)..self.width;
        if after.clone().any(|at| !self.is_text(at) && !carried.contains(&at)) {
            return after.collect();
        }
        let names_clients = |title: &&str| names::is_index(title) || roles::is_client(title);
        let before = 0..label.unwrap_or(0);
        before.filter(|&at| !self.titles.get(at).is_some_and(names_clients)).chain(after).collect()
    }
}

/// How many of the first `rows` stand above the row of the sites, as a pivot table's do. Such a row leaves
/// some sites without a name of their own.
fn upper_headers(rows: &[Row]) -> usize {
    let is_upper = |[row, below]: &[Row; 2]| {
        let names_sites = below.width() > 2
            && are_distinct(below.cells().skip(1))
            && below.cells().skip(1).all(|cell| !cell.is_empty());
        let is_text = row.cells().skip(1).any(|cell| !is_cost(cell));
        let has_gaps = row.width() < below.width() || !are_distinct(row.cells().skip(1));
        names_sites
            && is_text
            && has_gaps
            && (is_corner(below.get(0))
                || roles::is_site(below.get(0))
                || !below.cells().any(is_number))
    };
    rows.array_windows().take(TITLE_ROWS).take_while(|pair| is_upper(pair)).count()
}

impl Wide {
    /// The layout of `input`, unless it is a long table.
    pub fn find(input: &mut Input) -> Result<Option<Self>> {
        let (options, reading) = (input.options, &mut input.graph.reading);
        let separator = options.separator.unwrap_or_else(|| sniff::separator(&input.head));
        let mut rows = Row::sample(&input.head, separator);
        rows.retain(|row| !row.commented);
        let width = usual(rows.iter().rev().map(Row::len));
        let is_title = |row: &&Row| {
            let is_prose = separator == Separator::Space && row.len().abs_diff(width) > 1;
            !is_number(row.get(0)) && ((row.width() == 1 && width > 1) || is_prose)
        };
        let mut skipped = rows.iter().take(TITLE_ROWS).take_while(is_title).count();
        if options.header.is_none() {
            skipped += upper_headers(&rows[skipped..]);
            // Below the sites, pandas gives the name of the clients a row of its own.
            if rows
                .get(skipped + 1)
                .is_some_and(|row| row.width() == 1 && width > 1 && roles::is_client(row.get(0)))
            {
                rows.remove(skipped + 1);
            }
        }
        if !options.columns.is_empty() || options.length_column.is_some() || skipped == rows.len() {
            return Ok(None);
        }
        let top = Top::new(&rows[skipped..], options.header);
        if top.data.is_empty() || top.width == 0 || top.is_long() {
            return Ok(None);
        }
        for title in &rows[..skipped] {
            reading.skipped_title(title.line, title.get(0));
        }
        let find = |name: &String| columns::find_within("", name, &top.titles, top.width).ok();
        // A column's number may be meant for a table of demand.
        let given = options.label_columns.iter().filter_map(find).find(|&at| {
            at == 0 || top.is_text(at) || top.titles.get(at).is_some_and(|title| is_corner(title))
        });
        // pandas and R write row numbers before the labels.
        let has_index = top.titles.first().is_some_and(|title| names::is_index(title))
            && (top.is_text(1) || top.has_ids(1))
            && top.is_unique(1)
            && are_numbered(top.cells(0));
        let label = given
            .or_else(|| top.ends_with_labels(reading).then_some(top.width - 1))
            .or_else(|| top.has_labels(reading).then_some(usize::from(has_index)));
        let carried: Vec<usize> = input.wanted.iter().filter_map(|(_, name)| find(name)).collect();
        let (texts, sites): (Vec<usize>, Vec<usize>) = top
            .beside(label, &carried)
            .into_iter()
            .partition(|&at| top.is_text(at) || top.has_ids(at) && !carried.contains(&at));
        if let Some(&at) = sites.iter().find(|&&at| top.counts_up(at) && !carried.contains(&at)) {
            let name = quoted(&columns::name(&top.titles, at));
            reading.warn("possible-index", format!("took the column {name} for a site, though it counts the rows; if it is none, delete it"));
        }
        if let Some(&at) = texts.first() {
            let name = quoted(&columns::name(&top.titles, at));
            reading
                .warn("skipped-column", format!("skipped the column {name}, which has no costs"));
        }
        if top.titles.is_empty() && options.header.is_none() {
            let message = "took each column for a site, numbered from 0; if the first row names them, pass --header, and if each row is one pair, pass --columns CLIENT,SITE,COST";
            reading.warn("possible-header", message);
        }
        if label.and_then(|at| top.titles.get(at)).is_some_and(|title| roles::is_site(title)) {
            let message = "took the rows for clients and the columns for sites; if the rows are sites, transpose the table";
            reading.warn("possible-transpose", message);
        }
        Ok(Some(Self {
            separator,
            header_line: (!top.titles.is_empty()).then_some(rows[skipped].line),
            first_line: top.data[0].line,
            titles: top.titles.iter().map(|&title| title.to_owned()).collect(),
            width: top.width,
            is_ragged: separator != Separator::Space
                && top.data.iter().filter(|row| row.len() < top.width).count() > 1,
            label,
            sites,
            sample: top.data.into_iter().cloned().collect(),
        }))
    }
}
