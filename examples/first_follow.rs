//! Nullable, FIRST and FOLLOW of a context-free grammar, as circular attributes.

#[path = "common/gallery.rs"]
mod gallery;

use pest::Parser as _;
use std::collections::{BTreeMap, BTreeSet};
use treesem::Id;

#[derive(pest_derive::Parser)]
#[grammar_inline = r#"
    grammar    = { SOI ~ rule ~ (";" ~ rule)* ~ ";"? ~ EOI }
    rule       = { name ~ "->" ~ sequence }
    sequence   = { item | empty }
    item       = { name ~ sequence }
    empty      = { "" }
    name       = @{ (!("->" | ";" | WHITESPACE) ~ ANY)+ }
    WHITESPACE = _{ " " | "\t" | NEWLINE }
"#]
struct Parser;

type Set<'src> = BTreeSet<&'src str>;

treesem::treesem! {
    mod cfg<'src>;
    pest Rule;

    grammar {
        Grammar ::= rules: Rule*;
        Rule ::= name: Name, body: Sequence;
        Sequence ::= Item(name: Name, rest: Sequence) | Empty;
        token Name { text: &'src str }
    }

    attributes {
        Grammar.start: Option<&'src str>;
        /// For each name, the right sides of its rules. A name without any is a terminal.
        Grammar.bodies: BTreeMap<&'src str, Vec<Id<cfg::Sequence<'src>>>>;
        /// For each name, what comes after each use of it.
        Grammar.rests: BTreeMap<&'src str, Vec<Id<cfg::Sequence<'src>>>>;

        /// It can stand for the empty text.
        pub circular (Name | Sequence).nullable: bool;
        /// The terminals that it can begin with.
        pub circular (Name | Sequence).first: Set<'src>;
        /// The terminals that can come after it, with `$` for the end of the text.
        pub circular Name.follow: Set<'src>;
        /// What can stand at the start of the sequence, or else after its rule.
        circular Sequence.ahead: Set<'src>;
    }

    traverse {
        [Rule] => {
            mut ^Grammar.start.get_or_insert(name.text);
            mut ^Grammar.bodies.entry(name.text).or_default().push(body);
        }
        [Sequence::Item] => { mut ^Grammar.rests.entry(name.text).or_default().push(rest); }
    }

    rules {
        [Name] => {
            self.nullable = ^Grammar.bodies
                .get(self.text)
                .is_some_and(|all| all.iter().any(|&it| Sequence[it].nullable));
            self.first = match ^Grammar.bodies.get(self.text) {
                Some(all) => all.iter().flat_map(|&it| &Sequence[it].first).copied().collect(),
                None => [self.text].into(),
            };
            self.follow = {
                let rests = ^Grammar.rests.get(self.text).into_iter().flatten();
                let end = (^Grammar.start == Some(self.text)).then_some("$");
                rests.flat_map(|&it| &Sequence[it].ahead).copied().chain(end).collect()
            };
        }
        [Sequence::Empty] => {
            self.nullable = true;
            self.first = Set::new();
        }
        [Sequence::Item] => {
            self.nullable = name.nullable && rest.nullable;
            self.first = if name.nullable { &name.first | &rest.first } else { name.first.clone() };
        }
        [Sequence::*] => {
            self.ahead =
                if self.nullable { &self.first | &^Rule.name.follow } else { self.first.clone() };
        }
    }
}

fn run(input: &str) -> gallery::Answer {
    let tree = cfg::from_pest(Parser::parse(Rule::grammar, input)?.next().unwrap())?;
    let evaluated = cfg::evaluate(&tree);
    let list = |set: &Set<'_>| Vec::from_iter(set.clone()).join(",");
    let mut seen = Set::new();
    let mut lines = Vec::new();
    for rule in tree.walk::<cfg::Rule<'_>>() {
        let name = tree[tree[rule].name].text;
        let found = evaluated.of(tree[rule].name);
        if seen.insert(name) {
            let first = list(found.first);
            let follow = list(found.follow);
            lines.push(format!("{name} nullable={} first={first} follow={follow}", found.nullable));
        }
    }
    Ok(lines.join("\n"))
}

fn main() -> std::process::ExitCode {
    gallery::main("S -> a T; T -> ; T -> S b;", run)
}

#[test]
fn values() {
    assert_eq!(
        run("S -> a T; T -> ; T -> S b;").unwrap(),
        "S nullable=false first=a follow=$,b\nT nullable=true first=a follow=$,b"
    );
    assert_eq!(
        run("E -> E + E; E -> A B; A -> B; B -> A; B -> ; U -> E x U").unwrap(),
        "E nullable=true first=+ follow=$,+,x\nA nullable=true first= follow=$,+,x\n\
         B nullable=true first= follow=$,+,x\nU nullable=false first=+,x follow="
    );
}
