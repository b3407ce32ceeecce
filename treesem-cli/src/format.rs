//! `treesem fmt`: finds the files, and writes or compares what the formatter makes of them.

use crate::arguments::Format;
use crate::saved::Saved;
use crate::{files, messages};
use serde_json::Value;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use treesem_compiler::MAX_SPECIFICATION_BYTES;
use treesem_compiler::tool::{self, Edit, Fallible, MAX_TREE_BYTES, Message, Rustfmt, SourceFile};

/// One bad file does not keep the others from being formatted.
pub fn run(arguments: &Format) -> bool {
    let mut formatter = Formatter { arguments, rustfmts: HashMap::new(), editions: HashMap::new() };
    let mut succeeded = true;
    for path in arguments.paths.iter().flat_map(|path| rust_files(path)) {
        succeeded &= path.and_then(|path| formatter.file(&path)).unwrap_or_else(|message| {
            messages::show(&message);
            false
        });
    }
    succeeded
}

/// Below a folder, hidden folders and cargo's `target` are passed over, and links are not followed.
fn rust_files(path: &Path) -> Vec<Fallible<PathBuf>> {
    if path.extension().is_some_and(|it| it == "tsem" || it == "ag") && !path.is_dir() {
        let text = format!("cannot format `{}`: `fmt` is for Rust files", path.display());
        return vec![Err(Message::error(text))];
    } else if !path.is_dir() {
        return vec![Ok(path.to_owned())];
    }
    let is_source = |entry: &walkdir::DirEntry| {
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        entry.depth() == 0 || !is_hidden && !entry.path().join("CACHEDIR.TAG").exists()
    };
    let entries = walkdir::WalkDir::new(path).sort_by_file_name().into_iter();
    let files = entries.filter_entry(is_source).filter_map(|entry| match entry {
        Ok(it) if it.file_type().is_file() && it.path().extension()? == "rs" => {
            Some(Ok(it.into_path()))
        }
        Ok(_) => None,
        Err(cause) => Some(Err(Message::error(format!("cannot read a folder: {cause}")))),
    });
    files.collect()
}

struct Formatter<'a> {
    arguments: &'a Format,
    /// By folder.
    rustfmts: HashMap<PathBuf, Rustfmt>,
    /// By `Cargo.toml`.
    editions: HashMap<PathBuf, Option<String>>,
}

impl Formatter<'_> {
    /// `Ok(false)` if `--check` finds a difference.
    fn file(&mut self, path: &Path) -> Fallible<bool> {
        let name = files::name(path);
        let bytes = files::read_bytes(path, MAX_TREE_BYTES)?;
        let cannot = |reason| Message::error(format!("cannot format `{name}`: {reason}"));
        let mentions_macro = Saved::mentions(&bytes, "treesem");
        let is_piped = files::is_standard(path) && !self.arguments.check;
        if !mentions_macro && !self.arguments.rustfmt {
            return if is_piped { files::write(None, &bytes).map(|()| true) } else { Ok(true) };
        } else if bytes.len() as u64 > MAX_SPECIFICATION_BYTES {
            let limit = MAX_SPECIFICATION_BYTES >> 20;
            return Err(cannot(format!("it is larger than the limit of {limit} MiB")));
        }

        let original = Saved::decode(&bytes).map_err(cannot)?;
        let whole_file = self.arguments.rustfmt;
        let rustfmt = self.rustfmt(path)?;
        let mut saved = original.clone();
        if !rustfmt.is_disabled {
            if whole_file {
                let text = saved.text();
                let formatted = rustfmt.run(&text).map_err(cannot)?;
                saved.edit(&[Edit { range: 0..text.len(), text: formatted }]);
            }
            let output =
                tool::format(SourceFile { name: name.clone(), text: saved.text() }, rustfmt)?;
            output.warnings.iter().for_each(messages::show);
            saved.edit(&output.value);
        }

        let is_same = saved == original;
        if self.arguments.check && !is_same {
            let old = original.text();
            let new = saved.text();
            let difference = similar::TextDiff::from_lines(&old, &new);
            files::write(
                None,
                difference.unified_diff().header(&name, &name).to_string().as_bytes(),
            )?;
            return Ok(false);
        } else if is_piped || !is_same {
            files::write(Some(path), &saved.encode())?;
        }
        Ok(true)
    }

    /// Standard input counts as a file in the current folder.
    fn rustfmt(&mut self, file: &Path) -> Fallible<&Rustfmt> {
        let file = std::path::absolute(file).unwrap_or_else(|_| file.to_owned());
        let folder = file.parent().unwrap_or(Path::new("."));
        let folder = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
        if !self.rustfmts.contains_key(&folder) {
            let manifest =
                folder.ancestors().map(|it| it.join("Cargo.toml")).find(|it| it.is_file());
            let edition = manifest.and_then(|it| {
                self.editions.entry(it).or_insert_with_key(|it| edition(it)).as_deref()
            });
            self.rustfmts.insert(folder.clone(), Rustfmt::in_folder(&folder, edition)?);
        }
        Ok(&self.rustfmts[&folder])
    }
}

/// `cargo fmt` gives rustfmt the package's edition, which also chooses the style.
fn edition(manifest: &Path) -> Option<String> {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.args(["metadata", "--no-deps", "--offline", "--format-version=1", "--manifest-path"]);
    let metadata: Value =
        serde_json::from_slice(&cargo.arg(manifest).output().ok()?.stdout).ok()?;
    let is_this = |package: &&Value| {
        package["manifest_path"]
            .as_str()
            .is_some_and(|it| files::is_same_file(it.as_ref(), manifest))
    };
    let package = metadata["packages"].as_array()?.iter().find(is_this)?;
    package["edition"].as_str().map(str::to_owned)
}
