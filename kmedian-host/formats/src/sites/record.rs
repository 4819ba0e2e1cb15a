//! What the rows of a table of demand or candidates come to.

use crate::Result;
use crate::draft::quantity::Quantity;

/// What one row says of the vertex with a label.
pub enum Record<'a> {
    Amount(Quantity, &'a str, f64),
    Candidate(&'a str),
}

/// Takes each record. Its error is reported at the record's place.
pub(super) type Take<'a> = &'a mut dyn FnMut(Record) -> Result<()>;
