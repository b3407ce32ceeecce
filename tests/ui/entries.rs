treesem::treesem! {
    mod m;
    grammar { Root ::= value: Expr; Expr ::= { n: u8 }; }
    attributes { Root.scale: u8 = 2; pub Expr.value: u8; }
    traverse { [Expr] => { self.value = self.n * ^Root.scale; } }
    entry Expr as without_scale;
    entry Expr(n, ^Root.scale) as with_field;
}

fn main() {}
