//! Lints that nothing may allow, and constants with the names that generated code might use.

#![forbid(dead_code, non_snake_case, private_interfaces, unreachable_code, unused_imports)]
#![forbid(unused_assignments, unused_mut, unused_parens, unused_variables)]

macro_rules! constants {
    ($($name:ident)*) => { $(#[allow(non_upper_case_globals)] #[doc = "A trap."] pub const $name: () = ();)* };
}
constants!(tree node nodes index value results out visit stack reports context child1 data root symbol);

sem::treesem! {
    pub mod m;
    context limit: &u32;
    error u32;
    grammar { Root ::= items: Item*; Item ::= Used { n: u32 } | Unused { other: u32 }; }
    attributes { pub Root.sum: u32; pub Item.share: u32; input Root.start: u32; }
    traverse {
        [Item::Used] => {
            let n = self.n;
            if n > *limit { return Err(self.n); }
            self.share = ^Root.start;
            ^Root.sum += n;
        }
        [Root] => { @after each items: self.sum += items.share; }
    }
}

#[test]
fn nothing_is_allowed_and_no_name_collides() {
    let b = m::builder();
    let top = b.add(m::Root { items: b.list([b.add(m::Item::Used { n: 2 })]) });
    assert_eq!(*m::evaluate(&b.finish(top).unwrap(), &5, 10).unwrap().root().sum, 12);
}
