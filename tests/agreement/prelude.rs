// What the compiled specifications call. Each value is a hash of the interpreter's term for it.

pub type Input<'a> = &'a mut dyn Iterator<Item = u64>;

pub fn hash(function: u64, arguments: impl IntoIterator<Item = u64>) -> u64 {
    let mix = |sum: u64, argument: u64| {
        (sum.rotate_left(23) ^ argument).wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(1)
    };
    arguments.into_iter().fold(mix(7, function), mix)
}

/// Neither `Copy` nor `Clone`.
#[derive(Default)]
pub struct Boxed(Box<u64>);

impl From<u64> for Boxed {
    fn from(number: u64) -> Self {
        Boxed(Box::new(number))
    }
}

impl std::fmt::Debug for Boxed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

pub trait Number {
    fn number(&self) -> u64;

    fn update<const N: usize>(&mut self, function: u64, arguments: [u64; N])
    where
        Self: From<u64>,
    {
        *self = hash(function, arguments.into_iter().chain([self.number()])).into();
    }
}

impl Number for u64 {
    fn number(&self) -> u64 {
        *self
    }
}

impl Number for &u64 {
    fn number(&self) -> u64 {
        **self
    }
}

impl Number for Boxed {
    fn number(&self) -> u64 {
        *self.0
    }
}

impl<T: Number> Number for Vec<T> {
    fn number(&self) -> u64 {
        hash(0, self.iter().map(T::number))
    }
}

impl<T: Number> Number for Option<T> {
    fn number(&self) -> u64 {
        hash(0, self.iter().map(T::number))
    }
}

pub fn call<T: From<u64>, const N: usize>(function: u64, arguments: [u64; N]) -> T {
    hash(function, arguments).into()
}

pub fn consume<T: From<u64> + Number, const N: usize>(
    function: u64,
    arguments: [u64; N],
    mut old: T,
) -> T {
    old.update(function, arguments);
    old
}

pub fn always() -> bool {
    true
}

/// One line for an evaluation: the two logs, then each node's attributes in preorder.
pub fn outcome(dump: &str, diagnostics: &[treesem::Diagnostic], log: &[u64]) -> String {
    let fold = |values: Vec<u64>| values.into_iter().fold(0, |sum, value| hash(0, [sum, value]));
    let reports =
        fold(diagnostics.iter().map(|diagnostic| diagnostic.message.parse().unwrap()).collect());
    let values: Vec<&str> = dump.split_whitespace().filter(|word| word.contains('=')).collect();
    format!("{reports} {} {}", fold(log.to_vec()), values.join(" "))
}
