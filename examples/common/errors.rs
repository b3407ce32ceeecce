//! Errors in a source file, and their printed form.

use pest::RuleType;
use pest::error::{ErrorVariant, InputLocation};
use std::fmt::Write;
use std::ops::Range;

/// How many characters of a long line are shown on each side of an error's start.
const CONTEXT: usize = 70;

pub struct Error {
    pub span: Range<usize>,
    pub message: String,
}

impl From<treesem::ConversionError> for Error {
    fn from(error: treesem::ConversionError) -> Self {
        Error { span: error.span.range(), message: error.message }
    }
}

/// The word, comment bracket or single character that starts at this offset.
pub fn token_at(source: &str, at: usize) -> &str {
    let rest = &source[at..];
    let length = match rest.bytes().take_while(u8::is_ascii_alphanumeric).count() {
        0 if rest.starts_with("(*") || rest.starts_with("*)") => 2,
        0 => rest.chars().next().map_or(0, char::len_utf8),
        word => word,
    };
    &rest[..length]
}

pub fn syntax_error<R: RuleType>(
    source: &str,
    error: &pest::error::Error<R>,
    describe: fn(&R) -> String,
) -> Error {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    let token = token_at(source, at);
    let found: String = match token {
        "" => "end of file".into(),
        _ => format!("`{}`", token.chars().take(CONTEXT).collect::<String>().escape_debug()),
    };
    let message = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } if !positives.is_empty() => {
            let mut expected: Vec<String> = positives.iter().map(describe).collect();
            expected.sort();
            expected.dedup();
            format!("syntax error: unexpected {found}; expected {}", expected.join(" or "))
        }
        ErrorVariant::CustomError { message } => format!("syntax error: {message}"),
        _ => format!("syntax error: unexpected {found}"),
    };
    Error { span: at..at + token.len(), message }
}

/// `FILE:LINE:COLUMN: error: ...` and an excerpt for each error, in source order.
pub fn render(path: &str, source: &str, mut errors: Vec<Error>) -> String {
    errors.sort_by_key(|error| error.span.start);
    let (mut text, mut offset, mut line, mut column) = (String::new(), 0, 1, 1);
    for Error { span, message } in errors {
        for passed in source[offset..span.start].chars() {
            (line, column) = if passed == '\n' { (line + 1, 1) } else { (line, column + 1) };
        }
        offset = span.start;
        let before = within_line(source[..offset].chars().rev());
        let before: String = before.chars().rev().collect();
        let after = within_line(source[offset..].chars());
        let marked = source[span].chars().take(after.chars().count()).count().max(1);
        let (indent, marks) = (" ".repeat(before.chars().count()), "^".repeat(marked));
        let _ = writeln!(text, "{path}:{line}:{column}: error: {message}");
        let _ = writeln!(text, "{line:>7} | {before}{after}\n        | {indent}{marks}");
    }
    text
}

fn within_line(characters: impl Iterator<Item = char>) -> String {
    let line = characters.take_while(|&c| c != '\n').take(CONTEXT);
    line.map(|c| if c.is_control() { ' ' } else { c }).collect()
}
