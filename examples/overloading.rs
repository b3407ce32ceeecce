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

#[derive(Clone, Copy, Debug)]
struct Operation {
    name: &'static str,
    parameters: &'static [Ty],
    result: Ty,
}

const VISIBLE: &[Operation] = &[
    Operation { name: "put", parameters: &[Ty::Bool], result: Ty::Nothing },
    Operation { name: "put", parameters: &[Ty::Float], result: Ty::Nothing },
    Operation { name: "add", parameters: &[Ty::Int, Ty::Int], result: Ty::Int },
    Operation { name: "add", parameters: &[Ty::Float, Ty::Float], result: Ty::Float },
    Operation { name: "less", parameters: &[Ty::Int, Ty::Int], result: Ty::Bool },
    Operation { name: "less", parameters: &[Ty::Float, Ty::Float], result: Ty::Bool },
    Operation { name: "zero", parameters: &[], result: Ty::Int },
    Operation { name: "zero", parameters: &[], result: Ty::Float },
    Operation { name: "pi", parameters: &[], result: Ty::Float },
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

    // Upward: each argument rules out the candidates that cannot take any of its results.
    traverse {
        [Call] => {
            @self:
                let named = VISIBLE.iter().filter(|it| it.name == self.name);
                self.candidates =
                    named.filter(|it| it.parameters.len() == arguments.len()).copied().collect();
                let mut position = 0;
            @after each arguments:
                mut self.candidates.retain(|callee| {
                    arguments.candidates.iter().any(|it| it.result == callee.parameters[position])
                });
                position += 1;
        }
    }

    // Downward: each call rules out the candidates of its arguments whose result it cannot take.
    traverse {
        [Statement] => { @self: mut call.candidates.retain(|it| it.result == Ty::Nothing); }
        [Call] => {
            @self:
                match self.candidates.len() {
                    // The call around it has none either, and that one is reported.
                    0 if ^Call?.is_some() => {}
                    0 => report!("no `{}` fits here", self.name),
                    1 => {}
                    _ => report!("`{}` is ambiguous", self.name),
                }
                let mut position = 0;
            @before each arguments:
                mut arguments.candidates.retain(|it| {
                    self.candidates.iter().any(|callee| it.result == callee.parameters[position])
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
    let lines = chosen.map(|it| format!("{}{:?} -> {:?}", it.name, it.parameters, it.result));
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
