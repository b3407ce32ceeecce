pub enum Expr {
    Number(i32),
    Negate(Box<Expr>),
}

treesem::treesem! {
    mod left_out<'a>;
    grammar { extern Term: &'a Expr ::= Number: Expr::Number(_); }
}

treesem::treesem! {
    mod misfit<'a>;
    grammar { extern Term: &'a Expr ::= Number: Expr::Number(inner @ #Term) | Negate: Some(_) | _; }
}

fn main() {}
