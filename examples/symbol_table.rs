//! Declaration analysis under two rules of validity. In Ada a name is valid from the end of its
//! declaration. In Algol it is valid in its whole block, so it must be collected first.

#[path = "common/gallery.rs"]
mod gallery;

use pest::Parser as _;
use treesem::{Id, SymbolTable};

#[derive(pest_derive::Parser)]
#[grammar_inline = r#"
    program = { SOI ~ block ~ EOI }
    block   = { "{" ~ (declare | print | block)* ~ "}" }
    declare = { "var" ~ name ~ ("=" ~ usage)? ~ ";" }
    print   = { "print" ~ usage ~ ";" }
    name    = @{ ASCII_ALPHA+ }
    usage   = @{ ASCII_ALPHA+ }
    WHITESPACE = _{ " " | NEWLINE }
"#]
struct Parser;

type Table<'src> = SymbolTable<&'src str, Id<scopes::Name<'src>>>;

treesem::treesem! {
    mod scopes<'src>;
    pest Rule;

    grammar {
        Program ::= block: Block;
        Block ::= items: Item*;
        Item ::= Declare(name: Name, value: Usage?) | Print(value: Usage) | Block(block: Block);
        token Name { text: &'src str }
        token Usage { text: &'src str }
    }

    attributes {
        pub Usage.in_ada: Option<Id<scopes::Name<'src>>>;
        pub Usage.in_algol: Option<Id<scopes::Name<'src>>>;
        Program.table: Table<'src>;
        Block.declared: Vec<Id<scopes::Name<'src>>>;
    }

    // Ada: a name is declared on leaving its declaration. This also collects the names for Algol.
    traverse {
        [Block] => {
            @self: mut ^Program.table.enter();
            @end: mut ^Program.table.exit();
        }
        [Item::Declare] => {
            mut ^Block.declared.push(name);
            if mut ^Program.table.declare(name.text, name).is_err() {
                report!(name, "this block already declares `{}`", name.text);
            }
        }
        [Usage] => { self.in_ada = ^Program.table.find(self.text).copied(); }
    }

    // Algol: all of a block's names are declared on entering it.
    traverse {
        [Block] => {
            @self:
                mut ^Program.table.enter();
                for name in self.declared {
                    let _ = mut ^Program.table.declare(Name[name].text, name);
                }
            @end: mut ^Program.table.exit();
        }
        [Usage] => { self.in_algol = ^Program.table.find(self.text).copied(); }
    }
}

fn run(input: &str) -> gallery::Answer {
    let tree = scopes::from_pest(Parser::parse(Rule::program, input)?.next().unwrap())?;
    let evaluated = scopes::evaluate(&tree);
    gallery::no_diagnostics(evaluated.diagnostics(), input)?;
    let place = |span: treesem::Span| format!("column {}", span.line_column(input).1);
    let target = |name: &Option<_>| name.map_or("nothing".into(), |name| place(tree.span(name)));
    let lines = tree.walk::<scopes::Usage<'_>>().map(|usage| {
        let name = tree[usage].text;
        let at = place(tree.span(usage));
        let found = evaluated.of(usage);
        format!("{name} at {at}: Ada {}, Algol {}", target(found.in_ada), target(found.in_algol))
    });
    Ok(lines.collect::<Vec<_>>().join("\n"))
}

fn main() -> std::process::ExitCode {
    gallery::main("{ var x; { print x; var x = x; print x; } print y; var y; }", run)
}

#[test]
fn values() {
    let expected = "\
x at column 18: Ada column 7, Algol column 25
x at column 29: Ada column 7, Algol column 25
x at column 38: Ada column 25, Algol column 25
y at column 49: Ada nothing, Algol column 56";
    assert_eq!(
        run("{ var x; { print x; var x = x; print x; } print y; var y; }").unwrap(),
        expected
    );
    let twice = run("{ var x; var x; }").unwrap_err();
    assert_eq!(twice.to_string(), "1:14: this block already declares `x`");
}
