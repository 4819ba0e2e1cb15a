//! The help, the man pages and the completions.

use crate::support::{Folder, Outcome};

const COMMANDS: [&str; 10] = [
    "run",
    "eval",
    "study",
    "info",
    "convert",
    "distribution",
    "plugins list",
    "plugins export",
    "plugins new",
    "plugins check",
];

/// What `kmhost` prints for `line` when it is not in a terminal.
fn help(line: &str) -> String {
    Outcome::from(Folder::new().command(line).env_remove("COLUMNS").output().unwrap()).success()
}

/// Each heading of a long `help`, with the flags below it.
fn outline(help: &str) -> Vec<(&str, Vec<&str>)> {
    let mut groups: Vec<(&str, Vec<&str>)> = Vec::new();
    for line in help.lines().skip_while(|&line| line != "Options:") {
        let is_flag = line.starts_with("  -") || line.starts_with("      --");
        match line.strip_suffix(':').filter(|_| !line.starts_with(' ')) {
            Some(heading) => groups.push((heading, Vec::new())),
            None if is_flag => {
                let flag = line.split_whitespace().take_while(|word| word.starts_with('-')).last();
                groups.last_mut().unwrap().1.extend(flag);
            }
            None => {}
        }
    }
    groups
}

#[test]
fn the_short_help_has_the_main_flags() {
    let lines = ["-h", "run -h", "study -h", "plugins -h"];
    insta::assert_snapshot!(lines.map(|line| format!("$ {line}\n{}", help(line))).join("\n"));
}

#[test]
fn the_long_help_has_every_flag_in_its_group() {
    let groups = |command: &str| {
        let text = help(&format!("{command} --help"));
        let line =
            |(heading, flags): (&str, Vec<&str>)| format!("{heading}: {}\n", flags.join(" "));
        format!("$ {command}\n{}", outline(&text).into_iter().map(line).collect::<String>())
    };
    insta::assert_snapshot!(COMMANDS.map(groups).join("\n"));
}

#[test]
fn the_manual_and_the_completions_have_what_the_help_has() {
    let folder = Folder::new();
    folder.run("manual .").success();
    assert!(folder.read("man/man1/kmhost.1").contains("study"));
    let completions = ["kmhost.bash", "_kmhost", "kmhost.fish"]
        .map(|name| folder.read(&format!("completions/{name}")));
    for command in COMMANDS {
        let page = folder.read(&format!("man/man1/kmhost-{}.1", command.replace(' ', "-")));
        let (page, text) = (page.replace(r"\-", "-"), help(&format!("{command} --help")));
        let mut sections = page.split("\n.SH ");
        for (heading, flags) in outline(&text) {
            let is_own = |text: &&str| text.trim_matches('"').starts_with(&heading.to_uppercase());
            let section = sections.find(is_own).unwrap_or_else(|| panic!("{command}: {heading}"));
            for flag in flags {
                assert!(section.contains(&format!(r"\fB{flag}\fR")), "{command} {flag}");
                let name = flag.trim_start_matches('-');
                assert!(completions.iter().all(|text| text.contains(name)), "{command} {flag}");
            }
        }
    }
}
