//! Seeded draws.

use rand::SeedableRng;

/// The generator behind every draw. Its stream is the same on all platforms.
pub type Rng = rand_chacha::ChaCha8Rng;

/// A generator for `seed`. Different `stream`s give unrelated draws.
pub fn rng(seed: u64, stream: u64) -> Rng {
    let mut rng = Rng::seed_from_u64(seed);
    rng.set_stream(stream);
    rng
}
