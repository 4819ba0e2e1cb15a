//! A quick slice of the sweep in `sweep/`, without its checks of time and memory.

use kmedian_sweep::generate;
use kmedian_sweep::trial::Sweep;

fn assert_holds(seeds: impl IntoIterator<Item = u64>, most_vertices: usize) {
    let kmhost = env!("CARGO_BIN_EXE_kmhost").as_ref();
    let sweep = Sweep { kmhost, most_vertices, seconds: 0.3, threads: 2, measures: false };
    for seed in seeds {
        let report = sweep.try_problem(seed, tempfile::tempdir().unwrap().path()).unwrap();
        assert!(report.faults.is_empty(), "{seed}, {}: {:#?}", report.description, report.faults);
    }
}

#[test]
fn small_problems_hold_against_brute_force() {
    assert_holds(0..40, generate::SMALL / 2);
}

#[test]
fn larger_problems_hold_against_each_other() {
    assert_holds(40..50, 200);
}

#[test]
fn problems_that_once_failed_hold() {
    // A bound within the tolerance of a huge harmonic sum, and a long tail that misled a table of zones.
    assert_holds([1120, 1134], 20_000);
}
