//! The stock plugins, which are embedded as dynamic libraries.

use std::path::{Path, PathBuf};

use crate::Result;
use crate::support::file;

/// Each library's file name and bytes.
pub(crate) static LIBRARIES: &[(&str, &[u8])] = kmedian_embed::stock_plugins!();

/// Writes the libraries to `folder`, and returns their paths.
pub(crate) fn export(folder: &Path) -> Result<Vec<PathBuf>> {
    file::create_folder(folder)?;
    let write = |&(name, bytes): &(&str, &[u8])| {
        let path = folder.join(name);
        file::write(&path, |out| Ok(out.write_all(bytes)?)).map(|()| path)
    };
    LIBRARIES.iter().map(write).collect()
}
