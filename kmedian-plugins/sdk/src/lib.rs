//! Write a k-median heuristic as a kmhost plugin: implement [`Method`] and call [`export!`].
//!
//! ```
//! use kmedian_sdk::{About, Answer, Method, Request, Result, testing::Trial};
//!
//! struct Hubs;
//!
//! impl Method for Hubs {
//!     const ABOUT: About = About::new("hubs", "The vertices of highest degree");
//!
//!     fn solve(request: &Request) -> Result<Answer> {
//!         let graph = request.graph();
//!         Ok(request.top_k(|vertex| graph.degree(vertex) as f64))
//!     }
//! }
//!
//! kmedian_sdk::export!(Hubs);
//!
//! let outcome = Trial::new(&[(0, 1), (1, 2), (1, 3)]).run::<Hubs>(1).unwrap();
//! assert_eq!((outcome.centers, outcome.farness), (vec![1], 3.0));
//! ```

mod about;
#[doc(hidden)]
pub mod card;
mod centers;
mod costed;
mod kernels;
mod problem;
mod random;
#[doc(hidden)]
pub mod raw;
mod request;
#[doc(hidden)]
pub mod shim;
pub mod testing;

pub use about::{About, Parameter, Support};
pub use centers::{Centers, Swap};
pub use costed::Costed;
pub use kmedian_base::{
    Breach, Capacities, Graph, Search, SiteRules, Step, Vertex, core_numbers, out_core_numbers,
};
pub use problem::{Objective, Problem, Worth};
pub use random::Random;
pub use rayon;
pub use request::Request;

/// The result of a method. The host shows an error's text to the user.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// A heuristic for the k-median problem.
pub trait Method {
    /// The method's name, and what it supports.
    const ABOUT: About;

    /// Proposes centers for every k of `request`. The same request must give the same answer.
    fn solve(request: &Request) -> Result<Answer>;
}

/// A method's proposal. The host checks and scores it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// Distinct vertices, fixed sites first, whose first k answer each k.
    Ranking(Vec<Vertex>),
    /// One set of k distinct vertices for each k, in the order of [`Request::ks`].
    Sets(Vec<Vec<Vertex>>),
}

/// Exports a [`Method`] as this library's plugin. Call it once, in a `cdylib` crate.
#[macro_export]
macro_rules! export {
    ($method:ty) => {
        const _: () = {
            struct KmedianExport;

            impl $crate::shim::Plugin for KmedianExport {
                type Method = $method;
                const VERSION: &'static str = env!("CARGO_PKG_VERSION");
            }

            #[unsafe(export_name = "kmedian_plugin_v1")]
            static KMEDIAN_HEADER: $crate::shim::LibHeader =
                $crate::shim::header::<KmedianExport>();

            const KMEDIAN_ABOUT: $crate::About = <$method as $crate::Method>::ABOUT;
            #[unsafe(export_name = "kmedian_plugin_card")]
            static KMEDIAN_CARD: [u8; $crate::card::write::<0>(
                KMEDIAN_ABOUT,
                env!("CARGO_PKG_VERSION"),
            )
            .1] = $crate::card::write(KMEDIAN_ABOUT, env!("CARGO_PKG_VERSION")).0;
        };
    };
}
