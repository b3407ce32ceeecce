//! A binary tree that many tests share, and a short way to write one.

treesem::treesem! {
    section binary;
    grammar {
        Root ::= top: Node;
        Node ::= Leaf { n: i64 } | Pair(left: Node, right: Node);
    }
}

/// `tree!(m: (1 (2 3)))` builds that tree with the types of module `m`.
macro_rules! tree {
    ($m:ident: $shape:tt) => {{
        let builder = $m::builder();
        let top = tree!(@ $m builder $shape);
        let root = builder.add($m::Root { top });
        builder.finish(root).unwrap()
    }};
    (@ $m:ident $builder:ident ($left:tt $right:tt)) => {
        $builder.add($m::Node::Pair {
            left: tree!(@ $m $builder $left),
            right: tree!(@ $m $builder $right),
        })
    };
    (@ $m:ident $builder:ident $n:literal) => { $builder.add($m::Node::Leaf { n: $n }) };
}
pub(crate) use tree;
