//! Runs `kmhost` in a folder of its own, and finds the real networks.

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use kmedian_host::Options;
use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;

pub const C_EXAMPLE: &str = include_str!("../kmedian-host/examples/plugin.c");
pub const C_REFINER: &str = include_str!("../kmedian-host/examples/refiner.c");

/// A temporary working folder.
pub struct Folder(tempfile::TempDir);

/// What a command did.
pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder whose `g.txt` holds `graph`.
    pub fn with_graph(graph: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.write("g.txt", graph);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    /// Puts the plugin built from `tests/plugins/FIXTURE` at `name`.
    pub fn install(&self, fixture: &str, name: &str) {
        let built = std::env::current_exe()
            .unwrap()
            .with_file_name(format!("libfixture_{fixture}{}", std::env::consts::DLL_SUFFIX));
        self.write(name, std::fs::read(built).unwrap());
    }

    /// Compiles the C `source` to the library `name`.
    pub fn compile(&self, source: &str, name: &str) {
        self.write("source.c", source);
        self.write("kmedian.h", kmedian_abi::C_HEADER);
        self.write(name, "");
        let flags =
            ["-shared", "-fPIC", "-pthread", "-Wall", "-Wextra", "-Werror", "source.c", "-o", name];
        assert!(
            Command::new("cc").args(flags).current_dir(self.0.path()).status().unwrap().success()
        );
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `kmhost` with the arguments in `line`, split as a shell would.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_kmhost"));
        command.args(shlex::split(line).unwrap()).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, line: &str) -> Outcome {
        self.pipe(line, b"")
    }

    pub fn pipe(&self, line: &str, input: &[u8]) -> Outcome {
        let mut child = self.command(line).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        child.wait_with_output().unwrap().into()
    }

    /// The JSON result of a command that must succeed.
    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        self.run(&format!("{line} --format json")).json()
    }

    /// The message of a command that must refuse its input in one line.
    #[track_caller]
    pub fn error(&self, line: &str) -> String {
        let Outcome { code, stdout, stderr } = self.run(line);
        assert_eq!((code, &*stdout, stderr.lines().count()), (Some(2), "", 1), "{line}: {stderr}");
        stderr
    }
}

impl From<std::process::Output> for Outcome {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Outcome {
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.success()).unwrap()
    }
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[track_caller]
pub fn items(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// The code of each warning in a JSON `result`.
#[track_caller]
pub fn codes(result: &Value) -> Vec<&str> {
    items(&result["warnings"]).iter().map(|warning| warning["code"].as_str().unwrap()).collect()
}

/// How the method `name` fared in a JSON `result`.
#[track_caller]
pub fn method<'a>(result: &'a Value, name: &str) -> &'a Value {
    items(&result["methods"]).iter().find(|method| method["name"] == name).unwrap()
}

/// The library's default options, with `kmhost` as the worker, since a test program is none.
pub fn options() -> Options {
    let mut options = Options::default();
    options.worker = Some(env!("CARGO_BIN_EXE_kmhost").into());
    options
}

/// Whether `test` turns true within half a minute.
pub fn eventually(test: impl Fn() -> bool) -> bool {
    (0..600).inspect(|_| std::thread::sleep(Duration::from_millis(50))).any(|_| test())
}

/// `edges` as an edge list.
pub fn edge_list(edges: &[[u32; 2]]) -> String {
    edges.iter().map(|[u, v]| format!("{u} {v}\n")).collect()
}

/// The edge list of a path through the vertices from 0 to below `count`.
pub fn path_of(count: u32) -> String {
    edge_list(&(1..count).map(|v| [v - 1, v]).collect::<Vec<_>>())
}

/// Settings for a seeded property test.
pub fn cases(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 50,
        ..Config::default()
    }
}

/// The path of `name` in the folder of real networks, quoted for a command line.
pub fn data(name: &str) -> String {
    shlex::try_quote(data_path(name).to_str().unwrap()).unwrap().into_owned()
}

pub fn data_path(name: &str) -> PathBuf {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    root.join(std::env::var_os("KMEDIAN_DATA").expect("KMEDIAN_DATA is not set")).join(name)
}

/// The rows of a table in that folder, by column name.
pub fn data_table(name: &str) -> Vec<HashMap<String, String>> {
    let mut reader = csv::ReaderBuilder::new().delimiter(b'\t').from_path(data_path(name)).unwrap();
    let rows: Vec<_> = reader.deserialize().map(Result::unwrap).collect();
    assert!(!rows.is_empty());
    rows
}
