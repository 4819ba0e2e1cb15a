//! Large arrays on huge pages, which spare random access most of its address translation.

use rayon::prelude::*;

/// Fresh memory costs more to touch than to write, so this many bytes or more are filled in parallel.
const PARALLEL_BYTES: usize = 32 << 20;

/// `count` copies of `value`.
pub fn filled<T: Clone + Send>(count: usize, value: T) -> Vec<T> {
    let mut values = reserved(count);
    if count * size_of::<T>() < PARALLEL_BYTES {
        values.resize(count, value);
    } else {
        values.par_extend(rayon::iter::repeat_n(value, count));
    }
    values
}

/// An empty vector with room for `count` values.
pub fn reserved<T>(count: usize) -> Vec<T> {
    let values = Vec::with_capacity(count);
    #[cfg(target_os = "linux")]
    advise(values.as_ptr() as usize, count * size_of::<T>());
    values
}

#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "a system call")]
fn advise(start: usize, bytes: usize) {
    // The size on x86-64 and on most 64-bit Arm systems.
    const HUGE_PAGE: usize = 2 << 20;
    let (first, end) = (start.next_multiple_of(HUGE_PAGE), (start + bytes) / HUGE_PAGE * HUGE_PAGE);
    if first < end {
        // SAFETY: the range lies inside one allocation, and the advice changes no content.
        unsafe { libc::madvise(first as *mut libc::c_void, end - first, libc::MADV_HUGEPAGE) };
    }
}

/// Asks the processor to bring `value` into its cache.
#[inline(always)]
pub fn prefetch<T>(value: &T) {
    for line in (0..size_of::<T>()).step_by(64) {
        prefetch_at(std::ptr::from_ref(value).cast::<u8>(), line);
    }
}

/// The same for the start of the value `at` places from `first`, which need not exist.
#[inline(always)]
#[allow(
    unsafe_code,
    unused_unsafe,
    unused_variables,
    reason = "an instruction of one architecture"
)]
pub fn prefetch_at<T>(first: *const T, at: usize) {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 processor has the instruction, and it only hints.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(first.wrapping_add(at).cast()) };
    }
}
