//! Runs rustfmt, and reads its settings.

use crate::tool::{Fallible, Message};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

/// rustfmt takes exponential time on some deeply nested code.
const PATIENCE: Duration = Duration::from_secs(60);

/// rustfmt, as it is set up for the files of one folder.
pub struct Rustfmt {
    folder: PathBuf,
    edition: String,
    pub(super) style: Style,
    /// `disable_all_formatting`
    pub is_disabled: bool,
}

/// The settings that the notation follows too.
#[derive(Clone, Copy)]
pub struct Style {
    pub max_width: usize,
    pub tab_spaces: usize,
    pub hard_tabs: bool,
}

impl Rustfmt {
    /// `edition` is that of the package. Without one, `rustfmt.toml` may name it.
    pub fn in_folder(folder: &Path, edition: Option<&str>) -> Fallible<Rustfmt> {
        let settings = call(folder, &["--print-config", "current", "./file.rs"], "")
            .map_err(Message::error)?;
        let setting = |name: &str| {
            settings.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(" = "))
        };
        let number = |name| setting(name).and_then(|value| value.parse().ok());
        // 2015 is rustfmt's default, and is too old for the macro's users.
        let configured =
            setting("edition").map(|it| it.trim_matches('"')).filter(|&it| it != "2015");
        Ok(Rustfmt {
            folder: folder.to_owned(),
            edition: edition.or(configured).unwrap_or("2024").to_owned(),
            style: Style {
                max_width: number("max_width").unwrap_or(100),
                tab_spaces: number("tab_spaces").unwrap_or(4).max(1),
                hard_tabs: setting("hard_tabs") == Some("true"),
            },
            is_disabled: setting("disable_all_formatting") == Some("true"),
        })
    }

    /// Formats a whole file. Its lines end in `\n`.
    pub fn run(&self, rust: &str) -> Result<String, String> {
        call(&self.folder, &["--edition", &self.edition, "--config", "newline_style=Unix"], rust)
    }
}

fn call(folder: &Path, arguments: &[&str], input: &str) -> Result<String, String> {
    let program = std::env::var_os("RUSTFMT").unwrap_or("rustfmt".into());
    let mut command = Command::new(program);
    command.args(arguments).args(["--color", "never"]).current_dir(folder);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let cannot_run = |cause: io::Error| {
        format!("cannot run rustfmt: {cause}; `rustup component add rustfmt` installs it")
    };
    let mut child = command.spawn().map_err(cannot_run)?;

    let mut stdin = child.stdin.take().expect("it is piped");
    let input = input.to_owned();
    // If rustfmt stops reading, its status says why.
    std::thread::spawn(move || stdin.write_all(input.as_bytes()));
    let output = read_aside(child.stdout.take().expect("it is piped"));
    let errors = read_aside(child.stderr.take().expect("it is piped"));
    let Ok(output) = output.recv_timeout(PATIENCE) else {
        let _ = child.kill().and_then(|()| child.wait());
        return Err(format!("rustfmt took more than {} seconds", PATIENCE.as_secs()));
    };
    let output = output.map_err(cannot_run)?;
    let succeeded = child.wait().map_err(cannot_run)?.success();
    let errors = errors.recv().ok().and_then(Result::ok).unwrap_or_default();
    let first = errors.lines().find(|line| !line.is_empty() && !line.starts_with("Warning"));
    // It has a result, but complains of a line in it that it could not improve.
    if succeeded || !output.is_empty() && first.is_some_and(|it| it.starts_with("error[internal]"))
    {
        return Ok(output);
    }
    Err(format!("rustfmt failed ({})", first.unwrap_or("it gave no reason")))
}

fn read_aside(pipe: impl Read + Send + 'static) -> mpsc::Receiver<io::Result<String>> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || sender.send(io::read_to_string(pipe)));
    receiver
}

impl Style {
    pub fn indentation(self, level: usize) -> String {
        if self.hard_tabs { "\t".repeat(level) } else { " ".repeat(level * self.tab_spaces) }
    }

    pub fn width_of(self, line: &str) -> usize {
        line.chars().map(|c| if c == '\t' { self.tab_spaces } else { 1 }).sum()
    }

    /// How far a line is indented.
    pub fn level_of(self, line: &str) -> usize {
        let indentation = &line[..line.len() - line.trim_start().len()];
        self.width_of(indentation) / self.tab_spaces
    }
}
