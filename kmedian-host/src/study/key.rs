//! A hash of all that a result depends on. The options are taken apart field by field, so that a
//! new one does not compile until it has its place here.

use std::fmt::Debug;
use std::io::{self, BufRead};
use std::path::{Path, PathBuf};

use kmedian_formats::sites::answers::ALL_SECONDS;
use kmedian_formats::source;
use xxhash_rust::xxh3::Xxh3;

use super::options::StudyOptions;
use super::subject::Subject;
use crate::Options;
use crate::plugins::catalog::Catalog;
use crate::plugins::protocol::Library;
use crate::plugins::stock;

/// Goes up when a kept result changes its form or its meaning within one version.
const FORM: u32 = 4;
/// A folder with more entries is not hashed: a parameter such as `/` would take for ever.
const MAX_ENTRIES: usize = 100_000;

#[derive(Clone)]
pub(super) struct Key(Xxh3);

impl Key {
    /// What all networks share: the version, and each plugin with what its parameters name.
    pub fn of_methods(catalog: &Catalog, options: &Options, out: &Path) -> crate::Result<Self> {
        let mut key = Self(Xxh3::new());
        key.add((env!("CARGO_PKG_VERSION"), FORM));
        for plugin in catalog.select(&options.methods)? {
            let settings = catalog.settings(plugin, &options.parameters)?;
            key.add((&plugin.about.name, &settings));
            match &plugin.library {
                Library::Stock(index) => key.0.update(stock::LIBRARIES[*index].1),
                Library::File(_) => {}
                Library::Program(words) => key.add(words),
            }
            files(&plugin.library).iter().try_for_each(|path| key.add_file(path))?;
            for (_, value) in settings.iter().filter(|(_, value)| Path::new(value).exists()) {
                key.add_tree(Path::new(value), &out.canonicalize()?, &mut 0)
                    .map_err(|error| crate::Error::from(error).within(value))?;
            }
        }
        Ok(key)
    }

    /// Adds one network and its options. It is an error if an input cannot be read twice.
    pub fn with_subject(mut self, subject: &Subject) -> io::Result<Self> {
        let StudyOptions {
            solve,
            read,
            paper_k,
            demand,
            candidates,
            fixed,
            rules,
            objective,
            radius,
            spread,
            // Each seed has its own key.
            seeds: _,
            // These say what is done with a result.
            out: _,
            reference: _,
            against: _,
            shard: _,
            fresh: _,
            // A result shows whether it has these.
            centers: _,
            no_timings: _,
            // `solve` has it too.
            one_at_a_time: _,
        } = &subject.options;
        let Options {
            k,
            gap,
            exact,
            time_limit,
            budget,
            start,
            scores,
            sets,
            memory_limit,
            one_at_a_time,
            // A gap implies it, so the two count together.
            certify: _,
            // These are in the key of the methods.
            methods: _,
            plugin_folders: _,
            parameters: _,
            variants: _,
            sweeps: _,
            programs: _,
            seed: _,
            // The thread count changes only the times, and a result that has times records it.
            threads: _,
            // A study refuses it.
            cover: _,
            // These change no result.
            in_process: _,
            verbose: _,
            cancel: _,
            worker: _,
            keeps_turns: _,
            skips_loads: _,
        } = solve;
        // A table counts by its name and content, wherever it lies.
        let mut read = read.clone();
        let (clients, sites, mappings) =
            (&read.clients.take(), &read.sites.take(), &read.mappings.take());
        self.add((subject.path.file_name(), read, paper_k, fixed, objective, radius, spread));
        self.add(rules);
        self.add((k, solve.certifies(), gap, exact, time_limit, memory_limit, one_at_a_time));
        self.add_file(subject.path)?;
        self.add((budget, start, scores.len()));
        for (name, path) in scores.iter().chain(sets) {
            self.add(name);
            self.add_answers(path)?;
        }
        for table in [demand, candidates, clients, sites, mappings] {
            self.add(table.as_deref().map(Path::file_name));
            table.iter().try_for_each(|table| self.add_file(table))?;
        }
        Ok(self)
    }

    pub fn with_seed(mut self, seed: u64) -> u128 {
        self.add(seed);
        self.0.digest128()
    }

    fn add(&mut self, value: impl Debug) {
        self.0.update(format!("{value:?}\n").as_bytes());
    }

    fn add_file(&mut self, path: &Path) -> io::Result<()> {
        for path in source::path::files(path) {
            if !path.is_file() {
                return Err(io::Error::other(format!("{} is not a plain file", path.display())));
            }
            let size = io::copy(&mut std::fs::File::open(path)?, &mut self.0)?;
            self.add(size);
        }
        Ok(())
    }

    /// The Python package times its functions anew in each call, and writes that as the last column. Results
    /// for the same answers still count.
    fn add_answers(&mut self, path: &Path) -> io::Result<()> {
        let lines = || io::Result::Ok(io::BufReader::new(std::fs::File::open(path)?).split(b'\n'));
        if !path.is_file()
            || !lines()?
                .next()
                .transpose()?
                .is_some_and(|header| header.ends_with(ALL_SECONDS.as_bytes()))
        {
            return self.add_file(path);
        }
        for line in lines()? {
            let line = line?;
            self.0.update(&line[..memchr::memrchr(b',', &line).map_or(0, |at| at + 1)]);
        }
        Ok(())
    }

    /// Adds the files at or below `path`, but for hidden ones and those in `out`.
    fn add_tree(&mut self, path: &Path, out: &Path, entries: &mut usize) -> io::Result<()> {
        if path.is_file() {
            return self.add_file(path);
        }
        if !path.is_dir() || path.canonicalize()? == out {
            return Ok(());
        }
        let names = path.read_dir()?.map(|entry| Ok(entry?.file_name()));
        let mut names = names.collect::<io::Result<Vec<_>>>()?;
        names.retain(|name| !name.as_encoded_bytes().starts_with(b"."));
        names.sort();
        *entries += names.len();
        if *entries > MAX_ENTRIES {
            return Err(io::Error::other("it has too many files to tell if one has changed"));
        }
        names.iter().try_for_each(|name| {
            self.add(name);
            self.add_tree(&path.join(name), out, entries)
        })
    }
}

/// The files behind a method: its library, or a program's executable and the files that its words name.
pub(super) fn files(library: &Library) -> Vec<PathBuf> {
    match library {
        Library::Stock(_) => Vec::new(),
        Library::File(path) => vec![path.clone()],
        Library::Program(words) => {
            let folders =
                std::env::var_os("PATH").filter(|_| !words[0].contains('/')).unwrap_or_default();
            let executable = std::env::split_paths(&folders)
                .map(|folder| folder.join(&words[0]))
                .find(|path| path.is_file());
            executable
                .into_iter()
                .chain(words[1..].iter().map(PathBuf::from).filter(|path| path.is_file()))
                .collect()
        }
    }
}
