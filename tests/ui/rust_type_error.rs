treesem::treesem! {
    mod m;
    grammar {
        Root ::= top: Node;
        Node ::= Leaf { n: i64 } | Pair(left: Node, right: Node);
    }
    attributes { pub Node.size: u32; }
    traverse {
        [Node::Leaf] => { self.size = self.n; }
        [Node::Pair] => { self.size = left.size + right.size.lenght(); }
    }
}

fn main() {}
