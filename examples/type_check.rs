//! The types of int and float expressions with assignments and calls. An int fits where a float is
//! expected, and a mistake is reported once.

#[path = "common/gallery.rs"]
mod gallery;

use pest::Parser as _;
use pest::pratt_parser::{Assoc, Op, PrattParser};
use std::collections::HashMap;
use std::sync::LazyLock;

#[derive(pest_derive::Parser)]
#[grammar_inline = r#"
    program  = { SOI ~ expr ~ EOI }
    expr     = { assign | operand ~ ((weak | strong) ~ operand)* }
    operand  = _{ call | variable | float | int | "(" ~ expr ~ ")" }
    assign   = { name ~ "=" ~ expr }
    call     = { name ~ "(" ~ ")" }
    variable = { name }
    weak     = { "+" | "-" }
    strong   = { "*" | "/" }
    float    = @{ int ~ "." ~ int }
    int      = @{ ASCII_DIGIT+ }
    name     = @{ ASCII_ALPHA+ }
    WHITESPACE = _{ " " | NEWLINE }
"#]
struct Parser;

static OPERATORS: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    let left = |rule| Op::infix(rule, Assoc::Left);
    PrattParser::new().op(left(Rule::weak)).op(left(Rule::strong))
});

/// In the order of widening. `Error` absorbs the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Ty {
    Int,
    Float,
    Error,
}

enum Declared {
    Variable(Ty),
    Function(Ty),
}

treesem::treesem! {
    mod types<'src>;
    context env: &HashMap<&str, Declared>;
    pest Rule {
        Expr => OPERATORS;
    }

    grammar {
        Program ::= expr: Expr;
        Expr ::=
            | Int
            | Float
            | Variable { name: &'src str }
            | Call { name: &'src str }
            | Assign(value: Expr) { name: &'src str }
            | Binary(lhs: Expr, rhs: Expr) { operator: char };
    }

    attributes {
        pub Program.ty: Ty;
        Expr.ty: Ty;
    }

    rules {
        [Program] => { self.ty = expr.ty; }
        [Expr::Int] => { self.ty = Ty::Int; }
        [Expr::Float] => { self.ty = Ty::Float; }
        [Expr::Binary] => { self.ty = lhs.ty.max(rhs.ty); }
        [Expr::Variable | Expr::Assign] => {
            self.ty = if let Some(Declared::Variable(ty)) = env.get(self.name) {
                *ty
            } else {
                report!("`{}` is not a variable", self.name);
                Ty::Error
            };
        }
        [Expr::Call] => {
            self.ty = if let Some(Declared::Function(ty)) = env.get(self.name) {
                *ty
            } else {
                report!("`{}` is not a function", self.name);
                Ty::Error
            };
        }
        [Expr::Assign] => {
            if self.ty == Ty::Int && value.ty == Ty::Float {
                report!(value, "a float does not fit in `{}`", self.name);
            }
        }
    }
}

fn run(input: &str) -> gallery::Answer {
    let env = HashMap::from([
        ("i", Declared::Variable(Ty::Int)),
        ("x", Declared::Variable(Ty::Float)),
        ("count", Declared::Function(Ty::Int)),
        ("random", Declared::Function(Ty::Float)),
    ]);
    let tree = types::from_pest(Parser::parse(Rule::program, input)?.next().unwrap())?;
    let evaluated = types::evaluate(&tree, &env);
    gallery::no_diagnostics(evaluated.diagnostics(), input)?;
    Ok(format!("{:?}", evaluated.root().ty))
}

fn main() -> std::process::ExitCode {
    gallery::main("x = (i = count() / 2) * 1.5", run)
}

#[test]
fn values() {
    let error = |input| run(input).unwrap_err().to_string();
    assert_eq!(run("x = (i = count() / 2) * 1.5").unwrap(), "Float");
    assert_eq!(run("i = i + 1").unwrap(), "Int");
    assert_eq!(error("i = 2 * random()"), "1:5: a float does not fit in `i`");
    assert_eq!(
        error("i = count + x()"),
        "1:5: `count` is not a variable\n1:13: `x` is not a function"
    );
}
