//! What the system may refuse: each ends with a message and a documented code, or works.

use std::io::{BufRead, BufReader};
use std::process::Command;

use crate::support::{Folder, Outcome, number, path_of};

fn under(ulimit: &str, folder: &Folder, line: &str) -> Outcome {
    let script = format!("ulimit {ulimit} && exec \"$0\" {line}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_kmhost")]).current_dir(folder.path(""));
    shell.output().unwrap().into()
}

#[test]
fn a_limit_on_file_size_is_named() {
    let folder = Folder::with_graph(path_of(30_000));
    for line in ["run", "info g.txt"] {
        let Outcome { code, stderr, .. } = under("-f 200", &folder, line);
        assert_eq!((code, stderr.lines().count()), (Some(1), 1), "{stderr}");
        assert!(stderr.contains("ulimit -f"), "{stderr}");
    }
    let Outcome { code, stderr, .. } = under("-f 200", &folder, "plugins export out");
    assert!(matches!(code, Some(1 | 2)) && stderr.contains("File too large"), "{code:?} {stderr}");
}

#[test]
#[cfg(target_os = "linux")]
fn running_out_of_memory_is_an_error() {
    let folder = Folder::with_graph("1 2\n".repeat(8_000_000));
    let Outcome { code, stderr, .. } = under("-d 40000", &folder, "info g.txt --threads 1");
    assert_eq!(code, Some(1), "{stderr}");
    assert!(stderr.starts_with("error: out of memory"), "{stderr}");
}

#[test]
fn a_stored_graph_may_be_overwritten_during_a_run() {
    // The loop makes the run print a warning once it has opened the file.
    let folder = Folder::with_graph(path_of(3001) + "0 0\n");
    folder.run("convert g.txt g.kmg").success();
    let mut child = folder.command("run g.kmg -k 1 --format json").spawn().unwrap();
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    folder.write("g.kmg", "");
    let result = Outcome::from(child.wait_with_output().unwrap()).json();
    assert_eq!(number(&result["results"][0]["farness"]), 1500.0 * 1501.0);
}

/// This test program does not serve as a worker.
#[test]
fn a_program_that_does_not_serve_gets_one_error() {
    let network = kmedian_host::Network::from_edges([(1, 2)]).unwrap();
    let error = kmedian_host::solve(&network, &Default::default()).unwrap_err();
    assert!(error.to_string().contains("serve_if_worker()"), "{error}");
}

#[test]
fn joined_zstd_frames_take_no_more_memory_than_their_content() {
    // One raw block, in a frame whose window has 2 GiB.
    let frame = [&[0x28, 0xb5, 0x2f, 0xfd, 0, 21 << 3, 4 << 3 | 1, 0, 0], &b"a b\n"[..]].concat();
    let outcome =
        under("-v 1500000", &Folder::with_graph(frame.repeat(2)), "info g.txt --threads 1");
    assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
}
