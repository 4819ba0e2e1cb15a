//! Starts and ends a worker: a process, or for a debugger a thread.

use std::fs::File;
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread::JoinHandle;
use std::time::Duration;

use rustix::process::{Pid, Signal};

use super::protocol::{Library, Place, WORKER_ARGUMENT};
use super::usage::{Process, Usage};
use super::worker;
use crate::support::clock::Clock;

/// The usual stack of a main thread, on which a plugin otherwise runs.
const MAIN_STACK: usize = 8 << 20;

/// How to run one worker.
pub(crate) struct Launch<'a> {
    pub program: &'a Path,
    pub library: &'a Library,
    pub place: Place,
    /// The method's name, for the status line.
    pub name: &'a str,
    pub graph: Option<&'a File>,
    pub clock: Clock,
    pub grace: Duration,
    pub memory_limit: Option<u64>,
}

pub(super) enum Worker {
    /// It ends when this is dropped, and so does whatever it has started.
    Process(Child),
    /// Nothing can end it, so the host waits.
    Thread(Option<JoinHandle<io::Result<()>>>),
}

impl Worker {
    /// It talks on `socket`, and prints to `output`.
    pub fn start(launch: &Launch, socket: UnixStream, output: UnixStream) -> io::Result<Self> {
        match launch.place {
            Place::Process => Self::process(launch, socket, output),
            Place::Host => Self::thread(launch, socket, output),
        }
    }

    fn process(launch: &Launch, socket: UnixStream, output: UnixStream) -> io::Result<Self> {
        let mut command = Command::new(launch.program);
        match launch.library {
            Library::Stock(index) => command.args([WORKER_ARGUMENT, "--stock", &index.to_string()]),
            Library::File(path) => command.args([WORKER_ARGUMENT, "--library"]).arg(path),
            Library::Program(words) => command.args([WORKER_ARGUMENT, "--program"]).args(words),
        };
        // In a group of its own, a worker is spared the terminal's Ctrl-C and can hand in its answer.
        command.process_group(0).stdout(OwnedFd::from(socket)).stderr(OwnedFd::from(output));
        command.stdin(
            launch.graph.map(File::try_clone).transpose()?.map_or(Stdio::null(), Stdio::from),
        );
        Ok(Self::Process(command.spawn()?))
    }

    fn thread(launch: &Launch, socket: UnixStream, output: UnixStream) -> io::Result<Self> {
        let graph = launch.graph.map_or_else(|| File::open("/dev/null"), File::try_clone)?;
        let library = launch.library.clone();
        let serve = move || {
            // Nothing is written to it, but a closed one would keep waking the watch.
            let _output = output;
            worker::serve_in_host(&library, graph, socket)
        };
        let thread =
            std::thread::Builder::new().name(launch.name.to_owned()).stack_size(MAIN_STACK);
        Ok(Self::Thread(Some(thread.spawn(serve)?)))
    }

    /// How it has ended, if it has.
    pub fn exit(&mut self) -> io::Result<Option<ExitStatus>> {
        match self {
            Self::Process(child) => child.try_wait(),
            Self::Thread(thread) => {
                let ended = thread.take_if(|thread| thread.is_finished());
                ended.and_then(|thread| thread.join().ok()).transpose()?;
                Ok(thread.is_none().then(ExitStatus::default))
            }
        }
    }

    /// The bytes that it holds apart from the shared graph. Only Linux tells, and only of a process.
    pub fn private_memory(&self) -> u64 {
        let Self::Process(child) = self else { return 0 };
        Process(child.id()).private_bytes()
    }

    /// What it has used so far, if it is a process.
    pub fn usage(&self) -> Usage {
        let Self::Process(child) = self else { return Usage::default() };
        Process(child.id()).usage()
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        match self {
            Self::Process(child) => {
                _ = rustix::process::kill_process_group(Pid::from_child(child), Signal::KILL);
                _ = child.kill();
                _ = child.wait();
            }
            Self::Thread(thread) => _ = thread.take().map(JoinHandle::join),
        }
    }
}
