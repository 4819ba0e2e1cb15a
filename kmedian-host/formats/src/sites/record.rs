//! What the rows of a table of demand or candidates come to.

use crate::Result;
use crate::draft::quantity::Quantity;

/// What one row says of the vertex with a label.
pub enum Record<'a> {
    Amount(Quantity, &'a str, f64),
    /// The rows that follow have this quantity, from the column of this title.
    Column(Quantity, &'a str),
    /// The name of its group.
    Group(Quantity, &'a str, &'a str),
    Candidate(&'a str),
}

/// Takes each record. Its error is reported at the record's place.
pub(super) type Take<'a> = &'a mut dyn FnMut(Record) -> Result<()>;
