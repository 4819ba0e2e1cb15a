//! Service areas for several plans at once. Vertices that have the same center in every plan form
//! a patch, so a map holds each street once, and a plan only says which center each patch has.

use std::collections::HashMap;

use kmedian_core::Vertex;

use super::frame::Spot;
use crate::Network;
use crate::pages::marker::COLOUR_COUNT;
use crate::solve::figures::Plan;
use crate::solve::service::Service;

/// With more centers than this, colours go round in turn, as choosing them takes k squared.
const MAX_CHOSEN: usize = 2000;

pub(super) struct Areas {
    /// The patch of each vertex.
    pub patches: Vec<u32>,
    /// For each view and patch, the number of its colour if it has one, and whether it is beyond the radius.
    pub owners: Vec<Vec<(Option<u32>, bool)>>,
    /// The least distance that is beyond the radius, if there is one.
    end: Option<f64>,
}

impl Areas {
    pub fn new(network: &Network) -> Self {
        let end = network.goal().radius.map(kmedian_core::Objective::beyond);
        Self { patches: vec![0; network.vertex_count()], owners: Vec::new(), end }
    }

    /// Splits the patches by one more `plan`, at which `service` is. A colour is a center's place in it.
    pub fn add(&mut self, plan: &Plan, service: &Service) {
        let (places, end): (HashMap<Vertex, u32>, _) =
            (plan.vertices.iter().copied().zip(0..).collect(), self.end);
        self.add_view(|vertex| match service.serving(vertex) {
            Some((center, distance)) => {
                (Some(places[&center]), end.is_some_and(|end| distance >= end))
            }
            None => (None, end.is_some()),
        });
    }

    /// Splits them by any `look` of the vertices.
    pub fn add_view(&mut self, look: impl Fn(Vertex) -> (Option<u32>, bool)) {
        let mut parts = indexmap::IndexSet::new();
        for (patch, vertex) in self.patches.iter_mut().zip(0..) {
            *patch = parts.insert_full((*patch, look(Vertex(vertex)))).0 as u32;
        }
        for owners in &mut self.owners {
            *owners = parts.iter().map(|&(patch, _)| owners[patch as usize]).collect();
        }
        self.owners.push(parts.iter().map(|&(_, owner)| owner).collect());
    }
}

/// A colour's number for each center of each of `plans`. A site keeps its colour from the plan
/// after, and a new one takes the colour whose nearest use is farthest away.
pub(super) fn colours(plans: &[&Plan], spot: impl Fn(Vertex) -> Spot) -> Vec<Vec<usize>> {
    let mut known: HashMap<Vertex, usize> = HashMap::new();
    let of_plan = |plan: &&Plan| {
        if plan.k > MAX_CHOSEN {
            return (0..plan.k).map(|at| at % COLOUR_COUNT).collect();
        }
        known.retain(|site, _| plan.vertices.contains(site));
        for &center in &plan.vertices {
            let (mut nearest, [x, y]) = ([f64::INFINITY; COLOUR_COUNT], spot(center));
            for (&other, &colour) in &known {
                let [far_x, far_y] = spot(other);
                nearest[colour] =
                    nearest[colour].min(((x - far_x) as f64).hypot((y - far_y) as f64));
            }
            let farthest = (0..COLOUR_COUNT).min_by(|&a, &b| nearest[b].total_cmp(&nearest[a]));
            known.entry(center).or_insert(farthest.unwrap_or(0));
        }
        plan.vertices.iter().map(|center| known[center]).collect::<Vec<_>>()
    };
    let mut all: Vec<Vec<usize>> = plans.iter().rev().map(of_plan).collect();
    all.reverse();
    all
}
