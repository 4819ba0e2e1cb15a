//! The stock plugins, which are embedded as dynamic libraries.

use std::path::{Path, PathBuf};

use super::about::{About, Parameter};
use crate::Result;
use crate::support::file;

/// Each library's file name, its bytes, and where its card starts among them.
pub(crate) static LIBRARIES: &[(&str, &[u8], usize)] = kmedian_embed::stock_plugins!();

/// What library `index` would say of itself, from the card that the SDK's `card.rs` has written.
pub(crate) fn about(index: usize) -> About {
    let (_, bytes, start) = LIBRARIES[index];
    let (numbers, texts) = bytes[start..].split_at(3 * size_of::<u32>());
    let [stage, flags, count] = [0, 1, 2].map(|at| u32::from_le_bytes(numbers.as_chunks().0[at]));
    let mut texts = texts.split(|&byte| byte == 0);
    let mut text = || String::from_utf8_lossy(texts.next().unwrap_or_default()).into_owned();
    let (name, version, summary) = (text(), text(), text());
    let parameters = (0..count).map(|_| Parameter { name: text(), default: text(), help: text() });
    About { name, version, summary, stage, flags, parameters: parameters.collect() }
}

/// Writes the libraries to `folder`, and returns their paths.
pub(crate) fn export(folder: &Path) -> Result<Vec<PathBuf>> {
    file::create_folder(folder)?;
    let write = |&(name, bytes, _): &(&str, &[u8], usize)| {
        let path = folder.join(name);
        file::write(&path, |out| Ok(out.write_all(bytes)?)).map(|()| path)
    };
    LIBRARIES.iter().map(write).collect()
}
