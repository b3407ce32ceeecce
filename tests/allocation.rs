//! A walk of the user's own tree that only passes values needs no heap.

#![allow(unsafe_code, reason = "an allocator is an unsafe trait")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: both methods hand their arguments on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

pub struct Node(Vec<Node>);

trait Visitor<'a> {
    fn node(&mut self, node: &'a Node);
}

treesem::treesem! {
    mod m<'a>;
    grammar {
        extern trait Visitor<'a> { node: Part }
        extern Top: &'a Node ::= Node(parts @ #Part*);
        extern Part: &'a Node ::= Leaf: Node(all) if all.is_empty()
            | Inner: Node(all) => |visitor, _| all.iter().for_each(|it| visitor.node(it));
    }
    attributes { copy Part.weight: u32 = 3; collect Part.sum: u32 = 0 by |a, b| a + b; pub collect Top.sum: u32 = 0 by |a, b| a + b; }
    rules { [Part::Leaf] => { self.sum += self.weight; } }
}

#[test]
fn arguments_and_results_allocate_nothing() {
    let wide = || Node((0..50).map(|_| Node(Vec::new())).collect());
    let tree = Node(vec![wide(), wide()]);
    let before = ALLOCATIONS.get();
    assert_eq!(*m::evaluate(&tree).root().sum, 300);
    assert_eq!(ALLOCATIONS.get(), before);
}
