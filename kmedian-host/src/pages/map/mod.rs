//! A map of the service areas, drawn from the streets or the points themselves.
//!
//! It is one SVG that is whole without a script. `map.js` only moves the view, and shows another of
//! the plans that the page already holds.

mod areas;
mod change;
mod frame;
mod layers;
mod marks;

use std::collections::HashSet;

use kmedian_core::Vertex;
use maud::{Markup, PreEscaped, html};

use super::figures::{number, percent};
use super::marker::colour;
use crate::network::atlas::Atlas;
use crate::output::words::{Names, Words, capital, unit_suffix};
use crate::solve::figures::Plan;
use crate::solve::plan::last_service;
use crate::solve::service::Service;
use crate::support::text::{count, visible};
use crate::{Load, Network};
use areas::Areas;
use change::Scale;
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

/// One of the things that a map can show.
struct View<'a> {
    plan: &'a Plan,
    title: String,
    /// Its centers that have no room.
    full: HashSet<Vertex>,
    /// If it shows the change from today, and not the service areas.
    change: Option<Scale>,
}

impl Map<'_> {
    /// The views on offer and their areas: today's plan, the others, and the change to the last.
    fn views(&self) -> (Vec<View<'_>>, Areas) {
        let (mut shown, mut areas, words) =
            (Vec::new(), Areas::new(self.network), Words::of(self.network));
        let mut offer = |plan, title, service: &Service| {
            areas.add(plan, service);
            shown.push(View {
                plan,
                title,
                full: service.full_centers(&plan.vertices, &plan.loads),
                change: None,
            });
        };
        if let Some(today) = self.today {
            offer(
                today,
                format!("Today's {}", words.sites(today.k)),
                &last_service(self.network, std::slice::from_ref(today)),
            );
        }
        let (mut service, offered) = (Service::new(self.network), offered(self.plans));
        for (at, plan) in self.plans.iter().enumerate() {
            plan.enter(&mut service);
            if offered.contains(&at) {
                offer(plan, words.sites(plan.k), &service);
            }
        }
        if let Some(plan) = self.today.and(self.plans.last()) {
            let scale = Scale::of(&service, &self.network.problem().clients());
            areas.add_view(|vertex| (Some(scale.class(&service, vertex)), false));
            shown.push(View {
                plan,
                title: format!("The change from today to {}", words.sites(plan.k)),
                full: HashSet::new(),
                change: Some(scale),
            });
        }
        (shown, areas)
    }

    pub fn draw(&self) -> Markup {
        let Self { network, atlas, .. } = *self;
        let (problem, words, (views, areas)) =
            (network.problem(), Words::of(network), self.views());
        let plans: Vec<&Plan> = views.iter().map(|view| view.plan).collect();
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

        let (colours, last) =
            (areas::colours(&plans, spot), plans.len() - 1 - usize::from(self.today.is_some()));
        let is_ever_beyond = |patch: u32| areas.owners.iter().any(|view| view[patch as usize].1);
        let paths = |layer: &Layer, kind: char, is_drawn: &dyn Fn(u32) -> bool| {
            html! {
                @for (&(class, patch), trace) in layer.iter().filter(|path| path.0.1.is_none_or(is_drawn)) {
                    @let (owner, is_beyond) = patch.map(|patch| areas.owners[last][patch as usize]).unwrap_or_default();
                    @let stroke = owner.map_or(GREY.to_owned(), |at| hex(colours[last][at as usize]));
                    path class={ (kind) (class) @if is_beyond { " beyond" } } data-patch=[patch] stroke=(stroke) d=(trace.text) {}
                }
            }
        };
        let owners = |at: usize| {
            let place = |(owner, is_beyond): &(Option<u32>, bool)| {
                owner.map_or(String::new(), |at| at.to_string()) + if *is_beyond { "!" } else { "" }
            };
            areas.owners[at].iter().map(place).collect::<Vec<_>>().join(",")
        };
        let has_beyond = (0..areas.owners[last].len() as u32).any(is_ever_beyond);
        let notes = [
            (!dots.is_empty(), "Dots are clients, in the colour of the site that serves them."),
            (!dots.is_empty() && !is_even, "A larger dot has more demand."),
            (!streets.is_empty() && !is_limited, "Streets have the colour of the nearest site."),
            (
                self.today.is_some(),
                "In the view of the change, colours show how each trip changes instead.",
            ),
            (has_beyond && !dots.is_empty(), "A dot with a black ring is beyond the radius."),
            (has_beyond && dots.is_empty(), "Dotted streets are beyond the radius."),
            (
                views.iter().any(|view| !view.full.is_empty()),
                "A site with a red ring is full: it has no room left, or turns away a client to whom it is nearest.",
            ),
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
                    label hidden[views.len() == 1] { "Show " select autocomplete="off" {
                        @for (at, view) in views.iter().enumerate() { option selected[at == last] { (view.title) } }
                    } }
                    @if self.today.is_some() { button.toggle { "Who gains and loses" } }
                    button data-zoom="2" aria-label="Zoom in" { "+" }
                    button data-zoom="0.5" aria-label="Zoom out" { "−" }
                    button data-zoom="0" { "Reset" }
                }
                div.view style=(format!("--aspect:{:.3}", frame.size[0] / frame.size[1])) {
                    svg xmlns="http://www.w3.org/2000/svg" viewBox={ "0 0 " (frame.size[0]) " " (frame.size[1]) } style=(format!("--boldness:{boldness:.1}")) role="group" aria-label="A map of the service areas. Arrow keys move it, and plus and minus zoom." {
                        style { (PreEscaped(include_str!("map.css"))) }
                        g.streets.faint[!dots.is_empty()] { (paths(&streets, 'r', &|_| true)) }
                        @if has_beyond { g.rings { (paths(&dots, 'd', &is_ever_beyond)) } }
                        g.clients { (paths(&dots, 'd', &|_| true)) }
                        path.candidates d=(candidates.text) {}
                        @for mark in &self.marks { (marks::mark(&frame, mark, spot)) }
                        @for (at, view) in views.iter().enumerate() {
                            g.plan.off[at != last] data-owners=(owners(at)) data-colours=[view.change.as_ref().map(|_| change::COLOURS.join(","))] { (self.pins(&frame, words, view, &colours[at])) }
                        }
                        (marks::corners(&frame, atlas.is_degrees, atlas.is_osm))
                    }
                    div.tip role="status" hidden {}
                }
                figcaption {
                    @for (at, View { plan, title, change, .. }) in views.iter().enumerate() {
                        div.legend hidden[at != last] {
                            p { strong { (title) "." } " " (capital(&words.line(plan.figures()))) "." }
                            @if let Some(scale) = change { (scale.legend(words)) }
                            @else if plan.k <= MAX_NUMBERED { (self.legend(plan, &colours[at])) }
                        }
                    }
                    p.quiet { (notes.join(" ")) span.hint hidden { " To zoom, pinch, or hold Ctrl and turn the wheel." } }
                }
            }
            script { (PreEscaped(include_str!("map.js"))) }
        }
    }

    fn pins(
        &self,
        frame: &Frame,
        words: Words,
        View { plan, full, change, .. }: &View,
        colours: &[usize],
    ) -> Markup {
        let spot = |center: Vertex| frame.spot(self.atlas.places[center]);
        if plan.k > MAX_PINS {
            let mut trace = Trace::default();
            plan.vertices.iter().for_each(|&center| trace.dot(spot(center)));
            return html! { path.crowd d=(trace.text) {} };
        }
        let total = self.network.problem().total_demand();
        let text = |center: Vertex, load: &Load| {
            let used = load.usage.zip(load.capacity).map(|(usage, capacity)| {
                format!(
                    "\nUses {} of a capacity of {}{}",
                    number(usage).shown(),
                    number(capacity).shown(),
                    if full.contains(&center) { ", and is full" } else { "" }
                )
            });
            format!(
                "{}\nDemand {} ({}%) from {}\nWorst {} {}{}{}",
                visible(&(self.names)(center)),
                number(load.demand).shown(),
                percent(load.demand, total).shown(),
                count(load.vertices as usize, "client"),
                words.trip(),
                number(load.farthest).shown(),
                unit_suffix(self.network),
                used.unwrap_or_default()
            )
        };
        html! {
            @for (at, (&center, load)) in plan.vertices.iter().zip(&plan.loads).enumerate() {
                @let number = (plan.k <= MAX_NUMBERED).then_some(at + 1);
                @let colour = if change.is_some() { "#222".to_owned() } else { hex(colours[at]) };
                (marks::pin(frame, spot(center), &colour, number, full.contains(&center), &text(center, load)))
            }
        }
    }

    fn legend(&self, plan: &Plan, colours: &[usize]) -> Markup {
        html! {
            ul { @for (at, &center) in plan.vertices.iter().enumerate() {
                li tabindex="0" { span.badge style={ "background:" (hex(colours[at])) } { (at + 1) } (visible(&(self.names)(center))) }
            } }
        }
    }
}
