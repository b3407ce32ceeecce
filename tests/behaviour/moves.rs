//! Nothing is cloned, so these types have neither `Clone` nor `Default`.

use crate::shapes::{self, tree};
use std::cell::Cell;
use treesem::treesem;

struct Code(Vec<i64>);

impl Code {
    fn then(mut self, more: Code) -> Code {
        self.0.extend(more.0);
        self
    }
}

#[test]
fn code_is_concatenated_by_moving_even_between_traversals() {
    treesem! {
        mod m;
        include shapes::binary;
        attributes { pub Root.code: Code; Node.code: Code; Node.early: Code; Root.sum: i64; }
        traverse { [Node::Leaf] => { self.early = Code(vec![self.n]); ^Root.sum += self.n; } }
        traverse {
            [Node::Leaf] => { self.code = self.early.then(Code(vec![^Root.sum])); }
            [Node::Pair] => { self.code = left.code.then(right.code); }
            [Root] => { self.code = top.code; }
        }
    }
    assert_eq!(m::evaluate(&tree!(m: ((1 2) 3))).into_root().code.0, [1, 6, 2, 6, 3, 6]);
}

#[test]
fn an_environment_is_threaded_by_moving() {
    treesem! {
        mod m;
        include shapes::binary;
        attributes {
            input Root.start: Code;
            pub Root.end: Code;
            Node.before: Code;
            Node.after: Code;
        }
        rules {
            [Root] => { top.before = Root.start; Root.end = top.after; }
            [Node::Leaf] => { Node.after = Node.before.then(Code(vec![Node.n])); }
            [Node::Pair] => {
                left.before = Node.before;
                right.before = left.after;
                Node.after = right.after;
            }
        }
    }
    let start = Vec::with_capacity(3);
    let buffer = start.as_ptr();
    let end = m::evaluate(&tree!(m: ((1 2) 3)), Code(start)).into_root().end.0;
    assert_eq!((end.as_ptr(), end), (buffer, vec![1, 2, 3]));
}

#[test]
fn each_expression_runs_once_and_an_unread_one_never() {
    thread_local!(static CALLS: Cell<u32> = const { Cell::new(0) });
    fn counted(value: i64, cost: u32) -> i64 {
        CALLS.set(CALLS.get() + cost);
        value
    }
    treesem! {
        mod m;
        include shapes::binary;
        attributes { pub Root.x: i64; Root._unread: i64; }
        traverse {
            [Root] => { @self: self.x = counted(1, 1); self._unread = counted(0, 1000); }
            [Node::Leaf] => { ^Root.x = counted(^Root.x + ^Root.x, 1); }
        }
    }
    assert_eq!((*m::evaluate(&tree!(m: ((0 0) 0))).root().x, CALLS.get()), (8, 4));
}
