//! What a problem can have beyond a plain graph. This is the one list of it: the image's sections,
//! what a plugin must declare and what `plugins check` tries all follow from it.

use kmedian_abi as abi;

use super::goal::Objective;
use super::image::{Image, Section};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Feature {
    Lengths,
    Demand,
    Candidates,
    Fixed,
    Direction,
    /// Some site has no route to some client.
    Components,
    Costs,
    Points,
    Center,
    Coverage,
    Harmonic,
    Capacities,
    /// Opening costs, limits on sites or a longest trip.
    Rules,
}

impl Feature {
    pub const ALL: [Self; 13] = [
        Self::Lengths,
        Self::Demand,
        Self::Candidates,
        Self::Fixed,
        Self::Direction,
        Self::Components,
        Self::Costs,
        Self::Points,
        Self::Center,
        Self::Coverage,
        Self::Harmonic,
        Self::Capacities,
        Self::Rules,
    ];

    /// What messages call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lengths => "lengths",
            Self::Demand => "demand",
            Self::Candidates => "candidates",
            Self::Fixed => "fixed sites",
            Self::Direction => "direction",
            Self::Components => "components",
            Self::Costs => "cost tables",
            Self::Points => "points",
            Self::Center => "center",
            Self::Coverage => "coverage",
            Self::Harmonic => "harmonic",
            Self::Capacities => "capacities",
            Self::Rules => "rules",
        }
    }

    /// The bit by which a plugin declares it.
    pub fn flag(self) -> u32 {
        match self {
            Self::Lengths => abi::SUPPORTS_LENGTHS,
            Self::Demand => abi::SUPPORTS_DEMAND,
            Self::Candidates => abi::SUPPORTS_CANDIDATES,
            Self::Fixed => abi::SUPPORTS_FIXED,
            Self::Direction => abi::SUPPORTS_DIRECTION,
            Self::Components => abi::SUPPORTS_COMPONENTS,
            Self::Costs => abi::SUPPORTS_COSTS,
            Self::Points => abi::SUPPORTS_POINTS,
            Self::Center => abi::SUPPORTS_CENTER,
            Self::Coverage => abi::SUPPORTS_COVERAGE,
            Self::Harmonic => abi::SUPPORTS_HARMONIC,
            Self::Capacities => abi::SUPPORTS_CAPACITIES,
            Self::Rules => abi::SUPPORTS_RULES,
        }
    }

    /// Where an image holds it, and so how it reaches a worker. An objective has no section.
    fn section(self) -> Option<Section> {
        Some(match self {
            Self::Lengths => Section::Lengths,
            Self::Demand => Section::Demand,
            Self::Candidates => Section::Candidates,
            Self::Fixed => Section::Fixed,
            Self::Direction => Section::OutwardOffsets,
            Self::Components => Section::Disconnected,
            Self::Costs => Section::CostOffsets,
            Self::Points => Section::Space,
            Self::Capacities => Section::Capacity,
            Self::Rules => Section::Limits,
            Self::Center | Self::Coverage | Self::Harmonic => return None,
        })
    }

    /// The objective that it is, if it is one.
    pub fn objective(self) -> Option<Objective> {
        match self {
            Self::Center => Some(Objective::Center),
            Self::Coverage => Some(Objective::Coverage),
            Self::Harmonic => Some(Objective::Harmonic),
            _ => None,
        }
    }

    /// Whether it only changes which sets are good. A plugin without it still runs, and sees the
    /// median. A specialist runs only where a problem has one that it declares.
    pub fn is_aim(self) -> bool {
        self.objective().is_some() || matches!(self, Self::Capacities | Self::Rules)
    }

    /// Whether it is a kind of distance, which changes what the graph means.
    pub fn is_distance(self) -> bool {
        matches!(self, Self::Direction | Self::Components | Self::Costs | Self::Points)
    }

    /// The first version of the `.kmg` file that can hold it.
    pub fn version(self) -> u32 {
        match self {
            Self::Lengths => 1,
            Self::Rules => 3,
            _ => 2,
        }
    }

    pub fn is_in(self, image: &Image) -> bool {
        let has = |section| image.get::<u8>(section).is_some();
        self.section().map_or(self.objective() == Some(image.goal.objective), has)
    }
}

/// The names of `features`.
pub(crate) fn names(features: &[Feature]) -> Vec<&'static str> {
    features.iter().map(|feature| feature.name()).collect()
}

#[cfg(test)]
mod tests {
    use super::{Feature, abi};

    #[test]
    fn each_flag_of_the_interface_is_one_feature() {
        let flags = Feature::ALL.map(Feature::flag);
        assert_eq!(
            flags.iter().sum::<u32>(),
            abi::KNOWN_FLAGS & !(abi::PARALLEL | abi::SPECIALIST)
        );
        assert!(flags.iter().all(|flag| flag.is_power_of_two()));
    }
}
