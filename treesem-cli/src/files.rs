//! Reading the inputs and writing the result.

use std::io::{self, Write};
use std::path::Path;
use treesem_compiler::tool::{Fallible, Message, SourceFile};

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn read(path: &Path, max_bytes: u64) -> Fallible<SourceFile> {
    let name = if is_standard(path) { "<stdin>".to_owned() } else { path.display().to_string() };
    match treesem_runtime::read_source(path, max_bytes) {
        Ok(text) => Ok(SourceFile { name, text }),
        Err(cause) => Err(Message::error(format!("cannot read `{name}`: {cause}"))),
    }
}

/// Without a path, to standard output, where a reader that has stopped listening is no error.
pub fn write(path: Option<&Path>, text: &[u8]) -> Fallible<()> {
    let Some(path) = path.filter(|path| !is_standard(path)) else {
        let mut stdout = io::stdout().lock();
        return match stdout.write_all(text).and_then(|()| stdout.flush()) {
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
                Err(Message::error(format!("cannot write the output: {cause}")))
            }
            _ => Ok(()),
        };
    };
    replace(path, text)
        .map_err(|cause| Message::error(format!("cannot write `{}`: {cause}", path.display())))
}

/// Writes beside the file and renames, so that a failure leaves the old file as it was.
fn replace(path: &Path, text: &[u8]) -> io::Result<()> {
    let existing = path.metadata().ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return std::fs::write(path, text);
    }
    // Through a link, its target is the file to replace.
    let path = if existing.is_some() { path.canonicalize()? } else { std::path::absolute(path)? };
    let create = |path: &Path| std::fs::File::create_new(path);
    let mut file = tempfile::Builder::new().make_in(path.parent().unwrap_or(&path), create)?;
    file.write_all(text)?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.persist(path).map(drop).map_err(|failure| failure.error)
}

pub fn is_same_file(a: &Path, b: &Path) -> bool {
    !is_standard(a) && a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}
