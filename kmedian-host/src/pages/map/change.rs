//! The view of a map that shows by how much each client's trip changes from today.

use kmedian_core::Vertex;
use kmedian_core::problem::is_below;
use maud::{Markup, html};

use crate::output::words::Words;
use crate::solve::service::Service;

/// From much shorter to much longer. Blue and orange differ for the colour-blind too.
pub(super) const COLOURS: [&str; 5] = ["#08519c", "#6baed6", "#c8c8c8", "#fd9a4c", "#b32d00"];

/// The classes of change.
pub(super) struct Scale {
    /// A change above this is a large one. It is a round number near the middle change.
    large: f64,
}

/// The distance of `client` today and in the plan of `service`.
fn distances(service: &Service, client: Vertex) -> [f64; 2] {
    [service.today(client), service.serving(client)]
        .map(|served| served.map_or(f64::INFINITY, |served| served.1))
}

impl Scale {
    pub fn of(service: &Service, clients: &[Vertex]) -> Self {
        let change =
            |&client: &Vertex| distances(service, client).into_iter().reduce(|a, b| (a - b).abs());
        let mut changes: Vec<f64> =
            clients.iter().filter_map(change).filter(|change| change.is_normal()).collect();
        changes.sort_unstable_by(f64::total_cmp);
        let middle = changes.get(changes.len() / 2).copied().unwrap_or(1.0);
        let power = 10f64.powf(middle.log10().floor());
        Self { large: (middle / power).round() * power }
    }

    /// The place of the colour of `client`.
    pub fn class(&self, service: &Service, client: Vertex) -> u32 {
        match distances(service, client) {
            [today, planned] if is_below(planned, today) => {
                1 - u32::from(today - planned > self.large)
            }
            [today, planned] if is_below(today, planned) => {
                3 + u32::from(planned - today > self.large)
            }
            _ => 2,
        }
    }

    pub fn legend(&self, words: Words) -> Markup {
        let large = words.length(self.large);
        let meanings = [
            format!("over {large} shorter"),
            "shorter".to_owned(),
            "the same".to_owned(),
            "longer".to_owned(),
            format!("over {large} longer"),
        ];
        html! {
            ul.key { @for (colour, meaning) in COLOURS.iter().zip(meanings) {
                li { span.badge style={ "background:" (colour) } { "\u{a0}" } (meaning) }
            } }
        }
    }
}
