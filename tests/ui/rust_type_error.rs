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
        [Node::Leaf] => { self.size = 1 + self.n; }
        [Node::Pair] => { self.size = left.size.to_string(); }
        [Root] => { if top.size + 1 { report!("{}", top.span().nothing); } }
    }
}

fn main() {}
