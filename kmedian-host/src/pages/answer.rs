//! What the pages of `run` and `eval` share: a plan in plain words, its picture and its loads.

use maud::{Markup, html};

use super::diagram;
use super::figures::{number, percent};
use super::map::{Map, Mark, MarkKind};
use super::page::section;
use crate::output::changes::Findings;
use crate::output::sheet::{Cell, Sheet};
use crate::output::words::{Names, Words, capital, unit_suffix};
use crate::output::{sentences, table};
use crate::solve::figures::Plan;
use crate::solve::plan::last_service;
use crate::support::text::visible;
use crate::{Load, Network, Result};

/// More of today's sites than this get small marks, so that they do not bury the map.
const LARGE_MARKS: usize = 15;

/// The centers of `plan` and its figures, with any `proof`.
pub(super) fn lead(network: &Network, names: Names, plan: &Plan, proof: Option<String>) -> Markup {
    let mut named = Words::of(network).named(plan.figures(), plan.score.unreached_demand > 0.0);
    named.extend(proof.map(|proof| ("proof".to_owned(), proof)));
    html! {
        p { (sentences::figures(network, plan)) }
        ul.centers { @for &center in &plan.vertices { li { (visible(&names(center))) } } }
        dl.figures { @for (name, text) in named { div { dt { (capital(&name)) } dd { (text) } } } }
    }
}

pub(super) fn findings(findings: &Findings) -> Markup {
    html! {
        @if let Some(sheet) = &findings.sheet { div.brief { (section(sheet)) } }
        @if !findings.sentences.is_empty() { p { (visible(&findings.sentences.join(" "))) } }
    }
}

/// A map of `plans` if the network has coordinates, and otherwise a diagram of the last.
pub(super) fn picture(
    network: &Network,
    names: Names,
    plans: &[Plan],
    today: Option<&Plan>,
    mut marks: Vec<Mark>,
) -> Result<Markup> {
    let sites = today.map_or(&[][..], |today| &today.vertices);
    let kind = if sites.len() > LARGE_MARKS { MarkKind::SmallToday } else { MarkKind::Today };
    marks.extend(sites.iter().map(|&site| Mark {
        site,
        kind,
        text: format!("{}\nOne of today's sites", visible(&names(site))),
    }));
    if let Some(atlas) = network.atlas() {
        return Ok(
            html! { h2 { "The map" } (Map { network, atlas, names, plans, today, marks }.draw()) },
        );
    }
    let last = &plans[plans.len() - 1];
    Ok(html! {
        h2 { "A diagram of the network at k = " (last.k) }
        @if let Some(reason) = diagram::why_not(network) {
            p.quiet { (reason) }
        } @else {
            p.quiet {
                "This is not a map. The graph has no coordinates, so directions and lengths in the drawing mean nothing. "
                "Each vertex has the colour and shape of its center. Rings mark the centers."
                @if last.score.unreached_demand > 0.0 { " Grey outlines are not reached." }
            }
            (diagram::diagram(network, names, &last.vertices, &last_service(network, plans))?)
        }
    })
}

pub(super) fn loads(network: &Network, names: Names, plan: &Plan) -> Markup {
    let total = network.problem().total_demand();
    let row = |(&center, load): (_, &Load)| {
        let mut cells = vec![
            Cell::Text(names(center)),
            number(load.vertices as f64),
            number(load.demand),
            percent(load.demand, total),
            number(load.farthest),
        ];
        cells.extend([load.usage, load.capacity].into_iter().flatten().map(number));
        cells
    };
    let (noun, farthest) = (Words::of(network).noun, with_unit("farthest", network));
    let mut header = vec![noun, table::served(network), "demand", "share (%)", &farthest];
    header.extend(network.problem().capacities().iter().flat_map(|_| ["usage", "capacity"]));
    let title = format!("The {noun}s and their loads at k = {}", plan.k);
    section(&Sheet::new("loads", title, header, plan.vertices.iter().zip(&plan.loads).map(row)))
}

/// The heading of a distance, with the unit of `network` if it has one.
pub(super) fn with_unit(name: &str, network: &Network) -> String {
    match unit_suffix(network).trim() {
        "" => name.to_owned(),
        unit => format!("{name} ({unit})"),
    }
}
