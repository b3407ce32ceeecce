//! A `static` is one variable, however often its code is generated.

use std::cell::Cell;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use treesem::treesem;

treesem! {
    mod m;
    inspect;
    context seen: &mut Vec<u32>;
    grammar { Pair ::= left: Leaf, right: Leaf; Leaf ::= On | Off; }
    attributes {
        Leaf.number: u32 = { static NEXT: AtomicU32 = AtomicU32::new(100); NEXT.fetch_add(1, Relaxed) };
        lazy Leaf.late: u32;
    }
    fn fresh() -> u32 {
        use std::sync::atomic::*;
        const FIRST: u16 = 10;
        static NEXT: AtomicU16 = AtomicU16::new(FIRST);
        static SAME: &AtomicU16 = &NEXT;
        SAME.fetch_add(1, Ordering::Relaxed).into()
    }
    rules { [Leaf::*] => { self.late = fresh(); } }
    traverse {
        [Leaf::On | Leaf::Off] => {
            @self: thread_local!(static COUNT: Cell<u32> = const { Cell::new(0) });
            @end: seen.extend([COUNT.replace(COUNT.get() + 1), fresh(), self.late, self.number]);
        }
    }
    entry Leaf() as evaluate_leaf;
}

#[test]
fn in_functions_shared_guards_initial_values_entries_and_the_inspector() {
    let (b, mut seen) = (m::builder(), Vec::new());
    let root = b.add(m::Pair { left: b.add(m::Leaf::On), right: b.add(m::Leaf::Off) });
    let tree = b.finish(root).unwrap();
    m::evaluate(&tree, &mut seen);
    assert_eq!(seen, [0, 10, 11, 100, 1, 12, 13, 101]);

    let b = m::builder();
    let leaf = b.add(m::Leaf::On);
    m::evaluate_leaf(&b.finish_at(leaf).unwrap(), &mut seen);
    m::inspect(&tree, &mut seen);
    assert_eq!(seen[8..16], [2, 14, 15, 102, 3, 16, 17, 103]);
}

#[test]
fn one_with_a_type_of_its_own_stays_where_it_is() {
    treesem! {
        mod m;
        grammar { Root ::= {}; }
        attributes { pub Root.first: u32; pub Root.second: u32; }
        fn fresh() -> u32 {
            struct Counter(AtomicU32);
            static NEXT: Counter = Counter(AtomicU32::new(0));
            NEXT.0.fetch_add(1, Relaxed)
        }
        traverse { [Root] => { self.first = fresh(); } }
        traverse { [Root] => { self.second = fresh(); } }
    }
    let b = m::builder();
    let root = b.add(m::Root {});
    let results = m::evaluate(&b.finish(root).unwrap()).into_root();
    assert_eq!((results.first, results.second), (0, 1));
}
