//! Random specifications must mean the same to the interpreter, to both translations, and to the
//! code that the macro generates.
//!
//! `TREESEM_CASES` sets the number of interpreter cases, `TREESEM_SPECS` the number of compiled
//! specifications, and `TREESEM_SEED` the first seed.

mod classic;
mod compiled;
mod embedded;
mod generate;
mod model;
#[path = "../support/scratch.rs"]
mod scratch;
mod translations;

use scratch::setting;
use std::collections::BTreeMap;
use treesem_compiler::tool::{self, Purpose, SourceFile, Specification};

fn try_load(name: &str, text: &str) -> Result<Specification, String> {
    let file = SourceFile { name: name.into(), text: text.into() };
    let loaded =
        tool::load(file, None, Purpose::Inspect, &|_| Err(std::io::ErrorKind::NotFound.into()));
    let errors = loaded.messages.iter().filter(|message| message.is_error);
    let errors: Vec<String> =
        errors.map(|error| format!("{} {:?}", error.text, error.notes)).collect();
    loaded
        .specification
        .filter(Specification::is_ase)
        .ok_or_else(|| format!("{errors:#?} in\n{text}"))
}

fn load(name: &str, text: &str) -> Specification {
    try_load(name, text).unwrap_or_else(|errors| panic!("{errors}"))
}

/// The values by `PATH symbol.attribute`, or the message if evaluation stops.
fn run(specification: &Specification, tree: &str) -> Result<BTreeMap<String, String>, String> {
    let output = specification.run(SourceFile { name: "tree".into(), text: tree.into() }, false);
    let lines = output.map_err(|message| message.text)?.value;
    let values = lines
        .lines()
        .map(|line| line.split_once(" = ").unwrap())
        .filter(|&(_, value)| value != "?");
    Ok(values.map(|(key, value)| (key.to_owned(), value.to_owned())).collect())
}
