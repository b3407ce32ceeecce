//! Ordered maps and sets whose keys are ids, or tuples of them.
//!
//! Every user of the macro compiles this crate, and a `BTreeMap` for each type of key and value was
//! nearly half of its code. These pack their keys into numbers, so that all share one B-tree.

use super::ids::Id;
use std::collections::{BTreeMap, btree_map};
use std::ops::Index;

/// A value that fits a number, and is ordered as that is.
pub trait Key: Copy {
    const BITS: u32;
    fn pack(self) -> u128;
}

impl<I: Id> Key for I {
    const BITS: u32 = u32::BITS;
    fn pack(self) -> u128 {
        self.index() as u128
    }
}

impl Key for usize {
    const BITS: u32 = usize::BITS;
    fn pack(self) -> u128 {
        self as u128
    }
}

impl Key for bool {
    const BITS: u32 = 1;
    fn pack(self) -> u128 {
        self.into()
    }
}

impl<K: Key> Key for Option<K> {
    const BITS: u32 = 1 + K::BITS;
    fn pack(self) -> u128 {
        self.map_or(0, |key| 1 << K::BITS | key.pack())
    }
}

impl<A: Key, B: Key> Key for (A, B) {
    const BITS: u32 = A::BITS + B::BITS;
    fn pack(self) -> u128 {
        const { assert!(Self::BITS <= u128::BITS) };
        self.0.pack() << B::BITS | self.1.pack()
    }
}

impl<A: Key, B: Key, C: Key> Key for (A, B, C) {
    const BITS: u32 = A::BITS + B::BITS + C::BITS;
    fn pack(self) -> u128 {
        ((self.0, self.1), self.2).pack()
    }
}

/// A stable sort. All callers share the code that compares, as the maps share theirs.
pub fn sort_by_key<T, K: Key>(items: &mut [T], key: impl Fn(&T) -> K) {
    let mut keys = Vec::with_capacity(items.len());
    for item in &*items {
        keys.push((key(item).pack(), keys.len()));
    }
    for (from, to) in swaps_into_order(keys) {
        items.swap(from, to);
    }
}

/// Takes each key with its position.
fn swaps_into_order(mut keys: Vec<(u128, usize)>) -> Vec<(usize, usize)> {
    keys.sort_unstable();
    let mut ranks = vec![0; keys.len()];
    for (rank, (_, position)) in keys.into_iter().enumerate() {
        ranks[position] = rank;
    }
    let mut swaps = Vec::new();
    for position in 0..ranks.len() {
        while ranks[position] != position {
            let rank = ranks[position];
            ranks.swap(position, rank);
            swaps.push((position, rank));
        }
    }
    swaps
}

#[derive(Clone)]
pub struct IdMap<K, V> {
    positions: BTreeMap<u128, usize>,
    entries: Vec<(K, V)>,
}

impl<K, V> Default for IdMap<K, V> {
    fn default() -> Self {
        IdMap { positions: BTreeMap::new(), entries: Vec::new() }
    }
}

impl<K: Key, V> IdMap<K, V> {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn contains_key(&self, key: &K) -> bool {
        self.positions.contains_key(&key.pack())
    }

    pub fn get(&self, key: &K) -> Option<&V> {
        Some(&self.entries[*self.positions.get(&key.pack())?].1)
    }

    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        Some(&mut self.entries[*self.positions.get(&key.pack())?].1)
    }

    pub fn get_or_insert_with(&mut self, key: K, make: impl FnOnce() -> V) -> &mut V {
        let position = *self.positions.entry(key.pack()).or_insert(self.entries.len());
        if position == self.entries.len() {
            self.entries.push((key, make()));
        }
        &mut self.entries[position].1
    }

    pub fn get_or_insert(&mut self, key: K, value: V) -> &mut V {
        self.get_or_insert_with(key, || value)
    }

    pub fn get_or_default(&mut self, key: K) -> &mut V
    where
        V: Default,
    {
        self.get_or_insert_with(key, V::default)
    }

    /// Returns the value that it replaces.
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        let position = *self.positions.entry(key.pack()).or_insert(self.entries.len());
        match self.entries.get_mut(position) {
            Some((_, old)) => return Some(std::mem::replace(old, value)),
            None => self.entries.push((key, value)),
        }
        None
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        let position = self.positions.remove(&key.pack())?;
        let (_, value) = self.entries.swap_remove(position);
        if let Some((moved, _)) = self.entries.get(position) {
            self.positions.insert(moved.pack(), position);
        }
        Some(value)
    }

    pub fn retain(&mut self, mut keeps: impl FnMut(&K, &V) -> bool) {
        for (key, value) in std::mem::take(self).entries {
            if keeps(&key, &value) {
                self.insert(key, value);
            }
        }
    }

    pub fn clear(&mut self) {
        *self = Self::default();
    }

    pub fn iter(&self) -> Iter<'_, K, V> {
        Iter { positions: self.positions.range(..), entries: &self.entries }
    }

    /// The entries from this key on.
    pub fn iter_from(&self, first: K) -> Iter<'_, K, V> {
        Iter { positions: self.positions.range(first.pack()..), entries: &self.entries }
    }

    /// In no order.
    pub fn entries_mut(&mut self) -> impl Iterator<Item = (&K, &mut V)> {
        self.entries.iter_mut().map(|(key, value)| (&*key, value))
    }

    pub fn keys(&self) -> Keys<'_, K, V> {
        Keys(self.iter())
    }

    pub fn values(&self) -> impl Iterator<Item = &V> + Clone {
        self.iter().map(|(_, value)| value)
    }
}

pub struct Iter<'a, K, V> {
    positions: btree_map::Range<'a, u128, usize>,
    entries: &'a [(K, V)],
}

impl<K, V> Clone for Iter<'_, K, V> {
    fn clone(&self) -> Self {
        Iter { positions: self.positions.clone(), entries: self.entries }
    }
}

impl<'a, K, V> Iterator for Iter<'a, K, V> {
    type Item = (&'a K, &'a V);

    fn next(&mut self) -> Option<Self::Item> {
        let (key, value) = &self.entries[*self.positions.next()?.1];
        Some((key, value))
    }
}

#[derive(Clone)]
pub struct Keys<'a, K, V>(Iter<'a, K, V>);

impl<'a, K, V> Iterator for Keys<'a, K, V> {
    type Item = &'a K;

    fn next(&mut self) -> Option<&'a K> {
        Some(self.0.next()?.0)
    }
}

impl<'a, K: Key, V> IntoIterator for &'a IdMap<K, V> {
    type Item = (&'a K, &'a V);
    type IntoIter = Iter<'a, K, V>;

    fn into_iter(self) -> Iter<'a, K, V> {
        self.iter()
    }
}

impl<K: Key, V> IntoIterator for IdMap<K, V> {
    type Item = (K, V);
    type IntoIter = std::vec::IntoIter<(K, V)>;

    fn into_iter(mut self) -> Self::IntoIter {
        sort_by_key(&mut self.entries, |entry| entry.0);
        self.entries.into_iter()
    }
}

impl<K: Key, V> Extend<(K, V)> for IdMap<K, V> {
    fn extend<Entries: IntoIterator<Item = (K, V)>>(&mut self, entries: Entries) {
        for (key, value) in entries {
            self.insert(key, value);
        }
    }
}

impl<K: Key, V> FromIterator<(K, V)> for IdMap<K, V> {
    fn from_iter<Entries: IntoIterator<Item = (K, V)>>(entries: Entries) -> Self {
        let mut map = Self::default();
        map.extend(entries);
        map
    }
}

impl<K: Key, V> Index<&K> for IdMap<K, V> {
    type Output = V;

    fn index(&self, key: &K) -> &V {
        self.get(key).expect("the map has this key")
    }
}

#[derive(Clone)]
pub struct IdSet<K>(IdMap<K, ()>);

impl<K> Default for IdSet<K> {
    fn default() -> Self {
        IdSet(IdMap::default())
    }
}

impl<K: Key> IdSet<K> {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, key: &K) -> bool {
        self.0.contains_key(key)
    }

    /// Returns whether it is new.
    pub fn insert(&mut self, key: K) -> bool {
        self.0.insert(key, ()).is_none()
    }

    /// Returns whether it was there.
    pub fn remove(&mut self, key: &K) -> bool {
        self.0.remove(key).is_some()
    }

    pub fn first(&self) -> Option<&K> {
        self.iter().next()
    }

    pub fn pop_first(&mut self) -> Option<K> {
        self.first().copied().filter(|first| self.remove(first))
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn iter(&self) -> Keys<'_, K, ()> {
        self.0.keys()
    }

    pub fn union(&self, other: &Self) -> Self {
        self.iter().chain(other).copied().collect()
    }

    pub fn intersection(&self, other: &Self) -> Self {
        self.iter().copied().filter(|key| other.contains(key)).collect()
    }
}

impl<'a, K: Key> IntoIterator for &'a IdSet<K> {
    type Item = &'a K;
    type IntoIter = Keys<'a, K, ()>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<K: Key> IntoIterator for IdSet<K> {
    type Item = K;
    type IntoIter = std::vec::IntoIter<K>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter().copied().collect::<Vec<K>>().into_iter()
    }
}

impl<K: Key> Extend<K> for IdSet<K> {
    fn extend<Items: IntoIterator<Item = K>>(&mut self, keys: Items) {
        for key in keys {
            self.insert(key);
        }
    }
}

impl<K: Key> FromIterator<K> for IdSet<K> {
    fn from_iter<Items: IntoIterator<Item = K>>(keys: Items) -> Self {
        let mut set = Self::default();
        set.extend(keys);
        set
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_map_agrees_with_a_b_tree() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut ours = IdMap::new();
        let mut model = BTreeMap::new();
        for value in 0..2000 {
            let key = (random.bool().then(|| random.bool()), random.usize(..20));
            match random.u8(..3) {
                0 => assert_eq!(ours.insert(key, value), model.insert(key, value)),
                1 => assert_eq!(ours.remove(&key), model.remove(&key)),
                _ => assert_eq!(ours.get_or_insert(key, value), model.entry(key).or_insert(value)),
            }
            assert!(ours.iter_from(key).eq(model.range(key..)));
            assert!(ours.clone().into_iter().eq(model.clone()));
        }
    }

    #[test]
    fn sorting_keeps_the_order_of_equal_keys() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut items: Vec<(usize, u32)> = (0..500).map(|at| (random.usize(..9), at)).collect();
        let mut expected = items.clone();
        expected.sort_by_key(|item| item.0);
        sort_by_key(&mut items, |item| item.0);
        assert_eq!(items, expected);
    }
}
