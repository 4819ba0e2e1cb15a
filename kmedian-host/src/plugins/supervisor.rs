//! Starts a worker, collects what it says, holds it to its limits, and explains its end.

use std::collections::BTreeMap;
use std::io::{self, Read, Write};
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec};

use super::about::About;
use super::ending::{MAX_OUTPUT, MAX_READ, VERTEX_BYTES, explain, too_much_memory};
use super::interim::Interim;
use super::launch::{Launch, Worker};
use super::protocol::{Library, Message, Order, Place};
use super::usage::Usage;
use crate::support::progress;

/// How long a worker that was asked to stop has before it is killed: time to send its sets, and no
/// wait that a user minds. The C header promises it.
pub(crate) const GRACE: Duration = Duration::from_millis(500);
/// How much of the start and the end of that is kept: a screenful, which holds the cause of a
/// crash.
const KEPT_OUTPUT: usize = 4 << 10;
/// The notes that are kept of one method, so that they do not crowd out the results.
const MAX_NOTES: usize = 5;
/// The characters that are kept of a note or an error: five lines of a terminal.
const MAX_TEXT: usize = 400;
/// How often the limits are checked. A plugin can fill only some megabytes in between, and the host
/// stays idle.
const TICK: Timespec = Timespec { tv_sec: 0, tv_nsec: 5_000_000 };

/// Everything that came of a worker.
#[derive(Default)]
pub(crate) struct Report {
    pub about: Option<About>,
    pub ranking: Option<Vec<u32>>,
    pub sets: BTreeMap<usize, Vec<u32>>,
    /// The center of each vertex, for those sets that came with an assignment.
    pub owners: BTreeMap<usize, Vec<u32>>,
    pub interim: Option<Interim>,
    pub notes: Vec<String>,
    /// The start of what the plugin printed.
    pub output: Vec<u8>,
    pub seconds: f64,
    pub usage: Usage,
    /// Whether it was asked to stop before it had finished.
    pub stopped: bool,
    pub failure: Option<String>,
}

impl Launch<'_> {
    /// Runs the worker to its end. An error is the system's, never the plugin's.
    pub fn run(&self, order: &Order) -> io::Result<Report> {
        self.watch(order, false)
    }

    /// The same, and the report has the answers on the way if it `keeps_interim`.
    pub fn watch(&self, order: &Order, keeps_interim: bool) -> io::Result<Report> {
        let (socket, theirs) = UnixStream::pair()?;
        let (output, their_output) = UnixStream::pair()?;
        let worker = Worker::start(self, theirs, their_output)?;
        let mut line = serde_json::to_vec(order)?;
        line.push(b'\n');
        // A worker that is already dead shows in its exit status.
        _ = (&socket).write_all(&line);
        socket.set_nonblocking(true)?;
        output.set_nonblocking(true)?;
        let ks = if let Order::Solve(job) = order { &job.ks[..] } else { &[] };
        let watch = Watch {
            launch: self,
            ks,
            worker,
            socket,
            output,
            pending: Vec::new(),
            tail: Vec::new(),
            printed: 0,
            done: false,
            started: Instant::now(),
            report: Report { interim: keeps_interim.then(Interim::default), ..Report::default() },
        };
        watch.until_end()
    }
}

struct Watch<'a> {
    launch: &'a Launch<'a>,
    ks: &'a [usize],
    /// It is closed before the worker is waited for, so that a thread does not wait for the host in turn.
    socket: UnixStream,
    worker: Worker,
    output: UnixStream,
    /// The start of a message.
    pending: Vec<u8>,
    /// The end of what the plugin printed.
    tail: Vec<u8>,
    printed: usize,
    done: bool,
    started: Instant,
    report: Report,
}

impl Watch<'_> {
    fn until_end(mut self) -> io::Result<Report> {
        let mut asked_to_stop: Option<Instant> = None;
        loop {
            let mut waiting = [
                PollFd::new(&self.socket, PollFlags::IN),
                PollFd::new(&self.output, PollFlags::IN),
            ];
            _ = rustix::event::poll(&mut waiting, Some(&TICK));
            let exit = self.worker.exit()?;
            let busy = self.take_messages() | self.take_output();
            if self.printed > MAX_OUTPUT {
                self.report.output.clear();
                self.fail(format!("flooded its output with more than {} MiB", MAX_OUTPUT >> 20));
            }
            if let Some(limit) =
                self.launch.memory_limit.filter(|&limit| self.worker.private_memory() > limit)
            {
                self.fail(too_much_memory(limit));
            }
            if let Some(status) = exit.filter(|_| !busy && !self.done) {
                self.fail(explain(status, &String::from_utf8_lossy(&self.tail)));
            }
            if self.done
                || self.report.failure.is_some()
                || self.launch.place == Place::Process
                    && asked_to_stop.is_some_and(|at| at.elapsed() > self.launch.grace)
            {
                break;
            }
            if asked_to_stop.is_none() && self.launch.clock.is_up() {
                _ = self.socket.write_all(b"stop\n");
                (asked_to_stop, self.report.stopped) = (Some(Instant::now()), true);
            }
        }
        let elapsed = self.started.elapsed().as_secs_f64();
        if !self.done {
            (self.report.seconds, self.report.usage) = (elapsed, self.worker.usage());
        }
        // A program's worker has timed its sets itself.
        let is_program = matches!(self.launch.library, Library::Program(_));
        if let Some(interim) = self.report.interim.as_mut().filter(|_| !is_program) {
            interim.discount(elapsed - self.report.seconds);
        }
        Ok(self.report)
    }

    fn fail(&mut self, cause: String) {
        self.report.failure.get_or_insert(cause);
    }

    /// Returns whether anything came.
    fn take_messages(&mut self) -> bool {
        let new = available(&self.socket);
        let whole = memchr::memrchr(b'\n', &new).map(|at| self.pending.len() + at);
        self.pending.extend(&new);
        if let Some(end) = whole {
            let rest = self.pending.split_off(end + 1);
            let lines = std::mem::replace(&mut self.pending, rest);
            lines[..end].split(|&byte| byte == b'\n').for_each(|line| self.take_message(line));
        }
        // No honest message is longer than the largest set, written out.
        let most = MAX_OUTPUT + VERTEX_BYTES * self.ks.last().unwrap_or(&0);
        // An assignment takes fewer bytes for each vertex than the graph does.
        let graph =
            || self.launch.graph.and_then(|file| Some(file.metadata().ok()?.len() as usize));
        if self.pending.len() > most && self.pending.len() > most + graph().unwrap_or(0) {
            self.fail("sent an answer far longer than k".to_owned());
        }
        !new.is_empty()
    }

    fn take_message(&mut self, line: &[u8]) {
        let short = |text: String| text.chars().take(MAX_TEXT).collect::<String>();
        let seconds = self.started.elapsed().as_secs_f64();
        match serde_json::from_slice(line) {
            Ok(Message::About(about)) => self.report.about = Some(about),
            Ok(Message::Ranking(ranking)) => {
                if let Some(interim) = &mut self.report.interim {
                    interim.at(seconds).ranking = Some(ranking.clone());
                }
                self.report.ranking = Some(ranking);
            }
            Ok(Message::Set(k, set)) => self.take_set(k, set, seconds),
            Ok(Message::SetAt(k, set, seconds)) => self.take_set(k, set, seconds),
            Ok(Message::Owners(k, set, owners)) => {
                if self.report.sets.get(&k) == Some(&set) {
                    self.report.owners.insert(k, owners);
                }
            }

            Ok(Message::Progress(percent)) => {
                progress::show(format!("running {}: {percent}%", self.launch.name))
            }
            Ok(Message::Note(note)) => {
                self.printed += line.len();
                self.report.notes.push(short(note));
                self.report.notes.truncate(MAX_NOTES);
            }
            Ok(Message::Failed(cause)) => self.fail(short(cause)),
            Ok(Message::Done { seconds, usage }) => {
                (self.done, self.report.seconds, self.report.usage) = (true, seconds, usage)
            }
            Err(_) => self.fail("wrote into its channel to the host".to_owned()),
        }
    }

    fn take_set(&mut self, k: usize, set: Vec<u32>, seconds: f64) {
        if self.ks.binary_search(&k).is_err() {
            return self.fail("returned a set for a k that was not asked for".to_owned());
        }
        if self.report.sets.get(&k) != Some(&set) {
            self.report
                .interim
                .iter_mut()
                .for_each(|interim| interim.add_set(k, set.clone(), seconds));
            self.report.sets.insert(k, set);
            self.report.owners.remove(&k);
        }
    }

    /// Returns whether anything came.
    fn take_output(&mut self) -> bool {
        let new = available(&self.output);
        self.printed += new.len();
        self.report
            .output
            .extend(new.iter().take(KEPT_OUTPUT.saturating_sub(self.report.output.len())));
        self.tail.extend(&new);
        self.tail.drain(..self.tail.len().saturating_sub(KEPT_OUTPUT));
        !new.is_empty()
    }
}

/// What can be read without waiting.
fn available(socket: &UnixStream) -> Vec<u8> {
    let mut bytes = Vec::new();
    _ = socket.take(MAX_READ).read_to_end(&mut bytes);
    bytes
}
