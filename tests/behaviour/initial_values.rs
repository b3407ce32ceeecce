//! When initial values are computed.

use std::cell::RefCell;
use treesem::treesem;

thread_local!(static LOG: RefCell<String> = RefCell::default());

fn logged(letter: char) -> String {
    LOG.with_borrow_mut(|log| log.push(letter));
    letter.into()
}

/// The log on `a(b c)`, which must be the same with and without `pub`.
macro_rules! log {
    ($($traversals:tt)*) => {{
        treesem! {
            section shared;
            grammar { Root ::= top: Node; Node ::= Leaf { name: char } | Pair(left: Node, right: Node) { name: char }; }
            $($traversals)*
        }
        treesem! { #[allow(deprecated)] mod private; include shared; attributes { Node.text: String = logged(self.name); } }
        treesem! { mod public; include shared; attributes { pub Node.text: String = logged(self.name); } }
        let logs = [log_of!(private), log_of!(public)];
        assert_eq!(logs[0], logs[1]);
        logs[0].clone()
    }};
}

macro_rules! log_of {
    ($m:ident) => {{
        let b = $m::builder();
        let [right, left] = ['c', 'b'].map(|name| b.add($m::Node::Leaf { name }));
        let root = b.add($m::Root { top: b.add($m::Node::Pair { left, right, name: 'a' }) });
        $m::evaluate(&b.finish(root).unwrap());
        LOG.take()
    }};
}

#[test]
fn before_the_first_traversal_from_the_root_down() {
    let log = log! {
        traverse { [Node::Leaf] => { logged('1'); } }
        traverse { [Node::Pair] => { logged('2'); assert_eq!(right.text, "c"); } }
    };
    assert_eq!(log, "abc112");
}

#[test]
fn also_where_nothing_reads_them() {
    assert_eq!(log! { traverse { [Root] => { logged('1'); } } }, "abc1");
}

#[test]
fn not_on_a_node_that_is_sure_to_assign_its_own() {
    let log = log! {
        traverse {
            [Node::Pair] => { visit right; visit left; self.text = format!("{}{}", left.text, right.text); }
            [Root] => { logged('1'); assert_eq!(top.text, "bc"); }
        }
    };
    assert_eq!(log, "bc1");
}

#[test]
fn nor_on_one_whose_parent_is() {
    let log = log! {
        traverse {
            [Node::Pair] => { @self: left.text = format!("{}.", self.text); }
            [Node::Leaf] => { logged(self.text.chars().last().unwrap()); }
        }
    };
    assert_eq!(log, "ac.c");
}

#[test]
fn but_on_one_that_may_not_be_visited() {
    let log = log! {
        traverse {
            [Node::Pair] => { if false { visit left } assert_eq!([&left.text, &right.text], ["b", "set"]); }
            [Node::Leaf] => { self.text = "set".into(); }
        }
    };
    assert_eq!(log, "abc");
}

#[test]
fn nodes_below_an_input_start_like_any_others() {
    treesem! {
        mod m;
        context seen: &mut Vec<String>;
        grammar { Chain ::= End | Link(rest: Chain); }
        attributes { input Chain.given: String; input Chain.count: u8 = 7; }
        traverse { [Chain::*] => { seen.push(format!("{}{}", Chain[self].given, Chain[self].count)); } }
    }
    let (b, mut seen) = (m::builder(), Vec::new());
    let root = b.add(m::Chain::Link { rest: b.add(m::Chain::End) });
    m::evaluate(&b.finish(root).unwrap(), &mut seen, "root".into(), 1);
    assert_eq!(seen, ["7", "root1"]);
}
