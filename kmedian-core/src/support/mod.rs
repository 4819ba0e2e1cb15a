//! Tools that know nothing of graphs.

pub(crate) mod pool;
mod signed;
pub(crate) mod units;

pub use kmedian_base::cost::Cost;
pub use kmedian_base::draws::{Rng, rng};
pub use kmedian_base::memory;
pub use signed::Signed;

/// Runs parallel `work` for which other tasks may be waiting, on as many new threads as there are. A thread of the
/// same pool could take up one of those tasks meanwhile, and then wait for itself.
pub(crate) fn on_own_threads<T: Send>(work: impl Fn() -> T + Sync) -> T {
    let builder = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads());
    let found = builder.build().ok().and_then(|pool| {
        std::thread::scope(|scope| {
            let waiter =
                std::thread::Builder::new().spawn_scoped(scope, || pool.install(&work)).ok()?;
            Some(waiter.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    });
    // The system may refuse more threads.
    found.unwrap_or_else(work)
}

/// Asked now and then by long computations. Once it returns true they return what they have.
pub type Stop<'a> = &'a (dyn Fn() -> bool + Sync);

/// When work that must give an answer takes its quickest way, and when it gives up.
#[derive(Clone, Copy)]
pub struct Deadline<'a> {
    /// Once this is true, a rough answer will do.
    pub hurry: Stop<'a>,
    /// Once this is true, nothing new is begun.
    pub stop: Stop<'a>,
}

impl<'a> Deadline<'a> {
    /// All the time that the work takes.
    pub const NONE: Self = Self { hurry: &|| false, stop: &|| false };

    /// No rough answers, and none at all after `stop`.
    pub fn at(stop: Stop<'a>) -> Self {
        Self { hurry: stop, stop }
    }
}

/// Returns a test that turns true once the given share of the time now left is over.
pub type Timer<'a> = &'a (dyn Fn(f64) -> Box<dyn Fn() -> bool + Sync + 'a> + Sync);
