//! Results as tables, sentences, JSON, CSV and LaTeX.

pub(crate) mod changes;
mod costs;
pub(crate) mod csv;
pub(crate) mod grid;
pub(crate) mod json;
pub(crate) mod latex;
pub(crate) mod places;
pub(crate) mod preface;
pub(crate) mod sentences;
pub(crate) mod sheet;
pub(crate) mod standings;
pub(crate) mod study;
pub(crate) mod table;
pub(crate) mod today;
pub(crate) mod words;
pub(crate) mod yardstick;
