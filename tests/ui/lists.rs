treesem::treesem! {
    mod m;
    grammar { Call ::= arguments: Word*, label: Word?; token Word { text: String } }
    attributes { pub Word.position: usize; pub Call.width: usize; }
    traverse {
        [Call] => { @self: arguments.position = 0; }
        [Call] => { self.width = label.position; }
        [Word] => { self.text = String::new(); }
    }
}

fn main() {}
