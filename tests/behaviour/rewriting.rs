//! Rewriting to a new tree.

treesem::treesem! {
    mod terms;
    error String;
    grammar {
        Program ::= items: Expr*, last: Expr?;
        Expr ::= Number { value: i64 } | Name { text: String } | Add(lhs: Expr, rhs: Expr) | Twice(inner: Expr);
    }
    attributes { pub Expr.constant: Option<i64>; }
    rules {
        [Expr::Number] => { self.constant = Some(self.value); }
        [Expr::Add] => { self.constant = lhs.constant.zip(rhs.constant).map(|(a, b)| a + b); }
        [Expr::_] => { self.constant = None; }
    }
    rewrite fold {
        [Expr::Add] => { match self.constant { Some(value) => Expr::Number { value }, None => self } }
        [Expr::Twice] => { Expr::Add { lhs: inner, rhs: inner } }
        [Expr::Name] => { if self.text.is_empty() { return Err("no name".into()) } self }
    }
    rewrite {
        [Program] => { Program { items: items.iter().rev().chain(&last), last: None } }
    }
}

use terms::Expr::{Add, Name, Number, Twice};

#[test]
fn guards_read_the_old_attributes_and_spans_carry_over() {
    let b = terms::builder();
    let sum =
        b.add_at(1..4, Add { lhs: b.add(Number { value: 1 }), rhs: b.add(Number { value: 2 }) });
    let items = b.list([b.add_at(0..5, Twice { inner: sum })]);
    let root =
        b.add(terms::Program { items, last: Some(b.add_at(6..7, Name { text: "x".into() })) });
    let tree = b.finish(root).unwrap();
    let once = terms::fold(&terms::evaluate(&tree).unwrap()).unwrap();
    let spans = |tree: &treesem::Tree<terms::Program>| {
        tree.walk::<terms::Expr>().map(|it| tree.span(it).range()).collect::<Vec<_>>()
    };
    assert_eq!(spans(&once), [0..5, 1..4, 1..4, 6..7]);

    let twice = terms::fold(&terms::evaluate(&once).unwrap()).unwrap();
    assert!(matches!(twice[twice[twice[twice.root()].items][0]], Number { value: 6 }));
    assert_eq!(spans(&terms::rewrite(&terms::evaluate(&twice).unwrap()).unwrap()), [0..5, 6..7]);
}

#[test]
fn any_depth_works_and_an_error_stops_it() {
    let fold = |text: &str| {
        let b = terms::builder();
        let chain = (0..300_000).fold(b.add(Name { text: text.into() }), |lhs, value| {
            b.add(Add { lhs, rhs: b.add(Number { value }) })
        });
        let root = b.add(terms::Program { items: b.list([chain]), last: None });
        let tree = b.finish(root).unwrap();
        terms::fold(&terms::evaluate(&tree)?).map(|new| new == tree)
    };
    assert_eq!((fold("x"), fold("")), (Ok(true), Err("no name".into())));
}
