//! Types, on `(T, Span)` pairs as chumsky makes them.

type Spanned<T> = (T, std::ops::Range<usize>);

pub enum Expr {
    Number,
    Truth,
    List(Vec<Spanned<Expr>>),
}

treesem::treesem! {
    mod types<'a>;
    grammar {
        extern Term: &'a Spanned<Expr> match &it.0 span it.1.clone()
            ::= Number: Expr::Number | Truth: Expr::Truth | List: Expr::List(items @ #Term*);
    }
    attributes { pub Term.ty: String; }
    traverse {
        [Term::Number] => { self.ty = "int".into(); }
        [Term::Truth] => { self.ty = "bool".into(); }
        [Term::List] => {
            for item in items {
                if Term[item].ty != items[0].ty { report!(item, "expected {}", items[0].ty) }
            }
            self.ty = format!("[{}]", items.first().map_or("_", |&first| &Term[first].ty));
        }
    }
}

#[test]
fn the_elements_of_a_list_have_one_type() {
    let tree = (
        Expr::List(vec![(Expr::Number, 1..2), (Expr::List(vec![(Expr::Truth, 5..9)]), 4..10)]),
        0..11,
    );
    let attributed = types::evaluate(&tree);
    assert_eq!(attributed.of(&tree).ty, "[int]");
    assert_eq!(crate::found(attributed.diagnostics(), "[1, [true]]"), [("[true]", "expected int")]);
}
