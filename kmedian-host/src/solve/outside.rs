//! Methods that ran elsewhere. Their files become entries, which are scored like a plugin's.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use indexmap::IndexSet;
use kmedian_core::{Problem, Vertex};
use kmedian_formats::sites::answers::{self, Stamp};
use kmedian_formats::source::display_name;

use super::entry::Entry;
use super::solution::{MethodRun, Status};
use super::trial::Trials;
use crate::support::error::quoted;
use crate::support::text::count;
use crate::{Error, Result};

/// An entry for each file of scores or sets. A malformed file is an error, while answers that do
/// not fit the problem fail their method alone.
pub(super) fn entries(trials: Trials) -> Result<Vec<Entry>> {
    let options = trials.options;
    let run = |name: &str, origin: &str| MethodRun {
        name: name.to_owned(),
        origin: origin.to_owned(),
        version: Some(String::new()),
        // Only its file can say how long it took.
        seconds: f64::NAN,
        ..MethodRun::default()
    };
    let rankings =
        options.scores.iter().map(|(name, path)| ranked(run(name, "scores"), path, trials));
    let sets = options.sets.iter().map(|(name, path)| listed(run(name, "sets"), path, trials));
    rankings.chain(sets).collect()
}

fn failed(run: MethodRun, cause: String) -> Entry {
    Entry::without_answers(MethodRun { status: Status::Failed, error: Some(cause), ..run })
}

/// The rows of a file that are for the seed of a run, or for every seed.
struct ForSeed {
    seed: u64,
    /// The seeds that the file has.
    seeds: BTreeSet<u64>,
    has_rows: bool,
    /// The longest time that its rows give each k, or 0 for a ranking, and all of them together.
    seconds: BTreeMap<usize, f64>,
    all_seconds: Option<f64>,
}

impl ForSeed {
    fn new(seed: u64) -> Self {
        Self {
            seed,
            seeds: BTreeSet::new(),
            has_rows: false,
            seconds: BTreeMap::new(),
            all_seconds: None,
        }
    }

    /// Whether a row about `k` counts.
    fn takes(&mut self, stamp: Stamp, k: usize) -> bool {
        self.seeds.extend(stamp.seed);
        let counts = stamp.seed.is_none_or(|seed| seed == self.seed);
        if counts {
            self.has_rows = true;
            self.all_seconds = self.all_seconds.or(stamp.all_seconds);
            if let Some(seconds) = stamp.seconds {
                self.seconds
                    .entry(k)
                    .and_modify(|most| *most = most.max(seconds))
                    .or_insert(seconds);
            }
        }
        counts
    }

    /// The time for `ks`, or NaN if the file lacks any.
    fn seconds(&self, ks: &[usize]) -> f64 {
        self.all_seconds
            .unwrap_or_else(|| ks.iter().map(|k| self.seconds.get(k).unwrap_or(&f64::NAN)).sum())
    }

    /// Why the file has no answer, if it is all for other seeds.
    fn lack(&self) -> Option<String> {
        let (first, last) = self.seeds.first().zip(self.seeds.last()).filter(|_| !self.has_rows)?;
        Some(format!(
            "has no rows for seed {}; its seeds are from {first} to {last}, and --seed chooses one",
            self.seed
        ))
    }
}

/// The fixed sites, and then the free ones by falling score. Ties go by label.
fn ranked(
    mut run: MethodRun,
    path: &Path,
    Trials { network, options, ks, .. }: Trials,
) -> Result<Entry> {
    let mut rows = ForSeed::new(options.seed);
    let (problem, mut scores) = (network.problem(), vec![None; network.vertex_count()]);
    answers::scores(path, &|label| network.find(label).is_ok(), &mut |stamp, label, score| {
        if !rows.takes(stamp, 0) {
            return Ok(());
        }

        // A vertex outside the component cannot be chosen, whatever its score.
        match network.find(label)?.and_then(|vertex| scores[vertex.index()].replace(score)) {
            Some(_) => Err(Error::input(format!("{} has a score already", quoted(label)))),
            None => Ok(()),
        }
    })?;
    if let Some(cause) = rows.lack() {
        return Ok(failed(run, cause));
    }
    run.seconds = rows.seconds(&[0]);
    let free = network.in_label_order().filter(|&vertex| problem.is_free(vertex)).enumerate();
    let mut sites: Vec<(f64, usize, Vertex)> =
        free.filter_map(|(place, site)| Some((scores[site.index()]?, place, site))).collect();
    let (k, fixed) = (ks.last().copied().unwrap_or_default(), problem.fixed());
    let (wanted, scored) = (k.saturating_sub(fixed.len()), sites.len());
    if scored < wanted {
        let cause = format!("has scores for {}, too few for k = {k}", count(scored, "free site"));
        return Ok(failed(run, cause));
    }
    let order = |a: &(f64, usize, Vertex), b: &(f64, usize, Vertex)| {
        b.0.total_cmp(&a.0).then(a.1.cmp(&b.1))
    };
    if wanted < scored {
        sites.select_nth_unstable_by(wanted, order);
        sites.truncate(wanted);
    }
    sites.sort_unstable_by(order);
    let ranking: Vec<Vertex> =
        fixed.iter().copied().chain(sites.iter().map(|site| site.2)).collect();
    run.ranking = Some(network.label_all(&ranking));
    Ok(Entry { run, ranking, sets: vec![None; ks.len()], scores: Vec::new() })
}

/// The rows of one k.
#[derive(Default)]
struct Listed {
    last_line: u64,
    vertices: IndexSet<Vertex>,
    /// How many lie outside the component.
    dropped: usize,
}

fn listed(
    mut run: MethodRun,
    path: &Path,
    Trials { network, options, ks, .. }: Trials,
) -> Result<Entry> {
    let (mut by_k, mut rows) = (BTreeMap::<usize, Listed>::new(), ForSeed::new(options.seed));
    answers::sets(path, &|label| network.find(label).is_ok(), &mut |stamp, k, label| {
        if !rows.takes(stamp, k) {
            return Ok(());
        }

        let set = by_k.entry(k).or_default();
        set.last_line = stamp.line;
        match network.find(label)? {
            Some(vertex) if set.vertices.insert(vertex) => {}
            Some(_) => {
                let label = quoted(label);
                return Err(Error::input(format!("{label} is in the set for k = {k} already")));
            }
            None => set.dropped += 1,
        }
        Ok(())
    })?;
    for (&k, set) in &by_k {
        let size = set.vertices.len() + set.dropped;
        if size != k {
            let (line, size) = (set.last_line, count(size, "vertex"));
            let message = format!("line {line}: the set for k = {k} ends with {size}");
            return Err(Error::input(message).within(display_name(path)));
        }
    }
    if let Some(cause) = rows.lack() {
        return Ok(failed(run, cause));
    }
    run.seconds = rows.seconds(ks);
    let sets = ks.iter().map(|&k| allowed(network.problem(), k, by_k.get(&k)).map(Some));
    Ok(match sets.collect() {
        Ok(sets) => Entry { run, ranking: Vec::new(), sets, scores: Vec::new() },
        Err(cause) => failed(run, cause),
    })
}

/// The `set` for `k`, or why `problem` does not allow it.
fn allowed(
    problem: Problem,
    k: usize,
    set: Option<&Listed>,
) -> std::result::Result<Vec<Vertex>, String> {
    let Listed { vertices, dropped, .. } = set.ok_or_else(|| format!("has no set for k = {k}"))?;
    let (fixed, free) = (problem.fixed(), vertices.iter().filter(|&&site| problem.is_free(site)));
    let fault = if *dropped > 0 {
        "has a vertex outside the largest component"
    } else if !fixed.iter().all(|site| vertices.contains(site)) {
        "leaves out a fixed site"
    } else if fixed.len() + free.count() < k {
        "has a vertex that is no candidate"
    } else {
        return Ok(vertices.iter().copied().collect());
    };
    Err(format!("its set for k = {k} {fault}"))
}
