//! The formats' names.

use clap::ValueEnum;

use crate::Error;
use crate::message::words::name_of;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Format {
    #[value(aliases = ["csv", "tsv", "table", "edges", "edge-list", "snap", "konect"])]
    Edgelist,
    #[value(aliases = ["adjacency", "adjacency-list"])]
    Adjlist,
    #[value(alias = "adjacency-matrix")]
    Matrix,
    #[value(aliases = ["matrix-market", "matrixmarket"])]
    Mtx,
    #[value(alias = "net")]
    Pajek,
    Gml,
    Graphml,
    Gexf,
    Metis,
    #[value(alias = "gr")]
    Dimacs,
    Sif,
    Orlib,
    #[value(aliases = ["cost", "cost-table", "od"])]
    Costs,
    #[value(alias = "geojson")]
    Points,
    #[value(alias = "tsp")]
    Tsplib,
    #[value(aliases = ["pbf", "osm-pbf", "openstreetmap"])]
    Osm,
    /// Lines in GeoJSON, a Shapefile or a GeoPackage
    Lines,
    Kmg,
}

impl Format {
    /// The format that the lower-case file `name` suggests.
    pub(crate) fn by_name(name: &str) -> Option<Self> {
        Some(match name.rsplit_once('.')?.1 {
            "adjlist" | "adj" => Self::Adjlist,
            "mtx" => Self::Mtx,
            "net" | "paj" => Self::Pajek,
            "gml" => Self::Gml,
            "graphml" => Self::Graphml,
            "gexf" => Self::Gexf,
            "graph" | "metis" => Self::Metis,
            "gr" | "col" | "clq" | "dimacs" => Self::Dimacs,
            "sif" => Self::Sif,
            "tsp" | "atsp" | "vrp" => Self::Tsplib,
            "geojson" | "geojsonl" | "geojsons" | "shp" | "gpkg" => Self::Points,
            "osm" | "pbf" => Self::Osm,
            _ => return None,
        })
    }

    /// The error for a file that is as much of this format as it is an edge list.
    pub(crate) fn or_edgelist(self, what: &str) -> Error {
        Error::input(format!(
            "this could be {what} or an edge list; pass --input-format {} or --input-format edgelist",
            name_of(self)
        ))
    }
}
