//! Chooses the columns of a table of demand or candidates, and says where it had to guess.

use std::collections::HashSet;

use super::table::SiteTable;
use crate::message::error::quoted;
use crate::text::amount::is_number;
use crate::text::cells::{are_distinct, is_missing, truth};
use crate::text::columns::{self, Role};
use crate::text::names;
use crate::{Error, Result, Warning};

impl SiteTable<'_> {
    /// The column that `flag` calls `name`.
    pub fn find(&self, flag: &str, name: &str) -> Result<usize> {
        let titles = self.titles();
        columns::find_within(flag, name, &titles, self.usual_width().max(titles.len()))
    }

    /// The column of the demand, which is not that of the `label`.
    pub fn demand_column(&self, label: Option<usize>, notes: &mut Vec<Warning>) -> Result<usize> {
        let titles = self.titles();
        let has_numbers = |&at: &usize| Some(at) != label && self.cells(at).any(is_number);
        let is_amount = |&at: &usize| !names::is_index(titles[at]) && !names::is_vertex(titles[at]);
        let mut amounts: Vec<usize> =
            (0..titles.len()).filter(is_amount).filter(has_numbers).collect();
        let mut named = names::demands(&titles);
        named.retain(|&at| Some(at) != label);
        if amounts.len() > 1 {
            [&mut amounts, &mut named]
                .iter_mut()
                .for_each(|all| all.retain(|&at| !self.aside.contains(&at)));
        }
        if named.iter().any(has_numbers) {
            named.retain(has_numbers);
        }
        match (&named[..], &amounts[..]) {
            (&[best, ref others @ ..], _) => {
                let mut rivals = others.to_vec();
                if !names::is_surely_demand(titles[best]) {
                    let could_serve = |&&at: &&usize| {
                        !names::is_demand(titles[at])
                            && !names::is_coordinate(titles[at])
                            && !self.cells(at).all(self.is_label)
                    };
                    rivals.extend(amounts.iter().filter(could_serve));
                }
                notes.extend(Role::Demand.doubt(&titles, &[best], &rivals));
                Ok(best)
            }
            (_, [0]) if titles.len() == 2 && names::is_vertex(titles[1]) => Ok(0),
            _ if titles.len() <= 2 => Ok(usize::from(label != Some(1))),
            (_, &[only]) => Ok(only),
            _ if titles.len() == 3 && titles[0].is_empty() && label != Some(2) => Ok(2),
            _ => Err(Error::input(
                "it is not clear which column has the demand; name it with --demand-column",
            )),
        }
    }

    /// Of the columns that mostly hold labels, the one that is named most like it.
    pub fn label_column(
        &self,
        taken: Option<usize>,
        role: Role,
        notes: &mut Vec<Warning>,
    ) -> usize {
        let titles = self.titles();
        let title = |at: usize| titles.get(at).copied().unwrap_or_default();
        let is_counter =
            |at| title(at).is_empty() || title(at).to_lowercase().starts_with("unnamed");
        let known = |at| self.cells(at).filter(|cell| (self.is_label)(cell)).count();
        let rank = |&at: &usize| {
            (
                2 * known(at) > self.sample.len(),
                !is_counter(at),
                names::is_vertex(title(at)),
                !names::is_index(title(at)),
            )
        };
        let width = titles.len().max(1 + usize::from(taken == Some(0) || self.aside.contains(&0)));
        let free = (0..width).filter(|&at| Some(at) != taken && !self.aside.contains(&at));
        let best = free.clone().rev().max_by_key(rank).unwrap_or(0);
        // Beside a column that is named for vertices, small numbers are labels only by chance.
        let is_sure = names::is_vertex(title(best)) && !names::is_index(title(best));
        let is_chance =
            |at| is_sure && !names::mentions_vertex(title(at)) && self.cells(at).all(is_number);
        let could_serve = |&at: &usize| {
            !is_chance(at)
                && (known(at) == self.sample.len()
                    || (names::mentions_vertex(title(at)) && 2 * known(at) > self.sample.len()))
                && !is_counter(at)
                && !names::is_demand(title(at))
                && !names::is_coordinate(title(at))
                && !self.cells(at).eq(self.cells(best))
        };
        notes.extend(role.doubt(&titles, &[best], &free.filter(could_serve).collect::<Vec<_>>()));
        best
    }

    /// The warning if the rows of a Python frame are counted as the vertices are, while the column of the
    /// `label` repeats itself.
    pub fn index_doubt(&self, label: usize) -> Option<Warning> {
        let rows = self.view.as_ref().filter(|view| view.columns == view.table.own())?.table.rows;
        let counts_vertices =
            (0..=rows).all(|row| (self.is_label)(&row.to_string()) == (row < rows));
        let message = format!(
            "took the clients' labels from the column {}, but the index could serve too; give it a name, and choose with --label-column",
            quoted(&self.name(label))
        );
        (counts_vertices && !are_distinct(self.cells(label)))
            .then(|| Warning::new("ambiguous-label", message))
    }

    /// The column that says which rows are candidates. Any other of yes and no gets a warning.
    pub fn flag_column(&self, label: Option<usize>, notes: &mut Vec<Warning>) -> Option<usize> {
        let titles = self.titles();
        let with_labels: Vec<usize> =
            (0..titles.len()).filter(|&at| self.cells(at).any(self.is_label)).collect();
        let has_words = |at| self.cells(at).any(|cell| !cell.is_empty() && !(self.is_label)(cell));
        let is_flag = |&at: &usize| {
            Some(at) != label
                && !self.aside.contains(&at)
                && self.cells(at).all(|cell| truth(cell).is_some() || is_missing(cell))
                && self.cells(at).any(|cell| !cell.is_empty() && truth(cell).is_some())
                && (self.sample.len() > 1 || has_words(at))
                && with_labels.iter().any(|&other| other != at)
        };
        let flags: Vec<usize> = (0..titles.len()).filter(is_flag).collect();
        // pandas calls a series that has no name 0.
        let is_named = |&at: &usize| {
            names::is_candidate_flag(titles[at]) || (titles == ["", "0"] && has_words(at))
        };
        // A stray cell in such a column is refused with its line.
        let mostly_flags = |&at: &usize| {
            let words = self.cells(at).filter(|cell| !cell.is_empty() && !(self.is_label)(cell));
            Some(at) != label
                && !self.aside.contains(&at)
                && 2 * words.filter_map(truth).count() > self.sample.len()
        };
        let chosen =
            flags.iter().copied().chain((0..titles.len()).filter(mostly_flags)).find(is_named);
        let says_no = |&&at: &&usize| {
            Some(at) != chosen
                && (chosen.is_none() || is_named(&at))
                && !names::is_index(titles[at])
                && !names::is_coordinate(titles[at])
                && (has_words(at) || self.sample.len() > 2)
                && self.cells(at).any(|cell| truth(cell) == Some(false))
        };
        // Two marks that we do not know, such as a tick and a blank, may be yes and no as well.
        let has_two_marks = |&at: &usize| {
            let marks: HashSet<&str> = self.cells(at).collect();
            let is_about_candidates = names::is_candidate_flag(titles[at])
                || marks.iter().any(|mark| names::is_candidate_flag(mark));
            chosen.is_none()
                && is_about_candidates
                && marks.len() == 2
                && !with_labels.contains(&at)
        };
        let ignored = flags.iter().find(says_no).copied().or((0..titles.len()).find(has_two_marks));
        notes.extend(ignored.map(|at| {
            let message = format!(
                "ignored the yes and no in the column {}; to choose the candidates by it, make it the only one called \"candidate\", with TRUE or FALSE",
                quoted(titles[at])
            );
            Warning::new("ignored-flags", message)
        }));
        chosen
    }
}
