treesem::treesem! {
    mod m;
    grammar {
        Root ::= top: Node;
        Node ::= Leaf { n: i64 } | Pair(left: Node, right: Node);
    }
    attributes { pub Node.value: i64; }
    rules {
        [Root] => { top.value = 0; }
        [Node::Leaf] => { Node.value = Node.n; }
        [Node::Pair] => { Node.value = left.value; }
    }
}

fn main() {}
