//! The `treesem` command, run as a user would run it.

mod bad_input;
mod browser;
mod commands;
mod expansions;
mod formatting;
mod fuzz_finds;
mod pictures;
#[path = "../../../tests/support/saved.rs"]
mod saved;
mod translations;

use std::io::Write;
use std::process::{Command, Stdio};

const SCOPES: &str = include_str!("../../../examples/classic/scopes.tsem");
const SCOPES_TREE: &str = include_str!("../../../examples/classic/scopes.tree");
const AVERAGE: &str = include_str!("../../../examples/classic/average.ag");
const AVERAGE_TREE: &str = include_str!("../../../examples/classic/average.tree");

#[derive(Debug, PartialEq)]
struct Outcome {
    status: i32,
    out: String,
    err: String,
}

/// A folder to run the command in.
struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_treesem"));
        command.current_dir(&self.0).args(line.split(' ')).env_remove("CLICOLOR_FORCE");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn pipe(&self, input: &str, line: &str) -> Outcome {
        let mut child = self.command(line).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let status = output.status.code().expect("it was not killed");
        Outcome { status, out: text(output.stdout), err: text(output.stderr) }
    }

    /// Standard output of a call that must succeed.
    fn out(&self, line: &str) -> String {
        let Outcome { status, out, err } = self.pipe("", line);
        assert_eq!(status, 0, "{err}");
        out
    }

    /// Standard error of a call that must find a fault in its input.
    fn fault(&self, line: &str) -> String {
        let Outcome { status, err, .. } = self.pipe("", line);
        assert_eq!(status, 1, "{err}");
        err
    }

    fn json(&self, file: &str) -> serde_json::Value {
        serde_json::from_str(&self.pipe("", &format!("check --json {file}")).out).unwrap()
    }
}

fn samples() -> Folder {
    Folder::with(&[
        ("s.tsem", SCOPES),
        ("s.tree", SCOPES_TREE),
        ("a.ag", AVERAGE),
        ("a.tree", AVERAGE_TREE),
    ])
}

/// `<s> ::= <x>` with these rules, and then more productions.
fn grammar(root_rules: &str, rest: &str) -> String {
    format!("<s> ::= <x> rules {root_rules} selur\n{rest}")
}

fn circular() -> String {
    grammar("<x>.i := <x>.s;", "<x> ::= t rules <x>.s := f(<x>.i); selur")
}
