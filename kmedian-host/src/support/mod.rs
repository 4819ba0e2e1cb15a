//! Tools that know nothing of networks.

pub(crate) mod clock;
pub(crate) mod error;
pub(crate) mod file;
pub(crate) mod machine;
pub(crate) mod nameless;
pub(crate) mod numbers;
pub(crate) mod progress;
pub(crate) mod text;
pub(crate) mod writable;
