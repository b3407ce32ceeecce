use super::common;
use pest::pratt_parser::{Assoc, Op, PrattParser};
use std::sync::LazyLock;
use treesem::Diagnostic;

#[derive(pest_derive::Parser)]
#[grammar = "examples/pam/pam.pest"]
struct Parser;

pub static OPERATORS: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    PrattParser::new()
        .op(Op::infix(Rule::weak, Assoc::Left))
        .op(Op::infix(Rule::strong, Assoc::Left))
});

pub fn parse(source: &str) -> Result<pest::iterators::Pair<'_, Rule>, Diagnostic> {
    common::check_nesting(source, |token| match token {
        "(" | "if" | "to" | "while" => 1,
        ")" | "fi" | "end" => -1,
        _ => 0,
    })?;
    common::parse::<Parser, _>(Rule::program, source, describe)
}

fn describe(rule: &Rule) -> String {
    let text = match rule {
        Rule::_semicolon => "`;`",
        Rule::_comma => "`,`",
        Rule::_becomes => "`:=`",
        Rule::_close => "`)`",
        Rule::EOI => "the end of the file",
        Rule::weak | Rule::strong => "an operator",
        Rule::relation => "a relation",
        Rule::variable => "a variable",
        Rule::operand | Rule::expr | Rule::comparison => "an expression",
        other => match format!("{other:?}").trim_start_matches("r#").strip_prefix('_') {
            Some("read" | "write" | "if" | "to" | "while") | None => "a statement",
            Some(keyword) => return format!("`{keyword}`"),
        },
    };
    text.into()
}
