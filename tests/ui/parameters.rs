treesem::treesem! {
    mod declarations;
    grammar { Root ::= leaf: Leaf; token Leaf {} }
    attributes {
        thread Leaf.threaded(n: u32): u32;
        forced Leaf.plain: u32;
        pub lazy Leaf.kept(n: u32): u32;
        Leaf.untyped(n): u32;
    }
}

treesem::treesem! {
    mod uses;
    grammar { Root ::= leaf: Leaf; token Leaf {} }
    attributes { Leaf.scaled(n: u32): u32; pub Root.total: u32; }
    rules { [Leaf] => { self.scaled(n, extra) = n; } }
    traverse { [Root] => { self.total = leaf.scaled; self.total += leaf.scaled(1, 2); } }
}

treesem::treesem! {
    mod unstarted;
    grammar { Root ::= leaf: Leaf; token Leaf {} }
    attributes { copy Leaf.lookup(n: u32): u32; pub Leaf.found: u32; }
    rules { [Leaf] => { self.found = self.lookup(1); } }
}

treesem::treesem! {
    mod supplied;
    grammar { Root ::= leaf: Leaf; token Leaf {} }
    attributes { Leaf.lookup(n: u32): u32; pub Leaf.found: u32; }
    rules { [Root] => { leaf.lookup(n) = n; } [Leaf] => { self.found = self.lookup(1); } }
    entry Leaf(lookup) as evaluate_leaf;
}

treesem::treesem! {
    mod unasked;
    grammar { Root ::= leaf: Leaf { is_wanted: bool }; token Leaf {} }
    attributes { lazy Leaf.checked: u32; pub Root.total: u32; }
    rules { [Leaf] => { self.checked = { report!("lost"); 0 }; } }
    traverse { [Root] => { if self.is_wanted { self.total = Leaf[leaf].checked } } }
}

treesem::treesem! {
    mod literal;
    grammar { Leaf ::= {}; }
    attributes { Leaf.scaled(n: u32): u32; }
    rules { [Leaf] => { self.scaled(0) = 1; } }
}

fn main() {}
