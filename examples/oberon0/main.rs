//! A compiler from Oberon-0 to C, after the LDTA 2011 tool challenge.

mod c;
#[path = "../common/mod.rs"]
mod common;
mod constants;
mod desugar;
mod grammar;
mod names;
mod operators;
mod parser;
mod semantics;
mod types;

use common::Failure;
use std::process::ExitCode;

const USAGE: &str = "\
usage: oberon0 check FILE              report all errors
       oberon0 c FILE                  print the program in C
       oberon0 inspect FILE -o PAGE    write a web page with every attribute";

fn main() -> ExitCode {
    let (path, should_print) = match &common::arguments()[..] {
        [job, path] if job == "check" || job == "c" => (path.clone(), job == "c"),
        [job, path, flag, page] | [job, flag, page, path] if job == "inspect" && flag == "-o" => {
            return common::inspect(path, page, |source| {
                Ok(semantics::ast::inspect(&semantics::ast::from_pest(parser::parse(source)?)?))
            });
        }
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    common::run_on_file(&path, |source, out| {
        let tree = semantics::ast::from_pest(parser::parse(source)?)?;
        let evaluated = semantics::ast::evaluate(&tree);
        match evaluated.diagnostics() {
            errors @ [_, ..] => Err(Failure::Source(errors.to_vec())),
            _ if should_print => {
                let simple = semantics::ast::desugar(&evaluated);
                write!(out, "{}", semantics::ast::evaluate(&simple).root().output)
                    .map_err(Failure::Output)
            }
            _ => Ok(()),
        }
    })
}
