treesem::treesem! {
    mod m;
    grammar {
        Root ::= top: Node;
        Node ::= Leaf { n: i64 } | Pair(left: Node, right: Node);
    }
    attributes { Root.open: Option<treesem::Id<m::Node>>; pub Node.sum: i64; }
    traverse {
        [Node::Pair] => { @self: ^Root.open = Some(self); }
        [Node::Leaf] => { self.sum = ^Root.open.map_or(0, |pair| Node[pair].sum); }
    }
    traverse { [Node::Pair] => { (left.sum, right.sum) = (right.sum, left.sum); } }
}

fn main() {}
