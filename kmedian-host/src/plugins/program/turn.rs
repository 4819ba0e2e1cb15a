//! One start of a program, for one k: its lines, its clock, its limits and its end.

use std::collections::HashSet;
use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Instant;

use kmedian_core::problem::sets;
use kmedian_core::support::Stop;
use kmedian_core::{Problem, Vertex};
use rustix::event::{PollFd, PollFlags, Timespec};
use rustix::process::{Pid, Signal, WaitOptions};

use crate::plugins::ending::{MAX_OUTPUT, MAX_READ, VERTEX_BYTES, explain, too_much_memory};
use crate::plugins::usage::{self, Process};
use crate::support::error::reason;

/// Beside [`MAX_OUTPUT`], a program may print so many sets.
const MAX_SETS: usize = 1000;
/// The characters of its standard error that a failure shows, and the bytes that are passed on.
const SHOWN_ERRORS: usize = 200;
const PASSED_ERRORS: usize = 4 << 10;
/// A program that stops by its own clock gets this share of its time, and these seconds, to print.
const LATE_SHARE: f64 = 0.05;
const LATE_SECONDS: f64 = 0.01;
/// How often its time is checked, and after how many seconds its memory, which takes longer.
const TICK: Timespec = Timespec { tv_sec: 0, tv_nsec: 2_000_000 };
const MEMORY_PERIOD: f64 = 0.05;

pub(super) struct Turn<'a> {
    pub words: &'a [String],
    pub problem: Problem<'a>,
    pub k: usize,
    /// Its time, and how much longer it may take to say that it is ready.
    pub seconds: f64,
    pub start_seconds: f64,
    pub memory_limit: Option<u64>,
    pub should_stop: Stop<'a>,
}

/// An allowed set, and when it came.
pub(super) struct Line {
    pub set: Vec<Vertex>,
    pub seconds: f64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    Exited,
    /// Its time was up.
    Late,
    /// The host asked to stop.
    Stopped,
}

/// What came of a turn. Its times count from `ready`, if the program said that.
pub(super) struct Taken {
    pub lines: Vec<Line>,
    /// The lines of numbers that were no allowed sets.
    pub invalid: usize,
    pub ending: Ending,
    pub seconds: f64,
    pub cpu_seconds: f64,
    pub bytes: u64,
}

impl Turn<'_> {
    /// Runs the program. The error says why it has failed.
    pub fn take(&self) -> Result<Taken, String> {
        // What the program leaves behind then becomes a child of this process, and is found.
        #[cfg(target_os = "linux")]
        let _ = rustix::process::set_child_subreaper(Some(rustix::process::getpid()));
        let before = usage::of_children().cpu_seconds;
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command
            .spawn()
            .map_err(|error| format!("{} cannot be started: {}", self.words[0], reason(&error)))?;
        let pipes =
            [child.stdout.take().map(OwnedFd::from), child.stderr.take().map(OwnedFd::from)];
        pipes.iter().flatten().for_each(|pipe| _ = rustix::io::ioctl_fionbio(pipe, true));
        let mut watch = Watch { pipes: pipes.map(|pipe| pipe.map(File::from)), ..Watch::default() };
        let ending = watch.until_end(self, &mut child);
        let seconds = watch.seconds().min(self.seconds * (1.0 + LATE_SHARE) + LATE_SECONDS);
        end_all(&mut child);

        let (counted, cause) = (usage::of_children(), watch.first_fault.take());
        // The system's count is the program's own only where it is above this process's.
        let is_own = watch.bytes == 0 || Process::own().peak_bytes() < Some(counted.peak_bytes);
        let bytes = if is_own { watch.bytes.max(counted.peak_bytes) } else { watch.bytes };
        let cause = match ending {
            Err(cause) => cause,
            Ok(ending) if ending == Ending::Stopped || !watch.lines.is_empty() => {
                let cpu_seconds = (counted.cpu_seconds - before - watch.cpu_to_start).max(0.0);
                return Ok(Taken {
                    lines: watch.lines,
                    invalid: watch.invalid,
                    ending,
                    seconds,
                    cpu_seconds,
                    bytes,
                });
            }
            Ok(Ending::Exited) => cause.unwrap_or_else(|| "printed no set".to_owned()),
            Ok(_) => {
                cause.unwrap_or_else(|| format!("printed no set in its {:.3} s", self.seconds))
            }
        };
        let errors = String::from_utf8_lossy(&watch.errors);
        let end = Vec::from_iter(errors.split_whitespace()).join(" ");
        let start = end.char_indices().rev().nth(SHOWN_ERRORS).map_or(0, |(at, _)| at);
        Err(if end.is_empty() {
            cause
        } else {
            format!("{cause}; its standard error ends: {}", &end[start..])
        })
    }
}

/// Kills the program and all that it has started, and waits for them.
fn end_all(child: &mut Child) {
    _ = child.kill();
    _ = child.wait();
    // Without children, there is no need to look through all processes.
    while rustix::process::wait(WaitOptions::NOHANG).is_ok() && kill_descendants() {
        _ = rustix::process::wait(WaitOptions::empty());
    }
}

/// Returns whether there were any.
pub(in crate::plugins) fn kill_descendants() -> bool {
    let found = Process::own().descendants();
    let ids = found.iter().filter_map(|&Process(id)| Pid::from_raw(id as i32));
    ids.for_each(|id| _ = rustix::process::kill_process(id, Signal::KILL));
    !found.is_empty()
}

struct Clock(Instant);

impl Default for Clock {
    fn default() -> Self {
        Self(Instant::now())
    }
}

#[derive(Default)]
struct Watch {
    /// Its standard output and error, until they end.
    pipes: [Option<File>; 2],
    clock: Clock,
    is_ready: bool,
    cpu_to_start: f64,
    /// The start of a line, and the end of its standard error.
    pending: Vec<u8>,
    errors: Vec<u8>,
    printed: usize,
    lines: Vec<Line>,
    seen: HashSet<Vec<Vertex>>,
    invalid: usize,
    /// What was wrong with the first line that did not count.
    first_fault: Option<String>,
    /// Whether it has printed a line of numbers, and so is past its start.
    has_answered: bool,
    bytes: u64,
}

impl Watch {
    fn seconds(&self) -> f64 {
        self.clock.0.elapsed().as_secs_f64()
    }

    fn until_end(&mut self, turn: &Turn, child: &mut Child) -> Result<Ending, String> {
        let (time, mut measured) =
            (turn.seconds * (1.0 + LATE_SHARE) + LATE_SECONDS, Instant::now());
        loop {
            let mut waiting = Vec::from_iter(
                self.pipes.iter().flatten().map(|pipe| PollFd::new(pipe, PollFlags::IN)),
            );
            _ = rustix::event::poll(&mut waiting, Some(&TICK));
            let exit: Option<ExitStatus> = child.try_wait().map_err(|error| reason(&error))?;
            let [output, errors] = [0, 1].map(|at| self.read(at));
            self.take_errors(&errors);
            self.pending.extend(output.into_iter().chain(exit.map(|_| b'\n')));
            let whole = memchr::memrchr(b'\n', &self.pending).map_or(0, |at| at + 1);
            let lines: Vec<u8> = self.pending.drain(..whole).collect();
            if self.printed > MAX_OUTPUT + MAX_SETS * VERTEX_BYTES * turn.k {
                return Err(format!("flooded its output with more than {} MiB", MAX_OUTPUT >> 20));
            }
            String::from_utf8_lossy(&lines)
                .lines()
                .for_each(|line| self.take_line(turn, line.trim(), time));
            if let Some(status) = exit {
                return match status.code() {
                    Some(0) => Ok(Ending::Exited),
                    Some(code) => Err(format!("exited with code {code}")),
                    None => Err(explain(status, "")),
                };
            }
            if self.bytes == 0 || measured.elapsed().as_secs_f64() > MEMORY_PERIOD {
                self.measure(turn)?;
                measured = Instant::now();
            }
            let may_be_starting = !self.is_ready && !self.has_answered;
            if (turn.should_stop)() {
                return Ok(Ending::Stopped);
            } else if self.seconds() > time + if may_be_starting { turn.start_seconds } else { 0.0 }
            {
                return Ok(Ending::Late);
            }
        }
    }

    /// What pipe number `at` has, without waiting.
    fn read(&mut self, at: usize) -> Vec<u8> {
        let mut bytes = Vec::new();
        // It is at its end if it could be read to there.
        self.pipes[at].take_if(|pipe| {
            pipe.take(MAX_READ).read_to_end(&mut bytes).is_ok_and(|count| (count as u64) < MAX_READ)
        });
        self.printed += bytes.len();
        bytes
    }

    fn take_errors(&mut self, new: &[u8]) {
        let room = PASSED_ERRORS.saturating_sub(self.errors.len());
        _ = std::io::stderr().write_all(&new[..new.len().min(room)]);
        self.errors.extend(new);
        self.errors.drain(..self.errors.len().saturating_sub(PASSED_ERRORS));
    }

    /// Any line but `ready` and one of numbers is the program's own talk.
    fn take_line(&mut self, turn: &Turn, line: &str, time: f64) {
        if line == "ready" && !self.is_ready {
            let running = Process::own().descendants().into_iter();
            self.cpu_to_start = running.filter_map(Process::cpu_seconds).sum();
            (self.clock, self.is_ready) = (Clock::default(), true);
            return self.lines.iter_mut().for_each(|line| line.seconds = 0.0);
        }
        let words = Vec::from_iter(line.split([' ', '\t', ',']).filter(|word| !word.is_empty()));
        if words.is_empty() || words.iter().any(|word| word.parse::<f64>().is_err()) {
            return;
        }
        self.has_answered = true;
        let vertex = |word: &&str| {
            word.parse().map(Vertex).map_err(|_| format!("printed {word}, which is no vertex"))
        };
        let set = words.iter().map(vertex).collect::<Result<Vec<_>, _>>();
        match set.and_then(|set| sets::check(turn.problem, turn.k, &set).map(|()| set)) {
            Ok(_) if self.seconds() > time => {
                let advice =
                    if self.is_ready { "" } else { "; a line `ready` starts the clock anew" };
                self.first_fault
                    .get_or_insert(format!("printed no set in its {:.3} s{advice}", turn.seconds));
            }
            Ok(set) => {
                let seconds = self.seconds();
                self.lines.extend(self.seen.insert(set.clone()).then_some(Line { set, seconds }));
            }
            Err(cause) => {
                self.invalid += 1;
                self.first_fault.get_or_insert(cause);
            }
        }
    }

    fn measure(&mut self, turn: &Turn) -> Result<(), String> {
        let running = Process::own().descendants();
        self.bytes =
            self.bytes.max(running.iter().filter_map(|process| process.peak_bytes()).sum());
        let held = || running.iter().map(|process| process.private_bytes()).sum::<u64>();
        turn.memory_limit
            .filter(|&limit| held() > limit)
            .map_or(Ok(()), |limit| Err(too_much_memory(limit)))
    }
}
