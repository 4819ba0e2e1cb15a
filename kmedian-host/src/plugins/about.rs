//! What a plugin says of itself, and so which problems it takes.

use kmedian_abi as abi;
use kmedian_core::graph::components::Components;
use serde::{Deserialize, Serialize};

use crate::network::feature::Feature;
use crate::network::image::Image;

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
        let mut aims: Vec<Feature> =
            self.supports().into_iter().filter(|feature| feature.is_aim()).collect();
        // A specialist for an objective only keeps to the rules, and is none for them.
        if aims.len() > 1 {
            aims.retain(|&aim| aim != Feature::Rules);
        }
        aims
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
                    // The plugin then sees the undirected view.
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
