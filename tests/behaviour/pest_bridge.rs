use pest::Parser as _;
use pest::pratt_parser::{Assoc, Op, PrattParser};
use std::sync::LazyLock;

#[derive(pest_derive::Parser)]
#[grammar_inline = r##"
    script     = { SOI ~ statement* ~ EOI }
    statement  = { (let_statement | show | stray | bare) ~ ";" }
    let_statement = { _let ~ name ~ ("=" ~ expr)? }
    show       = { "show" ~ expr }
    stray      = { "stray" }
    bare       = { "bare" }
    expr       = { neg* ~ primary ~ (power ~ neg* ~ primary | weak ~ neg* ~ primary)* }
    primary    = _{ hex | name | "(" ~ expr ~ ")" }
    neg        = { "-" }
    power      = { "^" }
    weak       = { "+" | "-" }
    hex        = @{ "#" ~ ASCII_ALPHANUMERIC+ }
    name       = @{ ASCII_ALPHA+ }
    _let       = @{ "let" ~ !ASCII_ALPHA }
    WHITESPACE = _{ " " | "\n" }
"##]
struct Parser;

static OPERATORS: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    let parser = PrattParser::new().op(Op::infix(Rule::weak, Assoc::Left));
    parser.op(Op::infix(Rule::power, Assoc::Right)).op(Op::prefix(Rule::neg))
});

treesem::treesem! {
    mod m<'src>;
    grammar {
        Script ::= statements: Statement*;
        Statement ::= Let(name: Name, value: Expr?) | Print(value: Expr) | Bare(value: Expr);
        Expr ::= Hex { value: u8 } | Variable(name: Name) | Neg(operand: Expr)
            | Power(base: Expr, exponent: Expr) | Binary(lhs: Expr, rhs: Expr) { sign: char };
        token Name { text: &'src str }
    }
    pest Rule {
        Expr => OPERATORS;
        Expr.value => |text: &str| u8::from_str_radix(&text[1..], 16);
        show as Statement::Print;
    }
}

fn convert(source: &str) -> Result<treesem::Tree<m::Script<'_>>, treesem::ConversionError> {
    m::from_pest(Parser::parse(Rule::script, source).unwrap().next().unwrap())
}

#[test]
fn a_parse_becomes_a_tree_with_spans() {
    let source = "let x; show -x ^ #1f - (y);";
    let tree = convert(source).unwrap();
    let expected = r#"Script
  statements: Statement::Let
    name: Name text="x"
  statements: Statement::Print
    value: Expr::Binary sign='-'
      lhs: Expr::Power
        base: Expr::Neg
          operand: Expr::Variable
            name: Name text="x"
        exponent: Expr::Hex value=31
      rhs: Expr::Variable
        name: Name text="y"
"#;
    assert_eq!(format!("{tree:?}"), expected);
    let texts: Vec<&str> =
        tree.walk::<m::Expr<'_>>().map(|id| &source[tree.span(id).range()]).collect();
    assert_eq!(texts[1..5], ["-x ^ #1f", "-x", "x", "#1f"]);
}

#[test]
fn a_mismatch_names_the_rule_and_the_position() {
    let error = |source| convert(source).unwrap_err().to_string();
    assert_eq!(
        error("let x;\n stray;"),
        "2:2: rule `stray`: expected a rule named like `Statement`, `Let`, `Print`, `Bare`"
    );
    assert_eq!(error("bare;"), "1:1: rule `bare`: `Statement::Bare` has no pair left for `value`");
    assert_eq!(
        error("show #100;"),
        "1:6: rule `hex`: `#100` is not a valid value: number too large to fit in target type"
    );
}

#[test]
fn long_runs_of_operators_need_no_stack() {
    let source = format!("show {}x{};", "-".repeat(100_000), " ^ x".repeat(100_000));
    assert_eq!(convert(&source).unwrap().walk::<m::Expr<'_>>().count(), 300_001);
}
