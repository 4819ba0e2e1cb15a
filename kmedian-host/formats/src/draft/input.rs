//! What a reader works on.

use super::edges::{Edges, Id};
use super::layout::Layout;
use super::points::Points;
use super::quantity::{Carried, Quantity};
use super::reading::Reading;
use crate::text::amount::{self, Amounts};
use crate::text::lines::{Head, Text};
use crate::{Error, ReadOptions, Result};

/// A reader takes lines from `text`, adds to `graph`, and notes its choices there.
pub(crate) struct Input<'a> {
    pub text: Text,
    pub head: Head,
    /// The file's name in lower case.
    pub name: String,
    pub options: &'a ReadOptions,
    /// The further columns to take from a table of costs or of points.
    pub wanted: Vec<(Quantity, String)>,
    pub graph: Draft,
}

/// What a file holds.
pub enum Content {
    Graph,
    /// A graph with coordinates.
    Streets(Layout),
    /// Each edge runs from a client to a site. Where there is no route, its length is infinite.
    Costs,
    /// There are no edges.
    Points(Points),
}

/// A graph as it is being read.
pub(crate) struct Draft {
    /// Whether this is the file of the sites, beside another input.
    pub is_sites: bool,
    pub edges: Edges,
    pub reading: Reading,
    pub amounts: Amounts,
    pub content: Content,
    pub carried: Vec<Carried>,
}

impl Draft {
    /// Makes this a cost table, whose labels stay as they are typed.
    pub fn start_costs(&mut self, options: &ReadOptions) {
        (self.content, self.edges) = (Content::Costs, Edges::new(true).verbatim());
        self.amounts = self.amounts.called("cost");
        self.amounts.no_route = options.no_route;
    }

    pub fn is_costs(&self) -> bool {
        matches!(self.content, Content::Costs)
    }

    /// Adds the edge on `line`, with the text of its length if it has one.
    pub fn add(&mut self, line: u64, ends: [Id; 2], length: Option<&str>) -> Result<()> {
        let mut value = 1.0;
        if self.edges.is_weighted() {
            let missing = || "the edge has no length; pass --unweighted to count hops".to_owned();
            value = length
                .ok_or_else(missing)
                .and_then(|length| self.amounts.read(length.trim()))
                .map_err(|cause| Error::at_line(line, cause))?;
        } else if !self.reading.ignored_lengths {
            self.reading.ignored_lengths = length.is_some_and(|length| {
                amount::is_number(length.trim()) && length.trim().parse() != Ok(1.0)
            });
        }
        self.edges.push(ends, value);
        Ok(())
    }
}
