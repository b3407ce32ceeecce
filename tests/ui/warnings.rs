#![deny(deprecated)]

treesem::treesem! {
    mod m;
    grammar {
        Root ::= top: Node;
        Node ::= Leaf { n: i64 } | Pair(left: Node, right: Node);
    }
    attributes { Node.unused: i64; Node.late: i64; pub Root.result: i64; pub Node.forgotten: i64; }
    traverse {
        [Node::Leaf] => { self.unused = self.n; self.late = 1; }
        [Root] => { @self: self.result = top.late; }
    }
}

fn main() {}
