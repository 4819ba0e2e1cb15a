//! OGC's GeoPackage: a database of SQLite, with a table for each layer.

use std::borrow::Cow;

use rusqlite::config::DbConfig;
use rusqlite::limits::Limit;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags, OptionalExtension};
use tempfile::NamedTempFile;

use super::layer::{Facts, Feature, Holds, Layer, Take};
use crate::draft::shape::Shape;
use crate::draft::system::System;
use crate::message::error::{quoted, reason, suggestion};
use crate::source::Source;
use crate::source::wish::Wish;
use crate::text::rows::Row;
use crate::{Error, Result, Warning};

/// The largest row, with its geometry.
const MAX_ROW_MIB: i32 = 256;
/// The most layers that are looked at.
const MAX_LAYERS: usize = 10_000;
/// The tables that describe the layers.
const CATALOG: [&str; 3] = ["gpkg_contents", "gpkg_geometry_columns", "gpkg_spatial_ref_sys"];

pub(super) struct GeoPackage {
    database: Connection,
    table: Table,
    facts: Facts,
    /// A copy of a file that came from a stream.
    _copy: Option<NamedTempFile>,
}

#[derive(Clone)]
struct Table {
    name: String,
    /// The column of the shapes, and the number of their system.
    shapes: Option<(String, i64)>,
    holds: Holds,
}

fn damaged(error: rusqlite::Error) -> Error {
    Error::input(format!("the GeoPackage is cut short or damaged ({error})"))
}

fn identifier(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

impl GeoPackage {
    pub fn open(source: &mut Source, wish: Wish, wants_lines: Option<bool>) -> Result<Self> {
        let mut copy = None;
        let path = match &source.file {
            Some(path) => path.canonicalize()?,
            None => {
                let file = copy.insert(NamedTempFile::new()?);
                std::io::copy(&mut source.stream, file)
                    .map_err(|error| Error::input(reason(&error)))?;
                file.path().to_owned()
            }
        };
        // Unless a program has it open and keeps its changes in a log, nothing is written beside the file.
        let has_log = std::path::Path::new(&format!("{}-wal", path.display())).exists();
        let escaped: String = path
            .as_os_str()
            .as_encoded_bytes()
            .iter()
            .map(|byte| if *byte == b'/' { "/".to_owned() } else { format!("%{byte:02x}") })
            .collect();
        let address = format!("file:{escaped}?immutable={}", u8::from(!has_log));
        let database = Connection::open_with_flags(
            address,
            OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI,
        )
        .map_err(damaged)?;
        // A view is a program, which could run for ever.
        database.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false).map_err(damaged)?;
        database.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false).map_err(damaged)?;
        database.set_limit(Limit::SQLITE_LIMIT_LENGTH, MAX_ROW_MIB << 20).map_err(damaged)?;
        let all = tables(&database)?;
        let table =
            choose(&all, Wish { name: source.layer.as_deref(), ..wish }, wants_lines)?.clone();
        if all.len() > 1 && source.layer.is_none() && !wish.is_hinted(&table.name) {
            let message = format!(
                "took the layer {} from the GeoPackage; choose another with FILE:NAME",
                quoted(&table.name)
            );
            source.notes.push(Warning::new("ambiguous-member", message));
        }
        source.member = Some(
            source
                .member
                .take()
                .map_or(table.name.clone(), |file| format!("{file}:{}", table.name)),
        );
        let system = table
            .shapes
            .as_ref()
            .map(|shapes| system(&database, shapes.1))
            .transpose()
            .map_err(damaged)?;
        Ok(Self {
            facts: Facts::new("geopackage", table.holds, system.flatten()),
            database,
            table,
            _copy: copy,
        })
    }
}

/// The layers of features and of attributes.
fn tables(database: &Connection) -> Result<Vec<Table>> {
    let has = |name: &str| database.table_exists(None, name).map_err(damaged);
    if !has(CATALOG[0])? {
        return Err(Error::input(
            "this is a database of SQLite, but no GeoPackage; save its table as CSV",
        ));
    }
    let shapes = if has(CATALOG[1])? {
        CATALOG[1]
    } else {
        "(SELECT NULL table_name, NULL column_name, NULL srs_id)"
    };
    let query = format!(
        "SELECT own.table_name, shapes.column_name, shapes.srs_id FROM (SELECT * FROM gpkg_contents LIMIT {MAX_LAYERS}) own \
         LEFT JOIN {shapes} shapes USING (table_name) WHERE own.data_type IN ('features', 'attributes') LIMIT {MAX_LAYERS}"
    );
    let table = |row: &rusqlite::Row| {
        let (name, column): (String, Option<String>) = (row.get(0)?, row.get(1)?);
        let shapes = column.zip(row.get(2)?);
        // The declared type may be any, so the first shape decides.
        let has_lines = |(column, _): &(String, i64)| {
            let query = format!(
                "SELECT {0} FROM {1} WHERE {0} NOT NULL",
                identifier(column),
                identifier(&name)
            );
            let first: Option<Vec<u8>> = database.query_row(&query, [], |row| row.get(0)).ok();
            first.is_some_and(|bytes| shape(&bytes).is_ok_and(|shape| !shape.lines.is_empty()))
        };
        let holds = shapes.as_ref().map_or(Holds::Rows, |shapes| {
            if has_lines(shapes) { Holds::Lines } else { Holds::Places }
        });
        Ok(Table { name, shapes, holds })
    };
    let mut statement = database.prepare(&query).map_err(damaged)?;
    let mut all: Vec<Table> =
        statement.query_map([], table).and_then(Iterator::collect).map_err(damaged)?;
    // QGIS keeps its styles in such a table.
    all.retain(|table| table.name != "layer_styles");
    Ok(all)
}

/// The layer that is named, or else the one that suits best.
fn choose<'a>(all: &'a [Table], wish: Wish, wants_lines: Option<bool>) -> Result<&'a Table> {
    if let Some(wanted) = wish.name {
        let named = all.iter().find(|table| table.name.to_lowercase() == wanted.to_lowercase());
        let hint = || suggestion(wanted, all.iter().take(20).map(|table| &*table.name));
        return named.ok_or_else(|| {
            Error::input(format!("the GeoPackage has no layer {}; {}", quoted(wanted), hint()))
        });
    }
    let rank = |table: &Table| {
        let suits = wants_lines
            .map(|lines| table.holds == if lines { Holds::Lines } else { Holds::Places });
        (suits, wish.is_hinted(&table.name))
    };
    let best = all.iter().map(rank).max();
    match &all.iter().filter(|table| Some(rank(table)) == best).collect::<Vec<_>>()[..] {
        [] => Err(Error::input("the GeoPackage has no layer of features")),
        [only] => Ok(only),
        several => {
            let names: Vec<String> =
                several.iter().take(20).map(|table| quoted(&table.name)).collect();
            Err(Error::input(format!(
                "the GeoPackage has the layers {}; choose one with FILE:NAME",
                names.join(", ")
            )))
        }
    }
}

/// The system of this number, unless it is one of those that stand for none.
fn system(database: &Connection, number: i64) -> rusqlite::Result<Option<System>> {
    let query = format!(
        "SELECT organization, organization_coordsys_id, definition FROM {} WHERE srs_id = ?",
        CATALOG[2]
    );
    let found: Option<(String, i64, String)> =
        database.query_row(&query, [number], |row| row.try_into()).optional()?;
    Ok(found.and_then(|(organization, code, text)| {
        let listed = (!organization.eq_ignore_ascii_case("none"))
            .then(|| System::parse(&format!("{organization}:{code}")));
        let described =
            (text.contains('[') && !text.contains("Undefined")).then(|| System::parse(&text));
        listed.into_iter().chain(described).min_by_key(|system| !system.is_known())
    }))
}

/// A geometry is well-known binary after a header: `GP`, a version, flags, the system's number and a box.
fn shape(bytes: &[u8]) -> std::result::Result<Shape, String> {
    let rest = match bytes {
        [b'G', b'P', _, flags, ..] => [0, 32, 48, 48, 64]
            .get(usize::from(flags >> 1 & 7))
            .and_then(|size| bytes.get(8 + size..)),
        _ => None,
    };
    Shape::of_binary(rest.ok_or("its geometry is damaged")?)
}

impl Layer for GeoPackage {
    fn facts(&self) -> &Facts {
        &self.facts
    }

    fn each(&mut self, take: Take) -> Result<()> {
        let unreadable = |error| {
            Error::input(format!("the layer {} cannot be read ({error})", quoted(&self.table.name)))
        };
        let mut statement = self
            .database
            .prepare(&format!("SELECT * FROM {}", identifier(&self.table.name)))
            .map_err(unreadable)?;
        // Unlike the statement's own list, this one survives a name that is not UTF-8.
        let mut listing = self
            .database
            .prepare("SELECT CAST(name AS BLOB) FROM pragma_table_xinfo(?) WHERE hidden != 1")
            .map_err(damaged)?;
        let names = listing.query_map([&self.table.name], |row| {
            Ok(String::from_utf8_lossy(&row.get::<_, Vec<u8>>(0)?).into_owned())
        });
        let mut titles: Vec<String> = names.and_then(Iterator::collect).map_err(damaged)?;
        let is_shape = |title: &String| {
            self.table.shapes.as_ref().is_some_and(|shapes| shapes.0.eq_ignore_ascii_case(title))
        };
        let shapes = titles.iter().position(is_shape);
        let columns: Vec<usize> = (0..titles.len()).filter(|&at| Some(at) != shapes).collect();
        shapes.map(|at| titles.remove(at));
        let mut rows = statement.raw_query();
        for number in 1.. {
            let within = |cause| Error::input(format!("feature {number}: {cause}"));
            let Some(row) = rows.next().map_err(|error| within(damaged(error).to_string()))? else {
                break;
            };
            let value = |at: usize| row.get_ref(at).unwrap_or(ValueRef::Null);
            let shape = match shapes.map(value) {
                Some(ValueRef::Blob(bytes)) => shape(bytes).map_err(within)?,
                _ => Shape::default(),
            };
            let row = Row::of_all(number, columns.iter().map(|&at| cell(value(at))));
            take(Feature { titles: &titles, row, shape }).map_err(within)?;
        }
        Ok(())
    }
}

fn cell(value: ValueRef<'_>) -> Cow<'_, str> {
    match value {
        ValueRef::Null | ValueRef::Blob(_) => "".into(),
        ValueRef::Integer(number) => number.to_string().into(),
        ValueRef::Real(number) => number.to_string().into(),
        ValueRef::Text(bytes) => String::from_utf8_lossy(bytes.trim_ascii()),
    }
}
