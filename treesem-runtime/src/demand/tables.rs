//! Tables that grow while rules hold references into them.

use crate::evaluation::column::{Cell as ColumnCell, Column};
use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::vec::Vec;
use core::cell::{Cell, OnceCell, RefCell};
use core::hash::{BuildHasher, Hash};
use hashbrown::{DefaultHashBuilder, HashTable};

type Chunks<T> = [OnceCell<Box<[T]>>; u32::BITS as usize];

/// A cell for every number. Past the first ones they lie in chunks of doubling size, and never
/// move.
#[derive(Default)]
pub(super) struct Cells<T> {
    first: Vec<T>,
    more: OnceCell<Box<Chunks<T>>>,
}

/// Gives each pair of a node and arguments its entry.
pub struct Keys<K> {
    hasher: DefaultHashBuilder,
    known: RefCell<Known<K>>,
}

struct Known<K> {
    entries: HashTable<u32>,
    pairs: Vec<(u32, K)>,
}

/// Keeps the values that one run of a circular rule has read, which the iteration may then replace.
pub struct Pins<T> {
    values: Cells<OnceCell<Rc<T>>>,
    count: Cell<u32>,
}

impl<T: Default> Cells<T> {
    pub fn new(count: usize) -> Self {
        Cells { first: (0..count).map(|_| T::default()).collect(), more: OnceCell::new() }
    }

    #[inline]
    pub fn get(&self, number: u32) -> &T {
        self.first
            .get(number as usize)
            .unwrap_or_else(|| self.later(number as usize - self.first.len()))
    }

    fn later(&self, number: usize) -> &T {
        let size = (number + 1).ilog2();
        let chunks = self.more.get_or_init(Box::default);
        let chunk = chunks[size as usize]
            .get_or_init(|| (0..1_usize << size).map(|_| T::default()).collect());
        &chunk[number + 1 - (1 << size)]
    }

    pub fn into_column<C: ColumnCell>(self, value: impl Fn(T) -> Option<C::Value>) -> Column<C> {
        Column::Many(
            self.first.into_iter().map(|it| value(it).map_or_else(C::default, C::new)).collect(),
        )
    }
}

impl<K> Default for Keys<K> {
    fn default() -> Self {
        let known = Known { entries: HashTable::new(), pairs: Vec::new() };
        Keys { hasher: DefaultHashBuilder::default(), known: RefCell::new(known) }
    }
}

impl<K: Hash + Eq + Clone> Keys<K> {
    #[inline]
    pub fn entry(&self, node: u32, arguments: K) -> u32 {
        let Known { entries, pairs } = &mut *self.known.borrow_mut();
        let pair = (node, arguments);
        let hash = |entry: &u32| self.hasher.hash_one(&pairs[*entry as usize]);
        let found =
            entries.entry(self.hasher.hash_one(&pair), |&it| pairs[it as usize] == pair, hash);
        let next = u32::try_from(pairs.len()).expect("an attribute has fewer than 2³² values");
        let entry = *found.or_insert(next).get();
        if entry == next {
            pairs.push(pair);
        }
        entry
    }

    #[inline]
    pub fn pair(&self, entry: u32) -> (u32, K) {
        self.known.borrow().pairs[entry as usize].clone()
    }
}

impl<T> Default for Pins<T> {
    #[inline]
    fn default() -> Self {
        Pins { values: Cells::default(), count: Cell::new(0) }
    }
}

impl<T> Pins<T> {
    pub(super) fn pin(&self, value: Rc<T>) -> &T {
        let number = self.count.replace(self.count.get() + 1);
        self.values.get(number).get_or_init(|| value)
    }
}
