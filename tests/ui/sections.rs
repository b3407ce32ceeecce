mod sizes {
    treesem::treesem! {
        section rules;
        attributes { pub Item.size: u32; }
        traverse { [Item] => { self.sise = 1; } }
    }
}

treesem::treesem! {
    mod m;
    grammar { Item ::= ; }
    include sizes::rules;
}

fn main() {}
