//! The `treesem` command.

mod arguments;
mod files;
mod format;
mod messages;
mod page;
mod report;
mod saved;

use arguments::{Arguments, Command, Spec};
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};
use std::path::Path;
use std::process::ExitCode;
use treesem_compiler::MAX_SPECIFICATION_BYTES;
use treesem_compiler::tool::{
    self, Fallible, Loaded, MAX_TREE_BYTES, Output, Purpose, Specification,
};

/// Formatting the longest statement that the limits allow takes this much in syn and prettyplease.
const EXPAND_STACK_BYTES: usize = 256 << 20;

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    let succeeded = match command {
        Command::Expand { .. } => match std::thread::Builder::new()
            .stack_size(EXPAND_STACK_BYTES)
            .spawn(move || report(&command))
        {
            Ok(thread) => thread.join().unwrap_or(false),
            Err(cause) => {
                messages::show(&tool::Message::error(format!(
                    "`expand` needs 256 MiB of address space for its stack: {cause}"
                )));
                false
            }
        },
        _ => report(&command),
    };
    if succeeded { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn report(command: &Command) -> bool {
    execute(command).unwrap_or_else(|message| {
        messages::show(&message);
        false
    })
}

/// `Ok(false)` is a failure whose messages are already shown.
fn execute(command: &Command) -> Fallible<bool> {
    let (spec, tree) = match command {
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "treesem", &mut script);
            return files::write(None, &script).map(|()| true);
        }
        Command::Fmt(arguments) => return Ok(format::run(arguments)),
        Command::Check { spec, .. }
        | Command::Translate { spec }
        | Command::Expand { spec }
        | Command::Sample { spec, .. } => (spec, None),
        Command::Run { spec, tree, .. } | Command::View { spec, tree } => {
            (spec, Some(tree.as_path()))
        }
        Command::Graph { spec, tree } => (spec, tree.as_deref()),
    };
    check_paths(spec, tree);
    let Loaded { mut messages, specification } = load(spec, command)?;
    if let Command::Check { json, details, .. } = command {
        messages.iter().for_each(messages::show);
        let report = specification.as_ref().map(Specification::report).transpose()?;
        let text = if *json {
            report::to_json(report.as_ref(), &messages)
        } else {
            report.iter().map(|report| report::to_text(report, *details)).collect()
        };
        if !text.is_empty() {
            files::write(spec.output.as_deref(), text.as_bytes())?;
        }
        return Ok(specification.is_some_and(|specification| specification.is_ase()));
    }

    // The other commands work on rules that are not ASE, and then have no need to say so.
    let needs_passes = matches!(command, Command::Translate { .. } | Command::Expand { .. });
    let specification =
        specification.filter(|specification| specification.is_ase() || !needs_passes);
    messages.retain(|message| specification.is_none() || !message.is_error);
    messages.iter().for_each(messages::show);
    let Some(specification) = specification else { return Ok(false) };
    let text = produce(command, &specification)?;
    files::write(spec.output.as_deref(), text.as_bytes()).map(|()| true)
}

fn produce(command: &Command, specification: &Specification) -> Fallible<String> {
    if !matches!(command, Command::Expand { .. } | Command::Sample { .. }) {
        specification.check_is_translatable()?;
    }
    let read_tree = |path| files::read(path, MAX_TREE_BYTES);
    match command {
        Command::Translate { .. } => specification.translate(),
        Command::Expand { .. } => Ok(specification.expand().unwrap_or_default()),
        Command::Sample { seed, size, .. } => specification.sample(*seed, *size),
        Command::Graph { tree, .. } => {
            specification.graph(tree.as_deref().map(read_tree).transpose()?)
        }
        Command::Run { tree, root, .. } => specification.run(read_tree(tree)?, *root).map(warn),
        Command::View { tree, .. } => {
            Ok(page::render(&warn(specification.trace(read_tree(tree)?)?)))
        }
        Command::Check { .. } | Command::Fmt(_) | Command::Completions { .. } => {
            unreachable!("`execute` finishes these")
        }
    }
}

fn warn<T>(output: Output<T>) -> T {
    output.warnings.iter().for_each(messages::show);
    output.value
}

fn load(spec: &Spec, command: &Command) -> Fallible<Loaded> {
    let purpose =
        if matches!(command, Command::Expand { .. }) { Purpose::Expand } else { Purpose::Inspect };
    let read = |path: &Path| treesem_runtime::read_source(path, MAX_SPECIFICATION_BYTES);
    Ok(tool::load(
        files::read(&spec.path, MAX_SPECIFICATION_BYTES)?,
        spec.module.as_deref(),
        purpose,
        &read,
    ))
}

fn check_paths(spec: &Spec, tree: Option<&Path>) {
    let refuse = |reason| Arguments::command().error(ErrorKind::ArgumentConflict, reason).exit();
    if files::is_standard(&spec.path) && tree.is_some_and(files::is_standard) {
        refuse("only one of SPEC and TREE can be `-`");
    }
    let mut inputs = tree.into_iter().chain([spec.path.as_path()]);
    if spec
        .output
        .as_deref()
        .is_some_and(|output| inputs.any(|input| files::is_same_file(input, output)))
    {
        refuse("the output would replace an input");
    }
}
