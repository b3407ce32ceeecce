//! What the compiled specifications use. The interpreter shares its arithmetic.

use std::cell::RefCell;

thread_local! {
    static LOG: RefCell<Vec<u64>> = RefCell::default();
    /// Which initial values were computed, and on which fields.
    static STARTS: RefCell<Vec<(u8, u64)>> = RefCell::default();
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

/// Decimal digits, or none for zero.
impl Number for String {
    fn number(&self) -> u64 {
        self.parse().unwrap_or(0)
    }
}

/// A number that the macro does not know for one.
pub type Count = u64;

pub trait Flip {
    fn flip(&mut self, bits: u64);
}

impl Flip for String {
    fn flip(&mut self, bits: u64) {
        *self = (self.number() ^ bits).to_string();
    }
}

pub fn flipped(bits: u64, mut text: String) -> String {
    text.flip(bits);
    text
}

impl Big {
    pub fn absorb(&mut self, other: &Big) {
        self.0.push(other.number());
    }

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

pub fn started(attribute: u8, field: u64) -> u64 {
    assert!(LOG.with_borrow(Vec::is_empty), "an initial value is computed after an action");
    STARTS.with_borrow_mut(|all| all.push((attribute, field)));
    field
}

/// Forgets an evaluation that only served to rewrite the tree.
pub fn start_again() {
    LOG.take();
    STARTS.take();
    PEEKED.take();
}

/// Prints one line for a tree: the outcome, and after a tab the initial values.
pub fn show(module: &str, evaluate: impl FnOnce() -> String + std::panic::UnwindSafe) {
    let line = std::panic::catch_unwind(evaluate).unwrap_or_else(|cause| {
        format!("panic: {:?} {:?}", cause.downcast_ref::<String>(), cause.downcast_ref::<&str>())
    });
    println!("{module}\t{line}\t{:?}", STARTS.take());
    start_again();
}

pub fn pick<T: Copy>(which: u64, all: &[T]) -> Option<T> {
    all.get(which as usize % all.len().max(1)).copied()
}

pub fn peek(node: impl ToString, value: Option<&impl Number>) {
    PEEKS.with_borrow_mut(|counts| counts[usize::from(value.is_some())] += 1);
    PEEKED.with_borrow_mut(|all| all.extend(value.map(|value| (node.to_string(), value.number()))));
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
    println!("peeks\t{:?}\t", PEEKS.take().map(|count| count > 0));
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

/// A node of any symbol. Its children are in the order of its production.
#[allow(clippy::vec_box, reason = "the point is a tree of boxes")]
pub struct Boxed {
    pub production: u64,
    pub field: u64,
    pub children: Vec<Vec<Box<Boxed>>>,
}

impl Boxed {
    pub fn read(input: &mut impl Iterator<Item = u64>) -> Boxed {
        let production = input.next().unwrap();
        let field = input.next().unwrap();
        let mut child =
            |_| (0..input.next().unwrap()).map(|_| Box::new(Boxed::read(input))).collect();
        Boxed {
            production,
            field,
            children: (0..[2, 2, 2, 2, 0, 1, 2, 0][production as usize]).map(&mut child).collect(),
        }
    }

    /// The nodes of the symbol with that number.
    pub fn all(&self, symbol: u8) -> Vec<&Boxed> {
        let own = ([0, 1, 1, 1, 1, 2, 2, 3][self.production as usize] == symbol).then_some(self);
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
