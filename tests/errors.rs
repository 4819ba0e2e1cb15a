//! Bad input ends in one line that names the cause and the place, and exit code 2.

use crate::support::Folder;

#[test]
fn bad_usage() {
    let folder = Folder::with_graph("a b\nb c\nx y\n");
    folder.write("empty.txt", "# nothing\n");
    folder.write("short.txt", "1 2\n2 3\n3\n3 4\n");
    let lines = [
        "run missing.txt",
        "run empty.txt",
        "run short.txt",
        "run g.txt -k 0",
        "run g.txt -k 4",
        "run g.txt -k 3..1",
        "run g.txt -k many",
        "run g.txt --threads 0",
        "run g.txt --methods degre",
        "run g.txt --param prank.dampnig=0.5",
        "run g.txt --param damping=0.5",
        "run g.txt --plugins nowhere",
        "run g.txt -o g.txt",
        "run g.txt -o nowhere/out.json",
        "eval g.txt --centers q",
        "eval g.txt --centers x",
        "eval g.txt --centers a,a",
    ];
    insta::assert_snapshot!(lines.map(|line| format!("$ {line}\n{}", folder.error(line))).concat());
}

#[test]
fn a_failed_method_is_fatal_only_when_strict() {
    let line = "run --methods degree,prank --param prank.damping=2";
    let result = Folder::new().json(line);
    assert_eq!(result["methods"][1]["error"], "damping must be from 0 to below 1, not 2");
    assert_eq!(result["results"][0]["winner"], "degree");
    assert_eq!(Folder::new().run(&format!("{line} --strict")).code, Some(1));
}

#[test]
fn a_first_point_that_cannot_be_read_is_named() {
    let folder = Folder::with_graph("id,x,y\na\0,1,2\nb,3,4\n");
    let error = folder.error("info g.txt --input-format points");
    assert!(error.contains("line 2") && error.contains("NUL byte"), "{error}");
}
