use crate::shapes;
use treesem::treesem;

const DEPTH: i64 = 10_000_000;

pub fn on_small_stack(work: fn()) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap();
}

#[test]
fn a_chain_ten_million_deep_is_built_evaluated_and_dropped() {
    treesem! {
        mod m;
        grammar { Chain ::= End | Link(rest: Chain); }
        attributes { Chain.above: i64; pub Chain.length: i64; }
        traverse {
            [Chain::Link] => {
                @self: rest.above = self.above + 1;
                @rest: self.length = rest.length;
            }
            [Chain::End] => { self.length = self.above; }
        }
    }
    on_small_stack(|| {
        let b = m::builder();
        let root = (0..DEPTH).fold(b.add(m::Chain::End), |rest, _| b.add(m::Chain::Link { rest }));
        let tree = b.finish(root).unwrap();
        assert_eq!(*m::evaluate(&tree).root().length, DEPTH);
    });
}

#[test]
fn a_list_of_ten_million_is_built_evaluated_and_dropped() {
    treesem! {
        mod m;
        grammar { Root ::= items: Item*; token Item {} }
        attributes { pub Root.count: i64; }
        traverse { [Item] => { ^Root.count += 1; } }
    }
    on_small_stack(|| {
        let b = m::builder();
        let root = b.add(m::Root { items: b.list((0..DEPTH).map(|_| b.add(m::Item {}))) });
        assert_eq!(m::evaluate(&b.finish(root).unwrap()).into_root().count, DEPTH);
    });
}

#[test]
fn an_error_or_a_panic_at_the_bottom_of_a_deep_tree_reaches_the_caller() {
    treesem! {
        mod m;
        error i64;
        include shapes::binary;
        attributes { Root.depth: i64; }
        traverse {
            [Node::Pair] => { @self: ^Root.depth += 1; @left: ^Root.depth -= 1; }
            [Node::Leaf] => { assert!(self.n >= 0); return Err(^Root.depth); }
        }
    }
    on_small_stack(|| {
        let tree = |n| {
            let b = m::builder();
            let leaf = || b.add(m::Node::Leaf { n });
            let top =
                (0..300_000).fold(leaf(), |left, _| b.add(m::Node::Pair { left, right: leaf() }));
            let root = b.add(m::Root { top });
            b.finish(root).unwrap()
        };
        let deep = tree(0);
        assert_eq!(m::evaluate(&deep).err(), Some(300_000));
        assert_eq!(format!("{deep:?}").lines().count(), 600_002);
        assert!(std::panic::catch_unwind(|| m::evaluate(&tree(-1)).is_ok()).is_err());
    });
}

#[test]
fn an_action_that_asks_stacker_finds_room_at_any_depth() {
    treesem! {
        mod m;
        grammar { Chain ::= End | Link(rest: Chain); }
        traverse { [Chain::Link] => { @self: assert!(stacker::remaining_stack() > Some(900 << 10)); } }
    }
    on_small_stack(|| {
        let b = m::builder();
        let root =
            (0..1_000_000).fold(b.add(m::Chain::End), |rest, _| b.add(m::Chain::Link { rest }));
        m::evaluate(&b.finish(root).unwrap());
    });
}
