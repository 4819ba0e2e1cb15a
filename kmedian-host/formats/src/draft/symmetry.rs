//! Tells whether a matrix is symmetric, without keeping its entries.

use xxhash_rust::xxh3::xxh3_64;

use super::edges::Id;
use crate::Warning;
use crate::text::amount;
use crate::text::columns::KEEP_DIRECTION;

/// An entry adds its hash on one side of the diagonal, and takes it away on the other.
#[derive(Default)]
pub(crate) struct Symmetry(u64);

impl Symmetry {
    pub fn add(&mut self, [row, column]: [Id; 2], entry: &str) {
        self.add_number([row, column], amount::value(entry).unwrap_or(1.0));
    }

    pub fn add_number(&mut self, [row, column]: [Id; 2], entry: f64) {
        let key = [row.min(column).into(), row.max(column).into(), entry.to_bits()];
        let hash = xxh3_64(bytemuck::bytes_of::<[u64; 3]>(&key));
        self.0 = match row.cmp(&column) {
            std::cmp::Ordering::Less => self.0.wrapping_add(hash),
            std::cmp::Ordering::Equal => self.0,
            std::cmp::Ordering::Greater => self.0.wrapping_sub(hash),
        };
    }

    pub fn warning(&self) -> Option<Warning> {
        let message = format!(
            "the matrix is not symmetric, but its directions were ignored, so the lesser of two \
             entries counts; {KEEP_DIRECTION}"
        );
        (self.0 != 0).then(|| Warning::new("ignored-direction", message))
    }
}
