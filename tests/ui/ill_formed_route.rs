treesem::treesem! {
    mod m;
    grammar {
        Root ::= top: Node;
        Node ::= Leaf { n: i64 } | Pair(left: Node, right: Node);
    }
    attributes { pub Root.found: i64; pub Node.value: i64; }
    traverse {
        [Root] => { self.found = #top <[Node, #Node(2), #Node(3)]> [Node::Pair, #left].value; }
        [Root] => { self.found = #top <[Node::Pair, #left]> [Node::Pair, #right].value; }
        [Root] => { self.found = #top [Root, #Node].value; }
        [Root] => { self.found = #top <[Node::Pair, #left]>.value; }
    }
}

fn main() {}
