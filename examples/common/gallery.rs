//! What the one-file examples share: taking an input, and printing a result or an error.

use std::io::Write;
use std::process::ExitCode;

pub type Answer = Result<String, Box<dyn std::error::Error>>;

pub fn main(default_input: &str, run: fn(&str) -> Answer) -> ExitCode {
    let input = std::env::args_os().nth(1).map(|word| word.to_string_lossy().into_owned());
    let (printed, status) = match run(input.as_deref().unwrap_or(default_input)) {
        Ok(text) => (writeln!(std::io::stdout(), "{text}"), ExitCode::SUCCESS),
        Err(error) => (writeln!(std::io::stderr(), "error: {error}"), ExitCode::FAILURE),
    };
    printed.map_or(ExitCode::FAILURE, |()| status)
}

/// Fails with a `LINE:COLUMN: message` line for each diagnostic, if there are any.
#[allow(dead_code, reason = "not every example reports")]
pub fn no_diagnostics(diagnostics: &[treesem::Diagnostic], source: &str) -> Result<(), String> {
    let index = treesem::LineIndex::new(source);
    let lines = diagnostics.iter().map(|diagnostic| {
        let (line, column) = index.line_column(diagnostic.span.range().start);
        format!("{line}:{column}: {diagnostic}")
    });
    if diagnostics.is_empty() { Ok(()) } else { Err(lines.collect::<Vec<_>>().join("\n")) }
}
