//! The processor time and the memory that a method has used. Only Linux tells of memory.

#![allow(unsafe_code, reason = "a system call")]

use serde::{Deserialize, Serialize};

/// What a method has used.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Usage {
    /// Over all its threads and children.
    pub cpu_seconds: Option<f64>,
    /// The most that was resident at once.
    pub bytes: Option<u64>,
}

/// What the system has counted for some processes.
pub(super) struct Counted {
    pub cpu_seconds: f64,
    /// The peak of the largest. A process inherits that of its parent when it starts.
    pub peak_bytes: u64,
}

fn counted(who: libc::c_int) -> Counted {
    // SAFETY: all zeros is a valid `rusage`, which the call fills.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(who, &mut usage);
        usage
    };
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    Counted {
        cpu_seconds: seconds(usage.ru_utime) + seconds(usage.ru_stime),
        peak_bytes: (usage.ru_maxrss as u64) << 10,
    }
}

/// That of this process's children which have been waited for.
pub(super) fn of_children() -> Counted {
    counted(libc::RUSAGE_CHILDREN)
}

/// The processor time of this process and those children.
pub(super) fn own_cpu_seconds() -> f64 {
    counted(libc::RUSAGE_SELF).cpu_seconds + of_children().cpu_seconds
}

/// A process, by its number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Process(pub u32);

impl Process {
    pub fn own() -> Self {
        Self(std::process::id())
    }

    /// What it has used so far.
    pub fn usage(self) -> Usage {
        Usage { cpu_seconds: self.cpu_seconds(), bytes: self.peak_bytes() }
    }

    /// With the children that it has waited for, to a hundredth of a second.
    pub fn cpu_seconds(self) -> Option<f64> {
        /// The times in user and system mode, and those of its children.
        const TIMES: std::ops::Range<usize> = 11..15;
        let ticks: u64 = self.numbers()?.get(TIMES)?.iter().sum();
        Some(ticks as f64 / rustix::param::clock_ticks_per_second() as f64)
    }

    pub fn peak_bytes(self) -> Option<u64> {
        Some(self.bytes(&["VmHWM:"])).filter(|&bytes| bytes > 0)
    }

    /// What it holds apart from files, such as the shared graph.
    pub fn private_bytes(self) -> u64 {
        self.bytes(&["RssAnon:", "VmSwap:"])
    }

    /// Its children, theirs, and so on.
    pub fn descendants(self) -> Vec<Self> {
        let entries = std::fs::read_dir("/proc").into_iter().flatten().flatten();
        let all = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).map(Self);
        let parents: Vec<(Self, u64)> =
            all.filter_map(|other| Some((other, *other.numbers()?.get(1)?))).collect();
        let (mut found, mut next) = (vec![self], 0);
        while let Some(&Self(parent)) = found.get(next) {
            found.extend(
                parents.iter().filter(|other| other.1 == u64::from(parent)).map(|other| other.0),
            );
            next += 1;
        }
        found.split_off(1)
    }

    /// The sum of some sizes in its `status`.
    fn bytes(self, fields: &[&str]) -> u64 {
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", self.0)).unwrap_or_default();
        let sizes = status
            .lines()
            .filter_map(|line| fields.iter().find_map(|field| line.strip_prefix(field)));
        sizes.filter_map(|size| size.split_whitespace().next()?.parse::<u64>().ok()).sum::<u64>()
            << 10
    }

    /// The fields of its `stat` after its name, from its state and its parent on.
    fn numbers(self) -> Option<Vec<u64>> {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.0)).ok()?;
        Some(
            stat.rsplit_once(')')?
                .1
                .split_whitespace()
                .map(|field| field.parse().unwrap_or(0))
                .collect(),
        )
    }
}
