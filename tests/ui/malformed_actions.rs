treesem::treesem! {
    mod m;
    grammar {
        Root ::= top: Node;
        Node ::= Leaf { n: i64 } | Pair(left: Node, right: Node);
    }
    attributes { pub Root.total: i64; }
    traverse {
        [Node::Leaf] { ^Root.total += self.n; }
        [Node::Pair] => { ^Root.total = ; }
        [Root] => { self.total += 1; @top: self.total += 1; }
    }
}

fn main() {}
