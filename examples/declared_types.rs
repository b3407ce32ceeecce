//! A declared type flows into the list of variables after it, with no rule to copy it down.

#[path = "common/gallery.rs"]
mod gallery;

use pest::Parser as _;

#[derive(pest_derive::Parser)]
#[grammar_inline = r#"
    program     = { SOI ~ declaration ~ (";" ~ declaration)* ~ ";"? ~ EOI }
    declaration = { (int | float) ~ variables }
    variables   = { variable ~ ("," ~ variables)? }
    int         = @{ "int" ~ !ASCII_ALPHANUMERIC }
    float       = @{ "float" ~ !ASCII_ALPHANUMERIC }
    variable    = @{ ASCII_ALPHA ~ ASCII_ALPHANUMERIC* }
    WHITESPACE  = _{ " " | NEWLINE }
"#]
struct Parser;

#[derive(Clone, Copy, Debug)]
enum Ty {
    Integer,
    Real,
}

treesem::treesem! {
    mod types<'src>;
    pest Rule;

    grammar {
        Program ::= declarations: Declaration*;
        Declaration ::= keyword: Keyword, variables: Variables;
        Keyword ::= Int | Float;
        Variables ::= first: Variable, rest: Variables?;
        token Variable { name: &'src str }
    }

    attributes {
        Keyword.ty: Ty;
        copy Variables.ty: Ty;
        pub copy Variable.ty: Ty;
    }

    rules {
        [Keyword::Int] => { self.ty = Ty::Integer; }
        [Keyword::Float] => { self.ty = Ty::Real; }
        [Declaration] => { variables.ty = keyword.ty; }
    }
}

fn run(input: &str) -> gallery::Answer {
    let tree = types::from_pest(Parser::parse(Rule::program, input)?.next().unwrap())?;
    let evaluated = types::evaluate(&tree);
    let variables = tree.walk::<types::Variable<'_>>();
    let lines = variables.map(|id| format!("{}: {:?}", tree[id].name, evaluated.of(id).ty));
    Ok(lines.collect::<Vec<_>>().join("\n"))
}

fn main() -> std::process::ExitCode {
    gallery::main("float x, y; int count", run)
}

#[test]
fn values() {
    assert_eq!(run("float x, y; int count").unwrap(), "x: Real\ny: Real\ncount: Integer");
}
