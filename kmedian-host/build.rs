//! Builds the stock plugins, and lists them and the SDK's sources for embedding.
//!
//! `cargo install` keeps only executables, and several plugins cannot be linked into one because
//! they export the same symbol. So a nested Cargo builds them as the dynamic libraries they are.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// What a new plugin's crate gets a copy of.
const SDK_PARTS: [&str; 8] = [
    "Cargo.toml",
    "Cargo.lock",
    "LICENSE-APACHE",
    "LICENSE-MIT",
    "kmedian-core/Cargo.toml",
    "kmedian-core/src",
    "kmedian-plugins/abi",
    "kmedian-plugins/sdk",
];

fn main() -> Result<()> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("..");
    let (mut libraries, mut sources) = (Vec::new(), Vec::new());
    println!("cargo::rerun-if-changed=build.rs");
    // The tests on real networks show as ignored unless this names their folder.
    println!("cargo::rerun-if-env-changed=KMEDIAN_DATA");
    println!("cargo::rustc-check-cfg=cfg(real_networks)");
    if env::var_os("KMEDIAN_DATA").is_some_and(|folder| !folder.is_empty()) {
        println!("cargo::rustc-cfg=real_networks");
    }
    // A packaged crate has no siblings. It embeds nothing, and says so when it finds no plugin.
    if root.join("kmedian-plugins/sdk/Cargo.toml").exists() {
        for watched in [
            "kmedian-plugins",
            "kmedian-core/src",
            "kmedian-core/Cargo.toml",
            "Cargo.toml",
            "Cargo.lock",
        ] {
            println!("cargo::rerun-if-changed={}", root.join(watched).display());
        }
        libraries = build_plugins(&root, &out)?;
        for part in SDK_PARTS {
            find_files(&root, part, &mut sources)?;
        }
    }
    for (file, mut entries) in [("stock.rs", libraries), ("sdk.rs", sources)] {
        entries.sort();
        let mut list = String::from("&[");
        entries
            .iter()
            .try_for_each(|(name, path)| write!(list, "({name:?}, include_bytes!({path:?})),"))?;
        fs::write(out.join(file), list + "]")?;
    }
    Ok(())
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

/// Returns each library's file name and path.
fn build_plugins(root: &Path, out: &Path) -> Result<Vec<(String, PathBuf)>> {
    // Builds that name one folder here share the work, whatever their profiles.
    let shared = env::var_os("KMEDIAN_PLUGIN_BUILD_DIR").map(PathBuf::from);
    let (target, folder) = (env::var("TARGET")?, shared.unwrap_or_else(|| out.join("plugins")));
    let status = Command::new(env::var("CARGO")?)
        .args(["build", "--release", "--locked", "-p", "kmedian-plugin-*", "--target", &target])
        .current_dir(root)
        .env("CARGO_TARGET_DIR", &folder)
        .env("CARGO_BUILD_BUILD_DIR", &folder)
        .env("CARGO_PROFILE_RELEASE_PANIC", "unwind")
        .env_remove("RUSTC_WORKSPACE_WRAPPER")
        .status()?;
    if !status.success() {
        return Err("the stock plugins did not build".into());
    }
    let extension = if target.contains("apple") { "dylib" } else { "so" };
    let mut libraries = Vec::new();
    for entry in fs::read_dir(root.join("kmedian-plugins"))? {
        let name = entry?.file_name().to_string_lossy().replace('-', "_");
        let file = format!("libkmedian_plugin_{name}.{extension}");
        let path = folder.join(&target).join("release").join(&file);
        if path.exists() {
            libraries.push((file, path));
        }
    }

    Ok(libraries)
}
