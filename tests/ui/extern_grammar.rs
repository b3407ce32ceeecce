pub enum Expr {
    Number(i32),
    Negate(Box<Expr>),
}

treesem::treesem! {
    mod refused<'a>;
    grammar { extern Term: &'a Expr ::= Number: Expr::Number(_) | _ => walk; }
    rewrite { [Term::Number] => { self } }
}

treesem::treesem! {
    mod unnamed<'a>;
    grammar { extern Term: &'a Expr ::= Number: Expr::Number(_) | Negate: Expr::Negate(#Term); }
}

treesem::treesem! {
    mod mixed<'a>;
    grammar { extern Term: &'a Expr ::= _; token Own {} }
}

fn main() {}
