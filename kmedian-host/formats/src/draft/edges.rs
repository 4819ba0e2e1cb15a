//! What every reader fills: edges between labels. It hands them to the builder in label order.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use indexmap::IndexSet;
use rayon::prelude::*;

use super::labels::{self, NUMBER_LIMIT};
use crate::{Error, Result};

/// Integer labels are ranked through a table if it takes at most this many entries per edge. It
/// then holds twice the memory of the edges; sparser labels are sorted instead.
const TABLE_ENTRIES_PER_EDGE: usize = 4;
/// Ends per parallel task: enough to hide the cost of starting one.
const CHUNK: usize = 1 << 16;
/// This many declared vertices are listed however few the edges, as they cost next to nothing.
const FEW_VERTICES: usize = 10_000;

/// A label's stand-in: the integer itself, or [`NUMBER_LIMIT`] plus the index of its text.
pub type Id = u32;

#[derive(Default)]
pub struct Edges {
    pub ends: Vec<[Id; 2]>,
    /// A length for each edge, if lengths are wanted.
    pub lengths: Option<Vec<f64>>,
    names: IndexSet<Box<str>, foldhash::fast::RandomState>,
    /// Vertices that exist whether or not an edge names them.
    pub listed: Vec<Id>,
    /// The number of vertices that the file declares.
    pub declared: usize,
    /// If each edge is an arc: those that also run back, by position, with the length of that way.
    pub(crate) returns: Option<Vec<(usize, f64)>>,
    /// Whether `7.0` and `7` stay two labels.
    is_verbatim: bool,
}

/// Edges between positions in the sorted list of labels.
pub struct Numbered {
    pub ends: Vec<[u32; 2]>,
    pub lengths: Option<Vec<f64>>,
    pub numbers: Vec<u32>,
    pub text_ends: Vec<u64>,
    pub text: String,
    /// Declared vertices that are named nowhere.
    pub unlisted: usize,
    /// Whether each edge is an arc from its first end to its second.
    pub is_directed: bool,
    /// For each of the last edges, which were added as ways back, the edge that it runs back along.
    pub returns: Vec<usize>,
}

impl Edges {
    pub fn new(weighted: bool) -> Self {
        Self { lengths: weighted.then(Vec::new), ..Self::default() }
    }

    /// The same, where each edge is an arc if `is_directed`.
    pub fn directed(self, is_directed: bool) -> Self {
        Self { returns: is_directed.then(Vec::new), ..self }
    }

    /// The same, where no two spellings of a number are taken for one label.
    pub fn verbatim(self) -> Self {
        Self { is_verbatim: true, ..self }
    }

    pub fn is_directed(&self) -> bool {
        self.returns.is_some()
    }

    /// Lets the edge at position `at` run both ways.
    pub(crate) fn run_back(&mut self, at: usize) {
        let length = self.lengths.as_ref().map_or(1.0, |lengths| lengths[at]);
        self.returns.iter_mut().for_each(|returns| returns.push((at, length)));
    }

    /// Lets the last edge run both ways.
    pub(crate) fn run_last_back(&mut self) {
        self.run_back(self.ends.len() - 1);
    }

    /// Lets every edge run both ways.
    pub(crate) fn undirect(&mut self) {
        self.returns = None;
    }

    /// Adds a loop for `label`, by which it learns its place in the sorted list, and stays as typed.
    pub fn push_loop(&mut self, label: &str) {
        let id = self.id(label);
        self.push([id, id], 0.0);
        self.run_last_back();
        self.is_verbatim = true;
    }

    /// Adds an arc for each way back, and returns their edges, if direction still matters.
    fn add_returns(&mut self) -> Option<Vec<usize>> {
        let mut returns = self.returns.take()?;
        let is_alike = |&(at, length): &(usize, f64)| {
            self.lengths.as_ref().is_none_or(|lengths| lengths[at] == length)
        };
        if returns.len() == self.ends.len() && returns.iter().all(is_alike) {
            return None;
        }
        returns.retain(|&(at, _)| self.ends[at][0] != self.ends[at][1]);
        for &(at, length) in &returns {
            let [from, to] = self.ends[at];
            self.push([to, from], length);
        }
        Some(returns.into_iter().map(|(at, _)| at).collect())
    }

    pub fn is_weighted(&self) -> bool {
        self.lengths.is_some()
    }

    pub fn id(&mut self, label: &str) -> Id {
        labels::small_integer(label).unwrap_or_else(|| {
            let index = self
                .names
                .get_index_of(label)
                .unwrap_or_else(|| self.names.insert_full(label.into()).0);
            NUMBER_LIMIT | index as u32
        })
    }

    /// The id of `label` on the first or second side of a two-sided graph, where each side has its own labels.
    pub fn id_on_side(&mut self, side: usize, label: impl std::fmt::Display) -> Id {
        self.id(&format!("{}:{label}", ["left", "right"][side]))
    }

    /// The label behind `id`.
    pub fn label(&self, id: Id) -> String {
        id.checked_sub(NUMBER_LIMIT)
            .map_or_else(|| id.to_string(), |index| self.names[index as usize].to_string())
    }

    /// Declares the vertices `numbers`, once all edges are in. Those without edges can be named
    /// later unless there are far more of them than the file could mention.
    pub fn declare_numbers(&mut self, numbers: std::ops::Range<u32>) {
        self.declared = numbers.len();
        if self.declared <= TABLE_ENTRIES_PER_EDGE * self.ends.len() + FEW_VERTICES {
            self.listed.extend(numbers);
        }
    }

    /// The same for a two-sided graph with these `sizes`. Its vertices are named only if `are_kept`.
    pub(crate) fn declare_sides(&mut self, sizes: [u32; 2], are_kept: bool) {
        self.declared = sizes[0] as usize + sizes[1] as usize;
        if are_kept && self.declared <= TABLE_ENTRIES_PER_EDGE * self.ends.len() + FEW_VERTICES {
            for (side, number) in
                (0..2).flat_map(|side| (1..=sizes[side]).map(move |at| (side, at)))
            {
                let id = self.id_on_side(side, number);
                self.listed.push(id);
            }
        }
    }

    /// Whether the text `label` has been seen.
    pub fn has_name(&self, label: &str) -> bool {
        self.names.contains(label)
    }

    /// The ids of the text labels that pass `test`.
    pub(crate) fn named(&self, test: impl Fn(&str) -> bool) -> impl Iterator<Item = Id> {
        self.names.iter().zip(NUMBER_LIMIT..).filter(move |(name, _)| test(name)).map(|(_, id)| id)
    }

    /// Keeps the pairs of a cost table that pass `test`.
    pub(crate) fn retain(&mut self, test: impl Fn([Id; 2]) -> bool) {
        let mut pairs = self.ends.iter();
        self.lengths
            .iter_mut()
            .for_each(|costs| costs.retain(|_| pairs.next().is_some_and(|&ends| test(ends))));
        self.ends.retain(|&ends| test(ends));
    }

    /// Adds an edge. Its `length` counts only if lengths are wanted.
    pub fn push(&mut self, ends: [Id; 2], length: f64) {
        self.ends.push(ends);
        if let Some(lengths) = &mut self.lengths {
            lengths.push(length);
        }
    }

    pub fn finish(mut self) -> Result<Numbered> {
        if self.names.len() >= NUMBER_LIMIT as usize {
            return Err(Error::input(format!("there are more than {} vertices", NUMBER_LIMIT - 1)));
        }
        let returns = self.add_returns();
        if !self.is_verbatim {
            self.merge_spellings();
        }
        let used = self.marks(NUMBER_LIMIT, self.names.len());
        let integers = self.ends.as_flattened().par_chunks(CHUNK).chain([&self.listed[..]]);
        let top = integers
            .map(|ids| {
                ids.iter().map(|&id| if id < NUMBER_LIMIT { id } else { 0 }).fold(0, u32::max)
            })
            .max()
            .unwrap_or(0) as usize;
        let (numbers, table) = self.rank_numbers(top);

        let mut order: Vec<usize> = (0..used.len()).filter(|&index| used[index]).collect();
        order.par_sort_unstable_by(|&a, &b| labels::compare(&self.names[a], &self.names[b]));
        let (mut text, mut text_ends, mut text_positions) =
            (String::new(), Vec::new(), vec![0; used.len()]);
        for index in order {
            text_positions[index] = (numbers.len() + text_ends.len()) as u32;
            text.push_str(&self.names[index]);
            text_ends.push(text.len() as u64);
        }

        self.ends.as_flattened_mut().par_iter_mut().for_each(|id| {
            *id = match (id.checked_sub(NUMBER_LIMIT), &table) {
                (Some(index), _) => text_positions[index as usize],
                (None, Some(table)) => table[*id as usize],
                (None, None) => numbers.partition_point(|number| number < id) as u32,
            }
        });
        let unlisted = self.declared.saturating_sub(numbers.len() + text_ends.len());
        Ok(Numbered {
            ends: self.ends,
            lengths: self.lengths,
            numbers,
            text_ends,
            text,
            unlisted,
            is_directed: returns.is_some(),
            returns: returns.unwrap_or_default(),
        })
    }

    fn ids(&self) -> impl Iterator<Item = &Id> {
        self.ends.as_flattened().iter().chain(&self.listed)
    }

    /// Which of the `count` ids from `first` on are in use.
    fn marks(&self, first: Id, count: usize) -> Vec<bool> {
        let marks: Vec<AtomicBool> = (0..count).map(|_| AtomicBool::new(false)).collect();
        let mark = |ids: &[Id]| {
            let found = ids.iter().filter_map(|id| marks.get(id.wrapping_sub(first) as usize));
            found.filter(|mark| !mark.load(Relaxed)).for_each(|mark| mark.store(true, Relaxed));
        };
        if count > 0 {
            self.ends.as_flattened().par_chunks(CHUNK).chain([&self.listed[..]]).for_each(mark);
        }
        marks.into_iter().map(AtomicBool::into_inner).collect()
    }

    /// The distinct integer labels, ascending, and each one's rank unless they are too sparse.
    fn rank_numbers(&self, top: usize) -> (Vec<u32>, Option<Vec<u32>>) {
        let integers = self.ids().copied().filter(|&id| id < NUMBER_LIMIT);
        if top > TABLE_ENTRIES_PER_EDGE * self.ends.len() {
            let mut numbers: Vec<u32> = integers.collect();
            numbers.par_sort_unstable();
            numbers.dedup();
            numbers.shrink_to_fit();
            return (numbers, None);
        }
        let present = self.marks(0, top + 1);
        let numbers: Vec<u32> =
            (0..=top as u32).filter(|&number| present[number as usize]).collect();
        let mut table = vec![0; top + 1];
        numbers.iter().zip(0..).for_each(|(&number, rank)| table[number as usize] = rank);
        (numbers, Some(table))
    }

    /// Where all other labels are integers, reads `1e+05` as 100000 and `7.0` as 7.
    fn merge_spellings(&mut self) {
        let is_integer = |name: &str| labels::is_integer(name.strip_prefix('-').unwrap_or(name));
        let others = self.names.iter().enumerate().filter(|(_, name)| !is_integer(name));
        let respelled: Option<Vec<_>> =
            others.map(|(index, name)| Some((index, labels::respelled_integer(name)?))).collect();
        let Some(respelled) =
            respelled.filter(|respelled| !respelled.is_empty() && self.listed.is_empty())
        else {
            return;
        };
        if respelled.len() == self.names.len() && self.ids().all(|&id| id >= NUMBER_LIMIT) {
            return;
        }
        let mut ids: Vec<Id> =
            (0..self.names.len() as u32).map(|index| NUMBER_LIMIT | index).collect();
        respelled.into_iter().for_each(|(index, integer)| ids[index] = self.id(&integer));
        for id in self.ends.as_flattened_mut().iter_mut().filter(|id| **id >= NUMBER_LIMIT) {
            *id = ids[(*id - NUMBER_LIMIT) as usize];
        }
    }
}
