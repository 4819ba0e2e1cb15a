//! The limits that end a plugin or a program, and the words for how one has ended.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use super::protocol::EXIT_WROTE_TO_GRAPH;

/// The most that a plugin may print, notes included. Debugging stays far below it, and an endless
/// loop reaches it at once.
pub(super) const MAX_OUTPUT: usize = 4 << 20;
/// No vertex takes more of a message than this: ten digits and a comma, and one to spare.
pub(super) const VERTEX_BYTES: usize = 12;
/// The bytes that are read between two checks of the limits, so that a flood cannot hold them up.
pub(super) const MAX_READ: u64 = 1 << 20;

pub(super) fn too_much_memory(limit: u64) -> String {
    format!("exceeded the memory limit of {} MiB", limit.div_ceil(1 << 20))
}

/// Why a worker ended before its last message.
pub(super) fn explain(status: ExitStatus, last_output: &str) -> String {
    let Some(signal) = status.signal() else {
        return match status.code().unwrap_or_default() {
            EXIT_WROTE_TO_GRAPH => "tried to write to the read-only graph".to_owned(),
            code => format!("exited with code {code} before it had answered"),
        };
    };
    let cause = match signal {
        _ if last_output.contains("has overflowed its stack") => {
            return "overflowed its stack".to_owned();
        }
        _ if last_output.contains("memory allocation of") => return "ran out of memory".to_owned(),
        libc::SIGSEGV => " (segmentation fault)",
        libc::SIGBUS => " (bus error, as from a truncated library)",
        libc::SIGABRT => " (aborted)",
        libc::SIGFPE => " (arithmetic error)",
        libc::SIGILL => " (illegal instruction)",
        libc::SIGKILL => " (perhaps the system ran out of memory)",
        _ => "",
    };
    format!("killed by signal {signal}{cause}")
}
