//! `break` outside a loop, and the deepest nesting of loops, on syn's tree.

use syn::spanned::Spanned;
use syn::visit::{self, Visit};

treesem::treesem! {
    mod loops<'a>;
    grammar {
        extern trait Visit<'a> { visit_expr: Expr, visit_item: Item }
        extern File: &'a syn::File ::= _ => visit::visit_file;
        extern Item: &'a syn::Item ::= _ => visit::visit_item;
        extern Expr: &'a syn::Expr span it.span().byte_range()
            ::= Loop: syn::Expr::Loop(_) | syn::Expr::While(_) | syn::Expr::ForLoop(_)
                with { body: #Body = it }
            | Break: syn::Expr::Break(syn::ExprBreak { label: None, .. }) => visit::visit_expr
            | _ => visit::visit_expr;
        extern Body: &'a syn::Expr ::= _ => visit::visit_expr;
    }
    attributes {
        copy (Item | Expr | Body).depth: u32 = 0;
        collect (Item | Expr).deepest: u32 = 0 by u32::max;
        pub collect File.deepest: u32 = 0 by u32::max;
    }
    rules {
        [Expr::Loop] => { body.depth = self.depth + 1; self.deepest += self.depth + 1; }
        [Expr::Break] => { if ^Body?.is_none() { report!("outside a loop") } }
    }
}

#[test]
fn only_a_few_of_syns_nodes_are_described() {
    let source =
        "mod m { fn f() { loop { while g(|| [for _ in x { break }]) {} } if a { break 1 } } }";
    let file = syn::parse_file(source).unwrap();
    let attributed = loops::evaluate(&file);
    assert_eq!(*attributed.root().deepest, 3);
    assert_eq!(crate::found(attributed.diagnostics(), source), [("break 1", "outside a loop")]);
}
