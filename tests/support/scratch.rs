//! A crate of its own that depends on this checkout, as a user's would.

#![allow(dead_code, reason = "several tests and a benchmark each use a part")]

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub const CHECKOUT: &str = env!("CARGO_MANIFEST_DIR");
pub const README: &str = include_str!("../../README.md");

pub const WITH_FEATURES: &str =
    r#"treesem = { path = CHECKOUT, features = ["classic", "pest", "rayon"] }"#;

/// A number from the environment, to scale a random test.
pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect("a number"))
}

/// The first Rust block of the README.
pub fn readme_program() -> &'static str {
    blocks(README, "rust")[0]
}

/// A page's code blocks in one language.
pub fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    page.split("```").filter_map(|part| part.strip_prefix(language)?.strip_prefix('\n')).collect()
}

pub struct Scratch {
    folder: PathBuf,
    /// Shared by the tests, and without debug information, so that they build quickly.
    target: PathBuf,
    has_default_profile: bool,
}

impl Scratch {
    /// `dependency` is a line of `[dependencies]`, with `CHECKOUT` for the path.
    pub fn new(name: &str, edition: &str, dependency: &str) -> Scratch {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        let target = folder.with_file_name("scratch-target");
        let scratch = Scratch { folder, target, has_default_profile: false };
        let dependency = dependency.replace("CHECKOUT", &format!("{CHECKOUT:?}"));
        let manifest = format!(
            "[package]\nname = \"{name}\"\nversion = \"0.0.0\"\nedition = \"{edition}\"\n\n\
             [workspace]\n\n[dependencies]\n{dependency}\n"
        );
        scratch.write("Cargo.toml", &manifest);
        // The versions that are already downloaded.
        let lock = Path::new(CHECKOUT).join("Cargo.lock");
        std::fs::copy(lock, scratch.folder.join("Cargo.lock")).unwrap();
        scratch
    }

    /// Builds as cargo does for a new user, into a folder of its own.
    pub fn with_default_profile(self) -> Scratch {
        Scratch { target: self.folder.join("target"), has_default_profile: true, ..self }
    }

    /// Leaves an unchanged file alone, so that cargo need not build again.
    pub fn write(&self, path: &str, text: &str) {
        let path = self.folder.join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        if std::fs::read_to_string(&path).ok().as_deref() != Some(text) {
            std::fs::write(path, text).unwrap();
        }
    }

    pub fn remove(&self, folder: &str) {
        if self.folder.join(folder).exists() {
            std::fs::remove_dir_all(self.folder.join(folder)).unwrap();
        }
    }

    pub fn remove_target(&self, part: &str) {
        if self.target.join(part).exists() {
            std::fs::remove_dir_all(self.target.join(part)).unwrap();
        }
    }

    /// A program that runs in the crate, with the environment for any cargo that it starts.
    pub fn program(&self, name: &str) -> Command {
        let mut command = Command::new(name);
        command.current_dir(&self.folder).env("CARGO_TARGET_DIR", &self.target);
        command.env("CARGO_NET_OFFLINE", "true").env("CARGO_TERM_COLOR", "never");
        if !self.has_default_profile {
            command.env("CARGO_PROFILE_DEV_DEBUG", "false").env("CARGO_INCREMENTAL", "0");
        }
        command
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut cargo = self.program(env!("CARGO"));
        cargo.args(arguments);
        cargo
    }

    pub fn try_cargo(&self, arguments: &[&str]) -> Output {
        self.command(arguments).output().unwrap()
    }

    /// Returns standard output, and fails unless cargo succeeds.
    pub fn cargo(&self, arguments: &[&str]) -> String {
        let output = self.try_cargo(arguments);
        let errors: String = String::from_utf8_lossy(&output.stderr).chars().take(20_000).collect();
        assert!(
            output.status.success(),
            "cargo {arguments:?} in {}:\n{errors}",
            self.folder.display()
        );
        String::from_utf8(output.stdout).unwrap()
    }
}
