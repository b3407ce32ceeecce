treesem::treesem! {
    mod m;
    grammar { Root ::= items: Item*; token Item { name: char } }
    attributes { pub collect (Root | Item).names: String = String::new() by |a, b| a + &b; }
    rules { [Item] => { self.names += self.name.to_string(); } }
}

fn main() {}
