treesem::treesem! {
    mod m;
    grammar { Page ::= line: Line, word: Word; Line ::= number: Number; token Number {} token Word {} }
}

fn main() {
    let builder = m::builder();
    let word = builder.add(m::Word {});
    builder.add(m::Line { number: word });
}
