//! The plugins on offer, and which of them a run takes.

pub(crate) mod discovery;
mod parameters;
mod sweeps;

use std::path::PathBuf;

use super::about::About;
use super::loader::check_name;
use super::program;
use super::protocol::Library;
use crate::network::image::Image;
use crate::support::error::{quoted, suggestion};
use crate::{Error, Result, Warning};

/// The methods of Pozo's paper, cheapest first but for the control. Ties go to the earlier one.
pub(crate) const PAPER: [&str; 8] =
    ["degree", "degree+", "core", "core+", "h-index", "prank", "vrank", "random"];

#[derive(Clone, Debug)]
pub(crate) struct Plugin {
    pub library: Library,
    pub about: About,
}

/// A library that cannot be used.
#[derive(Clone, Debug)]
pub(crate) struct Refused {
    pub library: Library,
    pub cause: String,
}

pub(crate) struct Catalog {
    /// The program that serves as a worker.
    pub program: PathBuf,
    /// In the order that breaks ties.
    pub plugins: Vec<Plugin>,
    pub refused: Vec<Refused>,
    /// The names of the methods that ran elsewhere.
    outside: Vec<String>,
    /// The plugins that run even if the user's list of methods lacks them.
    implied: Vec<String>,
}

impl Refused {
    pub fn warning(&self) -> Warning {
        let message = format!("{} was refused: {}", self.library.origin(), self.cause);
        Warning::new("method-failed", message)
    }
}

impl Catalog {
    /// Offers the program that `words` start as the method `name`.
    pub fn add_program(&mut self, name: &str, words: &[String]) -> Result<()> {
        self.check_new(name)?;
        if words.first().is_none_or(String::is_empty)
            || words.iter().any(|word| word.contains('\0'))
        {
            return Err(Error::input(format!("{name} has no command that can be started")));
        }
        self.add(Plugin {
            library: Library::Program(words.to_vec()),
            about: program::about(name, words),
        });
        Ok(())
    }

    /// Offers a method that the user has named. It loses ties to those that are there.
    fn add(&mut self, plugin: Plugin) {
        let place = self.plugins.partition_point(|other| other.about.stage <= plugin.about.stage);
        self.implied.push(plugin.about.name.clone());
        self.plugins.insert(place, plugin);
    }

    /// Takes `name` for a method that ran elsewhere.
    pub fn add_outside(&mut self, name: &str) -> Result<()> {
        self.check_new(name)?;
        self.outside.push(name.to_owned());
        Ok(())
    }

    /// Makes sure that the plugin `name` runs, so that it can be debugged.
    pub fn add_debugged(&mut self, name: &str) -> Result<()> {
        if let Library::Program(_) = self.find(name)?.library {
            return Err(Error::input(format!("{name} is a program, and no plugin")));
        }
        self.implied.push(name.to_owned());
        Ok(())
    }

    /// Makes sure that the method `name` runs before the refiners.
    pub fn add_start(&mut self, name: &str) -> Result<()> {
        if !self.is_outside(name) && self.find(name)?.about.is_refiner() {
            return Err(Error::input(format!("{name} is a refiner, and needs a start itself")));
        }
        self.implied.push(name.to_owned());
        Ok(())
    }

    /// Where `name` stands in a tie: constructors, methods from elsewhere, refiners, and the rest.
    pub fn place(&self, name: &str) -> usize {
        let named = |is_refiner| {
            let abouts = self.plugins.iter().map(|plugin| &plugin.about);
            abouts.filter(move |about| about.is_refiner() == is_refiner).map(|about| &about.name)
        };
        let mut names = named(false).chain(&self.outside).chain(named(true));
        names.position(|other| other == name).unwrap_or(usize::MAX)
    }

    fn is_outside(&self, name: &str) -> bool {
        self.outside.iter().any(|other| other == name)
    }

    fn check_new(&self, name: &str) -> Result<()> {
        check_name(name).map_err(Error::input)?;
        if self.is_outside(name) || self.find(name).is_ok() {
            return Err(Error::input(format!("there is already a method {}", quoted(name))));
        }
        Ok(())
    }

    /// The plugins that `methods` names or that are implied, or all of them if it is empty.
    pub fn select(&self, methods: &[String]) -> Result<Vec<&Plugin>> {
        for name in spelled_out(methods).filter(|name| !self.is_outside(name)) {
            self.find(name)?;
        }
        let is_selected =
            |plugin: &&Plugin| methods.is_empty() || self.is_named(&plugin.about.name, methods);
        Ok(self.plugins.iter().filter(is_selected).collect())
    }

    /// The same without the specialists for other problems than that in `image`, unless named.
    pub fn select_for(&self, methods: &[String], image: &Image) -> Result<Vec<&Plugin>> {
        let mut plugins = self.select(methods)?;
        plugins.retain(|Plugin { about, .. }| {
            about.is_for(image) || self.is_named(&about.name, methods)
        });
        Ok(plugins)
    }

    /// Whether the user asked for the method `name`, in `methods` or by another flag.
    pub fn is_named(&self, name: &str, methods: &[String]) -> bool {
        spelled_out(methods)
            .chain(self.implied.iter().map(String::as_str))
            .any(|other| other == name)
    }

    /// Refuses a `name` that no method of this run has.
    pub fn check_runs(&self, name: &str, methods: &[String]) -> Result<()> {
        let plugins = self.select(methods)?.into_iter().map(|plugin| &plugin.about.name);
        let names = Vec::from_iter(plugins.chain(&self.outside).map(String::as_str));
        match names.contains(&name) {
            true => Ok(()),
            false => Err(Error::input(format!(
                "{} is not among the methods; {}",
                quoted(name),
                suggestion(name, names)
            ))),
        }
    }

    fn find(&self, name: &str) -> Result<&Plugin> {
        if self.is_outside(name) {
            return Err(Error::input(format!("{name} ran elsewhere, and is no plugin")));
        }
        self.plugins.iter().find(|plugin| plugin.about.name == name).ok_or_else(|| {
            let plugins = self.plugins.iter().map(|plugin| &plugin.about.name);
            let known = plugins.chain(&self.outside).map(String::as_str).chain(["paper"]);
            let refused = self.refused.first().map(|refused| {
                format!(" ({} was refused: {})", refused.library.file_name(), refused.cause)
            });
            Error::input(format!(
                "there is no method {}{}; {}",
                quoted(name),
                refused.unwrap_or_default(),
                suggestion(name, known)
            ))
        })
    }
}

/// `methods`, with the paper's in place of `paper`.
fn spelled_out(methods: &[String]) -> impl Iterator<Item = &str> {
    methods
        .iter()
        .flat_map(|name| if name == "paper" { PAPER.to_vec() } else { vec![name.as_str()] })
}
