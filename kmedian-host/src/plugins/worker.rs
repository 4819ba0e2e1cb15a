//! The worker process: loads one plugin, calls it once, and passes its answers to the host.
//!
//! It starts with the graph as standard input and the host's socket as standard output, and moves
//! both out of the plugin's way.

#![allow(unsafe_code, reason = "two calls of the C library")]

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rustix::process::{Resource, Rlimit, Signal};

use super::channel::Channel;
use super::protocol::{Job, Library, Message, Order, Place, WORKER_ARGUMENT};
use super::usage::Usage;
use super::{call, fault, loader, program};
use crate::network::image::Image;

/// Whether this program has called [`serve_if_worker`].
static SERVES: AtomicBool = AtomicBool::new(false);

/// If this process was started as a plugin's worker, does that work and exits. Otherwise returns.
///
/// [`solve`](crate::solve) starts the running program again for each plugin, so a program that
/// uses it calls this first in `main`, or sets [`Options::worker`](crate::Options::worker).
pub fn serve_if_worker() {
    SERVES.store(true, Relaxed);
    let Some(library) = ordered_library() else { return };
    let code = i32::from(
        serve(&library).inspect_err(|error| eprintln!("kmhost worker: {error}")).is_err(),
    );
    // SAFETY: ends the process without running the plugin's destructors, which could hang.
    unsafe { libc::_exit(code) }
}

/// Checks that starting `worker`, or else this program, cannot start copies without end.
pub(super) fn check_serves(worker: Option<&Path>) -> crate::Result<()> {
    if SERVES.load(Relaxed) || (worker.is_some() && ordered_library().is_none()) {
        return Ok(());
    }
    Err(crate::Error::failure(
        "plugins run in copies of this program, so its main must start with kmedian_host::serve_if_worker(); or set Options::worker to a kmhost executable",
    ))
}

/// The library that this process was started for, if it is a worker.
fn ordered_library() -> Option<Library> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    match &arguments[..] {
        [first, kind, path] if first == WORKER_ARGUMENT && kind == "--library" => {
            Some(Library::File(path.into()))
        }
        [first, kind, index] if first == WORKER_ARGUMENT && kind == "--stock" => {
            Some(Library::Stock(index.to_string_lossy().parse().unwrap_or(usize::MAX)))
        }
        [first, kind, words @ ..]
            if first == WORKER_ARGUMENT && kind == "--program" && !words.is_empty() =>
        {
            Some(Library::Program(
                words.iter().map(|word| word.to_string_lossy().into_owned()).collect(),
            ))
        }
        _ => None,
    }
}

fn serve(library: &Library) -> io::Result<()> {
    let graph = File::from(io::stdin().as_fd().try_clone_to_owned()?);
    let socket = UnixStream::from(io::stdout().as_fd().try_clone_to_owned()?);
    socket.local_addr()?;
    rustix::stdio::dup2_stdin(File::open("/dev/null")?)?;
    rustix::stdio::dup2_stdout(io::stderr())?;
    _ = rustix::process::setrlimit(Resource::Core, Rlimit { current: Some(0), maximum: Some(0) });
    obey(library, graph, socket, Place::Process)
}

/// A worker's job on a thread of the host, where a debugger sees it. What the plugin prints goes to
/// standard error.
pub(super) fn serve_in_host(library: &Library, graph: File, socket: UnixStream) -> io::Result<()> {
    let output = io::stdout().as_fd().try_clone_to_owned()?;
    rustix::stdio::dup2_stdout(io::stderr())?;
    let outcome = obey(library, graph, socket, Place::Host);
    rustix::stdio::dup2_stdout(output)?;
    outcome
}

/// Carries out the order that comes on `socket`.
fn obey(library: &Library, graph: File, socket: UnixStream, place: Place) -> io::Result<()> {
    let mut lines = BufReader::new(socket.try_clone()?).lines();
    let order: Order = serde_json::from_str(&lines.next().transpose()?.unwrap_or_default())?;
    let channel = Arc::new(Channel::new(socket));
    let (listener, folder) =
        (channel.clone(), if let Order::Solve(job) = &order { job.folder.clone() } else { None });
    std::thread::spawn(move || {
        lines.map_while(Result::ok).for_each(|_| listener.stop());
        listener.stop();
        // The host is gone.
        if let Some(folder) = folder {
            program::kill_descendants();
            _ = std::fs::remove_dir_all(folder);
        }
        if place == Place::Process {
            // The worker leads its own group, so this ends its children too.
            _ = rustix::process::kill_process_group(rustix::process::getpid(), Signal::KILL);
        }
    });

    let last = match order {
        Order::Describe => loader::load(library, place).and_then(loader::describe).map(|about| {
            channel.send(&Message::About(about));
            Message::Done { seconds: 0.0, usage: Usage::default() }
        }),
        Order::Solve(job) => solve(library, graph, &job, &channel, place),
    };
    // SAFETY: a null stream means all of C's streams, where a plugin's last words may wait.
    unsafe { libc::fflush(std::ptr::null_mut()) };
    channel.send(&last.unwrap_or_else(Message::Failed));
    Ok(())
}

fn solve(
    library: &Library,
    graph: File,
    job: &Job,
    channel: &Channel,
    place: Place,
) -> Result<Message, String> {
    let mut image = Image::open(graph).map_err(|error| error.to_string())?;
    image.goal = job.goal;
    if !job.weighted {
        image.hide_lengths();
    }
    if place == Place::Process {
        // The services run on the threads that the plugin was granted.
        _ = rayon::ThreadPoolBuilder::new().num_threads(job.threads).build_global();
    }
    if let Library::Program(words) = library {
        return program::solve(words, &image, job, channel);
    }
    let descriptor = loader::load(library, place)?;
    if place == Place::Process {
        fault::watch(image.bytes());
    }
    let mut last = call::solve(descriptor, &image, job, channel)?;
    // In the host, the figures would be those of the whole run.
    if let (Message::Done { usage, .. }, Place::Host) = (&mut last, place) {
        *usage = Usage::default();
    }
    Ok(last)
}
