//! Duplicate keys, on tree-sitter's JSON grammar.

use std::collections::HashSet;
use tree_sitter::Node;

fn children(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    (0..).map_while(move |at| node.named_child(at))
}

treesem::treesem! {
    mod keys<'a>;
    grammar {
        extern let source: &'a str;
        extern Value: Node<'a> match it.kind() span it.byte_range()
            ::= Object: "object" with { members: #Member* = children(it).filter(|it| it.kind() == "pair") }
            | Other: _ with { parts: #Value* = children(it) };
        extern Member: Node<'a> ::= _ with {
            key = it.child_by_field_name("key").map(|key| &source[key.byte_range()]),
            value: #Value? = it.child_by_field_name("value"),
        };
    }
    attributes { Value.keys: HashSet<Option<&str>>; }
    traverse { [Member] => { if !mut ^Value.keys.insert(self.key) { report!("duplicate key") } } }
}

#[test]
fn each_object_has_its_own_keys() {
    let source = r#"[{"a": {"a": 1, "b": 2}, "b": [{"b": 3, "b": 4}]}]"#;
    let mut parser = tree_sitter::Parser::new();
    parser.set_language(&tree_sitter_json::LANGUAGE.into()).unwrap();
    let tree = parser.parse(source, None).unwrap();
    let attributed = keys::evaluate(tree.root_node(), source);
    assert_eq!(crate::found(attributed.diagnostics(), source), [(r#""b": 4"#, "duplicate key")]);
}
