//! A bad plugin is reported by name and cause, and every other result stands.

use rustix::process::Pid;
use serde_json::Value;

use crate::support::{C_EXAMPLE, Folder, eventually, items, method, number};

/// Runs with the plugins in `p`, and returns the warnings. Degree's result must stand.
fn warnings(folder: &Folder, flags: &str) -> (String, Value) {
    let outcome = folder.run(&format!("run -k 1..3 --plugins p {flags} --format json"));
    let warnings = outcome
        .stderr
        .lines()
        .filter(|line| line.starts_with("warning"))
        .map(|line| format!("{line}\n"))
        .collect();
    let result = outcome.json();
    assert_eq!(number(&result["results"][0]["methods"]["degree"]["farness"]), 118.0);
    assert_eq!(items(&result["results"]).len(), 3);
    (warnings, result)
}

fn faulty() -> Folder {
    let folder = Folder::new();
    folder.install("faulty", "p/faulty.so");
    folder
}

#[test]
fn faults_while_solving() {
    let (folder, mut report) = (faulty(), String::new());
    for fault in "error panic segfault write overflow abort exit hang flood short repeat range set-size no-sets".split(' ') {
        let limit = if fault == "hang" { "--time-limit 3" } else { "" };
        let (warnings, result) = warnings(&folder, &format!("--methods degree,faulty --param faulty.fault={fault} {limit}"));
        assert!(result["results"][0]["methods"]["faulty"].is_null());
        report += &format!("{fault}\n  {warnings}");
    }
    insta::assert_snapshot!(report);
}

#[test]
#[cfg(target_os = "linux")]
fn memory_above_the_limit() {
    let (warnings, _) = warnings(
        &faulty(),
        "--methods degree,faulty --param faulty.fault=memory --memory-limit 100M",
    );
    insta::assert_snapshot!(warnings, @"warning: faulty failed: exceeded the memory limit of 100 MiB");
}

#[test]
fn an_early_answer_outlasts_a_hang() {
    let (_, result) = warnings(
        &faulty(),
        "--methods degree,faulty --param faulty.fault=hang-after-answer --time-limit 3",
    );
    assert_eq!(
        (&result["methods"][1]["status"], &result["cut_short"]),
        (&"timeout".into(), &true.into())
    );
    assert_eq!(number(&result["results"][0]["methods"]["faulty"]["farness"]), 118.0);
}

#[test]
fn what_a_plugin_prints_stays_out_of_the_result() {
    let outcome =
        faulty().run("run --plugins p --methods faulty --param faulty.fault=chatter --format json");
    assert_eq!(outcome.stderr, "faulty: {\"Done\": \\u{1b}[2J\n");
    assert_eq!(outcome.json()["methods"][0]["status"], "ok");
}

#[test]
fn libraries_that_cannot_be_used() {
    let folder = faulty();
    folder.install("faulty", "p/twin.so");
    folder.install("changed", "p/changed.so");
    folder.write(
        "p/text.so",
        "This is a note, and it is long enough to have a header, if it were a library.",
    );
    folder.write("p/truncated.so", &std::fs::read(folder.path("p/faulty.so")).unwrap()[..20_000]);
    folder.compile("int other(void) { return 1; }", "p/foreign.so");
    folder.compile(&C_EXAMPLE.replace("= KMEDIAN_ABI_VERSION", "= 2"), "p/newer.so");
    folder.compile(&C_EXAMPLE.replace("my-method", "<b>"), "p/misnamed.so");
    folder.compile(
        "#include <unistd.h>\n__attribute__((constructor)) void start(void) { for (;;) pause(); }",
        "p/stuck.so",
    );
    insta::assert_snapshot!(warnings(&folder, "--methods degree --time-limit 12").0);
}

#[test]
fn a_plugin_is_skipped_on_a_problem_that_it_does_not_declare() {
    let folder = Folder::new();
    folder.compile(C_EXAMPLE, "p/example.so");
    let result = folder.json("run --plugins p --fixed Javert --strict");
    let own = method(&result, "my-method");
    assert_eq!([&own["status"], &own["error"]], ["skipped", "does not support fixed sites"]);
}

#[test]
fn only_named_folders_are_loaded() {
    let folder = Folder::new();
    ["plugins/faulty.so", "faulty.so"].iter().for_each(|name| folder.install("faulty", name));
    assert!(
        items(&folder.json("plugins list")["plugins"])
            .iter()
            .all(|plugin| plugin["origin"] == "stock")
    );
}

#[test]
fn nothing_outlives_a_killed_host() {
    let folder = faulty();
    std::fs::create_dir(folder.path("tmp")).unwrap();
    let mut command =
        folder.command("run --plugins p --methods faulty --param faulty.fault=hang-with-child");
    let mut host = command.env("TMPDIR", folder.path("tmp")).spawn().unwrap();
    assert!(eventually(|| folder.path("pids").exists()));
    host.kill().and_then(|()| host.wait()).unwrap();
    for id in folder.read("pids").split(' ') {
        // Where nothing reaps orphans, a dead process stays as a zombie.
        let is_zombie = || {
            std::fs::read_to_string(format!("/proc/{id}/stat"))
                .is_ok_and(|stat| stat.contains(") Z"))
        };
        let pid = Pid::from_raw(id.parse().unwrap()).unwrap();
        assert!(eventually(|| rustix::process::test_kill_process(pid).is_err() || is_zombie()));
    }
    assert_eq!(folder.path("tmp").read_dir().unwrap().count(), 0);
}
