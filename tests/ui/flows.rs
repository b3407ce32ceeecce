treesem::treesem! {
    mod m;
    grammar {
        Root ::= top: Node;
        Node ::= Leaf { n: i64 } | Pair(left: Node, right: Node);
    }
    attributes { pub copy Node.level: u32; pub Node.sum: i64; }
    rules {
        [Node::Leaf] => { Node.sum += Node.n; }
        [Node::Pair] => { let both = left.sum + right.sum; Node.sum = 0; }
    }
}

fn main() {}
