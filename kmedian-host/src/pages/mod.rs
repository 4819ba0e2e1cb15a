//! Self-contained HTML pages. They make no request, all text is escaped, and only a map has a
//! script.

mod answer;
mod bars;
mod canvas;
mod chart;
mod diagram;
pub(crate) mod distribution;
pub(crate) mod eval;
mod figures;
mod layout;
mod look;
mod map;
mod marker;
pub(crate) mod page;
pub(crate) mod run;
pub(crate) mod run_charts;
pub(crate) mod study;
