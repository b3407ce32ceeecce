//! The generated code for each feature, so that a change to the emitter is a readable diff. The tree's
//! types and glue are the same for all, and are in the snapshot `expansion`.

use crate::Folder;
use insta::assert_snapshot;

const SUM: &str =
    "mod m; grammar { Root ::= top: Sum; Sum ::= One { n: u32 } | Many(parts: Sum*); }";

const FEATURES: [(&str, &str); 14] = [
    (
        "initial_values",
        "attributes { input Root.limit: u32; pub Sum.tag: String = fresh(); }
        traverse { [Sum::One] => { if self.n > ^Root.limit { mut self.tag.push('!') } } }",
    ),
    (
        "lists_and_jumps",
        "attributes { Sum.text: String; pub Root.text: String; }
        traverse {
            [Sum::Many] => { @after each parts: if parts.text.is_empty() { break } @end: self.text = parts.text.concat(); }
            [Root] => { self.text = top.text.clone(); }
        }",
    ),
    (
        "upward_references",
        "attributes { pub Root.all: Vec<u32>; Sum.count: u32; }
        traverse { [Sum::One] => { mut ^Root.all.push(self.n); if let Some(it) = mut ^Sum?.count { *it += 1 } } }",
    ),
    (
        "downward_references",
        "grammar { Sum ::= Negated(inner: Sum); } attributes { pub Sum.size: u32; pub Root.size: Option<u32>; }
        traverse { [Root] => { self.size = #top [Sum::Negated, #inner]?.size.copied(); } }",
    ),
    (
        "node_references",
        "attributes { Sum.text: String; Sum.size: u32; pub Root.seen: usize; }
        traverse {
            [Sum::*] => { (self.text, self.size) = (name(), 1); }
            [Root] => { self.seen = Sum[top].text.len() + Sum[top].size as usize; }
        }",
    ),
    (
        "functions",
        "attributes { pub Root.code: Vec<usize>; }
        fn here() -> usize { static FIRST: usize = 1; report!(\"here\"); FIRST + ^Root.code.len() }
        traverse { [Sum::One] => { mut ^Root.code.push(here()); } }",
    ),
    (
        "visits",
        "error String; attributes { Sum.value: u32; pub Root.value: u32; }
        traverse {
            [Root] => { if ready()? { visit top } self.value = top.value; }
            [Sum::One] => { self.value = self.n; }
        }",
    ),
    (
        "implicit_rules",
        "attributes { copy Sum.unit: String = unit(); pub collect (Root | Sum).size: usize = 0 by |a, b| a + b; }
        rules { [Sum::One] => { self.size += self.unit.len(); } }",
    ),
    (
        "on_demand",
        "attributes { lazy Sum.depth: u32 on cycle { 0 }; pub circular Sum.reach: u32; }
        rules {
            [Root] => { top.depth = 0; }
            [Sum::Many] => { parts.depth = self.depth + 1; }
            [Sum::*] => { self.reach = self.reach.max(self.depth); }
        }",
    ),
    ("rewrite", "rewrite { [Sum::One] => { Sum::Many { parts: [self] } } }"),
    (
        "entry",
        "attributes { Root.unit: u32 = 1; pub Sum.size: u32; }
        traverse { [Sum::One] => { self.size = ^Root.unit; } } entry Sum(^Root.unit) as evaluate_sum;",
    ),
    (
        "threads",
        "attributes { pub collect (Root | Sum).size: u32 = 0 by |a, b| a + b; }
        parallel rules { [Sum::One] => { self.size += self.n; } }",
    ),
    (
        "fusion_and_flat_loop",
        "attributes { pub Sum.a: u32; pub Sum.b: u32; }
        traverse { [Sum::One] => { self.a = self.n; } } traverse { [Sum::One] => { self.b = self.a; } }",
    ),
    (
        "skipping",
        "context out: &mut Vec<u32>; grammar { Sum ::= Scope(body: Sum); }
        traverse { [Sum::Scope] => { @self: out.push(0); @end: out.push(1); } }",
    ),
];

const EXTERN: &str = "mod m<'a>;
    grammar {
        extern trait Visitor<'a> { visit_expr: Value }
        extern Value: &'a Expr span it.range() ::= Name: Expr::Name(text) | _ => walk_expr;
    }
    traverse { [Value::Name] => { report!(\"{}\", self.text) } }";

fn expansion_from(marker: &str, specification: &str) -> String {
    let text = format!("treesem::treesem! {{ {specification} }}");
    let code = Folder::with(&[("lib.rs", &text)]).out("expand lib.rs");
    code[code.find(marker).unwrap()..].to_owned()
}

#[test]
fn each_feature() {
    for (name, items) in FEATURES {
        assert_snapshot!(
            name,
            expansion_from("    impl m::__treesem::__Run", &format!("{SUM} {items}"))
        );
    }
}

#[test]
fn a_tree_of_the_users_own() {
    assert_snapshot!("extern", expansion_from("    impl<'a> __rt::Extern", EXTERN));
}

#[test]
fn the_pest_bridge() {
    assert_snapshot!(
        "pest",
        expansion_from("    impl<'__it> __rt::FromPairs", &format!("{SUM} pest Rule;"))
    );
}
