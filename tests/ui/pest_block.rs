#[allow(non_camel_case_types)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Rule {
    digits,
}

treesem::treesem! {
    mod m;
    grammar { Number ::= Whole { value: i64 }; }
    pest Rule {
        Number.valeu => str::parse;
        digits as Number::Hole;
    }
}

fn main() {}
