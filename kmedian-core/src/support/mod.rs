//! Tools that know nothing of graphs.

mod cost;
pub mod memory;
pub(crate) mod pool;
pub(crate) mod units;

pub use cost::Cost;
use rand::SeedableRng;

/// Asked now and then by long computations. Once it returns true they return what they have.
pub type Stop<'a> = &'a (dyn Fn() -> bool + Sync);

/// When work that must give an answer takes its quickest way, and when it gives up.
#[derive(Clone, Copy)]
pub struct Deadline<'a> {
    /// Once this is true, a rough answer will do.
    pub hurry: Stop<'a>,
    /// Once this is true, nothing new is begun.
    pub stop: Stop<'a>,
}

impl<'a> Deadline<'a> {
    /// All the time that the work takes.
    pub const NONE: Self = Self { hurry: &|| false, stop: &|| false };

    /// No rough answers, and none at all after `stop`.
    pub fn at(stop: Stop<'a>) -> Self {
        Self { hurry: stop, stop }
    }
}

/// The generator behind every draw. Its stream is the same on all platforms.
pub type Rng = rand_chacha::ChaCha8Rng;

/// A generator for `seed`. Different `stream`s give unrelated draws.
pub fn rng(seed: u64, stream: u64) -> Rng {
    let mut rng = Rng::seed_from_u64(seed);
    rng.set_stream(stream);
    rng
}

/// Returns a test that turns true once the given share of the time now left is over.
pub type Timer<'a> = &'a (dyn Fn(f64) -> Box<dyn Fn() -> bool + Sync + 'a> + Sync);
