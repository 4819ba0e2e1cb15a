//! A distance, farness or gain that can be sorted.

/// A number that is neither negative nor NaN. Such numbers order as their bits do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost(u64);

impl Cost {
    /// `value` as a key.
    #[inline]
    pub fn new(value: f64) -> Self {
        // Adding zero turns -0.0 into 0.0.
        Self((value + 0.0).to_bits())
    }

    /// The number.
    #[inline]
    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }

    /// This key with a `tie` breaker below it, as one integer that compares without a branch.
    #[inline]
    pub fn packed(self, tie: u64) -> u128 {
        u128::from(self.0) << 64 | u128::from(tie)
    }

    /// The inverse of [`Cost::packed`].
    #[inline]
    pub fn unpacked(key: u128) -> (Self, u64) {
        (Self((key >> 64) as u64), key as u64)
    }
}
