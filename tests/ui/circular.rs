treesem::treesem! {
    mod m;
    grammar {
        Root ::= top: Node;
        Node ::= Leaf { n: i64 } | Pair(left: Node, right: Node);
    }
    attributes { Node.down: i64; pub Node.up: i64; }
    rules {
        [Root] => { top.down = 0; }
        [Node::Leaf] => { Node.up = Node.down; }
        [Node::Pair] => { left.down = right.up; right.down = left.up; Node.up = Node.down; }
    }
}

fn main() {}
