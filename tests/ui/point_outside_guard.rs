treesem::treesem! {
    mod m;
    grammar {
        Root ::= top: Node;
        Node ::= Leaf { n: i64 } | Pair(left: Node, right: Node);
    }
    traverse {
        [Node::Pair] => { @top: report!("here"); }
        [Node::Pair] => { @Node(4): report!("here"); }
        [Root] => { @before each top: report!("here"); }
    }
}

fn main() {}
