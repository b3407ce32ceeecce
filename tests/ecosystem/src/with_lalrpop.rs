//! Scopes, on the tree that a LALRPOP parser builds.

use treesem::SymbolTable;

lalrpop_util::lalrpop_mod!(lets);

pub enum Expr<'a> {
    Number,
    Use(&'a str, std::ops::Range<usize>),
    Add(Box<Expr<'a>>, Box<Expr<'a>>),
    Let { name: &'a str, value: Box<Expr<'a>>, body: Box<Expr<'a>> },
}

treesem::treesem! {
    mod scopes<'a>;
    grammar {
        extern Program: &'a Expr<'a> ::= body @ #Term;
        extern Term: &'a Expr<'a>
            ::= Number: Expr::Number
            | Use: Expr::Use(name, at)
            | Add: Expr::Add(lhs @ #Term, rhs @ #Term)
            | Let: Expr::Let { name, value: #Term, body: #Term };
    }
    attributes { Program.scopes: SymbolTable<&str, ()>; }
    traverse {
        [Term::Let] => {
            @value: mut ^Program.scopes.enter(); mut ^Program.scopes.shadow(self.name, ());
            @body: mut ^Program.scopes.exit();
        }
        [Term::Use] => {
            if ^Program.scopes.find(self.name).is_none() { report!(self.at.clone(), "unknown") }
        }
    }
}

#[test]
fn a_name_is_known_only_in_the_body_of_its_let() {
    let source = "(let x = x in x + 1) + (let y = 2 in x)";
    let tree = lets::ExprParser::new().parse(source).unwrap();
    let starts: Vec<_> =
        scopes::evaluate(&tree).diagnostics().iter().map(|it| it.span.range().start).collect();
    assert_eq!(starts, [9, 37]);
}
