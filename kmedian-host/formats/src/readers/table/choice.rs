//! Chooses an edge table's columns for the ends and the length, and says where it had to guess.

use std::collections::HashSet;

use super::{attributes, shifted};
use crate::draft::format::Format;
use crate::message::error::quoted;
use crate::text::amount::is_number;
use crate::text::cells::{are_distinct, are_numbered};
use crate::text::columns::{self, Role};
use crate::text::rows::Row;
use crate::text::{grid, names, roles};
use crate::{Error, ReadOptions, Result, Warning};

/// Ends that no header names are looked for in this many columns. They come early in any real
/// table, and trying all columns of a wide one is slow.
const FIRST_COLUMNS: usize = 256;

/// The first rows of a table.
pub(super) struct Sample<'a> {
    /// Empty if there is no header.
    pub titles: &'a [&'a str],
    pub data: &'a [&'a Row],
    /// How many cells most rows have.
    pub width: usize,
}

pub(super) struct Choice {
    pub ends: [usize; 2],
    pub length: Option<usize>,
    /// Where that column holds attributes, the one that is the length.
    pub length_key: Option<String>,
    /// pgRouting's `cost` and `reverse_cost`, where a negative one closes its direction.
    pub costs: Option<[usize; 2]>,
    pub ends_doubt: Option<Warning>,
    pub length_doubt: Option<Warning>,
}

impl Sample<'_> {
    pub fn choose(&self, options: &ReadOptions) -> Result<Choice> {
        let find = |name: &String| columns::find("--columns", name, self.titles);
        let is_costs = options.format == Some(Format::Costs);
        let ends = match &options.columns[..] {
            [source, target, ..] => [find(source)?, find(target)?],
            _ if is_costs && let Some(ends) = roles::cost_ends(self.titles) => ends,
            _ if is_costs
                && self.named_ends().is_none()
                && let Some(ends) = grid::ends(self.titles, self.data) =>
            {
                ends
            }
            _ => self.named_ends().unwrap_or_else(|| self.guess_ends()),
        };
        if ends[0] == ends[1] {
            return Err(Error::input("--columns names one column as both ends"));
        }
        let keys = |column: usize| attributes::keys(self.cells(column));
        let (lengths, wanted_key) = match options.length_name() {
            None => {
                let mut lengths = self.lengths(ends);
                // The line between a client and a site is seldom the route.
                lengths.sort_by_key(|&at| {
                    is_costs && self.titles.get(at).is_some_and(|title| names::is_of_shape(title))
                });
                (lengths, None)
            }
            Some(name) if keys(2).contains(&&**name) => (vec![2], Some(name.clone())),
            Some(name) => (vec![find(name)?], None),
        };
        let length = lengths.first().copied();
        let mut length_doubt = doubt(self.titles, &lengths);
        let length_key = wanted_key.or_else(|| {
            let keys = keys(length?);
            let found = self.cells(length?).find_map(attributes::length_key)?;
            let mut named = names::lengths(&keys);
            named.sort_by_key(|&at| keys[at] != found);
            length_doubt = doubt(&keys, &named);
            Some(found.to_owned())
        });
        let rivals =
            if options.columns.is_empty() { self.rival_ends(ends, length) } else { Vec::new() };
        let ends_doubt = match is_costs && options.columns.is_empty() {
            true => self.roles_doubt(ends),
            false => Role::Ends.doubt(self.titles, &ends, &rivals),
        };
        Ok(Choice { ends, length, length_key, costs: self.costs(length), ends_doubt, length_doubt })
    }

    /// The warning that nothing in a cost table says which of its `ends` are the clients.
    fn roles_doubt(&self, ends: [usize; 2]) -> Option<Warning> {
        let [clients, sites] = ends.map(|end| quoted(&columns::name(self.titles, end)));
        let message = format!(
            "took the clients from the column {clients} and the sites from {sites}; choose with --columns CLIENT,SITE,COST"
        );
        let is_plain = self.titles.is_empty() && self.width <= 3;
        (!is_plain && roles::cost_ends(self.titles).is_none())
            .then(|| Warning::new("ambiguous-ends", message))
    }

    pub fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.data.iter().map(move |row| row.get(column))
    }

    pub fn named_ends(&self) -> Option<[usize; 2]> {
        names::ends(self.titles).map(|(ends, _)| ends)
    }

    pub fn filled(&self) -> Vec<usize> {
        let width = self.data.iter().map(|row| row.width()).max().unwrap_or(0).min(FIRST_COLUMNS);
        (0..width).filter(|&column| self.cells(column).any(|cell| !cell.is_empty())).collect()
    }

    /// The columns that hold something other than row numbers, lengths or kinds.
    fn plain(&self) -> Vec<usize> {
        let filled = self.filled();
        let is_text =
            |column| self.cells(column).all(|cell| !is_number(cell) && !cell.starts_with('{'));
        let is_aside = |column: usize| match self.titles.get(column) {
            Some(title) => {
                names::is_index(title)
                    || names::is_kind(title)
                    || !names::lengths(&[title]).is_empty()
            }
            None => {
                column == 0
                    && filled.len() > 2
                    && are_numbered(self.cells(0))
                    && is_text(1)
                    && is_text(2)
            }
        };
        filled.iter().copied().filter(|&column| !is_aside(column)).collect()
    }

    /// The plain columns, without coordinates, dates and the edges' own numbers.
    pub fn possible_ends(&self) -> Vec<usize> {
        let numbers_edges = |column: usize| {
            self.titles.get(column).is_some_and(|title| names::is_edge_id(title))
                && self.is_unique(column)
                && self.cells(column).all(is_number)
        };
        let mut columns = self.plain();
        columns.retain(|&column| {
            !numbers_edges(column)
                && !self.is_coordinate(column)
                && !self.titles.get(column).is_some_and(|title| names::is_date(title))
        });
        columns
    }

    pub fn is_unique(&self, column: usize) -> bool {
        are_distinct(self.cells(column))
    }

    pub fn is_coordinate(&self, column: usize) -> bool {
        self.titles.get(column).is_some_and(|title| names::is_coordinate(title))
            && self.has_fractions(column)
    }

    fn has_fractions(&self, column: usize) -> bool {
        self.cells(column).any(|cell| is_number(cell) && cell.contains(['.', ',']))
    }

    /// Whether the two `columns` have a value in common.
    fn meet(&self, columns: [usize; 2]) -> bool {
        let first: HashSet<&str> = self.cells(columns[0]).collect();
        self.cells(columns[1]).any(|cell| first.contains(cell))
    }

    /// Two possible ends with titles such as `from_bus` and `to_bus`.
    fn worded_ends(&self) -> Option<[usize; 2]> {
        let possible = self.possible_ends();
        let titles: Vec<&str> =
            possible.iter().map_while(|&at| self.titles.get(at).copied()).collect();
        names::worded_ends(&titles).map(|ends| ends.map(|end| possible[end]))
    }

    /// Two possible ends with titles such as `bus0` and `bus1`, if the column before them has a new value in
    /// each row, as the edges' own names do.
    pub fn twin_ends(&self) -> Option<[usize; 2]> {
        let possible = self.possible_ends();
        let titles: Vec<&str> =
            possible.iter().map_while(|&at| self.titles.get(at).copied()).collect();
        let twins = names::twins(&titles)?.map(|end| possible[end]);
        let meets_less = || {
            shifted::overlap(self.data, [possible[0], twins[0]])
                < shifted::overlap(self.data, twins)
        };
        let is_name = |title: &str| names::is_id(title) || names::folded(title) == "name";
        let are_ends = || {
            self.is_unique(possible[0])
                && (is_name(titles[0]) && !self.is_unique(twins[0]) || meets_less())
        };
        (twins[0] == possible[0]
            || are_ends() && self.meet(twins)
            || is_name(titles[0]) && !self.meet([possible[0], twins[0]]))
        .then_some(twins)
    }

    /// Whether the titles show `ends` to be such.
    pub fn are_named(&self, ends: [usize; 2]) -> bool {
        // A and B name two ends, but not in a row of letters.
        let is_alphabet = self.titles.get(2).is_some_and(|title| title.eq_ignore_ascii_case("c"));
        let lettered = names::lettered_ends(self.titles).filter(|_| !is_alphabet);
        [self.named_ends(), lettered, self.worded_ends(), self.twin_ends()].contains(&Some(ends))
    }

    fn guess_ends(&self) -> [usize; 2] {
        let first_two = |columns: Vec<usize>| columns.first_chunk().copied();
        let by_place = first_two(self.possible_ends());
        // Beside two other columns that share vertices, A and B are attributes.
        let is_better = |hinted: &[usize; 2]| {
            by_place.is_none_or(|ends| {
                ends.iter().any(|end| hinted.contains(end))
                    || (!self.meet(ends) && self.meet(*hinted))
            })
        };
        let lettered = names::lettered_ends(self.titles).filter(is_better);
        let worded = || {
            let names_vertices = |ends: &[usize; 2]| {
                names::mentions_vertex(self.titles[ends[0]])
                    || by_place.is_some_and(|first| ends.contains(&first[1]))
            };
            self.worded_ends().filter(is_better).filter(names_vertices)
        };
        lettered
            .or_else(worded)
            .or_else(|| self.twin_ends())
            .or_else(|| {
                (self.titles.is_empty() && shifted::starts_with_time(self.data)).then_some([1, 2])
            })
            .or(by_place)
            .or_else(|| first_two(self.plain()))
            .or_else(|| first_two(self.filled()))
            .unwrap_or([0, 1])
    }

    /// The titles, with those of `ends` left blank.
    fn titles_without(&self, ends: [usize; 2]) -> Vec<&str> {
        let titles = self.titles.iter().enumerate();
        titles.map(|(column, &title)| if ends.contains(&column) { "" } else { title }).collect()
    }

    /// The other columns that are named as ends or, if none is named, that hold the same vertices.
    fn rival_ends(&self, ends: [usize; 2], length: Option<usize>) -> Vec<usize> {
        if self.named_ends().is_some() {
            return names::ends(&self.titles_without(ends))
                .map_or(Vec::new(), |(pair, _)| pair.into());
        }
        if self.titles.is_empty() && ends == [1, 2] && shifted::starts_with_time(self.data) {
            return vec![0];
        }
        match names::lettered_ends(self.titles)
            .or_else(|| self.worded_ends())
            .or_else(|| self.twin_ends().filter(|twins| twins[0] > 0))
        {
            Some(hinted) if hinted == ends => return Vec::new(),
            Some(hinted) if self.meet(hinted) => return hinted.into(),
            _ => {}
        }
        let values = |column| self.cells(column).collect::<HashSet<_>>();
        let vertices = &values(ends[0]) | &values(ends[1]);
        // Ends that never meet, or a first one that counts the rows, may be no ends at all.
        let never_meet = !self.meet(ends);
        let is_suspect = never_meet || are_numbered(self.cells(ends[0]));
        let could_serve = |&column: &usize| {
            let own = values(column);
            // Without a header, small whole numbers after the ends are most likely lengths.
            let is_plausible = match self.titles {
                [] => {
                    never_meet
                        && (self.has_fractions(ends[0]) || !own.iter().copied().any(is_number))
                }
                _ => is_suspect || Some(column) != length,
            };
            !ends.contains(&column)
                && is_plausible
                && 2 * own.intersection(&vertices).count() >= own.len()
        };
        self.possible_ends().into_iter().filter(could_serve).collect()
    }

    /// The columns that could be the length, the best first: those named so, or else the only
    /// other column of numbers. Without a header, those after the ends.
    fn lengths(&self, ends: [usize; 2]) -> Vec<usize> {
        let has_numbers = |&column: &usize| self.cells(column).any(is_number);
        if self.titles.is_empty() {
            let mut after = ends[1] + 1..self.width;
            return after.next().into_iter().chain(after.filter(has_numbers)).collect();
        }
        let titles = self.titles_without(ends);
        let mut named = names::lengths(&titles);
        let folded: HashSet<String> = titles.iter().map(|title| names::folded(title)).collect();
        named.retain(|&at| {
            !names::forward_of(titles[at]).is_some_and(|name| folded.contains(&name))
        });
        if named.iter().any(has_numbers) {
            named.retain(has_numbers);
        }
        let is_other = |title: &str| {
            names::is_index(title)
                || names::is_edge_id(title)
                || names::is_date(title)
                || names::is_rate(title)
        };
        let numbers: Vec<usize> =
            (0..titles.len()).filter(|&at| !is_other(titles[at])).filter(has_numbers).collect();
        match named.first() {
            // A name such as `weight_limit` may mislead, so any other amount could serve.
            Some(&best) if !names::is_surely_length(titles[best]) => {
                let is_rival = |at: &usize| {
                    !named.contains(at)
                        && !self.is_coordinate(*at)
                        && !names::mentions_vertex(titles[*at])
                        && names::forward_of(titles[*at]).is_none()
                };
                named.iter().copied().chain(numbers.into_iter().filter(is_rival)).collect()
            }
            None if numbers.len() == 1 => numbers,
            _ => named,
        }
    }

    fn costs(&self, length: Option<usize>) -> Option<[usize; 2]> {
        let cost = self.titles.iter().position(|title| columns::same_name(title, "cost"));
        length.into_iter().chain(cost).find_map(|forward| {
            let name = Some(names::folded(self.titles.get(forward)?));
            Some([forward, self.titles.iter().position(|title| names::forward_of(title) == name)?])
        })
    }
}

/// The warning if more than one of `titles` is among the possible `lengths`.
fn doubt(titles: &[&str], lengths: &[usize]) -> Option<Warning> {
    let (chosen, rivals) = lengths.split_at_checked(1)?;
    Role::Length.doubt(titles, chosen, rivals)
}
