//! What a plugin can look up by name. An extension is a field here and an arm in [`Extensions::find`].

use std::ffi::{CStr, c_void};
use std::sync::{Mutex, PoisonError};

use kmedian_abi::extension::{
    self, CAPACITIES, DISTANCES, Distances, LABELS, Labels, OBJECTIVE, RULES, Rows, SHAPE, Shape,
};
use kmedian_abi::services::SERVICES;
use kmedian_core::metric::{Coordinates, CostRows, Kind, Source};
use kmedian_core::problem::SiteRules;
use kmedian_core::{Graph, Objective};

use super::arrays::{rows, start};
use super::services::Services;
use super::sight::Sight;
use crate::network::image::Image;

type Assign = unsafe extern "C" fn(*const c_void, usize, *const u32, *const u32);

pub(super) struct Extensions<'a, 'p> {
    image: &'a Image,
    pub services: &'a Services<'a, 'p>,
    shape: Shape,
    distances: Distances,
    objective: extension::Objective,
    capacities: Option<extension::Capacities>,
    rules: Option<extension::Rules>,
    /// Made on first use, as few plugins ask, and never replaced.
    labels: Mutex<Option<OwnedLabels>>,
}

impl<'a, 'p> Extensions<'a, 'p> {
    pub fn of(sight: Sight<'a>, services: &'a Services<'a, 'p>, assign: Assign) -> Self {
        let Sight { image, source, capacities, .. } = sight;
        Self {
            image,
            services,
            shape: Shape { is_shallow: (source.is_shallow == Some(true)).into() },
            distances: distances(source),
            objective: objective(sight.objective),
            capacities: capacities.map(|own| extension::Capacities {
                capacity: own.capacity.as_ptr(),
                usage: start(own.usage),
                is_split: own.is_split.into(),
                assign,
            }),
            rules: sight.rules.map(rules),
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
            _ if name == RULES => self.rules.as_ref().map_or(std::ptr::null(), address),
            _ if name == SERVICES => address(self.services.table()),
            _ if name == LABELS => {
                let mut labels = self.labels.lock().unwrap_or_else(PoisonError::into_inner);
                address(&labels.get_or_insert_with(|| OwnedLabels::of(self.image)).shown)
            }
            _ => std::ptr::null(),
        }
    }
}

fn objective(objective: Objective) -> extension::Objective {
    let (kind, radius) = match objective {
        Objective::Center => (extension::OBJECTIVE_CENTER, 0.0),
        Objective::Coverage { radius } => (extension::OBJECTIVE_COVERAGE, radius),
        Objective::Harmonic => (extension::OBJECTIVE_HARMONIC, 0.0),
        _ => (extension::OBJECTIVE_MEDIAN, 0.0),
    };
    extension::Objective { kind, radius }
}

fn rules(rules: SiteRules) -> extension::Rules {
    extension::Rules {
        opening: start(rules.opening),
        rate: rules.rate,
        spend: rules.spend.unwrap_or(f64::INFINITY),
        today: rules.today.as_ptr().cast(),
        today_count: rules.today.len(),
        max_new: rules.max_new.unwrap_or(usize::MAX),
        groups: start(rules.groups),
        group_count: rules.group_count,
        least_per_group: rules.per_group[0],
        most_per_group: rules.per_group[1],
        max_distance: rules.max_distance.unwrap_or(f64::INFINITY),
    }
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
