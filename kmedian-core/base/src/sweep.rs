//! Passes over many arcs that ask for each value some time before they need it.
//!
//! On a large graph nearly every neighbour's value is a cache miss. Asked for early, the misses
//! overlap, which makes a pass about three times as fast.

use std::ops::Range;

use crate::memory::prefetch_at;
use crate::{Graph, Vertex};

/// A value is asked for this many arcs early. With fewer it has not arrived, and more gain nothing.
const ARCS_AHEAD: usize = 64;
/// A list is asked for this many vertices early, and its offset twice as many.
const LISTS_AHEAD: usize = 8;

impl<'a> Graph<'a> {
    /// The entry of `values`, which has one per vertex, for each neighbour of `vertex`. It is
    /// quickest when the vertices come in ascending order.
    #[inline]
    pub fn neighbor_values<'v, T: Copy>(
        &self,
        vertex: Vertex,
        values: &'v [T],
    ) -> impl ExactSizeIterator<Item = T> + use<'a, 'v, T> {
        let range = self.range(vertex);
        let later = self.neighbors.get(range.start + ARCS_AHEAD..range.end + ARCS_AHEAD);
        let now = &self.neighbors[range];
        now.iter().zip(later.unwrap_or(now)).map(move |(&neighbor, later)| {
            prefetch_at(values.as_ptr(), later.index());
            values[neighbor]
        })
    }

    /// Asks for the lists of the `vertices` that come some places after `at`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn prefetch_lists(&self, vertices: &[Vertex], at: usize) {
        if let Some(later) = vertices.get(at + 2 * LISTS_AHEAD) {
            prefetch_at(self.offsets.as_ptr(), later.index());
            prefetch_at(self.neighbors.as_ptr(), self.offsets[vertices[at + LISTS_AHEAD]] as usize);
        }
    }

    /// Shows `visit` the tails and the heads of the arcs from `tails`, in order and up to 64 at once.
    #[doc(hidden)]
    #[inline]
    pub fn arcs_in_batches(&self, tails: &[Vertex], mut visit: impl FnMut(&[Vertex], &[Vertex])) {
        // So many are copied whatever the length of a list, which spares short ones a branch.
        const RUN: usize = 8;
        let (mut batch, mut filled) = ([[Vertex(0); 64]; 2], 0);
        for (at, &tail) in tails.iter().enumerate() {
            self.prefetch_lists(tails, at);
            let Range { mut start, end } = self.range(tail);
            while start < end {
                let count = RUN.min(end - start);
                batch[0][filled..][..RUN].fill(tail);
                match self.neighbors[start..].first_chunk::<RUN>() {
                    Some(heads) => batch[1][filled..][..RUN].copy_from_slice(heads),
                    None => {
                        batch[1][filled..][..count].copy_from_slice(&self.neighbors[start..end])
                    }
                }
                (start, filled) = (start + RUN, filled + count);
                if filled > 64 - RUN {
                    visit(&batch[0][..filled], &batch[1][..filled]);
                    filled = 0;
                }
            }
        }
        visit(&batch[0][..filled], &batch[1][..filled]);
    }

    /// Calls `change(tail, head, the head's value)` for each arc from `tails`, in order.
    #[doc(hidden)]
    #[inline]
    pub fn change_heads<T>(
        &self,
        tails: &[Vertex],
        values: &mut [T],
        mut change: impl FnMut(Vertex, Vertex, &mut T),
    ) {
        let (mut waiting, mut count) = ([[Vertex(0); 2]; ARCS_AHEAD], 0);
        for (at, &tail) in tails.iter().enumerate() {
            self.prefetch_lists(tails, at);
            for &head in self.neighbors(tail) {
                prefetch_at(values.as_ptr(), head.index());
                let [tail, head] =
                    std::mem::replace(&mut waiting[count % ARCS_AHEAD], [tail, head]);
                if count >= ARCS_AHEAD {
                    change(tail, head, &mut values[head]);
                }
                count += 1;
            }
        }
        for at in count.saturating_sub(ARCS_AHEAD)..count {
            let [tail, head] = waiting[at % ARCS_AHEAD];
            change(tail, head, &mut values[head]);
        }
    }
}
