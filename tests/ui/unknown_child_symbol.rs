treesem::treesem! {
    mod m;
    grammar {
        Root ::= top: Nod;
        Node ::= Leaf | Pair(left: Node, right: Node);
    }
    attributes { pub Root.size: u32; }
    traverse { [Root] => { @top: self.size = 1; } }
}

fn main() {
    let builder = m::builder();
    builder.add(m::Root { top: builder.add(m::Node::Leaf) });
}
