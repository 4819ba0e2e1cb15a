//! The readers of kmhost: bytes in; edges, tables and notes out.
//!
//! This crate knows nothing of networks, plugins or output. Its stable surface is what the crate
//! root shows, which `kmedian-host` passes on. The hidden modules serve kmhost, and may change in
//! any release. Each uses only those that are declared before it.

#[doc(hidden)]
pub mod message;

#[doc(hidden)]
pub mod text;

#[doc(hidden)]
pub mod draft;

#[doc(hidden)]
pub mod source;

mod typed;

mod readers;

#[doc(hidden)]
pub mod sites;

mod detect;

#[doc(hidden)]
pub mod parse;

#[doc(inline)]
pub use draft::format::Format;
#[doc(inline)]
pub use draft::options::ReadOptions;
#[doc(inline)]
pub use draft::options::{Direction, Measure, Round, Travel};
#[doc(inline)]
pub use message::error::{Error, Result};
#[doc(inline)]
pub use message::warning::Warning;
#[doc(inline)]
pub use text::amount::Decimal;
#[doc(inline)]
pub use text::separator::Separator;
