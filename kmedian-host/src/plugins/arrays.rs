//! Arrays as the interface passes them.

use kmedian_abi::extension::Rows;
use kmedian_core::Graph;

/// The arrays of `graph`.
pub(super) fn rows(graph: Graph) -> Rows {
    let (offsets, others, values) = graph.csr();
    Rows { offsets: offsets.as_ptr(), others: others.as_ptr().cast(), values: start(values) }
}

/// Where `values` start, or null.
pub(super) fn start<T>(values: Option<&[T]>) -> *const T {
    values.map_or(std::ptr::null(), <[T]>::as_ptr)
}
