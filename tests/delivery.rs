//! No result is lost on its way out: closed pipes, full disks and files that cannot be written.

use crate::support::{Folder, Outcome};

const PATH: &str = "a b\nb c\n";

/// Runs `line` with a standard output that nobody reads.
fn unread(folder: &Folder, line: &str) -> Outcome {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    folder.command(line).stdout(writer).output().unwrap().into()
}

#[test]
fn a_closed_pipe_costs_no_other_output() {
    for (line, files) in [
        ("run g.txt --format json", &[][..]),
        (
            "run g.txt --assign - --report r.html --chart c.svg -o o.csv",
            &["r.html", "c.svg", "o.csv"],
        ),
        ("run g.txt --report /dev/stdout --assign a.csv", &["a.csv"]),
        ("eval g.txt --centers a --assign - -o o.json", &["o.json"]),
        ("distribution g.txt -k 1 --report - -o o.json", &["o.json"]),
        ("study g.txt --out out", &["out/report.html"]),
    ] {
        let folder = Folder::with_graph(PATH);
        let outcome = unread(&folder, line);
        assert_eq!((outcome.code, &*outcome.stderr), (Some(0), ""), "{line}");
        assert!(files.iter().all(|file| !folder.read(file).is_empty()), "{line}");
    }
}

#[test]
fn a_closed_pipe_hides_no_failure() {
    let folder = Folder::with_graph(PATH);
    folder.write("p/broken.so", "no library");
    for line in ["run g.txt --plugins p --strict", "study g.txt --plugins p --strict"] {
        assert_eq!(unread(&folder, line).code, Some(1), "{line}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_costs_no_other_output() {
    let folder = Folder::with_graph(PATH);
    let outcome = folder.run("run g.txt -k 1 --report /dev/full --assign a.csv");
    assert_eq!(outcome.code, Some(1));
    assert_eq!(outcome.stderr, "error: cannot write /dev/full: No space left on device\n");
    assert!(outcome.stdout.contains("Loads") && folder.read("a.csv").contains("1,a,b,1"));
}

/// The graph is missing, so an error about the output shows that it is checked first.
#[test]
fn outputs_are_checked_before_any_work() {
    let folder = Folder::new();
    folder.write("out/report.html/file", "");
    let long = "x".repeat(250);
    for command in [
        "run missing -o",
        "run missing --assign",
        "run missing --report",
        "run missing --chart",
        "eval missing --centers a --assign",
        "distribution missing -k 1 --report",
        "study missing -o",
        "info missing -o",
        "convert missing",
        "plugins list -o",
    ] {
        for path in ["/proc/result", "no/result", "out", "new/", "c.pdf", "C.XLSX", &long] {
            let error = folder.error(&format!("{command} {path}"));
            assert!(
                error.starts_with(&format!("error: cannot write {path}: ")),
                "{command}: {error}"
            );
        }
    }
    assert!(folder.error("study missing --out out").contains("report.html: it is a folder"));
    assert!(folder.error("study missing --out new -o new/ranks.csv").contains("already"));
    assert!(
        folder.error("study new/networks.csv --out new -o new/networks.csv").contains("already")
    );
}

#[test]
fn a_misleading_name_gets_a_warning() {
    let result = Folder::with_graph(PATH).json("run g.txt --assign a.json --chart c.tmp");
    assert_eq!(
        result["warnings"],
        serde_json::json!([{"code": "misnamed-output", "message": "a.json will hold csv, not json"}])
    );
    let info = Folder::with_graph(PATH).run("info g.txt --format json -o i.csv");
    assert_eq!(info.stderr, "warning: i.csv will hold json, not csv\n");
}

#[test]
fn a_link_stays_a_link() {
    let folder = Folder::with_graph(PATH);
    std::os::unix::fs::symlink("new.csv", folder.path("link.csv")).unwrap();
    folder.run("run g.txt -k 1 -o link.csv").success();
    assert!(folder.path("link.csv").is_symlink() && folder.read("new.csv").starts_with("k,"));
}
