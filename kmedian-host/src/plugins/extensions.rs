//! What a plugin can look up by name. An extension is a field here and an arm in [`Extensions::find`].

use std::ffi::{CStr, c_void};
use std::sync::{Mutex, PoisonError};

use kmedian_abi::extension::{
    self, CAPACITIES, DISTANCES, Distances, LABELS, Labels, OBJECTIVE, Rows, SHAPE, Shape,
};
use kmedian_core::Graph;
use kmedian_core::metric::{Coordinates, CostRows, Kind, Source};

use super::protocol::{Job, shown};
use crate::network::feature::Feature;
use crate::network::image::Image;

type Assign = unsafe extern "C" fn(*const c_void, usize, *const u32, *const u32);

pub(super) struct Extensions<'a> {
    image: &'a Image,
    shape: Shape,
    distances: Distances,
    objective: extension::Objective,
    capacities: Option<extension::Capacities>,
    /// Made on first use, as few plugins ask, and never replaced.
    labels: Mutex<Option<OwnedLabels>>,
}

impl<'a> Extensions<'a> {
    /// For a plugin with these `flags`.
    pub fn of(job: &Job, image: &'a Image, flags: u32, assign: Assign) -> Self {
        let capacities = image.capacities().filter(|_| flags & Feature::Capacities.flag() != 0);
        Self {
            image,
            shape: Shape { is_shallow: job.is_shallow.into() },
            distances: distances(shown(image.source(), flags)),
            objective: objective(image, flags),
            capacities: capacities.map(|own| extension::Capacities {
                capacity: own.capacity.as_ptr(),
                usage: start(own.usage),
                is_split: own.is_split.into(),
                assign,
            }),
            labels: Mutex::new(None),
        }
    }

    /// The struct called `name`, or null.
    pub fn find(&self, name: &CStr) -> *const c_void {
        match name {
            _ if name == SHAPE => address(&self.shape),
            _ if name == DISTANCES => address(&self.distances),
            _ if name == OBJECTIVE => address(&self.objective),
            _ if name == CAPACITIES => self.capacities.as_ref().map_or(std::ptr::null(), address),
            _ if name == LABELS => {
                let mut labels = self.labels.lock().unwrap_or_else(PoisonError::into_inner);
                address(&labels.get_or_insert_with(|| OwnedLabels::of(self.image)).shown)
            }
            _ => std::ptr::null(),
        }
    }
}

/// The arrays of `graph`.
pub(super) fn rows(graph: Graph) -> Rows {
    let (offsets, others, values) = graph.csr();
    Rows { offsets: offsets.as_ptr(), others: others.as_ptr().cast(), values: start(values) }
}

/// Where `values` start, or null.
pub(super) fn start<T>(values: Option<&[T]>) -> *const T {
    values.map_or(std::ptr::null(), <[T]>::as_ptr)
}

/// The objective if a plugin with these `flags` declares it, and otherwise the median.
fn objective(image: &Image, flags: u32) -> extension::Objective {
    let sees = |feature: Feature| feature.is_in(image) && flags & feature.flag() != 0;
    let (kind, radius) = match () {
        () if sees(Feature::Center) => (extension::OBJECTIVE_CENTER, None),
        () if sees(Feature::Coverage) => (extension::OBJECTIVE_COVERAGE, image.goal.radius),
        () if sees(Feature::Harmonic) => (extension::OBJECTIVE_HARMONIC, None),
        () => (extension::OBJECTIVE_MEDIAN, None),
    };
    extension::Objective { kind, radius: radius.unwrap_or_default() }
}

fn distances(source: Source) -> Distances {
    let edges = Distances {
        kind: extension::KIND_EDGES,
        is_connected: source.is_connected.into(),
        outward: Rows::NONE,
        inward: Rows::NONE,
        costs: Rows::NONE,
        site_count: 0,
        points: std::ptr::null(),
        space: 0,
    };
    match source.kind {
        Kind::Edges => edges,
        Kind::Arcs { outward, inward } => Distances {
            kind: extension::KIND_ARCS,
            outward: rows(outward),
            inward: rows(inward),
            ..edges
        },
        Kind::Costs(CostRows { site_count, offsets, others, costs }) => {
            let costs = rows(Graph::from_csr(offsets, others, Some(costs)));
            Distances { kind: extension::KIND_COSTS, costs, site_count, ..edges }
        }
        Kind::Points(Coordinates { places, space }) => Distances {
            kind: extension::KIND_POINTS,
            points: places.as_ptr().cast(),
            space: space.code(),
            ..edges
        },
    }
}

struct OwnedLabels {
    shown: Labels,
    /// What `shown` points into.
    _arrays: (String, Vec<usize>),
}

impl OwnedLabels {
    fn of(image: &Image) -> Self {
        let (mut text, mut starts) = (String::new(), vec![0]);
        for vertex in image.graph().vertices() {
            text.push_str(&image.label(vertex));
            text.push('\0');
            starts.push(text.len());
        }
        let shown = Labels { text: text.as_ptr().cast(), starts: starts.as_ptr() };
        Self { shown, _arrays: (text, starts) }
    }
}

fn address<T>(value: &T) -> *const c_void {
    std::ptr::from_ref(value).cast()
}
