use super::origin::Origin;
use core::cmp::Ordering;
use core::fmt;
use core::hash::{Hash, Hasher};
use core::marker::PhantomData;

/// A node of symbol `S` in one tree. Index the [`Tree`](crate::Tree) with it.
///
/// ```
/// treesem::treesem! { mod m; grammar { Word ::= { text: &'static str }; } }
/// # fn main() {
/// let b = m::builder();
/// let word: treesem::Id<m::Word> = b.add(m::Word { text: "hi" });
/// assert_eq!(b.finish(word).unwrap()[word].text, "hi");
/// # }
/// ```
pub struct Id<S> {
    pub(crate) index: u32,
    pub(crate) origin: Origin,
    symbol: PhantomData<fn() -> S>,
}

/// The children that fill a `Symbol*` slot. Index the [`Tree`](crate::Tree) with it for a slice of
/// ids. The default is the empty list.
///
/// ```
/// treesem::treesem! { mod m; grammar { Line ::= words: Word*; token Word {} } }
/// # fn main() {
/// let b = m::builder();
/// let word = b.add(m::Word {});
/// let words: treesem::List<m::Word> = b.list([word]);
/// let root = b.add(m::Line { words });
/// assert_eq!(b.finish(root).unwrap()[words], [word]);
/// # }
/// ```
pub struct List<S> {
    pub(crate) start: u32,
    pub(crate) len: u32,
    pub(crate) origin: Origin,
    symbol: PhantomData<fn() -> S>,
}

/// A node of any symbol.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct AnyId {
    pub symbol: u32,
    pub index: u32,
}

impl AnyId {
    #[inline]
    pub fn new(symbol: u32, index: u32) -> Self {
        AnyId { symbol, index }
    }
}

pub const NO_NODE: AnyId = AnyId { symbol: u32::MAX, index: u32::MAX };

impl<S> Id<S> {
    #[inline]
    pub(crate) fn new(index: u32) -> Self {
        Id::from_origin(index, Origin::default())
    }

    #[inline]
    pub(crate) fn from_origin(index: u32, origin: Origin) -> Self {
        Id { index, origin, symbol: PhantomData }
    }
}

impl<S> List<S> {
    #[inline]
    pub(crate) fn new(start: u32, len: u32, origin: Origin) -> Self {
        List { start, len, origin, symbol: PhantomData }
    }

    /// The number of elements.
    #[must_use]
    #[inline]
    pub fn len(self) -> usize {
        self.len as usize
    }

    /// Whether there are no elements.
    #[must_use]
    #[inline]
    pub fn is_empty(self) -> bool {
        self.len == 0
    }

    #[inline]
    pub(crate) fn range(self) -> core::ops::Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }
}

/// Always true.
#[inline(always)]
fn found_equal(left: Origin, right: Origin) -> bool {
    left.note_equal(right);
    true
}

// Written out because deriving would ask the same of `S`.

impl<S> Copy for Id<S> {}
impl<S> Clone for Id<S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S> Eq for Id<S> {}
impl<S> PartialEq for Id<S> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index && found_equal(self.origin, other.origin)
    }
}

impl<S> Ord for Id<S> {
    fn cmp(&self, other: &Self) -> Ordering {
        if self == other { Ordering::Equal } else { self.index.cmp(&other.index) }
    }
}
impl<S> PartialOrd for Id<S> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<S> Hash for Id<S> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.index.hash(state);
    }
}

/// The node's number among those of its symbol, in the order they were added.
impl<S> fmt::Display for Id<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.index.fmt(f)
    }
}

impl<S> fmt::Debug for Id<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        #[cfg(feature = "inspect")]
        if let Some(written) = crate::inspect::link::write::<S>(self.index, f) {
            return written;
        }
        write!(f, "#{}", self.index)
    }
}

impl<S> Copy for List<S> {}
impl<S> Clone for List<S> {
    fn clone(&self) -> Self {
        *self
    }
}

/// Equal if they are the same list of the same tree, or both empty.
impl<S> PartialEq for List<S> {
    fn eq(&self, other: &Self) -> bool {
        self.len == other.len
            && (self.start == other.start || self.is_empty())
            && found_equal(self.origin, other.origin)
    }
}
impl<S> Eq for List<S> {}

impl<S> Hash for List<S> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (!self.is_empty()).then_some((self.start, self.len)).hash(state);
    }
}

impl<S> Default for List<S> {
    fn default() -> Self {
        List::new(0, 0, Origin::default())
    }
}

impl<S> fmt::Debug for List<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "List({:?})", self.range())
    }
}
