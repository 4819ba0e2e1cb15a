//! From places to the whole units of a map, and from lines to short SVG paths.

use std::fmt::Write;

/// Units along the longer side of what a map shows at first: about a metre each in a city.
const UNITS: f64 = 30_000.0;
/// The share of that side which stays free around it, so that no marker is cut off.
const MARGIN: f64 = 0.05;
/// The least and the most height of a map over its width. A laptop's screen holds the taller.
const ASPECTS: [f64; 2] = [0.55, 0.85];
/// The metres in a degree of latitude.
const DEGREE: f64 = 111_195.08;

/// x to the right and y down.
pub(super) type Spot = [i64; 2];

/// An equirectangular projection that is true to scale at its middle latitude.
pub(super) struct Frame {
    /// For degrees, the longitude of the middle.
    meridian: Option<f64>,
    narrowing: f64,
    middle: [f64; 2],
    /// Units for each degree of latitude, or for each unit of the plane.
    scale: f64,
    /// The width and height of the first view, whose corner is at 0.
    pub size: [f64; 2],
    /// The degrees of latitude that it spans, or 0 on a plane.
    pub latitudes: f64,
}

impl Frame {
    /// The frame around `places`.
    pub fn around(places: &[[f64; 2]], is_degrees: bool) -> Self {
        // The map is cut opposite the mean longitude, so that the date line parts no islands.
        let sum =
            |part: fn(f64) -> f64| places.iter().map(|at| part(at[0].to_radians())).sum::<f64>();
        let meridian = is_degrees.then(|| sum(f64::sin).atan2(sum(f64::cos)).to_degrees());
        let [low, high] = [f64::min, f64::max].map(|pick| {
            let along = |axis: usize| places.iter().map(move |&at| turned(meridian, at)[axis]);
            [0, 1].map(|axis| along(axis).reduce(pick).unwrap_or(0.0))
        });
        let middle = [0, 1].map(|axis| low[axis].midpoint(high[axis]));
        let narrowing = if is_degrees { middle[1].to_radians().cos() } else { 1.0 };
        let spans = [(high[0] - low[0]) * narrowing, high[1] - low[1]];
        let lone = if is_degrees { 1000.0 / DEGREE } else { 1.0 };
        let scale = Some(UNITS / spans[0].max(spans[1])).filter(|scale| scale.is_finite());
        let scale = scale.unwrap_or(UNITS / lone);
        let [wide, high] = spans.map(|span| span * scale + 2.0 * MARGIN * UNITS);
        let width = wide.max(high / ASPECTS[1]).max(UNITS);
        let size = [width, high.max(width * ASPECTS[0])].map(f64::round);
        let latitudes = if is_degrees { spans[1] } else { 0.0 };
        Self { meridian, narrowing, middle, scale, size, latitudes }
    }

    pub fn spot(&self, place: [f64; 2]) -> Spot {
        let [x, y] = turned(self.meridian, place);
        let offsets = [(x - self.middle[0]) * self.narrowing, self.middle[1] - y];
        [0, 1].map(|axis| {
            i64::from((self.size[axis] / 2.0 + offsets[axis] * self.scale).round() as i32)
        })
    }

    /// The metres in a unit, or on a plane the difference of coordinates.
    pub fn unit(&self) -> f64 {
        self.meridian.map_or(1.0, |_| DEGREE) / self.scale
    }
}

/// `place` with its longitude counted from any `meridian`.
fn turned(meridian: Option<f64>, [x, y]: [f64; 2]) -> [f64; 2] {
    [meridian.map_or(x, |meridian| (x - meridian + 180.0).rem_euclid(360.0) - 180.0), y]
}

/// The data of an SVG path, in which each spot is given by its step from the one before.
#[derive(Default)]
pub(super) struct Trace {
    pub text: String,
    at: Spot,
}

impl Trace {
    /// A line without length, which its round cap makes a dot.
    pub fn dot(&mut self, spot: Spot) {
        self.step('m', spot);
        self.text.push_str("h0");
    }

    /// A line through `spots`, without those that lie within `tolerance` of the straight way on.
    pub fn line(&mut self, spots: &[Spot], tolerance: i64) {
        let [first, .., last] = *spots else { return };
        self.step('m', first);
        let mut from = 0;
        for next in 2..spots.len() {
            let strays = |&spot: &Spot| offset(spot, spots[from], spots[next]) > tolerance as f64;
            // Long runs end early, which keeps the checks linear.
            if next - from > 32 || spots[from + 1..next].iter().any(strays) {
                from = next - 1;
                self.step(' ', spots[from]);
            }
        }
        self.step(' ', last);
    }

    fn step(&mut self, command: char, to: Spot) {
        let [x, y] = [0, 1].map(|axis| to[axis] - self.at[axis]);
        self.text.extend((command != ' ' || x >= 0).then_some(command));
        _ = write!(self.text, "{x}{}{y}", if y < 0 { "" } else { " " });
        self.at = to;
    }
}

/// How far `spot` is from the segment between `a` and `b`.
fn offset(spot: Spot, a: Spot, b: Spot) -> f64 {
    let [[x, y], [dx, dy]] = [spot, b].map(|to| [0, 1].map(|axis| (to[axis] - a[axis]) as f64));
    let along = ((x * dx + y * dy) / (dx * dx + dy * dy).max(1.0)).clamp(0.0, 1.0);
    (x - along * dx).hypot(y - along * dy)
}

#[cfg(test)]
mod tests {
    use super::{Frame, Trace};

    #[test]
    fn a_line_keeps_its_corners_only() {
        let mut trace = Trace::default();
        trace.line(&[[5, 5], [15, 6], [25, 5], [25, -20]], 2);
        trace.dot([20, -20]);
        assert_eq!(trace.text, "m5 5 20 0 0-25m-5 0h0");
    }

    #[test]
    fn a_frame_is_true_to_scale_across_the_date_line() {
        let places = [[179.99, 60.0], [-179.99, 60.0], [179.99, 60.01]];
        let frame = Frame::around(&places, true);
        let [west, east, north] = places.map(|place| frame.spot(place));
        for units in [east[0] - west[0], west[1] - north[1]] {
            assert!((units as f64 * frame.unit() - 1112.0).abs() < 1.0, "{units}");
        }
    }
}
