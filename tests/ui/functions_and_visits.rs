treesem::treesem! {
    mod calls;
    grammar { Root ::= first: Item, group: Group; Group ::= items: Item*; token Item { n: u32 } }
    attributes { Group.sum: u32; pub Item.x: u32; }
    fn add(n: u32) { ^Group.sum += n; }
    fn own() -> u32 { self.n }
    fn twice() {}
    fn twice() {}
    traverse {
        [Item] => { add(self.n); }
        [Root] => { [1].map(add); }
    }
    rules { [Item] => { self.x = { add(1); 0 }; } }
}

treesem::treesem! {
    mod visits;
    grammar { Root ::= first: Item, items: Item*; token Item { n: u32 } }
    attributes { pub Item.x: u32; }
    traverse {
        [Root] => { @self: visit first; @first: first.x = 1; }
        [Root] => { if items.x.is_empty() { visit items } }
        [Root] => { (|| visit first)(); visit first[0]; }
    }
}

treesem::treesem! {
    mod again;
    grammar { Root ::= item: Item; token Item { n: u32 } }
    attributes { Item.x: u32; }
    fn show(item: Id<Item>) { println!("{}", Item[item].x) }
    traverse { [Root] => { loop { visit item; show(item) } } [Item] => { self.x += 1; } }
}

fn main() {}
