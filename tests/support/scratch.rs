//! A crate of its own that depends on this checkout, as a user's would.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub const CHECKOUT: &str = env!("CARGO_MANIFEST_DIR");

pub struct Scratch(PathBuf);

impl Scratch {
    /// `dependency` is a line of `[dependencies]`, with `CHECKOUT` for the path.
    pub fn new(name: &str, edition: &str, dependency: &str) -> Scratch {
        let scratch = Scratch(Path::new(env!("CARGO_TARGET_TMPDIR")).join(name));
        let dependency = dependency.replace("CHECKOUT", &format!("{CHECKOUT:?}"));
        let manifest = format!(
            "[package]\nname = \"{name}\"\nversion = \"0.0.0\"\nedition = \"{edition}\"\n\n[workspace]\n\n\
             [profile.dev]\ndebug = false\nincremental = false\n\n[dependencies]\n{dependency}\n"
        );
        scratch.write("Cargo.toml", &manifest);
        // The versions that are already downloaded.
        std::fs::copy(Path::new(CHECKOUT).join("Cargo.lock"), scratch.0.join("Cargo.lock"))
            .unwrap();
        scratch
    }

    /// Leaves an unchanged file alone, so that cargo need not build again.
    pub fn write(&self, path: &str, text: &str) {
        let path = self.0.join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        if std::fs::read_to_string(&path).ok().as_deref() != Some(text) {
            std::fs::write(path, text).unwrap();
        }
    }

    pub fn try_cargo(&self, arguments: &[&str]) -> Output {
        let mut cargo = Command::new(env!("CARGO"));
        cargo
            .env("CARGO_TARGET_DIR", self.0.with_file_name("scratch-target"))
            .env("CARGO_NET_OFFLINE", "true");
        cargo
            .env("CARGO_TERM_COLOR", "never")
            .current_dir(&self.0)
            .args(arguments)
            .output()
            .unwrap()
    }

    /// Returns standard output, and fails unless cargo succeeds.
    pub fn cargo(&self, arguments: &[&str]) -> String {
        let output = self.try_cargo(arguments);
        let errors: String = String::from_utf8_lossy(&output.stderr).chars().take(20_000).collect();
        assert!(output.status.success(), "cargo {arguments:?} in {}:\n{errors}", self.0.display());
        String::from_utf8(output.stdout).unwrap()
    }
}
