//! Walks that skip subtrees without work, and loops that pass values through columns.

use crate::shapes::{self, tree};
use treesem::{Builder, Id, Tree};

// More walks than there are marks. Each has work in two symbols, so that it is no flat loop.
treesem::treesem! {
    mod m;
    context log: &mut Vec<String>;
    error u32;
    grammar {
        Root ::= top: Node;
        Node ::= Plain | A | B | C | D | E | F | G | H | Stop { code: u32 }
            | Pair(left: Node, right: Node) | Group(parts: Node*, last: Node?)
            | Named(name: Name, inner: Node);
        token Name { text: String }
    }
    attributes { pub Root.names: u32; Root.depth: u32; pub Node.depth: u32 = 99; }
    traverse { [Node::A] => { log.push("a".into()); } [Name] => { ^Root.names += 1; } }
    traverse { [Node::B] => { log.push("b".into()); } [Name] => { log.push(self.text.clone()); } }
    traverse { [Node::C] => { log.push("c".into()); } [Name] => { log.push("/".into()); } }
    traverse { [Node::D] => { @self: log.push("d".into()); } [Name] => { ^Root.names += 1; } }
    reverse;
    traverse { [Node::E] => { log.push("e".into()); } [Node::F] => { log.push("f".into()); } [Name] => { ^Root.names += 1; } }
    traverse { [Node::G] => { log.push("g".into()); } [Name] => { ^Root.names += 1; } }
    traverse { [Node::H] => { log.push("h".into()); } [Name] => { ^Root.names += 1; } }
    traverse { [Node::A] => { log.push("A".into()); } [Name] => { ^Root.names += 1; } }
    traverse { [Node::B] => { log.push("B".into()); } [Name] => { ^Root.names += 1; } }
    traverse { [Node::C] => { log.push("C".into()); } [Name] => { ^Root.names += 1; } }
    traverse { [Node::D] => { log.push("D".into()); } [Name] => { ^Root.names += 1; } }
    traverse {
        [Node::Named] => {
            @self: ^Root.depth += 1; self.depth = ^Root.depth;
            @end: ^Root.depth -= 1;
        }
        [Node::Stop] => { if self.code > 0 { return Err(self.code) } log.push(".".into()); }
    }
}

/// `[..]` is a group, `<..>` a named node, and `(..)` a pair with its sides exchanged.
fn nodes(b: &Builder<m::Root>, text: &mut std::str::Chars<'_>) -> Vec<Id<m::Node>> {
    use m::Node::*;
    let mut all = Vec::new();
    while let Some(letter) = text.next().filter(|letter| !"])>".contains(*letter)) {
        let mut inner = if "[(<".contains(letter) { nodes(b, text) } else { Vec::new() };
        all.push(b.add(match letter {
            '[' => Group { last: inner.pop(), parts: b.list(inner) },
            '(' => Pair { left: inner[1], right: inner[0] },
            '<' => Named { name: b.add(m::Name { text: "n".into() }), inner: inner[0] },
            '0'..='9' => Stop { code: letter as u32 - '0' as u32 },
            'a'..='h' => [A, B, C, D, E, F, G, H].into_iter().nth(letter as usize - 97).unwrap(),
            _ => Plain,
        }));
    }
    all
}

/// The root takes the last of the outermost nodes.
fn build(text: &str) -> Tree<m::Root> {
    let b = m::builder();
    let top = *nodes(&b, &mut text.chars()).last().unwrap();
    let root = b.add(m::Root { top });
    b.finish(root).unwrap()
}

fn log(tree: &Tree<m::Root>) -> Result<String, u32> {
    let mut log = Vec::new();
    m::evaluate(tree, &mut log).map(|_| log.concat())
}

#[test]
fn work_is_found_under_every_kind_of_idle_child() {
    assert_eq!(log(&build("[-(--)[]]")).unwrap(), "");
    assert_eq!(log(&build("[[a-][-b](-[[c]])(d-)]")).unwrap(), "abcdABCD");
    assert_eq!(log(&build("[(ef)[[g]-]e[[[h0]]]]")).unwrap(), "eefgh.");
    assert_eq!(log(&build("[-(<b>-)]")).unwrap(), "nb/B");
    assert_eq!(log(&build("[[7-][[-8]]]")), Err(8));
}

#[test]
fn skipped_nodes_keep_their_initial_values() {
    let tree = build("[-<[-<->]>]");
    let evaluated = m::evaluate(&tree, &mut Vec::new()).unwrap();
    let depths: Vec<u32> = tree.walk::<m::Node>().map(|node| *evaluated.of(node).depth).collect();
    assert_eq!(depths, [99, 99, 1, 99, 99, 2, 99]);
    assert_eq!(*evaluated.root().names, 2 * 9);
}

#[test]
fn a_tree_that_was_copied_or_loaded_or_has_spare_nodes_does_the_same() {
    let tree = build("[ab] [-(<c>-)[[g]0]]");
    let loaded = serde_json::from_str(&serde_json::to_string(&tree).unwrap()).unwrap();
    for tree in [&tree, &tree.clone(), &loaded] {
        assert_eq!(log(tree).unwrap(), "n/cgC.");
    }
}

treesem::treesem! {
    mod sums;
    include shapes::binary;
    attributes { pub Node.sum: i64; pub Node.before: i64; }
    traverse {
        [Node::Leaf] => { self.sum = self.n; }
        [Node::Pair] => { self.sum = left.sum + right.sum; }
    }
    traverse {
        [Root] => { @self: top.before = 100; }
        [Node::Pair] => { @self: (left.before, right.before) = (self.before, self.before + left.sum); }
    }
}

#[test]
fn stored_values_go_up_and_down_without_a_walk() {
    let tree = tree!(sums: ((1 2) (4 8)));
    let evaluated = sums::evaluate(&tree);
    let values = tree.walk::<sums::Node>().map(|node| evaluated.of(node));
    assert_eq!(
        values.map(|it| (*it.sum, *it.before)).collect::<Vec<_>>(),
        [(15, 100), (3, 100), (1, 100), (2, 101), (12, 103), (4, 103), (8, 107)]
    );
}

treesem::treesem! {
    mod partial;
    grammar { Root ::= top: Node; Node ::= Leaf { n: i64 } | Pair(left: Node, right: Node) | Hole; }
    attributes { pub Node.tag: i64 = untagged(); }
    traverse { [Node::Leaf] => { self.tag = self.n; } [Node::Pair] => { self.tag = 0; } }
}

fn untagged() -> i64 {
    panic!("the tree has a hole")
}

#[test]
fn an_initial_value_with_a_call_is_not_computed_for_the_sake_of_skipping() {
    let tree = tree!(partial: (1 2));
    let evaluated = partial::evaluate(&tree);
    let tags: Vec<i64> = tree.walk::<partial::Node>().map(|node| *evaluated.of(node).tag).collect();
    assert_eq!(tags, [0, 1, 2]);
}
