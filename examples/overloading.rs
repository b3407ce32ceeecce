//! Ada-style overload resolution. Candidates whose parameters no argument can satisfy go on the way
//! up, and those whose result no caller can take go on the way down.

#[path = "common/gallery.rs"]
mod gallery;

use pest::Parser as _;

#[derive(pest_derive::Parser)]
#[grammar_inline = r#"
    statement = { SOI ~ call ~ EOI }
    call      = { name ~ ("(" ~ call ~ ("," ~ call)* ~ ")")? }
    name      = @{ ASCII_ALPHA+ }
    WHITESPACE = _{ " " | NEWLINE }
"#]
struct Parser;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Ty {
    Bool,
    Int,
    Float,
    Nothing,
}

/// A name, its parameters and its result.
type Operation = (&'static str, &'static [Ty], Ty);

const VISIBLE: &[Operation] = &[
    ("put", &[Ty::Bool], Ty::Nothing),
    ("put", &[Ty::Float], Ty::Nothing),
    ("add", &[Ty::Int, Ty::Int], Ty::Int),
    ("add", &[Ty::Float, Ty::Float], Ty::Float),
    ("less", &[Ty::Int, Ty::Int], Ty::Bool),
    ("less", &[Ty::Float, Ty::Float], Ty::Bool),
    ("zero", &[], Ty::Int),
    ("zero", &[], Ty::Float),
    ("pi", &[], Ty::Float),
];

treesem::treesem! {
    mod overloads<'src>;
    pest Rule;

    grammar {
        Statement ::= call: Call;
        Call ::= arguments: Call* { name: &'src str };
    }

    attributes {
        pub Call.candidates: Vec<Operation>;
    }

    traverse {
        [Call] => {
            @self:
                let fits = |op: &&Operation| op.0 == self.name && op.1.len() == arguments.len();
                self.candidates = VISIBLE.iter().filter(fits).copied().collect();
                let mut position = 0;
            @after each arguments:
                mut self.candidates.retain(|callee| {
                    arguments.candidates.iter().any(|argument| argument.2 == callee.1[position])
                });
                position += 1;
        }
    }

    traverse {
        [Statement] => { @self: mut call.candidates.retain(|op| op.2 == Ty::Nothing); }
        [Call] => {
            @self:
                match self.candidates.len() {
                    0 if ^Call?.candidates.is_some() => {}
                    0 => report!("no `{}` fits here", self.name),
                    1 => {}
                    _ => report!("`{}` is ambiguous", self.name),
                }
                let mut position = 0;
            @before each arguments:
                mut arguments.candidates.retain(|argument| {
                    self.candidates.iter().any(|callee| argument.2 == callee.1[position])
                });
                position += 1;
        }
    }
}

fn run(input: &str) -> gallery::Answer {
    let tree = overloads::from_pest(Parser::parse(Rule::statement, input)?.next().unwrap())?;
    let evaluated = overloads::evaluate(&tree);
    gallery::no_diagnostics(evaluated.diagnostics(), input)?;
    let chosen = tree.walk::<overloads::Call<'_>>().map(|call| evaluated.of(call).candidates[0]);
    let lines =
        chosen.map(|(name, parameters, result)| format!("{name}{parameters:?} -> {result:?}"));
    Ok(lines.collect::<Vec<_>>().join("\n"))
}

fn main() -> std::process::ExitCode {
    gallery::main("put(add(zero, zero))", run)
}

#[test]
fn values() {
    let by_result =
        "put[Float] -> Nothing\nadd[Float, Float] -> Float\nzero[] -> Float\nzero[] -> Float";
    assert_eq!(run("put(add(zero, zero))").unwrap(), by_result);
    let by_argument =
        "put[Bool] -> Nothing\nless[Float, Float] -> Bool\nzero[] -> Float\npi[] -> Float";
    assert_eq!(run("put(less(zero, pi))").unwrap(), by_argument);
    assert!(
        run("put(less(zero, zero))")
            .unwrap_err()
            .to_string()
            .starts_with("1:5: `less` is ambiguous")
    );
    assert_eq!(run("put(put(pi))").unwrap_err().to_string(), "1:1: no `put` fits here");
}
