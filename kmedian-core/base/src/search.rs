//! One search through a graph: breadth first if it counts hops, and otherwise Dijkstra's.

use crate::breadth::{BreadthFirst, OpenLevels};
use crate::dijkstra::Dijkstra;
use crate::ways::Ways;
use crate::{Graph, Step, Vertex};

/// What starting a search costs, in edge visits. Without it, many tiny searches would seem free.
const START_WORK: u64 = 24;

/// A reusable search. It keeps its buffers, so a pruned run costs only what it touches.
pub struct Search<'a> {
    kernel: Kernel<'a>,
    work: u64,
}

enum Kernel<'a> {
    Hops(BreadthFirst<'a>),
    Lengths(Dijkstra<'a>),
}

impl<'a> Search<'a> {
    /// A search over `graph`. O(|V|).
    pub fn new(graph: Graph<'a>) -> Self {
        Self::along(Ways::both(graph))
    }

    #[doc(hidden)]
    pub fn along(ways: Ways<'a>) -> Self {
        let kernel = match ways.ahead.is_weighted() {
            true => Kernel::Lengths(Dijkstra::new(ways.ahead)),
            false => Kernel::Hops(BreadthFirst::along(ways)),
        };
        Self { kernel, work: 0 }
    }

    /// Calls `enter` once for each vertex reached from `sources`, nearest first. The search goes
    /// on through a vertex only if `enter` returns true.
    pub fn run(&mut self, sources: &[Vertex], enter: impl FnMut(Step) -> bool) {
        self.run_from(sources.iter().map(|&source| (source, 0.0)), f64::INFINITY, enter);
    }

    /// The cost of the last run in edge visits: a measure of effort that needs no clock.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Like [`Search::run`] for sources that start at a distance, and only below `horizon`.
    #[doc(hidden)]
    pub fn run_from(
        &mut self,
        starts: impl IntoIterator<Item = (Vertex, f64)>,
        horizon: f64,
        enter: impl FnMut(Step) -> bool,
    ) {
        self.launch(starts, horizon, None, enter);
    }

    /// Calls `visit` for each vertex that is nearer to `starts` than its limit. `levels` of the same
    /// limits spare a search in hops some work.
    #[doc(hidden)]
    pub fn run_within(
        &mut self,
        starts: impl IntoIterator<Item = (Vertex, f64)>,
        limits: &[f64],
        levels: Option<&OpenLevels>,
        mut visit: impl FnMut(Step),
    ) {
        self.launch(starts, f64::INFINITY, levels, |step| {
            let open = step.distance < limits[step.vertex];
            if open {
                visit(step);
            }
            open
        });
    }

    fn launch(
        &mut self,
        starts: impl IntoIterator<Item = (Vertex, f64)>,
        horizon: f64,
        levels: Option<&OpenLevels>,
        enter: impl FnMut(Step) -> bool,
    ) {
        let starts = starts.into_iter().filter(|start| start.1 < horizon);
        self.work = START_WORK
            + match &mut self.kernel {
                Kernel::Hops(search) => search.run(starts, horizon, levels, enter),
                Kernel::Lengths(search) => search.run(starts, horizon, enter),
            };
    }
}
