use crate::common;
use pest::pratt_parser::{Assoc, Op, PrattParser};
use std::sync::LazyLock;
use treesem::Diagnostic;

#[derive(pest_derive::Parser)]
#[grammar = "examples/oberon0/oberon0.pest"]
struct Parser;

pub static OPERATORS: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    PrattParser::new()
        .op(Op::infix(Rule::relation, Assoc::Left))
        .op(Op::infix(Rule::weak, Assoc::Left))
        .op(Op::prefix(Rule::sign))
        .op(Op::infix(Rule::strong, Assoc::Left))
        .op(Op::prefix(Rule::not))
        .op(Op::postfix(Rule::field) | Op::postfix(Rule::index))
});

pub fn parse(source: &str) -> Result<pest::iterators::Pair<'_, Rule>, Diagnostic> {
    check_comments(source)?;
    check_nesting(source)?;
    common::parse::<Parser, _>(Rule::module, source, describe)
}

fn check_comments(source: &str) -> Result<(), Diagnostic> {
    let mut open = Vec::new();
    for (at, token) in common::tokens(source) {
        match token {
            "(*" => open.push(at),
            "*)" => drop(open.pop()),
            _ => {}
        }
    }
    let unclosed = |&at: &usize| Diagnostic::new(at..at + 2, "this comment has no end");
    open.first().map(unclosed).map_or(Ok(()), Err)
}

fn check_nesting(source: &str) -> Result<(), Diagnostic> {
    let mut comments = 0;
    // An array type has no closing word: it ends with the declaration or record that it is in.
    let mut arrays = vec![0_isize];
    common::check_nesting(source, |token| match token {
        "(*" | "*)" => {
            let change = if token == "(*" { 1 } else { -comments.min(1) };
            comments += change;
            change
        }
        _ if comments > 0 => 0,
        "(" | "[" | "IF" | "WHILE" | "FOR" | "CASE" | "PROCEDURE" | "RECORD" => {
            arrays.push(0);
            1
        }
        ")" | "]" | "END" => -1 - arrays.pop().unwrap_or(0),
        "ARRAY" => {
            arrays.last_mut().into_iter().for_each(|count| *count += 1);
            1
        }
        ";" => -arrays.last_mut().map_or(0, std::mem::take),
        _ => 0,
    })
}

fn describe(rule: &Rule) -> String {
    let text = match rule {
        Rule::_semicolon => "`;`",
        Rule::_comma => "`,`",
        Rule::_colon => "`:`",
        Rule::_becomes => "`:=`",
        Rule::_equals => "`=`",
        Rule::_dot => "`.`",
        Rule::_dots => "`..`",
        Rule::_bar => "`|`",
        Rule::_open => "`(`",
        Rule::_close => "`)`",
        Rule::_bracket => "`]`",
        Rule::by_reference => "`VAR`",
        Rule::EOI => "the end of the file",
        Rule::relation | Rule::weak | Rule::strong => "an operator",
        Rule::field | Rule::index => "a selector",
        Rule::expr | Rule::fixed | Rule::number | Rule::not | Rule::sign => "an expression",
        other => match format!("{other:?}").trim_start_matches("r#").strip_prefix('_') {
            Some(keyword) => return format!("`{}`", keyword.to_uppercase()),
            None if matches!(other, Rule::name | Rule::usage) => "a name",
            None => return format!("{other:?}"),
        },
    };
    text.into()
}
