//! End-to-end tests: they run the `kmhost` binary as a user would.

mod support;

mod errors;
mod invariance;
mod output;
mod paper;
mod rankings;
