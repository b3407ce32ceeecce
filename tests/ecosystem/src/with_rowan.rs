//! Constant folding on rowan's tree, whose handles are not `Copy`.

use rowan::{GreenNodeBuilder, SyntaxKind};

pub const NUMBER: SyntaxKind = SyntaxKind(0);
pub const QUOTIENT: SyntaxKind = SyntaxKind(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Language {}

impl rowan::Language for Language {
    type Kind = SyntaxKind;

    fn kind_from_raw(raw: SyntaxKind) -> SyntaxKind {
        raw
    }

    fn kind_to_raw(kind: SyntaxKind) -> SyntaxKind {
        kind
    }
}

pub type Node = rowan::SyntaxNode<Language>;

treesem::treesem! {
    section syntax;
    grammar {
        extern Top: Node ::= _ with { expr: #Expr = it };
        extern Expr: Node match it.kind() span std::ops::Range::<usize>::from(it.text_range())
            ::= Number: NUMBER with { text = it.text().to_string() }
            | Quotient: _ with { first: #Expr? = it.first_child(), rest: #Expr* = it.children().skip(1) };
    }
    traverse {
        [Top] => { self.value = expr.value; }
        [Expr::Number] => { self.value = self.text.parse().ok(); }
        [Expr::Quotient] => {
            @first: self.value = first.value.flatten();
            @after each rest:
                if rest.value == Some(0) { report!(rest, "divides by zero") }
                self.value = self.value.zip(rest.value).and_then(|(a, b)| a.checked_div(b));
        }
    }
}

treesem::treesem! { mod passed; include syntax; attributes { pub Top.value: Option<i32>; Expr.value: Option<i32>; } }
treesem::treesem! { mod kept; include syntax; attributes { pub (Top | Expr).value: Option<i32>; } }

pub fn quotient(numbers: &[&str]) -> Node {
    let mut builder = GreenNodeBuilder::new();
    builder.start_node(QUOTIENT);
    for number in numbers {
        builder.start_node(NUMBER);
        builder.token(NUMBER, number);
        builder.finish_node();
    }
    builder.finish_node();
    Node::new_root(builder.finish())
}

#[test]
fn values_are_passed_or_kept() {
    assert_eq!(*passed::evaluate(quotient(&["24", "2", "3"])).root().value, Some(4));
    let tree = quotient(&["7", "00"]);
    let attributed = kept::evaluate(tree.clone());
    assert_eq!(crate::found(attributed.diagnostics(), "700"), [("00", "divides by zero")]);
    assert_eq!(*attributed.of::<kept::Expr, _>(tree.first_child().unwrap()).value, Some(7));
}
