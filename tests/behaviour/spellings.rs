//! Nothing depends on how the user has spelled a function, a method, a type or a lifetime.

use std::cell::RefCell;
use treesem::{Id, treesem};

thread_local!(static LOG: RefCell<Vec<u32>> = RefCell::default());

fn logged(number: u32) -> u32 {
    LOG.with_borrow_mut(|log| log.push(number));
    number
}

treesem! {
    section choice;
    grammar { Choice ::= arm: Arm { is_taken: bool }; token Arm {} }
}

macro_rules! choose {
    ($m:ident, $is_taken:expr) => {{
        let b = $m::builder();
        let root = b.add($m::Choice { arm: b.add($m::Arm {}), is_taken: $is_taken });
        b.finish(root).unwrap()
    }};
}

fn abort() {}

#[test]
fn a_call_that_only_sounds_final_returns() {
    macro_rules! fail {
        () => {
            logged(9)
        };
    }
    treesem! {
        mod m;
        include choice;
        attributes { Arm.text: String; Arm.size: u32; pub Choice.seen: (String, u32); }
        traverse {
            [Choice] => {
                match self.is_taken { true => visit arm, false => { fail!(); abort() } }
                self.seen = (arm.text, arm.size);
            }
            [Arm] => { (self.text, self.size) = ("set".into(), 3); }
        }
    }
    let seen = |is_taken| m::evaluate(&choose!(m, is_taken)).into_root().seen;
    assert_eq!([seen(true), seen(false)], [("set".into(), 3), (String::new(), 0)]);
}

struct Proof(u8);

treesem! {
        #[allow(clippy::diverging_sub_expression)]
    mod needs_no_default;
    include choice;
    context gives_up: &bool;
    attributes { Arm.proof: Proof; pub Choice.seen: u8; }
    traverse {
        [Choice] => {
            if self.is_taken { visit arm } else if *gives_up { std::process::exit(1) } else { abort() }
            self.seen = arm.proof.0;
        }
        [Arm] => { self.proof = Proof(4); }
    }
}

#[test]
fn a_branch_that_exits_needs_no_default() {
    let tree = choose!(needs_no_default, true);
    assert_eq!(*needs_no_default::evaluate(&tree, &true).root().seen, 4);
}

#[test]
#[should_panic(expected = "`Arm.proof` has no value on the child that was not visited")]
fn and_says_what_to_do_if_it_returns() {
    needs_no_default::evaluate(&choose!(needs_no_default, false), &false);
}

#[test]
fn methods_and_operators_of_the_user_keep_their_order() {
    struct Loud;
    impl std::ops::BitOr<u32> for Loud {
        type Output = u32;
        fn bitor(self, number: u32) -> u32 {
            logged(number.wrapping_add(20))
        }
    }
    trait Sized2 {
        fn len(self) -> u32;
    }
    impl Sized2 for u32 {
        fn len(self) -> u32 {
            logged(self)
        }
    }
    treesem! {
        mod m;
        grammar { Row ::= cells: Cell*; token Cell { n: u32 } }
        attributes { pub Cell.a: u32; pub Cell.b: u32; pub Cell.c: u32; }
        traverse { [Cell] => { self.a = self.n.len(); } }
        traverse { [Cell] => { self.b = Loud | self.n; } }
        traverse { [Cell] => { self.c = (self.n | 8).len(); } }
    }
    let b = m::builder();
    let root = b.add(m::Row { cells: b.list([1, 2].map(|n| b.add(m::Cell { n }))) });
    m::evaluate(&b.finish(root).unwrap());
    assert_eq!(LOG.take(), [1, 2, 21, 22, 9, 10]);
}

#[test]
fn macros_of_the_user_may_have_the_names_of_the_standard_ones() {
    macro_rules! line {
        ($out:expr, $value:expr) => {
            $out.push($value)
        };
    }
    macro_rules! todo {
        ($number:expr) => {
            return Err($number)
        };
    }
    treesem! {
        mod m;
        context out: &mut Vec<u32>;
        error u32;
        grammar { Row ::= cells: Cell*; token Cell { n: u32 } }
        traverse { [Cell] => { line!(out, self.n); if self.n == 2 { todo!(self.n) } } }
    }
    let (b, mut out) = (m::builder(), Vec::new());
    let root = b.add(m::Row { cells: b.list([1, 2, 3].map(|n| b.add(m::Cell { n }))) });
    assert_eq!(m::evaluate(&b.finish(root).unwrap(), &mut out).err(), Some(2));
    assert_eq!(out, [1, 2]);
}

type Target = Id<linked::Label>;

treesem! {
    mod linked;
    grammar { Code ::= first: Label, second: Label { target: Target }; token Label {} }
}

#[test]
fn an_alias_of_an_id_is_compared_as_a_node() {
    let build = |is_swapped: bool, points_at_first: bool| {
        let b = linked::builder();
        let mut labels = [b.add(linked::Label {}), b.add(linked::Label {})];
        labels.rotate_left(usize::from(is_swapped));
        let [first, second] = labels;
        let root =
            b.add(linked::Code { first, second, target: labels[usize::from(!points_at_first)] });
        b.finish(root).unwrap()
    };
    assert!(build(false, true) == build(false, true) && build(false, true) != build(true, false));
}

mod interner {
    #[derive(Clone, PartialEq)]
    pub struct Id<T>(pub T);
}

treesem! {
    mod interned;
    grammar { Term ::= Atom { name: interner::Id<u8> } | Wrap(inner: Term); }
    fn rewrite(flag: bool) -> bool { !flag }
    rewrite bare { [Term::Wrap] => { if rewrite(false) { inner } else { self } } }
}

#[test]
fn a_rewrite_copies_an_id_that_is_no_node() {
    let b = interned::builder();
    let inner = b.add(interned::Term::Atom { name: interner::Id(4) });
    let root = b.add(interned::Term::Wrap { inner });
    let tree = interned::bare(&interned::evaluate(&b.finish(root).unwrap()));
    assert!(matches!(tree[tree.root()], interned::Term::Atom { name: interner::Id(4) }));
}

#[derive(PartialEq, Eq, Hash)]
pub enum Pair {
    Leaf,
    Both(Box<Pair>, Box<Pair>),
}

type Handle<'t> = &'t Pair;

treesem! {
    mod aliased<'t>;
    grammar { extern Walked: Handle<'t> ::= Leaf: Pair::Leaf | Both: Pair::Both(left @ #Walked, right @ #Walked); }
    attributes { pub Walked.side: char; }
    traverse { [Walked::Both] => { (left.side, right.side) = ('l', 'r'); } }
}

#[test]
fn an_alias_of_a_reference_is_looked_up_by_address() {
    let pair = Pair::Both(Box::new(Pair::Leaf), Box::new(Pair::Leaf));
    let Pair::Both(left, right) = &pair else { unreachable!() };
    let attributed = aliased::evaluate(&pair);
    assert_eq!([left, right].map(|it| *attributed.of(&**it).side), ['l', 'r']);
}

#[test]
fn any_lifetime_is_free_for_the_user() {
    treesem! {
        mod m<'t>;
        grammar { Word ::= { text: &'t str, trim: for<'a> fn(&'a str) -> &'a str }; }
        attributes { input Word.cut: for<'a> fn(&'a str) -> &'a str; pub Word.short: String; }
        fn shorter<'t, 'a>(one: &'t str, other: &'a str) -> &'t str { &one[..one.len().min(other.len())] }
        traverse {
            [Word] => { self.short = shorter(&(self.cut)((self.trim)(self.text)).to_uppercase(), "ab").into(); }
        }
    }
    let b = m::builder();
    let root = b.add(m::Word { text: " word ", trim: str::trim });
    assert_eq!(*m::evaluate(&b.finish(root).unwrap(), |it| &it[1..]).root().short, "OR");
}

#[test]
fn a_variable_may_be_capitalized() {
    const N: u32 = 1;
    #[allow(non_snake_case)]
    mod inner {
        treesem::treesem! {
            pub mod m;
            grammar { Root ::= { n: u32 }; }
            attributes { pub Root.sum: u32; }
            traverse {
                [Root] => { @self: let M = 10; @end: self.sum += M; }
                [Root] => { @self: let M = 200; @end: self.sum += M; }
            }
        }
    }
    let b = inner::m::builder();
    let root = b.add(inner::m::Root { n: N });
    assert_eq!(*inner::m::evaluate(&b.finish(root).unwrap()).root().sum, 210);
}
