//! What the coordinates of points mean, and the distance between two of them.
//!
//! Every surface is laid into three dimensions, where a box around points bounds the *span* to any
//! of them: the squared length of the straight line, or its length along the axes. The distance is
//! a function of the span that never falls.

/// The mean radius of the Earth in metres, as the IUGG gives it.
const EARTH_METRES: f64 = 6_371_008.8;
/// The radius in kilometres that TSPLIB prescribes, and the digits of pi that it uses.
const TSPLIB_KILOMETRES: f64 = 6378.388;
#[allow(clippy::approx_constant, reason = "the format's own value")]
const TSPLIB_PI: f64 = 3.141592;
/// TSPLIB's pseudo-Euclidean distance is the root of the squared one over this.
const ATT_DIVISOR: f64 = 10.0;
/// Below this, six terms of the arcsine's series are as exact as a float. It is about 640 km.
const SMALL_SINE: f64 = 0.05;
/// A span that is found from a distance is raised by this factor, which covers its rounding.
const SPAN_MARGIN: f64 = 1.0 + 1e-12;

/// Where points lie.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Surface {
    /// x and y, with Euclidean distances.
    #[default]
    Plane,
    /// Longitude and latitude in degrees, with metres along great circles.
    Sphere,
    /// TSPLIB's `GEO`: latitude and longitude as degrees.minutes, with kilometres. It rounds up.
    TsplibGeo,
    /// TSPLIB's `ATT`. It rounds up.
    TsplibAtt,
    /// The sum of the differences in x and y.
    Manhattan,
    /// The greater of them.
    Maximum,
}

/// How each distance is made whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rounding {
    /// It is not.
    #[default]
    None,
    /// Down.
    Down,
    /// To the nearest, and halves up.
    Nearest,
    /// Up.
    Up,
}

/// A way to measure between points.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Space {
    /// Where they lie.
    pub surface: Surface,
    /// How distances are rounded.
    pub rounding: Rounding,
}

impl Space {
    /// The surface's place in its list, plus 256 times the rounding's. Files and plugins hold it.
    pub fn code(self) -> u32 {
        self.surface as u32 | (self.rounding as u32) << 8
    }

    /// The inverse of [`Space::code`].
    pub fn from_code(code: u32) -> Option<Self> {
        use Surface::{Manhattan, Maximum, Plane, Sphere, TsplibAtt, TsplibGeo};
        let surfaces = [Plane, Sphere, TsplibGeo, TsplibAtt, Manhattan, Maximum];
        let roundings = [Rounding::None, Rounding::Down, Rounding::Nearest, Rounding::Up];
        Some(Self {
            surface: *surfaces.get(code as usize & 0xff)?,
            rounding: *roundings.get(code as usize >> 8)?,
        })
    }

    /// The distance between two points.
    pub fn distance(self, a: [f64; 2], b: [f64; 2]) -> f64 {
        let (a, b) = (self.embed(a), self.embed(b));
        self.distance_at(self.span([0, 1, 2].map(|axis| a[axis] - b[axis])))
    }

    /// Where `point` lies in three dimensions.
    pub fn embed(self, [x, y]: [f64; 2]) -> [f64; 3] {
        let on_sphere = |longitude: f64, latitude: f64| {
            let ((east, front), (up, out)) = (libm::sincos(longitude), libm::sincos(latitude));
            [out * front, out * east, up]
        };
        let radians = |angle: f64| TSPLIB_PI * (angle.trunc() + 5.0 * angle.fract() / 3.0) / 180.0;
        match self.surface {
            Surface::Sphere => on_sphere(x.to_radians(), y.to_radians()),
            Surface::TsplibGeo => on_sphere(radians(y), radians(x)),
            _ => [x, y, 0.0],
        }
    }

    /// The span of a line with these differences along the axes.
    #[inline(always)]
    pub(crate) fn span(self, [x, y, z]: [f64; 3]) -> f64 {
        match self.surface {
            Surface::Manhattan => x.abs() + y.abs(),
            Surface::Maximum => x.abs().max(y.abs()),
            _ => x * x + y * y + z * z,
        }
    }

    pub(crate) fn distance_at(self, span: f64) -> f64 {
        self.distances_at([span])[0]
    }

    /// The distance at each of `spans`. Each step is a loop of its own, so that it fills vectors.
    #[inline(always)]
    pub(crate) fn distances_at<const N: usize>(self, mut spans: [f64; N]) -> [f64; N] {
        #[inline(always)]
        fn each(values: &mut [f64], change: impl Fn(f64) -> f64) {
            for value in values {
                *value = change(*value);
            }
        }
        match self.surface {
            Surface::Plane => each(&mut spans, f64::sqrt),
            Surface::TsplibAtt => each(&mut spans, |span| (span / ATT_DIVISOR).sqrt()),
            Surface::Manhattan | Surface::Maximum => {}
            Surface::Sphere | Surface::TsplibGeo => {
                let diameter = 2.0 * self.radius();
                each(&mut spans, |span| span.sqrt() / 2.0);
                if spans.iter().all(|&sine| sine < SMALL_SINE) {
                    each(&mut spans, |sine| diameter * small_arcsine(sine));
                } else {
                    each(&mut spans, |sine| diameter * arcsine(sine));
                }
            }
        }
        match self.rounding {
            Rounding::None => {}
            Rounding::Down => each(&mut spans, f64::floor),
            Rounding::Nearest => each(&mut spans, |distance| (distance + 0.5).floor()),
            Rounding::Up => each(&mut spans, f64::ceil),
        }
        spans
    }

    /// A span beyond which no distance is below `limit`.
    #[inline]
    pub(crate) fn span_within(self, limit: f64) -> f64 {
        let length = if self.rounding == Rounding::Down || self.rounding == Rounding::Nearest {
            limit + 1.0
        } else {
            limit
        };
        SPAN_MARGIN
            * match self.surface {
                Surface::Plane => length * length,
                Surface::TsplibAtt => ATT_DIVISOR * length * length,
                Surface::Manhattan | Surface::Maximum => length,
                // A chord is shorter than its arc.
                Surface::Sphere | Surface::TsplibGeo => (length / self.radius()).powi(2),
            }
    }

    fn radius(self) -> f64 {
        if self.surface == Surface::Sphere { EARTH_METRES } else { TSPLIB_KILOMETRES }
    }
}

#[inline(always)]
fn small_arcsine(sine: f64) -> f64 {
    let square = sine * sine;
    let tail = 15.0 / 336.0 + square * (105.0 / 3456.0 + square * (945.0 / 42240.0));
    sine * (1.0 + square * (1.0 / 6.0 + square * (3.0 / 40.0 + square * tail)))
}

fn arcsine(sine: f64) -> f64 {
    if sine < SMALL_SINE { small_arcsine(sine) } else { libm::asin(sine.min(1.0)) }
}
