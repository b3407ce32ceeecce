use std::iter::Flatten;
use std::vec;

/// An insertion moves at most this many entries, and a split one block for each half as many.
const MAX_BLOCK: usize = 512;

/// Sorted entries, cut into blocks that are never empty.
#[derive(Clone)]
pub struct Map<K, V>(Vec<Vec<(K, V)>>);

#[derive(Clone, Copy)]
struct Position {
    block: usize,
    offset: usize,
}

impl<K, V> Default for Map<K, V> {
    fn default() -> Self {
        Map(Vec::new())
    }
}

impl<K: Ord, V> Map<K, V> {
    pub fn new() -> Self {
        Map(Vec::new())
    }

    /// Where the key is, or else where it belongs.
    fn find(&self, key: &K) -> Result<Position, Position> {
        let Some(last) = self.0.len().checked_sub(1) else {
            return Err(Position { block: 0, offset: 0 });
        };
        let block = first_not(last, &|block| self.0[block + 1][0].0 <= *key);
        let entries = &self.0[block];
        let offset = first_not(entries.len(), &|offset| entries[offset].0 < *key);
        let position = Position { block, offset };
        if offset < entries.len() && entries[offset].0 == *key {
            Ok(position)
        } else {
            Err(position)
        }
    }

    pub fn get(&self, key: &K) -> Option<&V> {
        let Ok(Position { block, offset }) = self.find(key) else { return None };
        Some(&self.0[block][offset].1)
    }

    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        let Ok(Position { block, offset }) = self.find(key) else { return None };
        Some(&mut self.0[block][offset].1)
    }

    pub fn contains_key(&self, key: &K) -> bool {
        self.find(key).is_ok()
    }

    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        match self.find(&key) {
            Ok(Position { block, offset }) => {
                Some(std::mem::replace(&mut self.0[block][offset].1, value))
            }
            Err(position) => {
                self.insert_at(position, key, value);
                None
            }
        }
    }

    pub fn get_or_make(&mut self, key: K, make: impl FnOnce(&K) -> V) -> &mut V {
        match self.find(&key) {
            Ok(Position { block, offset }) => &mut self.0[block][offset].1,
            Err(position) => {
                let value = make(&key);
                self.insert_at(position, key, value)
            }
        }
    }

    pub fn get_or_insert(&mut self, key: K, value: V) -> &mut V {
        self.get_or_make(key, |_| value)
    }

    pub fn get_or_default(&mut self, key: K) -> &mut V
    where
        V: Default,
    {
        self.get_or_make(key, |_| V::default())
    }

    fn insert_at(
        &mut self,
        Position { mut block, mut offset }: Position,
        key: K,
        value: V,
    ) -> &mut V {
        if self.0.is_empty() {
            self.0.push(Vec::new());
        } else if self.0[block].len() == MAX_BLOCK {
            let upper = self.0[block].split_off(MAX_BLOCK / 2);
            self.0.insert(block + 1, upper);
            if offset > MAX_BLOCK / 2 {
                (block, offset) = (block + 1, offset - MAX_BLOCK / 2);
            }
        }
        self.0[block].insert(offset, (key, value));
        &mut self.0[block][offset].1
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        let Ok(position) = self.find(key) else { return None };
        Some(self.remove_at(position).1)
    }

    fn remove_at(&mut self, Position { block, offset }: Position) -> (K, V) {
        let entry = self.0[block].remove(offset);
        if self.0[block].is_empty() {
            self.0.remove(block);
        }
        entry
    }

    pub fn retain(&mut self, mut keeps: impl FnMut(&K, &V) -> bool) {
        for (key, value) in std::mem::take(self) {
            if keeps(&key, &value) {
                self.insert(key, value);
            }
        }
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(Vec::len).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> Iter<'_, K, V> {
        Iter { entries: &[], blocks: &self.0 }
    }

    /// The entries from this key on.
    pub fn starting_at(&self, key: &K) -> Iter<'_, K, V> {
        let (Ok(Position { block, offset }) | Err(Position { block, offset })) = self.find(key);
        if self.0.is_empty() {
            self.iter()
        } else {
            Iter { entries: &self.0[block][offset..], blocks: &self.0[block + 1..] }
        }
    }

    pub fn keys(&self) -> impl Iterator<Item = &K> + Clone {
        self.iter().map(|(key, _)| key)
    }

    pub fn values(&self) -> impl Iterator<Item = &V> + Clone {
        self.iter().map(|(_, value)| value)
    }

    pub fn into_values(self) -> impl Iterator<Item = V> {
        self.into_iter().map(|(_, value)| value)
    }
}

/// The first of `0..count` that fails the test, or else `count`. Those that pass come first.
fn first_not(count: usize, test: &dyn Fn(usize) -> bool) -> usize {
    let (mut low, mut high) = (0, count);
    while low < high {
        let middle = (low + high) / 2;
        if test(middle) { low = middle + 1 } else { high = middle }
    }
    low
}

pub struct Iter<'a, K, V> {
    entries: &'a [(K, V)],
    blocks: &'a [Vec<(K, V)>],
}

impl<K, V> Clone for Iter<'_, K, V> {
    fn clone(&self) -> Self {
        Iter { ..*self }
    }
}

impl<'a, K, V> Iterator for Iter<'a, K, V> {
    type Item = (&'a K, &'a V);

    fn next(&mut self) -> Option<Self::Item> {
        if let ([], [block, blocks @ ..]) = (self.entries, self.blocks) {
            (self.entries, self.blocks) = (block, blocks);
        }
        let [(key, value), rest @ ..] = self.entries else { return None };
        self.entries = rest;
        Some((key, value))
    }
}

impl<'a, K: Ord, V> IntoIterator for &'a Map<K, V> {
    type Item = (&'a K, &'a V);
    type IntoIter = Iter<'a, K, V>;

    fn into_iter(self) -> Iter<'a, K, V> {
        self.iter()
    }
}

impl<K, V> IntoIterator for Map<K, V> {
    type Item = (K, V);
    type IntoIter = Flatten<vec::IntoIter<Vec<(K, V)>>>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter().flatten()
    }
}

impl<K: Ord, V> std::ops::Index<&K> for Map<K, V> {
    type Output = V;

    fn index(&self, key: &K) -> &V {
        self.get(key).expect("the key is in the map")
    }
}

impl<K: Ord, V> Extend<(K, V)> for Map<K, V> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, entries: I) {
        for (key, value) in entries {
            self.insert(key, value);
        }
    }
}

impl<K: Ord, V> FromIterator<(K, V)> for Map<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        let mut map = Map::new();
        map.extend(entries);
        map
    }
}

impl<K: Ord> Map<K, ()> {
    pub(super) fn pop_first(&mut self) -> Option<K> {
        (!self.is_empty()).then(|| self.remove_at(Position { block: 0, offset: 0 }).0)
    }
}
