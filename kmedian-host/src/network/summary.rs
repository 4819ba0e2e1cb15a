//! What was read and what was dropped: the `graph` object of the JSON output.

use indexmap::IndexMap;
use kmedian_formats::draft::options::{Direction, Round, Travel};
use kmedian_formats::draft::reading::{Reading, STRUCTURE};
use kmedian_formats::text::columns::KEEP_DIRECTION;
use serde::{Deserialize, Serialize};

use super::section::Role;
use crate::Warning;
use crate::support::text::count;

/// The code of the note that a column of `--sites` chose the candidates.
pub(super) const ELIGIBLE_SITES: &str = "eligible-sites";

/// Where the distances come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Distances {
    #[default]
    Graph,
    Costs,
    Points,
}

impl Distances {
    pub fn is_graph(&self) -> bool {
        *self == Self::Graph
    }
}

/// What distances are measured in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Unit {
    Metres,
    Minutes,
}

/// What there is to say of a network with coordinates.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct MapFacts {
    /// Whether they are longitudes and latitudes.
    pub degrees: bool,
    /// Whether the data is © OpenStreetMap contributors.
    pub openstreetmap: bool,
    pub travel: Option<Travel>,
    pub unit: Option<Unit>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Summary {
    pub vertices: usize,
    pub edges: usize,
    pub max_degree: usize,
    pub weighted: bool,
    pub dropped_vertices: usize,
    pub dropped_edges: usize,
    pub dropped_components: usize,
    pub dropped_loops: usize,
    pub dropped_repeats: usize,
    /// The demand and the candidates that lie outside the component.
    pub dropped_demand: f64,
    pub dropped_candidates: usize,
    /// The columns of the demand's file that gave the labels and the amounts.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub demand_columns: Vec<String>,
    /// The column of the candidates' file that gave the labels, and any that said yes or no.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub candidate_columns: Vec<String>,
    /// The column that gave the clients' usage, and the one that gave the sites' capacities.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub usage_column: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub capacity_column: Option<String>,
    /// The columns of opening costs, groups, today's sites and fixed ones, by what they gave.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub rule_columns: IndexMap<String, String>,
    /// The columns of the points that `--clients` gave.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub client_columns: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub map: Option<MapFacts>,
    /// The columns of the sites' points.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub site_columns: Vec<String>,
    #[serde(skip_serializing_if = "Distances::is_graph")]
    pub distances: Distances,
    /// The direction that was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub direction: Option<Direction>,
    /// The number of arcs, if direction matters. What was dropped is then counted in arcs too.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub arcs: Option<usize>,
    /// The number of components, if all are kept. Those of arcs are strongly connected.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub components: Option<usize>,
    /// The number of clients, for costs and points.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clients: Option<usize>,
    /// The same for sites.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sites: Option<usize>,
    /// How many pairs of a cost table have no cost.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub missing_routes: Option<usize>,
    /// How the distance between points is measured.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub measure: Option<String>,
    /// How it is rounded.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub round: Option<Round>,
    #[serde(flatten)]
    pub reading: Reading,
}

impl Summary {
    /// Takes the columns and the notes of the `reading` of the points in `role`.
    pub(super) fn take_reading(&mut self, role: Role, reading: Reading) {
        for note in reading.notes {
            self.reading.warn(&note.code, format!("--{}s: {note}", role.noun()));
        }
        *if role == Role::Client { &mut self.client_columns } else { &mut self.site_columns } =
            reading.columns;
    }

    /// What the user should hear before a result.
    pub fn warnings(&self) -> Vec<Warning> {
        let mut warnings = self.reading.notes.clone();
        if self.dropped_vertices > 0 {
            let kind = if self.arcs.is_some() { "strongly connected " } else { "" };
            let message = format!(
                "solving the largest {kind}component: dropped {}; --all-components keeps them",
                self.outside()
            );
            warnings.push(Warning::new("dropped-vertices", message));
        }
        warnings.extend(self.simplification());
        if let Some(missing @ 1..) = self.missing_routes {
            let message = format!(
                "took the {} of client and site without a cost to have no route",
                count(missing, "pair")
            );
            warnings.push(Warning::new("missing-routes", message));
        }
        if self.reading.ignored_lengths {
            warnings.push(Warning::new(
                "ignored-lengths",
                "the edges seem to have lengths, which were ignored; pass --weighted to use them",
            ));
        }
        warnings
    }

    /// The warning about loops, repeats and directions that were dropped.
    fn simplification(&self) -> Option<Warning> {
        if self.distances == Distances::Costs {
            let message =
                format!("took the least cost of {}", count(self.dropped_repeats, "repeated pair"));
            return (self.dropped_repeats > 0).then(|| Warning::new("repeated-pairs", message));
        }
        let (repeat, result) = match self.arcs {
            Some(_) => ("repeated arc", "simple"),
            None => ("repeated or reversed edge", "simple and undirected"),
        };
        let edges = [(self.dropped_loops, "loop"), (self.dropped_repeats, repeat)];
        let mut dropped: Vec<String> = edges
            .iter()
            .filter(|kind| kind.0 > 0 && self.reading.format != STRUCTURE)
            .map(|&(number, noun)| count(number, noun))
            .collect();
        let is_unasked = self.reading.directed && self.direction.is_none();
        dropped.extend(is_unasked.then(|| format!("the edges' directions; {KEEP_DIRECTION}")));
        let code = if is_unasked { "ignored-direction" } else { "dropped-edges" };
        let message = format!("made the graph {result}: dropped {}", dropped.join(" and "));
        (!dropped.is_empty()).then(|| Warning::new(code, message))
    }

    /// Each role that a column or an attribute was given, with its name or else its number.
    pub fn column_roles(&self) -> Vec<(&str, &str)> {
        let [own, sites]: [&[&'static str]; 2] = match self.distances {
            Distances::Graph => [&["source", "target", "length"], &["site x", "site y", "site"]],
            Distances::Costs => [&["client", "site", "cost"], &["site x", "site y", "site"]],
            Distances::Points if self.measure.as_deref() == Some("great-circle") => {
                [&["longitude", "latitude", "label"], &["site longitude", "site latitude", "site"]]
            }
            Distances::Points => [&["x", "y", "label"], &["site x", "site y", "site"]],
        };
        // Demand that came with the clients has no column of labels of its own.
        let demand = &["client", "demand"]
            [usize::from(self.demand_columns.len() == 1 && self.clients.is_some())..];
        let tables: [(&[&'static str], &[String]); 7] = [
            (own, &self.reading.columns),
            (&["x", "y", "label"], &self.client_columns),
            (sites, &self.site_columns),
            (demand, &self.demand_columns),
            (
                &["candidate", "candidate if"][usize::from(self.is_chosen_in_sites())..],
                &self.candidate_columns,
            ),
            (&["usage"], self.usage_column.as_slice()),
            (&["capacity"], self.capacity_column.as_slice()),
        ];
        tables
            .into_iter()
            .flat_map(|(roles, names)| roles.iter().copied().zip(names.iter().map(String::as_str)))
            .chain(self.rule_columns.iter().map(|(role, name)| (&**role, &**name)))
            .collect()
    }

    /// Whether a column of `--sites` says which are candidates, and so no table of theirs has labels.
    fn is_chosen_in_sites(&self) -> bool {
        self.reading.notes.iter().any(|note| note.code == ELIGIBLE_SITES)
    }

    /// How large the network is, in its own terms.
    pub fn size(&self) -> String {
        let (clients, sites) = (self.clients.unwrap_or(0), self.sites.unwrap_or(0));
        match self.distances {
            Distances::Graph => {
                let links = self.arcs.map_or(count(self.edges, "edge"), |arcs| count(arcs, "arc"));
                let lengths = if self.weighted { " with lengths" } else { "" };
                let graph = format!("{}, {links}{lengths}", count(self.vertices, "vertex"));
                match self.clients {
                    Some(_) => format!(
                        "{} and {} on {graph}",
                        count(clients, "client"),
                        count(sites, "site")
                    ),
                    None => graph,
                }
            }
            Distances::Points if clients == self.vertices => count(clients, "point"),
            _ => format!("{}, {}", count(clients, "client"), count(sites, "site")),
        }
    }

    /// What lies outside the largest component.
    pub fn outside(&self) -> String {
        let link = if self.arcs.is_some() { "arc" } else { "edge" };
        let (vertices, edges) =
            (count(self.dropped_vertices, "vertex"), count(self.dropped_edges, link));
        format!("{vertices} and {edges} in {}", count(self.dropped_components, "other component"))
    }
}
