use crate::shapes::{self, tree};
use treesem::treesem;

#[test]
fn an_upward_reference_reaches_the_nearest_node_strictly_above() {
    treesem! {
        mod m;
        include shapes::binary;
        attributes { pub Node.depth: u32; pub Node.children: i64; }
        traverse {
            [Node::*] => {
                @self: self.depth = ^Node?.depth.map_or(0, |depth| depth + 1);
                @end: if let Some(count) = mut ^Node?.children { *count += 1; }
            }
        }
    }
    let tree = tree!(m: (1 (2 3)));
    let evaluated = m::evaluate(&tree);
    let found = tree.walk::<m::Node>().map(|node| evaluated.of(node));
    let found: Vec<_> = found.map(|node| (*node.depth, *node.children)).collect();
    assert_eq!(found, [(0, 2), (1, 0), (1, 2), (2, 0), (2, 0)]);
}

#[test]
fn the_nearest_of_several_symbols_and_a_missing_one() {
    treesem! {
        mod m;
        grammar {
            Program ::= body: Stmt*;
            Stmt ::= Break | Loop(it: Loop) | Switch(it: Switch);
            Loop ::= body: Stmt*;
            Switch ::= body: Stmt*;
        }
        attributes { pub (Program | Loop | Switch).breaks: u32; }
        traverse {
            [Stmt::Break] => {
                ^(Loop | Switch | Program).breaks += 1;
                if ^(Loop | Switch)?.breaks.is_none() { report!("nothing to leave"); }
            }
        }
    }
    let b = m::builder();
    let breaks = |count| (0..count).map(|_| b.add(m::Stmt::Break)).collect::<Vec<_>>();
    let switch = b.add(m::Switch { body: b.list(breaks(3)) });
    let body = b.list(breaks(2).into_iter().chain([b.add(m::Stmt::Switch { it: switch })]));
    let repeat = b.add(m::Loop { body });
    let body = b.list([b.add(m::Stmt::Loop { it: repeat })].into_iter().chain(breaks(1)));
    let root = b.add(m::Program { body });
    let tree = b.finish(root).unwrap();
    let it = m::evaluate(&tree);
    assert_eq!([it.root().breaks, it.of(repeat).breaks, it.of(switch).breaks], [&1, &2, &3]);
    assert_eq!(it.diagnostics().len(), 1);
}

#[test]
fn downward_references_read_and_write_and_may_meet() {
    treesem! {
        mod m;
        grammar {
            Root ::= top: Node;
            Node ::= Tip(leaf: Leaf) | Pair(left: Node, right: Node);
            token Leaf { n: i64 }
        }
        attributes { Leaf.value: i64 = self.n; pub Root.ends: (i64, i64); }
        traverse {
            [Root] => {
                @self: #top <[Node::Pair, #left]> [Node::Tip, #leaf].value += 100;
                @end: self.ends = (
                    #top <[Node, #Node(2), Node]> [Node, #Leaf].value,
                    #top <[Node::Pair, #right]> [Node::Tip, #leaf].value,
                );
            }
        }
    }
    let ends = |leaves: &[i64]| {
        let b = m::builder();
        let tips = leaves.iter().map(|&n| b.add(m::Node::Tip { leaf: b.add(m::Leaf { n }) }));
        let top = tips.reduce(|left, right| b.add(m::Node::Pair { left, right })).unwrap();
        let root = b.add(m::Root { top });
        m::evaluate(&b.finish(root).unwrap()).into_root().ends
    };
    assert_eq!(ends(&[1, 2, 3]), (101, 3));
    assert_eq!(ends(&[1]), (101, 101));
}

#[test]
fn an_optional_downward_reference_tests_the_shape() {
    treesem! {
        mod m;
        include shapes::binary;
        attributes { pub Root.inner: Option<i64>; Node.sum: i64; }
        traverse {
            [Node::Leaf] => { self.sum = self.n; }
            [Node::Pair] => { self.sum = left.sum + right.sum; }
            [Root] => { self.inner = #top [Node::Pair, #right]?.sum.copied(); }
        }
    }
    assert_eq!(m::evaluate(&tree!(m: (1 (2 3)))).into_root().inner, Some(5));
    assert_eq!(m::evaluate(&tree!(m: 1)).into_root().inner, None);
}
