treesem::treesem! {
    mod m;
    grammar {
        Root ::= top: Node;
        Node ::= Leaf { n: i64 } | Pair(left: Node, right: Node);
    }
    attributes { pub Root.total: u32; Node.height: u32; }
    traverse {
        [Nod::Leaf] => { self.height = 1; }
        [Node::Pair] => { self.height = left.hieght + 1; }
        [Node::Pair] => { self.height += rigth.height; }
        [Node::Leaf] => { ^Rot.total += 1; }
        [Node::Leaf] => { Root.total += 1; }
    }
}

fn main() {
    let _: fn(&treesem::Tree<m::Root>) -> u32 = |tree| *m::evaluate(tree).root().total;
}
