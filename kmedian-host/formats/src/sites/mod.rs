//! The files of demand, of candidates and of answers: tables whose rows each name a vertex of the graph.

pub mod answers;
mod choice;
pub mod mappings;
pub mod record;
mod table;

use std::path::Path;

use crate::draft::quantity::{Quantity, yes_or_no};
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
        let further = columns_of(options, !has_amounts);
        let demand = options.demand_column.iter().filter(|_| has_amounts);
        let wanted: Vec<&String> = options
            .label_columns
            .iter()
            .chain(demand)
            .chain(further.iter().map(|column| &column.1))
            .collect();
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

/// The further columns that `options` name in a table of sites, or in one of demand.
fn columns_of(options: &ReadOptions, is_of_sites: bool) -> Vec<(Quantity, String)> {
    let mut all =
        if is_of_sites { Quantity::of_sites(options) } else { Quantity::of_clients(options) };
    // --sites has the columns of the rules, if it is given.
    let is_elsewhere = |quantity: Quantity| {
        is_of_sites && options.sites.is_some() && quantity != Quantity::Capacity
    };
    all.retain(|&(quantity, _)| {
        quantity.is_of_sites() == is_of_sites
            && quantity != Quantity::Demand
            && !is_elsewhere(quantity)
    });
    all
}

/// A further column.
struct Beside {
    quantity: Quantity,
    column: usize,
    amounts: Amounts,
}

impl Beside {
    /// The `wanted` columns of `table`, which no guess then takes.
    fn find_all(
        table: &mut SiteTable,
        wanted: Vec<(Quantity, String)>,
        take: Take,
    ) -> Result<Vec<Self>> {
        let mut all = Vec::new();
        for (quantity, name) in wanted {
            let column = match table.find(&quantity.flag(), &name) {
                Err(_) if quantity.is_group() => continue,
                found => found?,
            };
            let amounts = Amounts::new(quantity.noun(), table.decimal)
                .learn(table.cells(column), table.separator == Separator::Semicolon);
            take(Record::Column(quantity, &table.name(column)))?;
            table.aside.push(column);
            all.push(Self { quantity, column, amounts });
        }
        Ok(all)
    }

    /// Shows `take` what `row` says of `label`.
    fn read(&mut self, row: &Row, label: &str, take: Take) -> Result<()> {
        let (quantity, cell) = (self.quantity, row.get(self.column));
        if quantity.is_group() {
            return if cell.is_empty() {
                Ok(())
            } else {
                take(Record::Group(quantity, label, cell))
            };
        }
        let amount = if quantity.is_flag() { yes_or_no(cell) } else { self.amounts.read(cell) };
        take(Record::Amount(quantity, label, amount.map_err(Error::input)?))
    }
}

fn read_demand(
    mut table: SiteTable,
    options: &ReadOptions,
    choices: &mut Choices,
    take: Take,
) -> Result<()> {
    let (given, notes) = (given_label(&table, options), &mut choices.notes);
    let mut further = Beside::find_all(&mut table, columns_of(options, false), take)?;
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
        0 if options.demand_column.is_some() || !further.is_empty() => table.usual_width(),
        named => named.max(2),
    };
    let mut amounts = Amounts::new("demand", table.decimal)
        .learn(table.cells(amount), table.separator == Separator::Semicolon);
    // Between spaces, a name with spaces is all but the last cell.
    let joins_names =
        table.separator == Separator::Space && (width, amount) == (2, 1) && further.is_empty();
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
        further.iter_mut().try_for_each(|column| column.read(row, &name, take))?;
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
    let mut further = Beside::find_all(&mut table, columns_of(options, true), take)?;
    // A column that --sites has given may stand here too, and is no guess's to take.
    for (quantity, name) in Quantity::of_sites(options) {
        table.aside.extend(table.find(&quantity.flag(), &name).ok());
    }
    let flag = table.flag_column(given, notes);
    let label = given.unwrap_or_else(|| table.label_column(flag, Role::Candidate, notes));
    let used = [label].into_iter().chain(flag);
    choices.candidate_columns = used.map(|at| table.name(at)).collect();
    let is_label = table.is_label;
    let is_list = table.header.is_none() && given.is_none() && further.is_empty();
    table.each_row(|row| {
        if is_list && row.cells().filter(|cell| !cell.is_empty()).count() > 1 {
            return Err(Error::input(format!(
                "{} has more cells after it; give one label a line, or add a header",
                quoted(row.get(label))
            )));
        }
        let answer = flag.map_or("yes", |flag| row.get(flag));
        // A site that is no candidate may be fixed or one of today's, and then it needs its amounts.
        for column in &mut further {
            if cells::truth(answer) == Some(true)
                || is_label(row.get(label)) && !cells::is_unknown(row.get(column.column))
            {
                column.read(row, row.get(label), take)?;
            }
        }
        match cells::truth(answer) {
            Some(true) => take(Record::Candidate(row.get(label))),
            Some(false) => Ok(()),
            None => Err(Error::input(format!("{} is neither yes nor no", quoted(answer)))),
        }
    })
}
