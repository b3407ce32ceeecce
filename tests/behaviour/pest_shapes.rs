//! Ordinary pest grammars, whose pairs do not line up one by one with the children.

use pest::Parser as _;
use pest::pratt_parser::{Assoc, Op, PrattParser};
use std::sync::LazyLock;

#[derive(pest_derive::Parser)]
#[grammar_inline = r##"
    script     = { SOI ~ (for_loop | repeat | path | call | say | sized | pair | expr)* ~ EOI }
    for_loop   = { "for" ~ "(" ~ init? ~ ";" ~ test? ~ ";" ~ expr? ~ ")" }
    repeat     = { "repeat" ~ body ~ "until" ~ test }
    path       = { "use" ~ (name ~ "::")* ~ name }
    call       = { "call" ~ name ~ "(" ~ arguments ~ ")" }
    say        = ${ "say " ~ "\"" ~ quoted ~ "\"" }
    sized      = { "var" ~ name ~ ("*" ~ size)? ~ ("=" ~ hex)? }
    pair       = { "pair" ~ name ~ name ~ name? }
    init       = { expr }
    test       = { expr }
    body       = { expr }
    arguments  = { (expr ~ ","?)* }
    expr       = { cast* ~ atom ~ index* ~ ((choice | times | stray) ~ cast* ~ atom ~ index*)* }
    atom       = _{ number | "(" ~ expr ~ ")" }
    number     = { ASCII_DIGIT ~ ("." ~ ASCII_DIGIT)? }
    cast       = { "<" ~ name ~ ">" }
    index      = { "[" ~ expr ~ "]" }
    choice     = { "?" ~ expr ~ ":" }
    times      = { "*" }
    stray      = { "%" }
    name       = { ASCII_ALPHA ~ "'"? }
    quoted     = @{ (!"\"" ~ ANY)* }
    size       = @{ ASCII_DIGIT+ }
    hex        = @{ ASCII_HEX_DIGIT+ }
    COMMENT    = { "/*" ~ (!"*/" ~ ANY)* ~ "*/" }
    WHITESPACE = { " " }
"##]
struct Parser;

static OPERATORS: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    let infix = PrattParser::new()
        .op(Op::infix(Rule::choice, Assoc::Right))
        .op(Op::infix(Rule::times, Assoc::Left));
    infix.op(Op::prefix(Rule::cast)).op(Op::postfix(Rule::index))
});

treesem::treesem! {
    mod m<'src>;
    grammar {
        Script ::= lines: Line*;
        Line ::= ForLoop(init: Expr?, test: Expr?, step: Expr?) | Repeat(test: Expr, body: Expr)
            | Path(modules: Name*, item: Name) | Call(callee: Name, arguments: Expr*)
            | Say { quoted: &'src str } | Sized(name: Name) { size: Option<u8>, hex: Option<u8> }
            | Pair(first: Name, second: Name) | Show(value: Expr);
        Expr ::= Number { text: &'src str } | Cast(operand: Expr, to: Name) | Index(array: Expr, at: Expr)
            | Choice(test: Expr, yes: Expr, no: Expr) | Times(lhs: Expr, rhs: Expr);
        token Name { text: &'src str }
    }
    pest Rule { Expr => OPERATORS; Line.hex => |text: &str| u8::from_str_radix(text, 16); }
}

fn convert(source: &str) -> Result<treesem::Tree<m::Script<'_>>, treesem::ConversionError> {
    m::from_pest(Parser::parse(Rule::script, source).unwrap().next().unwrap())
}

/// The nodes below the script, on one line.
fn shape(source: &str) -> String {
    let dump =
        format!("{:?}", convert(source).unwrap()).replace("Expr::", "").replace("Number text=", "");
    dump.lines()
        .skip(1)
        .map(str::trim)
        .collect::<Vec<_>>()
        .join(", ")
        .replace("Name text=", "")
        .replace("lines: Line::", "")
}

#[test]
fn pairs_are_matched_as_a_whole_and_by_name() {
    assert_eq!(shape("use a::b::c"), r#"Path, modules: "a", modules: "b", item: "c""#);
    assert_eq!(shape("for (;1;)"), r#"ForLoop, test: "1""#);
    assert_eq!(shape("for (;1;2)"), r#"ForLoop, test: "1", step: "2""#);
    assert_eq!(shape("repeat 1 until 2"), r#"Repeat, test: "2", body: "1""#);
    assert_eq!(
        shape("call f(1, 2) call g()"),
        r#"Call, callee: "f", arguments: "1", arguments: "2", Call, callee: "g""#
    );
}

#[test]
fn a_tag_chooses_the_child() {
    let builder = pest::iterators::PairsBuilder::new("1").rule_with(Rule::script, 0, 1, |script| {
        script.rule_with(Rule::for_loop, 0, 1, |it| it.rule(Rule::number, 0, 1).tag("step"))
    });
    let tree = m::from_pest(builder.build().next().unwrap()).unwrap();
    assert!(format!("{tree:?}").contains("step: Expr::Number"));
}

#[test]
fn an_optional_field_is_none_without_its_pair() {
    assert_eq!(shape("var a"), r#"Sized size=None hex=None, name: "a""#);
    assert_eq!(shape("var a * 2 = ff"), r#"Sized size=Some(2) hex=Some(255), name: "a""#);
}

#[test]
fn operators_fill_their_children_in_source_order() {
    assert_eq!(shape("1 ? 2 : 3"), r#"Show, value: Choice, test: "1", yes: "2", no: "3""#);
    assert_eq!(shape("1[2]"), r#"Show, value: Index, array: "1", at: "2""#);
    assert_eq!(shape("<t> 1"), r#"Show, value: Cast, operand: "1", to: "t""#);
}

#[test]
fn comments_and_skipped_blanks_are_in_no_text_and_no_span() {
    let source = "( 1 /* ) */ ) /* a */ * /* b */ ((2.5 )) say \"x \" use a /* c */ ";
    assert_eq!(
        shape(source),
        r#"Show, value: Times, lhs: "1", rhs: "2.5", Say quoted="x ", Path, item: "a""#
    );
    let tree = convert(source).unwrap();
    let lines: Vec<&str> =
        tree.walk::<m::Line<'_>>().map(|line| &source[tree.span(line).range()]).collect();
    assert_eq!(lines, ["( 1 /* ) */ ) /* a */ * /* b */ ((2.5 ))", "say \"x \"", "use a"]);
    let product = tree.walk::<m::Expr<'_>>().next().unwrap();
    assert_eq!(&source[tree.span(product).range()], lines[0]);
}

#[test]
fn a_node_covers_the_brackets_of_its_last_child() {
    let source = "repeat 1 until (2) /* a */ (3)";
    let tree = convert(source).unwrap();
    let lines: Vec<&str> =
        tree.walk::<m::Line<'_>>().map(|line| &source[tree.span(line).range()]).collect();
    assert_eq!(lines, ["repeat 1 until (2)", "(3)"]);
}

#[test]
fn a_rule_may_come_with_one_tag_after_another() {
    let tagged = |tags: [&'static str; 2]| {
        let pairs = pest::iterators::PairsBuilder::new("12").rule_with(Rule::script, 0, 2, |it| {
            it.rule_with(Rule::repeat, 0, 2, |it| {
                it.rule(Rule::number, 0, 1).tag(tags[0]).rule(Rule::number, 1, 2).tag(tags[1])
            })
        });
        format!("{:?}", m::from_pest(pairs.build().next().unwrap()).unwrap())
    };
    assert!(tagged(["test", "body"]).contains(r#"test: Expr::Number text="1""#));
    assert!(tagged(["body", "test"]).contains(r#"test: Expr::Number text="2""#));
}

#[test]
fn any_other_mismatch_is_an_error() {
    let error = |source| convert(source).unwrap_err().to_string();
    assert_eq!(
        error("pair a b c"),
        "1:10: rule `name`: `Line::Pair` has no child for this pair; found name, name, name; expected first: Name, second: Name"
    );
    assert_eq!(
        error("1 % 2"),
        "1:3: rule `stray`: expected an infix or postfix operator of the Pratt parser; found number, stray, number"
    );
}

mod silent_comments {
    use super::*;

    #[derive(pest_derive::Parser)]
    #[grammar_inline = r#"
        lines      = { line* }
        line       = { "=" ~ expr }
        expr       = { atom ~ (add ~ atom)* }
        atom       = _{ one | "(" ~ expr ~ ")" }
        one        = { "1" }
        add        = { "+" }
        COMMENT    = _{ "(*" ~ (!"*)" ~ ANY)* ~ "*)" }
        WHITESPACE = _{ " " }
    "#]
    struct Parser;

    treesem::treesem! {
        mod m;
        grammar { Lines ::= all: Line*; Line ::= value: Expr; Expr ::= One | Add(lhs: Expr, rhs: Expr); }
        pest Rule { Expr => PrattParser::new().op(Op::infix(Rule::add, Assoc::Left)); }
    }

    #[test]
    fn a_node_ends_with_its_last_child() {
        let source = "= 1 (* a *) = 1 + 1 (* b *) = ((1)) (* c *) = 1 + (1 + 1) (* d *) ";
        let tree =
            m::from_pest(Parser::parse(Rule::lines, source).unwrap().next().unwrap()).unwrap();
        let lines: Vec<&str> =
            tree.walk::<m::Line>().map(|line| &source[tree.span(line).range()]).collect();
        assert_eq!(lines, ["= 1", "= 1 + 1", "= ((1))", "= 1 + (1 + 1)"]);
    }
}
