use std::borrow::Borrow;
use std::collections::HashMap;
use std::hash::Hash;

/// Names in nested scopes. A look-up takes constant time, however deep the nesting.
///
/// A new table has one open scope, at depth 0.
#[derive(Clone, Debug)]
pub struct SymbolTable<K, V> {
    names: HashMap<K, NameIndex>,
    /// For each name ever declared, its innermost declaration.
    visible: Vec<Option<EntryIndex>>,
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
        SymbolTable { names: HashMap::new(), visible: Vec::new(), entries: Vec::new(), depth: 0 }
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
            self.visible[entry.name.0] = entry.hides;
        }
        self.depth = self.depth.saturating_sub(1);
    }

    /// Declares `name` in the current scope.
    ///
    /// # Errors
    ///
    /// If this scope already declares the name, that declaration stays and its value is the error.
    pub fn declare(&mut self, name: K, value: V) -> Result<(), &V> {
        let name = *self.names.entry(name).or_insert_with(|| {
            self.visible.push(None);
            NameIndex(self.visible.len() - 1)
        });
        let hides = self.visible[name.0];
        if let Some(earlier) = hides.filter(|entry| self.entries[entry.0].depth == self.depth) {
            return Err(&self.entries[earlier.0].value);
        }
        self.visible[name.0] = Some(EntryIndex(self.entries.len()));
        self.entries.push(Entry { name, depth: self.depth, hides, value });
        Ok(())
    }

    /// The innermost declaration of `name`.
    pub fn find<Q: Hash + Eq + ?Sized>(&self, name: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.innermost(name).map(|entry| &entry.value)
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
        std::iter::successors(self.innermost(name), hidden).map(|entry| (entry.depth, &entry.value))
    }

    fn innermost<Q: Hash + Eq + ?Sized>(&self, name: &Q) -> Option<&Entry<V>>
    where
        K: Borrow<Q>,
    {
        self.visible[self.names.get(name)?.0].map(|entry| &self.entries[entry.0])
    }
}

#[cfg(test)]
mod tests {
    use super::SymbolTable;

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
