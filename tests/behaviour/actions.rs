//! Actions are Rust, and mean what they mean there.

use crate::shapes::{self, tree};
use treesem::treesem;

#[test]
fn closures_patterns_and_async_blocks_have_their_own_scopes() {
    treesem! {
        mod m;
        include shapes::binary;
        attributes { pub Root.log: Vec<i64>; Node.value: i64; Root.factor: i64 = 10; }
        traverse {
            [Node::Leaf] => {
                let scaled = (1..3).flat_map(|a| (0..1).map(move |b| a * ^Root.factor + b + self.n));
                self.value = scaled.sum();
            }
            [Node::Pair] => {
                let parse = |left: &str| -> Result<i64, std::num::ParseIntError> { Ok(left.parse::<i64>()? + 1) };
                let _unpolled = async { None::<i64>?; Some(()) };
                if left.value > 0 { (self.value, left.value) = (left.value + right.value, 0) }
                let bits = if self.value > 0 { 1 } else { 2 } ^ Node.value;
                match Some(7) { Some(left) if left > right.value => {} Some(right) => mut ^Root.log.push(right), None => {} }
                mut ^Root.log.extend([parse("4").unwrap(), bits, left.value]);
            }
        }
    }
    assert_eq!(m::evaluate(&tree!(m: (1 2))).into_root().log, [7, 5, 67, 0]);
}

#[test]
fn a_move_closure_writes_through_to_its_places_and_can_outlive_the_walk() {
    treesem! {
        mod m;
        include shapes::binary;
        attributes { pub Root.count: i64; pub Root.later: Vec<Box<dyn Fn() -> i64>>; }
        traverse {
            [Node::Leaf] => {
                (0..self.n).for_each(move |_| ^Root.count += 1);
                mut ^Root.later.push(Box::new(move || ^Root.count * self.n));
            }
            [Root] => { [100].into_iter().for_each(move |n| { self.count += n; report!("{n}") }); }
        }
    }
    let tree = tree!(m: (2 3));
    let evaluated = m::evaluate(&tree);
    assert_eq!(evaluated.diagnostics()[0].message, "100");
    let root = evaluated.into_root();
    assert_eq!((root.count, root.later[0](), root.later[1]()), (105, 4, 15));
}

#[test]
fn macros_take_places_whatever_their_syntax() {
    macro_rules! table {
        ($({ $key:literal: $value:expr }) and *) => { vec![$(($key, $value)),*] };
    }
    macro_rules! bail {
        ($($part:tt)*) => { return Err(format!($($part)*)) };
    }
    treesem! {
        mod m;
        context limit: &i64;
        error String;
        include shapes::binary;
        attributes { pub Root.rows: Vec<(&'static str, i64)>; pub Root.text: String; Node._unread: i64; }
        traverse {
            [Node::Leaf] => {
                macro_rules! row { ($name:literal) => { mut ^Root.rows.extend(table!({ $name: self.n } and { "limit": *limit })) }; }
                row!("leaf");
                self._unread = if matches!(self.n, n if n > *limit) { bail!("over {limit}") } else { 0 };
            }
            [Root] => { self.text = format!("{top}: {} {limit:3}", stringify!(self.text), top = top.span().range().len()); }
        }
    }
    let root = m::evaluate(&tree!(m: 4), &5).unwrap().into_root();
    assert_eq!((root.rows, &*root.text), (vec![("leaf", 4), ("limit", 5)], "0: self.text   5"));
    assert_eq!(m::evaluate(&tree!(m: 6), &5).err().unwrap(), "over 5");
}

#[test]
#[should_panic(expected = "assertion failed: self.n < ^Root.limit")]
fn a_failed_assertion_shows_what_was_written() {
    treesem! {
        mod m;
        include shapes::binary;
        attributes { Root.limit: i64 = 1; }
        traverse { [Node::Leaf] => { assert!(self.n < ^Root.limit); } }
    }
    m::evaluate(&tree!(m: 1));
}

#[test]
fn fragments_keep_their_meaning() {
    macro_rules! spec {
        ($sum:expr, $choice:expr, $borrow:expr, $ty:ty, $pattern:pat) => {
            treesem! {
                mod m;
                include shapes::binary;
                attributes { pub Root.all: Vec<i64>; }
                traverse {
                    [Root] => {
                        self.all = $ty::new();
                        mut self.all.extend([$sum * 2, -$sum, { $choice * 2 }, $borrow.len() as i64]);
                        if let Some($pattern) = Some(2) { mut self.all.push(9) }
                    }
                }
            }
        };
    }
    spec!(size_of::<u16>() as i64 + 1, if true { 4 } else { 5 }, &[1, 2], Vec<i64>, 1 | 2);
    assert_eq!(m::evaluate(&tree!(m: 0)).into_root().all, [6, -3, 8, 2, 9]);
}

treesem! {
    section counting;
    traverse {
        [Node::Leaf] => {
            macro_rules! total { ($($part:expr),*) => { 0 $(+ $part)* }; }
            #[cfg(test)]
            ^Root.sum += total!(self.n, 100);
        }
    }
}

#[test]
fn cfg_switches_any_part_off() {
    treesem! {
        mod m;
        grammar {
            Root ::= top: Node, #[cfg(not(test))] extra: Missing;
            Node ::= Leaf { n: i64, #[cfg(false)] more: Missing } #[cfg(not(test))] | Gone(it: Missing)
                | #[cfg(test)] Pair(left: Node, right: Node);
            #[cfg(not(test))]
            token Missing {}
        }
        attributes { pub Root.sum: i64; #[cfg(not(test))] Root.gone: Missing; }
        #[cfg(test)]
        include counting;
        #[cfg(not(test))]
        include nowhere;
        #[cfg(any())]
        reverse;
        traverse {
            #[cfg(not(test))]
            [Node::Gone] => { it.x = 1; }
            [Node::Leaf] => {
                #[cfg(not(test))]
                ^Root.gone = self.more;
                if true {
                    #[cfg(not(test))]
                    { ^Root.gone = self.more; }
                    ^Root.sum = ^Root.sum * 10 + self.n;
                }
            }
        }
    }
    assert_eq!(m::evaluate(&tree!(m: (1 2))).into_root().sum, 20312);
}

#[test]
fn an_attribute_can_borrow_from_the_tree_and_from_an_input() {
    treesem! {
        mod m;
        grammar { Line ::= words: Word*; token Word { text: String } }
        attributes {
            input Line.skipped: &str;
            input Line.out: &mut String;
            pub Line.kept: Vec<&str>;
            pub Word.first: Option<&str> = self.text.get(..1);
        }
        traverse {
            [Word] => {
                if self.text != ^Line.skipped { mut ^Line.kept.push(&self.text) }
                mut ^Line.out.push_str(&self.text);
            }
        }
    }
    let (b, mut out) = (m::builder(), String::new());
    let words = ["ab", "cd"].map(|text| b.add(m::Word { text: text.into() }));
    let root = b.add(m::Line { words: b.list(words) });
    let tree = b.finish(root).unwrap();
    let evaluated = m::evaluate(&tree, "ab", &mut out);
    assert_eq!((evaluated.of(words[0]).first, evaluated.root().kept), (&Some("a"), &vec!["cd"]));
    assert_eq!(out, "abcd");
}

#[test]
fn guards_do_not_see_each_others_variables_and_items() {
    fn double(n: i64) -> i64 {
        2 * n
    }
    struct Pair {
        double: i64,
    }
    treesem! {
        mod m;
        include shapes::binary;
        attributes { pub Root.log: Vec<String>; Root._unread: i64; }
        traverse {
            [Root] => {
                @self: let Pair { double } = Pair { double: 1 }; let borrowed = &double;
                @end: mut self.log.push(format!("{double} {borrowed} {}", Pair { double }.double));
            }
            [Root] => {
                @self: use std::cmp::max; use std::cmp::min; self._unread = min(1, 2);
                @top: let double = double(max(2, 3));
                @end: mut self.log.push(format!("{double}"));
            }
        }
    }
    assert_eq!(m::evaluate(&tree!(m: 0)).into_root().log, ["1 1 1", "6"]);
}
