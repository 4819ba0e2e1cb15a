//! Centers and clients with their coordinates: GeoJSON as in RFC 7946, and a roster for Python.

use std::io::Write;

use indexmap::IndexMap;
use kmedian_core::Vertex;
use kmedian_formats::draft::system::System;
use serde::Serialize;

use super::json;
use super::words::Names;
use crate::network::atlas::{Atlas, Unit};
use crate::solve::figures::Plan;
use crate::solve::plan::last_service;
use crate::{Error, Load, Network, Result};

pub(crate) const OSM_CREDIT: &str = "© OpenStreetMap contributors";

#[derive(Serialize)]
#[serde(tag = "type")]
struct FeatureCollection {
    #[serde(skip_serializing_if = "Option::is_none")]
    attribution: Option<&'static str>,
    k: usize,
    unit: Option<Unit>,
    features: Vec<Feature>,
}

#[derive(Serialize)]
#[serde(tag = "type")]
struct Feature {
    geometry: Point,
    properties: Properties,
}

#[derive(Serialize)]
#[serde(tag = "type")]
struct Point {
    coordinates: [f64; 2],
}

/// A center has its own id as `center` too, so that one field colours a whole service area.
#[derive(Serialize)]
#[serde(tag = "role", rename_all = "lowercase")]
enum Properties {
    Center {
        id: String,
        center: String,
        demand: f64,
        clients: u64,
        farthest: f64,
        #[serde(skip_serializing_if = "Option::is_none")]
        usage: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        capacity: Option<f64>,
        /// `opened` or `kept`, if there are sites today.
        #[serde(skip_serializing_if = "Option::is_none")]
        status: Option<&'static str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        opening_cost: Option<f64>,
    },
    /// One of today's sites that the plan lacks.
    Closed { id: String, status: &'static str },
    Client {
        id: String,
        center: Option<String>,
        demand: f64,
        distance: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        share: Option<f64>,
        #[serde(flatten)]
        today: Option<Today>,
    },
}

#[derive(Serialize)]
struct Today {
    today_center: Option<String>,
    today_distance: Option<f64>,
    /// By how much the distance grows, where both reach the client.
    change: Option<f64>,
}

/// The atlas of `network`, if GeoJSON can hold its places.
pub(crate) fn in_degrees(network: &Network) -> Result<&Atlas> {
    let has = match network.atlas() {
        Some(atlas) if atlas.is_degrees || atlas.system.is_some() => return Ok(atlas),
        Some(_) => "only x and y on a plane; name their system with --crs, or let",
        None => "no coordinates; let",
    };
    Err(Error::input(format!(
        "--geojson needs longitudes and latitudes, and this input has {has} --assign write a table"
    )))
}

/// A point for each center of the last of `plans`, then one for each client or each share of one.
pub(crate) fn geojson(
    out: &mut dyn Write,
    network: &Network,
    names: Names,
    plans: &[Plan],
) -> Result<()> {
    let (atlas, problem, plan) = (in_degrees(network)?, network.problem(), &plans[plans.len() - 1]);
    let (service, mut features) = (last_service(network, plans), Vec::new());
    let (today, rules) = (network.today(), problem.rules());
    let mut places = atlas.places.clone();
    atlas
        .system
        .iter()
        .try_for_each(|system| system.convert(&System::wgs84(), &mut places).map(drop))?;
    let mut add = |vertex: Vertex, properties| {
        features.push(Feature { geometry: Point { coordinates: places[vertex] }, properties })
    };
    for (&vertex, load) in plan.vertices.iter().zip(&plan.loads) {
        let Load { vertices: clients, demand, farthest, usage, capacity, .. } = *load;
        let (id, center) = (names(vertex), names(vertex));
        let status =
            (!today.is_empty()).then(|| if rules.is_new(vertex) { "opened" } else { "kept" });
        let opening_cost = rules.opening.map(|costs| costs[vertex]);
        add(
            vertex,
            Properties::Center {
                id,
                center,
                demand,
                clients,
                farthest,
                usage,
                capacity,
                status,
                opening_cost,
            },
        );
    }
    for &site in today.iter().filter(|site| !plan.vertices.contains(site)) {
        add(site, Properties::Closed { id: names(site), status: "closed" });
    }
    for client in network.clients() {
        let unreached = (service.unreached(client) > 0.0).then_some(None);
        let usual = service.today(client);
        for part in service.shares(client).map(Some).chain(unreached) {
            let properties = Properties::Client {
                id: names(client),
                center: part.map(|part| names(part.center)),
                demand: problem.demand(client)
                    * part.map_or(service.unreached(client), |part| part.share),
                distance: part.map(|part| part.distance),
                share: part.map(|part| part.share).filter(|_| problem.is_split()),
                today: (!today.is_empty()).then(|| Today {
                    today_center: usual.map(|usual| names(usual.0)),
                    today_distance: usual.map(|usual| usual.1),
                    change: part.zip(usual).map(|(part, usual)| part.distance - usual.1),
                }),
            };
            add(client, properties);
        }
    }
    let attribution = atlas.is_osm.then_some(OSM_CREDIT);
    json::write(out, &FeatureCollection { attribution, k: plan.k, unit: network.unit(), features })
}

/// The names of the axes, the demand and place of each client, and the place of each center.
pub(crate) fn roster(out: &mut dyn Write, network: &Network, plans: &[Plan]) -> Result<()> {
    #[derive(Serialize)]
    struct Roster {
        axes: &'static [&'static str],
        clients: IndexMap<String, Vec<f64>>,
        centers: IndexMap<String, Vec<f64>>,
    }
    let (atlas, problem) = (network.atlas(), network.problem());
    let row = |vertex: Vertex, demand: Option<f64>| {
        let place = atlas.into_iter().flat_map(|atlas| atlas.places[vertex]);
        (network.label(vertex).into_owned(), demand.into_iter().chain(place).collect())
    };
    let roster = Roster {
        axes: atlas
            .map_or(&[], |atlas| if atlas.is_degrees { &["lon", "lat"] } else { &["x", "y"] }),
        clients: network.clients().map(|at| row(at, Some(problem.demand(at)))).collect(),
        centers: plans.iter().flat_map(|plan| &plan.vertices).map(|&at| row(at, None)).collect(),
    };
    json::write(out, &roster)
}
