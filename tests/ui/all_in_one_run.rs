treesem::treesem! {
    mod m;
    grammar {
        Root ::= top: Node;
        Node ::= Leaf { n: i64 } | Pair(left: Node, right: Node);
    }
    attributes { pub Root.total: i64; pub Node.size: u32; pub Node.a: u32; pub Node.b: u32; }
    traverse {
        [Node::*] => { ^Root.totl += 1; }
        [Node::Triple] => {}
        [Root] => { self.total = "many"; }
        [Node::Leaf] => { ^Node.size += 1; }
    }
    rules {
        [Node::Leaf] => { Node.size = 1; }
        [Node::*] => { Node.a = Node.b; Node.b = Node.a; }
    }
}

fn main() {
    let builder = m::builder();
    let root = builder.add(m::Root { top: builder.add(m::Node::Leaf { n: 1 }) });
    println!("{}", m::evaluate(&builder.finish(root).unwrap()).root().total);
}
