//! A compiler for Pam, a small language of integers and loops, and a machine to run the result.

mod code;
#[path = "../common/mod.rs"]
mod common;
mod grammar;
mod interpreter;
mod liveness;
mod machine;
mod parser;
mod semantics;

use common::Failure;
use machine::Machine;
use std::io::Write;
use std::process::ExitCode;

const USAGE: &str = "\
usage: pam FILE                    print the listing
       pam --run FILE              run it, reading integers from standard input
       pam --interpret FILE        the same, on the tree
       pam --dead FILE             print the line of each assignment whose value is never read
       pam inspect FILE -o PAGE    write a web page with the compiler's attributes";

fn main() -> ExitCode {
    let arguments = common::arguments();
    let is_flag = |word: &str| ["--run", "--interpret", "--dead"].contains(&word);
    let (path, flag) = match &arguments[..] {
        [flag, path] | [path, flag] if is_flag(flag) => (path, flag.as_str()),
        [path] if !path.starts_with("--") => (path, ""),
        [job, path, flag, page] | [job, flag, page, path] if job == "inspect" && flag == "-o" => {
            return common::inspect(path, page, |source| {
                Ok(semantics::pam::inspect(&semantics::pam::from_pest(parser::parse(source)?)?))
            });
        }
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    common::run_on_file(path, |source, out| {
        let pair = parser::parse(source)?;
        let input = &mut std::io::stdin().lock();
        if flag == "--dead" {
            return print_dead(source, &liveness::pam::from_pest(pair)?, out);
        } else if flag == "--interpret" {
            let tree = interpreter::pam::from_pest(pair)?;
            return interpreter::pam::evaluate(&tree, &mut Machine::new(input, out)).map(drop);
        }
        let code = semantics::pam::evaluate(&semantics::pam::from_pest(pair)?).into_root().code;
        if flag == "--run" {
            Machine::new(input, out).run(&code)
        } else {
            write!(out, "{code}").map_err(Failure::Output)
        }
    })
}

fn print_dead(
    source: &str,
    tree: &treesem::Tree<liveness::pam::Program<'_>>,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let lines = treesem::LineIndex::new(source);
    for target in liveness::pam::evaluate(tree).into_root().dead {
        // The line is that of the `:=` after the target.
        let rest = &source[target.range().end..];
        let sign = source.len() - rest.trim_start().len();
        writeln!(out, "{}", lines.line_column(sign).0).map_err(Failure::Output)?;
    }
    Ok(())
}
