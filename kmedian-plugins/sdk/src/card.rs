//! A plugin's description as text in its library, which can be read without running it. kmhost reads
//! those of its stock plugins. It is no part of the interface, and may change in any release.
//!
//! After [`MARK`] come the stage and the flags in four bytes each, least significant first, and the
//! number of parameters likewise. Then come the name, the version, the summary, and each parameter's name,
//! default and help, with a NUL after each.

use crate::About;

const MARK: &[u8] = b"\0kmedian.card\0";

struct Pen<'a> {
    card: &'a mut [u8],
    at: usize,
}

impl Pen<'_> {
    const fn bytes(&mut self, mut bytes: &[u8]) {
        while let [first, rest @ ..] = bytes {
            if self.at < self.card.len() {
                self.card[self.at] = *first;
            }
            (self.at, bytes) = (self.at + 1, rest);
        }
    }

    const fn texts(&mut self, mut texts: &[&str]) {
        while let [first, rest @ ..] = texts {
            self.bytes(first.as_bytes());
            self.bytes(&[0]);
            texts = rest;
        }
    }
}

/// The first `N` bytes of the card, and its whole size.
pub const fn write<const N: usize>(about: About, version: &str) -> ([u8; N], usize) {
    let mut card = [0; N];
    let (mut pen, mut parameters) = (Pen { card: &mut card, at: 0 }, about.parameters);
    pen.bytes(MARK);
    pen.bytes(&about.stage.to_le_bytes());
    pen.bytes(&about.flags.to_le_bytes());
    pen.bytes(&(parameters.len() as u32).to_le_bytes());
    pen.texts(&[about.name, version, about.summary]);
    while let [first, rest @ ..] = parameters {
        pen.texts(&[first.name, first.default, first.help]);
        parameters = rest;
    }
    let size = pen.at;
    (card, size)
}
