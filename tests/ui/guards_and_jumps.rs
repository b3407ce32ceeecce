treesem::treesem! {
    mod jumps;
    grammar { Root ::= { n: u8 }; }
    traverse { [Root] => { if self.n == 0 { continue; } } }
}

fn limit() -> u8 {
    1
}

treesem::treesem! {
    mod items;
    grammar { Root ::= { n: u8 }; }
    traverse {
        [Root] => { @self: assert!(self.n < limit()); @end: assert!(self.n < limit()); }
        [Root] => { @self: fn limit() -> u8 { 2 } @end: assert!(self.n < limit()); }
    }
}

treesem::treesem! {
    mod parts;
    grammar { Root ::= { n: u8 }; }
    attributes { collect Root.sum: u8 = 0 by |a, b| a + b; }
    traverse { [Root] => { assert!(self.sum > 0); } }
    rules { [Root] => { self.sum += self.n; } }
}

fn main() {}
