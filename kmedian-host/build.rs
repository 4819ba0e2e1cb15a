//! Lists the SDK's sources, of which `plugins new` gives a new plugin a copy.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// What a new plugin's crate gets a copy of.
const SDK_PARTS: [&str; 6] = [
    "Cargo.toml",
    "LICENSE-MIT",
    "kmedian-core/base",
    "kmedian-plugins/abi",
    "kmedian-plugins/sdk/Cargo.toml",
    "kmedian-plugins/sdk/src",
];

fn main() -> Result<()> {
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("..");
    println!("cargo::rerun-if-changed=build.rs");
    // The tests on real networks show as ignored unless this names their folder.
    println!("cargo::rerun-if-env-changed=KMEDIAN_DATA");
    println!("cargo::rustc-check-cfg=cfg(real_networks)");
    if env::var_os("KMEDIAN_DATA").is_some_and(|folder| !folder.is_empty()) {
        println!("cargo::rustc-cfg=real_networks");
    }
    let mut sources = Vec::new();
    // A packaged crate has no siblings. Its new plugins take the SDK from the registry.
    if root.join("kmedian-plugins/sdk/Cargo.toml").exists() {
        for part in SDK_PARTS {
            println!("cargo::rerun-if-changed={}", root.join(part).display());
            find_files(&root, part, &mut sources)?;
        }
    }
    sources.sort();
    let mut list = String::from("&[");
    for (name, path) in sources {
        write!(list, "({name:?}, include_bytes!({path:?})),")?;
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("sdk.rs"), list + "]")?)
}

/// Adds the name and path of each file at or below `part`.
fn find_files(root: &Path, part: &str, found: &mut Vec<(String, PathBuf)>) -> Result<()> {
    let Ok(entries) = fs::read_dir(root.join(part)) else {
        found.push((part.to_owned(), root.join(part)));
        return Ok(());
    };
    for entry in entries {
        find_files(root, &format!("{part}/{}", entry?.file_name().to_string_lossy()), found)?;
    }
    Ok(())
}
