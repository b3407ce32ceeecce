treesem::treesem! {
    mod m;
    grammar {
        Root ::= top: Node;
        Node ::= Leaf { n: i64 } | Pair(left: Node, right: Node);
    }
    attributes { pub Root.total: i64; }
    parallel traverse { [Node::Leaf] => { ^Root.total += self.n; } }
}

fn main() {}
