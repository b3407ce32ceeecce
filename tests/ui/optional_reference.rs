treesem::treesem! {
    mod m;
    grammar {
        Root ::= top: Node;
        Node ::= Leaf { n: i64 } | Pair(left: Node, right: Node);
    }
    attributes { pub Node.count: u32; pub Root.count: u32; }
    traverse {
        [Node::Leaf] => { ^Node?.count += 1; }
        [Node::Pair] => { self.count = ^Node?.count; }
        [Root] => { self.count = ^(Node | Root).count; }
    }
}

fn main() {}
