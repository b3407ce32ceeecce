//! Attributes with parameters, on our arenas and on the user's tree.

use std::cell::Cell;
use treesem::treesem;

treesem! {
    section lookups;
    context runs: &Cell<u32>;
    attributes {
        copy Term.lookup(name: char): Option<i64> = None;
        Term.value(scale: i64): i64;
        lazy Term.mentions(name: char): usize;
        pub Root.values: [i64; 2];
        pub Root.mentions: [usize; 3];
    }
    fn complain<S>(at: Id<S>, name: char) -> i64 { report!(at, "no {name}"); 0 }
    rules {
        [Term::Number] => { self.value(scale) = self.value_of * scale; self.mentions(_) = 0; }
        [Term::Name] => {
            self.value(scale) = self.lookup(self.name).unwrap_or_else(|| complain(self, self.name)) * scale;
            self.mentions(name) = { runs.set(runs.get() + 1); usize::from(name == self.name) };
        }
        [Term::Sum] => {
            self.value(scale) = parts.value(scale).into_iter().sum();
            self.mentions(name) = parts.mentions(name).into_iter().sum();
        }
        [Term::Let] => {
            body.lookup(name) = if name == self.name { Some(bound.value(1)) } else { self.lookup(name) };
            self.value(scale) = body.value(scale);
            self.mentions(name) = bound.mentions(name) + body.mentions(name);
        }
    }
    traverse {
        [Root] => {
            self.values = [term.value(1), term.value(10)];
            self.mentions = [term.mentions('a'), term.mentions('z'), term.mentions('a')];
        }
    }
}

treesem! {
    mod own;
    inspect;
    grammar {
        Root ::= term: Term;
        Term ::= Number { value_of: i64 } | Name { name: char } | Sum(parts: Term*)
            | Let(bound: Term, body: Term) { name: char };
    }
    include lookups;
}

pub enum Term {
    Number(i64),
    Name(char),
    Sum(Vec<Term>),
    Let(char, Box<Term>, Box<Term>),
}

treesem! {
    mod foreign<'a>;
    grammar {
        extern Root: &'a [Term; 1] ::= [term @ #Term];
        extern Term: &'a Term span 0..0
            ::= Number: &Term::Number(value_of)
            | Name: &Term::Name(name)
            | Sum: Term::Sum(parts @ #Term*)
            | Let: Term::Let(letter, bound @ #Term, body @ #Term) with { name = *letter };
    }
    include lookups;
}

/// `let a = 2 in (a + (let a = a + 1 in a) + z)`
fn program() -> Term {
    let bind = |bound, body| Term::Let('a', Box::new(bound), Box::new(body));
    let inner = bind(Term::Sum(vec![Term::Name('a'), Term::Number(1)]), Term::Name('a'));
    bind(Term::Number(2), Term::Sum(vec![Term::Name('a'), inner, Term::Name('z')]))
}

fn add(b: &treesem::Builder<own::Root>, term: &Term) -> treesem::Id<own::Term> {
    b.add(match term {
        &Term::Number(value_of) => own::Term::Number { value_of },
        &Term::Name(name) => own::Term::Name { name },
        Term::Sum(parts) => own::Term::Sum { parts: b.list(parts.iter().map(|it| add(b, it))) },
        Term::Let(name, bound, body) => {
            own::Term::Let { name: *name, bound: add(b, bound), body: add(b, body) }
        }
    })
}

#[test]
fn only_a_lazy_one_is_kept_for_each_argument() {
    let (b, runs) = (own::builder(), Cell::new(0));
    let root = b.add(own::Root { term: add(&b, &program()) });
    let tree = b.finish(root).unwrap();
    let evaluated = own::evaluate(&tree, &runs);
    assert_eq!((*evaluated.root().values, *evaluated.root().mentions), ([5, 50], [3, 1, 3]));
    assert_eq!(runs.get(), 8, "four names, and two different arguments");
    let messages: Vec<_> = evaluated.diagnostics().iter().map(|it| &it.message[..]).collect();
    assert_eq!(messages, ["no z", "no z"], "what is not kept runs for each read");
}

#[test]
fn the_same_on_a_foreign_tree() {
    let (root, runs) = ([program()], Cell::new(0));
    let attributed = foreign::evaluate(&root, &runs);
    assert_eq!((*attributed.root().values, *attributed.root().mentions), ([5, 50], [3, 1, 3]));
    assert_eq!(runs.get(), 8);
}

#[test]
fn any_depth_works() {
    let b = own::builder();
    let mut body = b.add(own::Term::Name { name: 'a' });
    for name in std::iter::repeat_n('b', 100_000).chain(['a']) {
        body =
            b.add(own::Term::Let { name, bound: b.add(own::Term::Number { value_of: 7 }), body });
    }
    let root = b.add(own::Root { term: body });
    assert_eq!(*own::evaluate(&b.finish(root).unwrap(), &Cell::new(0)).root().values, [7, 70]);
}

#[test]
fn a_start_value_can_use_the_parameters() {
    treesem! {
        mod m;
        grammar { Root ::= term: Term; Term ::= Let(body: Term) { name: char } | Use { name: char }; }
        attributes {
            lazy copy Term.knows(name: char): bool = name == 'g';
            circular Term.least(floor: u32): u32 = floor;
            pub Term.found: (bool, u32);
        }
        entry Term() as evaluate_term;
        rules {
            [Term::*] => { self.least(floor) = self.least(floor).min(9); }
            [Term::Let] => { body.knows(name) = name == self.name || self.knows(name); self.found = body.found; }
            [Term::Use] => { self.found = (self.knows(self.name), self.least(4) + self.least(20)); }
        }
    }
    for (name, is_known) in [('g', true), ('x', true), ('y', false)] {
        let b = m::builder();
        let root = b.add(m::Term::Let { body: b.add(m::Term::Use { name }), name: 'x' });
        assert_eq!(*m::evaluate_term(&b.finish_at(root).unwrap()).root().found, (is_known, 13));
    }
}
