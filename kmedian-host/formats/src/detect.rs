//! How a file's format is recognised, by content first and by name second, and who reads it.

use crate::draft::format::Format;
use crate::draft::input::Input;
use crate::message::words::name_of;
use crate::readers::{
    adjlist, costs, dimacs, foreign, gexf, gml, graphml, layers, matrix, metis, mtx, orlib, pajek,
    points, sif, streets, table, tsplib, xml,
};
use crate::text::lines::Head;
use crate::typed::geojson;
use crate::typed::layer::Holds;
use crate::{Error, ReadOptions, Result};

impl Format {
    /// The format of the file `name`, which starts with `head`.
    pub(crate) fn detect(head: &Head, name: &str, options: &ReadOptions) -> Result<Self> {
        let named = Self::by_name(name);
        let marked = [
            (xml::root(head) == Some("graphml"), Self::Graphml),
            (xml::root(head) == Some("gexf"), Self::Gexf),
            (xml::root(head) == Some("osm"), Self::Osm),
            (mtx::recognises(head, named == Some(Self::Mtx)), Self::Mtx),
            (pajek::recognises(head), Self::Pajek),
            (gml::recognises(head), Self::Gml),
            (dimacs::recognises(head), Self::Dimacs),
            (tsplib::recognises(head), Self::Tsplib),
            (geojson::holds(head) == Some(Holds::Lines), Self::Lines),
            (geojson::holds(head).is_some(), Self::Points),
            (streets::overpass::recognises(head), Self::Osm),
            (costs::routing::recognises(head), Self::Costs),
        ];
        if let Some((_, format)) = marked.into_iter().find(|(found, _)| *found) {
            return Ok(format);
        }
        foreign::check(head, name)?;
        Ok(match () {
            () if !options.columns.is_empty()
                || options.length_column.is_some()
                || options.header.is_some() =>
            {
                Self::Edgelist
            }
            () if adjlist::recognises(head) => Self::Adjlist,
            () if matrix::recognises(head, options)? => Self::Matrix,
            () if orlib::recognises(head)? => Self::Orlib,
            () if metis::recognises(head, named == Some(Self::Metis))? => Self::Metis,
            () if named == Some(Self::Sif) || sif::recognises(head) => Self::Sif,
            () if named == Some(Self::Adjlist) => Self::Adjlist,
            () => Self::Edgelist,
        })
    }

    pub(crate) fn read(self, input: &mut Input) -> Result<()> {
        let has_attributes = matches!(self, Self::Gml | Self::Graphml | Self::Gexf);
        let is_table = matches!(self, Self::Edgelist | Self::Costs | Self::Points | Self::Lines);
        if !is_table
            && !has_attributes
            && (!input.options.columns.is_empty() || input.options.length_column.is_some())
        {
            return Err(Error::input(format!(
                "--columns does not apply to the {} format",
                name_of(self)
            )));
        }
        match self {
            Self::Edgelist | Self::Kmg => table::read(input),
            Self::Adjlist => adjlist::read(input),
            Self::Matrix => matrix::read(input),
            Self::Mtx => mtx::read(input),
            Self::Pajek => pajek::read(input),
            Self::Gml => gml::read(input),
            Self::Graphml => graphml::read(input),
            Self::Gexf => gexf::read(input),
            Self::Metis => metis::read(input),
            Self::Dimacs => dimacs::read(input),
            Self::Sif => sif::read(input),
            Self::Orlib => orlib::read(input),
            Self::Costs => costs::read(input),
            Self::Points if input.head.is_json() => layers::read_text(input, Holds::Places),
            Self::Points => points::read(input),
            Self::Tsplib => tsplib::read(input),
            Self::Osm if input.head.is_json() => streets::overpass::read(input),
            Self::Osm => streets::text::read(input),
            Self::Lines => layers::read_text(input, Holds::Lines),
        }
    }

    /// Adds to a reader's `error` that the format was a guess, if nothing in the file marks it.
    pub(crate) fn explain(self, error: Error) -> Error {
        if !matches!(self, Self::Matrix | Self::Orlib | Self::Metis | Self::Sif | Self::Adjlist) {
            return error;
        }
        Error::input(format!(
            "{error} (read as {}; --input-format names another format)",
            name_of(self)
        ))
    }
}
