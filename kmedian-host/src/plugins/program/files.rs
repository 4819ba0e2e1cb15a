//! The problem as plain files for a program. They hold numbers alone, and no labels.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use kmedian_core::metric::Kind;
use kmedian_core::{Problem, Vertex};

use crate::plugins::sight::Sight;

type Fill<'a> = &'a dyn Fn(&mut dyn Write, Vertex) -> io::Result<()>;

/// Writes the files that `words` name into `folder`. Returns each placeholder with its path.
pub(super) fn write(
    words: &[String],
    sight: Sight,
    problem: Problem,
    folder: &Path,
) -> io::Result<Vec<(&'static str, String)>> {
    let (graph, are_arcs) = match sight.source.kind {
        Kind::Arcs { outward, .. } => (outward, true),
        _ => (sight.source.graph, false),
    };
    let edges = |out: &mut dyn Write, tail: Vertex| {
        let mut own = graph.edges(tail).filter(|&(head, _)| are_arcs || tail < head);
        own.try_for_each(|(head, length)| writeln!(out, "{} {} {length}", tail.0, head.0))
    };
    let is_fixed = |site| problem.fixed().binary_search(&site).is_ok();
    let files: [(&str, Fill); 4] = [
        ("{graph}", &edges),
        ("{demand}", &|out, vertex| writeln!(out, "{}", problem.demand(vertex))),
        ("{candidates}", &|out, site| {
            writeln!(out, "{}", u8::from(problem.is_free(site) || is_fixed(site)))
        }),
        ("{fixed}", &|out, site| writeln!(out, "{}", u8::from(is_fixed(site)))),
    ];
    let write = |(name, fill): (&'static str, Fill)| {
        let path = folder.join(name.trim_matches(['{', '}'])).with_extension("txt");
        let mut out = BufWriter::new(File::create(&path)?);
        graph.vertices().try_for_each(|vertex| fill(&mut out, vertex))?;
        out.flush().map(|()| (name, path.display().to_string()))
    };
    files
        .into_iter()
        .filter(|(name, _)| words.iter().any(|word| word.contains(name)))
        .map(write)
        .collect()
}
