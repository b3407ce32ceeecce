//! Parsing with pest, with errors in the language's own words.

use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::Pair;
use pest::{Parser, RuleType};
use treesem::Diagnostic;

const MAX_NESTING: usize = 2_000;
const MAX_QUOTED: usize = 70;

/// Parses the whole source. `describe` gives a rule's name in a syntax error.
pub fn parse<P: Parser<R>, R: RuleType>(
    start: R,
    source: &str,
    describe: fn(&R) -> String,
) -> Result<Pair<'_, R>, Diagnostic> {
    let error = match P::parse(start, source) {
        Ok(mut pairs) => return Ok(pairs.next().expect("the start rule makes a pair")),
        Err(error) => error,
    };
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    let token = token_at(source, at);
    let found: String = match token {
        "" => "end of file".into(),
        _ => format!("`{}`", token.chars().take(MAX_QUOTED).collect::<String>().escape_debug()),
    };
    let message = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } if !positives.is_empty() => {
            let mut expected: Vec<String> = positives.iter().map(describe).collect();
            expected.sort();
            expected.dedup();
            format!("unexpected {found}; expected {}", expected.join(" or "))
        }
        ErrorVariant::CustomError { message } => message.clone(),
        _ => format!("unexpected {found}"),
    };
    Err(Diagnostic::new(at..at + token.len(), format!("syntax error: {message}")))
}

/// Refuses a source that nests too deeply. `change` says how many levels a word or sign opens.
pub fn check_nesting(
    source: &str,
    mut change: impl FnMut(&str) -> isize,
) -> Result<(), Diagnostic> {
    let mut depth = 0_usize;
    for (at, token) in tokens(source) {
        depth = depth.saturating_add_signed(change(token));
        if depth > MAX_NESTING {
            let message = format!("this is nested deeper than the limit of {MAX_NESTING} levels");
            return Err(Diagnostic::new(at..at + token.len(), message));
        }
    }
    Ok(())
}

/// The words, comment brackets and single characters of the source, with their offsets.
pub fn tokens(source: &str) -> impl Iterator<Item = (usize, &str)> {
    let token = |at: usize| (at < source.len()).then(|| (at, token_at(source, at)));
    std::iter::successors(token(0), move |(at, text)| token(at + text.len()))
}

fn token_at(source: &str, at: usize) -> &str {
    let rest = &source[at..];
    let length = match rest.bytes().take_while(u8::is_ascii_alphanumeric).count() {
        0 if rest.starts_with("(*") || rest.starts_with("*)") => 2,
        0 => rest.chars().next().map_or(0, char::len_utf8),
        word => word,
    };
    &rest[..length]
}
