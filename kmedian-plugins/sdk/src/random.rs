//! Seeded draws.

use kmedian_base::draws::{Rng, rng};
use rand::RngExt;
use rand::seq::SliceRandom;

/// A generator whose draws are the same on every platform. [`crate::Request::random`] makes one.
#[derive(Debug)]
pub struct Random(Rng);

impl Random {
    pub(crate) fn new(seed: u64, stream: u64) -> Self {
        Self(rng(seed, stream))
    }

    /// A number from 0 up to, but without, 1.
    pub fn fraction(&mut self) -> f64 {
        self.0.random()
    }

    /// A whole number from 0 up to, but without, `count`. Panics if `count` is 0.
    pub fn below(&mut self, count: usize) -> usize {
        self.0.random_range(0..count)
    }

    /// Puts `items` in a random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        items.shuffle(&mut self.0);
    }
}
