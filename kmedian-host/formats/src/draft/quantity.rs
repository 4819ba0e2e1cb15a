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
    Opening,
    /// 1 for each of today's sites, and for each fixed one.
    Today,
    Fixed,
    /// The number of a name.
    SiteGroup,
    ClientGroup,
}

impl Quantity {
    /// Those that are amounts.
    pub(crate) const AMOUNTS: [Self; 4] =
        [Self::Demand, Self::Usage, Self::Capacity, Self::Opening];

    /// The quantities that `options` ask of a table of clients, each with its column.
    pub(crate) fn of_clients(options: &ReadOptions) -> Vec<(Self, String)> {
        let own = named([
            (Self::Demand, &options.demand_column),
            (Self::Usage, &options.usage_column),
            (Self::ClientGroup, &options.group_column),
        ]);
        // Points are their own sites, unless those have a file.
        [own, if options.sites.is_some() { Vec::new() } else { Self::of_sites(options) }].concat()
    }

    /// The same of a table of sites.
    pub fn of_sites(options: &ReadOptions) -> Vec<(Self, String)> {
        named([
            (Self::Capacity, &options.capacity_column),
            (Self::Opening, &options.opening_column),
            (Self::Today, &options.compare_column),
            (Self::Fixed, &options.fixed_column),
            (Self::SiteGroup, &options.group_column),
        ])
    }

    pub fn is_of_sites(self) -> bool {
        !matches!(self, Self::Demand | Self::Usage | Self::ClientGroup)
    }

    /// Whether its cells are names. A table may lack such a column, as long as another has it.
    pub fn is_group(self) -> bool {
        matches!(self, Self::SiteGroup | Self::ClientGroup)
    }

    pub(crate) fn is_flag(self) -> bool {
        matches!(self, Self::Eligibility | Self::Today | Self::Fixed)
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::Demand => "demand",
            Self::Usage => "usage",
            Self::Capacity => "capacity",
            Self::Eligibility => "eligibility",
            Self::Opening => "opening cost",
            Self::Today => "today",
            Self::Fixed => "fixed",
            Self::SiteGroup => "group",
            Self::ClientGroup => "client group",
        }
    }

    pub fn flag(self) -> String {
        let name = match self {
            Self::Opening => "opening",
            Self::Today => "compare",
            Self::ClientGroup => "group",
            _ => self.noun(),
        };
        format!("--{name}-column")
    }
}

fn named<const N: usize>(all: [(Quantity, &Option<String>); N]) -> Vec<(Quantity, String)> {
    all.into_iter().filter_map(|(quantity, name)| Some((quantity, name.clone()?))).collect()
}

/// A cell of yes or no as 1 or 0. A blank says no.
pub(crate) fn yes_or_no(cell: &str) -> Result<f64, String> {
    let answer = if cells::is_unknown(cell) { Some(false) } else { cells::truth(cell) };
    answer.map(f64::from).ok_or_else(|| format!("{} is neither yes nor no", quoted(cell)))
}

/// One quantity's column.
pub struct Carried {
    pub quantity: Quantity,
    pub title: String,
    /// The amount of each label.
    pub values: indexmap::IndexMap<String, f64>,
    /// The names that the values of a group are the numbers of.
    pub names: indexmap::IndexSet<String>,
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
        let is_there = |(quantity, name): &&(Quantity, String)| {
            !quantity.is_group() || columns::find_within("", name, titles, width).is_ok()
        };
        wanted.iter().filter(is_there).map(find).collect()
    }

    pub(crate) fn new(quantity: Quantity, title: String, column: usize, amounts: Amounts) -> Self {
        Self {
            quantity,
            title,
            values: Default::default(),
            names: Default::default(),
            column,
            amounts,
            first_blank: None,
        }
    }

    /// Takes the `cell` of `label`. The rows of one label must agree, and a blank counts as none.
    pub(crate) fn add(&mut self, label: &str, cell: &str) -> Result<(), String> {
        let value = match cells::is_unknown(cell) {
            _ if self.quantity.is_flag() => yes_or_no(cell)?,
            _ if self.quantity.is_group() && cell.is_empty() => return Ok(()),
            _ if self.quantity.is_group() => self.names.insert_full(cell.to_owned()).0 as f64,
            true if self.quantity == Quantity::Opening => {
                return Err(format!("the opening cost of {} is missing", quoted(label)));
            }
            true => {
                self.first_blank.get_or_insert_with(|| label.to_owned());
                0.0
            }
            false => self.amounts.read(cell)?,
        };
        match self.values.get(label) {
            Some(&known) if known != value && self.quantity.is_group() => {
                Err(format!("{} has another group in an earlier row", quoted(label)))
            }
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
