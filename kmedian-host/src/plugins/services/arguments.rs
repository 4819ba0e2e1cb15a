//! The checks on what a plugin hands to a service.

#![allow(unsafe_code, reason = "arrays from the plugin")]

use kmedian_abi::services as abi;
use kmedian_core::Vertex;

pub(super) type Outcome<T = ()> = Result<T, Fault>;

/// A status other than [`abi::OK`], and what to tell the author.
pub(super) struct Fault {
    pub code: i32,
    pub text: String,
}

impl Fault {
    pub fn new(code: i32, text: impl Into<String>) -> Self {
        Self { code, text: text.into() }
    }

    pub fn null(name: &str) -> Self {
        Self::new(abi::BAD_ARGUMENT, format!("`{name}` is null or not aligned"))
    }

    pub fn unknown_set(set: abi::Centers) -> Self {
        Self::new(abi::BAD_ARGUMENT, format!("there is no set of centers {set}, or it was freed"))
    }
}

/// Refuses an array `name` that no memory could hold, or that is missing.
fn check_array<T>(name: &str, start: *const T, count: usize) -> Outcome {
    if count > u32::MAX as usize {
        Err(Fault::new(abi::BAD_LENGTH, format!("`{name}` cannot have {count} entries")))
    } else if count > 0 && (start.is_null() || !start.is_aligned()) {
        Err(Fault::null(name))
    } else {
        Ok(())
    }
}

/// The plugin's array `name`.
///
/// # Safety
/// A `start` that is not null must point to `count` values, which stay unchanged for `'a`.
pub(super) unsafe fn given<'a, T>(name: &str, start: *const T, count: usize) -> Outcome<&'a [T]> {
    check_array(name, start, count)?;
    // SAFETY: the caller's promise.
    Ok(if count == 0 { &[] } else { unsafe { std::slice::from_raw_parts(start, count) } })
}

/// The plugin's array for a result. It may hold anything before, and may be one that the call reads.
pub(super) struct Room<T>(*mut T, usize);

impl<T> Room<T> {
    /// # Safety
    /// A `start` that is not null must have room for `count` values while this lasts.
    pub unsafe fn new(name: &str, start: *mut T, count: usize) -> Outcome<Self> {
        check_array(name, start, count).map(|()| Self(start, count))
    }

    pub fn fill(self, values: impl IntoIterator<Item = T>) -> Outcome {
        // SAFETY: the promise of `new`.
        (0..self.1).zip(values).for_each(|(at, value)| unsafe { self.0.add(at).write(value) });
        Ok(())
    }
}

/// Refuses an array `name` of `length` entries that needs one for `each` of `count`.
pub(super) fn check_length(name: &str, length: usize, each: &str, count: usize) -> Outcome {
    let text = || format!("`{name}` has {length} entries, but needs {count}, one for each {each}");
    if length == count { Ok(()) } else { Err(Fault::new(abi::BAD_LENGTH, text())) }
}

/// `numbers` as vertices of a graph with `count`.
pub(super) fn vertices(numbers: &[u32], count: usize) -> Outcome<&[Vertex]> {
    match numbers.iter().find(|&&number| number as usize >= count) {
        Some(number) => {
            let text = format!("there is no vertex {number}, as ids end at {}", count - 1);
            Err(Fault::new(abi::BAD_VERTEX, text))
        }
        None => Ok(bytemuck::cast_slice(numbers)),
    }
}

/// The same, where none may be repeated.
pub(super) fn distinct(numbers: &[u32], count: usize) -> Outcome<&[Vertex]> {
    let (centers, mut sorted) = (vertices(numbers, count)?, numbers.to_vec());
    sorted.sort_unstable();
    match sorted.array_windows().find(|[a, b]| a == b) {
        Some([center, _]) => {
            Err(Fault::new(abi::BAD_CENTER, format!("the center {center} is repeated")))
        }
        None => Ok(centers),
    }
}

/// Refuses a limit that is negative or no number.
pub(super) fn check_limits(limits: &[f64]) -> Outcome {
    match limits.iter().position(|limit| !(0.0..=f64::INFINITY).contains(limit)) {
        Some(at) => Err(Fault::new(
            abi::BAD_ARGUMENT,
            format!("the limit of vertex {at} is {}", limits[at]),
        )),
        None => Ok(()),
    }
}

/// Refuses a set without centers.
pub(super) fn check_size(k: usize) -> Outcome {
    if k == 0 { Err(Fault::new(abi::BAD_LENGTH, "k is 0")) } else { Ok(()) }
}
