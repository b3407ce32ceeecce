use crate::shapes::{self, tree};
use treesem::BuildError;

struct Opaque;

treesem::treesem! {
    mod m;
    include shapes::binary;
    attributes { pub Node.sum: i64; pub Root.opaque: Opaque = Opaque; }
    rules {
        [Node::Leaf] => { Node.sum = Node.n; }
        [Node::Pair] => { Node.sum = 10 * left.sum + right.sum; }
    }
}

#[test]
fn the_dump_shows_fields_and_public_attributes() {
    let expected = "\
Root opaque=..
  top: Node::Pair sum=12
    left: Node::Leaf n=1 sum=1
    right: Node::Leaf n=2 sum=2
";
    assert_eq!(format!("{:?}", m::evaluate(&tree!(m: (1 2)))), expected);
}

#[test]
fn nodes_may_be_added_in_any_order_and_left_over() {
    let b = m::builder();
    let [right, _, left] = [2, 9, 1].map(|n| b.add(m::Node::Leaf { n }));
    let top = b.add(m::Node::Pair { left, right });
    let root = b.add(m::Root { top });
    let tree = b.finish(root).unwrap();
    assert_eq!(*m::evaluate(&tree).of(top).sum, 12);
    assert_eq!(tree.walk::<m::Node>().collect::<Vec<_>>(), [top, left, right]);
    assert!(matches!(tree[left], m::Node::Leaf { n: 1 }));
}

#[test]
fn what_is_not_a_tree_is_an_error() {
    let b = m::builder();
    let leaf = b.add(m::Node::Leaf { n: 1 });
    let top = b.add(m::Node::Pair { left: leaf, right: leaf });
    let root = b.add(m::Root { top });
    assert!(matches!(b.finish(root), Err(BuildError::SharedNode { symbol: "Node", .. })));

    let other = m::builder();
    let root = other.add(m::Root { top });
    assert!(matches!(other.finish(root), Err(BuildError::ForeignNode { .. })));
}
