//! Python's mappings from vertices to amounts, and its lists of candidates. Nothing about them is a guess.

use std::path::Path;

use super::record::{Record, Take};
use crate::draft::quantity::Quantity;
use crate::message::error::quoted;
use crate::source::Source;
use crate::text::amount::Amounts;
use crate::typed::frame::{Frame, Table};
use crate::{Decimal, Error, ReadOptions, Result};

/// A column of labels, and one of amounts unless they are the candidates.
pub struct Mapping(Table);

pub fn read(path: &Path) -> Result<Vec<Mapping>> {
    let frame = Frame::read(Source::open(path, &ReadOptions::default())?.stream)?;
    Ok(frame.tables.into_iter().map(Mapping).collect())
}

impl Mapping {
    /// What it maps to, and the name that the caller has for that. `None` for the candidates.
    pub fn quantity(&self) -> Option<(Quantity, &str)> {
        let named = |quantity: Quantity| {
            Some((quantity, &*self.0.columns[self.0.role(quantity.noun())?].title))
        };
        Quantity::AMOUNTS
            .into_iter()
            .chain([Quantity::SiteGroup, Quantity::ClientGroup])
            .find_map(named)
    }

    pub fn each(&self, take: Take) -> Result<()> {
        let Table { rows, columns } = &self.0;
        let Some((quantity, _)) = self.quantity() else {
            return (0..*rows).try_for_each(|row| take(Record::Candidate(&columns[0].text(row))));
        };
        let (mut amounts, values) =
            (Amounts::new(quantity.noun(), Some(Decimal::Point)), &columns[columns.len() - 1]);
        (0..*rows).try_for_each(|row| {
            let label = columns[0].text(row);
            if quantity.is_group() {
                return take(Record::Group(quantity, &label, &values.text(row)));
            }
            let fault =
                |cause| Error::input(format!("{} at {}: {cause}", quantity.noun(), quoted(&label)));
            take(Record::Amount(quantity, &label, amounts.read(&values.text(row)).map_err(fault)?))
        })
    }
}
