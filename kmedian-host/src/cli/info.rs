//! `kmhost info`.

use std::path::PathBuf;

use serde::Serialize;

use super::caller::CallerFlag;
use super::files::CostsFile;
use super::flags::OutputFlags;
use super::problem::ProblemFlags;
use crate::network::goal::Goal;
use crate::network::summary::{Distances, Summary};
use crate::output::grid::named_lines;
use crate::output::{csv, preface};
use crate::solve::solution::SCHEMA;
use crate::support::progress;
use crate::support::text::{grouped, name_of};
use crate::{Result, Warning};

#[derive(clap::Args)]
pub(super) struct Info {
    /// The graph's file, or - for standard input
    graph: PathBuf,
    #[command(flatten)]
    problem: ProblemFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    costs: CostsFile,
    #[command(flatten)]
    caller: CallerFlag,
}

#[derive(Serialize)]
struct Description<'a> {
    schema: u32,
    graph: &'a Summary,
    #[serde(flatten)]
    goal: Option<Goal>,
    warnings: Vec<Warning>,
}

impl Info {
    pub fn run(self) -> Result<()> {
        let misnamed =
            self.output.check(&[self.costs.listed()], &self.problem.inputs(Some(&self.graph)))?;
        let mut network = self.problem.load(Some(&self.graph))?;
        self.caller.read()?.adopt(&mut network);
        self.costs.write(&network)?;
        let graph = &network.summary;
        progress::warn(graph.reading.notes.iter().chain(&misnamed));
        let sizes = [
            ("vertices", graph.vertices),
            ("edges", graph.edges),
            ("max_degree", graph.max_degree),
            ("dropped_vertices", graph.dropped_vertices),
            ("dropped_edges", graph.dropped_edges),
            ("dropped_components", graph.dropped_components),
            ("dropped_loops", graph.dropped_loops),
            ("dropped_repeats", graph.dropped_repeats),
        ];
        let further = [
            ("arcs", graph.arcs),
            ("components", graph.components),
            ("clients", graph.clients),
            ("sites", graph.sites),
            ("missing_routes", graph.missing_routes),
        ];
        let further = further.into_iter().filter_map(|(name, size)| Some((name, size?)));
        let cells = sizes
            .into_iter()
            .chain(further)
            .map(|(name, size)| (name.to_owned(), size.to_string()));
        let rows = <[Vec<String>; 2]>::from(cells.unzip::<_, _, Vec<_>, Vec<_>>());
        let goal = Some(network.goal()).filter(|goal| !goal.is_plain());
        let text = || format!("{}\n{}", preface::heading(&network), facts(graph, goal));
        self.output.print(
            text,
            &Description {
                schema: SCHEMA,
                graph,
                goal,
                warnings: [graph.warnings(), misnamed].concat(),
            },
            |out| csv::write(out, rows),
        )
    }
}

fn facts(graph: &Summary, goal: Option<Goal>) -> String {
    let (reading, number) = (&graph.reading, |size: usize| grouped(size as u128));
    let lengths = match (graph.weighted, reading.ignored_lengths) {
        (true, _) => "used",
        (_, true) => "ignored; pass --weighted to use them",
        _ => "not used",
    };
    let header = reading.header_line.map_or("none".to_owned(), |line| format!("line {line}"));
    let optional = |size: Option<usize>| size.map(number).unwrap_or_default();
    let is_workbook = reading.compression.last().is_some_and(|kind| kind == "xlsx");
    let mut facts = vec![
        ("format", reading.format.clone()),
        ("compression", reading.compression.join(", ")),
        (
            if is_workbook {
                "sheet"
            } else if reading.format == "geopackage" {
                "layer"
            } else {
                "archive member"
            },
            reading.member.clone().unwrap_or_default(),
        ),
        ("encoding", reading.encoding.clone().unwrap_or_default()),
        ("separator", reading.separator.clone().unwrap_or_default()),
        ("header", if reading.separator.is_none() { String::new() } else { header }),
        ("columns", reading.columns.join(", ")),
        ("coordinates", reading.crs.clone().unwrap_or_default()),
        ("travel", graph.map.and_then(|map| map.travel).map(name_of).unwrap_or_default()),
        ("client columns", graph.client_columns.join(", ")),
        ("site columns", graph.site_columns.join(", ")),
        ("lengths", if graph.distances.is_graph() { lengths } else { "" }.to_owned()),
        ("demand columns", graph.demand_columns.join(", ")),
        ("candidate columns", graph.candidate_columns.join(", ")),
        ("usage column", graph.usage_column.clone().unwrap_or_default()),
        ("capacity column", graph.capacity_column.clone().unwrap_or_default()),
        ("rule columns", Vec::from_iter(graph.rule_columns.values().cloned()).join(", ")),
        ("objective", goal.map(|goal| name_of(goal.objective)).unwrap_or_default()),
        ("radius", csv::optional(goal.and_then(|goal| goal.radius))),
        ("default k", csv::optional(reading.default_k)),
    ];
    let directions = match graph.direction.filter(|_| graph.arcs.is_some()) {
        Some(direction) => name_of(direction),
        None if reading.directed => "dropped".to_owned(),
        None => "none declared".to_owned(),
    };
    let repeats = if graph.arcs.is_some() { "" } else { ", in either direction" };
    facts.extend(match graph.distances {
        Distances::Graph => vec![
            ("largest degree", number(graph.max_degree)),
            ("dropped loops", number(graph.dropped_loops)),
            ("dropped repeats", number(graph.dropped_repeats) + repeats),
            ("directions", directions),
            ("direction columns", reading.direction_columns.join(", ")),
            ("components", optional(graph.components)),
            (
                "dropped components",
                if graph.dropped_vertices > 0 { graph.outside() } else { "0".to_owned() },
            ),
        ],
        Distances::Costs => vec![
            ("pairs with a cost", number(graph.edges)),
            ("pairs without a route", optional(graph.missing_routes)),
            ("dropped repeats", number(graph.dropped_repeats)),
        ],
        Distances::Points => vec![
            ("distances", graph.measure.clone().unwrap_or_default()),
            ("rounding", graph.round.map(name_of).unwrap_or_default()),
        ],
    });
    facts.retain(|(_, value)| !value.is_empty());
    named_lines(&facts)
}
