//! What keeps its size while a map zooms: the sites' markers, the scale bar and the credit.

use kmedian_core::Vertex;
use maud::{Markup, html};

use super::frame::{Frame, Spot};
use crate::output::places::OSM_CREDIT;
use crate::output::words::readable;

/// The pixels across a map in the page's column. The script corrects for any other width.
const PIXELS: f64 = 928.0;
/// The most pixels in the scale bar. `map.js` has the same rule.
const BAR_PIXELS: f64 = 120.0;

/// A site that is pointed out, whichever plan is shown.
pub(crate) struct Mark {
    pub site: Vertex,
    pub kind: MarkKind,
    /// What pointing at it says.
    pub text: String,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum MarkKind {
    Today,
    /// One of many.
    SmallToday,
    Addition,
    MoveFrom(Vertex),
}

impl MarkKind {
    fn outline(self) -> &'static str {
        match self {
            Self::Today => "M0-18 18 0 0 18-18 0z",
            Self::SmallToday => "M0-4 4 0 0 4-4 0z",
            Self::Addition => "M-4-12h8v8h8v8h-8v8h-8v-8h-8v-8h8z",
            Self::MoveFrom(_) => "M-8-8h16v16h-16z",
        }
    }

    pub(super) fn meaning(self) -> &'static str {
        match self {
            Self::Today | Self::SmallToday => "Diamonds are today's sites.",
            Self::Addition => "The cross is the best site to add.",
            Self::MoveFrom(_) => "A dashed line leads to where a site had best move.",
        }
    }
}

/// Puts what is drawn in pixels at `spot`.
fn placed(frame: &Frame, [x, y]: Spot) -> String {
    format!("translate({x} {y}) scale({:.2})", frame.size[0] / PIXELS)
}

/// A center's marker, with its `number` if it has one.
pub(super) fn pin(
    frame: &Frame,
    spot: Spot,
    colour: &str,
    number: Option<usize>,
    is_full: bool,
    text: &str,
) -> Markup {
    html! {
        g.pin transform=(placed(frame, spot)) color=(colour) tabindex="0" {
            title { (text) }
            @if is_full { circle.full r=(if number.is_some() { 16 } else { 10 }) {} }
            circle r=(if number.is_some() { 11 } else { 6 }) {}
            @if let Some(number) = number { text y="4.5" { (number) } }
        }
    }
}

pub(super) fn mark(frame: &Frame, mark: &Mark, spot: impl Fn(Vertex) -> Spot) -> Markup {
    let to = spot(mark.site);
    html! {
        @if let MarkKind::MoveFrom(center) = mark.kind {
            path.way d=(format!("M{} {}L{} {}", spot(center)[0], spot(center)[1], to[0], to[1])) {}
        }
        g.mark.small[mark.kind == MarkKind::SmallToday] transform=(placed(frame, to)) tabindex="0" {
            title { (mark.text) }
            path d=(mark.kind.outline()) {}
        }
    }
}

/// The scale bar at the lower left, and any credit at the lower right.
pub(super) fn corners(frame: &Frame, is_degrees: bool, is_osm: bool) -> Markup {
    let per_pixel = frame.unit() * frame.size[0] / PIXELS;
    let power = 10f64.powf((BAR_PIXELS * per_pixel).log10().floor());
    let fits = |length: &f64| *length <= BAR_PIXELS * per_pixel;
    let length = [5.0 * power, 2.0 * power].into_iter().find(fits).unwrap_or(power);
    let text = match is_degrees {
        true if length >= 1000.0 => readable(length / 1000.0) + " km",
        true => readable(length) + " m",
        false => readable(length) + " in x and y",
    };
    let [width, height] = frame.size.map(|units| units as i64);
    html! {
        g.scale transform=(placed(frame, [0, height])) data-unit=(frame.unit()) data-metres[is_degrees] {
            path d=(format!("M12-18v6h{:.1}v-6", length / per_pixel)) {}
            text x="17" y="-19" { (text) }
        }
        @if is_osm {
            g.credit transform=(placed(frame, [width, height])) { text x="-6" y="-7" { (OSM_CREDIT) } }
        }
    }
}
