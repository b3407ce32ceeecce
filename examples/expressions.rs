//! Two specifications in a row: one builds an abstract syntax tree from a parse tree, and the other
//! evaluates it.

#[path = "common/gallery.rs"]
mod gallery;

use pest::Parser as _;
use treesem::{Builder, Id};

#[derive(pest_derive::Parser)]
#[grammar_inline = r#"
    line     = { SOI ~ sum ~ EOI }
    sum      = { product ~ more_sum* }
    more_sum = { weak ~ product }
    product  = { factor ~ more_product* }
    more_product = { strong ~ factor }
    factor   = { number | "(" ~ sum ~ ")" }
    weak     = { "+" | "-" }
    strong   = { "*" | "/" }
    number   = @{ ASCII_DIGIT+ }
    WHITESPACE = _{ " " | NEWLINE }
"#]
struct Parser;

treesem::treesem! {
    mod concrete;
    context builder: &Builder<ast::Expr>;
    pest Rule;

    grammar {
        Line ::= sum: Sum;
        Sum ::= first: Product, rest: MoreSum*;
        MoreSum ::= operand: Product { weak: char };
        Product ::= first: Factor, rest: MoreProduct*;
        MoreProduct ::= operand: Factor { strong: char };
        Factor ::= Number { value: i64 } | Nested(sum: Sum);
    }

    attributes {
        pub Line.node: Id<ast::Expr>;
        (Sum | Product | Factor).node: Id<ast::Expr>;
    }

    traverse {
        [Line | Factor::Nested] => { self.node = sum.node; }
        // Each further operand takes the node so far as its left side, so `-` groups to the left.
        [Sum | Product] => { @first: self.node = first.node; }
        [MoreSum] => { ^Sum.node = builder.add(binary(^Sum.node, self.weak, operand.node)); }
        [MoreProduct] => {
            ^Product.node = builder.add(binary(^Product.node, self.strong, operand.node));
        }
        [Factor::Number] => { self.node = builder.add(ast::Expr::Number { number: self.value }); }
    }
}

fn binary(lhs: Id<ast::Expr>, operator: char, rhs: Id<ast::Expr>) -> ast::Expr {
    ast::Expr::Binary { lhs, rhs, operator }
}

treesem::treesem! {
    mod ast;
    error &'static str;

    grammar {
        Expr ::= Number { number: i64 } | Binary(lhs: Expr, rhs: Expr) { operator: char };
    }

    attributes {
        pub Expr.value: i64;
    }

    rules {
        [Expr::Number] => { self.value = self.number; }
        [Expr::Binary] => {
            self.value = match self.operator {
                '+' => lhs.value.checked_add(rhs.value),
                '-' => lhs.value.checked_sub(rhs.value),
                '*' => lhs.value.checked_mul(rhs.value),
                _ if rhs.value == 0 => return Err("division by zero"),
                _ => lhs.value.checked_div(rhs.value),
            }
            .ok_or("overflow")?;
        }
    }
}

fn run(input: &str) -> gallery::Answer {
    let parse_tree = concrete::from_pest(Parser::parse(Rule::line, input)?.next().unwrap())?;
    let builder = ast::builder();
    let root = *concrete::evaluate(&parse_tree, &builder).root().node;
    let tree = builder.finish(root)?;
    let evaluated = ast::evaluate(&tree)?;
    Ok(format!("{evaluated:?}= {}", evaluated.root().value))
}

fn main() -> std::process::ExitCode {
    gallery::main("(34 - 3) * 42", run)
}

#[test]
fn values() {
    let tree = "\
Expr::Binary operator='*' value=1302
  lhs: Expr::Binary operator='-' value=31
    lhs: Expr::Number number=34 value=34
    rhs: Expr::Number number=3 value=3
  rhs: Expr::Number number=42 value=42
= 1302";
    assert_eq!(run("(34 - 3) * 42").unwrap(), tree);
    assert!(run("20 - 4 - 3 * 8 / 2").unwrap().ends_with("= 4"));
    assert_eq!(run("1 / (2 - 2)").unwrap_err().to_string(), "division by zero");
}
