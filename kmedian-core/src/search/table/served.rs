//! A row's two best open sites, which are all that a swap's profit depends on.

use super::NONE;
use crate::metric::Entry;

/// The best first. A missing one is [`NONE`], and saves 0.
#[derive(Clone, Copy)]
pub(super) struct Served {
    pub savings: [f64; 2],
    pub sites: [u32; 2],
}

impl Served {
    /// The first two open sites of `row`, and how many entries it took to find them.
    #[inline]
    pub fn among(row: &[Entry], is_open: impl Fn(u32) -> bool) -> (Self, u64) {
        let (mut served, mut found) = (Self { savings: [0.0; 2], sites: [NONE; 2] }, 0);
        for (&Entry { id, saving }, looked_at) in row.iter().zip(1..) {
            if is_open(id) {
                (served.savings[found], served.sites[found]) = (saving, id);
                found += 1;
                if found == 2 {
                    return (served, looked_at);
                }
            }
        }
        (served, row.len() as u64)
    }

    /// The best two once `site` is open, if it is one of them.
    #[inline]
    pub fn with(self, site: u32, saving: f64) -> Option<Self> {
        let Self { savings: [first, second], sites: [best, _] } = self;
        (saving > second).then_some(match saving > first {
            true => Self { savings: [saving, first], sites: [site, best] },
            false => Self { savings: [first, saving], sites: [best, site] },
        })
    }
}
