//! Each kind of generated code, for the lints to look at.

use sem::{Id, SymbolTable};

struct Private(u32);

sem::treesem! {
    /// A module with comments of its own.
    pub mod documented<'src>;
    context log: &mut Vec<u32>;
    error String;
    grammar {
        /// A whole file.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        File ::= /// In order.
            items: Item*, last: Item?;
        Item ::=
            /// A literal.
            Number { /** As written. */ digits: &'src str }
            | Pair(left: Item, right: Item)
            | Named(name: Name)
            | A | B | C | D | E | F | G;
        token Name { text: &'src str }
    }
    attributes {
        /// How many.
        pub File.count: u32;
        File.names: SymbolTable<&'src str, Id<documented::Item<'src>>>;
        pub Item.first: Option<&'src str>;
        Item.weight: Private = Private(1);
        Item._unread: u32;
        pub copy Item.path: String = String::new();
        thread Item.number: u32 = 0;
        pub collect (File | Item).total: u32 = 0 by |a, b| a + b;
    }
    traverse {
        [Item::*] => { @self: ^File.count += self.weight.0; self._unread = 1; }
        [Item::Number] => {
            log.push(self.digits.parse::<u32>().map_err(|error| error.to_string())?);
        }
        [Item::Named] => {
            if mut ^File.names.declare(name.text, self).is_err() { report!(name, "twice"); }
        }
        [Item::Pair] => {
            self.first = #left <[Item::Pair, #left]> [Item::Named, #name]?.text.copied();
        }
        [Item::G] => { return Err("G".into()); }
        [Item::F] => { todo!(); }
    }
    reverse;
    traverse {
        [File] => {
            @self: let mut seen = 0;
            @after each items: seen += Item[items].weight.0;
            @end: self.count += seen + last.weight.as_ref().map_or(0, |weight| weight.0);
        }
        [Item::Named] => { if ^Item?.is_none() { report!("{:?}", self.span()); } }
    }
    rules {
        [Item::Pair] => { left.path = format!("{}l", self.path); }
        [Item::A] => { self.number = self.number + 1; self.total += self.number; }
    }
}

sem::treesem! {
    pub mod forked;
    parallel;
    grammar { Node ::= Leaf { n: u32 } | Pair(left: Node, right: Node) | Many(all: Node*); }
    attributes { pub collect Node.sum: u32 = 0 by u32::wrapping_add; copy Node.scale: u32 = 2; }
    rules { [Node::Leaf] => { self.sum += self.n * self.scale; } }
}

sem::treesem! {
    mod flat;
    grammar { Node ::= Leaf { n: u32 } | Pair(left: Node, right: Node); }
    attributes { pub Node.sum: u32; }
    rules {
        [Node::Leaf] => { self.sum = self.n; } [Node::Pair] => { self.sum = left.sum + right.sum; }
    }
}

sem::treesem! { mod only_a_grammar; grammar { Node ::= ; } }

sem::treesem! {
    pub mod beyond;
    grammar { Top ::= node: Node; Node ::= Leaf { n: u32 } | Twice(inner: Node); }
    attributes { pub Top.sum: u32; pub lazy Node.size: u32; pub circular Node.deep: bool; }
    fn add(n: u32) { if n > 0 { ^Top.sum += 1; add(n - 1); } else { report!("done"); } }
    traverse { [Node::Leaf] => { add(self.n); } [Node::Twice] => { for _ in 0..2 { visit inner; } } }
    rules {
        [Node::Leaf] => { self.size = 1; self.deep = false; }
        [Node::Twice] => { self.size = inner.size + 1; self.deep = inner.deep || inner.size > 1; }
    }
    rewrite { [Node::Twice] => { inner } }
}

/// A tree of the user's own.
#[derive(Debug)]
pub struct Own(pub Vec<Own>);

sem::treesem! {
    pub mod own<'a>;
    grammar { extern Part: &'a Own ::= Own(parts @ #Part*); }
    attributes { pub Part.size: usize; }
    traverse { [Part] => { self.size = 1 + parts.size.iter().sum::<usize>(); } }
}

sem::treesem! {
    /// More arguments than Clippy likes, and a walk that skips.
    pub mod crowded;
    grammar {
        Root ::= top: Chain;
        Chain ::= End | Link(rest: Chain) | Marked(mark: Mark);
        token Mark {}
    }
    attributes {
        copy Chain.a: u8 = 1; copy Chain.b: u8 = 1; copy Chain.c: u8 = 1;
        copy Chain.d: u8 = 1; copy Chain.e: u8 = 1; copy Chain.f: u8 = 1;
    }
    rules { [Chain::End] => { report!("{}", self.a + self.b + self.c + self.d + self.e + self.f); } }
    traverse { [Mark | Chain::Marked] => { report!("marked"); } }
}
