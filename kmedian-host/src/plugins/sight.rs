//! What a plugin sees of a problem. It gets a simpler view of what it does not declare.

use kmedian_abi as abi;
use kmedian_core::metric::{Kind, Metric, Source};
use kmedian_core::problem::SiteRules;
use kmedian_core::{Capacities, Objective, Problem};

use super::protocol::Job;
use crate::network::feature::Feature;
use crate::network::image::{Image, Section};

#[derive(Clone, Copy)]
pub(super) struct Sight<'a> {
    pub image: &'a Image,
    /// The undirected view, unless the plugin takes these arcs.
    pub source: Source<'a>,
    /// The median, unless it declares this objective.
    pub objective: Objective,
    pub capacities: Option<Capacities<'a>>,
    pub rules: Option<SiteRules<'a>>,
}

impl<'a> Sight<'a> {
    /// For a plugin with these `flags`, which [lacks](super::about::About::lacks) nothing.
    pub fn of(job: &Job, image: &'a Image, flags: u32) -> Self {
        let source = Source { is_shallow: Some(job.is_shallow), ..image.source() };
        let is_connected = source.is_connected || flags & abi::SUPPORTS_COMPONENTS == 0;
        let takes_arcs =
            flags & abi::SUPPORTS_DIRECTION != 0 && is_connected == source.is_connected;
        let source = match source.kind {
            Kind::Arcs { .. } if !takes_arcs => {
                Source { kind: Kind::Edges, is_connected, ..source }
            }
            _ => source,
        };
        let sees = |feature: Feature| feature.is_in(image) && flags & feature.flag() != 0;
        let sees_goal =
            [Feature::Center, Feature::Coverage, Feature::Harmonic].into_iter().any(sees);
        Self {
            image,
            source,
            objective: if sees_goal { image.goal.in_core() } else { Objective::Median },
            capacities: image.capacities().filter(|_| sees(Feature::Capacities)),
            rules: sees(Feature::Rules).then(|| image.rules()),
        }
    }

    pub fn metric(self) -> Box<dyn Metric + 'a> {
        Problem::metric_under(self.source.metric(), &self.rules.unwrap_or_default())
    }

    /// The problem on its `metric`.
    pub fn problem(self, metric: &'a dyn Metric) -> Problem<'a> {
        Problem::new(metric)
            .with_demand(self.image.get(Section::Demand))
            .with_candidates(self.image.get(Section::Candidates))
            .with_fixed(self.image.all(Section::Fixed))
            .with_objective(self.objective)
            .with_capacities(self.capacities)
            .with_rules(self.rules.unwrap_or_default())
    }
}
