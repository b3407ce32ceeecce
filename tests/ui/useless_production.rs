treesem::treesem! {
    mod m;
    grammar {
        Root ::= item: Item;
        Item ::= Plain | Wrapped(inner: Endless);
        Endless ::= next: Endless;
        Orphan ::= item: Item;
    }
}

fn main() {}
