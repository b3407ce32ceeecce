use alloc::vec::Vec;
use core::borrow::Borrow;
use core::fmt;
use core::hash::{BuildHasher, Hash};
use hashbrown::{DefaultHashBuilder, HashTable};

/// Names in nested scopes. A look-up takes constant time, however deep the nesting.
///
/// A new table has one open scope, at depth 0.
///
/// ```
/// let mut table = treesem::SymbolTable::new();
/// assert_eq!(table.declare("x", 1), Ok(()));
/// assert_eq!(table.declare("x", 2), Err(&1));
/// table.enter();
/// assert_eq!((table.find("x"), table.find_local("x")), (Some(&1), None));
/// table.shadow("x", 3);
/// table.shadow("x", 4);
/// assert_eq!(table.scope().collect::<Vec<_>>(), [(&"x", &3), (&"x", &4)]);
/// table.exit();
/// assert_eq!(table.find("x"), Some(&1));
/// ```
#[derive(Clone)]
pub struct SymbolTable<K, V> {
    by_hash: HashTable<NameIndex>,
    hasher: DefaultHashBuilder,
    /// Each name ever declared, with its innermost declaration.
    names: Vec<(K, Option<EntryIndex>)>,
    /// The declarations of all open scopes, outermost first.
    entries: Vec<Entry<V>>,
    depth: usize,
}

#[derive(Clone, Copy, Debug)]
struct NameIndex(usize);

#[derive(Clone, Copy, Debug)]
struct EntryIndex(usize);

#[derive(Clone, Debug)]
struct Entry<V> {
    name: NameIndex,
    depth: usize,
    hides: Option<EntryIndex>,
    value: V,
}

impl<K, V> Default for SymbolTable<K, V> {
    fn default() -> Self {
        SymbolTable {
            by_hash: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            names: Vec::new(),
            entries: Vec::new(),
            depth: 0,
        }
    }
}

/// The scopes that have names, by depth. The innermost comes first.
impl<K: fmt::Debug, V: fmt::Debug> fmt::Debug for SymbolTable<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        struct Scope<'a, K, V>(&'a SymbolTable<K, V>, &'a [Entry<V>]);
        impl<K: fmt::Debug, V: fmt::Debug> fmt::Debug for Scope<'_, K, V> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_map()
                    .entries(self.1.iter().map(|it| (&self.0.names[it.name.0].0, &it.value)))
                    .finish()
            }
        }
        let scopes = self.entries.chunk_by(|a, b| a.depth == b.depth).rev();
        f.debug_map().entries(scopes.map(|it| (it[0].depth, Scope(self, it)))).finish()
    }
}

/// Declares each pair in the current scope, as [`SymbolTable::shadow`] does.
impl<K: Hash + Eq, V> Extend<(K, V)> for SymbolTable<K, V> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, pairs: I) {
        pairs.into_iter().for_each(|(name, value)| self.shadow(name, value));
    }
}

impl<K: Hash + Eq, V> FromIterator<(K, V)> for SymbolTable<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Self {
        let mut table = SymbolTable::new();
        table.extend(pairs);
        table
    }
}

impl<K: Hash + Eq, V> SymbolTable<K, V> {
    /// An empty table.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of scopes entered and not yet left.
    #[must_use]
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// Opens a scope inside the current one.
    pub fn enter(&mut self) {
        self.depth += 1;
    }

    /// Closes the current scope and drops its declarations. At depth 0 it empties the table.
    pub fn exit(&mut self) {
        while let Some(entry) = self.entries.pop_if(|entry| entry.depth == self.depth) {
            self.names[entry.name.0].1 = entry.hides;
        }
        self.depth = self.depth.saturating_sub(1);
    }

    /// Declares `name` in the current scope.
    ///
    /// # Errors
    ///
    /// If this scope already declares the name, that declaration stays and its value is the error.
    pub fn declare(&mut self, name: K, value: V) -> Result<(), &V> {
        let name = self.intern(name);
        if let Some(earlier) =
            self.names[name.0].1.filter(|it| self.entries[it.0].depth == self.depth)
        {
            return Err(&self.entries[earlier.0].value);
        }
        self.push(name, value);
        Ok(())
    }

    /// Declares `name` in the current scope, and hides any declaration that it has there, as Rust's
    /// `let` does.
    pub fn shadow(&mut self, name: K, value: V) {
        let name = self.intern(name);
        self.push(name, value);
    }

    /// The innermost declaration of `name`.
    pub fn find<Q: Hash + Eq + ?Sized>(&self, name: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.innermost(name).map(|entry| &entry.value)
    }

    /// The declaration of `name`, if it is in the current scope.
    pub fn find_local<Q: Hash + Eq + ?Sized>(&self, name: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.innermost(name).filter(|entry| entry.depth == self.depth).map(|entry| &entry.value)
    }

    /// All declarations of `name` in open scopes, innermost first, each with its scope's depth.
    pub fn find_all<'a, Q: Hash + Eq + ?Sized>(
        &'a self,
        name: &Q,
    ) -> impl Iterator<Item = (usize, &'a V)> + use<'a, K, V, Q>
    where
        K: Borrow<Q>,
    {
        let hidden = |entry: &&'a Entry<V>| entry.hides.map(|entry| &self.entries[entry.0]);
        core::iter::successors(self.innermost(name), hidden)
            .map(|entry| (entry.depth, &entry.value))
    }

    /// The declarations of the current scope in their order, shadowed ones included.
    pub fn scope(&self) -> impl DoubleEndedIterator<Item = (&K, &V)> {
        self.scope_at(self.depth)
    }

    /// The same for the open scope at that depth.
    pub fn scope_at(&self, depth: usize) -> impl DoubleEndedIterator<Item = (&K, &V)> {
        let start = self.entries.partition_point(|entry| entry.depth < depth);
        let end = self.entries.partition_point(|entry| entry.depth <= depth);
        self.entries[start..end].iter().map(|entry| (&self.names[entry.name.0].0, &entry.value))
    }

    fn intern(&mut self, name: K) -> NameIndex {
        let names = &self.names;
        let hasher = &self.hasher;
        let entry = self.by_hash.entry(
            hasher.hash_one(&name),
            |it| names[it.0].0 == name,
            |it| hasher.hash_one(&names[it.0].0),
        );
        let index = *entry.or_insert(NameIndex(names.len())).get();
        if index.0 == names.len() {
            self.names.push((name, None));
        }
        index
    }

    fn push(&mut self, name: NameIndex, value: V) {
        let hides = self.names[name.0].1.replace(EntryIndex(self.entries.len()));
        self.entries.push(Entry { name, depth: self.depth, hides, value });
    }

    fn innermost<Q: Hash + Eq + ?Sized>(&self, name: &Q) -> Option<&Entry<V>>
    where
        K: Borrow<Q>,
    {
        let found = self
            .by_hash
            .find(self.hasher.hash_one(name), |it| self.names[it.0].0.borrow() == name)?;
        self.names[found.0].1.map(|entry| &self.entries[entry.0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::string::String;

    #[test]
    fn it_is_collected_from_pairs_and_shown_by_scope() {
        let mut table: SymbolTable<_, _> = [("a", 1), ("b", 2)].into_iter().collect();
        table.enter();
        table.shadow("a", 3);
        assert_eq!(alloc::format!("{table:?}"), r#"{1: {"a": 3}, 0: {"a": 1, "b": 2}}"#);
    }

    #[test]
    fn inner_scopes_hide_and_then_uncover() {
        let mut table = SymbolTable::new();
        assert_eq!(table.declare(String::from("x"), 1), Ok(()));
        assert_eq!(table.declare("x".into(), 2), Err(&1));
        table.enter();
        assert_eq!(table.declare("x".into(), 3), Ok(()));
        assert_eq!(table.declare("y".into(), 4), Ok(()));
        assert_eq!(table.find_all("x").collect::<Vec<_>>(), [(1, &3), (0, &1)]);
        table.exit();
        assert_eq!((table.find("x"), table.find("y"), table.depth()), (Some(&1), None, 0));
        table.exit();
        assert_eq!(table.find("x"), None);
    }
}
