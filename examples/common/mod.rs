//! What the two compilers share: reading a file, parsing it safely, and showing errors.

mod syntax;

pub use syntax::*;

use std::io::{self, Write};
use std::process::ExitCode;
use treesem::{Diagnostic, Sources};

const MAX_SOURCE_BYTES: u64 = 64 << 20;
/// pest recurses. This is enough for the deepest nesting that we accept, in a debug build.
const PARSER_STACK_BYTES: usize = 256 << 20;

/// Why a job ended early.
pub enum Failure {
    Source(Vec<Diagnostic>),
    Output(io::Error),
    Page(io::Error),
}

impl<E: Into<Diagnostic>> From<E> for Failure {
    fn from(error: E) -> Self {
        Failure::Source(vec![error.into()])
    }
}

pub fn arguments() -> Vec<String> {
    std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()).collect()
}

/// Writes the inspector's page for a file.
pub fn inspect(
    path: &str,
    page: &str,
    job: impl FnOnce(&str) -> Result<treesem::Inspection, Failure>,
) -> ExitCode {
    run_on_file(path, |source, _| {
        let mut sources = Sources::new();
        sources.add(path, source);
        job(source)?.save(&sources, page).map_err(Failure::Page)
    })
}

/// Gives `job` the text of a file and standard output, and reports how it failed.
pub fn run_on_file(
    path: &str,
    job: impl FnOnce(&str, &mut dyn Write) -> Result<(), Failure>,
) -> ExitCode {
    let mut sources = Sources::new();
    let mut out = io::BufWriter::new(io::stdout().lock());
    let cause = match treesem::read_source(path, MAX_SOURCE_BYTES)
        .map(|text| sources.add(path, text))
    {
        Err(cause) => format!("cannot read {path}: {cause}"),
        Ok(file) => {
            let result = stacker::grow(PARSER_STACK_BYTES, || job(sources.text(file), &mut out));
            match result.and(out.flush().map_err(Failure::Output)) {
                Err(Failure::Source(errors)) => {
                    sources.print(&errors);
                    return ExitCode::FAILURE;
                }
                Err(Failure::Page(cause)) => format!("cannot write the page: {cause}"),
                Err(Failure::Output(cause)) if cause.kind() != io::ErrorKind::BrokenPipe => {
                    cause.to_string()
                }
                _ => return ExitCode::SUCCESS,
            }
        }
    };
    // Nobody is left to tell if standard error is closed.
    let _ = writeln!(io::stderr(), "error: {cause}");
    ExitCode::FAILURE
}
