use crate::diagnostic::Reports;
use crate::tree::grammar::{Contains, Grammar};
use crate::{Diagnostic, Id, Tree};
use std::fmt;

/// The `pub` attributes and the diagnostics of one evaluation of a tree.
///
/// `{:?}` prints the tree with its attributes, one node a line.
pub struct Evaluated<'tree, G: Grammar> {
    tree: &'tree Tree<G>,
    results: G::Results,
    diagnostics: Vec<Diagnostic>,
}

impl<G: Grammar> Evaluated<'_, G> {
    /// A struct with a reference to each `pub` attribute of the node.
    ///
    /// # Panics
    ///
    /// May panic if the node is not part of the evaluated tree.
    #[inline]
    pub fn of<S>(&self, node: Id<S>) -> <G as Contains<S>>::Attributes<'_>
    where
        G: Contains<S>,
    {
        G::attributes(&self.results, node)
    }

    /// A struct with a reference to each `pub` attribute of the root.
    pub fn root(&self) -> <G as Contains<G>>::Attributes<'_>
    where
        G: Contains<G>,
    {
        self.of(self.tree.root())
    }

    /// A struct that owns each `pub` attribute of the root.
    pub fn into_root(self) -> G::RootAttributes {
        G::take_root(self.results, self.tree.root())
    }

    /// Everything that actions gave to `report!`, in the order of the traversals and their actions.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl<G: Grammar> fmt::Debug for Evaluated<'_, G> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.tree.dump(Some(&self.results), f)
    }
}

pub fn evaluated<G: Grammar>(
    tree: &Tree<G>,
    results: G::Results,
    reports: Reports,
) -> Evaluated<'_, G> {
    Evaluated { tree, results, diagnostics: reports.in_order() }
}
