//! The long sweep, which also checks memory and time limits.

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::SystemTime;

use clap::Parser;
use kmedian_sweep::trial::Sweep;

/// Tries kmhost on random problems that cross its features. Exits with 1 if any breaks a law.
#[derive(Parser)]
struct Flags {
    /// The program to try
    kmhost: PathBuf,
    /// How many problems
    #[arg(long, default_value_t = 300)]
    count: u64,
    /// The first problem's seed [default: fresh, from the clock]
    #[arg(long)]
    first: Option<u64>,
    /// Try just these seeds
    #[arg(long, value_delimiter = ',', conflicts_with_all = ["count", "first"])]
    seeds: Vec<u64>,
    /// The most vertices in a problem
    #[arg(long, default_value_t = 20_000)]
    vertices: usize,
    /// The time limit of each proof
    #[arg(long, default_value_t = 2.0)]
    seconds: f64,
    /// How many problems share the cores at once
    #[arg(long, default_value_t = 1)]
    jobs: usize,
    /// Where the files of the problems with faults are kept
    #[arg(long, default_value = "target/sweep")]
    keep: PathBuf,
}

fn main() -> io::Result<ExitCode> {
    let flags = Flags::parse();
    let now = SystemTime::UNIX_EPOCH.elapsed().map_err(io::Error::other)?.as_secs();
    let first = flags.first.unwrap_or(now * 1000);
    let seeds =
        if flags.seeds.is_empty() { (first..first + flags.count).collect() } else { flags.seeds };
    let sweep = Sweep {
        kmhost: &flags.kmhost.canonicalize()?,
        most_vertices: flags.vertices,
        seconds: flags.seconds,
        threads: (std::thread::available_parallelism()?.get() / flags.jobs).max(1),
        measures: true,
    };
    let (next, faulty) = (AtomicU64::new(0), AtomicU64::new(0));
    let job = || -> io::Result<()> {
        while let Some(&seed) = seeds.get(next.fetch_add(1, Relaxed) as usize) {
            let folder = flags.keep.join(seed.to_string());
            let report = sweep.try_problem(seed, &folder)?;
            let verdict = if report.faults.is_empty() { "holds" } else { "FAILS" };
            let faults: String =
                report.faults.iter().map(|fault| format!("\n    {fault}")).collect();
            println!(
                "{seed} {verdict} {:5.1} s {:4.0} MB  {}{faults}",
                report.seconds, report.megabytes, report.description
            );
            if faults.is_empty() {
                std::fs::remove_dir_all(folder)?;
            } else {
                faulty.fetch_add(1, Relaxed);
            }
        }
        Ok(())
    };
    std::thread::scope(|scope| {
        let jobs: Vec<_> = (0..flags.jobs).map(|_| scope.spawn(job)).collect();
        jobs.into_iter().try_for_each(|job| job.join().expect("a job panicked"))
    })?;
    let faulty = faulty.into_inner();
    println!("{faulty} of {} problems break a law.", seeds.len());
    Ok(if faulty == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
