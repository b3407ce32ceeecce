//! Duplicate keys, on tree-sitter's JSON grammar.

use std::collections::HashSet;
use tree_sitter::{Node, Tree};
use treesem::{FileId, SourceNode};

treesem::treesem! {
    mod keys<'a>;
    inspect;
    grammar {
        extern "tree-sitter" Node<'a>;
        extern Project: &'a [SourceNode<'a, Node<'a>>] ::= _ with { files: #File* = it };
        extern File ::= _ { .. };
        extern Object ::= "object" { members @ #Member* };
        extern Member ::= "pair" { key, value: number @ #Number?, .. };
        extern Number ::= "number";
    }
    attributes { Object.keys: HashSet<&str>; pub Project.numbers: Vec<(&str, &str)>; }
    traverse {
        [Member] => {
            if let Some(keys) = mut ^Object?.keys && !keys.insert(self.key) { report!("duplicate key") }
            if let Some(text) = number.text { mut ^Project.numbers.push((self.key, text)) }
        }
    }
}

fn parse(source: &str) -> Tree {
    let mut parser = tree_sitter::Parser::new();
    parser.set_language(&tree_sitter_json::LANGUAGE.into()).unwrap();
    parser.parse(source, None).unwrap()
}

#[test]
fn each_object_has_its_own_keys() {
    let sources = [r#"{"z": true}"#, r#"[{"a": {"a": 1, "b": 2}, "b": [[{"b": 3, "b": 4}]]}]"#];
    let trees = sources.map(parse);
    let file = |at: usize| {
        SourceNode::new(trees[at].root_node(), sources[at]).in_file(FileId::new(at as u32))
    };
    let files = [file(0), file(1)];
    let attributed = keys::evaluate(&files);
    assert_eq!(
        crate::found(attributed.diagnostics(), sources[1]),
        [(r#""b": 4"#, "duplicate key")]
    );
    assert_eq!(attributed.diagnostics()[0].span.file(), FileId::new(1));
    let a = r#""a""#;
    let b = r#""b""#;
    assert_eq!(*attributed.root().numbers, [(a, "1"), (b, "2"), (b, "3"), (b, "4")]);
}

#[test]
fn any_depth_and_syntax_errors_work() {
    let deep = r#"{"a":[["#.repeat(30_000) + &"]]}".repeat(30_000);
    for source in [&deep[..], r#"{"a": , "a"} ]"#, ""] {
        let tree = parse(source);
        let files = [SourceNode::new(tree.root_node(), source)];
        assert_eq!(*keys::evaluate(&files).root().numbers, []);
    }
}

macro_rules! misspelt {
    ($test:ident, $message:literal, $($production:tt)*) => {
        #[test]
        #[should_panic = $message]
        fn $test() {
            treesem::treesem! {
                mod m<'a>;
                grammar { extern "tree-sitter" Node<'a>; extern File ::= _ { .. }; extern Part ::= $($production)*; }
            }
            m::evaluate(SourceNode::new(parse("1").root_node(), "1"));
        }
    };
}

misspelt!(a_misspelt_kind_is_refused, "no kind `objekt`", "array" | "objekt");
misspelt!(so_is_a_kind_that_no_node_has, "no kind `_value`", "_value");
misspelt!(and_a_misspelt_field, "no field `kye`", "pair" { kye });
