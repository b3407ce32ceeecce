//! The user's own meanings for standard names.

#![allow(dead_code, unused_macros)]

mod core {}
mod std {}
struct Option;
struct None;
struct Some;
struct Ok;
struct Result;
struct Default;
struct Box;
trait Cell {}
fn drop() {}
macro_rules! format {
    () => {};
}

/// Not the standard one.
pub struct Vec(pub u32);

struct Mask {
    x: u32,
}

sem::treesem! {
    pub mod m;
    error ();
    grammar {
        Root ::= items: String*, first: B?, last: B;
        String ::= { value: Vec };
        token B { x: u32 }
    }
    attributes { pub Root.sum: u32; pub Root.name: ::std::string::String; String.half: u32; }
    traverse {
        [String] => { self.half = self.value.0 / 2; report!("{}", self.half); }
        [Root] => {
            self.sum = items.half.iter().sum::<u32>() + first.x.map_or(0, |x| *x);
            self.sum += { let last = Mask { x: 100 }; last.x } + last.x;
            self.name = "root".into();
        }
        [B] => { let a = 3; assert_eq!(a ^ B.x, 2); }
    }
}

#[test]
fn own_standard_names_locals_and_exclusive_or() {
    let b = m::builder();
    let items = b.list([b.add(m::String { value: Vec(40) })]);
    let root = b.add(
        m::Root { items, first: ::core::option::Option::None, last: b.add(m::B { x: 1 }) }
    );
    assert_eq!(*m::evaluate(&b.finish(root).unwrap()).unwrap().root().sum, 121);
}
