//! What the host and a worker say to each other: one JSON value a line, over a socket.

use std::path::PathBuf;

use kmedian_abi as abi;
use kmedian_core::graph::components::Components;
use kmedian_core::metric::{Kind, Source};
use serde::{Deserialize, Serialize};

use super::stock;
use crate::network::feature::Feature;
use crate::network::goal::Goal;
use crate::network::image::Image;

/// The first argument of a worker process.
pub(crate) const WORKER_ARGUMENT: &str = "worker";
/// A worker's exit code after its plugin tried to write to the graph. No shell or runtime uses it.
pub(crate) const EXIT_WROTE_TO_GRAPH: i32 = 86;

/// Where a plugin comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Library {
    /// An index into the stock list.
    Stock(usize),
    File(PathBuf),
}

impl Library {
    pub fn origin(&self) -> String {
        match self {
            Self::Stock(_) => "stock".to_owned(),
            Self::File(path) => path.display().to_string(),
        }
    }

    pub fn file_name(&self) -> String {
        match self {
            Self::Stock(index) => stock::LIBRARIES[*index].0.to_owned(),
            Self::File(path) => path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        }
    }
}

/// The host's first line. Any later line means "stop", and the socket's end means "die".
#[derive(Serialize, Deserialize)]
pub(crate) enum Order {
    Describe,
    Solve(Job),
}

/// The problem and its features travel in the image. A worker may be a later kmhost than the host,
/// so a new field here needs a default.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Job {
    /// Whether the lengths in the image count.
    pub weighted: bool,
    /// The graph's shape, which the host has measured.
    #[serde(default)]
    pub is_shallow: bool,
    #[serde(default)]
    pub goal: Goal,
    pub ks: Vec<usize>,
    pub seed: u64,
    pub threads: usize,
    pub seconds_left: Option<f64>,
    pub settings: Vec<(String, String)>,
    pub best_sets: Vec<Option<Vec<u32>>>,
}

/// A line from the worker.
#[derive(Serialize, Deserialize)]
pub(crate) enum Message {
    About(About),
    Ranking(Vec<u32>),
    Set(usize, Vec<u32>),
    /// The center of each vertex, for a set that has just been sent.
    Owners(usize, Vec<u32>, Vec<u32>),
    Progress(u8),
    Note(String),
    Failed(String),
    Done {
        seconds: f64,
    },
}

/// A plugin's descriptor.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct About {
    pub name: String,
    pub version: String,
    pub summary: String,
    pub stage: u32,
    pub flags: u32,
    pub parameters: Vec<Parameter>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Parameter {
    pub name: String,
    pub default: String,
    pub help: String,
}

impl About {
    pub fn is_refiner(&self) -> bool {
        self.stage == abi::STAGE_REFINER
    }

    pub fn is_parallel(&self) -> bool {
        self.flags & abi::PARALLEL != 0
    }

    /// The features that the plugin declares.
    pub fn supports(&self) -> Vec<Feature> {
        Feature::ALL.into_iter().filter(|feature| self.flags & feature.flag() != 0).collect()
    }

    pub fn is_specialist(&self) -> bool {
        self.flags & abi::SPECIALIST != 0
    }

    /// The [aims](Feature::is_aim) that the plugin declares.
    pub fn aims(&self) -> Vec<Feature> {
        self.supports().into_iter().filter(|feature| feature.is_aim()).collect()
    }

    /// Whether the problem in `image` is one for this plugin, as all are unless it is a specialist.
    pub fn is_for(&self, image: &Image) -> bool {
        !self.is_specialist() || self.aims().iter().any(|aim| aim.is_in(image))
    }

    /// The features of the problem in `image` that keep the plugin from running.
    pub fn lacks(&self, image: &Image) -> Vec<Feature> {
        let is_lacking = |&feature: &Feature| {
            feature.is_in(image)
                && self.flags & feature.flag() == 0
                && match feature {
                    // The plugin is then `shown` the undirected view.
                    Feature::Direction => false,
                    Feature::Components if Feature::Direction.is_in(image) => {
                        Components::connected(image.graph()).sizes.len() > 1
                    }
                    _ => !feature.is_aim(),
                }
        };
        Feature::ALL.into_iter().filter(is_lacking).collect()
    }
}

/// What a plugin with these `flags` sees of `source`, if it [lacks](About::lacks) nothing.
pub(super) fn shown(source: Source, flags: u32) -> Source {
    let is_connected = source.is_connected || flags & abi::SUPPORTS_COMPONENTS == 0;
    let takes_arcs = flags & abi::SUPPORTS_DIRECTION != 0 && is_connected == source.is_connected;
    match source.kind {
        Kind::Arcs { .. } if !takes_arcs => Source { kind: Kind::Edges, is_connected, ..source },
        _ => source,
    }
}
