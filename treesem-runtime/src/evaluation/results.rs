use crate::diagnostic::Reports;
use crate::tree::grammar::{Attributes, Contains, Grammar, Shows};
use crate::tree::store::Store;
use crate::tree::values::{Equal, ZipResults};
use crate::{Diagnostic, Id};
use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;

/// The `pub` attributes and the diagnostics of one evaluation of a tree.
///
/// `{:?}` prints the tree with its attributes, one node a line.
///
/// ```
/// treesem::treesem! {
///     mod m;
///     grammar { Word ::= { text: &'static str }; }
///     attributes { pub Word.length: usize = self.text.len(); }
/// }
/// # fn main() {
/// let b = m::builder();
/// let word = b.add(m::Word { text: "four" });
/// let tree = b.finish(word).unwrap();
/// let evaluated: treesem::Evaluated<'_, m::Word> = m::evaluate(&tree);
/// assert_eq!((*evaluated.of(word).length, evaluated.diagnostics()), (4, &[][..]));
///
/// let results: treesem::Results<m::Word> = evaluated.into_results();
/// drop(tree);
/// assert_eq!(*results.of(word).length, 4);
/// # }
/// ```
// `R` is a parameter so that the type is covariant wherever the attributes are.
pub struct Evaluated<'tree, G: Grammar, Start = G, R = <G as Grammar>::Results<'tree>> {
    tree: &'tree Store<G>,
    results: R,
    diagnostics: Vec<Diagnostic>,
    start: PhantomData<fn() -> Start>,
}

/// An [`Evaluated`] that no longer borrows its tree; its example shows one. It has `PartialEq` and
/// `Eq` if the `pub` attributes do, and then compares them node by node.
pub struct Results<G: Grammar> {
    results: G::Results<'static>,
    diagnostics: Vec<Diagnostic>,
}

impl<'tree, G: Grammar, Start> Evaluated<'tree, G, Start> {
    /// A struct with a reference to each `pub` attribute of the node.
    ///
    /// # Panics
    ///
    /// May panic if the node is not part of the evaluated tree.
    #[inline]
    #[track_caller]
    pub fn of<S>(&self, node: Id<S>) -> Attributes<'_, 'tree, G, S>
    where
        G: Contains<S>,
    {
        G::Shown::attributes(&self.results, self.tree.index(node))
    }

    /// A struct with a reference to each `pub` attribute of the root.
    pub fn root(&self) -> Attributes<'_, 'tree, G, Start>
    where
        G: Contains<Start>,
    {
        self.of(self.tree.root())
    }

    /// Everything that actions gave to `report!`, in the order of the traversals and their actions.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl<'tree, G: Grammar> Evaluated<'tree, G> {
    /// A struct that owns each `pub` attribute of the root.
    pub fn into_root(self) -> G::RootAttributes<'tree> {
        G::take_root(self.results, self.tree.root())
    }
}

impl<G: Grammar, Start> Evaluated<'_, G, Start, G::Results<'static>> {
    /// Ends the borrow of the tree, which takes `pub` attributes that do not borrow from it.
    pub fn into_results(self) -> Results<G> {
        Results { results: self.results, diagnostics: self.diagnostics }
    }
}

impl<G: Grammar> Results<G> {
    /// As [`Evaluated::of`]. The id may be of the evaluated tree or of an equal one, so not even a
    /// debug build checks it.
    #[inline]
    #[track_caller]
    pub fn of<S>(&self, node: Id<S>) -> Attributes<'_, 'static, G, S>
    where
        G: Contains<S>,
    {
        G::Shown::attributes(&self.results, node.index)
    }

    /// As [`Evaluated::diagnostics`].
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl<G: Grammar<Results<'static>: ZipResults<Equal<false>> + ZipResults<Equal<true>>>> Eq
    for Results<G>
{
}

impl<G: Grammar<Results<'static>: ZipResults<Equal<false>>>> PartialEq for Results<G> {
    fn eq(&self, other: &Self) -> bool {
        self.diagnostics == other.diagnostics && self.results.zip(&other.results, &mut Equal)
    }
}

impl<G: Grammar> fmt::Debug for Results<G> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Results").field("diagnostics", &self.diagnostics).finish_non_exhaustive()
    }
}

impl<'tree, G: Grammar, Start> fmt::Debug for Evaluated<'tree, G, Start> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.tree.dump(Some(&self.results), f)
    }
}

#[inline]
pub fn evaluated<'tree, G: Grammar, Start>(
    tree: &'tree Store<G>,
    results: G::Results<'tree>,
    reports: Reports,
) -> Evaluated<'tree, G, Start> {
    Evaluated { tree, results, diagnostics: reports.in_order(), start: PhantomData }
}

pub fn parts_of<'a, 'tree, G: Grammar, Start>(
    evaluated: &'a Evaluated<'tree, G, Start>,
) -> (&'tree Store<G>, &'a G::Results<'tree>) {
    (evaluated.tree, &evaluated.results)
}
