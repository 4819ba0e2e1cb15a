//! How far a method is from the best, in the order by which a winner is chosen.

use std::cmp::Ordering;

use super::statistics::TIE;
use crate::support::numbers::mean;

/// Less is better, and the first field comes before the second.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(crate) struct Merit {
    /// The percentage of all demand that it leaves unreached beyond the best set's, where that counts.
    pub unreached: f64,
    /// The percent by which its value is worse than the best set's, whatever they reach.
    pub above: f64,
}

impl Merit {
    /// The mean, unless there are none or one is missing.
    pub fn mean(all: impl IntoIterator<Item = Option<Self>>) -> Option<Self> {
        let all: Vec<Self> = all.into_iter().collect::<Option<_>>()?;
        Some(Self {
            unreached: mean(all.iter().map(|one| one.unreached))?,
            above: mean(all.iter().map(|one| one.above))?,
        })
    }

    /// Whether it is less or greater than `other` beyond rounding, and by how much in the field that decides.
    pub fn difference(self, other: Self) -> (Ordering, Self) {
        match [self.unreached - other.unreached, self.above - other.above] {
            [more, _] if more.abs() > TIE => {
                (more.total_cmp(&0.0), Self { unreached: more.abs(), above: 0.0 })
            }
            [_, more] if more.abs() > TIE => {
                (more.total_cmp(&0.0), Self { unreached: 0.0, above: more.abs() })
            }
            _ => (Ordering::Equal, Self::default()),
        }
    }

    pub fn order(&self, other: &Self) -> Ordering {
        self.difference(*other).0
    }
}
