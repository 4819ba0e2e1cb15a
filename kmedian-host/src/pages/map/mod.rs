//! A map of the service areas, drawn from the streets or the points themselves.
//!
//! It is one SVG that is whole without a script. `map.js` only moves the view, and shows another of
//! the plans that the page already holds.

mod areas;
mod frame;
mod layers;
mod marks;

use kmedian_core::Vertex;
use maud::{Markup, PreEscaped, html};

use super::marker::colour;
use crate::network::atlas::Atlas;
use crate::output::words::{Names, Words, capital, readable, share};
use crate::solve::plan::{Plan, last_service};
use crate::solve::service::Service;
use crate::support::text::{count, visible};
use crate::{Load, Network};
use areas::Areas;
use frame::{Frame, Trace};
use layers::Layer;
pub(super) use marks::{Mark, MarkKind};

/// The most plans to choose from, and the most markers in them together. Each plan costs a number
/// for every patch, and each marker some hundred bytes.
const MAX_PLANS: usize = 30;
const MAX_PINS: usize = 2000;
/// Up to this many centers have a number and a line in the legend. More would hide the streets.
const MAX_NUMBERED: usize = 40;
/// Up to this many candidates are drawn. More would hide the clients.
const MAX_CANDIDATES: usize = 1000;
/// Over more degrees of latitude than this, the scale is off by several percent at the edges.
const WIDE_LATITUDES: f64 = 4.0;
/// With this many streets or clients, lines and dots have the widths in `map.css`. Fewer are bolder.
const USUAL_COUNT: f64 = 2000.0;
/// The colour of what no center serves. `map.js` has it too.
const GREY: &str = "#999";

pub(super) struct Map<'a> {
    pub network: &'a Network,
    pub atlas: &'a Atlas,
    pub names: Names<'a>,
    /// By ascending k. The last is shown first.
    pub plans: &'a [Plan],
    pub today: Option<&'a Plan>,
    pub marks: Vec<Mark>,
}

/// The places of the `plans` that a map offers: all if they fit, or else evenly spaced ones.
fn offered(plans: &[Plan]) -> Vec<usize> {
    let every = |step: usize| (0..plans.len()).rev().step_by(step).rev();
    let fits = |&step: &usize| {
        every(step).len() <= MAX_PLANS
            && every(step).map(|at| plans[at].k).sum::<usize>() <= MAX_PINS
    };
    every((1..plans.len()).find(fits).unwrap_or(plans.len())).collect()
}

fn hex(series: usize) -> String {
    let colour = colour(series);
    format!("#{:02x}{:02x}{:02x}", colour.0, colour.1, colour.2)
}

impl Map<'_> {
    /// The plans on offer, today's first, and their service areas.
    fn areas(&self) -> (Vec<&Plan>, Areas) {
        let (mut shown, mut areas) = (Vec::new(), Areas::new(self.network));
        if let Some(today) = self.today {
            areas.add(today, &last_service(self.network, std::slice::from_ref(today)));
            shown.push(today);
        }
        let (mut service, offered) = (Service::new(self.network), offered(self.plans));
        for (at, plan) in self.plans.iter().enumerate() {
            plan.enter(&mut service);
            if offered.contains(&at) {
                areas.add(plan, &service);
                shown.push(plan);
            }
        }
        (shown, areas)
    }

    pub fn draw(&self) -> Markup {
        let Self { network, atlas, .. } = *self;
        let (problem, words, (plans, areas)) =
            (network.problem(), Words::of(network), self.areas());
        let mut clients: Vec<Vertex> = network.clients().collect();
        // Where every junction is a client, only those with demand get a dot.
        let are_junctions = !atlas.streets.is_empty() && !network.has_roles();
        clients.retain(|&client| !are_junctions || problem.demand(client) > 0.0);
        clients.sort_unstable();
        let sites = plans.iter().flat_map(|plan| &plan.vertices);
        let sites = sites.chain(self.marks.iter().map(|mark| &mark.site));
        let places: Vec<_> = clients.iter().chain(sites).map(|&at| atlas.places[at]).collect();
        let frame = Frame::around(&places, atlas.is_degrees);
        let spot = |vertex: Vertex| frame.spot(atlas.places[vertex]);

        // Under capacities a client need not go to the nearest center, so a street has none.
        let is_limited = problem.capacities().is_some();
        let (streets, are_thinned) =
            layers::streets(atlas, &frame, (!is_limited).then_some(&areas.patches));
        let is_even = clients.iter().all(|&at| problem.demand(at) == problem.demand(clients[0]));
        if is_even
            && !is_limited
            && !atlas.streets.is_empty()
            && 2 * clients.len() > atlas.places.len()
        {
            clients.clear();
        }
        let (dots, are_merged) = layers::dots(problem, &clients, spot, &areas.patches);
        let mut candidates = Trace::default();
        if network.has_roles() && problem.free_sites().count() <= MAX_CANDIDATES {
            problem.free_sites().for_each(|site| candidates.dot(spot(site)));
        }

        let (colours, last) = (areas::colours(&plans, spot), plans.len() - 1);
        let paths = |layer: &Layer, kind: char| {
            html! {
                @for (&(class, patch), trace) in layer {
                    @let owner = patch.and_then(|patch| areas.owners[last][patch as usize]);
                    @let stroke = owner.map_or(GREY.to_owned(), |at| hex(colours[last][at as usize]));
                    path class={ (kind) (class) } data-patch=[patch] stroke=(stroke) d=(trace.text) {}
                }
            }
        };
        let title = |at: usize| match self.today.filter(|_| at == 0) {
            Some(today) => format!("Today's {}", words.sites(today.k)),
            None => words.sites(plans[at].k),
        };
        let owners = |at: usize| {
            let place = |owner: &Option<u32>| owner.map_or(String::new(), |at| at.to_string());
            areas.owners[at].iter().map(place).collect::<Vec<_>>().join(",")
        };
        let notes = [
            (!dots.is_empty(), "Dots are clients, in the colour of the site that serves them."),
            (!dots.is_empty() && !is_even, "A larger dot has more demand."),
            (!streets.is_empty() && !is_limited, "Streets have the colour of the nearest site."),
            (problem.is_split(), "A shared client has the colour of its largest share."),
            (plans.iter().any(|plan| plan.score.unreached_demand > 0.0), "Grey is not reached."),
            (!candidates.text.is_empty(), "Small black squares are the other candidates."),
            (are_thinned, "The streets are simplified to keep this page small."),
            (are_merged, "Clients that lie close together share a dot, to keep this page small."),
            (offered(self.plans).len() < self.plans.len(), "Only some values of k are on the map."),
            (plans[last].k > MAX_PINS, "The sites are too many to point at."),
            (frame.latitudes > WIDE_LATITUDES, "East to west, the scale holds at the middle only."),
        ];
        let mut notes: Vec<&str> = notes.iter().filter(|note| note.0).map(|note| note.1).collect();
        notes.extend(self.marks.iter().map(|mark| mark.kind.meaning()));
        notes.dedup();
        let boldness = (USUAL_COUNT / atlas.streets.len().max(clients.len()) as f64).sqrt();
        let boldness = boldness.clamp(if streets.is_empty() { 0.5 } else { 1.0 }, 1.5);
        html! {
            figure #map {
                div.controls hidden {
                    label hidden[last == 0] { "Show " select autocomplete="off" { @for at in 0..=last { option selected[at == last] { (title(at)) } } } }
                    button data-zoom="2" aria-label="Zoom in" { "+" }
                    button data-zoom="0.5" aria-label="Zoom out" { "−" }
                    button data-zoom="0" { "Reset" }
                }
                div.view {
                    svg xmlns="http://www.w3.org/2000/svg" viewBox={ "0 0 " (frame.size[0]) " " (frame.size[1]) } style=(format!("--boldness:{boldness:.1}")) role="group" aria-label="A map of the service areas. Arrow keys move it, and plus and minus zoom." {
                        style { (PreEscaped(include_str!("map.css"))) }
                        g.streets.faint[!dots.is_empty()] { (paths(&streets, 'r')) }
                        g.clients { (paths(&dots, 'd')) }
                        path.candidates d=(candidates.text) {}
                        @for mark in &self.marks { (marks::mark(&frame, mark, spot)) }
                        @for (at, plan) in plans.iter().enumerate() {
                            g.plan.off[at != last] data-owners=(owners(at)) { (self.pins(&frame, words, plan, &colours[at])) }
                        }
                        (marks::corners(&frame, atlas.is_degrees, atlas.is_osm))
                    }
                    div.tip role="status" hidden {}
                }
                figcaption {
                    @for (at, plan) in plans.iter().enumerate() {
                        div.legend hidden[at != last] {
                            p { strong { (title(at)) "." } " " (capital(&words.line(plan.figures()))) "." }
                            @if plan.k <= MAX_NUMBERED { (self.legend(plan, &colours[at])) }
                        }
                    }
                    p.quiet { (notes.join(" ")) }
                }
            }
            script { (PreEscaped(include_str!("map.js"))) }
        }
    }

    fn pins(&self, frame: &Frame, words: Words, plan: &Plan, colours: &[usize]) -> Markup {
        let spot = |center: Vertex| frame.spot(self.atlas.places[center]);
        if plan.k > MAX_PINS {
            let mut trace = Trace::default();
            plan.vertices.iter().for_each(|&center| trace.dot(spot(center)));
            return html! { path.crowd d=(trace.text) {} };
        }
        let total = self.network.problem().total_demand();
        let text = |center: Vertex, load: &Load| {
            let used = load.usage.zip(load.capacity).map(|(usage, capacity)| {
                format!("\nUses {} of a capacity of {}", readable(usage), readable(capacity))
            });
            format!(
                "{}\nDemand {} ({}) from {}\nWorst {} {}{}",
                visible(&(self.names)(center)),
                readable(load.demand),
                share(load.demand, total),
                count(load.vertices as usize, "client"),
                words.trip(),
                words.length(load.farthest),
                used.unwrap_or_default()
            )
        };
        html! {
            @for (at, (&center, load)) in plan.vertices.iter().zip(&plan.loads).enumerate() {
                @let number = (plan.k <= MAX_NUMBERED).then_some(at + 1);
                (marks::pin(frame, spot(center), &hex(colours[at]), number, &text(center, load)))
            }
        }
    }

    fn legend(&self, plan: &Plan, colours: &[usize]) -> Markup {
        html! {
            ul { @for (at, &center) in plan.vertices.iter().enumerate() {
                li { span.badge style={ "background:" (hex(colours[at])) } { (at + 1) } (visible(&(self.names)(center))) }
            } }
        }
    }
}
