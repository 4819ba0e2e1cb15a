//! Features, each a shape with a row of attributes, whatever format holds them.

use std::io::{BufWriter, IntoInnerError, Seek, Write};

use crate::Result;
use crate::draft::geometry::Geometry;
use crate::draft::shape::Shape;
use crate::draft::system::System;
use crate::text::amount::is_number;
use crate::text::rows::{Row, in_quotes};
use crate::text::stream::Stream;

pub(crate) struct Feature<'a> {
    /// Those of the features so far. In GeoJSON, each may add some.
    pub titles: &'a [String],
    /// Its `line` is the feature's number.
    pub row: Row,
    pub shape: Shape,
}

/// Takes a feature, or says what is wrong with it.
pub(crate) type Take<'a> = &'a mut dyn FnMut(Feature) -> std::result::Result<(), String>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Holds {
    /// Points or polygons.
    Places,
    Lines,
    /// Only attributes.
    Rows,
}

/// What a layer says of itself.
#[derive(Clone)]
pub(crate) struct Facts {
    pub format: &'static str,
    pub holds: Holds,
    /// GeoJSON may state it after the features.
    pub system: Option<System>,
    /// What the coordinates are without a system.
    pub geometry: Geometry,
    /// What the numbers of the features count.
    pub unit: &'static str,
}

impl Facts {
    pub fn new(format: &'static str, holds: Holds, system: Option<System>) -> Self {
        Self { format, holds, system, geometry: Geometry::Plane, unit: "feature" }
    }

    pub fn may_be_degrees(&self) -> bool {
        self.system.as_ref().map_or(self.geometry == Geometry::Degrees, System::is_geographic)
    }
}

pub(crate) trait Layer {
    fn facts(&self) -> &Facts;

    /// Shows `take` each feature. An error has the feature's number.
    fn each(&mut self, take: Take) -> Result<()>;
}

/// The attributes of `layer` as CSV, with a header and a line for each feature.
pub(crate) fn as_csv(layer: &mut dyn Layer) -> Result<Stream> {
    let cell = |text: &str| {
        if text.is_empty() || is_number(text) && !text.contains(',') {
            text.to_owned()
        } else {
            in_quotes(&text.replace(['\r', '\n', '\0'], " "))
        }
    };
    let (mut out, mut header) = (BufWriter::new(tempfile::tempfile()?), Vec::new());
    layer.each(&mut |Feature { titles, row, .. }| {
        header.extend(titles[header.len()..].iter().map(|title| in_quotes(title)));
        let cells: Vec<String> = (0..titles.len()).map(|at| cell(row.get(at))).collect();
        writeln!(out, "{}", cells.join(",")).map_err(|error| error.to_string())
    })?;
    let mut rows = out.into_inner().map_err(IntoInnerError::into_error)?;
    rows.rewind()?;
    Ok(Box::new(std::io::Read::chain(std::io::Cursor::new(header.join(",") + "\n"), rows)))
}

/// `message` about the CSV of a table, with the `name` of row number i, from 0, in place of its line.
pub(crate) fn by_row(
    message: &str,
    first_line: u64,
    name: impl Fn(usize) -> Option<String>,
) -> String {
    let renamed = |text: &str| {
        let mut parts = text.split("line ");
        let first = parts.next().unwrap_or_default().to_owned();
        parts.fold(first, |text, part| {
            let rest = part.trim_start_matches(|char: char| char.is_ascii_digit());
            let line: Option<u64> = part[..part.len() - rest.len()].parse().ok();
            match line.and_then(|line| name(line.checked_sub(first_line)? as usize)) {
                Some(name) => {
                    text.strip_suffix(" on ").map_or(text.clone(), |start| format!("{start} in "))
                        + &name
                        + rest
                }
                None => text + "line " + part,
            }
        })
    };
    // What stands between quotes is the user's own.
    let parts = message.split('"').zip([true, false].into_iter().cycle());
    parts
        .map(|(part, is_ours)| if is_ours { renamed(part) } else { part.to_owned() })
        .collect::<Vec<_>>()
        .join("\"")
}
