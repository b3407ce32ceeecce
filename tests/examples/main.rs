//! The two compilers, run as a user would run them.

#[path = "../support/browser.rs"]
mod browser;
mod inspector;
mod oberon0;
mod pam;
#[path = "../support/saved.rs"]
mod saved;
mod sizes;
mod suites;

use saved::saved_forms;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;

#[derive(Debug)]
struct Outcome {
    status: i32,
    out: String,
    err: String,
}

/// `cargo test --test examples` does not build the examples by itself.
fn example(name: &str) -> PathBuf {
    static FOLDER: OnceLock<PathBuf> = OnceLock::new();
    let build = || {
        let test = std::env::current_exe().unwrap();
        let profile = test.ancestors().nth(2).unwrap();
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--quiet", "--example", "pam", "--example", "oberon0"]);
        cargo.args(profile.ends_with("release").then_some("--release"));
        assert!(cargo.status().unwrap().success());
        profile.join("examples")
    };
    FOLDER.get_or_init(build).join(name)
}

fn run(command: &mut Command, input: &str) -> Outcome {
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    // The program may end without reading.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    let status = output.status.code().expect("it was not killed");
    Outcome { status, out: text(output.stdout), err: text(output.stderr) }
}

/// Runs an example on a file named `program` with these contents.
fn run_on(name: &str, flags: &[&str], source: impl AsRef<[u8]>, input: &str) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("program"), source).unwrap();
    run(Command::new(example(name)).current_dir(&folder).args(flags).arg("program"), input)
}

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

fn words(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
