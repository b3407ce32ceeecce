treesem::treesem! {
    mod m;
    grammar {
        Root ::= top: Node;
        Node ::= Leaf { n: i64 } | Pair(left: Node, right: Node);
    }
    attributes { pub Node.size: i64; }
    traverse { [Node::Leaf | Node::Pair] => { self.size = left.size; } }
    traverse { [Node::*] => { self.size = self.n; } }
}

fn main() {}
