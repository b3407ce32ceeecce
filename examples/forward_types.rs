//! Declarations in any order: sizes are computed on demand, and each cycle is reported once.

#[path = "common/gallery.rs"]
mod gallery;

use pest::Parser as _;
use std::collections::HashMap;
use treesem::Id;

#[derive(pest_derive::Parser)]
#[grammar_inline = r#"
    program     = { SOI ~ (declaration ~ ";")* ~ EOI }
    declaration = { name ~ "=" ~ definition }
    definition  = _{ int | pointer | record | named }
    int         = @{ "int" ~ !ASCII_ALPHANUMERIC }
    pointer     = { "*" ~ definition }
    record      = { "{" ~ (definition ~ ("," ~ definition)*)? ~ "}" }
    named       = { name }
    name        = @{ ASCII_ALPHA ~ ASCII_ALPHANUMERIC* }
    WHITESPACE  = _{ " " | NEWLINE }
"#]
struct Parser;

treesem::treesem! {
    mod types<'src>;
    pest Rule;

    grammar {
        Program ::= declarations: Declaration*;
        Declaration ::= name: Name, definition: Type;
        Type ::= Int | Pointer(target: Type) | Record(members: Type*) | Named(name: Name);
        token Name { text: &'src str }
    }

    attributes {
        Program.declared: HashMap<&'src str, Id<types::Declaration<'src>>>;
        lazy Type.size: u64;
        pub lazy Declaration.size: u64
            on cycle {
                report!(name, "`{}` contains itself", name.text);
                0
            };
    }

    traverse {
        [Declaration] => {
            if let Some(first) = mut ^Program.declared.insert(name.text, self) {
                report!(name, "`{}` is declared twice", name.text).label(first, "first here");
            }
        }
    }

    rules {
        [Declaration] => { self.size = definition.size; }
        [Type::Int] => { self.size = 4; }
        // It does not ask for the size of its target, so a type may point to itself.
        [Type::Pointer] => { self.size = 8; }
        [Type::Record] => { self.size = members.size.into_iter().fold(0, u64::saturating_add); }
        [Type::Named] => {
            self.size = ^Program.declared.get(name.text).map_or(0, |&it| Declaration[it].size);
            if !^Program.declared.contains_key(name.text) {
                report!("`{}` is not declared", name.text);
            }
        }
    }
}

fn run(input: &str) -> gallery::Answer {
    let tree = types::from_pest(Parser::parse(Rule::program, input)?.next().unwrap())?;
    let evaluated = types::evaluate(&tree);
    gallery::no_diagnostics(evaluated.diagnostics(), input)?;
    let declarations = tree.walk::<types::Declaration<'_>>();
    let lines =
        declarations.map(|id| format!("{}: {}", tree[tree[id].name].text, evaluated.of(id).size));
    Ok(lines.collect::<Vec<_>>().join("\n"))
}

fn main() -> std::process::ExitCode {
    gallery::main("List = { Item, *List }; Item = Pair; Pair = { int, int };", run)
}

#[test]
fn values() {
    assert_eq!(run("L = { I, *L }; I = P; P = { int, int };").unwrap(), "L: 16\nI: 8\nP: 8");
    assert_eq!(
        run("A = { B }; B = A; C = { C, C, A }; D = *X;").unwrap_err().to_string(),
        "1:41: `X` is not declared\n1:1: `A` contains itself\n1:19: `C` contains itself"
    );
}
