//! What the compiled specifications use. The interpreter shares its arithmetic.

use std::cell::RefCell;

thread_local! {
    static LOG: RefCell<Vec<u64>> = RefCell::default();
    /// What `D[id]?.x` gave in this evaluation, by node.
    static PEEKED: RefCell<Vec<(String, u64)>> = RefCell::default();
    /// How often it gave `None` and `Some`.
    static PEEKS: RefCell<[usize; 2]> = RefCell::default();
}

#[derive(Debug)]
pub struct Stop;

#[derive(Default)]
pub struct Big(pub Vec<u64>);

/// Logs its number when it is dropped.
pub struct Held(pub u64);

pub trait Number {
    fn number(&self) -> u64;
}

impl Number for u64 {
    fn number(&self) -> u64 {
        *self
    }
}

impl Number for Big {
    fn number(&self) -> u64 {
        sum(self.0.iter())
    }
}

impl Big {
    pub fn with(mut self, number: u64) -> Big {
        self.0.push(number);
        self
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        note(!self.0);
    }
}

/// Depends on the order.
pub fn sum<'a, T: Number + 'a>(parts: impl Iterator<Item = &'a T>) -> u64 {
    parts.fold(7, |all, part| all.wrapping_mul(131).wrapping_add(part.number()))
}

pub fn note(number: u64) -> u64 {
    LOG.with_borrow_mut(|log| {
        log.push(number);
        number.wrapping_add(log.len() as u64)
    })
}

pub fn pick<T: Copy>(which: u64, all: &[T]) -> Option<T> {
    all.get(which as usize % all.len().max(1)).copied()
}

pub fn peek(node: impl ToString, value: Option<&u64>) {
    PEEKS.with_borrow_mut(|counts| counts[usize::from(value.is_some())] += 1);
    PEEKED.with_borrow_mut(|all| all.extend(value.map(|&value| (node.to_string(), value))));
}

/// `finals` has every `D` node with its `x`, unless evaluation stopped.
pub fn check_peeks(finals: Option<Vec<(String, u64)>>) {
    for peeked in PEEKED.take() {
        assert!(
            finals.as_ref().is_none_or(|finals| finals.contains(&peeked)),
            "{peeked:?} was not final"
        );
    }
}

pub fn finish() {
    assert!(
        PEEKS.take().iter().all(|&count| count > 0),
        "too few specifications to try `D[id]?.x`"
    );
}

/// The line to compare. `results` has the diagnostics and the `pub` attributes.
pub fn outcome(context: &[u64], results: Result<(Vec<String>, Vec<u64>), Stop>) -> String {
    format!("log {:?} context {context:?} {results:?}", LOG.take())
}

pub fn trees(text: &str) -> impl Iterator<Item = Vec<u64>> {
    let numbers = |tree: &str| tree.split(", ").map(|number| number.parse().unwrap()).collect();
    text.trim_matches(['[', ']']).split("], [").map(numbers)
}

#[allow(unused_macros)]
macro_rules! ensure {
    ($condition:expr) => {
        if !$condition {
            return Err(Stop);
        }
    };
}

#[cfg(not(test))]
treesem::treesem! {
    section arenas;
    context context: &mut Vec<u64>;
    error Stop;
    grammar {
        A ::= items: B*, last: B? { n: u64 };
        B ::= P(head: C, rest: B*) { n: u64 } | Q(maybe: C?, leaf: D) { n: u64 }
            | R(left: B, right: B) { n: u64 } | E { n: u64 };
        C ::= S(leaf: D) { n: u64 } | T(inner: B, leaves: D*) { n: u64 };
        token D { n: u64 }
    }
}

#[allow(unused_macros)]
macro_rules! run_on_arenas {
    ($m:ident, $copy:expr, $trees:expr, $($symbol:ident.$name:ident)*) => {
        type Builder = treesem::Builder<$m::A>;
        type Numbers = std::vec::IntoIter<u64>;
        type Build<S> = fn(&Builder, u64, u64, &mut Numbers) -> treesem::Id<S>;
        fn all<S>(b: &Builder, input: &mut Numbers, build: Build<S>) -> Vec<treesem::Id<S>> {
            let count = input.next().unwrap();
            (0..count).map(|_| build(b, input.next().unwrap(), input.next().unwrap(), input)).collect()
        }
        fn bs(b: &Builder, input: &mut Numbers) -> Vec<treesem::Id<$m::B>> {
            all(b, input, |b, production, n, input| b.add(match production {
                1 => $m::B::P { head: cs(b, input)[0], rest: b.list(bs(b, input)), n },
                2 => $m::B::Q { maybe: cs(b, input).pop(), leaf: ds(b, input)[0], n },
                3 => $m::B::R { left: bs(b, input)[0], right: bs(b, input)[0], n },
                _ => $m::B::E { n },
            }))
        }
        fn cs(b: &Builder, input: &mut Numbers) -> Vec<treesem::Id<$m::C>> {
            all(b, input, |b, production, n, input| b.add(match production {
                5 => $m::C::S { leaf: ds(b, input)[0], n },
                _ => $m::C::T { inner: bs(b, input)[0], leaves: b.list(ds(b, input)), n },
            }))
        }
        fn ds(b: &Builder, input: &mut Numbers) -> Vec<treesem::Id<$m::D>> {
            all(b, input, |b, _, n, _| b.add($m::D { n }))
        }
        for (number, numbers) in trees($trees).enumerate() {
            let (b, mut input, mut context) = ($m::builder(), numbers.into_iter(), Vec::new());
            // Every other tree has a node that the root does not reach.
            if number % 2 == 1 {
                b.add($m::D { n: 0 });
            }
            let n = input.nth(1).unwrap();
            let root = b.add($m::A { items: b.list(bs(&b, &mut input)), last: bs(&b, &mut input).pop(), n });
            let tree = b.finish(root).unwrap();
            let evaluated = $m::evaluate(&tree, &mut context);
            let leaves = |it: &treesem::Evaluated<'_, $m::A>| tree.walk::<$m::D>().map(|id| (id.to_string(), *it.of(id).x)).collect();
            check_peeks(evaluated.as_ref().ok().map(leaves));
            let results = evaluated.map(|it| {
                let copy: fn(&treesem::Evaluated<'_, $m::A>) -> Option<treesem::Tree<$m::A>> = $copy;
                assert!(copy(&it).is_none_or(|copy| copy == tree));
                let mut values = Vec::new();
                $(values.extend(tree.walk::<$m::$symbol>().map(|id| it.of(id).$name.number()));)*
                (it.diagnostics().iter().map(|it| it.message.clone()).collect(), values)
            });
            println!("{}", outcome(&context, results));
        }
    };
}

/// A node of any symbol. Its children are in the order of its production.
#[allow(clippy::vec_box, reason = "the point is a tree of boxes")]
pub struct Boxed {
    pub production: u64,
    pub n: u64,
    pub children: Vec<Vec<Box<Boxed>>>,
}

impl Boxed {
    pub fn read(input: &mut impl Iterator<Item = u64>) -> Boxed {
        let (production, n) = (input.next().unwrap(), input.next().unwrap());
        let mut child =
            |_| (0..input.next().unwrap()).map(|_| Box::new(Boxed::read(input))).collect();
        Boxed {
            production,
            n,
            children: (0..[2, 2, 2, 2, 0, 1, 2, 0][production as usize]).map(&mut child).collect(),
        }
    }

    pub fn all(&self, symbol: &str) -> Vec<&Boxed> {
        let own = ("ABBBBCCD"[self.production as usize..].starts_with(symbol)).then_some(self);
        own.into_iter()
            .chain(self.children.iter().flatten().flat_map(|it| it.all(symbol)))
            .collect()
    }
}

impl std::fmt::Display for Boxed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{self:p}")
    }
}

#[cfg(not(test))]
treesem::treesem! {
    section boxes;
    context context: &mut Vec<u64>;
    error Stop;
    grammar {
        extern A: &'a Boxed ::= _ with { items: #B* = &it.children[0], last: #B? = &it.children[1], n = it.n };
        extern B: &'a Boxed match (it.production, &it.children[..])
            ::= P: (1, [a, b]) with { head: #C = &a[0], rest: #B* = b, n = it.n }
            | Q: (2, [maybe @ #C?, leaves]) with { leaf: #D = &leaves[0], n = it.n }
            | R: (3, [a, b]) with { left: #B = &a[0], right: #B = &b[0], n = it.n }
            | E: _ with { n = it.n };
        extern C: &'a Boxed match &it.children[..]
            ::= T: [a, b] with { inner: #B = &a[0], leaves: #D* = b, n = it.n }
            | S: _ with { leaf: #D = &it.children[0][0], n = it.n };
        extern D: &'a Boxed ::= &Boxed { n, .. };
    }
}

#[allow(unused_macros)]
macro_rules! run_on_boxes {
    ($m:ident, $peeked:expr, $trees:expr, $($symbol:ident.$name:ident)*) => {
        for numbers in trees($trees) {
            let (tree, mut context) = (Boxed::read(&mut numbers.into_iter()), Vec::new());
            let attributed = $m::evaluate(&tree, &mut context);
            let peeked: for<'a> fn(&treesem::Attributed<$m::A<'a>>, &'a Boxed) -> Option<u64> = $peeked;
            let finals = |it| tree.all("D").into_iter().filter_map(|node| Some((node.to_string(), peeked(it, node)?))).collect();
            check_peeks(attributed.as_ref().ok().map(finals));
            let results = attributed.map(|it| {
                let mut values = Vec::new();
                $(values.extend(tree.all(stringify!($symbol)).into_iter().map(|node| it.of::<$m::$symbol<'_>, _>(node).$name.number()));)*
                (it.diagnostics().iter().map(|it| it.message.clone()).collect(), values)
            });
            println!("{}", outcome(&context, results));
        }
    };
}
