//! Embeds the stock plugins in kmhost as the dynamic libraries that they are.
//!
//! `cargo install` keeps only executables, and plugins cannot be linked into one, because they all
//! export the same symbol. Cargo's artifact dependencies would hand the libraries over, but are
//! unstable. So each plugin is an ordinary dependency that is built both as an `rlib` and as a
//! `cdylib`. The compiler is told where the first is, and the second lies beside it.

use std::path::Path;

use proc_macro::TokenStream;

/// The start of the compiler's argument `--extern NAME=PATH` for a stock plugin.
const PREFIX: &str = "kmedian_plugin_";

/// What precedes a plugin's description in its library. The SDK's `card.rs` writes both.
const CARD_MARK: &[u8] = b"\0kmedian.card\0";

/// A `&[(&str, &[u8], usize)]` with the file name, the bytes and the place of the card of each plugin
/// that the calling crate depends on, ordered by name. It is empty under `cargo check`, which builds no libraries.
#[proc_macro]
pub fn stock_plugins(_: TokenStream) -> TokenStream {
    let arguments = std::env::args_os().filter_map(|argument| argument.into_string().ok());
    let mut entries: Vec<String> = arguments.filter_map(|argument| entry(&argument)).collect();
    entries.sort();
    format!("&[{}]", entries.join(",")).parse().expect("the entries are Rust")
}

/// The code for one plugin, if `argument` names one that was built.
fn entry(argument: &str) -> Option<String> {
    let (name, path) = argument.strip_prefix(PREFIX)?.split_once('=')?;
    let stem = path.strip_suffix(".rlib")?;
    let extension = if Path::new(&format!("{stem}.dylib")).exists() { "dylib" } else { "so" };
    let (file, path) = (format!("lib{PREFIX}{name}.{extension}"), format!("{stem}.{extension}"));
    let bytes = std::fs::read(&path).expect("the library lies beside the rlib");
    let mark = bytes.windows(CARD_MARK.len()).position(|some| some == CARD_MARK);
    let mark = mark.expect("the SDK writes a card");
    Some(format!("({file:?}, include_bytes!({path:?}), {})", mark + CARD_MARK.len()))
}
