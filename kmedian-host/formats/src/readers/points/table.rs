//! A table with a point in each row.

use super::records::Records;
use crate::draft::geometry::Geometry;
use crate::draft::input::Input;
use crate::draft::reading::Reading;
use crate::draft::reference::Reference;
use crate::draft::shape::Shape;
use crate::draft::system::System;
use crate::message::error::quoted;
use crate::message::words::name_of;
use crate::text::amount::{self, Decimal, is_number};
use crate::text::cells::is_unknown;
use crate::text::columns::{self, Role};
use crate::text::rows::{Row, TITLE_ROWS, usual};
use crate::text::separator::Separator;
use crate::text::{roles, sniff};
use crate::{Error, ReadOptions, Result, Warning};

/// The columns of a point.
struct Choice {
    /// Two of numbers, or one of shapes.
    coordinates: Vec<usize>,
    geometry: Geometry,
    label: Option<usize>,
}

pub(crate) fn read(input: &mut Input) -> Result<Records> {
    let (options, reading) = (input.options, &mut input.graph.reading);
    let separator = options.separator.unwrap_or_else(|| sniff::separator(&input.head));
    let sample = Row::sample(&input.head, separator);
    sample.iter().try_for_each(|row| columns::check_width(row.line, row.len()))?;
    let sample: Vec<&Row> = sample.iter().filter(|row| !row.commented).collect();
    let width = usual(sample.iter().rev().map(|row| row.len()));
    let names_axes = |row: &Row| names_axes(&row.cells().collect::<Vec<_>>());
    let is_data = |row: &&Row| {
        (row.cells().filter(|cell| is_number(cell)).count() > 1
            && row.len() >= width
            && !names_axes(row))
            || row.cells().any(|cell| well_known(cell).is_some())
    };
    let named = sample.iter().take(TITLE_ROWS).take_while(|row| !is_data(row)).enumerate();
    let named = named.filter(|(_, row)| names_axes(row)).last().map(|(at, _)| at + 1);
    let first = match options.header {
        Some(false) => 0,

        header => named
            .or_else(|| sample.iter().take(TITLE_ROWS).position(is_data))
            .unwrap_or(1)
            .max(usize::from(header.is_some()))
            .min(sample.len()),
    };
    let (above, data) = sample.split_at(first);
    for title in above.iter().rev().skip(1).rev() {
        reading.skipped_title(title.line, title.get(0));
    }
    let header = above.last();
    let mut titles: Vec<&str> = header.iter().flat_map(|header| header.cells()).collect();
    // R leaves the column of row names out of the header.
    if header.is_some() && data.iter().all(|row| row.width() == titles.len() + 1) {
        titles.insert(0, "");
    }
    if data.is_empty() {
        // The sample ends at a row that cannot be read, whose fault is the one to tell.
        while Row::default().read(&mut input.text, separator)? {}
        return Err(Error::input("there are no points"));
    }
    let Choice { coordinates, geometry, label } = choose(&titles, data, options, reading)?;
    let cells = data.iter().flat_map(|row| coordinates.iter().map(|&at| row.get(at)));
    let has_semicolons = separator == Separator::Semicolon;
    let decimal =
        options.decimal.unwrap_or_else(|| decimal_mark(cells, geometry, has_semicolons, reading));

    let (mut row, mut records) = (Row::default(), Records::new("line", options, &input.wanted));
    records.titles = titles.iter().map(|&title| title.to_owned()).collect();
    (records.coordinates, records.label, records.has_semicolons) =
        (coordinates.clone(), label, has_semicolons);
    let stated =
        Some(data[0].get(coordinates[0])).and_then(|cell| with_system(cell).0).map(System::parse);
    let may_be_degrees = stated.as_ref().is_some_and(System::is_geographic);
    let most = if header.is_some() { titles.len() } else { width };
    while row.read(&mut input.text, separator)? {
        let is_above =
            header.is_some_and(|top| row.line <= top.line || top.cells().eq(row.cells()));
        let place = || place(&row, &coordinates, decimal, may_be_degrees);
        if is_above
            || (row.commented && (row.len() != most || row.get(0).len() < 2 || place().is_err()))
        {
            continue;
        }
        if row.width() > most || (separator == Separator::Space && row.width() < most) {
            let cause = format!(
                "the row has {} cells, not {most}; quote a cell that holds the separator",
                row.width()
            );
            return Err(Error::at_line(row.line, cause));
        }
        let (place, is_area) = place().map_err(|cause| Error::at_line(row.line, cause))?;
        let system = |row: &Row| with_system(row.get(coordinates[0])).0.map(str::to_owned);
        if coordinates.len() == 1 && system(&row) != system(data[0]) {
            return Err(Error::at_line(row.line, "the shape has another SRID than the first"));
        }
        records.areas += usize::from(is_area);
        records.push(&row, place);
    }
    reading.separator = Some(name_of(separator));
    reading.header_line = header.map(|header| header.line);
    records.is_stated = stated.is_some();
    records.reference = match geometry {
        Geometry::Degrees => Reference::bare(geometry),
        _ => Reference::of(&records.places, stated, geometry, options)?,
    };
    Ok(records)
}

/// Whether two of `titles` name the coordinates.
pub(crate) fn names_axes(titles: &[&str]) -> bool {
    [roles::degrees(titles), roles::axes(titles)]
        .iter()
        .any(|[x, y]| x.first().zip(y.first()).is_some_and(|(x, y)| x != y))
}

fn choose(
    titles: &[&str],
    data: &[&Row],
    options: &ReadOptions,
    reading: &mut Reading,
) -> Result<Choice> {
    let width = titles.len().max(data[0].width());
    let find = |name: &String| columns::find_within("--columns", name, titles, width);
    let plane = |coordinates, label| Choice { coordinates, geometry: Geometry::Plane, label };
    let [longitudes, latitudes] = roles::degrees(titles);
    if let [label @ .., x, y] = &options.columns[..] {
        let (label, x, y) = (label.first().map(find).transpose()?, find(x)?, find(y)?);
        let is_degrees = |[x, y]: &[usize; 2]| longitudes.contains(x) && latitudes.contains(y);
        return Ok(match [[x, y], [y, x]].into_iter().find(is_degrees) {
            Some(pair) => Choice { coordinates: pair.into(), geometry: Geometry::Degrees, label },
            None => plane(vec![x, y], label),
        });
    }
    let has_numbers = |&at: &usize| data.iter().any(|row| is_number(row.get(at)));
    let kinds =
        [(Geometry::Degrees, [longitudes, latitudes]), (Geometry::Plane, roles::axes(titles))];
    let mut pairs = Vec::new();
    for (geometry, mut both) in kinds {
        if both.iter().any(|named| named.len() > 1) {
            both.iter_mut().for_each(|named| named.retain(has_numbers));
        }
        let found = both[0].iter().zip(&both[1]).filter(|(x, y)| x != y);
        pairs.extend(found.map(|(&x, &y)| (geometry, [x, y])));
    }
    if let Some((&(geometry, pair), others)) = pairs.split_first() {
        let rivals: Vec<usize> =
            others.iter().flat_map(|other| other.1).filter(|at| !pair.contains(at)).collect();
        reading.notes.extend(Role::Coordinates.doubt(titles, &pair, &rivals));
        return Ok(Choice { coordinates: pair.into(), geometry, label: None });
    }
    if let Some(at) = (0..width).find(|&at| well_known(data[0].get(at)).is_some()) {
        return Ok(plane(vec![at], None));
    }
    let is_pair = |cell: &str| {
        let parts: Vec<&str> =
            cell.trim_matches(['(', ')', '[', ']']).split([',', ';']).map(str::trim).collect();
        parts.len() == 2 && parts.iter().all(|part| part.contains('.') && is_number(part))
    };
    if let Some(at) = (0..width).find(|&at| is_pair(data[0].get(at))) {
        return Err(Error::input(format!(
            "the column {} has both coordinates, in an order that cannot be told; split it into lon and lat, or x and y",
            quoted(&columns::name(titles, at))
        )));
    }
    let is_label = |row: &&Row| !is_number(row.get(0)) || row.get(0).parse::<u64>().is_ok();
    let choice = match width {
        2 => plane(vec![0, 1], None),
        3 if titles.is_empty() && data.iter().all(is_label) => plane(vec![1, 2], Some(0)),
        _ => {
            return Err(Error::input(
                "no columns are called x and y, or longitude and latitude; name them with --columns X,Y",
            ));
        }
    };
    reading.notes.push(guessed_axes(titles, [choice.coordinates[0], choice.coordinates[1]]));
    Ok(choice)
}

/// The warning that the columns `axes` were taken for their place alone.
pub(crate) fn guessed_axes(titles: &[&str], axes: [usize; 2]) -> Warning {
    let [x, y] = axes.map(|at| quoted(&columns::name(titles, at)));
    let message = format!(
        "took the columns {x} and {y} for x and y in a plane; if they are degrees, call them lon and lat in a header"
    );
    Warning::new("ambiguous-coordinates", message)
}

/// The decimal mark of the coordinates in `cells`. Degrees have no thousands to group.
fn decimal_mark<'a>(
    cells: impl Iterator<Item = &'a str> + Clone,
    geometry: Geometry,
    has_semicolons: bool,
    reading: &mut Reading,
) -> Decimal {
    let has_comma = cells.clone().any(|cell| cell.contains(','));
    amount::shown_decimal(cells).unwrap_or_else(|| {
        if has_comma && geometry == Geometry::Plane && !has_semicolons {
            let message = "took the commas in the coordinates for decimal marks; if they group digits, pass --decimal point";
            reading.warn("ambiguous-decimal", message);
        }
        if has_comma { Decimal::Comma } else { Decimal::Point }
    })
}

/// The place of `row`, and whether that is the centroid of a polygon.
fn place(
    row: &Row,
    columns: &[usize],
    decimal: Decimal,
    may_be_degrees: bool,
) -> std::result::Result<([f64; 2], bool), String> {
    let number = |at: usize| match row.get(at) {
        cell if is_unknown(cell) => Err("a coordinate is missing".to_owned()),
        cell => {
            let bare = cell.trim_end_matches('°');
            let value = amount::parse(bare, decimal).or_else(|| amount::value(bare));
            value.ok_or_else(|| format!("the coordinate {} is not a decimal number", quoted(cell)))
        }
    };
    match *columns {
        [x, y] => Ok(([number(x)?, number(y)?], false)),
        _ => {
            let cell = row.get(columns[0]);
            let shape = well_known(cell)
                .ok_or_else(|| format!("{} is not POINT (x y) or a polygon", quoted(cell)))?;
            Ok((shape.place(may_be_degrees)?, !shape.rings.is_empty()))
        }
    }
}

/// The code in the `SRID=4326;` that PostGIS writes before a shape, and the rest of `cell`.
fn with_system(cell: &str) -> (Option<&str>, &str) {
    let parts = cell.strip_prefix("SRID=").and_then(|rest| rest.split_once(';'));
    parts.map_or((None, cell), |(code, rest)| (Some(code).filter(|&code| code != "0"), rest))
}

/// The points or polygons in well-known text, as GeoPandas, QGIS and PostGIS write it.
fn well_known(cell: &str) -> Option<Shape> {
    Shape::of_text(with_system(cell).1).filter(|shape| shape.lines.is_empty())
}
