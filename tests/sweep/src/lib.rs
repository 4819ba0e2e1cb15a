//! The sweep: random problems that cross kmhost's features, and the laws that all answers obey.
//!
//! It shares no code with kmhost. It writes each problem to files, runs the command on them in
//! several ways, and holds the answers against a plain scoring, against brute force where the
//! problem is small, and against each other. A new feature joins [`case`], [`generate`] and [`plain`].

pub mod case;
pub mod command;
pub mod generate;
pub mod laws;
pub mod plain;
pub mod trial;

/// The generator behind every draw.
type Rng = rand_chacha::ChaCha8Rng;
