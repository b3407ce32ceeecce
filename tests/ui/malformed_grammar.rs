treesem::treesem! {
    mod m;
    grammar {
        Root ::= top: Node;
        Node ::= Leaf { n i64 } | Pair(left: Node, right: Node);
    }
    attributes { pub Root.total: i64; }
    traverse { [Node::Leaf] => { ^Root.total += self.n; } }
}

use m::Node::Leaf as _Leaf;

fn main() {
    let builder = m::builder();
    let root = builder.add(m::Root { top: builder.add(m::Node::Leaf { n: 1 }) });
    println!("{}", m::evaluate(&builder.finish(root).unwrap()).root().total);
}
