//! A profit or a net gain that can be sorted.

/// Any number but NaN. Unlike a [`Cost`](super::Cost), it may be negative.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Signed(i64);

impl Signed {
    /// `value` as a key.
    #[inline]
    pub fn new(value: f64) -> Self {
        // Adding zero turns -0.0 into 0.0.
        Self(flipped((value + 0.0).to_bits() as i64))
    }

    /// The number.
    #[inline]
    pub fn get(self) -> f64 {
        f64::from_bits(flipped(self.0) as u64)
    }
}

/// The bits of negative floats order the wrong way round, unless all but the sign are flipped.
#[inline]
fn flipped(bits: i64) -> i64 {
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}
