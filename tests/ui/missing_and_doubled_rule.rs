treesem::treesem! {
    mod m;
    grammar {
        Root ::= top: Node;
        Node ::= Leaf { n: i64 } | Pair(left: Node, right: Node);
    }
    attributes { pub Node.size: u32; pub Node.depth: u32; }
    rules {
        [Root] => { top.depth = 0; }
        [Node::Leaf] => { Node.size = 1; }
        [Node::Pair] => { left.depth = Node.depth + 1; Node.size = 0; }
        [Node::Pair] => { Node.size = left.size + right.size; }
    }
}

fn main() {}
