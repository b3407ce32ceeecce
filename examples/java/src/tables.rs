//! The project's packages, and the full names of its declarations.

use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct NameId(usize);

/// The default is the unnamed package, which also has the others inside it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct PackageId(usize);

/// Each name with that of what encloses it. The default [`NameId`] is the empty name.
#[derive(Default)]
pub struct Names<'a>(Vec<(NameId, &'a str)>);

/// `Class` is what stands for a class.
pub struct Packages<'a, Class> {
    inner: FxHashMap<(PackageId, &'a str), PackageId>,
    classes: FxHashMap<(PackageId, &'a str), Class>,
}

impl<'a> Names<'a> {
    pub fn add(&mut self, outer: NameId, word: &'a str) -> NameId {
        self.0.push((outer, word));
        NameId(self.0.len())
    }

    /// As in `java.util.Map.of.K`.
    pub fn in_full(&self, name: NameId) -> String {
        let entry = |name: NameId| self.0.get(name.0.checked_sub(1)?);
        let mut words: Vec<&str> =
            std::iter::successors(entry(name), |it| entry(it.0)).map(|it| it.1).collect();
        words.reverse();
        words.join(".")
    }
}

impl<Class> Default for Packages<'_, Class> {
    fn default() -> Self {
        Packages { inner: FxHashMap::default(), classes: FxHashMap::default() }
    }
}

impl<'a, Class: Copy> Packages<'a, Class> {
    pub fn add(&mut self, outer: PackageId, word: &'a str) -> PackageId {
        let next = PackageId(self.inner.len() + 1);
        *self.inner.entry((outer, word)).or_insert(next)
    }

    pub fn add_class(&mut self, package: PackageId, name: &'a str, class: Class) {
        self.classes.entry((package, name)).or_insert(class);
    }

    pub fn inner(&self, outer: PackageId, word: &'a str) -> Option<PackageId> {
        self.inner.get(&(outer, word)).copied()
    }

    pub fn class(&self, package: PackageId, name: &'a str) -> Option<Class> {
        self.classes.get(&(package, name)).copied()
    }
}
