//! Figures in a planner's words and units.

use kmedian_core::Vertex;
use kmedian_core::problem::is_below;

use crate::network::atlas::Unit;
use crate::solve::plan::Figures;
use crate::support::text::{count, grouped};
use crate::{Network, Objective};

/// What the user calls a vertex. For a graph from Python, that is not its label.
pub(crate) type Names<'a> = &'a dyn Fn(Vertex) -> String;

/// `value` to three digits or to its whole part, with its thousands marked.
pub(crate) fn readable(value: f64) -> String {
    let size = value.abs();
    let text = match size {
        0.0 => return "0".to_owned(),
        100.0..1e18 => grouped(size.round() as u128),
        1e-6..100.0 => {
            let text = format!("{size:.*}", (2.0 - size.log10().floor()) as usize);
            text.trim_end_matches('0').trim_end_matches('.').to_owned()
        }
        _ => format!("{size:.2e}"),
    };
    if value < 0.0 { format!("-{text}") } else { text }
}

/// `part` of `total` in percent, rounded down so that only all of it shows as 100%.
pub(crate) fn share(part: f64, total: f64) -> String {
    format!("{:.1}%", (1000.0 * (part / total) * (1.0 + f64::EPSILON)).floor() / 10.0)
}

/// `text` as the start of a sentence.
pub(crate) fn capital(text: &str) -> String {
    let mut chars = text.chars();
    chars.next().into_iter().flat_map(char::to_uppercase).chain(chars).collect()
}

/// The unit of `network` after a space, or nothing.
pub(crate) fn unit_suffix(network: &Network) -> &'static str {
    match network.unit() {
        Some(Unit::Metres) => " metres",
        Some(Unit::Minutes) => " minutes",
        None => "",
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Words {
    unit: Option<Unit>,
    objective: Objective,
    radius: Option<f64>,
    total: f64,
    counts_hops: bool,
    /// Whether opening costs are a part of the value.
    is_charged: bool,
    /// What a center is called: a site, if it is a place.
    pub noun: &'static str,
}

impl Words {
    pub fn of(network: &Network) -> Self {
        let is_place = network.atlas().is_some() || network.has_roles();
        Self {
            unit: network.unit(),
            objective: network.goal().objective,
            radius: network.goal().radius,
            total: network.problem().total_demand(),
            counts_hops: network.problem().metric().shape().counts_hops,
            is_charged: network.image.rules().is_charged(),
            noun: if is_place { "site" } else { "center" },
        }
    }

    pub fn sites(self, k: usize) -> String {
        count(k, self.noun)
    }

    /// What a client's way to its center is called.
    pub fn trip(self) -> &'static str {
        if self.unit.is_some() { "trip" } else { "distance" }
    }

    pub fn length(self, length: f64) -> String {
        match self.unit {
            Some(Unit::Metres) if length.abs() >= 1000.0 => readable(length / 1000.0) + " km",
            Some(Unit::Metres) => readable(length) + " m",
            Some(Unit::Minutes) => readable(length) + " min",
            None if self.counts_hops && length.abs() == 1.0 => readable(length) + " hop",
            None if self.counts_hops => readable(length) + " hops",
            None => readable(length),
        }
    }

    /// The radius as it was given, without rounding.
    pub fn within(self) -> Option<String> {
        let unit = match self.unit {
            Some(Unit::Metres) => " m",
            Some(Unit::Minutes) => " min",
            None => "",
        };
        self.radius.map(|radius| format!("within {radius}{unit}"))
    }

    /// The name and the text of each figure, with the unreached demand if `has_unreached`.
    pub fn named(self, figures: Figures, has_unreached: bool) -> Vec<(String, String)> {
        let covered = figures.covered_demand.map(|demand| share(demand, self.total));
        let mut all = vec![
            (format!("mean {}", self.trip()), self.length(figures.mean_distance)),
            (format!("worst {}", self.trip()), self.length(figures.worst_distance)),
        ];
        all.extend(self.within().zip(covered));
        match self.objective {
            Objective::Center => all.swap(0, 1),
            Objective::Coverage => all.rotate_right(1),
            Objective::Harmonic => all.insert(0, (self.aim(), readable(figures.value))),
            Objective::Median if self.is_charged => {
                all.insert(0, (self.aim(), readable(figures.value)))
            }
            Objective::Median => {}
        }
        all.extend(figures.opening_cost.map(|cost| ("opening cost".to_owned(), readable(cost))));
        if has_unreached {
            all.insert(0, ("unreached demand".to_owned(), readable(figures.unreached_demand)));
        }
        all
    }

    /// All figures on one line.
    pub fn line(self, figures: Figures) -> String {
        let named = self.named(figures, figures.unreached_demand > 0.0).into_iter();
        named.map(|(name, text)| format!("{name}: {text}")).collect::<Vec<_>>().join("; ")
    }

    /// What the objective is about.
    pub fn aim(self) -> String {
        match self.objective {
            _ if self.is_charged => "total cost".to_owned(),
            Objective::Median => format!("mean {}", self.trip()),
            Objective::Center => format!("worst {}", self.trip()),
            Objective::Coverage => format!("demand {}", self.within().unwrap_or_default()),
            Objective::Harmonic => "harmonic sum".to_owned(),
        }
    }

    /// The change in [`Words::aim`], or in the unreached demand where that comes first.
    pub fn difference(self, from: Figures, to: Figures) -> String {
        let sign = |change: f64| if change > 0.0 { "+" } else { "" };
        let between = |a: f64, b: f64| if is_below(a, b) || is_below(b, a) { b - a } else { 0.0 };
        let lost = between(from.unreached_demand, to.unreached_demand);
        let change = match self.objective {
            Objective::Median if !self.is_charged => between(from.mean_distance, to.mean_distance),
            _ => between(from.value, to.value),
        };
        match self.objective.is_gain() {
            true => format!("{}{}", sign(change), readable(change)),
            false if lost != 0.0 => format!("{}{} unreached", sign(lost), readable(lost)),
            false if self.is_charged => format!("{}{}", sign(change), readable(change)),
            false => format!("{}{}", sign(change), self.length(change)),
        }
    }

    /// The same for the mean trip, if the objective is about something else and both reach as much.
    pub fn mean_course(self, from: Figures, to: Figures) -> Option<String> {
        let reach_alike = !is_below(from.unreached_demand, to.unreached_demand)
            && !is_below(to.unreached_demand, from.unreached_demand);
        let median = Self { objective: Objective::Median, is_charged: false, ..self };
        (median.aim() != self.aim() && reach_alike).then(|| median.course(from, to))
    }

    /// Such as "the mean trip goes from 5 min to 4 min".
    pub fn course(self, from: Figures, to: Figures) -> String {
        let [before, after] = [from, to].map(|figures| figures.unreached_demand);
        let is_about_reach = is_below(before, after) || is_below(after, before);
        let (name, [before, after]) = match self.objective {
            _ if self.objective.is_gain() => (self.aim(), [from.value, to.value].map(readable)),
            _ if is_about_reach => ("unreached demand".to_owned(), [before, after].map(readable)),
            _ if self.is_charged => (self.aim(), [from.value, to.value].map(readable)),
            Objective::Center => (self.aim(), [from, to].map(|at| self.length(at.value))),
            _ => (self.aim(), [from, to].map(|at| self.length(at.mean_distance))),
        };
        match before == after {
            true => format!("the {name} stays at about {before}"),
            false => format!("the {name} goes from {before} to {after}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::readable;

    #[test]
    fn numbers_have_three_digits_and_no_exponent() {
        let numbers = [1.194e9 + 0.5, 100.0, 99.99, 10.0, 4.306, -0.03125, 0.0];
        let texts = ["1,194,000,001", "100", "100", "10", "4.31", "-0.0312", "0"];
        assert_eq!(numbers.map(readable), texts);
    }
}
