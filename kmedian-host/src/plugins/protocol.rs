//! What the host and a worker say to each other: one JSON value a line, over a socket.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::about::About;
use super::stock;
use super::usage::Usage;
use crate::network::goal::Goal;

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
    /// No library, but the words that start a program.
    Program(Vec<String>),
}

impl Library {
    pub fn origin(&self) -> String {
        match self {
            Self::Stock(_) => "stock".to_owned(),
            Self::File(path) => path.display().to_string(),
            Self::Program(_) => "program".to_owned(),
        }
    }

    pub fn file_name(&self) -> String {
        match self {
            Self::Stock(index) => stock::LIBRARIES[*index].0.to_owned(),
            Self::File(path) => path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            Self::Program(words) => words[0].clone(),
        }
    }
}

/// Where a worker runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    /// In a process of its own.
    Process,
    /// On a thread of the host, for a debugger. Nothing contains it there.
    Host,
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
    /// For a program, whose worker holds it to these limits itself: its seconds for all k, its bytes, and a
    /// folder for its input.
    pub budget: Option<f64>,
    pub memory_limit: Option<u64>,
    pub folder: Option<PathBuf>,
}

/// A line from the worker.
#[derive(Serialize, Deserialize)]
pub(crate) enum Message {
    About(About),
    Ranking(Vec<u32>),
    Set(usize, Vec<u32>),
    /// A program's set, with the seconds that it had been charged by then.
    SetAt(usize, Vec<u32>, f64),
    /// The center of each vertex, for a set that has just been sent.
    Owners(usize, Vec<u32>, Vec<u32>),
    Progress(u8),
    Note(String),
    Failed(String),
    Done {
        seconds: f64,
        #[serde(default)]
        usage: Usage,
    },
}
