//! Tells a write to the read-only graph from other segmentation faults, inside a worker.

#![allow(unsafe_code, reason = "a signal handler")]

use std::ffi::{c_int, c_void};
use std::ops::Range;
use std::sync::OnceLock;

use super::protocol::EXIT_WROTE_TO_GRAPH;

/// The graph's addresses, and the handler that was there before, which reports stack overflows.
static WATCH: OnceLock<(Range<usize>, libc::sigaction)> = OnceLock::new();

/// Makes a write to `graph` end the process with [`EXIT_WROTE_TO_GRAPH`].
pub(super) fn watch(graph: &[u8]) {
    let addresses = graph.as_ptr() as usize..graph.as_ptr() as usize + graph.len();
    // SAFETY: all zeros is a valid `sigaction`, and the handler makes only signal-safe calls.
    unsafe {
        let (mut action, mut before): (libc::sigaction, libc::sigaction) = std::mem::zeroed();
        action.sa_sigaction = on_fault as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        libc::sigaction(libc::SIGSEGV, &action, &mut before);
        _ = WATCH.set((addresses, before));
    }
}

extern "C" fn on_fault(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    // SAFETY: the kernel passes a valid `info`, and each call is signal-safe.
    unsafe {
        match WATCH.get() {
            // A signal that a process sent has no address, and would not come again.
            Some((graph, before)) if (*info).si_code > 0 => {
                if graph.contains(&((*info).si_addr() as usize)) {
                    libc::_exit(EXIT_WROTE_TO_GRAPH);
                }
                // The faulting instruction runs again, and meets the earlier handler.
                libc::sigaction(signal, before, std::ptr::null_mut());
            }
            _ => {
                libc::signal(signal, libc::SIG_DFL);
                libc::raise(signal);
            }
        }
    }
}
