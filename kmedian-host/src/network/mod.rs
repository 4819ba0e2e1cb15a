//! A network ready to solve: its distances, its labels, and the story of its reading.

pub(crate) mod atlas;
mod build;
mod capacity;
pub(crate) mod constraints;
mod create;
pub(crate) mod feature;
pub(crate) mod goal;
pub(crate) mod groups;
pub(crate) mod image;
pub(crate) mod labels;
mod limits;
mod look_alikes;
mod objective;
mod placed;
mod read;
pub(crate) mod rules;
pub(crate) mod section;
pub(crate) mod siting;
mod soundness;
pub(crate) mod stored;
mod streets;
pub(crate) mod summary;

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::OnceLock;

use kmedian_core::{Problem, Vertex};
pub use kmedian_formats::ReadOptions;
use kmedian_formats::draft::labels::respelled_integer;
use unicode_normalization::UnicodeNormalization;

use crate::support::clock::Stages;
use crate::support::error::quoted;
use crate::{Error, Result, Warning};
use image::{Image, Section};
use section::Role;
use summary::Summary;

/// A graph, a cost table or points, with the caller's labels. Of a graph it is the largest,
/// undirected component, unless [`ReadOptions`] keep more.
pub struct Network {
    pub(crate) image: Image,
    pub(crate) summary: Summary,
    /// What to call it in output.
    pub(crate) name: String,
    pub(crate) stages: Stages,
    atlas: OnceLock<Option<atlas::Atlas>>,
    /// Each vertex's center among today's sites and the distance to it, once that has been asked for.
    pub(crate) usual: OnceLock<Vec<Option<(Vertex, f64)>>>,
    /// The site for each label, if there is one. With roles, the second list has the clients.
    by_label: [OnceLock<Vec<Option<Vertex>>>; 2],
    /// The positions of labels such as `7.0`, by their usual spelling.
    by_integer: OnceLock<HashMap<String, usize>>,
}

impl Network {
    /// Where its vertices lie, if they have coordinates.
    pub(crate) fn atlas(&self) -> Option<&atlas::Atlas> {
        self.atlas.get_or_init(|| atlas::Atlas::of(&self.image, &self.summary)).as_ref()
    }

    /// The unit of its distances, if that is known.
    pub(crate) fn unit(&self) -> Option<atlas::Unit> {
        atlas::unit(&self.image, &self.summary)
    }

    fn of(image: Image, summary: Summary) -> Self {
        Self {
            image,
            summary,
            name: "graph".to_owned(),
            stages: Stages::default(),
            atlas: OnceLock::new(),
            usual: OnceLock::new(),
            by_label: Default::default(),
            by_integer: OnceLock::new(),
        }
    }

    /// A network of this one's name and history, with another `image` and `summary`.
    fn changed(&self, image: Image, summary: Summary) -> Self {
        Self { name: self.name.clone(), stages: self.stages.clone(), ..Self::of(image, summary) }
    }

    /// The number of vertices that are kept. Where clients and sites are two sets, it counts both.
    pub fn vertex_count(&self) -> usize {
        self.summary.vertices
    }

    /// The number of edges that are kept, or of pairs with a cost. Points have none.
    pub fn edge_count(&self) -> usize {
        self.summary.edges
    }

    /// What was dropped or guessed on the way in, a line each.
    pub fn warnings(&self) -> Vec<String> {
        self.summary.warnings().into_iter().map(|warning| warning.message).collect()
    }

    /// The same warnings, each with its code.
    pub fn coded_warnings(&self) -> Vec<Warning> {
        self.summary.warnings()
    }

    /// The columns that were read, each as its role and its name or else its number. The roles are
    /// `source`, `target`, `length`, `client`, `demand`, `candidate` and `candidate if`, and for
    /// costs and points also `site`, `cost`, `x`, `y`, `longitude`, `latitude` and `label`.
    pub fn columns(&self) -> Vec<(&str, &str)> {
        self.summary.column_roles()
    }

    pub(crate) fn problem(&self) -> Problem<'_> {
        self.image.problem()
    }

    pub(crate) fn label(&self, vertex: Vertex) -> Cow<'_, str> {
        self.image.label(vertex)
    }

    pub(crate) fn label_all(&self, vertices: &[Vertex]) -> Vec<String> {
        vertices.iter().map(|&vertex| self.label(vertex).into_owned()).collect()
    }

    /// Whether clients and sites are two sets of names, and so different vertices.
    pub(crate) fn has_roles(&self) -> bool {
        self.image.get::<u8>(Section::Roles).is_some()
    }

    /// The sites in the order of their labels. Without roles, they are all vertices.
    pub(crate) fn in_label_order(&self) -> impl Iterator<Item = Vertex> {
        self.by_label(Role::Site).iter().flatten().copied()
    }

    /// The clients in the order of their labels, also those without demand.
    pub(crate) fn clients(&self) -> impl Iterator<Item = Vertex> {
        self.by_label(Role::Client).iter().flatten().copied()
    }

    /// The site called `label`, or `None` if it was dropped with its component.
    pub(crate) fn find(&self, label: &str) -> Result<Option<Vertex>> {
        self.find_as(Role::Site, label)
    }

    /// The same for a vertex in `role`.
    pub(crate) fn find_as(&self, role: Role, label: &str) -> Result<Option<Vertex>> {
        let found = self.position(label).map(|position| self.by_label(role)[position]);
        let (label, noun) = (|| quoted(label), role.noun());
        Err(Error::input(match found {
            Some(None) if self.has_roles() => {
                format!("{} is a {}, and no {noun} has that name", label(), role.other().noun())
            }
            Some(vertex) => return Ok(vertex),
            None if self.has_roles() => format!("there is no {noun} {}", label()),
            None if self.summary.distances.is_graph() => {
                format!("the graph has no vertex {}", label())
            }
            None => format!("there is no point {}", label()),
        }))
    }

    /// Where `label` is in the sorted list of labels, in any of its spellings.
    fn position(&self, label: &str) -> Option<usize> {
        let labels = self.image.labels();
        // Systems differ in whether an accent is a character of its own.
        let respelled =
            || [respelled_integer(label), Some(label.nfc().collect()), Some(label.nfd().collect())];
        labels
            .find(label)
            .or_else(|| respelled().iter().flatten().find_map(|other| labels.find(other)))
            .or_else(|| {
                let integers = self.by_integer.get_or_init(|| labels.respelled_integers());
                integers.get(respelled_integer(label).as_deref().unwrap_or(label)).copied()
            })
    }

    /// The distinct sites called `labels`, which must all be in the component.
    pub(crate) fn find_all(&self, labels: &[String]) -> Result<Vec<Vertex>> {
        let mut found = indexmap::IndexSet::new();
        for label in labels {
            let outside =
                || Error::input(format!("{} lies outside the largest component", quoted(label)));
            if !found.insert(self.find(label)?.ok_or_else(outside)?) {
                return Err(Error::input(format!("{} is named twice", quoted(label))));
            }
        }
        Ok(found.into_iter().collect())
    }

    fn label_order(&self) -> &[u32] {
        self.image.all(Section::LabelOrder)
    }

    fn by_label(&self, role: Role) -> &[Option<Vertex>] {
        self.by_label[usize::from(self.has_roles() && role == Role::Client)].get_or_init(|| {
            let mut vertices = vec![None; self.image.labels().len()];
            let roles = self.image.all(Section::Roles);
            for (&position, vertex) in self.label_order().iter().zip(0..) {
                if role.is_at(roles, vertex as usize) {
                    vertices[position as usize] = Some(Vertex(vertex));
                }
            }
            vertices
        })
    }
}
