treesem::treesem! {
    mod m;
    grammar {
        Root ::= top: Node;
        Node ::= Leaf { n: i64 } | Pair(left: Node, right: Node);
    }
    traverse {
        [Node, Node] => {}
        [Node::Par] => {}
    }
}

fn main() {}
