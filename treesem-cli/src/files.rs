//! Reading the inputs and writing the result.

use std::io::{self, Write};
use std::path::Path;
use treesem_compiler::tool::{Fallible, Message, SourceFile};

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn name(path: &Path) -> String {
    if is_standard(path) { "<stdin>".to_owned() } else { path.display().to_string() }
}

pub fn read(path: &Path, max_bytes: u64) -> Fallible<SourceFile> {
    let text = treesem_runtime::read_source(path, max_bytes).map_err(cannot_read(path))?;
    Ok(SourceFile { name: name(path), text })
}

pub fn read_bytes(path: &Path, max_bytes: u64) -> Fallible<Vec<u8>> {
    treesem_runtime::private::read_bytes(path, max_bytes).map_err(cannot_read(path))
}

fn cannot_read(path: &Path) -> impl Fn(io::Error) -> Box<Message> {
    move |cause| Message::error(format!("cannot read `{}`: {cause}", name(path)))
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
    treesem_runtime::private::replace_file(path, text)
        .map_err(|cause| Message::error(format!("cannot write `{}`: {cause}", path.display())))
}

pub fn is_same_file(a: &Path, b: &Path) -> bool {
    !is_standard(a) && a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}
