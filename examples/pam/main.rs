//! A compiler for Pam, a small language of integers and loops, and a machine to run the result.

mod code;
#[path = "../common/mod.rs"]
mod common;
mod machine;
mod parser;
mod semantics;

use std::process::ExitCode;

const USAGE: &str = "\
usage: pam FILE          print the listing
       pam --run FILE    run it, reading integers from standard input";

fn main() -> ExitCode {
    let arguments = common::arguments();
    let (path, should_run) = match &arguments[..] {
        [flag, path] | [path, flag] if flag == "--run" => (path, true),
        [path] if !path.starts_with("--") => (path, false),
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    common::run_on_file(path, |source, out| {
        let tree = parser::parse(source)?;
        let code = semantics::pam::evaluate(&tree).into_root().code;
        if should_run {
            machine::run(&code, std::io::stdin().lock(), out)
        } else {
            write!(out, "{code}").map_err(common::Failure::Output)
        }
    })
}
