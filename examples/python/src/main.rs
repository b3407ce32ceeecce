//! Prints the scope errors of Python files.

use python_scopes::analysis::scopes;
use python_scopes::{json, source};
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;
use std::time::{Duration, Instant};
use treesem::{Diagnostic, Sources};

const USAGE: &str = "\
usage: python-scopes FILE...                 print the scope errors
       python-scopes --json FILE...          print each file's errors and symbol tables on a line
       python-scopes --time FILE...          print the seconds that the analysis takes
       python-scopes inspect FILE -o PAGE    write a web page with every attribute";

/// Dropping ruff's tree recurses, at worst once for each byte.
const STACK_PER_BYTE: usize = 256;

#[derive(Clone, Copy, PartialEq)]
enum Job<'a> {
    Inspect(&'a Path),
    Check,
    Json,
    Time,
}

fn main() -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    let (job, files) = match arguments.first().and_then(|first| first.to_str()) {
        Some("inspect") => match &arguments[1..] {
            [file, flag, page] | [flag, page, file] if flag == "-o" => {
                (Job::Inspect(page.as_ref()), std::slice::from_ref(file))
            }
            _ => (Job::Check, &[][..]),
        },
        Some("--json") => (Job::Json, &arguments[1..]),
        Some("--time") => (Job::Time, &arguments[1..]),
        Some("--help" | "-h") => return finish(writeln!(io::stdout(), "{USAGE}").map(|()| true)),
        Some(flag) if flag.starts_with("--") => (Job::Check, &[][..]),
        _ => (Job::Check, &arguments[..]),
    };
    if files.is_empty() {
        eprintln!("{USAGE}");
        return ExitCode::from(2);
    }
    finish(run(job, files, &mut io::BufWriter::new(io::stdout().lock())))
}

fn finish(result: io::Result<bool>) -> ExitCode {
    match result {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => eprintln!("error: {cause}"),
        Ok(false) => {}
        _ => return ExitCode::SUCCESS,
    }
    ExitCode::FAILURE
}

/// Returns whether all went well.
fn run(job: Job<'_>, files: &[OsString], out: &mut dyn Write) -> io::Result<bool> {
    let mut is_fine = true;
    let mut spent = Duration::ZERO;
    for path in files.iter().map(Path::new) {
        is_fine &= match source::read(path) {
            Ok(text) => stacker::grow((8 << 20) + STACK_PER_BYTE * text.len(), || {
                analyse(job, path, text, &mut spent, out)
            })?,
            Err(cause) => writeln!(io::stderr(), "error: cannot read {}: {cause}", path.display())
                .map(|()| false)?,
        };
    }
    if job == Job::Time {
        writeln!(out, "{}", spent.as_secs_f64())?;
    }
    out.flush().map(|()| is_fine)
}

fn analyse(
    job: Job<'_>,
    path: &Path,
    text: String,
    spent: &mut Duration,
    out: &mut dyn Write,
) -> io::Result<bool> {
    let name = path.to_string_lossy();
    let mut sources = Sources::new();
    let file = sources.add(&*name, text);
    let parsed = match ruff_python_parser::parse_module(sources.text(file)) {
        Ok(parsed) => parsed,
        Err(fault) => {
            sources.print(&[Diagnostic::new(
                fault.location.to_std_range(),
                format!("syntax error: {}", fault.error),
            )]);
            return Ok(false);
        }
    };
    if let Job::Inspect(page) = job {
        return scopes::inspect(parsed.syntax()).save(&sources, page).map(|()| true);
    }
    let start = Instant::now();
    let attributed = scopes::evaluate(parsed.syntax());
    *spent += start.elapsed();
    let errors = attributed.diagnostics();
    match job {
        Job::Check => sources.print(errors),
        Job::Time | Job::Inspect(_) => {}
        Job::Json => {
            let error = |it: &Diagnostic| {
                let (line, _) = sources.line_column(it.span);
                serde_json::json!({ "line": line, "message": it.message })
            };
            let name = serde_json::json!(name);
            let errors = serde_json::Value::from_iter(errors.iter().map(error));
            writeln!(
                out,
                r#"{{"file":{name},"errors":{errors},"scope":{}}}"#,
                json::scope(attributed.root().tables)
            )?;
        }
    }
    Ok(job != Job::Check || errors.is_empty())
}
