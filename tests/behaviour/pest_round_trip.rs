//! A random tree, printed with random blanks and comments, parses to the same tree with the same spans.

use fastrand::Rng;
use pest::Parser as _;
use pest::pratt_parser::{Assoc, Op, PrattParser};
use std::ops::Range;
use std::sync::LazyLock;
use treesem::{Builder, Id};

#[derive(pest_derive::Parser)]
#[grammar_inline = r##"
    script     = { SOI ~ (expr ~ ";")* ~ EOI }
    expr       = { negate* ~ atom ~ ((add | power) ~ negate* ~ atom)* }
    atom       = _{ number | call | "(" ~ expr ~ ")" }
    call       = { name ~ "(" ~ (expr ~ ("," ~ expr)*)? ~ ")" }
    number     = @{ ASCII_DIGIT+ }
    name       = @{ ASCII_ALPHA+ }
    negate     = { "-" }
    add        = { "+" }
    power      = { "^" }
    COMMENT    = { "/*" ~ (!"*/" ~ ANY)* ~ "*/" }
    WHITESPACE = _{ " " | NEWLINE }
"##]
struct Parser;

static OPERATORS: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    let sums = PrattParser::new().op(Op::infix(Rule::add, Assoc::Left));
    sums.op(Op::prefix(Rule::negate)).op(Op::infix(Rule::power, Assoc::Right))
});

treesem::treesem! {
    mod m;
    grammar {
        Script ::= lines: Expr*;
        Expr ::= Number { value: u32 } | Call(arguments: Expr*) { name: String }
            | Negate(operand: Expr) | Add(lhs: Expr, rhs: Expr) | Power(lhs: Expr, rhs: Expr);
    }
    pest Rule { Expr => OPERATORS; }
}

struct Printer {
    random: Rng,
    text: String,
    builder: Builder<m::Script>,
}

impl Printer {
    fn word(&mut self, word: &str) -> Range<usize> {
        for _ in 0..self.random.usize(0..3) {
            self.text +=
                self.random.choice([" ", "\r\n", "/* ( */", "/*)é*/", "/* ][ */"]).unwrap();
        }
        self.text += word;
        self.text.len() - word.len()..self.text.len()
    }

    /// An expression that binds at least this tightly, and its text with any brackets.
    fn expression(&mut self, level: u32, depth: u32) -> (Id<m::Expr>, Range<usize>) {
        let own = if depth == 0 { 4 } else { self.random.u32(0..5) };
        let opening = (own < level || self.random.u8(..8) == 0).then(|| self.word("("));
        let (node, range) = self.node(own, depth.saturating_sub(1));
        let id = self.builder.add_at(range.clone(), node);
        (id, opening.map_or(range, |opening| opening.start..self.word(")").end))
    }

    fn node(&mut self, level: u32, depth: u32) -> (m::Expr, Range<usize>) {
        match level {
            0 => {
                let ((lhs, left), _) = (self.expression(0, depth), self.word("+"));
                let (rhs, right) = self.expression(1, depth);
                (m::Expr::Add { lhs, rhs }, left.start..right.end)
            }
            1 => {
                let (sign, (operand, right)) = (self.word("-"), self.expression(1, depth));
                (m::Expr::Negate { operand }, sign.start..right.end)
            }
            2 => {
                let ((lhs, left), _) = (self.expression(3, depth), self.word("^"));
                let (rhs, right) = self.expression(2, depth);
                (m::Expr::Power { lhs, rhs }, left.start..right.end)
            }
            3 => {
                let (name, _, mut arguments) = (self.word("f"), self.word("("), Vec::new());
                for at in 0..self.random.usize(0..3) {
                    self.word(if at == 0 { "" } else { "," });
                    arguments.push(self.expression(0, depth).0);
                }
                let call =
                    m::Expr::Call { arguments: self.builder.list(arguments), name: "f".into() };
                (call, name.start..self.word(")").end)
            }
            _ => {
                let value = self.random.u32(..1000);
                (m::Expr::Number { value }, self.word(&value.to_string()))
            }
        }
    }
}

#[test]
fn printing_and_parsing_keep_the_tree() {
    for seed in 0..500 {
        let mut printer =
            Printer { random: Rng::with_seed(seed), text: String::new(), builder: m::builder() };
        let lines = [(); 2].map(|()| (printer.expression(0, 4).0, printer.word(";")).0);
        let Printer { text, builder, .. } = printer;
        let root = builder.add_at(0..text.len(), m::Script { lines: builder.list(lines) });
        let expected = builder.finish(root).unwrap();
        let parsed =
            m::from_pest(Parser::parse(Rule::script, &text).unwrap().next().unwrap()).unwrap();
        let picture = |tree: &treesem::Tree<m::Script>| {
            (
                format!("{tree:?}"),
                tree.walk::<m::Expr>().map(|it| tree.span(it)).collect::<Vec<_>>(),
            )
        };
        assert_eq!(picture(&parsed), picture(&expected), "seed {seed}: {text}");
    }
}

#[test]
fn long_chains_of_operators_need_no_stack() {
    for step in ["1+", "1^", "-"] {
        let text = step.repeat(100_000) + "1;";
        let tree =
            m::from_pest(Parser::parse(Rule::script, &text).unwrap().next().unwrap()).unwrap();
        assert_eq!(tree.walk::<m::Expr>().count(), text.len() - 1);
    }
}
