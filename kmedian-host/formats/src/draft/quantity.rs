//! The amounts that a table of points or of costs carries beside them, such as the demand.

use crate::message::error::quoted;
use crate::text::amount::Amounts;
use crate::text::rows::Row;
use crate::text::{cells, columns};
use crate::{ReadOptions, Warning};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Demand,
    Usage,
    Capacity,
    /// 1 if a site may be chosen, and otherwise 0.
    Eligibility,
}

impl Quantity {
    /// Those that are amounts.
    pub(crate) const AMOUNTS: [Self; 3] = [Self::Demand, Self::Usage, Self::Capacity];

    /// The quantities that `options` ask of a table of clients, each with its column.
    pub(crate) fn of_clients(options: &ReadOptions) -> Vec<(Self, String)> {
        // Points are their own sites, unless those have a file.
        let capacity = if options.sites.is_some() { &None } else { &options.capacity_column };
        let all = [
            (Self::Demand, &options.demand_column),
            (Self::Usage, &options.usage_column),
            (Self::Capacity, capacity),
        ];
        all.into_iter().filter_map(|(quantity, name)| Some((quantity, name.clone()?))).collect()
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::Demand => "demand",
            Self::Usage => "usage",
            Self::Capacity => "capacity",
            Self::Eligibility => "eligibility",
        }
    }

    pub(crate) fn flag(self) -> String {
        format!("--{}-column", self.noun())
    }
}

/// One quantity's column.
pub struct Carried {
    pub quantity: Quantity,
    pub title: String,
    /// The amount of each label.
    pub values: indexmap::IndexMap<String, f64>,
    pub(crate) column: usize,
    pub(crate) amounts: Amounts,
    first_blank: Option<String>,
}

impl Carried {
    /// The `wanted` columns of a table with these `titles`, whose first rows are `sample`.
    pub(crate) fn find_all(
        wanted: &[(Quantity, String)],
        titles: &[&str],
        sample: &[&Row],
        blank: Amounts,
        semicolons: bool,
    ) -> crate::Result<Vec<Self>> {
        let width = sample.iter().map(|row| row.len()).fold(titles.len(), usize::max);
        let find = |&(quantity, ref name): &(Quantity, String)| {
            let column = columns::find_within(&quantity.flag(), name, titles, width)?;
            let cells = sample.iter().map(|row| row.get(column));
            let amounts = blank.called(quantity.noun()).learn(cells, semicolons);
            Ok(Self::new(quantity, columns::name(titles, column), column, amounts))
        };
        wanted.iter().map(find).collect()
    }

    pub(crate) fn new(quantity: Quantity, title: String, column: usize, amounts: Amounts) -> Self {
        Self { quantity, title, values: Default::default(), column, amounts, first_blank: None }
    }

    /// Takes the `cell` of `label`. The rows of one label must agree, and a blank counts as none.
    pub(crate) fn add(&mut self, label: &str, cell: &str) -> Result<(), String> {
        let is_flag = self.quantity == Quantity::Eligibility;
        let is_blank = cells::is_unknown(cell);
        if is_blank && !is_flag && self.first_blank.is_none() {
            self.first_blank = Some(label.to_owned());
        }
        let value = match (is_blank, is_flag) {
            (true, _) => 0.0,
            (_, true) => cells::truth(cell)
                .ok_or_else(|| format!("{} is neither yes nor no", quoted(cell)))?
                .into(),
            _ => self.amounts.read(cell)?,
        };
        match self.values.get(label) {
            Some(&known) if known != value => Err(format!(
                "the {} of {} is {value} here, but {known} in an earlier row",
                self.quantity.noun(),
                quoted(label)
            )),
            Some(_) => Ok(()),
            None => Ok(_ = self.values.insert(label.to_owned(), value)),
        }
    }

    pub(crate) fn warning(&self) -> Option<Warning> {
        let (noun, label) = (self.quantity.noun(), self.first_blank.as_ref()?);
        let message = format!("took a blank {noun} as 0, first {}", quoted(label));
        Some(Warning::new("blank-amounts", message))
    }
}
