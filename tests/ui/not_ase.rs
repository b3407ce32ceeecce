treesem::treesem! {
    mod m;
    grammar {
        Root ::= top: Node;
        Node ::= Leaf { n: i64 } | Pair(left: Node, right: Node);
    }
    attributes { Node.given: i64; Node.taken: i64; pub Root.result: i64; }
    grammar { Node ::= Flipped(left: Node, right: Node); }
    rules {
        [Root] => { top.given = 0; Root.result = top.taken; }
        [Node::Leaf] => { Node.taken = Node.given + Node.n; }
        [Node::Pair] => { left.given = Node.given; right.given = left.taken; Node.taken = right.taken; }
        [Node::Flipped] => { right.given = Node.given; left.given = right.taken; Node.taken = left.taken; }
    }
}

fn main() {}
