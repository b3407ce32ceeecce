//! Numbers like `345o` and `128d`. The base follows the digits, so no single walk from the left can
//! evaluate them; the macro finds that the rules need two passes.

#[path = "common/gallery.rs"]
mod gallery;

use pest::Parser as _;

#[derive(pest_derive::Parser)]
#[grammar_inline = r#"
    number  = { SOI ~ digits ~ (octal | decimal) ~ EOI }
    digits  = { digit+ }
    digit   = { ASCII_DIGIT }
    octal   = { "o" }
    decimal = { "d" }
"#]
struct Parser;

treesem::treesem! {
    mod based;
    pest Rule;

    grammar {
        Number ::= digits: Digits, suffix: Suffix;
        Digits ::= all: Digit*;
        Suffix ::= Octal | Decimal;
        token Digit { face: u64 }
    }

    attributes {
        pub Number.value: Option<u64>;
        Suffix.base: u64;
        copy (Digits | Digit).base: u64;
        /// The value of the digits so far, unless it is too large.
        thread (Digits | Digit).value: Option<u64> = Some(0);
    }

    rules {
        [Number] => {
            digits.base = suffix.base;
            self.value = digits.value;
        }
        [Suffix::Octal] => { self.base = 8; }
        [Suffix::Decimal] => { self.base = 10; }
        [Digit] => {
            // On the right is the value that comes in, and on the left the one that goes out.
            self.value =
                self.value.and_then(|value| value.checked_mul(self.base)?.checked_add(self.face));
            if self.face >= self.base {
                report!("{} is not a digit in base {}", self.face, self.base);
            }
        }
    }
}

fn run(input: &str) -> gallery::Answer {
    let tree = based::from_pest(Parser::parse(Rule::number, input)?.next().unwrap())?;
    let evaluated = based::evaluate(&tree);
    gallery::no_diagnostics(evaluated.diagnostics(), input)?;
    Ok(evaluated.root().value.ok_or("the number does not fit in 64 bits")?.to_string())
}

fn main() -> std::process::ExitCode {
    gallery::main("345o", run)
}

#[test]
fn values() {
    assert_eq!(run("345o").unwrap(), "229");
    assert_eq!(run("189d").unwrap(), "189");
    assert_eq!(run("197o").unwrap_err().to_string(), "1:2: 9 is not a digit in base 8");
}
