use crate::shapes::{self, tree};

mod sizes {
    treesem::treesem! {
        section leaves;
        attributes { Node.size: u32; }
        rules { [Node::Leaf] => { Node.size = 1; } }
    }
    treesem::treesem! {
        section all;
        include sizes::leaves;
        rules { [Node::Pair] => { Node.size = left.size + right.size; } }
    }
}

treesem::treesem! {
    mod m;
    include sizes::all;
    attributes { pub Root.size: u32; }
    rules { [Root] => { Root.size = top.size; } }
    include shapes::binary;
}

#[test]
fn sections_nest_and_their_rules_are_one_set() {
    assert_eq!(*m::evaluate(&tree!(m: ((0 0) 0))).root().size, 3);
}
