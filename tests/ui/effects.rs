treesem::treesem! {
    mod m;
    grammar {
        Root ::= top: Node;
        Node ::= Leaf { n: i64 } | Pair(left: Node, right: Node);
    }
    context limits: &Vec<i64>;
    attributes { pub Node.small: u8; }
    traverse {
        [Node::Leaf] => { self.small = u8::try_from(self.n)?; }
        [Node::Pair] => { report!(); }
        [Root] => { report!(limits, "not a node"); }
    }
}

fn main() {}
