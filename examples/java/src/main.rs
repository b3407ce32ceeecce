//! Checks the type names in folders of Java sources.

use java_types::analysis::java;
use java_types::project::Project;
use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Instant;

const USAGE: &str = "\
usage: java-types FOLDER...           report cyclic inheritance, and types that are not among the sources
       java-types --uses FOLDER...    print the file, offset and declaration of each type name
       java-types --time FOLDER...    print the seconds that the analysis takes";

#[derive(Clone, Copy, PartialEq)]
enum Job {
    Check,
    Uses,
    Time,
}

fn main() -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    let (job, folders) = match arguments.first().and_then(|first| first.to_str()) {
        Some("--uses") => (Job::Uses, &arguments[1..]),
        Some("--time") => (Job::Time, &arguments[1..]),
        Some("--help" | "-h") => {
            println!("{USAGE}");
            return ExitCode::SUCCESS;
        }
        Some(flag) if flag.starts_with("--") => (Job::Check, &[][..]),
        _ => (Job::Check, &arguments[..]),
    };
    if folders.is_empty() {
        eprintln!("{USAGE}");
        return ExitCode::from(2);
    }
    match run(job, &Project::read(folders), &mut io::BufWriter::new(io::stdout().lock())) {
        Ok(true) => return ExitCode::SUCCESS,
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => return ExitCode::SUCCESS,
        Err(cause) => eprintln!("error: {cause}"),
        Ok(false) => {}
    }
    ExitCode::FAILURE
}

/// Returns whether all went well.
fn run(job: Job, project: &Project, out: &mut dyn Write) -> io::Result<bool> {
    let Project { sources, unreadable, syntax_errors, .. } = project;
    unreadable.iter().for_each(|message| eprintln!("error: {message}"));
    sources.print(syntax_errors);
    let roots = project.roots();
    let start = Instant::now();
    let attributed = java::evaluate(&roots);
    match job {
        Job::Check => sources.print(attributed.diagnostics()),
        Job::Time => writeln!(out, "{}", start.elapsed().as_secs_f64())?,
        Job::Uses => {
            for (span, name) in attributed.root().uses {
                let answer = name.map_or("?".into(), |it| attributed.root().names.in_full(it));
                writeln!(out, "{}\t{}\t{answer}", sources.name(span.file()), span.range().start)?;
            }
        }
    }
    let has_findings = job == Job::Check && !attributed.diagnostics().is_empty();
    out.flush().map(|()| unreadable.is_empty() && syntax_errors.is_empty() && !has_findings)
}
