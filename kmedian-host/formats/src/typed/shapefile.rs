//! Esri's Shapefile: shapes in a `.shp`, with their attributes in a `.dbf`, their system in a `.prj` and
//! the attributes' encoding in a `.cpg`.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};

use dbase::{CodePageMark, FieldType};
use encoding_rs::Encoding;
use shapefile::record::traits::HasXY;
use shapefile::{PolygonRing, ShapeReader, ShapeType};

use super::layer::{Facts, Feature, Holds, Layer, Take};
use crate::draft::shape::{Course, Ring, Shape};
use crate::draft::system::System;
use crate::message::error::{quoted, reason};
use crate::source::{Source, archive};
use crate::text::lines;
use crate::text::rows::Row;
use crate::{Error, Result};

/// So much of a `.prj` or a `.cpg` is read.
const MAX_TEXT: u64 = 1 << 16;
/// The first byte of a record that was deleted.
const DELETED: u8 = b'*';

/// The file code, and the version after the file's length.
pub(super) fn recognises(first: &[u8]) -> bool {
    first.starts_with(&9994u32.to_be_bytes())
        && first.get(28..32).is_none_or(|version| version == 1000u32.to_le_bytes())
}

pub(super) struct Shapefile {
    shapes: ShapeReader<BufReader<File>>,
    attributes: Option<Attributes>,
    facts: Facts,
}

fn damaged(ending: &str, error: impl std::fmt::Display) -> String {
    format!("the Shapefile's .{ending} is cut short or damaged ({error})")
}

impl Shapefile {
    pub fn open(source: &mut Source) -> Result<Self> {
        let file = match &source.file {
            Some(path) => File::open(path)?,
            None => archive::spool(&mut source.stream, 0, "the Shapefile")?,
        };
        let size = file.metadata()?.len();
        // After an edit, only the index knows which records count.
        let shapes = match source.sides.remove("shx") {
            Some(index) => ShapeReader::with_shx(BufReader::new(file), BufReader::new(index)),
            None => ShapeReader::new(BufReader::new(file)),
        };
        let shapes = shapes.map_err(|error| Error::input(damaged("shp or .shx", error)))?;
        // The header counts in words of two bytes.
        let declared = 2 * i64::from(shapes.header().file_length);
        if !(0..=size as i64).contains(&declared) {
            return Err(Error::input(damaged(
                "shp",
                format!("it has {size} of its {declared} bytes"),
            )));
        }
        let mut text = |ending: &str| {
            let mut bytes = Vec::new();
            source
                .sides
                .remove(ending)
                .map(|file| file.take(MAX_TEXT).read_to_end(&mut bytes))
                .transpose()?;
            Result::Ok(
                Some(lines::decode(&bytes).trim().to_owned()).filter(|text| !text.is_empty()),
            )
        };
        let (system, encoding) = (text("prj")?.map(|text| System::parse(&text)), text("cpg")?);
        let attributes =
            source.sides.remove("dbf").map(|file| Attributes::open(file, encoding.as_deref()));
        let attributes = attributes.transpose().map_err(Error::input)?;
        if attributes.is_none() {
            source.notes.push(crate::Warning::new(
                "missing-attributes",
                "the Shapefile has no .dbf beside it, so its features have no attributes",
            ));
        }
        let holds = match shapes.header().shape_type {
            ShapeType::Polyline | ShapeType::PolylineM | ShapeType::PolylineZ => Holds::Lines,
            ShapeType::NullShape => Holds::Rows,
            _ => Holds::Places,
        };
        Ok(Self { shapes, attributes, facts: Facts::new("shapefile", holds, system) })
    }
}

impl Layer for Shapefile {
    fn facts(&self) -> &Facts {
        &self.facts
    }

    fn each(&mut self, take: Take) -> Result<()> {
        let titles =
            self.attributes.as_ref().map_or(Vec::new(), |attributes| attributes.titles.clone());
        let mut number = 0;
        for shape in self.shapes.iter_shapes() {
            number += 1;
            let add = || {
                let shape = converted(shape.map_err(|error| damaged("shp", error))?)?;
                let bare = || Ok(Some(Row::of_some(number, Vec::new())));
                let row = self
                    .attributes
                    .as_mut()
                    .map_or_else(bare, |attributes| attributes.next(number))?;
                row.map_or(Ok(()), |row| take(Feature { titles: &titles, row, shape }))
            };
            add().map_err(|cause| Error::input(format!("feature {number}: {cause}")))?;
        }
        match self
            .attributes
            .as_ref()
            .map(|attributes| attributes.count)
            .filter(|&count| count != number)
        {
            Some(count) => Err(Error::input(format!(
                "the Shapefile has {number} shapes, but its .dbf has {count} rows"
            ))),
            None => Ok(()),
        }
    }
}

fn converted(shape: shapefile::Shape) -> std::result::Result<Shape, String> {
    use shapefile::Shape::*;
    fn course<P: HasXY>(points: &[P]) -> Course {
        points.iter().map(|point| [point.x(), point.y()]).collect()
    }
    fn lines<P: HasXY>(parts: &[Vec<P>]) -> Shape {
        Shape { lines: parts.iter().map(|part| course(part)).collect(), ..Shape::default() }
    }
    fn rings<P: HasXY>(all: &[PolygonRing<P>]) -> Shape {
        // A hole runs the other way round, but some writers let a lone ring do so too.
        let has_outer = all.iter().any(|ring| matches!(ring, PolygonRing::Outer(_)));
        let ring = |ring: &PolygonRing<P>| Ring {
            corners: course(ring.points()),
            is_hole: has_outer && matches!(ring, PolygonRing::Inner(_)),
        };
        Shape { rings: all.iter().map(ring).collect(), ..Shape::default() }
    }
    let points = |points| Shape { points, ..Shape::default() };
    Ok(match shape {
        NullShape => Shape::default(),
        Point(point) => points(course(&[point])),
        PointM(point) => points(course(&[point])),
        PointZ(point) => points(course(&[point])),
        Multipoint(all) => points(course(all.points())),
        MultipointM(all) => points(course(all.points())),
        MultipointZ(all) => points(course(all.points())),
        Polyline(line) => lines(line.parts()),
        PolylineM(line) => lines(line.parts()),
        PolylineZ(line) => lines(line.parts()),
        Polygon(polygon) => rings(polygon.rings()),
        PolygonM(polygon) => rings(polygon.rings()),
        PolygonZ(polygon) => rings(polygon.rings()),
        Multipatch(_) => {
            return Err("it is a MultiPatch; save its footprint as a polygon".to_owned());
        }
    })
}

/// The records of a `.dbf`. Their cells are taken as the text that they are, since `dbase` would round long
/// numbers, and would pass over a deleted record without telling which shape goes with it.
struct Attributes {
    file: BufReader<File>,
    titles: Vec<String>,
    /// The width and the type of each field.
    fields: Vec<(usize, FieldType)>,
    count: u64,
    encoding: Option<&'static Encoding>,
    record: Vec<u8>,
}

impl Attributes {
    /// `label` names the encoding. Without one, the header may.
    fn open(file: File, label: Option<&str>) -> std::result::Result<Self, String> {
        let mut file = BufReader::new(file);
        let reader =
            dbase::ReaderBuilder::new().with_encoding(dbase::UnicodeLossy).build(&mut file);
        let reader = reader.map_err(|error| damaged("dbf", error))?;
        let (header, described) = (*reader.header(), reader.fields().to_vec());
        let unknown = |label| {
            format!(
                "the encoding {} of the Shapefile's .cpg is not known; save it as UTF-8",
                quoted(label)
            )
        };
        let encoding = match label {
            Some(label) => Some(named(label).ok_or_else(|| unknown(label))?),
            None => marked(header.code_page_mark),
        };
        let fields: Vec<_> = described
            .iter()
            .map(|field| (usize::from(field.length()), field.field_type()))
            .collect();
        let record = vec![0; 1 + fields.iter().map(|field| field.0).sum::<usize>()];
        let mut attributes = Self {
            file,
            titles: Vec::new(),
            fields,
            count: header.num_records.into(),
            encoding,
            record,
        };
        // Each field's name starts its 32 bytes, after those of the header.
        let mut top = vec![0; header.offset_to_first_record.into()];
        let file = &mut attributes.file;
        file.seek(SeekFrom::Start(0))
            .and_then(|_| file.read_exact(&mut top))
            .map_err(|error| damaged("dbf", reason(&error)))?;
        let names = top.chunks_exact(32).skip(1).take(described.len());
        attributes.titles = names.map(|field| attributes.text(&field[..11]).into_owned()).collect();
        Ok(attributes)
    }

    /// The cells of the next record, unless it was deleted.
    fn next(&mut self, number: u64) -> std::result::Result<Option<Row>, String> {
        if number > self.count {
            return Err(format!("the Shapefile's .dbf has only {} rows", self.count));
        }
        self.file.read_exact(&mut self.record).map_err(|error| damaged("dbf", reason(&error)))?;
        let mut rest = &self.record[1..];
        let cells = self.fields.iter().map(|&(width, kind)| {
            let cell = self.text(rest.split_off(..width).unwrap_or_default());
            match kind {
                FieldType::Character | FieldType::Date => cell,
                // Stars and a question mark stand for no value, and zeros pad the decimals.
                _ if cell.starts_with(['*', '?']) => "".into(),
                FieldType::Numeric | FieldType::Float if cell.contains('.') => {
                    cell.parse::<f64>().map_or(cell, |number| number.to_string().into())
                }
                FieldType::Numeric | FieldType::Float | FieldType::Logical => cell,
                _ => "".into(),
            }
        });
        Ok((self.record[0] != DELETED).then(|| Row::of_all(number, cells)))
    }

    fn text<'a>(&self, bytes: &'a [u8]) -> Cow<'a, str> {
        let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii();
        self.encoding.map_or_else(
            || lines::decode(bytes),
            |encoding| encoding.decode_without_bom_handling(bytes).0,
        )
    }
}

/// The encoding that a `.cpg` calls `UTF-8`, `1252`, `ANSI 1251` or `88591`.
fn named(label: &str) -> Option<&'static Encoding> {
    let number = label.trim_start_matches(|char: char| !char.is_ascii_digit());
    let iso = number
        .strip_prefix("8859")
        .map(|part| format!("iso-8859-{}", part.trim_start_matches(['-', '_'])));
    let by_label = Encoding::for_label_no_replacement(iso.as_deref().unwrap_or(label).as_bytes());
    by_label.or_else(|| codepage::to_encoding_no_replacement(number.parse().ok()?))
}

/// The encoding that a header names, unless it is one that all text is tried in anyway.
fn marked(mark: CodePageMark) -> Option<&'static Encoding> {
    named(&format!("{mark:?}"))
        .filter(|_| !matches!(mark, CodePageMark::CP1252 | CodePageMark::Utf8))
}
