//! `kmhost plugins`.

mod check;
mod list;

use std::path::PathBuf;
use std::time::Duration;

use super::flags::OutputFlags;
use crate::plugins::catalog::Catalog;
use crate::plugins::{scaffold, stock};
use crate::support::file;
use crate::support::text::visible;
use crate::{Options, Result};

#[derive(clap::Subcommand)]
pub(super) enum Plugins {
    /// Show each plugin's version, origin, parameters and support
    List {
        /// Add the plugins in this folder
        #[arg(long = "plugins", value_name = "DIR")]
        folders: Vec<PathBuf>,
        #[command(flatten)]
        output: OutputFlags,
    },
    /// Write the stock plugins' libraries to a folder
    Export {
        /// The folder, which is created if need be
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
    /// Create a plugin that builds and runs at once
    New {
        /// The folder to create. Its last part is the method's name
        #[arg(value_name = "NAME")]
        folder: PathBuf,
        /// Write it in C instead of Rust
        #[arg(long)]
        c: bool,
        /// Start from a swap search that improves the best sets, instead of a ranking
        #[arg(long)]
        refiner: bool,
    },
    /// Try a plugin on small and awkward problems, and say what to fix
    Check {
        /// The compiled library
        library: PathBuf,
        /// Set one of its parameters
        #[arg(long = "param", value_name = "[METHOD.]NAME=VALUE", value_parser = super::values::setting)]
        parameters: Vec<(String, String)>,
        /// How long one problem may take [default: 10]
        #[arg(long, value_name = "SECONDS", value_parser = super::values::seconds)]
        time_limit: Option<Duration>,
        #[command(flatten)]
        output: OutputFlags,
    },
}

impl Plugins {
    pub fn run(self, common: Options) -> Result<()> {
        match self {
            Self::List { folders, output } => {
                let misnamed = output.check(&[], &[])?;
                list::run(&Catalog::discover(&folders, common.loading())?, &output, misnamed)
            }
            Self::New { folder, c, refiner } => {
                let steps =
                    scaffold::create(&folder, scaffold::Template { in_c: c, is_refiner: refiner })?;
                file::write_or_print(None, |out| {
                    Ok(write!(out, "Created the plugin. To build and run it:\n\n{steps}")?)
                })
            }
            Self::Check { library, parameters, time_limit, output } => {
                check::run(library, Options { parameters, time_limit, ..common }, &output)
            }
            Self::Export { folder } => {
                let paths = stock::export(&folder)?;
                file::write_or_print(None, |out| {
                    Ok(paths.iter().try_for_each(|path| {
                        writeln!(out, "{}", visible(&path.to_string_lossy()))
                    })?)
                })
            }
        }
    }
}
