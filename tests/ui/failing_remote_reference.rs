treesem::treesem! {
    mod m;
    grammar {
        Root ::= top: Node;
        Node ::= Leaf { n: i64 } | Pair(left: Node, right: Node);
    }
    attributes { pub Node.count: i64; pub Root.second: i64; }
    traverse {
        [Node::Leaf] => { ^Node.count += 1; }
        [Root] => { self.second = #top [Node::Pair, #right].count; }
    }
}

fn main() {}
