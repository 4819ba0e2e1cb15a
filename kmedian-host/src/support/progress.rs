//! A status line on standard error during long work, if that is a terminal.

use std::io::{IsTerminal, Write};
use std::sync::OnceLock;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::text::visible;

/// Work that ends sooner than this shows no status line, which would only flicker.
const QUIET_START: Duration = Duration::from_millis(300);
/// The spinner turns this often: it looks alive, and costs nothing.
const TICK: Duration = Duration::from_millis(120);

static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// Turns the status line on. Only the command does, so the library prints nothing.
pub(crate) fn enable() {
    if !std::io::stderr().is_terminal() {
        return;
    }
    let bar = BAR.get_or_init(ProgressBar::hidden);
    if let Ok(style) = ProgressStyle::with_template("{spinner} {elapsed} {prefix}{wide_msg}") {
        bar.set_style(style);
    }
    std::thread::spawn(move || {
        std::thread::sleep(QUIET_START);
        if !bar.is_finished() {
            bar.set_draw_target(ProgressDrawTarget::stderr());
            bar.enable_steady_tick(TICK);
        }
    });
}

/// Says which of several jobs the activities that follow belong to.
pub(crate) fn within(job: impl AsRef<str>) {
    if let Some(bar) = BAR.get() {
        bar.set_prefix(format!("{}: ", visible(job.as_ref())));
    }
}

/// Says what is being done.
pub(crate) fn show(activity: impl AsRef<str>) {
    if let Some(bar) = BAR.get() {
        bar.set_message(visible(activity.as_ref()).into_owned());
    }
}

/// Removes the status line for good.
pub(crate) fn finish() {
    if let Some(bar) = BAR.get() {
        bar.finish_and_clear();
    }
}

/// Writes each of `warnings` to standard error.
pub(crate) fn warn(warnings: impl IntoIterator<Item: std::fmt::Display>) {
    warnings.into_iter().for_each(|warning| say("warning", warning));
}

/// Writes a line to standard error, clear of the status line.
pub(crate) fn say(kind: &str, message: impl std::fmt::Display) {
    let write = || _ = writeln!(std::io::stderr(), "{kind}: {}", visible(&message.to_string()));
    match BAR.get() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}
