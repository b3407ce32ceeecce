treesem::treesem! {
    mod declarations;
    context log: &mut Vec<u32>;
    grammar { Root ::= item: Item; token Item { n: u32 } }
    attributes { lazy Item.a: u32; lazy Item.b: u32 on cycle { self.a }; circular Item.c: u32; lazy Item.d: u32; }
    rules { [Item] => { self.a = self.c; self.b = 0; self.c = self.a; self.d = log.len() as u32; } }
    traverse { [Root] => { item.b = 1; } }
}

treesem::treesem! {
    mod early;
    grammar { Root ::= item: Item; token Item { n: u32 } }
    attributes { Item.given: u32; lazy Item.a: u32; }
    rules { [Item] => { self.a = self.given; } }
    traverse { [Root] => { item.given = 1; println!("{}", item.a); } }
}

treesem::treesem! {
    mod stopping;
    error String;
    grammar { Root ::= items: Item*; token Item { n: u32 } }
    attributes { lazy Item.a: u32; }
    rules { [Item] => { self.a = self.n.checked_sub(1).ok_or("zero")?; } }
    traverse { [Root] => { items.iter().for_each(|&it| println!("{}", Item[it].a)); } }
}

treesem::treesem! {
    mod threads;
    grammar { Root ::= items: Item*; token Item { n: u32 } }
    attributes { lazy Item.a: u32; }
    rules { [Item] => { self.a = self.n; } }
    parallel traverse { [Item] => { if self.a == 0 { report!("zero") } } }
}

treesem::treesem! {
    mod rewrites;
    grammar { Root ::= item: Item, other: Other; token Item { n: u32 } token Other { to: (u8, treesem::Id<rewrites::Item>) } }
    attributes { Item.x: u32 = 1; }
    rewrite {
        [Item] => { Item { n: self.x } }
        [Root] => { report!("no"); self }
    }
}

fn main() {}
