//! The files of demand, of candidates and of answers: tables whose rows each name a vertex of the graph.

pub mod answers;
mod choice;
pub mod mappings;
pub mod record;
mod table;

use std::path::Path;

use crate::draft::quantity::Quantity;
use crate::message::error::quoted;
use crate::text::amount::Amounts;
use crate::text::cells;
use crate::text::columns::{self, Role};
use crate::text::rows::Row;
use crate::text::separator::Separator;
use crate::{Error, ReadOptions, Result, Warning, source};
use record::{Record, Take};
use table::SiteTable;

/// The columns that were read, and what was guessed.
#[derive(Default)]
pub struct Choices {
    /// Those of the labels and of the amounts.
    pub demand_columns: Vec<String>,
    /// That of the labels, and any that said yes or no.
    pub candidate_columns: Vec<String>,
    pub usage_column: Option<String>,
    pub capacity_column: Option<String>,
    pub notes: Vec<Warning>,
}

/// Shows `take` the rows of `demand` and of `candidates`. `is_known` says whether the graph has a
/// label, which tells a header from data. `used_columns` have given labels in other tables.
pub fn read(
    demand: Option<&Path>,
    candidates: Option<&Path>,
    options: &ReadOptions,
    used_columns: &[String],
    is_known: &dyn Fn(&str) -> bool,
    take: Take,
) -> Result<Choices> {
    let mut choices = Choices::default();
    let is_label = |cell: &str| !cell.is_empty() && is_known(cell);
    let within = |path: &Path, error: Error| error.within(source::display_name(path));
    let open = |path, has_amounts: bool| {
        let amounts = match has_amounts {
            true => [&options.demand_column, &options.usage_column],
            false => [&options.capacity_column, &None],
        };
        let amounts = amounts.into_iter().flatten();
        let wanted: Vec<&String> = options.label_columns.iter().chain(amounts).collect();
        let table = SiteTable::open(path, &is_label, has_amounts, &wanted, options.decimal);
        table.map(|table| (path, table)).map_err(|error| within(path, error))
    };
    let demand = demand.map(|path| open(path, true)).transpose()?;
    let candidates = candidates.map(|path| open(path, false)).transpose()?;

    let tables = || demand.iter().chain(&candidates);
    choices.notes.extend(tables().flat_map(|(_, table)| table.notes.clone()));
    let is_used = |name: &&String| {
        used_columns.iter().any(|used| columns::same_name(used, name))
            || tables().any(|(_, table)| table.find(LABEL_FLAG, name).is_ok())
    };
    let (used, unused): (Vec<_>, Vec<_>) = options.label_columns.iter().partition(is_used);
    for name in unused {
        if let Some((path, table)) = tables().next().filter(|_| used.is_empty()) {
            table.find(LABEL_FLAG, name).map_err(|error| within(path, error))?;
        }
        let message = format!("no table has the column {} that {LABEL_FLAG} names", quoted(name));
        choices.notes.push(Warning::new("unused-column", message));
    }

    if let Some((path, table)) = demand {
        read_demand(table, options, &mut choices, take).map_err(|error| within(path, error))?;
    }
    if let Some((path, table)) = candidates {
        read_candidates(table, options, &mut choices, take).map_err(|error| within(path, error))?;
    }
    Ok(choices)
}

const LABEL_FLAG: &str = "--label-column";

/// The first of the user's label columns that `table` has.
fn given_label(table: &SiteTable, options: &ReadOptions) -> Option<usize> {
    options.label_columns.iter().find_map(|name| table.find(LABEL_FLAG, name).ok())
}

/// A further column of amounts.
struct Beside {
    column: usize,
    title: String,
    amounts: Amounts,
}

impl Beside {
    /// The column of `quantity`, if it has a `name`.
    fn find(table: &SiteTable, quantity: Quantity, name: &Option<String>) -> Result<Option<Self>> {
        let Some(name) = name else { return Ok(None) };
        let column = table.find(&quantity.flag(), name)?;
        let amounts = Amounts::new(quantity.noun(), table.decimal)
            .learn(table.cells(column), table.separator == Separator::Semicolon);
        Ok(Some(Self { column, title: table.name(column), amounts }))
    }

    fn read(&mut self, row: &Row) -> Result<f64> {
        self.amounts.read(row.get(self.column)).map_err(Error::input)
    }
}

fn read_demand(
    mut table: SiteTable,
    options: &ReadOptions,
    choices: &mut Choices,
    take: Take,
) -> Result<()> {
    let (given, notes) = (given_label(&table, options), &mut choices.notes);
    let mut usage = Beside::find(&table, Quantity::Usage, &options.usage_column)?;
    choices.usage_column = usage.as_ref().map(|usage| usage.title.clone());
    table.aside = usage.as_ref().map(|usage| usage.column);
    let amount = match &options.demand_column {
        Some(name) => table.find("--demand-column", name)?,
        None => table.demand_column(given, notes)?,
    };
    let label = given.unwrap_or_else(|| table.label_column(Some(amount), Role::Client, notes));
    if label == amount {
        return Err(Error::input("--label-column and --demand-column name the same column"));
    }
    notes.extend(table.index_doubt(label).filter(|_| given.is_none()));
    let titles = table.titles();
    choices.demand_columns = [label, amount].map(|at| table.name(at)).into();
    let width = match titles.len() {
        0 if options.demand_column.is_some() || usage.is_some() => table.usual_width(),
        named => named.max(2),
    };
    let mut amounts = Amounts::new("demand", table.decimal)
        .learn(table.cells(amount), table.separator == Separator::Semicolon);
    // Between spaces, a name with spaces is all but the last cell.
    let joins_names =
        table.separator == Separator::Space && (width, amount) == (2, 1) && usage.is_none();
    table.each_row(|row| {
        let (name, amount) = match row.width() {
            found if joins_names && found > 2 => {
                (row.cells().take(found - 1).collect::<Vec<_>>().join(" "), found - 1)
            }
            found if found > width => {
                return Err(Error::input(format!(
                    "the row has {found} cells, not {width}; quote a cell that holds the separator"
                )));
            }
            _ => (row.get(label).to_owned(), amount),
        };
        if let Some(usage) = &mut usage {
            take(Record::Amount(Quantity::Usage, &name, usage.read(row)?))?;
        }
        let amount = amounts.read(row.get(amount)).map_err(Error::input)?;
        take(Record::Amount(Quantity::Demand, &name, amount))
    })
}

fn read_candidates(
    mut table: SiteTable,
    options: &ReadOptions,
    choices: &mut Choices,
    take: Take,
) -> Result<()> {
    let (given, notes) = (given_label(&table, options), &mut choices.notes);
    let mut capacity = Beside::find(&table, Quantity::Capacity, &options.capacity_column)?;
    choices.capacity_column = capacity.as_ref().map(|capacity| capacity.title.clone());
    table.aside = capacity.as_ref().map(|capacity| capacity.column);
    let flag = table.flag_column(given, notes);
    let label = given.unwrap_or_else(|| table.label_column(flag, Role::Candidate, notes));
    let used = [label].into_iter().chain(flag);
    choices.candidate_columns = used.map(|at| table.name(at)).collect();
    let is_label = table.is_label;
    let is_list = table.header.is_none() && given.is_none() && capacity.is_none();
    table.each_row(|row| {
        if is_list && row.cells().filter(|cell| !cell.is_empty()).count() > 1 {
            return Err(Error::input(format!(
                "{} has more cells after it; give one label a line, or add a header",
                quoted(row.get(label))
            )));
        }
        let answer = flag.map_or("yes", |flag| row.get(flag));
        // A site that is no candidate may be fixed, and then it needs its capacity.
        if let Some(capacity) = &mut capacity
            && (cells::truth(answer) == Some(true)
                || is_label(row.get(label)) && !cells::is_unknown(row.get(capacity.column)))
        {
            take(Record::Amount(Quantity::Capacity, row.get(label), capacity.read(row)?))?;
        }
        match cells::truth(answer) {
            Some(true) => take(Record::Candidate(row.get(label))),
            Some(false) => Ok(()),
            None => Err(Error::input(format!("{} is neither yes nor no", quoted(answer)))),
        }
    })
}
