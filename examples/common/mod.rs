//! What the two compilers share: reading a file, parsing it safely, and showing errors.

mod errors;

pub use errors::Error;

use pest::iterators::Pair;
use pest::{Parser, RuleType};
use std::io::{self, Write};
use std::process::ExitCode;

const MAX_SOURCE_BYTES: u64 = 64 << 20;
const MAX_NESTING: usize = 2_000;
/// pest recurses. This is enough for `MAX_NESTING` levels in a debug build.
const PARSER_STACK_BYTES: usize = 256 << 20;

/// Why a job ended early.
pub enum Failure {
    Source(Vec<Error>),
    Output(io::Error),
}

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        Failure::Source(vec![error.into()])
    }
}

pub fn arguments() -> Vec<String> {
    std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()).collect()
}

/// Gives `job` the text of a file and standard output, and reports how it failed.
pub fn run_on_file(
    path: &str,
    job: impl FnOnce(&str, &mut dyn Write) -> Result<(), Failure> + Send,
) -> ExitCode {
    let fail = |message: String| {
        // Nobody is left to tell if standard error is closed.
        let _ = io::stderr().write_all(message.as_bytes());
        ExitCode::FAILURE
    };
    let source = match treesem::read_source(path, MAX_SOURCE_BYTES) {
        Ok(source) => source,
        Err(cause) => return fail(format!("error: cannot read {path}: {cause}\n")),
    };
    let buffered = || {
        let mut out = io::BufWriter::new(io::stdout().lock());
        let result = job(&source, &mut out);
        result.and(out.flush().map_err(Failure::Output))
    };
    let result = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(PARSER_STACK_BYTES);
        let thread = thread.spawn_scoped(scope, buffered).map_err(Failure::Output)?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Source(errors)) => fail(errors::render(path, &source, errors)),
        Err(Failure::Output(cause)) if cause.kind() == io::ErrorKind::BrokenPipe => {
            ExitCode::SUCCESS
        }
        Err(Failure::Output(cause)) => fail(format!("error: {cause}\n")),
    }
}

/// Parses the whole source. `describe` gives a rule's name in a syntax error.
pub fn parse<P: Parser<R>, R: RuleType>(
    start: R,
    source: &str,
    describe: fn(&R) -> String,
) -> Result<Pair<'_, R>, Error> {
    match P::parse(start, source) {
        Ok(mut pairs) => Ok(pairs.next().expect("the start rule makes a pair")),
        Err(error) => Err(errors::syntax_error(source, &error, describe)),
    }
}

/// Refuses a source that nests too deeply. `change` says how many levels a word or sign opens.
pub fn check_nesting(source: &str, mut change: impl FnMut(&str) -> isize) -> Result<(), Error> {
    let mut depth = 0_usize;
    for (at, token) in tokens(source) {
        depth = depth.saturating_add_signed(change(token));
        if depth > MAX_NESTING {
            let message = format!("this is nested deeper than the limit of {MAX_NESTING} levels");
            return Err(Error { span: at..at + token.len(), message });
        }
    }
    Ok(())
}

/// The words, comment brackets and single characters of the source, with their offsets.
pub fn tokens(source: &str) -> impl Iterator<Item = (usize, &str)> {
    let token = |at: usize| (at < source.len()).then(|| (at, errors::token_at(source, at)));
    std::iter::successors(token(0), move |(at, text)| token(at + text.len()))
}
