//! Results as tables, JSON and CSV.

pub(crate) mod changes;
pub(crate) mod csv;
pub(crate) mod grid;
pub(crate) mod json;
pub(crate) mod latex;
pub(crate) mod places;
pub(crate) mod sheet;
pub(crate) mod study;
pub(crate) mod table;
pub(crate) mod verdict;
pub(crate) mod words;
pub(crate) mod yardstick;
