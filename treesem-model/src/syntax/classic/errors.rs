//! Limits, and pest's errors in the words of the notation.

use super::Rule;
use crate::support::diagnostics::{Diagnostic, Loc, error};
use crate::support::limits::{MAX_NESTING, too_deep};
use pest::error::{Error, ErrorVariant, InputLocation};

/// Runs before pest, which recurses on nested calls.
pub fn check_nesting(text: &str) -> Result<(), Diagnostic> {
    let mut depth = 0_usize;
    let mut offset = 0;
    for line in text.split_inclusive('\n') {
        for (at, byte) in line.split("//").next().unwrap_or(line).bytes().enumerate() {
            match byte {
                b'(' if depth == MAX_NESTING => {
                    return Err(too_deep(Loc::Text(offset + at, offset + at + 1)));
                }
                b'(' => depth += 1,
                b')' => depth = depth.saturating_sub(1),
                _ => {}
            }
        }
        offset += line.len();
    }
    Ok(())
}

pub fn syntax_error(cause: &Error<Rule>, text: &str) -> Diagnostic {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = cause.location;
    let ErrorVariant::ParsingError { positives, .. } = &cause.variant else {
        return error(Loc::Text(at, at), cause.variant.message());
    };
    let mut expected: Vec<&str> = positives.iter().map(|&rule| describe(rule)).collect();
    expected.sort_unstable();
    expected.dedup();
    unexpected(
        text,
        at,
        &if expected.is_empty() { "something else".to_owned() } else { expected.join(" or ") },
    )
}

/// The error for the word or character at this offset.
pub fn unexpected(text: &str, at: usize, expected: &str) -> Diagnostic {
    let word = text[at..].split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or("");
    let found = match text[at..].chars().next() {
        Some(c) if word.is_empty() => &text[at..at + c.len_utf8()],
        _ => word,
    };
    let loc = Loc::Text(at, at + found.len());
    let found = match found {
        "" => "the end of the file".to_owned(),
        "\u{FFFD}" => {
            return error(loc, "this byte is not valid UTF-8").help("save the file as UTF-8");
        }
        found => format!("`{}`", found.chars().take(40).collect::<String>().escape_debug()),
    };
    error(loc, format!("expected {expected}, found {found}"))
}

fn describe(rule: Rule) -> &'static str {
    match rule {
        Rule::EOI => "the end of the file",
        Rule::number => "a number",
        Rule::derives => "`::=`",
        Rule::leads_to => "`-->`",
        Rule::becomes => "`:=`",
        Rule::semicolon => "`;`",
        Rule::colon => "`:`",
        Rule::comma => "`,`",
        Rule::dot => "`.`",
        Rule::equals => "`=`",
        Rule::at | Rule::action => "`@`",
        Rule::up | Rule::upward => "`^`",
        Rule::hash | Rule::downward => "`#`",
        Rule::open_paren => "`(`",
        Rule::close_paren => "`)`",
        Rule::open_bracket | Rule::pattern | Rule::guard => "`[`",
        Rule::close_bracket => "`]`",
        Rule::open_angle => "`<`",
        Rule::close_angle => "`>`",
        Rule::attribute_word => "`attribute types`",
        Rule::types_word => "`types`",
        Rule::grammar_word | Rule::traversal_file => "`grammar`",
        Rule::end_grammar => "`end_grammar`",
        Rule::traverse_word | Rule::traversal => "`traverse`",
        Rule::order_word => "`preorder`, `inorder` or `postorder`",
        Rule::end_traverse => "`end_traverse`",
        Rule::reverse_word | Rule::reversal => "`reverse`",
        Rule::fn_word | Rule::call => "`fn`",
        Rule::rules_word => "`rules`",
        Rule::selur_word => "`selur`",
        Rule::production | Rule::rule_production | Rule::rule_file => "a production",
        Rule::assignment | Rule::definition => "an assignment",
        Rule::reference | Rule::rule_reference => "an attribute",
        _ => "a name",
    }
}
