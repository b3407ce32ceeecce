//! Each statement runs once, where it stands. `tests/visitor` tries the same at random.

use crate::shapes::{self, tree};
use std::cell::{Cell, RefCell};
use treesem::{Id, treesem};

thread_local!(static LOG: RefCell<String> = RefCell::default());

fn log(text: impl ToString) -> i64 {
    LOG.with_borrow_mut(|log| *log += &text.to_string());
    0
}

struct Closing;

impl Drop for Closing {
    fn drop(&mut self) {
        log(")");
    }
}

#[test]
fn calls_run_in_the_order_of_the_walk_even_if_their_value_is_overwritten() {
    treesem! {
        mod m;
        include shapes::binary;
        attributes { pub Node.value: i64; }
        traverse {
            [Node::Pair] => { @self: self.value = log("("); let _closing = Closing; @end: self.value = 1; }
            [Node::Leaf] => { self.value = log(self.n); }
        }
        traverse { [Node::Leaf] => { self.value = log("."); } }
    }
    m::evaluate(&tree!(m: ((1 2) 3)));
    assert_eq!(LOG.take(), "((12)3)...");
}

#[test]
fn fusion_is_not_seen_through_a_cell() {
    treesem! {
        mod m;
        include shapes::binary;
        attributes { Root.count: Cell<i64> = Cell::new(0); pub Node.seen: i64; }
        rules { [Node::*] => { self.seen = ^Root.count.get(); } }
        traverse { [Node::Leaf] => { ^Root.count.set(self.n); } }
    }
    let tree = tree!(m: (1 2));
    let evaluated = m::evaluate(&tree);
    assert!(tree.walk::<m::Node>().all(|node| *evaluated.of(node).seen == 0));
}

macro_rules! row {
    ($m:ident: $($width:literal)*) => {{
        let b = $m::builder();
        let root = b.add($m::Row { cells: b.list([$(b.add($m::Box { width: $width })),*]) });
        b.finish(root).unwrap()
    }};
}

#[test]
fn continue_and_break_keep_what_was_written_and_skip_the_rest() {
    treesem! {
        mod m;
        grammar { Row ::= cells: Box*; token Box { width: u32 } }
        attributes { pub Row.log: String; Box.text: String = "-".into(); pub Row.texts: String; }
        traverse {
            [Box] => { self.text = self.width.to_string(); }
            [Row] => {
                @before each cells:
                    self.log += "<";
                    let Some(width) = cells.width.checked_sub(1) else { continue };
                @after each cells:
                    if width > 5 { break }
                    self.log += ">";
                @end: self.texts = cells.text.concat();
            }
        }
    }
    let root = m::evaluate(&row!(m: 1 0 2 9 3)).into_root();
    assert_eq!((&*root.log, &*root.texts), ("<><<><", "1-29-"));
}

#[test]
#[should_panic(expected = "left an element early")]
fn a_continue_inside_a_macro_cannot_lose_values_unnoticed() {
    macro_rules! skip_if {
        ($test:expr) => {
            if $test {
                continue;
            }
        };
    }
    treesem! {
        mod m;
        grammar { Row ::= cells: Box*; token Box { width: u32 } }
        attributes { pub Box.x: u32 = 7; }
        traverse { [Row] => { @before each cells: skip_if!(cells.width == 0); cells.x += 1; } }
    }
    m::evaluate(&row!(m: 0 1));
}

treesem! {
    section uses;
    grammar {
        File ::= items: Item*;
        Item ::= Use { target: Id<m::Decl> } | Declare(decl: Decl);
        Decl ::= Given { n: u32 } | Blank;
    }
    attributes { Decl.slot: u32; pub File.found: Vec<Option<u32>>; }
}

/// A use of each declaration before it, and one after it.
macro_rules! file {
    () => {{
        let b = m::builder();
        let decls = [b.add(m::Decl::Given { n: 3 }), b.add(m::Decl::Blank)];
        let uses = || decls.map(|target| b.add(m::Item::Use { target }));
        let items = [uses(), decls.map(|decl| b.add(m::Item::Declare { decl })), uses()];
        let root = b.add(m::File { items: b.list(items.concat()) });
        b.finish(root).unwrap()
    }};
}

#[test]
fn an_optional_read_through_an_id_has_only_final_values() {
    treesem! {
        mod m;
        include uses;
        traverse {
            [Decl::Given] => { @self: self.slot = 1; @end: self.slot += self.n; }
            [Item::Use] => { mut ^File.found.push(Decl[self.target]?.slot.copied()); }
        }
    }
    assert_eq!(m::evaluate(&file!()).into_root().found, [None, Some(0), Some(4), Some(0)]);
}

#[test]
#[should_panic(expected = "`Decl.slot` is read through the id of Decl node 0")]
fn an_early_read_through_an_id_names_the_attribute_and_the_node() {
    treesem! {
        mod m;
        include uses;
        traverse {
            [Item::Declare] => { decl.slot = 1; }
            [Item::Use] => { mut ^File.found.push(Some(Decl[self.target].slot)); }
        }
    }
    m::evaluate(&file!());
}

#[test]
fn a_collection_folds_from_the_left_and_takes_parts_from_every_set_of_rules() {
    treesem! {
        mod m;
        grammar { Root ::= first: Leaf, rest: Leaf*, last: Leaf?; token Leaf { n: u32 } }
        attributes {
            pub collect Root.text: String = "e".into() by |a, b| format!("({a} {b})");
            collect Leaf.text: String = "e".into() by |a, b| a + &b;
        }
        rules { [Leaf] => { self.text += self.n.to_string(); } }
        traverse { [Root] => { log(""); } }
        rules { [Leaf] => { self.text += "!".into(); } }
    }
    let b = m::builder();
    let leaf = |n| b.add(m::Leaf { n });
    let root = b.add(m::Root { first: leaf(1), rest: b.list([leaf(2), leaf(3)]), last: None });
    assert_eq!(m::evaluate(&b.finish(root).unwrap()).into_root().text, "((1! 2!) 3!)");
}

#[test]
fn a_node_that_the_root_does_not_reach_gets_no_initial_value() {
    treesem! {
        mod m;
        grammar { Row ::= cells: Box*; token Box { width: u32 } }
        attributes { pub Box.share: u32 = 12 / self.width; }
    }
    let b = m::builder();
    let [_, kept] = [0, 4].map(|width| b.add(m::Box { width }));
    let root = b.add(m::Row { cells: b.list([kept]) });
    assert_eq!(*m::evaluate(&b.finish(root).unwrap()).of(kept).share, 3);
}
