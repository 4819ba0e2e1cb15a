//! With `--no-timings`, every output is the same from run to run.

use crate::support::Folder;

/// All that the commands print and write, on `threads` threads.
fn outputs(folder: &Folder, threads: usize) -> Vec<String> {
    _ = std::fs::remove_dir_all(folder.path("out"));
    let mut texts = Vec::new();
    for command in [
        "run g.txt -k 1..2 --exact --methods degree,swap --report run.html",
        "distribution g.txt -k 1 --report distribution.html",
        "study g.txt --methods degree,swap --seeds 2 --certify --centers --out out",
        "eval g.txt --centers a",
        "plugins list",
    ] {
        for format in ["table", "json", "csv"] {
            let line = format!("{command} --threads {threads} --no-timings --format {format}");
            texts.push(folder.run(&line).success());
        }
    }
    for place in [".", "out", "out/results"] {
        let mut files: Vec<_> =
            folder.path(place).read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
        files.sort();
        texts.extend(files.iter().filter_map(|file| std::fs::read_to_string(file).ok()));
    }
    texts
}

#[test]
fn outputs_have_no_times_threads_or_versions() {
    let folder = Folder::with_graph("a b\nb c\nc d\n");
    let texts = outputs(&folder, 1);
    assert_eq!(texts, outputs(&folder, 2));
    for text in texts {
        // runs.csv keeps the columns, and leaves them empty.
        let text =
            text.replace("distance,seconds,status", "").replace(",cpu_seconds,megabytes\n", "");
        for word in
            ["seconds", "Seconds", "threads", "stages", "\"version\"", env!("CARGO_PKG_VERSION")]
        {
            assert!(!text.contains(word), "{word} in {text}");
        }
    }
}

#[test]
fn a_study_that_shows_times_reuses_only_results_that_have_them() {
    let folder = Folder::with_graph("a b\nb c\n");
    let is_reused = |flags: &str| {
        let outcome = folder.run(&format!("study g.txt --methods degree --out out {flags}"));
        assert_eq!(folder.path("out/times.csv").exists(), !flags.contains("--no-timings"));
        outcome.stderr.contains("reusing")
    };
    let runs = ["--no-timings", "--threads 1", "--no-timings", "--threads 1", "--threads 2"];
    assert_eq!(runs.map(is_reused), [false, false, true, true, false]);
}
